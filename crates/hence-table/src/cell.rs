//! The value of a cell.

use std::borrow::Cow;

use hence_syntax::Term;

/// One value of a row. The common kinds take no allocation.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    /// An atom.
    Text(Cow<'a, str>),
    /// An integer that fits 64 bits.
    Int(i64),
    /// Any other number, or what JSON nests.
    Other(Term),
}

impl Cell<'_> {
    /// The term that it stands for.
    pub fn to_term(&self) -> Term {
        match self {
            Cell::Text(text) => Term::atom(&**text),
            Cell::Int(integer) => Term::Int(*integer),
            Cell::Other(term) => term.clone(),
        }
    }
}

/// Is no part of a cell when it stands at either end.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

#[inline]
pub(crate) fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(is_blank),
    }
}
