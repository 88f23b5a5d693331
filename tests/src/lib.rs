//! What the random tests are made of. [`generate`] draws a [`case::Case`] from a seed. [`run`] gives it to
//! the engine. After each step [`judge`] holds the outcome against the [`plain`] evaluator, and [`proof`] checks
//! the proofs. These oracles share nothing with the engine but `Term` and the reader.

pub mod case;
pub mod generate;
pub mod judge;
pub mod plain;
pub mod proof;
pub mod run;

use std::sync::LazyLock;

use hence_syntax::{Ops, Term, read_term};

/// Reads one term, with its variables numbered in order of appearance.
pub fn read(text: &str) -> Result<Term, String> {
    static OPS: LazyLock<Ops> = LazyLock::new(Ops::default);
    read_term(text, &OPS).map(|clause| clause.term).map_err(|error| format!("cannot read `{text}`: {error}"))
}

/// The first few terms, for a message.
pub fn listing<'a>(terms: impl IntoIterator<Item = &'a Term>) -> String {
    const SHOWN: usize = 30;
    let mut texts: Vec<String> = terms.into_iter().take(SHOWN + 1).map(Term::to_string).collect();
    if let Some(last) = texts.get_mut(SHOWN) {
        *last = "...".into();
    }
    format!("{{{}}}", texts.join(", "))
}
