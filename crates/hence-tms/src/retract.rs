//! Retraction in order of rank.
//!
//! A suspect that still has a justification of lower rank stays, and the search ends there. One that
//! has none goes, and what it helped to justify becomes suspect. The next round brings back, with
//! new ranks, those that can still be derived.

use std::collections::BTreeMap;

use hence_eval::{Start, Support, View};
use hence_store::{DEAD, Fact, Flags, Rank, RelationId, Row, Rows};
use smallvec::SmallVec;

use crate::components::Order;
use crate::producer::{Kind, Trigger};
use crate::work::{Batch, Message, Work};
use crate::{Halt, Mode, ProducerId, Tms};

/// What a retraction leaves for the next round.
#[derive(Default)]
pub(crate) struct Retracted {
    /// Rows that went although they may have a justification of higher rank.
    pub doubted: Batch,
    /// Rows that went, for the negations of them within the component.
    pub unblocking: Vec<Message>,
}

impl Tms {
    /// Takes from the inbox the changes that can only end matches, or that concern an aggregate.
    pub(crate) fn take_losses(&mut self, component: Order, work: &mut Work) -> Result<(), Halt> {
        if self.loses_most_of_an_input(component, &work.inbox) && self.recompute(component, work) {
            return Ok(());
        }
        for message in std::mem::take(&mut work.inbox) {
            let Some(reader) = self.producers.get(message.trigger.producer) else { continue };
            if matches!(reader.kind, Kind::Aggregate(_)) {
                self.touch_groups(message.trigger, &message.rows, work);
            } else if reader.is_positive(message.trigger.input) == message.added {
                work.inbox.push(message);
            } else {
                self.lose(message.trigger, &message.rows, 0, work)?;
            }
        }
        Ok(())
    }

    /// Suspects each head, ranking `above`, of a match that these rows may have ended.
    pub(crate) fn lose(
        &mut self,
        trigger: Trigger,
        rows: &Rows,
        above: Rank,
        work: &mut Work,
    ) -> Result<(), Halt> {
        self.suspect_heads(trigger.producer, (Start::At(trigger.input as usize), rows), above, work)
    }

    fn suspect_heads(
        &mut self,
        id: ProducerId,
        from: (Start, &Rows),
        above: Rank,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let Some(producer) = self.producers.get(id).filter(|producer| !producer.is_lasting()) else {
            return Ok(());
        };
        let head = &self.store[producer.head];
        if head.allocated() == 0 {
            return Ok(());
        }
        let (is_kept, is_ranked) = (self.mode == Mode::None && !head.is_hidden(), self.mode == Mode::Full);
        self.each_batch(id, from, View::LOST, |tms, relation, heads| {
            let rows = &tms.store[relation];
            let (arity, width) = (rows.arity(), View::LOST.width(rows.arity()));
            rows.warm_lookups(heads, width);
            let found: SmallVec<[Option<Row>; 32]> =
                heads.chunks_exact(width).map(|head| rows.find(&head[..arity])).collect();
            rows.warm_rows(found.iter().flatten().copied());
            for (row, head) in found.into_iter().zip(heads.chunks_exact(width)) {
                let Some(row) = row else { continue };
                // A match with a premise that ranks as high as its head was not what founded that head.
                let above = if is_ranked { above.max(head[width - 1].as_rank()) } else { DEAD };
                if rows.rank(row) > above && !is_kept {
                    work.suspects.push(Fact { relation, row });
                } else if !rows.is_live(row) && rows.flags(row).has(Flags::BLOCKED) {
                    work.overruled.push(Fact { relation, row });
                }
            }
            Ok(())
        })
    }

    /// Suspects all that a producer may have justified.
    pub(crate) fn suspect_all_of(&mut self, id: ProducerId) -> Result<(), Halt> {
        let Some(head) =
            self.producers.get(id).filter(|producer| !producer.is_new).map(|producer| producer.head)
        else {
            return Ok(());
        };
        let ((start, rows), mut found) = (self.whole(id, View::LOST), Work::default());
        self.suspect_heads(id, (start, &rows), 0, &mut found)?;
        let work = self.work_for(head);
        work.suspects.append(&mut found.suspects);
        work.overruled.append(&mut found.overruled);
        Ok(())
    }

