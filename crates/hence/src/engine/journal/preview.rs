//! A transaction that is only tried. It is rolled back like one that was refused.

use hence_compile::Predicate;
use hence_store::Set;

use crate::engine::Engine;
use crate::{Change, Result};

/// What a rollback would not put back.
pub(super) struct Preview {
    unknown: Set<Predicate>,
}

impl Engine {
    pub fn begin_preview(&mut self) {
        self.begin();
        self.journal.preview = Some(Preview { unknown: self.unknown.clone() });
        self.program.is_halted = true;
    }

    pub fn settle_preview(&mut self) -> Result<()> {
        debug_assert!(self.journal.is_previewing());
        self.settle_logic()
    }

    /// The change so far, and how much would be left to fire.
    pub fn previewed(&mut self) -> Change {
        let waiting = if self.committed.is_halted { 0 } else { self.agenda.iter().count() };
        let unfired = waiting + self.open.unfinished.to_undo.len();
        Change { report: self.take_report(), unfired, ..self.change(None) }
    }

    pub fn end_preview(&mut self) {
        if let Some(Preview { unknown }) = self.journal.preview.take() {
            self.unknown = unknown;
        }
    }
}
