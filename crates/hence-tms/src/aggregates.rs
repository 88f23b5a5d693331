//! Aggregates, also within a recursion.
//!
//! Any change to a group withdraws its result at once. The new result waits until the component is
//! otherwise still, and so ranks above every member. A result row is marked while it is current.

use std::collections::VecDeque;

use hence_compile::Aggregate;
use hence_prolog::arith::ArithError;
use hence_store::{Fact, Flags, Map, Place, Rank, RelationId, Row, Rows, Set, Store, Value, key_of};
use hence_syntax::Term;

use crate::accumulator::Accumulator;
use crate::components::Order;
use crate::producer::{Kind, Trigger};
use crate::transaction::Undo;
use crate::work::Work;
use crate::{Halt, ProducerId, Tms};

pub(crate) struct Aggregator {
    pub spec: Aggregate,
    /// For large groups, the running result over their marked members. It can be made again at any time.
    pub running: Map<Row, Accumulator>,
}

/// A group this small is summed afresh.
const SMALL: usize = 8;
const MEMBERS_INPUT: u32 = 1;

/// The live rows of a relation that begin with these values.
pub fn rows_with_prefix(relation: RelationId, prefix: &[Value], store: &mut Store) -> Vec<Row> {
    let index = store.index_on(relation, &(0..prefix.len()).map(Place::column).collect::<Vec<_>>());
    let rows = &store[relation];
    rows.bucket(index, key_of(prefix.iter().copied()))
        .iter()
        .copied()
        .filter(|&row| rows.values(row).starts_with(prefix))
        .collect()
}

impl Aggregator {
    pub fn new(spec: Aggregate) -> Aggregator {
        Aggregator { spec, running: Map::default() }
    }

    /// The group's row and its members, for a result.
    pub fn premises(&self, result: Row, store: &mut Store) -> Vec<Fact> {
        let Aggregate { groups, members, results, .. } = self.spec;
        let key = store[results].values(result)[..store[groups].arity()].to_vec();
        let mut rows = rows_with_prefix(members, &key, store);
        rows.sort_by(|&a, &b| store.terms.compare_rows(store[members].values(a), store[members].values(b)));
        let group = store[groups].find(&key).map(|row| Fact { relation: groups, row });
        group.into_iter().chain(rows.into_iter().map(|row| Fact { relation: members, row })).collect()
    }

    /// Brings a member's mark, and a running result, in line with whether it lives.
    fn account(spec: &Aggregate, accumulator: &mut Accumulator, member: Row, store: &mut Store) {
        let (members, terms) = (&store[spec.members], &store.terms);
        let is_live = members.is_live(member);
        if let Some(&value) = members.values(member).last() {
            accumulator.update(spec.reduction, terms.term(value), if is_live { 1 } else { -1 });
        }
        store.edit(spec.members, |rows, _| rows.set_flags(member, Flags::MARK, is_live));
    }

    /// The result of a live group, and how many members had to be read for it.
    fn reduce(
        &mut self,
        group: Row,
        key: &[Value],
        store: &mut Store,
    ) -> (Result<Option<Term>, ArithError>, usize) {
        if let Some(accumulator) = self.running.get(&group) {
            return (accumulator.result(self.spec.reduction), 0);
        }
        let (members, mut accumulator) =
            (rows_with_prefix(self.spec.members, key, store), Accumulator::default());
        members.iter().for_each(|&member| Aggregator::account(&self.spec, &mut accumulator, member, store));
        let result = accumulator.result(self.spec.reduction);
        if members.len() > SMALL {
            self.running.insert(group, accumulator);
        }
        (result, members.len())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub aggregate: ProducerId,
    pub row: Row,
}

/// The groups that await a result. In a recursion they get theirs one at a time, which shows whose
/// members rest on whose result; from then on each waits for those that it rests on.
#[derive(Default)]
pub(crate) struct Groups {
    queue: VecDeque<Group>,
    waiting: Set<Group>,
    rests_on: Map<Group, Vec<Group>>,
    /// The way down to the next group, each with the number of its supports already looked at.
    path: Vec<(Group, usize)>,
    on_path: Set<Group>,
    /// The group whose result is being followed up.
    pub cause: Option<Group>,
    /// The rank of the latest result.
    latest: Rank,
    /// A group that was there before the latest result at the time, and got a member after it.
    pub fed_back: Option<Group>,
    loops: Map<Group, u32>,
}

/// A loop that shows once may be left over from a passing state; one that keeps showing is real.
const LOOPS_TOLERATED: u32 = 2;

impl Groups {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn enqueue(&mut self, group: Group) -> bool {
        let is_new = self.waiting.insert(group);
        self.queue.extend(is_new.then_some(group));
        is_new
    }

