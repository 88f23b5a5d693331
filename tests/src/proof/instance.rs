//! Whether a justification is an instance of a rule, with nothing left out and nothing too many.

use hence_syntax::Term;

use super::is_instance;
use crate::plain::{Bindings, Condition, Facts, Match, Mode, Rule, World, is_rule};

/// What one justification lists.
pub(super) struct Instance<'a> {
    model: &'a Facts,
    listed: Vec<&'a Term>,
    premises: Facts,
    /// The patterns within the absences, each in canonical form.
    absent: Vec<Term>,
}

/// A match of some of the rule's conditions against the premises.
#[derive(Clone, Default)]
struct Reading {
    bindings: Bindings,
    /// The premises that plain conditions matched, in order.
    matched: Vec<Term>,
    /// The patterns of negations, which have to be listed as absent.
    negated: Vec<Term>,
    /// The patterns within negations and aggregates, which account for further premises and absences.
    nested: Vec<Term>,
}

impl<'a> Instance<'a> {
    pub(super) fn new(model: &'a Facts, premises: &'a [Term], absent: &[Condition]) -> Self {
        let listed: Vec<&Term> = premises.iter().filter(|premise| !is_rule(premise)).collect();
        let absent = absent.iter().flat_map(Condition::patterns).map(Term::canonical).collect();
        Instance { model, premises: listed.iter().copied().cloned().collect(), listed, absent }
    }

    /// Whether the rule concludes the fact from just what is listed.
    pub(super) fn gives(&self, rule: &Rule, fact: &Term) -> bool {
        self.read(&rule.conditions, &Reading::default()).iter().any(|reading| {
            let nested = |term: &Term| reading.nested.iter().any(|pattern| overlap(pattern, term));
            let mut rest = self.listed.iter().copied();
            let in_order = first_occurrences(&reading.matched).all(|one| rest.any(|other| one == other));
            rule.conclude(&reading.bindings).contains(fact)
                && (in_order || reading.matched.iter().any(nested))
                && self.listed.iter().all(|premise| reading.matched.contains(premise) || nested(premise))
                && reading.negated.iter().all(|pattern| self.absent.contains(pattern))
                && self.absent.iter().all(nested)
        })
    }

    fn read(&self, condition: &Condition, from: &Reading) -> Vec<Reading> {
        let start = Match { bindings: from.bindings.clone(), uses: Vec::new() };
        let in_model = |condition| World::new(self.model, self.model).solve(condition, Mode::Sure, &start);
        let patterns = || condition.patterns().map(|pattern| from.bindings.resolve(pattern).canonical());
        let mut next = from.clone();
        let matches = match condition {
            Condition::And(parts) => {
                return parts.iter().fold(vec![next], |readings, part| {
                    readings.iter().flat_map(|reading| self.read(part, reading)).collect()
                });
            }
            Condition::Or(parts) => return parts.iter().flat_map(|part| self.read(part, from)).collect(),
            Condition::Fact(pattern) => {
                let goal = from.bindings.resolve(pattern);
                let readings = self.premises.candidates(&goal).filter_map(|premise| {
                    let mut next =
                        Reading { bindings: from.bindings.unified(&goal, premise)?, ..from.clone() };
                    next.matched.push(premise.clone());
                    Some(next)
                });
                return readings.collect();
            }
            Condition::Builtin(_) | Condition::Once(_) => in_model(condition),
            Condition::Not(_) => {
                next.negated.extend(patterns());
                next.nested.extend(patterns());
                // What stands under two negations has to be among the premises.
                match condition.parts().iter().any(|part| matches!(part, Condition::Aggregate(..))) {
                    true => in_model(condition),
                    false => World::new(&self.premises, self.model).solve(condition, Mode::Sure, &start),
                }
            }
            Condition::Aggregate(_, members, _) => {
                next.nested.extend(patterns());
                // So have the facts that each member matched.
                let world = World::new(self.model, self.model).tracing();
                let uses = world.solve(members, Mode::Sure, &start).into_iter().flat_map(|found| found.uses);
                let mut direct = uses.filter(|used| used.negations == 0);
                if direct.all(|used| self.premises.contains(&used.fact)) {
                    in_model(condition)
                } else {
                    Vec::new()
                }
            }
        };
        matches.into_iter().map(|found| Reading { bindings: found.bindings, ..next.clone() }).collect()
    }
}

/// Whether the terms unify once their variables are kept apart.
pub(super) fn overlap(pattern: &Term, term: &Term) -> bool {
    matches!(pattern, Term::Var(_)) || is_instance(&term.substitute(|var| Term::Var(u32::MAX - var)), pattern)
}

fn first_occurrences(terms: &[Term]) -> impl Iterator<Item = &Term> {
    terms.iter().enumerate().filter(|(at, term)| !terms[..*at].contains(term)).map(|(_, term)| term)
}
