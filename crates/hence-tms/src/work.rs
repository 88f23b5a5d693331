//! What one component has yet to do.

use hence_store::{Fact, Rank, RelationId, Rows};

use crate::aggregates::Groups;
use crate::backlog::Backlog;
use crate::constraints::Pace;
use crate::defaults::Defaults;
use crate::producer::Trigger;
use crate::{ProducerId, Tms};

/// Rows that came or went, for one trigger.
pub(crate) struct Message {
    pub trigger: Trigger,
    pub rows: Rows,
    pub added: bool,
}

/// Rows of several relations.
#[derive(Default)]
pub(crate) struct Batch(pub Vec<(RelationId, Rows)>);

impl Batch {
    /// The rows of this relation, to add to. A relation may be listed more than once.
    #[inline]
    pub fn of(&mut self, relation: RelationId) -> &mut Rows {
        let recent = self.0.len().saturating_sub(8);
        let at = self.0[recent..]
            .iter()
            .position(|entry| entry.0 == relation)
            .map_or(self.0.len(), |at| recent + at);
        if at == self.0.len() {
            self.0.push((relation, Rows::default()));
        }
        &mut self.0[at].1
    }

    pub fn contains(&self, fact: Fact) -> bool {
        let mut own = self.0.iter().filter(|entry| entry.0 == fact.relation);
        own.any(|(_, rows)| rows.runs().iter().rev().any(|run| run.contains(&fact.row)))
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|entry| entry.1.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|entry| entry.1.is_empty())
    }
}

#[derive(Default)]
pub(crate) struct Work {
    /// Changes in earlier components.
    pub inbox: Vec<Message>,
    /// Producers that must run over all rows.
    pub unrun: Vec<ProducerId>,
    /// Live rows whose consequences within the component have not been drawn.
    pub fresh: Batch,
    /// The rank of the fresh rows, if they have one that no other row has.
    pub fresh_rank: Option<Rank>,
    pub backlog: Backlog,
    /// Live rows that may have lost their justification.
    pub suspects: Vec<Fact>,
    /// Fresh rows that were withdrawn again, but may be derivable.
    pub cancelled: Batch,
    /// Overruled rows that may have lost their last justification.
    pub overruled: Vec<Fact>,
    pub groups: Groups,
    pub defaults: Defaults,
    /// The relations that may have unpublished changes, perhaps repeated.
    pub dirty: Vec<RelationId>,
    pub pace: Pace,
    /// How many suspects there have been.
    pub suspected: usize,
}

impl Work {
    /// Notes live rows from outside the rounds, whatever their rank.
    pub fn seed(&mut self, relation: RelationId) -> &mut Rows {
        self.fresh_rank = None;
        self.touch(relation);
        self.fresh.of(relation)
    }

    #[inline]
    pub fn touch(&mut self, relation: RelationId) {
        if !self.dirty.iter().rev().take(8).any(|&known| known == relation) {
            self.dirty.push(relation);
        }
    }

    /// Whether there is more to retract or to derive.
    pub fn is_stirring(&self) -> bool {
        !(self.fresh.is_empty()
            && self.backlog.rows.is_empty()
            && self.suspects.is_empty()
            && self.inbox.is_empty()
            && self.unrun.is_empty())
    }
}

impl Tms {
    /// Hands the work of a dissolved component to the components that its relations are in now.
    pub(crate) fn redistribute(&mut self, work: Work) {
        for message in work.inbox {
            self.post(message);
        }
        for id in work.unrun {
            if let Some(head) = self.producers.get(id).map(|producer| producer.head) {
                self.work_for(head).unrun.push(id);
            }
        }
        for (relation, rows) in work.fresh.0.into_iter().chain(work.backlog.rows) {
            self.work_for(relation).seed(relation).append(&rows);
        }
        for (relation, rows) in work.cancelled.0 {
            self.work_for(relation).cancelled.of(relation).append(&rows);
        }
        work.suspects.into_iter().for_each(|fact| self.work_for(fact.relation).suspects.push(fact));
        work.overruled.into_iter().for_each(|fact| self.work_for(fact.relation).overruled.push(fact));
        work.dirty.into_iter().for_each(|relation| self.work_for(relation).touch(relation));
        for candidate in work.defaults.into_candidates() {
            self.work_for(candidate.fact.relation).defaults.offer(candidate, false);
        }
        for group in work.groups.into_waiting() {
            if let Some(head) = self.producers.get(group.aggregate).map(|producer| producer.head) {
                self.work_for(head).groups.enqueue(group);
            }
        }
    }

    pub(crate) fn post(&mut self, message: Message) {
        if let Some(head) = self.producers.get(message.trigger.producer).map(|producer| producer.head) {
            self.work_for(head).inbox.push(message);
        }
    }
}
