//! One round of semi-naive evaluation.

use hence_eval::{Exceeded, Start, Support, View};
use hence_store::{Cursor, DEAD, Fact, Flags, Rank, RelationId, Rows, Value};
use smallvec::SmallVec;

use crate::components::Order;
use crate::defaults::Candidate;
use crate::producer::{Kind, Trigger};
use crate::retract::Retracted;
use crate::work::Work;
use crate::{Halt, ProducerId, Tms};

/// Hidden rows are no facts, but a runaway among them must stop too: at this many for each fact allowed.
const HIDDEN_ROWS_PER_FACT: u64 = 2;
const HIDDEN_ROWS_ANYWAY: u64 = 1_000_000;

/// About how many rows one thread visits before it takes more work.
const ROWS_IN_A_CHUNK: usize = 1 << 12;

impl Tms {
    /// Draws what follows directly from the rows that came or went, with one new rank for all of it.
    pub(crate) fn grow(
        &mut self,
        component: Order,
        work: &mut Work,
        retracted: Retracted,
    ) -> Result<(), Halt> {
        let (rank, has_outside_cause) = (self.tick()?, !work.unrun.is_empty() || !work.inbox.is_empty());
        if work.fresh.is_empty() {
            self.next_slice(component, work);
        }
        let delta = std::mem::take(&mut work.fresh);
        // A match of several fresh rows is found from the first of them only.
        let semi_naive = View { earlier: work.fresh_rank.replace(rank).unwrap_or(rank), ..View::below(rank) };
        if !work.unrun.is_empty() {
            let live = |(relation, rows): &(RelationId, Rows)| {
                rows.iter().filter(|&row| self.store[*relation].is_live(row)).count()
            };
            let all_fresh = delta.0.iter().map(live).sum::<usize>() == self.live_rows(component);
            std::mem::take(&mut work.unrun)
                .into_iter()
                .try_for_each(|id| self.run_whole(id, all_fresh, rank, work))?;
        }
        retracted
            .doubted
            .0
            .iter()
            .try_for_each(|(relation, rows)| self.rederive(*relation, rows, rank, work))?;
        for message in std::mem::take(&mut work.inbox).into_iter().chain(retracted.unblocking) {
            let start = Start::At(message.trigger.input as usize);
            self.gain(message.trigger.producer, start, &message.rows, View::below(rank), work)?;
        }
        delta
            .0
            .iter()
            .try_for_each(|(relation, rows)| self.follow_fresh(*relation, rows, semi_naive, work))?;
        if has_outside_cause {
            self.shelve(component, work);
        }
        Ok(())
    }

    fn follow_fresh(
        &mut self,
        relation: RelationId,
        rows: &Rows,
        view: View,
        work: &mut Work,
    ) -> Result<(), Halt> {
        for (trigger, rows) in self.inner_triggers(relation, rows) {
            match self.producers.get(trigger.producer) {
                Some(reader) if matches!(reader.kind, Kind::Aggregate(_)) => {
                    self.touch_groups(trigger, &rows, work)
                }
                Some(reader) if !reader.is_positive(trigger.input) => {
                    self.lose(trigger, &rows, DEAD, work)?
                }
                _ => self.gain(trigger.producer, Start::At(trigger.input as usize), &rows, view, work)?,
            }
        }
        Ok(())
    }

    /// The triggers within a relation's own component that these rows concern.
    pub(crate) fn inner_triggers(&self, relation: RelationId, rows: &Rows) -> SmallVec<[(Trigger, Rows); 2]> {
        let node = self.node(relation);
        let is_inside = |trigger: Trigger| {
            self.producers
                .get(trigger.producer)
                .is_some_and(|reader| self.node(reader.head).component == node.component)
        };
        let mut routed = node.readers.route(&self.store[relation], rows, &self.store.terms, |trigger| {
            node.readers.has_keyed() || is_inside(trigger)
        });
        if node.readers.has_keyed() {
            self.producers.warm(
                routed
                    .iter()
                    .take(64)
                    .map(|(trigger, _)| (trigger.producer, Some(Start::At(trigger.input as usize)))),
            );
            routed.retain(|(trigger, _)| is_inside(*trigger));
        }
        routed
    }

