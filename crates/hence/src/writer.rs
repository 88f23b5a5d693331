//! Writes terms with a knowledge base's operators.

use std::sync::Arc;

use hence_syntax::{Ops, Style, Term};

/// Writes terms as `writeq/1` does, with the operators that a knowledge base had when it was made.
#[derive(Clone, Default)]
pub struct Writer(pub(crate) Ops);

/// A message shows this many parts of a term, which may be huge.
const PARTS_IN_A_MESSAGE: usize = 150;

impl Writer {
    /// The text of a term.
    pub fn term(&self, term: &Term) -> String {
        Style::writeq(&self.0).show(term)
    }

    /// Appends the text of a term.
    pub fn write_term(&self, out: &mut String, term: &Term) {
        Style::writeq(&self.0).write(out, term);
    }

    /// Appends the text of a term and a full stop, so that it loads again.
    pub fn write_clause(&self, out: &mut String, term: &Term) {
        Style::writeq(&self.0).write_clause(out, term);
    }

    /// Compact, with the variables' own names.
    pub(crate) fn named(&self, term: &Term, names: &[Arc<str>]) -> String {
        Style { names, ..Style::writeq(&self.0) }.show(term)
    }

    /// Spaced for people to read.
    pub(crate) fn spaced(&self, term: &Term, names: &[Arc<str>]) -> String {
        Style { names, spaced: true, ..Style::writeq(&self.0) }.show(term)
    }

    /// Spaced, and cut short if it is long.
    pub(crate) fn brief(&self, term: &Term, names: &[Arc<str>]) -> String {
        fn abridge(term: &Term, budget: &mut usize) -> Term {
            let Some(left) = budget.checked_sub(1) else { return Term::atom("...") };
            *budget = left;
            let Term::Compound(compound) = term else { return term.clone() };
            let args: Vec<Term> =
                compound.args().iter().take(PARTS_IN_A_MESSAGE).map(|arg| abridge(arg, budget)).collect();
            Term::compound(compound.name().clone(), args)
        }
        self.spaced(&abridge(term, &mut { PARTS_IN_A_MESSAGE }), names)
    }
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
