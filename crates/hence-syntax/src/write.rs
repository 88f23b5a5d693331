//! Terms to text.

mod atomic;
mod names;
mod writer;

use std::fmt;
use std::sync::Arc;

use crate::ops::MAX_PRIORITY;
use crate::{Ops, Term};
pub use names::with_names;
use writer::Writer;

/// How to write a term. Start from [`Style::writeq`] and change the fields that differ.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The operators in force.
    pub ops: &'a Ops,
    /// Quote strings, and the atoms that need it.
    pub quoted: bool,
    /// Write `a+b` as `+(a,b)`. Lists and braces keep their notation.
    pub ignore_ops: bool,
    /// Write `'$VAR'(0)` as `A`, and so on.
    pub number_vars: bool,
    /// For people: a blank after the commas of a conjunction, and around operators that are words or have
    /// priority 700 or more. Arguments and lists stay compact.
    pub spaced: bool,
    /// The names of variables, by number. Any others become `A`, `B`, ... `Z`, `A1`, ... in order of
    /// appearance, passing over these names.
    pub names: &'a [Arc<str>],
    /// A term of higher priority goes in brackets.
    pub priority: u16,
}

impl<'a> Style<'a> {
    /// As `writeq/1` writes, except that `'$VAR'(N)` stays as it is. The text reads back as the same term.
    pub fn writeq(ops: &'a Ops) -> Self {
        Style {
            ops,
            quoted: true,
            ignore_ops: false,
            number_vars: false,
            spaced: false,
            names: &[],
            priority: MAX_PRIORITY,
        }
    }

    /// Appends the term to `out`.
    pub fn write(&self, out: &mut String, term: &Term) {
        Writer::new(self, out).write(term);
    }

    /// The text of the term.
    pub fn show(&self, term: &Term) -> String {
        let mut out = String::new();
        self.write(&mut out, term);
        out
    }

    /// Appends the term and a full stop, but no newline.
    pub fn write_clause(&self, out: &mut String, term: &Term) {
        let mut writer = Writer::new(self, out);
        writer.write(term);
        writer.token(".");
    }
}

/// As [`Style::writeq`] with the default operators.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&Style::writeq(Ops::standard()).show(self))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
