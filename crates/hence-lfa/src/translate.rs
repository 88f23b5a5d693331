//! The clauses for one rule of a body.
//!
//! Each rule is one `=>` rule, with two exceptions. A `CF(f) = ...` rule is joined to the rules that
//! conclude `f`. And `f = ...` without an `IF` gives way to the `IF` rules for `f` in its set.

use hence_syntax::{Term, cite};

use crate::builder::{Builder, with_value};
use crate::schema::RuleSet;
use crate::syntax::{Claim, Placed, Rule};
use crate::vocabulary::{Action, Vocabulary, action};
use crate::{Outcome, fault};

/// The rules of a set that are about the same factor as `rule`: its CF rules, or the others.
fn kin<'a>(rule: &Rule, set: &'a RuleSet, of_certainty: bool) -> impl Iterator<Item = &'a Rule> + use<'a> {
    let positions = rule.conclusion.target().0.key().and_then(|key| set.by_target.get(&key));
    positions
        .into_iter()
        .flatten()
        .map(|&position| &set.rules[position])
        .filter(move |other| other.conclusion.target().1 == of_certainty)
}

/// The CF rules that apply to what a rule concludes. A factor's value may come from another set than its CF.
fn certainties<'a>(
    rule: &Rule,
    set: &'a RuleSet,
    sets: &'a [RuleSet],
    vocabulary: &Vocabulary,
) -> Vec<(&'a Rule, &'a RuleSet)> {
    let is_valued = vocabulary.has_value(rule.conclusion.target().0);
    let others = vocabulary.sets_of(rule).iter().map(|&position| &sets[position]);
    let apart = others.filter(|other| is_valued && kin(rule, other, false).next().is_none());
    std::iter::once(set)
        .chain(apart)
        .flat_map(|set| kin(rule, set, true).map(move |other| (other, set)))
        .collect()
}

pub(crate) fn clauses<'a>(
    rule: &'a Rule,
    set: &'a RuleSet,
    sets: &'a [RuleSet],
    vocabulary: &'a Vocabulary,
) -> Outcome<Vec<Placed>> {
    let (target, is_certainty) = rule.conclusion.target();
    let name = target.key().unwrap_or_default().0;
    let has_value = vocabulary.has_value(target);
    if is_certainty && has_value && !vocabulary.is_assigned(target) {
        let advice =
            format!("give it one with `{name} = ...`, or write the fact as `{name}(Value) cf Certainty.`");
        return fault(target.at, format!("{} has a certainty here, but no value; {advice}", cite(&name)));
    }
    if is_certainty && (has_value || kin(rule, set, false).next().is_some()) {
        return Ok(Vec::new());
    }
    let mut builder = Builder::new(vocabulary);
    let mut scope = builder.scope(rule, set);
    builder.antecedents(rule, &mut scope)?;
    let placed = |builder: Builder<'a>, conclusion| {
        builder.finish(set, conclusion).map(|(term, names)| (rule.place.clone(), term, names))
    };
    let (factor, fact) = match (&rule.conclusion, action(target)) {
        (Claim::Assertion(_, true), Some(action)) => {
            let conclusion = match action {
                Action::Change(sign) => {
                    Term::compound(sign, [builder.factor(&target.parts()[0], &mut scope)?])
                }
                Action::Run => {
                    let args = target.parts().iter().map(|arg| builder.value(arg, "Value", &mut scope));
                    Term::compound("{}", [Term::compound(name, args.collect::<Outcome<Vec<_>>>()?)])
                }
            };
            return Ok(vec![placed(builder, conclusion)?]);
        }
        (Claim::Assertion(..), _) if has_value => {
            return fault(
                target.at,
                format!("{} has values elsewhere, so it needs one here: `{name} = ...`", cite(&name)),
            );
        }
        (Claim::Relation(.., value), _) if is_certainty => {
            let (factor, certainty) =
                (builder.factor(target, &mut scope)?, builder.factor_of_certainty(value, &mut scope)?);
            return Ok(vec![placed(builder, Term::compound("cf", [factor, certainty]))?]);
        }
        (Claim::Relation(.., value), _) if has_value => {
            let (factor, value) =
                (builder.factor(target, &mut scope)?, builder.value(value, &name, &mut scope)?);
            if builder.reads(&factor) && matches!(value, Term::Var(_)) {
                let cause = "nothing is overwritten, so give the result another name";
                return fault(target.at, format!("{} is computed from itself; {cause}", cite(&name)));
            }
            (factor.clone(), with_value(&factor, Some(value)))
        }
        (claim, _) => {
            let factor = builder.factor(target, &mut scope)?;
            let is_denied = matches!(claim, Claim::Assertion(_, false))
                || claim.sides().nth(1).is_some_and(|value| value.truth() == Some(false));
            (factor.clone(), if is_denied { Term::compound("not", [factor]) } else { factor })
        }
    };
    for exception in kin(rule, set, false)
        .take_while(|_| rule.antecedents.is_empty())
        .filter(|other| !other.antecedents.is_empty())
    {
        if !builder.exclude(exception, set, &factor)? {
            return Ok(Vec::new());
        }
    }
    let certainties = certainties(rule, set, sets, vocabulary);
    // A CF that is concluded together with a value belongs to that value alone.
    let is_twin = |other: &Rule| other.place == rule.place;
    let is_spoken_for =
        |other: &Rule, set: &RuleSet| kin(other, set, false).any(|value| value.place == other.place);
    let has_twin = certainties.iter().any(|(other, _)| is_twin(other));
    let certainties: Vec<_> = certainties
        .into_iter()
        .filter(|(other, set)| if has_twin { is_twin(other) } else { !is_spoken_for(other, set) })
        .collect();

    let mut clauses = Vec::new();
    let mut otherwise = Some(builder.clone());
    // The CF rules with an IF go first. Those without, or else certainty 1, hold where none of them applies.
    for is_conditional in [true, false] {
        let Some(base) = otherwise.clone() else { break };
        for &(other, other_set) in
            certainties.iter().filter(|(other, _)| other.antecedents.is_empty() != is_conditional)
        {
            let mut joined = base.clone();
            let mut joined_scope =
                if is_twin(other) { scope.clone() } else { joined.join(other, other_set, &factor)? };
            let certainty = other
                .conclusion
                .sides()
                .skip(1)
                .map(|value| joined.factor_of_certainty(value, &mut joined_scope));
            let conclusion = Term::compound(
                "cf",
                [Ok(fact.clone())].into_iter().chain(certainty).collect::<Outcome<Vec<_>>>()?,
            );
            clauses.push(placed(joined, conclusion)?);
            let is_for_all = !is_conditional
                && other
                    .conclusion
                    .target()
                    .0
                    .parts()
                    .iter()
                    .all(|arg| arg.capitalised().is_some() || arg.is_blank());
            if let Some(rest) = &mut otherwise
                && (is_twin(other) || is_for_all || !rest.exclude(other, other_set, &factor)?)
            {
                otherwise = None;
            }
        }
    }
    clauses.extend(otherwise.map(|builder| placed(builder, fact)).transpose()?);
    Ok(clauses)
}
