//! Copies facts out of the store: all of them, or those that the transaction changed.

use hence_compile::{Predicate, Table};
use hence_eval::Bindings;
use hence_store::{Fact, RelationId, Rows};
use hence_syntax::Term;

use super::Engine;
use crate::change::FactList;
use crate::facts::SortedRows;
use crate::{Change, Facts};

impl Engine {
    /// The relations whose rows are listed and counted as facts.
    pub(super) fn listed_tables(&self) -> impl Iterator<Item = &(Predicate, Table, RelationId)> {
        self.relations.visible.iter().filter(|visible| !self.tms.store[visible.2].is_hidden())
    }

    pub fn facts(&self) -> Facts {
        let (store, mut visible) = (&self.tms.store, self.listed_tables().collect::<Vec<_>>());
        visible.sort_unstable_by_key(|(predicate, ..)| predicate);
        let (mut plain, mut qualified) = (Vec::new(), Vec::new());
        for &(ref predicate, table, relation) in visible {
            let rows = store[relation].rows();
            if table == Table::Facts {
                plain.push(SortedRows::new(predicate.clone(), &store[relation], rows.iter(), &store.terms));
            } else {
                qualified.extend(rows.iter().map(|row| self.term_of(Fact { relation, row })));
            }
        }
        qualified.sort_unstable();
        Facts { plain: plain.into(), qualified: qualified.into() }
    }

    pub fn counts(&self) -> Vec<(String, usize)> {
        let mut counts = std::collections::BTreeMap::new();
        for (predicate, _, relation) in
            self.listed_tables().filter(|listed| !self.tms.store[listed.2].is_empty())
        {
            counts
                .entry((&predicate.name, predicate.arity))
                .or_insert_with(|| (predicate.to_string(), 0))
                .1 += self.tms.store[*relation].len();
        }
        counts.into_values().collect()
    }

    /// The net change of the open transaction, or the part of it that unifies with a pattern.
    pub fn change(&self, pattern: Option<&Term>) -> Change {
        let mut change = Change::default();
        for &relation in self.tms.store.edited().iter().filter(|&&edited| !self.tms.store[edited].is_hidden())
        {
            let Some((predicate, _)) = self.relations.as_visible(relation) else { continue };
            if pattern
                .and_then(Term::functor)
                .is_none_or(|functor| functor == (&*predicate.name, predicate.arity))
            {
                let delta = self.tms.store[relation].net_change();
                self.copy_rows(relation, delta.added, pattern, &mut change.added);
                self.copy_rows(relation, delta.removed, pattern, &mut change.removed);
            }
        }
        change
    }

    fn copy_rows(&self, relation: RelationId, mut rows: Rows, pattern: Option<&Term>, list: &mut FactList) {
        let store = &self.tms.store;
        if let Some(pattern) = pattern {
            let matches = |&row: &u32| match pattern {
                Term::Var(_) => true,
                _ => {
                    pattern.name().is_some()
                        && Bindings::for_term(pattern)
                            .unify_apart(pattern.args(), store.row_terms(Fact { relation, row }))
                }
            };
            rows = rows.iter().filter(matches).collect();
        }
        if let Some((predicate, table)) = self.relations.as_visible(relation).filter(|_| !rows.is_empty()) {
            let mut cells = Vec::with_capacity(rows.len() * store[relation].arity());
            rows.iter().for_each(|row| cells.extend(store[relation].values(row).iter().copied()));
            list.push(predicate, table, rows.len(), cells, |value| store.terms.term(value));
        }
    }
}
