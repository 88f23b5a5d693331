//! A transaction that is only tried. It is rolled back like one that was refused.

use hence_compile::Predicate;
use hence_store::Set;

use crate::Change;
use crate::engine::Engine;

/// What a rollback would not put back.
pub(super) struct Preview {
    unknown: Set<Predicate>,
}

impl Engine {
    pub fn begin_preview(&mut self) {
        self.begin();
        self.journal.preview = Some(Preview { unknown: self.unknown.clone() });
    }

    /// The change so far, and how much would be left to fire.
    pub fn previewed(&mut self) -> Change {
        let waiting =
            if self.program.is_halted { 0 } else { self.waiting().map_or(0, |waiting| waiting.len()) };
        let unfired = waiting + self.open.unfinished.to_undo.len();
        Change { report: self.take_report(), unfired, ..self.change(None) }
    }

    pub fn end_preview(&mut self) {
        if let Some(Preview { unknown }) = self.journal.preview.take() {
            self.unknown = unknown;
        }
    }
}
