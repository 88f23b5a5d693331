//! A transaction's changes to the network, kept beyond its commit so that they can be taken back.
//!
//! Invariant: a removed producer's number is not used again while a [`Rewiring`] holds it.

mod recall;

use hence_store::{Marks, Rank};

use crate::Tms;
use crate::producer::Kind;
use crate::transaction::Undo;

/// What turns the network into the one that it was at another time.
#[derive(Default)]
pub struct Rewiring(Vec<Undo>);

impl Rewiring {
    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        /// With its plans, and the rule that it came from.
        const PRODUCER: usize = 4096;
        let removed = self.0.iter().filter(|undo| matches!(undo, Undo::Removed(..))).count();
        self.0.capacity() * size_of::<Undo>() + removed * PRODUCER
    }

    /// Marks the terms that it holds.
    pub fn mark(&self, marks: &mut Marks) {
        crate::marking::mark_removed(&self.0, marks);
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Tms {
    /// The highest rank given out. It falls only when a commit numbers all ranks afresh.
    pub fn clock(&self) -> Rank {
        self.clock
    }

    /// Takes what would undo the open transaction's changes to the network, just before it is committed.
    pub fn take_rewiring(&mut self) -> Rewiring {
        Rewiring(std::mem::take(&mut self.journal))
    }

    /// Applies the rewiring of the latest transaction, between transactions, and returns its opposite.
    pub fn rewire(&mut self, rewiring: Rewiring) -> Rewiring {
        let (mut opposite, mut moved) = (Vec::with_capacity(rewiring.0.len()), Vec::new());
        for undo in rewiring.0.into_iter().rev() {
            opposite.extend(match undo {
                Undo::Added(id) => self.unwire(id).map(|producer| Undo::Removed(id, Box::new(producer))),
                Undo::Removed(id, producer) => {
                    self.wire(id, *producer);
                    Some(Undo::Added(id))
                }
                Undo::Formed(order) => {
                    self.components.members.remove(&order).map(|members| Undo::Dissolved(order, members))
                }
                Undo::Dissolved(order, members) => {
                    members.iter().for_each(|member| self.nodes[member.index()].component = order);
                    moved.extend_from_slice(&members);
                    self.components.members.insert(order, members);
                    Some(Undo::Formed(order))
                }
                Undo::Reduced(group) => {
                    if let Some(Kind::Aggregate(aggregator)) =
                        self.producers.get_mut(group.aggregate).map(|producer| &mut producer.kind)
                    {
                        aggregator.running.remove(&group.row);
                    }
                    Some(Undo::Reduced(group))
                }
                Undo::Mode(mode) => Some(Undo::Mode(std::mem::replace(&mut self.mode, mode))),
            });
        }
        self.inform_writers(&moved);
        Rewiring(opposite)
    }

    /// Gives up a rewiring that will never be applied.
    pub fn forget(&mut self, rewiring: Rewiring) {
        for undo in rewiring.0 {
            if let Undo::Removed(id, _) = undo {
                self.producers.free.push(id);
            }
        }
    }
}
