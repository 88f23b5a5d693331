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
    /// The positions of the rules, by the factor that they conclude.
    pub by_target: HashMap<Key, Vec<usize>>,
    has_prolog: bool,
}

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

    fn concludes(&self, rule: &Rule) -> bool {
        self.conclusion().is_some_and(|factor| factor.key() == rule.conclusion.target().0.key())
    }

    fn push(&mut self, rule: Rule) {
        if let Some(key) = rule.conclusion.target().0.key() {
            self.by_target.entry(key).or_default().push(self.rules.len());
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
            // A value for another factor than the schema's is data.
            Statement::Rule(rule) if rule.antecedents.is_empty() && !sets[last].concludes(&rule) => {
                sets[0].push(rule)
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
