//! Turns a rule into chains, and each chain into parts.

mod body;
mod conditions;
mod contributions;
mod prefixes;
mod production;

use std::sync::Arc;

use hence_store::{Map, RelationId};
use hence_syntax::Term;

use self::body::Body;
pub use self::prefixes::Prefix;
use crate::arrange::arrange;
use crate::conclusions::read_side;
use crate::conditions::{ConditionReader, Dialect, braced, check_depth};
use crate::error::{BadRule, bad};
use crate::{
    Atom, Catalog, Chain, Conclusion, Condition, Form, Operator, Part, Predicate, Role, Table, Variables,
    Written, form, read_conclusions, with_certainty,
};

/// Rules within rules, written out. Those built at run time may go deeper.
const MAX_RULE_NESTING: usize = 100;

/// A compiled rule.
#[derive(Debug, Default)]
pub struct Compiled {
    /// Its chains, and those of the rules written within it.
    pub chains: Vec<Chain>,
    /// Its parts, each with the innermost rule that it comes from.
    pub parts: Vec<(Part, Arc<Written>)>,
}

struct Lowering<'a> {
    catalog: &'a mut dyn Catalog,
    /// The next unused variable.
    variables: u32,
    names: Arc<[Arc<str>]>,
    written: Arc<Written>,
    nesting: usize,
    built: bool,
    /// How many negations are around the condition at hand.
    negations: usize,
    /// The instances of each inner rule, by the variables that have values.
    instances: Map<(Term, Variables), Atom>,
    compiled: Compiled,
}

/// Compiles a rule. With `tabled`, a Horn clause runs on demand.
pub fn compile(
    rule: &Term,
    names: Arc<[Arc<str>]>,
    tabled: bool,
    catalog: &mut dyn Catalog,
) -> Result<Compiled, BadRule> {
    let form = form(rule)?.1;
    let written = Arc::new(Written { rule: form.to_term(), names: names.clone() });
    let mut lowering = Lowering::new(rule, names, written, catalog);
    match form {
        Form::Horn(head, body) if tabled => lowering.on_demand(Body::default(), head, body, Dialect::Horn)?,
        form => lowering.rule(Body::default(), form)?,
    }
    Ok(lowering.compiled)
}

/// Compiles the rest of the rule `written`, in a shape from [`crate::generalise`]. It holds for each
/// row of `instances`, which has the values of the parameters.
pub fn compile_instance(
    shape: &Term,
    instances: RelationId,
    parameters: std::ops::Range<u32>,
    written: Arc<Written>,
    catalog: &mut dyn Catalog,
) -> Result<Compiled, BadRule> {
    let mut lowering = Lowering { built: true, ..Lowering::new(shape, Arc::default(), written, catalog) };
    let body = Body::of(Atom::new(instances, parameters.map(Term::Var).collect()));
    lowering.rule(body, form(shape)?.1)?;
    Ok(lowering.compiled)
}

impl<'a> Lowering<'a> {
    fn new(rule: &Term, names: Arc<[Arc<str>]>, written: Arc<Written>, catalog: &'a mut dyn Catalog) -> Self {
        let variables = rule.variables().max().map_or(0, |highest| highest + 1);
        Lowering {
            catalog,
            variables,
            names,
            written,
            nesting: 0,
            built: false,
            negations: 0,
            instances: Map::default(),
            compiled: Compiled::default(),
        }
    }

    fn fresh(&mut self) -> u32 {
        self.variables += 1;
        self.variables - 1
    }

    fn push(&mut self, part: Part) {
        self.compiled.parts.push((part, self.written.clone()));
    }

    /// Lowers a rule that holds for each match of `context`.
    fn rule(&mut self, context: Body, form: Form) -> Result<(), BadRule> {
        match form {
            Form::Fact(_) | Form::Conditioned(..) => {
                self.conclude(context, &read_conclusions(&form.to_term())?)
            }
            Form::Horn(head, body) => self.chains(context, body, read_conclusions(head)?, Dialect::Horn),
            Form::Forward(left, right) => self.chains(context, left, read_conclusions(right)?, Dialect::Pfc),
            Form::Both(left, right) => {
                let (forth, back) = (read_side(right)?, read_side(left)?);
                self.chains(context.clone(), left, forth, Dialect::Pfc)?;
                self.chains(context, right, back, Dialect::Pfc)
            }
            Form::OnDemand(head, conditions) => self.on_demand(context, head, conditions, Dialect::Pfc),
        }
    }

    fn on_demand(
        &mut self,
        mut context: Body,
        head: &Term,
        conditions: &Term,
        dialect: Dialect,
    ) -> Result<(), BadRule> {
        check_depth(head)?;
        let demand = self.head(with_certainty(head).map_or(head, |(fact, _)| fact), Table::Demands, None)?;
        context.push_atom(demand);
        self.chains(context, conditions, vec![Conclusion::Fact(head.clone())], dialect)
    }

    fn chains(
        &mut self,
        context: Body,
        conditions: &Term,
        conclusions: Vec<Conclusion>,
        dialect: Dialect,
    ) -> Result<(), BadRule> {
        let kind = &mut |predicate: &Predicate| self.catalog.kind(predicate);
        let mut reader = ConditionReader {
            dialect,
            built: self.built,
            kind,
            variables: &mut self.variables,
            seen: context.bound.clone(),
        };
        for mut conditions in reader.read(conditions)? {
            if dialect == Dialect::Horn {
                conditions = arrange(conditions, &context.bound, &mut Variables::default());
            }
            self.compiled
                .chains
                .push(Chain { conditions: conditions.clone(), conclusions: conclusions.clone() });
            self.chain(context.clone(), &conditions, &conclusions)?;
        }
        Ok(())
    }

