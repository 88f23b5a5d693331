//! Says which terms the rows and the rules hold, so that the others can be freed.

use hence_store::Marks;

use crate::Tms;
use crate::producer::{Kind, Producer};
use crate::transaction::Undo;

impl Producer {
    fn mark(&self, marks: &mut Marks) {
        if let Kind::Rule(rule) = &self.kind {
            rule.mark(marks);
        }
        self.recheck.iter().for_each(|recheck| recheck.mark(marks));
    }
}

/// Marks the terms of the producers that undoing would bring back.
pub(crate) fn mark_removed(journal: &[Undo], marks: &mut Marks) {
    for undo in journal {
        if let Undo::Removed(_, producer) = undo {
            producer.mark(marks);
        }
    }
}

impl Tms {
    /// Marks the terms that it holds. The rows must have settled.
    pub fn mark(&mut self, marks: &mut Marks) {
        self.store.mark(marks);
        self.producers.iter_mut().for_each(|producer| producer.mark(marks));
        mark_removed(&self.journal, marks);
    }
}
