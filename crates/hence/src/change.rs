//! What a transaction did.

use std::sync::OnceLock;

use hence_compile::{Predicate, Table};
use hence_store::{Map, Value};
use hence_syntax::Term;

use crate::facts::fact_term;
use crate::{Answers, Diagnostic};

/// What a transaction had to say.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) output: String,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) queries: Vec<Answers>,
}

impl Report {
    /// What actions and directives printed.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// The warnings.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The answers to each `?- Goal.` that was loaded.
    pub fn queries(&self) -> &[Answers] {
        &self.queries
    }
}

/// Rows of one relation, copied out of the store.
#[derive(Clone, Debug)]
pub(crate) struct CopiedRows {
    pub predicate: Predicate,
    pub table: Table,
    pub count: usize,
    pub cells: Vec<Value>,
}

/// Facts that are only put together and sorted if someone looks at them.
#[derive(Clone, Debug, Default)]
pub(crate) struct FactList {
    pub rows: Vec<CopiedRows>,
    /// The term of each value in them that is no small integer.
    pub interned: Map<Value, Term>,
    sorted: OnceLock<Vec<Term>>,
}

impl FactList {
    fn terms(&self) -> &[Term] {
        self.sorted.get_or_init(|| {
            let term =
                |value: &Value| value.as_small().map_or_else(|| self.interned[value].clone(), Term::Int);
            let mut facts = Vec::new();
            for CopiedRows { predicate, table, count, cells } in &self.rows {
                let width = cells.len() / count;
                facts.extend(
                    (0..*count).map(|row| {
                        fact_term(predicate, *table, cells[row * width..][..width].iter().map(term))
                    }),
                );
            }
            facts.sort_unstable();
            facts
        })
    }
}

/// The net effect of a transaction on the facts.
#[derive(Clone, Debug, Default)]
pub struct Change {
    pub(crate) added: FactList,
    pub(crate) removed: FactList,
    pub(crate) report: Report,
    pub(crate) unfired: usize,
}

impl Change {
    /// The facts that came to hold, in the standard order of terms.
    pub fn added(&self) -> &[Term] {
        self.added.terms()
    }

    /// The facts that ceased to hold, in the standard order of terms.
    pub fn removed(&self) -> &[Term] {
        self.removed.terms()
    }

    /// Whether the facts are as they were.
    pub fn is_empty(&self) -> bool {
        self.added.rows.is_empty() && self.removed.rows.is_empty()
    }

    /// For [`Kb::what_if`](crate::Kb::what_if): how many actions and undo methods would be due next.
    /// What they would add or remove is not part of this change.
    pub fn unfired(&self) -> usize {
        self.unfired
    }

    /// What was printed and warned of.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// Names a subscription, for [`Kb::unsubscribe`](crate::Kb::unsubscribe).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subscription(pub(crate) u64);
