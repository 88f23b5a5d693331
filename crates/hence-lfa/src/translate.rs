//! The clauses for one rule of a body.
//!
//! Each rule is one `=>` rule, with two exceptions. A `CF(f) = ...` rule may be joined to the rules that
//! conclude `f`. And `f = ...` without an `IF` gives way to the `IF` rules for `f` in its set.

use hence_syntax::{Term, cite};

use crate::builder::{Builder, Scope, with_value};
use crate::schema::RuleSet;
use crate::syntax::{Claim, Placed, Rule};
use crate::vocabulary::{Action, Vocabulary, action};
use crate::{Outcome, fault};

/// Translates the rules of one set.
pub(crate) struct Translator<'a> {
    pub set: &'a RuleSet,
    pub sets: &'a [RuleSet],
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Translator<'a> {
    pub fn clauses(&self, rule: &'a Rule) -> Outcome<Vec<Placed>> {
        let (target, is_certainty) = rule.conclusion.target();
        if is_certainty && self.vocabulary.has_value(target) && !self.vocabulary.is_assigned(target) {
            let name = target.key().unwrap_or_default().0;
            let advice = format!(
                "give it one with `{name} = ...`, or write the fact as `{name}(Value) cf Certainty.`"
            );
            return fault(target.at, format!("{} has a certainty here, but no value; {advice}", cite(&name)));
        }
        if is_certainty && self.qualifies_others(rule, self.set) {
            return Ok(Vec::new());
        }
        let mut builder = Builder::new(self.vocabulary);
        let mut scope = builder.scope(rule, self.set);
        builder.antecedents(rule, &mut scope)?;
        if let (Claim::Assertion(_, true), Some(action)) = (&rule.conclusion, action(target)) {
            let conclusion = match action {
                Action::Change(sign) => {
                    Term::compound(sign, [builder.factor(&target.parts()[0], &mut scope)?])
                }
                Action::Run => {
                    let args = target.parts().iter().map(|arg| builder.value(arg, "Value", &mut scope));
                    let goal = Term::compound(
                        target.key().unwrap_or_default().0,
                        args.collect::<Outcome<Vec<_>>>()?,
                    );
                    Term::compound("{}", [goal])
                }
            };
            return Ok(vec![self.finish(rule, builder, conclusion)?]);
        }
        let factor = builder.factor(target, &mut scope)?;
        let fact = self.fact(rule, &factor, &mut builder, &mut scope)?;
        for exception in self.set.exceptions(rule) {
            if !builder.exclude(exception, self.set, &factor)? {
                return Ok(Vec::new());
            }
        }
        match rule.certainty.as_ref().or(is_certainty.then_some(&rule.conclusion)) {
            Some(certainty) => {
                let conclusion = builder.with_certainty(fact, certainty, &mut scope)?;
                Ok(vec![self.finish(rule, builder, conclusion)?])
            }
            None => self.qualified(rule, builder, &factor, fact),
        }
    }

    fn finish(&self, rule: &Rule, builder: Builder<'a>, conclusion: Term) -> Outcome<Placed> {
        builder.finish(self.set, conclusion).map(|(term, names)| (rule.place.clone(), term, names))
    }

    /// The fact that a rule concludes about a factor.
    fn fact(
        &self,
        rule: &'a Rule,
        factor: &Term,
        builder: &mut Builder<'a>,
        scope: &mut Scope<'a>,
    ) -> Outcome<Term> {
        let ((target, is_certainty), name) = (rule.conclusion.target(), factor.name().unwrap_or_default());
        let is_denied = match (&rule.conclusion, self.vocabulary.has_value(target)) {
            (Claim::Assertion(..), true) => {
                return fault(
                    target.at,
                    format!("{} has values elsewhere, so it needs one here: `{name} = ...`", cite(name)),
                );
            }
            (Claim::Relation(.., value), true) => {
                let value = builder.value(value, name, scope)?;
                if builder.reads(factor) && matches!(value, Term::Var(_)) {
                    let advice = "nothing is overwritten, so give the result another name";
                    return fault(target.at, format!("{} is computed from itself; {advice}", cite(name)));
                }
                return Ok(with_value(factor, Some(value)));
            }
            (Claim::Assertion(_, holds), false) => !holds,
            (Claim::Relation(.., value), false) => !is_certainty && value.truth() == Some(false),
        };
        Ok(if is_denied { Term::compound("not", [factor.clone()]) } else { factor.clone() })
    }

    /// Whether a CF rule concludes nothing itself, but says how certain the conclusions of others are.
    fn qualifies_others(&self, rule: &Rule, set: &RuleSet) -> bool {
        let is_general = rule.antecedents.is_empty() && set.schema.is_some() && set.concludes_plainly(rule);
        is_general || self.vocabulary.has_value(rule.conclusion.target().0)
    }

    /// A clause for each CF rule that may apply to a rule's fact, and one for where none does.
    fn qualified(
        &self,
        rule: &'a Rule,
        builder: Builder<'a>,
        factor: &Term,
        fact: Term,
    ) -> Outcome<Vec<Placed>> {
        // A factor's value may come from another set than its certainty.
        let others = self.vocabulary.sets_of(rule).iter().map(|&position| &self.sets[position]);
        let sets = std::iter::once(self.set).chain(others.filter(|other| !other.concludes_plainly(rule)));
        let certainties = sets.flat_map(|set| set.certainties(rule).map(move |other| (other, set)));
        let (general, conditional): (Vec<_>, Vec<_>) = certainties
            .filter(|(other, set)| self.qualifies_others(other, set))
            .partition(|(other, _)| other.antecedents.is_empty());
        let (mut clauses, mut rest) = (Vec::new(), Some(builder));
        // Those without an IF hold only where none with one applies.
        for group in [conditional, general] {
            let Some(base) = rest.clone() else { break };
            for (other, set) in group {
                let mut joined = base.clone();
                let mut scope = joined.join(other, set, factor)?;
                let conclusion = joined.with_certainty(fact.clone(), &other.conclusion, &mut scope)?;
                clauses.push(self.finish(rule, joined, conclusion)?);
                let mut args = other.conclusion.target().0.parts().iter();
                let is_for_all = other.antecedents.is_empty()
                    && args.all(|arg| arg.capitalised().is_some() || arg.is_blank());
                if let Some(builder) = &mut rest
                    && (is_for_all || !builder.exclude(other, set, factor)?)
                {
                    rest = None;
                }
            }
        }
        clauses.extend(rest.map(|builder| self.finish(rule, builder, fact)).transpose()?);
        Ok(clauses)
    }
}