    /// Runs a producer over all rows. With `all_fresh`, the rounds will find every recursive match anyway.
    fn run_whole(
        &mut self,
        id: ProducerId,
        all_fresh: bool,
        rank: Rank,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let Some(producer) = self.producers.get_mut(id) else { return Ok(()) };
        producer.is_new = false;
        if matches!(&producer.kind, Kind::Rule(rule) if all_fresh && rule.needs_own_component()) {
            return Ok(());
        }
        let (start, rows) = self.whole(id, View::below(rank));
        let rows = match self.producers.get_mut(id).map(|producer| &mut producer.kind) {
            Some(Kind::Rule(rule)) => {
                rule.gathered(start, &rows, &mut self.store, &self.meter).unwrap_or(rows)
            }
            _ => rows,
        };
        self.gain(id, start, &rows, View::below(rank), work)
    }

    /// A start, and rows, from which a producer finds all its matches.
    pub(crate) fn whole(&mut self, id: ProducerId, view: View) -> (Start, Rows) {
        match self.producers.get(id).map(|producer| &producer.kind) {
            Some(Kind::Rule(rule)) => rule.whole(&mut self.store, view),
            Some(Kind::Links(links)) => (Start::At(0), links.sources(&self.store)),
            _ => (Start::Nowhere, Rows::default()),
        }
    }

    /// Runs a producer from these rows, and hands its heads to `take`, a batch at a time.
    pub(crate) fn each_batch(
        &mut self,
        id: ProducerId,
        (start, rows): (Start, &Rows),
        view: View,
        mut take: impl FnMut(&mut Tms, RelationId, &[Value]) -> Result<(), Exceeded>,
    ) -> Result<(), Halt> {
        let mut rows = rows.iter();
        while !rows.is_done() {
            self.batch(id, (start, &mut rows), view, &mut take)
                .map_err(|limit| Halt::Limit(limit, Some(id)))?;
        }
        Ok(())
    }

    fn batch(
        &mut self,
        id: ProducerId,
        (start, rows): (Start, &mut Cursor),
        view: View,
        take: impl FnOnce(&mut Tms, RelationId, &[Value]) -> Result<(), Exceeded>,
    ) -> Result<(), Exceeded> {
        let mut heads = std::mem::take(&mut self.spare_heads);
        match self.producers.get_mut(id).map(|producer| &mut producer.kind) {
            Some(Kind::Rule(rule)) => {
                let found = rule.heads((start, rows), view, &mut self.store, &mut self.meter, &mut heads);
                self.doubtful.extend((!rule.doubts.is_empty()).then_some(id));
                found?;
            }
            Some(Kind::Links(links)) => links.heads(rows, view, &self.store, &mut self.meter, &mut heads)?,
            Some(Kind::Aggregate(_)) | None => rows.for_each(drop),
        }
        if let Some(head) = self.producers.get(id).filter(|_| !heads.is_empty()).map(|producer| producer.head)
        {
            take(self, head, &heads)?;
        }
        heads.clear();
        heads.shrink_to(1 << 16);
        self.spare_heads = heads;
        Ok(())
    }

    /// Derives, with the rank `view.later`, what a producer finds from these rows. The first batch
    /// shows how much work there is, and so whether to call on other threads.
    fn gain(
        &mut self,
        id: ProducerId,
        start: Start,
        rows: &Rows,
        view: View,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let (mut cursor, mut chunk) = (rows.iter(), None);
        while !cursor.is_done() {
            let shared =
                chunk.and_then(|chunk| self.gain_in_parallel(id, (start, &mut cursor, chunk), view, work));
            let (was_first, before) = (cursor.is_fresh(), self.meter.rows_visited);
            let conclude =
                |tms: &mut Tms, head, heads: &[Value]| tms.conclude(id, head, heads, view.later, work);
            shared
                .unwrap_or_else(|| self.batch(id, (start, &mut cursor), view, conclude))
                .map_err(|limit| Halt::Limit(limit, Some(id)))?;
            if was_first && !cursor.is_done() {
                let left = cursor.remaining();
                let per_chunk = ((rows.len() - left) as u64 * self.meter.threshold(ROWS_IN_A_CHUNK) as u64
                    / (self.meter.rows_visited - before).max(1))
                .max(1) as usize;
                chunk = (left >= self.meter.threshold(4) * per_chunk).then_some(per_chunk);
            }
        }
        Ok(())
    }

