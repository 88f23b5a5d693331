//! Groups statements into rule sets, and holds each body against its schema.

use std::collections::HashMap;

use hence_syntax::cite;

use crate::Fault;
use crate::syntax::{Claim, Expr, Key, Placed, Rule, Statement};
use crate::vocabulary::{Vocabulary, action};

/// A schema and its body. The rules that are under no schema make a set too.
#[derive(Default)]
pub(crate) struct RuleSet {
    pub number: Option<i64>,
    pub schema: Option<Rule>,
    pub rules: Vec<Rule>,
    by_target: HashMap<Key, Kin>,
    has_prolog: bool,
    /// Data have followed its body.
    has_ended: bool,
}

/// The positions of a set's rules for one factor.
#[derive(Default)]
struct Kin {
    /// Those that conclude it, and those of them with an `IF`.
    plain: Vec<usize>,
    conditional: Vec<usize>,
    /// The CF rules that have no twin among them.
    certainties: Vec<usize>,
}

/// How far back a CF rule's twin is looked for.
const REACH: usize = 1000;

impl RuleSet {
    /// The premise factors, each with false if it is negated.
    pub fn premises(&self) -> impl Iterator<Item = (&Expr, bool)> {
        self.schema.iter().flat_map(|schema| &schema.antecedents).filter_map(|premise| match premise {
            Claim::Assertion(factor, holds) => Some((factor, *holds)),
            Claim::Relation(..) => None,
        })
    }

    pub fn conclusion(&self) -> Option<&Expr> {
        self.schema.as_ref().map(|schema| schema.conclusion.target().0)
    }

    /// Whether the schema has a factor with this key.
    pub fn lists(&self, key: &Key) -> bool {
        let factors = self.premises().map(|premise| premise.0).chain(self.conclusion());
        factors.filter_map(Expr::key).any(|listed| listed == *key)
    }

    fn has_body(&self) -> bool {
        self.has_prolog || !self.rules.is_empty()
    }

    /// Whether a computing rule belongs to its body, and is not a datum below it.
    fn takes(&self, rule: &Rule) -> bool {
        let (target, is_certainty) = rule.conclusion.target();
        let is_repeated = || {
            !is_certainty
                && self
                    .kin(rule, |kin| &kin.plain)
                    .take(REACH)
                    .any(|other| other.antecedents.is_empty() && other.conclusion.target().0 == target)
        };
        self.conclusion().is_some_and(|factor| factor.key() == rule.key())
            && !(is_constant(rule) && (self.has_ended || is_repeated()))
    }

    fn kin<'a>(
        &'a self,
        rule: &Rule,
        which: fn(&Kin) -> &[usize],
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let kin = rule.key().and_then(|key| self.by_target.get(&key));
        kin.map_or(&[][..], which).iter().map(|&position| &self.rules[position])
    }

    /// Whether a rule other than a CF rule concludes the factor of this one.
    pub fn concludes_plainly(&self, rule: &Rule) -> bool {
        self.kin(rule, |kin| &kin.plain).next().is_some()
    }

    /// The rules to which this one gives way.
    pub fn exceptions<'a>(&'a self, rule: &Rule) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let is_default = rule.antecedents.is_empty() && !rule.conclusion.target().1;
        self.kin(rule, |kin| &kin.conditional).take_while(move |_| is_default)
    }

    /// The CF rules for the factor of this rule.
    pub fn certainties<'a>(&'a self, rule: &Rule) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.kin(rule, |kin| &kin.certainties)
    }

    /// The factors that it has CF rules for.
    pub fn with_certainties(&self) -> impl Iterator<Item = &Key> {
        self.by_target.iter().filter(|(_, kin)| !kin.certainties.is_empty()).map(|(key, _)| key)
    }

    /// A CF rule and a rule with the same `IF` and factor are twins, and become one rule. So do data.
    fn push(&mut self, mut rule: Rule) {
        let kin = self.by_target.entry(rule.key().unwrap_or_default()).or_default();
        let (target, is_certainty) = rule.conclusion.target();
        let can_pair = !rule.antecedents.is_empty() || self.schema.is_none();
        let is_twin = |other: &Rule| {
            can_pair
                && other.certainty.is_none()
                && other.conclusion.target().0 == target
                && other.antecedents == rule.antecedents
        };
        if is_certainty {
            match kin.plain.iter().rev().take(REACH).find(|&&position| is_twin(&self.rules[position])) {
                Some(&twin) => return self.rules[twin].certainty = Some(rule.conclusion),
                None => kin.certainties.push(self.rules.len()),
            }
        } else {
            if let Some(twin) = self.rules.pop_if(|last| last.conclusion.target().1 && is_twin(last)) {
                kin.certainties.pop();
                rule.certainty = Some(twin.conclusion);
            }
            kin.plain.push(self.rules.len());
            kin.conditional.extend((!rule.antecedents.is_empty()).then_some(self.rules.len()));
        }
        self.rules.push(rule);
    }

    /// Whether an `IF` without a number or a label, after this set, starts the next.
    fn gives_way_to(&self, rule: &Rule, has_commas: bool) -> bool {
        let factors = || rule.claims().flat_map(Claim::sides);
        let has_blank = rule.conclusion.target().0.parts().iter().any(Expr::is_blank);
        let has_variables = factors().flat_map(Expr::parts).any(|arg| arg.capitalised().is_some());
        let is_foreign = || !factors().filter_map(Expr::key).all(|key| self.lists(&key));
        let is_open = self.schema.is_some() && (self.number.is_some() || !self.has_body());
        has_form(rule) && (has_blank || (!has_variables && !is_open && (has_commas || is_foreign())))
    }
}

