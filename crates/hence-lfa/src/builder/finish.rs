//! Orders the conditions of a rule, and joins several rules of the text into one.

use std::collections::HashSet;
use std::sync::Arc;

use hence_syntax::{Term, cite};

use super::{Builder, Scope, binary, unary, with_value};
use crate::schema::RuleSet;
use crate::syntax::{Expr, Node, Rule};
use crate::{Outcome, fault};

/// A plain condition matches a fact that is more certain than this.
const BELIEF: f64 = 0.2;

/// The conjunction.
pub(super) fn all(terms: Vec<Term>) -> Term {
    terms.into_iter().rev().reduce(|rest, term| binary(",", term, rest)).unwrap_or_else(|| Term::atom("true"))
}

impl<'a> Builder<'a> {
    /// Adds the antecedents of another rule, as they are when it is about this very factor.
    pub fn join(&mut self, other: &'a Rule, set: &'a RuleSet, factor: &Term) -> Outcome<Scope<'a>> {
        let mut scope = self.scope(other, set);
        for (arg, given) in other.conclusion.target().0.parts().iter().zip(factor.args()) {
            match arg.word().filter(|word| scope.locals.contains(word) && !scope.values.contains_key(word)) {
                Some(word) => _ = scope.values.insert(word, given.clone()),
                None if arg.is_blank() => {}
                None => {
                    let wanted = self.object(arg, &mut scope)?;
                    self.goals
                        .extend((wanted != *given).then(|| (binary("==", given.clone(), wanted), None)));
                }
            }
        }
        self.antecedents(other, &mut scope)?;
        Ok(scope)
    }

    /// Requires that another rule does not apply to this factor. False if it is sure to.
    pub fn exclude(&mut self, other: &'a Rule, set: &'a RuleSet, factor: &Term) -> Outcome<bool> {
        let mut inner = self.clone();
        let mut scope = inner.join(other, set, factor)?;
        for expr in other.conclusion.sides().skip(1) {
            inner.operand(expr, &mut scope)?;
        }
        let bound = self.bound();
        inner.goals.drain(..self.goals.len());
        inner.absences.drain(..self.absences.len());
        let mut known = self.premises.iter();
        inner
            .premises
            .retain(|premise| known.next().is_none_or(|known| known.certainty != premise.certainty));
        let conditions = inner.conditions(bound)?.0;
        self.variables = inner.variables;
        let can_fail = !conditions.is_empty();
        self.absences.extend(can_fail.then(|| all(conditions)));
        Ok(can_fail)
    }

    fn bound(&self) -> HashSet<u32> {
        let in_premises =
            self.premises.iter().flat_map(|premise| premise.condition().variables().collect::<Vec<_>>());
        in_premises.chain(self.goals.iter().filter_map(|goal| goal.1)).collect()
    }

    /// Whether a premise is this very factor.
    pub fn reads(&self, factor: &Term) -> bool {
        self.premises.iter().any(|premise| premise.factor == *factor)
    }

    /// A body fires only if there are data for every premise of its schema, used or not.
    fn gates(&mut self, set: &'a RuleSet) -> Vec<Term> {
        let premises = set.premises().filter(|premise| premise.1).map(|premise| premise.0);
        let factors = premises.flat_map(|factor| match self.vocabulary.function(factor) {
            Some(_) => factor.parts(),
            None => std::slice::from_ref(factor),
        });
        let (mut gates, mut can_repeat) = (Vec::new(), false);
        for factor in factors.collect::<Vec<_>>() {
            let Some((name, arity)) = factor.key() else { continue };
            let is_used =
                self.premises.iter().any(|premise| premise.factor.functor() == Some((&name, arity)));
            if is_used || set.conclusion().and_then(Expr::key) == factor.key() {
                continue;
            }
            let mut arg = |arg: &Expr| match &arg.node {
                Node::Literal(literal) => literal.clone(),
                _ => arg
                    .word()
                    .filter(|_| arg.capitalised().is_none())
                    .map_or_else(|| self.variable("_", arg.at), Term::atom),
            };
            let fact = Term::compound(name, factor.parts().iter().map(&mut arg).collect::<Vec<_>>());
            let valued = with_value(&fact, Some(self.variable("_", factor.at)));
            let gate =
                match (self.vocabulary.has_value(factor), arity > 0 || self.vocabulary.is_asserted(factor)) {
                    (true, _) => valued,
                    (false, true) => fact,
                    (false, false) => binary(";", fact, valued),
                };
            can_repeat |= !gate.is_ground();
            gates.push(gate);
        }
        gates.extend(can_repeat.then(|| Term::atom("!")));
        gates
    }

    fn check_bound(&self, term: &Term, bound: &HashSet<u32>) -> Outcome<()> {
        match term
            .variables()
            .find(|variable| !bound.contains(variable))
            .map(|variable| &self.variables[variable as usize])
        {
            Some((name, at)) if &**name == "_" => {
                fault(*at, "`_` can stand in a schema or an antecedent, but a conclusion needs a value")
            }
            Some((name, at)) => {
                fault(*at, format!("no antecedent gives the variable {} a value", cite(name)))
            }
            None => Ok(()),
        }
    }

    /// The premises, each goal once its variables have values, and the absences; and what they all bind.
    fn conditions(&self, mut bound: HashSet<u32>) -> Outcome<(Vec<Term>, HashSet<u32>)> {
        let mut conditions = Vec::new();
        for premise in &self.premises {
            conditions.push(premise.condition());
            bound.extend(premise.condition().variables());
            let certainty = premise.certainty.clone().filter(|_| premise.is_believed);
            conditions.extend(certainty.map(|certainty| binary(">", certainty, BELIEF.into())));
        }
        let mut goals: Vec<_> = self.goals.iter().collect();
        while !goals.is_empty() {
            let inputs = |(goal, output): &(Term, Option<u32>)| {
                if output.is_some() { goal.args()[1].clone() } else { goal.clone() }
            };
            let ready = goals.iter().position(|goal| self.check_bound(&inputs(goal), &bound).is_ok());
            let next = goals.remove(ready.unwrap_or(0));
            self.check_bound(&inputs(next), &bound)?;
            bound.extend(next.1);
            conditions.push(next.0.clone());
        }
        conditions.extend(self.absences.iter().map(|absent| unary("~", absent.clone())));
        Ok((conditions, bound))
    }

    /// The clause, and the names of its variables. Without conditions it is a fact.
    pub fn finish(mut self, set: &'a RuleSet, conclusion: Term) -> Outcome<(Term, Vec<Arc<str>>)> {
        let gates = self.gates(set);
        let (conditions, bound) = self.conditions(HashSet::new())?;
        self.check_bound(&conclusion, &bound)?;
        let mut conditions = [gates, conditions].concat();
        let has_factor = conclusion.functor() == Some(("cf", 2));
        conditions.pop_if(|last| last.name() == Some("!") && !has_factor);
        // A factor is multiplied by the least certain premise. A rule that reads certainties has weighed
        // them itself, so it concludes a rule without premises, whose factor stands as it is.
        let is_exact = has_factor && self.premises.iter().any(|premise| premise.certainty.is_some());
        let conclusion = if is_exact { binary("=>", Term::atom("true"), conclusion) } else { conclusion };
        if conditions.is_empty() {
            return Ok((conclusion, Vec::new()));
        }
        let rule = binary("=>", all(conditions), conclusion);
        let rule = set
            .number
            .iter()
            .fold(rule, |rule, &number| binary("::::", unary("rule_set", number.into()), rule));
        Ok(hence_syntax::with_names(&rule, |variable| &self.variables[variable as usize].0))
    }
}
