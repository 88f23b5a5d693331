//! Why a fact went. The engine goes back to just before the change that took it and proves it there;
//! then, just after that change, it follows the proof down to the first thing that no longer holds.

use hence_compile::{Role, with_certainty};
use hence_eval::Bindings;
use hence_store::{DEAD, Fact, RelationId, Set};
use hence_syntax::Term;

use super::browse::Filter;
use super::cause::Former;
use super::history::Entry;
use super::reload::Values;
use crate::engine::Engine;
use crate::engine::relations::About;
use crate::{Gone, Result};

/// So many facts are explained, and the rest only counted.
const MOST_LOSSES: usize = 50;

impl Engine {
    pub fn why_gone(&mut self, pattern: &Term) -> Result<Gone> {
        let _span = tracing::info_span!("why_gone").entered();
        let mut filters = self.filters(pattern);
        if pattern.name().is_some() && with_certainty(pattern).is_none() {
            let any = Term::Var(Bindings::for_term(pattern).len());
            filters.extend(self.filters(&Term::compound("cf", [pattern.clone(), any])));
        }
        let (taken, more) = self.taken(&filters);
        let mut gone = Gone {
            pattern: pattern.clone(),
            losses: Vec::new(),
            more,
            holds: self.peek(|engine| engine.any_passes(&filters))?,
            remembered: self.journal.past.bounds.map(|_| self.undoable()),
            writer: self.writer(),
        };
        let oldest = taken.last().map_or(self.journal.past.entries.len(), |taken| taken.0);
        let mut entries = self.journal.past.entries.split_off(oldest);
        entries.iter_mut().rev().for_each(|entry| self.exchange(entry));
        // An error must not leave the engine in the past.
        let mut outcome = Ok(());
        for (at, entry) in (oldest..).zip(&mut entries) {
            let facts = taken.iter().filter(|taken| taken.0 == at && outcome.is_ok());
            let formers: Result<Vec<Former>> =
                facts.map(|taken| self.peek(|engine| engine.former(taken.1, entry))).collect();
            self.exchange(entry);
            outcome = outcome.and(formers).and_then(|formers| {
                formers.iter().try_for_each(|former| {
                    self.peek(|engine| engine.loss(former, entry)).map(|loss| gone.losses.push(loss))
                })
            });
        }
        self.journal.past.entries.append(&mut entries);
        gone.losses.sort_by(|a, b| a.fact().cmp(b.fact()));
        outcome.map(|()| gone)
    }

    /// Asks something, and leaves no trace.
    fn peek<T>(&mut self, question: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        self.begin_preview();
        let answer = question(self);
        self.abandon();
        answer
    }

    fn any_passes(&mut self, filters: &[Filter]) -> Result<bool> {
        for filter in filters {
            if !self.rows_unifying(filter.relation, filter.columns.args())?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The matching facts that held once and do not now, latest first: the entry that took each, and
    /// its row before that. Also how many more there are.
    fn taken(&self, filters: &[Filter]) -> (Vec<(usize, Fact)>, usize) {
        let (mut taken, mut seen) = (Vec::new(), Set::<(RelationId, Values)>::default());
        for (at, entry) in self.journal.past.entries.iter().enumerate().rev() {
            for filter in filters {
                for (fact, old) in entry.image.used(|relation| relation == filter.relation) {
                    let is_taken = old.rank != DEAD
                        && self.passes(filter, old.values)
                        && self.tms.store[fact.relation].find_live(old.values).is_none()
                        && seen.insert((fact.relation, old.values.into()));
                    taken.extend((is_taken && taken.len() < MOST_LOSSES).then_some((at, fact)));
                }
            }
        }
        let more = seen.len() - taken.len();
        (taken, more)
    }

    /// Just before the entry, which holds the state after it.
    fn former(&mut self, fact: Fact, entry: &Entry) -> Result<Former> {
        let is_instance =
            |relation| matches!(self.relations.about(relation), About::Hidden(Role::Instance { .. }));
        let rows = entry.image.used(is_instance).map(|used| used.0).chain(entry.image.free(is_instance));
        let held = |fact: &Fact| self.tms.store[fact.relation].slot(fact.row).is_some();
        let derived_rules = rows.filter(held).map(|rule| (self.term_of(rule), rule)).collect();
        Ok(Former { proof: self.prove(vec![fact], false)?, derived_rules })
    }
}
