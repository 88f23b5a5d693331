//! Keeps a knowledge base within the limit on memory from one transaction to the next. The meter's
//! alarm does so within one.

use hence_eval::Exceeded;

use super::Engine;
use crate::{Code, Error, Result, process_memory};

/// The process is measured whenever the knowledge base seems to have grown by this much.
const GROWTH_BETWEEN_LOOKS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Growth {
    /// The estimate when the transaction began.
    committed: usize,
    /// The estimate, with the bytes of the terms, at which there last was room.
    admitted: usize,
}

impl Engine {
    /// Roughly the memory of what is believed, without its terms.
    fn estimate(&self) -> usize {
        32 * self.tms.store.rows() + 4096 * self.program.rules.len() + 128 * self.agenda.len()
    }

    /// A transaction that adds must leave an eighth of the memory, so that what is full can still be
    /// asked and emptied.
    pub fn check_growth(&mut self) -> Result<()> {
        let whole = self.estimate() + self.tms.store.terms.bytes();
        if self.estimate() <= self.growth.committed || whole < self.growth.admitted + GROWTH_BETWEEN_LOOKS {
            return Ok(());
        }
        let is_full = || process_memory::in_use() > self.limits.max_memory_bytes / 8 * 7;
        if is_full() {
            process_memory::give_back();
            if is_full() {
                return Err(self.over_limit(Exceeded::Memory));
            }
        }
        self.growth.admitted = whole;
        Ok(())
    }

    /// After a transaction, lets go of what it no longer needs.
    pub fn tidy(&mut self, refusal: Option<&Error>) {
        self.collect_if_due(refusal.is_some_and(|refusal| refusal.code() == Code::Limit));
        refusal.into_iter().for_each(Engine::give_back_after);
        self.growth.committed = self.estimate();
        self.growth.admitted = self.growth.admitted.min(self.estimate() + self.tms.store.terms.bytes());
    }

    /// Work that was stopped may have filled the memory, which the next must not be blamed for.
    pub(super) fn give_back_after(refusal: &Error) {
        if matches!(refusal.code(), Code::Limit | Code::Cancelled) {
            process_memory::give_back();
        }
    }
}