    pub fn into_waiting(self) -> impl Iterator<Item = Group> {
        self.queue.into_iter().filter(move |group| self.waiting.contains(group))
    }

    /// Notes that a group, or a member of it, has come to hold.
    fn note_arrival(&mut self, group: Group, rank_of_group: Rank) {
        if rank_of_group < self.latest {
            self.fed_back = Some(group);
        }
        if let Some(cause) = self.cause {
            let supports = self.rests_on.entry(group).or_default();
            supports.extend((supports.last() != Some(&cause)).then_some(cause));
        }
    }

    /// The next group to reduce; as an error, one that keeps resting on itself.
    fn next(&mut self) -> Result<Option<Group>, Group> {
        loop {
            let Some((group, seen)) = self.path.last_mut() else {
                let Some(group) = self.queue.pop_front() else { return Ok(None) };
                self.descend(group);
                continue;
            };
            let (group, support) =
                (*group, self.rests_on.get(group).and_then(|supports| supports.get(*seen)).copied());
            *seen += 1;
            match support {
                Some(support) if self.on_path.contains(&support) => {
                    self.rests_on.remove(&group);
                    let loops = self.loops.entry(group).or_default();
                    *loops += 1;
                    if *loops > LOOPS_TOLERATED {
                        return Err(group);
                    }
                }
                Some(support) => self.descend(support),
                None => {
                    self.path.pop();
                    self.on_path.remove(&group);
                    self.waiting.remove(&group);
                    return Ok(Some(group));
                }
            }
        }
    }

    fn descend(&mut self, group: Group) {
        if self.waiting.contains(&group) {
            self.path.push((group, 0));
            self.on_path.insert(group);
        }
    }
}

impl Tms {
    /// Whether the relation holds the members of an aggregate.
    pub(crate) fn holds_members(&self, relation: RelationId) -> bool {
        let is_aggregate =
            |id| self.producers.get(id).is_some_and(|reader| matches!(reader.kind, Kind::Aggregate(_)));
        self.store[relation].is_hidden()
            && self
                .node(relation)
                .readers
                .general()
                .iter()
                .any(|trigger| trigger.input == MEMBERS_INPUT && is_aggregate(trigger.producer))
    }

    /// Withdraws the results of the groups that these rows, of groups or of members, belong to.
    pub(crate) fn touch_groups(&mut self, trigger: Trigger, rows: &Rows, work: &mut Work) {
        let Some(Kind::Aggregate(Aggregator { spec, running })) =
            self.producers.get_mut(trigger.producer).map(|p| &mut p.kind)
        else {
            return;
        };
        let (store, of_members) = (&mut self.store, trigger.input == MEMBERS_INPUT);
        let relation = if of_members { spec.members } else { spec.groups };
        self.meter.rows_visited += rows.len() as u64;
        for row in rows.iter() {
            let key = store[relation].values(row)[..store[spec.groups].arity()].to_vec();
            let Some(group_row) = store[spec.groups].find(&key) else { continue };
            let (group, is_live) =
                (Group { aggregate: trigger.producer, row: group_row }, store[relation].is_live(row));
            if work.groups.enqueue(group) {
                self.journal.extend(running.contains_key(&group_row).then_some(Undo::Reduced(group)));
                for result in rows_with_prefix(spec.results, &key, store) {
                    store.edit(spec.results, |rows, _| rows.set_flags(result, Flags::MARK, false));
                    work.suspects.push(Fact { relation: spec.results, row: result });
                }
            }
            if is_live {
                work.groups.note_arrival(group, store[spec.groups].rank(group_row));
            }
            if of_members && is_live != store[relation].flags(row).has(Flags::MARK) {
                match running.get_mut(&group_row) {
                    Some(accumulator) => Aggregator::account(spec, accumulator, row, store),
                    None => store.edit(relation, |rows, _| rows.set_flags(row, Flags::MARK, is_live)),
                }
            }
        }
    }

