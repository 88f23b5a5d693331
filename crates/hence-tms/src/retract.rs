//! Retraction in order of rank.
//!
//! A suspect that still has a justification of lower rank stays, and the search ends there. One that
//! has none goes, and what it helped to justify becomes suspect. The next round brings back, with
//! new ranks, those that can still be derived.

use std::collections::BTreeMap;

use hence_eval::{Start, Support, View};
use hence_store::{DEAD, Fact, Flags, Rank, Row, Rows};

use crate::components::Order;
use crate::producer::{Kind, Trigger};
use crate::work::{Batch, Message, Work};
use crate::{Halt, Mode, ProducerId, Tms};

/// What a retraction leaves for the next round.
#[derive(Default)]
pub(crate) struct Retracted {
    /// Rows that went although they may have a justification of higher rank.
    pub doubted: Vec<Fact>,
    /// Rows that went, for the negations of them within the component.
    pub unblocking: Vec<Message>,
}

impl Tms {
    /// Takes from the inbox the changes that can only end matches, or that concern an aggregate.
    pub(crate) fn take_losses(&mut self, work: &mut Work) -> Result<(), Halt> {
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
        let is_kept = self.mode == Mode::None && !head.is_hidden();
        self.each_batch(id, from, View::LOST, |tms, relation, heads| {
            let rows = &tms.store[relation];
            for row in heads
                .chunks_exact(rows.arity().max(1))
                .filter_map(|values| rows.find(&values[..rows.arity()]))
            {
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

    pub(crate) fn retract(&mut self, _component: Order, work: &mut Work) -> Result<Retracted, Halt> {
        let (mut retracted, mut queue) = (Retracted::default(), BTreeMap::<Rank, Vec<Fact>>::new());
        loop {
            for fact in work.suspects.drain(..) {
                queue.entry(self.store[fact.relation].rank(fact.row)).or_default().push(fact);
            }
            let Some((rank, mut suspects)) = queue.pop_first() else { return Ok(retracted) };
            suspects.sort_unstable();
            suspects.dedup();
            let gone = self.remove_unfounded(suspects, &mut retracted.doubted)?;
            work.defaults.deaths += gone.len();
            let above = if self.mode == Mode::Full { rank } else { DEAD };
            for (relation, rows) in &gone.0 {
                work.touch(*relation);
                for (trigger, rows) in self.inner_triggers(*relation, rows) {
                    match self.producers.get(trigger.producer) {
                        Some(reader) if matches!(reader.kind, Kind::Aggregate(_)) => {
                            self.touch_groups(trigger, &rows, work)
                        }
                        Some(reader) if reader.is_positive(trigger.input) => {
                            self.lose(trigger, &rows, above, work)?
                        }
                        _ => retracted.unblocking.push(Message { trigger, rows, added: false }),
                    }
                }
            }
        }
    }

    /// Kills, and returns, the suspects that have no justification of lower rank.
    fn remove_unfounded(&mut self, suspects: Vec<Fact>, doubted: &mut Vec<Fact>) -> Result<Batch, Halt> {
        let mut gone = Batch::default();
        for fact in suspects {
            let (rank, flags) =
                (self.store[fact.relation].rank(fact.row), self.store[fact.relation].flags(fact.row));
            if rank == DEAD || flags.has(Flags::BASE) {
                continue;
            }
            if !flags.has(Flags::BLOCKED) {
                match self.support(fact, if self.mode == Mode::Full { rank } else { Rank::MAX })? {
                    Support::Found => continue,
                    Support::Higher => doubted.push(fact),
                    Support::None => {}
                }
            }
            self.store.edit(fact.relation, |rows, terms| rows.set_rank(fact.row, DEAD, terms));
            gone.of(fact.relation).push(fact.row);
        }
        Ok(gone)
    }

    /// Looks for a justification whose premises in the row's component rank `below`.
    pub(crate) fn support(&mut self, fact: Fact, below: Rank) -> Result<Support, Halt> {
        let mut best = Support::None;
        for id in self
            .node(fact.relation)
            .writers
            .matching(self.store[fact.relation].values(fact.row), &self.store.terms)
        {
            best = best.max(self.support_from(id, fact.row, below)?);
            if best == Support::Found {
                break;
            }
        }
        Ok(best)
    }

    pub(crate) fn support_from(&mut self, id: ProducerId, row: Row, below: Rank) -> Result<Support, Halt> {
        // A new rule has yet to run. What it justifies comes back then, and is suspected if the rule goes.
        let Some(producer) = self.producers.get_mut(id).filter(|producer| !producer.is_new) else {
            return Ok(Support::None);
        };
        match &mut producer.kind {
            Kind::Rule(rule) => {
                let support = rule.supports(row, below, &mut self.store, &mut self.meter);
                self.doubtful.extend((!rule.doubts.is_empty()).then_some(id));
                support.map_err(|limit| Halt::Limit(limit, Some(id)))
            }
            Kind::Links(links) => {
                let is_ranked =
                    self.nodes[links.source.index()].component == self.nodes[links.target.index()].component;
                Ok(links.support(
                    row,
                    if is_ranked { below } else { Rank::MAX },
                    &self.store,
                    &mut self.meter,
                ))
            }
            Kind::Aggregate(_) if self.store[producer.head].flags(row).has(Flags::MARK) => Ok(Support::Found),
            Kind::Aggregate(_) => Ok(Support::None),
        }
    }

    /// Lets an overruled row be derived again once nothing derives it.
    pub(crate) fn review_overruled(&mut self, work: &mut Work) -> Result<(), Halt> {
        for fact in std::mem::take(&mut work.overruled) {
            if self.support(fact, Rank::MAX)? != Support::Found {
                self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, Flags::BLOCKED, false));
            }
        }
        Ok(())
    }
}