    fn gain_in_parallel(
        &mut self,
        id: ProducerId,
        from: (Start, &mut Cursor, usize),
        view: View,
        work: &mut Work,
    ) -> Option<Result<(), Exceeded>> {
        let producer =
            self.producers.get_mut(id).filter(|producer| !producer.is_default && !producer.is_lasting())?;
        let (head, Kind::Rule(rule)) = (producer.head, &mut producer.kind) else { return None };
        let made = rule.derive_in_parallel(from, view, &self.threads, &mut self.store, &mut self.meter)?;
        self.doubtful.extend((!rule.doubts.is_empty()).then_some(id));
        work.touch(head);
        Some(made.map(|made| work.fresh.of(head).append(&made)).and_then(|()| self.check_size(head)))
    }

    fn conclude(
        &mut self,
        id: ProducerId,
        head: RelationId,
        heads: &[Value],
        rank: Rank,
        work: &mut Work,
    ) -> Result<(), Exceeded> {
        let Some(producer) = self.producers.get(id) else { return Ok(()) };
        let (precedence, is_lasting) = (producer.precedence, producer.is_lasting());
        if producer.is_default {
            let arity = self.store[head].arity();
            for values in heads.chunks_exact(arity.max(1)) {
                self.meter.count_stored()?;
                let row = self.store.edit(head, |rows, terms| rows.reserve(&values[..arity], terms));
                self.offer(Candidate { precedence, fact: Fact { relation: head, row } }, work);
            }
        } else {
            work.touch(head);
            let (alarm, mut made) = (&self.meter.alarm, Rows::default());
            self.store.edit(head, |rows, terms| {
                alarm.in_parts(heads, rows.arity(), |part| made.append(&rows.derive(part, rank, terms)))
            })?;
            if is_lasting {
                self.store.edit(head, |rows, _| {
                    made.iter().for_each(|row| rows.set_flags(row, Flags::GIVEN, true))
                });
            }
            work.fresh.of(head).append(&made);
        }
        self.check_size(head)
    }

    /// Checks the limit on facts, after a relation has grown.
    #[inline]
    pub fn check_size(&self, grown: RelationId) -> Result<(), Exceeded> {
        self.meter.alarm.signals.facts.store(self.store.facts() as u64, std::sync::atomic::Ordering::Relaxed);
        let max_facts = self.meter.limits.max_facts;
        let max_hidden = max_facts.saturating_mul(HIDDEN_ROWS_PER_FACT).saturating_add(HIDDEN_ROWS_ANYWAY);
        // Rows that only ever waited, or came and went, count for no fact but take room all the same.
        let unseen = self.store.hidden_rows().max(self.store[grown].allocated());
        if self.store.facts() as u64 > max_facts || unseen as u64 > max_hidden {
            Err(Exceeded::Facts)
        } else {
            Ok(())
        }
    }

    /// Brings dead rows back, with a new rank, if they can still be derived.
    fn rederive(
        &mut self,
        relation: RelationId,
        rows: &Rows,
        rank: Rank,
        work: &mut Work,
    ) -> Result<(), Halt> {
        for (id, rows) in
            self.node(relation).writers.route(&self.store[relation], rows, &self.store.terms, |_| true)
        {
            let is_sought = |&row: &u32| {
                !self.store[relation].is_live(row) && !self.store[relation].flags(row).has(Flags::BLOCKED)
            };
            let mut sought: Vec<_> = rows.iter().filter(is_sought).map(|row| (row, Support::None)).collect();
            self.support_from(id, &mut sought, rank)?;
            let found =
                sought.into_iter().filter(|(_, support)| *support == Support::Found).map(|(row, _)| row);
            match self.producers.get(id) {
                Some(writer) if writer.is_default => {
                    found.for_each(|row| {
                        self.offer(
                            Candidate { precedence: writer.precedence, fact: Fact { relation, row } },
                            work,
                        )
                    });
                }
                _ => {
                    let found: Rows = found.collect();
                    self.store.edit(relation, |rows, terms| {
                        found.iter().for_each(|row| rows.set_rank(row, rank, terms))
                    });
                    work.fresh.of(relation).append(&found);
                }
            }
        }
        Ok(())
    }
}