    fn chain(
        &mut self,
        mut body: Body,
        conditions: &[Condition],
        conclusions: &[Conclusion],
    ) -> Result<(), BadRule> {
        if conclusions.iter().any(|conclusion| self.is_action(conclusion)) {
            body.specificity = Some(production::specificity(conditions));
        }
        if conclusions.iter().any(|conclusion| contributions::contribution(conclusion).is_some()) {
            body.certainties = Some(Vec::new());
        }
        for (at, condition) in conditions.iter().enumerate() {
            let rest = |from: usize| Chain::remainder(&conditions[from..], conclusions);
            if matches!(condition, Condition::Cut) {
                self.cut(&mut body, rest(at + 1));
            } else if let Some(variable) = condition.placeholder() {
                if body.certainties.as_ref().is_some_and(|certainties| !certainties.is_empty()) {
                    let message = "in a rule with a certainty, the variable condition `{}` must come before any uncertain one";
                    return bad(message, &Term::Var(variable));
                }
                self.give_value(&mut body, variable);
                self.expand(body, rest(at));
                return Ok(());
            } else {
                self.condition(&mut body, condition)?;
            }
        }
        let conclusions = contributions::weighed(conclusions, &body);
        self.conclude(body, &conclusions)
    }

    /// A variable condition that has no value ranges over the predicates.
    fn give_value(&mut self, body: &mut Body, variable: u32) {
        if !body.bound.contains(variable) {
            body.push_atom(Atom::new(self.catalog.skeletons(), vec![Term::Var(variable)]));
        }
    }

    fn expand(&mut self, body: Body, rest: Term) {
        let columns = body.bound.among(rest.variables());
        self.hand_over(&body, &columns, Operator::Expand { rest, output: None });
    }

    fn cut(&mut self, body: &mut Body, rest: Term) {
        let used = body.bound.among(rest.variables());
        let key = body
            .bound
            .iter()
            .enumerate()
            .filter(|(_, variable)| used.contains(*variable))
            .map(|(at, _)| at)
            .collect();
        let output = self.hidden(&body.bound, Role::Stage);
        let family = Term::compound("cut", [rest, Term::list(used.iter().map(Term::Var))]);
        self.hand_over(body, &body.bound, Operator::Cut { key, family, output: output.relation });
        body.restart(output);
    }

    fn head(&mut self, fact: &Term, table: Table, condition: Option<&Term>) -> Result<Atom, BadRule> {
        let Some(predicate) = Predicate::of(fact) else { return bad("`{}` cannot be a conclusion", fact) };
        self.catalog.define(&predicate, table);
        let args = fact.args().iter().chain(condition).cloned().collect();
        Ok(Atom::new(self.catalog.relation(&predicate, table), args))
    }

    fn conclude(&mut self, mut body: Body, conclusions: &[Conclusion]) -> Result<(), BadRule> {
        for (at, conclusion) in conclusions.iter().enumerate() {
            if let Some((fact, amount)) = contributions::contribution(conclusion) {
                if matches!(fact, Term::Var(variable) if body.bound.contains(*variable)) {
                    self.expand(body, Chain::remainder(&[], &conclusions[at..]));
                    break;
                }
                self.contribute(body.clone(), fact, amount)?;
                continue;
            }
            match conclusion {
                Conclusion::Fact(fact) => {
                    let head = self.head(fact, Table::Facts, None)?;
                    self.emit(head, &body);
                }
                Conclusion::Conditioned(fact, condition) => {
                    let head = self.head(fact, Table::Conditioned, Some(condition))?;
                    self.emit(head, &body);
                }
                Conclusion::Rule(rule) => self.inner_rule(&body, rule)?,
                Conclusion::False => self.hand_over(&body, &Variables::default(), Operator::Conflict),
                Conclusion::Variable(variable) if !body.bound.contains(*variable) => {
                    return bad(
                        "the conclusion `{}` needs a value from the conditions",
                        &Term::Var(*variable),
                    );
                }
                Conclusion::Variable(_) => {
                    self.expand(body, Chain::remainder(&[], &conclusions[at..]));
                    break;
                }
                Conclusion::Goal(goal) if !self.catalog.acts(goal) => {
                    braced(goal)?.iter().try_for_each(|condition| self.condition(&mut body, condition))?;
                }
                Conclusion::Goal(_) | Conclusion::Add(_) | Conclusion::Rem(_) => {
                    self.production(body, &conclusions[at..]);
                    break;
                }
            }
        }
        Ok(())
    }

    /// The instances of an inner rule are rows of a hidden relation, joined in as its first condition.
    fn inner_rule(&mut self, body: &Body, rule: &Term) -> Result<(), BadRule> {
        if self.nesting == MAX_RULE_NESTING {
            return bad("rules cannot be written more than 100 deep within each other, as in `{}`", rule);
        }
        let form = form(rule)?.1;
        let columns = body.bound.among(rule.variables());
        if let Some(instance) = self.instances.get(&(rule.clone(), columns.clone())) {
            self.emit(instance.clone(), body);
            return Ok(());
        }
        let instance =
            self.hidden(&columns, Role::Instance { rule: rule.clone(), columns: columns.iter().collect() });
        self.instances.insert((rule.clone(), columns), instance.clone());
        self.emit(instance.clone(), body);
        let inner = Arc::new(Written { rule: form.to_term(), names: self.names.clone() });
        let outer = std::mem::replace(&mut self.written, inner);
        self.nesting += 1;
        self.rule(Body::of(instance), form)?;
        self.nesting -= 1;
        self.written = outer;
        Ok(())
    }
}