    pub(crate) fn retract(&mut self, component: Order, work: &mut Work) -> Result<Retracted, Halt> {
        let mut retracted =
            Retracted { doubted: std::mem::take(&mut work.cancelled), unblocking: Vec::new() };
        let mut queue = BTreeMap::<Rank, Vec<Fact>>::new();
        loop {
            if self.start_afresh(component, work.suspects.len(), work) {
                return Ok(Retracted::default());
            }
            let rank = |fact: &Fact| self.store[fact.relation].rank(fact.row);
            for alike in work.suspects.chunk_by(|a, b| rank(a) == rank(b)) {
                queue.entry(rank(&alike[0])).or_default().extend_from_slice(alike);
            }
            work.suspects.clear();
            let Some((rank, mut suspects)) = queue.pop_first() else { return Ok(retracted) };
            suspects.sort_unstable();
            suspects.dedup();
            for suspects in suspects.chunk_by(|a, b| a.relation == b.relation).filter(|_| rank != DEAD) {
                let relation = suspects[0].relation;
                let gone = self.remove_unfounded(suspects, rank, retracted.doubted.of(relation))?;
                work.defaults.deaths += gone.len();
                work.touch(relation);
                for (trigger, rows) in self.inner_triggers(relation, &gone) {
                    match self.producers.get(trigger.producer) {
                        Some(reader) if matches!(reader.kind, Kind::Aggregate(_)) => {
                            self.touch_groups(trigger, &rows, work)
                        }
                        Some(reader) if reader.is_positive(trigger.input) => {
                            self.lose(trigger, &rows, rank, work)?
                        }
                        _ => retracted.unblocking.push(Message { trigger, rows, added: false }),
                    }
                }
            }
        }
    }

    /// Kills, and returns, those suspects of one relation and rank that have no justification of lower rank.
    fn remove_unfounded(&mut self, suspects: &[Fact], rank: Rank, doubted: &mut Rows) -> Result<Rows, Halt> {
        let (relation, mut gone, mut sought) =
            (suspects[0].relation, Rows::default(), Vec::with_capacity(suspects.len()));
        let rows = &self.store[relation];
        rows.warm_flags(suspects.iter().map(|fact| fact.row));
        for row in suspects
            .iter()
            .map(|fact| fact.row)
            .filter(|&row| rows.is_live(row) && !rows.flags(row).has(Flags::BASE))
        {
            if rows.flags(row).has(Flags::BLOCKED) {
                gone.push(row)
            } else {
                sought.push((row, Support::None))
            }
        }
        self.find_support(relation, &mut sought, if self.mode == Mode::Full { rank } else { Rank::MAX })?;
        for (row, support) in sought.into_iter().filter(|(_, support)| *support != Support::Found) {
            gone.push(row);
            if support == Support::Higher {
                doubted.push(row);
            }
        }
        self.store.edit(relation, |rows, terms| rows.kill(&gone, terms));
        Ok(gone)
    }

    /// Whether anything justifies the row, whatever the ranks.
    pub(crate) fn is_derivable(&mut self, fact: Fact) -> Result<bool, Halt> {
        let mut sought = [(fact.row, Support::None)];
        self.find_support(fact.relation, &mut sought, Rank::MAX)?;
        Ok(sought[0].1 == Support::Found)
    }

    /// Looks for a justification of each row whose premises in its component rank `below`.
    fn find_support(
        &mut self,
        relation: RelationId,
        rows: &mut [(Row, Support)],
        below: Rank,
    ) -> Result<(), Halt> {
        for at in 0..self.node(relation).writers.general().len() {
            self.support_from(self.node(relation).writers.general()[at], rows, below)?;
        }
        if self.node(relation).writers.has_keyed() {
            let mut keyed = SmallVec::<[(usize, ProducerId); 16]>::new();
            for (at, (row, _)) in rows.iter().enumerate().filter(|(_, sought)| sought.1 != Support::Found) {
                self.node(relation).writers.each_keyed(
                    self.store[relation].values(*row),
                    &self.store.terms,
                    |id| keyed.push((at, id)),
                );
            }
            self.producers.warm(keyed.iter().take(64).map(|&(_, id)| (id, None)));
            keyed.into_iter().try_for_each(|(at, id)| self.support_from(id, &mut rows[at..=at], below))?;
        }
        Ok(())
    }

    pub(crate) fn support_from(
        &mut self,
        id: ProducerId,
        rows: &mut [(Row, Support)],
        below: Rank,
    ) -> Result<(), Halt> {
        // A new rule has yet to run. What it justifies comes back then.
        let Some(producer) =
            self.producers.get_mut(id).filter(|producer| !producer.is_new && !rows.is_empty())
        else {
            return Ok(());
        };
        match &mut producer.kind {
            Kind::Rule(rule) => {
                let searched = rule.supports(rows, below, &mut self.store, &mut self.meter);
                self.doubtful.extend((!rule.doubts.is_empty()).then_some(id));
                searched.map_err(|limit| Halt::Limit(limit, Some(id)))?;
            }
            Kind::Links(links) => {
                let below = links.bound(below, &self.nodes);
                rows.iter_mut().for_each(|(row, support)| {
                    *support = links.support(*row, below, &self.store, &mut self.meter).max(*support)
                });
            }
            Kind::Aggregate(_) => {
                let current =
                    rows.iter_mut().filter(|(row, _)| self.store[producer.head].flags(*row).has(Flags::MARK));
                current.for_each(|(_, support)| *support = Support::Found);
            }
        }
        Ok(())
    }

    /// Lets an overruled row be derived again once nothing derives it.
    pub(crate) fn review_overruled(&mut self, work: &mut Work) -> Result<(), Halt> {
        for fact in std::mem::take(&mut work.overruled) {
            if !self.is_derivable(fact)? {
                self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, Flags::BLOCKED, false));
            }
        }
        Ok(())
    }
}
