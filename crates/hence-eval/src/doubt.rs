//! Arithmetic errors wait until the facts have settled, and count only if running the conditions
//! from left to right would raise them.

use std::collections::BTreeSet;

use hence_compile::{Literal, Rule, Test};
use hence_prolog::arith::ArithError;
use hence_store::{Set, Store};
use hence_syntax::Term;

use crate::{Exceeded, Matcher, Meter, Sight};

/// A test that raised an error during a join.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Doubt {
    pub(crate) test: Term,
    /// The ground values that its variables had.
    pub(crate) operands: Vec<(u32, Term)>,
}

impl Doubt {
    /// The test with its values, and its error, if the conditions to its left hold for those values.
    /// Where one of those raises an error first, that one is given.
    pub fn confirm(
        &self,
        rule: &Rule,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Result<Option<(Term, ArithError)>, Exceeded> {
        let (mut pending, mut seen) = (BTreeSet::from([self.clone()]), Set::default());
        while let Some(doubt) = pending.pop_first() {
            let mut earlier = Set::default();
            if let Some(raised) = doubt.raise(rule, store, meter, &mut earlier)? {
                return Ok(Some(raised));
            }
            seen.insert(doubt);
            pending.extend(earlier.into_iter().filter(|doubt| !seen.contains(doubt)));
        }
        Ok(None)
    }

    fn raise(
        &self,
        rule: &Rule,
        store: &mut Store,
        meter: &mut Meter,
        earlier: &mut Set<Doubt>,
    ) -> Result<Option<(Term, ArithError)>, Exceeded> {
        let mut occurrences = Vec::new();
        self.find(&rule.body, &mut Vec::new(), &mut occurrences);
        for (left, test) in occurrences {
            let mut raised = None;
            let mut matcher = Matcher::new(store, meter, earlier, Sight::NOW, &[], rule);
            for (variable, value) in &self.operands {
                matcher.bindings.unify(&Term::Var(*variable), value);
            }
            matcher.search(&left, true, &mut |matcher, _| {
                let instance = matcher.bindings.resolve(&self.test);
                raised = matcher.try_test(test).err().map(|error| (instance, error));
                raised.is_some()
            });
            matcher.finish()?;
            if raised.is_some() {
                return Ok(raised);
            }
        }
        Ok(None)
    }

    /// Each occurrence of the test, with the literals that run before it.
    fn find<'a>(
        &self,
        body: &'a [Literal],
        left: &mut Vec<Literal>,
        found: &mut Vec<(Vec<Literal>, &'a Test)>,
    ) {
        let outer = left.len();
        for literal in body {
            match literal {
                Literal::Test(test) if test.to_term() == self.test => found.push((left.clone(), test)),
                Literal::Not { body, .. } => self.find(body, left, found),
                _ => {}
            }
            left.push(literal.clone());
        }
        left.truncate(outer);
    }
}
