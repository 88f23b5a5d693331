//! Checks the invariants, for tests.

use hence_store::{Fact, Flags};

use crate::{Mode, Tms};

impl Tms {
    /// Checks the indexes, the order of the components, and that every derived row has a
    /// justification of lower rank. The rows must have settled.
    pub fn audit(&mut self) -> Result<(), String> {
        for relation in self.store.ids() {
            let complain = |what: &str| format!("relation {}: {what}", relation.index());
            self.store[relation].audit(&self.store.terms).map_err(|fault| complain(&fault))?;
            let node = self.node(relation);
            if node.successors.keys().any(|&successor| self.node(successor).component < node.component) {
                return Err(complain("a relation that depends on it comes before it"));
            }
            for row in self.store[relation].rows().iter() {
                let (fact, flags) = (Fact { relation, row }, self.store[relation].flags(row));
                if !flags.has(Flags::PUBLISHED) {
                    return Err(complain(&format!("row {row} was never published")));
                }

                let is_lasting = |id| self.producers.get(id).is_some_and(|writer| writer.is_lasting());
                let needs_support = self.mode == Mode::Full
                    && !flags.has(Flags::BASE)
                    && !self.is_bookkeeping(relation)
                    && !self.node(relation).writers.all().into_iter().any(is_lasting);
                if needs_support && !matches!(self.founding(fact), Ok(Some(_))) {
                    let terms: Vec<_> = self.store.row_terms(fact).collect();
                    return Err(complain(&format!("{terms:?} has no justification of lower rank")));
                }
            }
        }
        Ok(())
    }
}