    /// Gives waiting groups their results: all of them, or in a recursion the next one.
    pub(crate) fn reduce_groups(&mut self, component: Order, work: &mut Work) -> Result<(), Halt> {
        let is_recursive = self.members(component).len() > 1;
        loop {
            let next = work.groups.next().map_err(|_| self.endless(component, work))?;
            let Some(group) = next else { return Ok(()) };
            self.reduce(group, work)?;
            if is_recursive {
                (work.groups.cause, work.groups.latest) = (Some(group), self.clock);
                return Ok(());
            }
        }
    }

    /// Why results keep being withdrawn: they feed their own groups, or else they defeat, through a
    /// negation, the very match that asks for them.
    pub(crate) fn endless(&self, component: Order, work: &Work) -> Halt {
        let Some(group) = work.groups.fed_back.filter(|group| self.may_feed_itself(group.aggregate)) else {
            let buried =
                |&relation: &RelationId| self.store[relation].buried().map(move |row| Fact { relation, row });
            return self.odd_loop(self.members(component).iter().flat_map(buried).collect());
        };
        let inputs = self.producers.get(group.aggregate).map(|producer| producer.inputs());
        let relation =
            inputs.and_then(|inputs| inputs.first().copied()).expect("a looping aggregate is there");
        Halt::AggregateLoop(group.aggregate, Fact { relation, row: group.row })
    }

    /// Whether the aggregate's results lead to its members other than by asking for groups.
    fn may_feed_itself(&self, aggregate: ProducerId) -> bool {
        let Some(Kind::Aggregate(Aggregator { spec, .. })) =
            self.producers.get(aggregate).map(|known| &known.kind)
        else {
            return false;
        };
        let (mut pending, mut seen) = (vec![spec.results], Set::from_iter([spec.groups]));
        while let Some(relation) = pending.pop() {
            pending
                .extend(self.node(relation).successors.keys().filter(|&&successor| seen.insert(successor)));
        }
        seen.contains(&spec.members)
    }

    fn reduce(&mut self, group: Group, work: &mut Work) -> Result<(), Halt> {
        let rank = self.tick()?;
        let id = group.aggregate;
        let Some(Kind::Aggregate(aggregator)) = self.producers.get_mut(id).map(|producer| &mut producer.kind)
        else {
            return Ok(());
        };
        let Aggregate { groups, results, .. } = aggregator.spec;
        if !self.store[groups].is_live(group.row) {
            aggregator.running.remove(&group.row);
            return Ok(());
        }
        let mut values = self.store[groups].values(group.row).to_vec();
        let fail = |error| Halt::Arithmetic(id, Term::atom("aggregate_all"), error);
        if values.iter().any(|value| value.is_open()) {
            return Err(fail(ArithError::Unbound));
        }
        let (result, visited) = aggregator.reduce(group.row, &values, &mut self.store);
        self.journal.extend((visited > SMALL).then_some(Undo::Reduced(group)));
        self.meter.visit(visited + 1).map_err(|limit| Halt::Limit(limit, Some(id)))?;
        let Some(result) = result.map_err(fail)? else { return Ok(()) };
        let result = self.store.terms.intern(&result.canonical());
        self.meter.limits.admit(result, &self.store.terms).map_err(|limit| Halt::Limit(limit, Some(id)))?;
        self.meter.count_bytes(self.store.terms.length(result) as usize);
        values.push(result);
        let row = self.store.edit(results, |rows, terms| {
            let (row, _) = rows.insert(&values, rank, terms);
            rows.set_flags(row, Flags::MARK, true);
            row
        });
        work.seed(results).push(row);
        Ok(())
    }
}
