//! Whether the outcome of a transaction keeps the promise of the language.

use std::collections::BTreeSet;

use hence_syntax::Term;

use crate::listing;
use crate::plain::{Facts, Loops, Program};

/// A transaction, as the plain evaluator sees it.
pub struct Transition<'a> {
    /// The program before it.
    pub before: &'a Program,
    /// The facts before it.
    pub believed: &'a BTreeSet<Term>,
    /// The program that it asks for.
    pub after: &'a Program,
}

impl Transition<'_> {
    /// Checks the facts that an accepted transaction left, and gives them back with the derived rules.
    pub fn accepted(&self, facts: &BTreeSet<Term>) -> Result<Facts, String> {
        let model = self.after.consequences(facts);
        if model.ground() != facts {
            let bounds = self.after.bounds();
            return Err(match bounds.only_model() {
                Some(only) => format!("wrong facts: {}", difference(only.ground(), facts)),
                None => format!(
                    "not a stable model: got {}; against its reduct, {}",
                    listing(facts),
                    difference(model.ground(), facts)
                ),
            });
        }
        let unchanged = self.unchanged();
        if !unchanged.contains(facts)
            && let Some(kept) = unchanged.iter().find(|kept| self.after.is_model(kept))
        {
            return Err(format!("what was believed did not stay: {}", difference(kept, facts)));
        }
        Ok(model)
    }

    /// Checks that there is a reason to refuse with this code. Gives the facts that the refused program
    /// would have, if it leaves no choice.
    pub fn refused(&self, code: &str) -> Result<Option<Facts>, String> {
        let bounds = self.after.bounds();
        let loops = Loops::new(self.after, &bounds);
        let still_a_model = || self.unchanged().iter().any(|kept| self.after.is_model(kept));
        let justified = match code {
            "odd_loop" => loops.has_odd_loop() && !still_a_model(),
            "conflict" => bounds.maybe.contains(&Term::atom("false")) && !still_a_model(),
            "aggregate_loop" => loops.has_aggregate_loop(),
            "arithmetic" => loops.may_raise(),
            _ => false,
        };
        if justified {
            return Ok(bounds.only_model().cloned());
        }
        let expected = match bounds.only_model() {
            Some(only) => listing(only.ground()),
            None if still_a_model() => "the derived facts to stay as they were".into(),
            None => format!(
                "a model between {} and {}",
                listing(bounds.sure.ground()),
                listing(bounds.maybe.ground())
            ),
        };
        Err(format!("{code} without reason: expected {expected}"))
    }

    /// The facts if no derived one changes: with those that the user withdrew, and without them.
    fn unchanged(&self) -> Vec<BTreeSet<Term>> {
        let with = self.believed | &self.after.facts;
        let without = &with - &(&self.before.facts - &self.after.facts);
        if with == without { vec![with] } else { vec![with, without] }
    }
}

/// What `got` lacks and what it has too many.
pub fn difference(expected: &BTreeSet<Term>, got: &BTreeSet<Term>) -> String {
    format!("missing {}, extra {}", listing(expected.difference(got)), listing(got.difference(expected)))
}
