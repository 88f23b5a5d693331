//! Takes the components in order, and passes each one's net change to the later ones.

use hence_store::{Delta, Fact, Flags, RelationId, Row};

use crate::components::Order;
use crate::producer::{Kind, Trigger};
use crate::work::{Message, Work};
use crate::{Halt, Tms, Watch};

/// How far a settling has come.
#[derive(Debug)]
pub enum Progress {
    /// The rows are a model of the rules.
    Settled,
    /// A watched relation changed. Settling goes on at the next call.
    Changed(RelationId, Delta),
    /// This conflict holds for good, although a recursion is still growing.
    Conflict(Fact),
}

impl Tms {
    /// Whether there is nothing to settle.
    pub fn is_settled(&self) -> bool {
        self.pending.is_empty()
            && self.changed_alone.is_empty()
            && self.notices.is_empty()
            && self.components.unplaced.is_empty()
    }

    /// If all that changed are relations that no producer reads or writes, publishes them, adds the
    /// changes of the watched ones to `changes`, and returns true: the rows have settled.
    #[inline]
    pub fn settle_at_once(&mut self, changes: &mut Vec<(RelationId, Delta)>) -> bool {
        if !(self.pending.is_empty() && self.notices.is_empty() && self.components.unplaced.is_empty()) {
            return false;
        }
        while let Some(&relation) = self.changed_alone.last() {
            if !self.is_alone(relation)
                || !matches!(self.node(relation).watch, Some(Watch::Ages | Watch::Changes))
            {
                return false;
            }
            self.changed_alone.pop();
            changes.push((relation, self.store.edit(relation, |rows, _| rows.publish())));
        }
        true
    }

    /// Works until the rows have settled or there is something to report. `is_all_known` says that
    /// the caller holds back no facts, so that a conflict may be reported early.
    pub fn settle(&mut self, is_all_known: bool) -> Result<Progress, Halt> {
        loop {
            self.place()?;
            while let Some(relation) = self.changed_alone.pop() {
                if self.is_alone(relation) {
                    self.publish(relation)
                } else {
                    self.work_for(relation).touch(relation)
                }
            }
            if let Some((relation, delta)) = self.notices.pop_front() {
                return Ok(Progress::Changed(relation, delta));
            }
            let next =
                self.pending.keys().copied().find(|&component| !self.constraints.holds_back(component));
            if let Some((component, mut work)) =
                next.and_then(|component| self.pending.remove_entry(&component))
            {
                match self.run(component, &mut work) {
                    Ok(true) => {}
                    Ok(false) => drop(self.pending.insert(component, work)),
                    Err(Halt::OddLoop(..)) if self.postpone(component) => {
                        drop(self.pending.insert(component, work))
                    }
                    Err(halt) => return Err(halt),
                }
            } else if self.pending.is_empty() {
                return Ok(Progress::Settled);
            } else if let Some(conflict) = self.final_conflict()?.filter(|_| is_all_known) {
                return Ok(Progress::Conflict(conflict));
            } else {
                self.constraints.release();
            }
        }
    }

    /// Holds back a component with an odd loop if any other can still run: a rule built there at run
    /// time may yet break the loop.
    fn postpone(&mut self, component: Order) -> bool {
        let descendants = self.descendants(self.members(component).iter().copied());
        self.constraints.hold_back(descendants.iter().map(|relation| self.nodes[relation.index()].component));
        self.has_unseen_rows() || self.pending.keys().any(|&other| !self.constraints.holds_back(other))
    }

    /// Brings one component up to date. False if it stopped early to let something else go first.
    fn run(&mut self, component: Order, work: &mut Work) -> Result<bool, Halt> {
        let _span = tracing::trace_span!("component", component).entered();
        loop {
            while work.is_stirring() {
                self.take_losses(component, work)?;
                let retracted = self.retract(component, work)?;
                self.grow(component, work, retracted)?;
                self.watch_for_flipping(component, work)?;
                if self.pauses_for_constraints(component, work) {
                    self.publish_all(work);
                    return Ok(false);
                }
            }
            if work.groups.is_empty() && work.defaults.is_empty() {
                self.review_overruled(work)?;
                self.publish_all(work);
                return Ok(true);
            }
            if self.awaits_feedback(work) {
                return Ok(false);
            }
            if work.groups.is_empty() || work.defaults.has_members() {
                self.apply_default(work)?
            } else {
                self.reduce_groups(component, work)?
            }
        }
    }