/// Whether a computing rule just states a value, for given objects.
fn is_constant(rule: &Rule) -> bool {
    let is_open = |arg: &Expr| arg.capitalised().is_some() || arg.is_blank();
    rule.conclusion.sides().skip(1).all(|value| value.parts().is_empty())
        && !rule.conclusion.target().0.parts().iter().any(is_open)
}

/// Whether it has only factors.
pub(crate) fn has_form(rule: &Rule) -> bool {
    rule.claims().all(|claim| matches!(claim, Claim::Assertion(..)))
}

/// The rule sets, of which the first has no schema, and the Prolog clauses.
pub(crate) fn group(statements: Vec<Statement>) -> (Vec<RuleSet>, Vec<Placed>) {
    let (mut sets, mut clauses, mut is_in_body) = (vec![RuleSet::default()], Vec::new(), false);
    for statement in statements {
        let last = sets.len() - 1;
        match statement {
            Statement::Body => is_in_body = true,
            Statement::Schema(number, schema) => {
                is_in_body = false;
                sets.push(RuleSet { number, schema: Some(schema), ..RuleSet::default() });
            }
            Statement::If(schema, has_commas)
                if !is_in_body && sets[last].gives_way_to(&schema, has_commas) =>
            {
                sets.push(RuleSet { schema: Some(schema), ..RuleSet::default() });
            }
            Statement::Rule(rule) if rule.antecedents.is_empty() && !sets[last].takes(&rule) => {
                sets[last].has_ended |= is_constant(&rule);
                sets[0].push(rule);
            }
            Statement::If(rule, _) | Statement::Rule(rule) => sets[last].push(rule),
            Statement::Prolog(clause) => {
                sets[last].has_prolog |= matches!(clause.1.functor(), Some((":-" | "=>", 2)));
                clauses.push(clause);
            }
        }
    }
    (sets, clauses)
}

fn show((name, arity): &Key) -> String {
    cite(&if *arity == 0 { name.clone() } else { format!("{name}({})", vec!["_"; *arity].join(",")) })
}

/// Where a body does not fit its schema. A slip in a name mostly shows so.
pub(crate) fn misfits(set: &RuleSet, vocabulary: &Vocabulary) -> Vec<Fault> {
    let Some(schema) = &set.schema else { return Vec::new() };
    let mut faults = Vec::new();
    if !set.has_body() {
        let message = "this is read as a schema, and no rule follows it, so it concludes nothing";
        faults.push(Fault { at: schema.place.start, message: message.to_owned() });
    }
    for rule in &set.rules {
        let target = rule.conclusion.target().0;
        if let Some((found, wanted)) = target.key().zip(set.conclusion().and_then(Expr::key))
            && found != wanted
            && action(target).is_none()
        {
            let message =
                format!("this rule concludes {}, but its schema concludes {}", show(&found), show(&wanted));
            faults.push(Fault { at: target.at, message });
        }
        for factor in vocabulary.read_by(rule, set) {
            faults.extend(factor.key().filter(|key| !set.lists(key)).map(|key| Fault {
                at: factor.at,
                message: format!("{} is not among the factors of this rule's schema", show(&key)),
            }));
        }
    }
    faults
}
