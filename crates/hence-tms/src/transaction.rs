//! Keeps or undoes all that happened since the last commit.

use hence_store::{Rank, RelationId};

use crate::aggregates::Group;
use crate::components::Order;
use crate::producer::{Kind, Producer};
use crate::{Mode, ProducerId, Tms};

/// A change to the network. The store keeps its own log of the rows.
pub(crate) enum Undo {
    Added(ProducerId),
    Removed(ProducerId, Box<Producer>),
    Formed(Order),
    Dissolved(Order, Vec<RelationId>),
    /// The running result of this group changed.
    Reduced(Group),
    Mode(Mode),
}

impl Tms {
    /// Keeps the transaction. The rows must have settled and been swept.
    pub fn commit(&mut self) {
        for undo in std::mem::take(&mut self.journal) {
            if let Undo::Removed(id, _) = undo {
                self.producers.free.push(id);
            }
        }
        self.store.commit();
        if self.clock as usize > self.meter.threshold(Rank::MAX as usize / 2) {
            self.renumber();
        }
    }

    /// Closes the gaps between the ranks in use, so that the clock never runs out.
    fn renumber(&mut self) {
        let ranks = self.distinct_ranks(self.store.ids());
        for relation in self.store.ids() {
            self.store.edit(relation, |rows, _| {
                rows.renumber(|old| ranks.partition_point(|&rank| rank <= old) as Rank)
            });
        }
        self.store.commit();
        self.clock = ranks.len() as Rank;
    }

    /// Puts the rows and the rules back as they were at the last commit. Returns the producers that go.
    pub fn rollback(&mut self) -> Vec<ProducerId> {
        for id in std::mem::take(&mut self.doubtful) {
            if let Some(Kind::Rule(rule)) = self.producers.get_mut(id).map(|producer| &mut producer.kind) {
                rule.doubts.clear();
            }
        }
        let (mut moved, mut gone) = (Vec::new(), Vec::new());
        while let Some(undo) = self.journal.pop() {
            match undo {
                Undo::Added(id) => {
                    self.unwire(id);
                    gone.push(id);
                }
                Undo::Removed(id, producer) => self.wire(id, *producer),
                Undo::Formed(order) => drop(self.components.members.remove(&order)),
                Undo::Dissolved(order, members) => {
                    members.iter().for_each(|member| self.nodes[member.index()].component = order);
                    moved.extend_from_slice(&members);
                    self.components.members.insert(order, members);
                }
                Undo::Reduced(group) => {
                    if let Some(Kind::Aggregate(aggregator)) =
                        self.producers.get_mut(group.aggregate).map(|producer| &mut producer.kind)
                    {
                        aggregator.running.remove(&group.row);
                    }
                }
                Undo::Mode(mode) => self.mode = mode,
            }
        }
        self.inform_writers(&moved);
        self.pending.clear();
        self.changed_alone.clear();
        self.unmatched.clear();
        self.notices.clear();
        self.components.unplaced.clear();
        self.constraints.broken.clear();
        self.constraints.release();
        self.spare_heads.shrink_to(1 << 16);
        self.store.rollback();
        self.producers.free.extend(&gone);
        self.journal.shrink_to(1 << 10);
        gone
    }
}
