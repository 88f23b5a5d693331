//! Decides the conditions that hold conditions: negations, aggregates and variables.

use hence_compile::{Need, NeedKind, Reduction};
use hence_eval::Bindings;
use hence_syntax::Term;
use hence_tms::Accumulator;

use super::probe::{Choices, Prober, SOLUTIONS_IN_A_PROCEDURE, as_reached, reads};
use super::search::{Search, State};
use crate::Result;

/// Negations and aggregates are left undecided once a question has taken this many steps.
const MOST_WORK: u64 = 2_000_000;
/// Conditions that are the values of variables may hold such variables again.
const MOST_NESTING: usize = 120;

impl Prober<'_> {
    pub fn variable(&mut self, value: Term) -> Result<Choices> {
        if let Term::Var(_) = value {
            let facts = self.engine.unifying(&value)?;
            self.is_partial |= facts.len() > SOLUTIONS_IN_A_PROCEDURE;
            let some = facts.into_iter().take(SOLUTIONS_IN_A_PROCEDURE);
            let answers = some.map(|fact| (self.engine.term_of(fact), vec![fact])).collect();
            return Ok(Choices { answers, ..Choices::none(&value, State::Failed(value.clone(), None)) });
        }
        let alternatives = self.engine.outline(|outliner| outliner.alternatives(&value, false));
        if let [only] = &alternatives[..]
            && let [Need { kind: NeedKind::Fact, term, .. }] = &only[..]
        {
            return self.facts(term);
        }
        let mut choices = Choices::none(&value, State::Failed(value.clone(), None));
        for needs in &alternatives {
            let is_whole = self.each_match(needs, Bindings::for_term(&value), |search| {
                choices.answers.push((search.bindings.resolve(&value), search.facts()));
                true
            })?;
            if !is_whole {
                choices.otherwise = State::Untried(None);
            }
        }
        choices.answers.reverse();
        Ok(choices)
    }

    /// Visits matches for as long as `visit` says so. False if some may have been missed.
    fn each_match(
        &mut self,
        needs: &[Need],
        bindings: Bindings,
        mut visit: impl FnMut(&Search) -> bool,
    ) -> Result<bool> {
        if self.nesting == MOST_NESTING {
            return Ok(false);
        }
        let (mut search, was_partial) = (Search::strict(needs, bindings, self), self.is_partial);
        (self.nesting, self.is_partial) = (self.nesting + 1, false);
        while search.advance(self, MOST_WORK)? && visit(&search) {}
        let is_whole = !self.is_partial;
        (self.nesting, self.is_partial) = (self.nesting - 1, was_partial);
        Ok(is_whole)
    }

    pub fn absence(&mut self, need: &Need, inner: &[Need], bindings: Bindings) -> Result<Choices> {
        let (shown, mut blocked) = (bindings.resolve(&need.term), None);
        let is_whole = self.each_match(inner, bindings, |search| {
            let absences =
                inner.iter().filter(|need| matches!(need.kind, NeedKind::Absent(_)) && reads(need));
            let absent =
                absences.map(|need| as_reached(need, &search.bindings).resolve(&need.term.args()[0]));
            blocked = Some((search.facts(), absent.collect()));
            false
        })?;
        let anything = Term::atom("true");
        Ok(match blocked {
            Some((facts, absent)) if reads(need) => {
                Choices::none(&anything, State::Blocked(shown, facts, absent))
            }
            Some(_) => Choices::none(&anything, State::Failed(shown, None)),
            None if is_whole => Choices::of(&anything, vec![anything.clone()], State::Absent(shown)),
            None => Choices::none(&anything, State::Untried(Some("it could not be decided".into()))),
        })
    }

    pub fn aggregate(
        &mut self,
        need: &Need,
        reduction: Reduction,
        branches: &[Vec<Need>],
        bindings: Bindings,
        shown: Term,
    ) -> Result<Choices> {
        let (operation, bits) = (&need.term.args()[0], self.engine.limits.max_integer_bits);
        let (mut accumulator, mut is_known) = (Accumulator::default(), true);
        for branch in branches {
            let mut has_values = true;
            is_known &= self.each_match(branch, bindings.clone(), |search| {
                let value = member_value(reduction, operation, &search.bindings, bits);
                has_values = value.map(|value| accumulator.update(reduction, value, 1)).is_some();
                has_values
            })? && has_values;
        }
        let wanted = shown.args()[2].clone();
        Ok(match accumulator.result(reduction).ok().filter(|_| is_known) {
            Some(result) => {
                Choices::of(&wanted, Vec::from_iter(result.clone()), State::Failed(shown, result))
            }
            None => Choices::none(&wanted, State::Untried(Some("it could not be worked out".into()))),
        })
    }
}

/// What one match contributes to an aggregate.
fn member_value(reduction: Reduction, operation: &Term, bindings: &Bindings, bits: u64) -> Option<Term> {
    let Some((name, [key, witness @ ..])) = operation.parts() else { return Some(Term::Int(1)) };
    let value = match (reduction, key) {
        (Reduction::Set | Reduction::Bag, _) | (Reduction::Min | Reduction::Max, Term::Var(_)) => {
            bindings.resolve(key)
        }
        _ => hence_prolog::arith::evaluate(&bindings.resolve(key), bits).ok()?.into_term(),
    };
    Some(match witness {
        [witness] => Term::compound(name, [value, bindings.resolve(witness)]),
        _ => value,
    })
}
