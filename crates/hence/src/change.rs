//! What a transaction did.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use hence_compile::{Predicate, Table};
use hence_eval::Bindings;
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

impl CopiedRows {
    fn iter(&self) -> impl Iterator<Item = &[Value]> {
        let width = self.cells.len() / self.count;
        (0..self.count).map(move |row| &self.cells[row * width..][..width])
    }
}

impl FactList {
    fn term(&self, rows: &CopiedRows, values: &[Value]) -> Term {
        let term = |value: &Value| value.as_small().map_or_else(|| self.interned[value].clone(), Term::Int);
        fact_term(&rows.predicate, rows.table, values.iter().map(term))
    }

    fn terms(&self) -> &[Term] {
        self.sorted.get_or_init(|| {
            let mut facts = Vec::new();
            self.rows.iter().for_each(|rows| facts.extend(rows.iter().map(|values| self.term(rows, values))));
            facts.sort_unstable();
            facts
        })
    }

    fn matching(&self, pattern: &Term) -> FactList {
        let mut part = FactList::default();
        for rows in &self.rows {
            let unifies = |values: &&[Value]| {
                Bindings::for_term(pattern)
                    .unify_apart(std::slice::from_ref(pattern), [self.term(rows, values)])
            };
            let kept: Vec<&[Value]> = rows.iter().filter(unifies).collect();
            part.push(&rows.predicate, rows.table, kept.len(), kept.concat(), |value| {
                self.interned[&value].clone()
            });
        }
        part
    }

    pub fn push(
        &mut self,
        predicate: &Predicate,
        table: Table,
        count: usize,
        cells: Vec<Value>,
        term: impl Fn(Value) -> Term,
    ) {
        for &value in cells.iter().filter(|value| value.as_small().is_none()) {
            self.interned.entry(value).or_insert_with(|| term(value));
        }
        self.rows.extend((count > 0).then(|| CopiedRows {
            predicate: predicate.clone(),
            table,
            count,
            cells,
        }));
    }
}

/// How a change bears on one predicate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PredicateChange {
    /// Its name and arity, as `name/arity`.
    pub predicate: String,
    /// How many of its facts came to hold.
    pub added: usize,
    /// How many ceased to hold.
    pub removed: usize,
    /// Some of those that came, in the standard order of terms.
    pub some_added: Vec<Term>,
    /// Some of those that went, in the standard order of terms.
    pub some_removed: Vec<Term>,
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

    /// Each predicate that changed, by name and then arity, with at most `most` of its added and of its
    /// removed facts. It takes no longer for a change of millions of facts.
    pub fn summary(&self, most: usize) -> Vec<PredicateChange> {
        let mut summary = BTreeMap::<_, PredicateChange>::new();
        for (list, came) in [(&self.added, true), (&self.removed, false)] {
            for rows in &list.rows {
                let part = summary.entry((&rows.predicate.name, rows.predicate.arity)).or_default();
                part.predicate = rows.predicate.to_string();
                let (count, some) = if came {
                    (&mut part.added, &mut part.some_added)
                } else {
                    (&mut part.removed, &mut part.some_removed)
                };
                *count += rows.count;
                some.extend(rows.iter().take(most - some.len()).map(|values| list.term(rows, values)));
                some.sort_unstable();
            }
        }
        summary.into_values().collect()
    }

    /// The part that unifies with a pattern.
    pub(crate) fn matching(&self, pattern: &Term) -> Change {
        Change {
            added: self.added.matching(pattern),
            removed: self.removed.matching(pattern),
            ..Change::default()
        }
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