    /// Publishes the relations whose followers may add to the component, and says if they have anything new.
    fn awaits_feedback(&mut self, work: &mut Work) -> bool {
        work.dirty.sort_unstable();
        work.dirty.dedup();
        let earlier = std::mem::take(&mut self.notices);
        for at in 0..work.dirty.len() {
            if self.node(work.dirty[at]).watch == Some(Watch::Feedback) {
                self.publish(work.dirty[at]);
            }
        }
        let awaits = self.has_unseen_rows();
        let latest = std::mem::replace(&mut self.notices, earlier);
        self.notices.extend(latest);
        awaits
    }

    /// Whether a follower that may add rows is yet to hear of a row.
    fn has_unseen_rows(&self) -> bool {
        let mut feedback =
            self.notices.iter().filter(|(relation, _)| self.node(*relation).watch == Some(Watch::Feedback));
        feedback.any(|(relation, delta)| {
            let rows = &self.store[*relation];
            delta.added.iter().any(|row| rows.is_live(row) && !rows.flags(row).has(Flags::MARK))
        })
    }

    fn publish_all(&mut self, work: &mut Work) {
        work.dirty.drain(..).for_each(|relation| self.publish(relation));
    }

    fn publish(&mut self, relation: RelationId) {
        if !self.store[relation].has_unpublished() {
            return;
        }
        let delta = self.store.edit(relation, |rows, _| rows.publish());
        for (rows, added) in [(&delta.removed, false), (&delta.added, true)] {
            let node = self.node(relation);
            if node.readers.is_empty() {
                break;
            }
            let is_outside = |trigger: Trigger| {
                let reader = self.producers.get(trigger.producer);
                reader.is_some_and(|reader| {
                    !reader.is_new && self.node(reader.head).component != node.component
                })
            };
            for (trigger, rows) in
                node.readers.route(&self.store[relation], rows, &self.store.terms, is_outside)
            {
                self.post(Message { trigger, rows, added });
            }
        }
        match self.node(relation).watch {
            Some(Watch::Conflict) => {
                self.constraints.broken.extend(delta.added.iter().map(|row| Fact { relation, row }))
            }
            Some(_) if !delta.added.is_empty() || !delta.removed.is_empty() => {
                self.notices.push_back((relation, delta))
            }
            _ => {}
        }
    }

    /// Raises the first arithmetic error that the joins met and that the settled rows bear out.
    #[inline]
    pub fn confirm_doubts(&mut self) -> Result<(), Halt> {
        if self.doubtful.is_empty() { Ok(()) } else { self.raise_doubts() }
    }

    fn raise_doubts(&mut self) -> Result<(), Halt> {
        let mut doubtful = std::mem::take(&mut self.doubtful);
        doubtful.sort_unstable();
        doubtful.dedup();
        let mut doubts = Vec::new();
        for id in doubtful {
            if let Some(Kind::Rule(rule)) = self.producers.get_mut(id).map(|producer| &mut producer.kind) {
                doubts.extend(std::mem::take(&mut rule.doubts).into_iter().map(|doubt| (id, doubt)));
            }
        }
        doubts.sort_unstable();
        for (id, doubt) in doubts {
            let Some(Kind::Rule(rule)) = self.producers.get(id).map(|producer| &producer.kind) else {
                continue;
            };
            let confirmed = doubt.confirm(rule.rule(), &mut self.store, &mut self.meter);
            if let Some((test, error)) = confirmed.map_err(|limit| Halt::Limit(limit, Some(id)))? {
                return Err(Halt::Arithmetic(id, test, error));
            }
        }
        Ok(())
    }

    /// Forgets the rows that died, their time tags, and the justifications recorded from them. The rows
    /// must have settled.
    pub fn sweep(&mut self) {
        for at in 0..self.store.unswept().len() {
            let relation = self.store.unswept()[at];
            if self.store[relation].is_hidden() && self.node(relation).watch.is_some() {
                let dead: Vec<Row> = self.store[relation].buried().collect();
                self.drop_links_from(relation, &dead);
                self.store.edit(relation, |rows, _| {
                    dead.iter().for_each(|&row| rows.set_flags(row, Flags::MARK, false))
                });
            }
        }
        self.store.sweep();
    }
}
