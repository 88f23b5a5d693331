//! Lowers one condition onto a body.

use hence_store::Map;
use hence_syntax::Term;

use super::Lowering;
use super::body::Body;
use crate::certainty::is_likely;
use crate::chain::Notation;
use crate::error::{BadRule, bad};
use crate::{
    Aggregate, Atom, Condition, Kind, Lasting, Literal, Operator, Part, Predicate, Reduction, Role, Table,
    Test, Variables,
};

/// Whether the evaluator can run the test here. A unification can always wait for its values.
fn runs_inline(test: &Test, bound: &Variables) -> bool {
    matches!(test, Test::Unify(..)) || test.is_ready(bound)
}

impl Lowering<'_> {
    pub(super) fn condition(&mut self, body: &mut Body, condition: &Condition) -> Result<(), BadRule> {
        // A change to what follows could not find its way back through the arithmetic, and whether a
        // division is tried must not depend on what follows.
        let needs_stage = |body: &Body| {
            body.is_partial || (body.computes() && body.uses_computed(condition.variables().iter()))
        };
        if condition.reads_facts() && needs_stage(body) && !body.is_cross_product() {
            self.store_matches(body);
        }
        match condition {
            Condition::Fact(_) | Condition::Conditioned(..) | Condition::Variable(_) => {
                match condition.placeholder() {
                    Some(variable) => self.variable(body, variable, condition),
                    None => self.fact(body, condition),
                }
            }
            Condition::Test(test) if runs_inline(test, &body.bound) => body.push_test(test.clone()),
            Condition::Test(test) => self.call(body, test.to_term(), false),
            Condition::Goal { goal, all } => self.call(body, goal.clone(), *all),
            Condition::Absent { conditions, .. } => self.absent(body, conditions)?,
            Condition::Aggregate { operation, branches, result } => {
                self.aggregate(body, operation, branches, result)?
            }

            Condition::Cut => {
                return bad(
                    "`{}` cannot stand within a negation or an aggregate",
                    &condition.to_term(Notation::Rule),
                );
            }
        }
        Ok(())
    }

    fn is_on_demand(&mut self, predicate: &Predicate) -> bool {
        matches!(self.catalog.kind(predicate), Kind::Facts { on_demand: true, .. })
    }

    /// The table that a condition on this one reads.
    fn table_read(&mut self, predicate: &Predicate, table: Table) -> Table {
        let is_uncertain = matches!(self.catalog.kind(predicate), Kind::Facts { uncertain: true, .. });
        if table == Table::Facts && is_uncertain { Table::Likely } else { table }
    }

    fn fact(&mut self, body: &mut Body, condition: &Condition) {
        let Some((predicate, table, mut args)) = condition.pattern() else { return };
        if table != Table::Conditioned && self.is_on_demand(&predicate) {
            if body.literals.len() > 1 {
                self.store_matches(body);
            }
            let demand = Atom::new(
                self.catalog.relation(&predicate, Table::Demands),
                args[..predicate.arity].to_vec(),
            );
            self.push_rule(demand, body.literals.clone(), Lasting::Always);
        }
        let (mut table, mut threshold) = (self.table_read(&predicate, table), None);
        if let Some(certainties) = &mut body.certainties {
            if table == Table::Likely {
                let certainty = Term::Var(self.fresh());
                (table, threshold) = (Table::Believed, Some(is_likely(&certainty)));
                args.push(certainty);
            }
            certainties.extend(args.last().filter(|_| table == Table::Believed).cloned());
        }
        let mut atom = Atom::new(self.catalog.relation(&predicate, table), args);
        if body.specificity.is_some() {
            atom.number = Some(self.fresh());
            body.premises.push(atom.clone());
        }
        body.push_atom(atom);
        threshold.into_iter().for_each(|test| body.push_test(test));
    }

    /// A variable condition that the rule must go on from: it becomes a rule that concludes a stage.
    fn variable(&mut self, body: &mut Body, variable: u32, condition: &Condition) {
        self.give_value(body, variable);
        let output =
            self.hidden(&body.bound.iter().chain(condition.variables().iter()).collect(), Role::Stage);
        let row = Term::compound(self.catalog.name(output.relation), output.args.iter().cloned());
        let rest = Term::compound("=>", [condition.to_term(Notation::Rule), row]);
        self.hand_over(body, &body.bound, Operator::Expand { rest, output: Some(output.relation) });
        body.restart(output);
    }

    fn call(&mut self, body: &mut Body, goal: Term, all: bool) {
        let mut columns = body.bound.clone();
        columns.extend(goal.variables());
        if all {
            columns.extend([self.fresh()]);
        }
        let output = self.hidden(&columns, Role::Stage);
        self.hand_over(body, &body.bound, Operator::Call { goal, all, output: output.clone() });
        body.restart(output);
    }

    /// Gives each variable that is not `bound` a new number, so that it is the conditions' own.
    fn localise<'b>(&'b mut self, bound: &'b Variables) -> impl FnMut(&Term) -> Term + 'b {
        let (mut renamed, next) = (Map::default(), &mut self.variables);
        move |term| {
            term.substitute(|variable| {
                let mut fresh = || std::mem::replace(next, *next + 1);
                Term::Var(if bound.contains(variable) {
                    variable
                } else {
                    *renamed.entry(variable).or_insert_with(&mut fresh)
                })
            })
        }
    }

    fn localised(&mut self, conditions: &[Condition], bound: &Variables) -> Vec<Condition> {
        let mut rename = self.localise(bound);
        conditions.iter().map(|condition| condition.map(&mut rename)).collect()
    }

    /// The negation as one literal, unless something within it needs a stage.
    fn inline_absent(&mut self, conditions: &[Condition], bound: &Variables) -> Option<Literal> {
        let conditions = self.localised(conditions, bound);
        let (mut body, mut bound) = (Vec::new(), bound.clone());
        for condition in &conditions {
            let literal = match (condition, condition.pattern()) {
                (_, Some((predicate, table, args))) if !self.is_on_demand(&predicate) => {
                    let table = self.table_read(&predicate, table);
                    Literal::Atom(Atom::new(self.catalog.relation(&predicate, table), args))
                }
                (Condition::Test(test), _) if runs_inline(test, &bound) => Literal::Test(test.clone()),
                (Condition::Absent { conditions, .. }, _) => {
                    body.push(self.inline_absent(conditions, &bound)?);
                    continue;
                }
                _ => return None,
            };
            bound.extend(literal.variables().iter());
            body.push(literal);
        }
        let shown = conditions
            .iter()
            .any(Condition::reads_facts)
            .then(|| Condition::conjoin(&conditions, Notation::Rule));
        Some(Literal::Not { body, shown })
    }

    /// A hidden relation of the values that the body gives to those of `variables` that it binds.
    fn request(&mut self, body: &Body, variables: impl Iterator<Item = u32>) -> Atom {
        let request = self.hidden(&body.bound.among(variables), Role::Request);
        self.emit_lasting(
            request.clone(),
            body,
            if self.negations > 0 { Lasting::InALoop } else { Lasting::Never },
        );
        request
    }

    fn absent(&mut self, body: &mut Body, conditions: &[Condition]) -> Result<(), BadRule> {
        if let Some(literal) = self.inline_absent(conditions, &body.bound) {
            body.literals.push(literal);
            return Ok(());
        }
        let conditions = self.localised(conditions, &body.bound);
        if !conditions.iter().any(Condition::reads_facts) {
            self.call(body, Term::compound("\\+", [Condition::conjoin(&conditions, Notation::Goal)]), false);
            return Ok(());
        }
        let shown = Condition::conjoin(&conditions, Notation::Rule);
        let request = self.request(body, shown.variables());
        let mut inner = Body::of(request.clone());
        self.negations += 1;
        conditions.iter().try_for_each(|condition| self.condition(&mut inner, condition))?;
        self.negations -= 1;
        inner
            .literals
            .retain(|literal| !matches!(literal, Literal::Atom(atom) if atom.relation == request.relation));
        // The absence of conditioned facts goes without saying beside that of the plain ones.
        let repeats = conditions.iter().any(|condition| matches!(condition, Condition::Conditioned(..)));
        body.literals.push(Literal::Not { body: inner.literals, shown: (!repeats).then_some(shown) });
        Ok(())
    }

    fn aggregate(
        &mut self,
        body: &mut Body,
        operation: &Term,
        branches: &[Vec<Condition>],
        result: &Term,
    ) -> Result<(), BadRule> {
        let mut mentioned: Variables = operation.variables().collect();
        branches.iter().flatten().for_each(|condition| mentioned.extend(condition.variables().iter()));
        let group = self.request(body, mentioned.iter());
        let Some(reduction) = Reduction::of(operation) else {
            return bad(
                "`{}` is no aggregate; use count, sum(E), min(E), max(E), set(T) or bag(T)",
                operation,
            );
        };
        let mut members = Vec::new();
        for (at, branch) in branches.iter().enumerate() {
            let mut inner = Body::of(group.clone());
            branch.iter().try_for_each(|condition| self.condition(&mut inner, condition))?;
            if !inner.bound.covers(operation) {
                return bad("the aggregate's conditions do not bind every variable of `{}`", operation);
            }
            let own = inner.bound.iter().filter(|&variable| !body.bound.contains(variable)).map(Term::Var);
            let columns: Vec<Term> = group.args.iter().cloned().chain([at.into()]).chain(own).collect();
            members.push((columns, self.member_value(&mut inner, operation), inner));
        }
        let width = members.iter().map(|member| member.0.len()).max().unwrap_or(group.args.len());
        let relation = self.catalog.hidden(width + 1, Role::Stage);
        for (mut args, value, inner) in members {
            args.resize(width, Term::Int(0));
            args.push(value);
            self.emit(Atom::new(relation, args), &inner);
        }
        let results = self.catalog.hidden(group.args.len() + 1, Role::Stage);
        self.push(Part::Aggregate(Aggregate {
            reduction,
            groups: group.relation,
            members: relation,
            results,
        }));
        body.push_atom(Atom::new(results, [&group.args[..], std::slice::from_ref(result)].concat()));
        Ok(())
    }

    /// What one member contributes. A bare variable under `min` or `max` may be any term.
    fn member_value(&mut self, member: &mut Body, operation: &Term) -> Term {
        let mut evaluated = |expression: &Term| {
            let value = Term::Var(self.fresh());
            member.push_test(Test::Is(value.clone(), expression.clone()));
            value
        };
        match operation.parts() {
            Some(("set" | "bag", [template])) | Some(("min" | "max", [template @ Term::Var(_)])) => {
                template.clone()
            }
            Some((_, [expression])) => evaluated(expression),
            Some((name, [key @ Term::Var(_), witness])) => {
                Term::compound(name, [key.clone(), witness.clone()])
            }
            Some((name, [key, witness])) => Term::compound(name, [evaluated(key), witness.clone()]),
            _ => Term::Int(1),
        }
    }
}
