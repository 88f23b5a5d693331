//! Frees the terms that nothing holds, often enough that memory follows what is believed.
//!
//! Invariant: whatever keeps a value from one transaction or firing to the next is marked in
//! [`Engine::collect`], or has pinned it.

use hence_store::Epoch;

use super::Engine;
use super::shortcuts::Shortcuts;

/// So many bytes of new terms are never worth a collection.
const LEAST_ALLOWANCE: usize = 1 << 19;
/// What a row may take in new terms before a collection, which must read every row.
const ALLOWANCE_PER_ROW: usize = 16;

#[derive(Default)]
pub(super) struct Collector {
    /// For tests: while there are few rows, any new term is worth a collection.
    is_thrifty: bool,
    /// The values that the last collection looked at.
    marked: usize,
    /// The bytes of the terms that the last whole collection kept.
    kept: usize,
    /// The most rows that there have been since.
    peak_rows: usize,
    /// A transaction has been kept since.
    may_have_dropped: bool,
}

/// The terms made since a run of firings began. Whoever called for it holds none of them.
pub(super) struct Nursery {
    since: Epoch,
    kept: usize,
}

impl Engine {
    pub fn make_thrifty(&mut self) {
        self.collector.is_thrifty = true;
    }

    /// Whether the terms have grown enough to pay for a collection.
    fn is_collection_due(&self, kept: usize) -> bool {
        let (made, rows) = (self.tms.store.terms.bytes().saturating_sub(kept), self.tms.store.rows());
        let work = (rows * ALLOWANCE_PER_ROW).max(self.collector.marked * 4);
        made > LEAST_ALLOWANCE.max(kept / 2 + work) || (self.collector.is_thrifty && made > 0 && rows < 1000)
    }

    fn collect(&mut self, since: Epoch) {
        let _span = tracing::debug_span!("collect").entered();
        let mut marks = self.tms.store.terms.marks();
        if !self.journal.mark(&mut marks) {
            return;
        }
        self.tms.mark(&mut marks);
        self.makings.mark(&mut marks);
        self.agenda.all().for_each(|waiting| marks.values(&waiting.item.columns));
        self.shortcuts = Shortcuts::default();
        self.collector.marked = marks.work();
        self.tms.store.terms.sweep(marks, since);
    }

    pub(super) fn nursery(&self) -> Nursery {
        let terms = &self.tms.store.terms;
        Nursery { since: terms.epoch(), kept: terms.bytes() }
    }

    /// Between two firings, frees what the earlier ones made and dropped, if that is due.
    #[inline]
    pub(super) fn tend(&mut self, nursery: &mut Nursery) {
        if self.tms.store.terms.bytes() != nursery.kept && self.is_collection_due(nursery.kept) {
            self.collect(nursery.since);
            nursery.kept = self.tms.store.terms.bytes();
        }
    }

    /// Between two transactions, frees all that it can, if that is due or the last one ran into a limit.
    pub(super) fn collect_if_due(&mut self, met_limit: bool) {
        let (bytes, rows, collector) =
            (self.tms.store.terms.bytes(), self.tms.store.rows(), &mut self.collector);
        collector.peak_rows = collector.peak_rows.max(rows);
        collector.may_have_dropped |= !met_limit;
        let Collector { kept, peak_rows, may_have_dropped, .. } = *collector;
        let has_emptied = rows < peak_rows / 2 && bytes > LEAST_ALLOWANCE + ALLOWANCE_PER_ROW * peak_rows;
        let is_pressed = met_limit && (may_have_dropped || bytes > kept + LEAST_ALLOWANCE);
        if has_emptied || is_pressed || self.is_collection_due(kept) {
            self.collect(Epoch::FIRST);
            let kept = self.tms.store.terms.bytes();
            self.collector = Collector { kept, peak_rows: rows, may_have_dropped: false, ..self.collector };
        }
    }
}
