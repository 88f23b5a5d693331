//! One round of semi-naive evaluation.

use hence_eval::{Exceeded, Start, Support, View};
use hence_store::{DEAD, Fact, Flags, Rank, RelationId, Rows, Value};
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

/// Fresh rows go through all their triggers this many at a time. Neighbouring rows mostly touch the
/// same data, which is then still in the cache.
const SLICE: usize = 1 << 10;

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
        for (relation, rows) in &delta.0 {
            if rows.len() <= SLICE || self.node(*relation).readers.general().len() < 2 {
                self.follow_fresh(*relation, rows, semi_naive, work)?;
                continue;
            }
            let mut rows = rows.iter();
            while !rows.is_done() {
                self.follow_fresh(*relation, &rows.take_rows(SLICE), semi_naive, work)?;
            }
        }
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
        node.readers.route(&self.store[relation], rows, &self.store.terms, is_inside)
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
        let rows =
            self.prepared(id).and_then(|(rule, store)| rule.gathered(start, &rows, store)).unwrap_or(rows);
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
        let (mut rows, mut heads) = (rows.iter(), std::mem::take(&mut self.spare_heads));
        while !rows.is_done() {
            let Some(producer) = self.producers.get_mut(id) else { break };
            let head = producer.head;
            heads.clear();
            let found = match &mut producer.kind {
                Kind::Rule(rule) => {
                    let found =
                        rule.heads((start, &mut rows), view, &mut self.store, &mut self.meter, &mut heads);
                    self.doubtful.extend((!rule.doubts.is_empty()).then_some(id));
                    found
                }
                Kind::Links(links) => links.heads(&mut rows, view, &self.store, &mut self.meter, &mut heads),
                Kind::Aggregate(_) => break,
            };
            found
                .and_then(|()| if heads.is_empty() { Ok(()) } else { take(self, head, &heads) })
                .map_err(|limit| Halt::Limit(limit, Some(id)))?;
        }
        heads.shrink_to(1 << 16);
        self.spare_heads = heads;
        Ok(())
    }

    /// Derives, with the rank `view.later`, what a producer finds from these rows.
    fn gain(
        &mut self,
        id: ProducerId,
        start: Start,
        rows: &Rows,
        view: View,
        work: &mut Work,
    ) -> Result<(), Halt> {
        self.each_batch(id, (start, rows), view, |tms, head, heads| {
            tms.conclude(id, head, heads, view.later, work)
        })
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
                let row = self.store.edit(head, |rows, terms| rows.reserve(&values[..arity], terms));
                self.offer(Candidate { precedence, fact: Fact { relation: head, row } }, work);
            }
        } else {
            work.touch(head);
            let made = self.store.edit(head, |rows, terms| rows.derive(heads, rank, terms));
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
    pub fn check_size(&self, grown: RelationId) -> Result<(), Exceeded> {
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
