//! When a change reaches much of a component, deriving it all again is cheaper than checking each row.

use hence_store::{Fact, Flags, RelationId};

use crate::components::Order;
use crate::producer::Kind;
use crate::work::{Message, Work};
use crate::{Mode, Tms};

/// Checking a suspect costs about as much as deriving this many rows.
const COST_OF_A_SUSPECT: usize = 8;
/// So few rows are never worth starting afresh for.
const FEW: usize = 1 << 10;

impl Tms {
    /// Counts new suspects, and recomputes the component if they have become too many.
    pub(crate) fn start_afresh(&mut self, component: Order, suspects: usize, work: &mut Work) -> bool {
        work.suspected += suspects;
        if work.suspected <= self.meter.threshold(FEW)
            || suspects == 0
            || work.suspected * COST_OF_A_SUSPECT <= self.size(component)
        {
            return false;
        }
        work.suspected = 0;
        self.recompute(component, work)
    }

    /// Whether some input has lost so much that even finding the suspects would cost a recomputation.
    pub(crate) fn loses_most_of_an_input(&self, component: Order, inbox: &[Message]) -> bool {
        let is_large = |rows: usize| {
            rows > self.meter.threshold(FEW)
                && rows * COST_OF_A_SUSPECT * COST_OF_A_SUSPECT > self.size(component)
        };
        inbox.iter().filter(|message| !message.added && is_large(message.rows.len())).any(|message| {
            self.producers.get(message.trigger.producer).is_some_and(|reader| {
                let left = self.store[reader.inputs()[message.trigger.input as usize]].len();
                message.rows.len() > left && reader.is_positive(message.trigger.input)
            })
        })
    }

    /// Kills every derived row and has every producer run again. False for a component where that
    /// would lose something: the choices of its negations, the state of its aggregates, or what a
    /// lenient mode keeps.
    pub(crate) fn recompute(&mut self, component: Order, work: &mut Work) -> bool {
        if self.mode != Mode::Full
            || self.any_writer(component, |writer| {
                writer.is_default || matches!(writer.kind, Kind::Aggregate(_))
            })
        {
            return false;
        }
        let _span = tracing::debug_span!("recompute", component).entered();
        (work.inbox, work.suspects, work.unrun, work.fresh, work.backlog) = Default::default();
        for relation in self.members(component).to_vec() {
            self.store.edit(relation, |rows, terms| rows.wipe(terms));
            work.seed(relation).append(&self.store[relation].rows());
            self.run_again(relation, work);
        }
        true
    }

    /// Has all that writes to a relation run over all rows, and its overruled rows looked at again.
    pub(crate) fn run_again(&self, relation: RelationId, work: &mut Work) {
        work.touch(relation);
        work.unrun.extend(self.node(relation).writers.all());
        let rows = &self.store[relation];
        let overruled = (0..rows.extent()).filter(|&row| rows.flags(row).has(Flags::BLOCKED));
        work.overruled.extend(overruled.map(|row| Fact { relation, row }));
    }
}
