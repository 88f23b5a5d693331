//! One worker's share of the facts: those that are given, and the dataflow that derives the rest.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;
use std::time::Instant;

use differential_dataflow::consolidation::consolidate;
use hence_store::Map;
use hence_syntax::Term;
use timely::worker::Worker;

use crate::encoding;
use crate::flow::{Flow, Gauge, each_row};
use crate::message::{Bounds, Edit, Found, Origin, Scan, Status};
use crate::pattern::{Pattern, Registers};
use crate::plan::Plan;
use crate::row::{Row, Shape, hash};

pub(crate) type Table = BTreeMap<Row, Origin>;

/// A new dataflow gets a turn after this many given facts, so that they do not pile up on the way in.
const FACTS_PER_TURN: usize = 1 << 14;

/// Finds a relation's rows by some of their columns. It lasts until the next change.
enum Finder {
    /// How many rows have been passed over for want of one.
    Wanted(usize),
    /// The rows, each after the hash of those columns, in order.
    Built(Vec<(u64, Row)>),
}

pub(crate) struct Share {
    plan: Arc<Plan>,
    shape: Shape,
    worker: usize,
    /// By relation.
    given: Vec<Table>,
    /// What the transaction has added and withdrawn, in order.
    log: Vec<(usize, Row, Origin, i64)>,
    /// How much of the log the dataflow has been given.
    fed: usize,
    flow: Option<Flow>,
    finders: Map<(usize, Vec<usize>), Finder>,
    rows_visited: u64,
}

fn hash_of_columns(row: &[u8], columns: &[usize]) -> u64 {
    let chosen = encoding::columns(row).enumerate().filter(|(at, _)| columns.contains(at));
    chosen.fold(0, |sum: u64, (_, column)| sum.rotate_left(7) ^ hash(column))
}

impl Share {
    pub fn new(plan: Arc<Plan>, shape: Shape, worker: usize, given: Vec<Table>) -> Share {
        let (log, finders) = Default::default();
        Share { plan, shape, worker, given, log, fed: 0, flow: None, finders, rows_visited: 0 }
    }

    fn set(&mut self, relation: usize, row: Row, origin: Origin, diff: i64) {
        if diff > 0 {
            self.given[relation].insert(row.clone(), origin);
        } else {
            self.given[relation].remove(&row);
        }
        self.log.push((relation, row, origin, diff));
        self.finders.clear();
    }

    /// Begins a transaction, and gives the positions of the edits that withdrew something here.
    pub fn edit(&mut self, edits: Vec<Edit>) -> Vec<usize> {
        (self.log, self.fed) = (Vec::new(), 0);
        let mut withdrew = Vec::new();
        for (at, edit) in edits.into_iter().enumerate() {
            let (relations, pattern) = match edit {
                Edit::Add(relation, row, origin) => {
                    self.given.resize_with(self.given.len().max(relation + 1), Table::new);
                    if self.shape.owner(&row) == self.worker && !self.given[relation].contains_key(&row) {
                        self.set(relation, row, origin, 1);
                    }
                    continue;
                }
                Edit::Rem(None) => (0..self.given.len(), Pattern::default()),
                Edit::Rem(Some((relation, pattern))) => {
                    (relation..self.given.len().min(relation + 1), Pattern::template(&pattern.terms()))
                }
            };
            let (before, mut registers) = (self.log.len(), Registers::default());
            for relation in relations {
                let gone: Vec<(Row, Origin)> = (self.given_from(relation, pattern.prefix()))
                    .take_while(|(row, _)| row.starts_with(pattern.prefix()))
                    .filter(|(row, _)| registers.matches_afresh(&pattern, row))
                    .map(|(row, origin)| (row.clone(), *origin))
                    .collect();
                gone.into_iter().for_each(|(row, origin)| self.set(relation, row, origin, -1));
            }
            withdrew.extend((self.log.len() > before).then_some(at));
        }
        withdrew
    }

    pub fn undo(&mut self) {
        for (relation, row, origin, diff) in self.log.clone().into_iter().rev() {
            self.set(relation, row, origin, -diff);
        }
    }

    pub fn abandon(&mut self, worker: &mut Worker) {
        if let Some(flow) = self.flow.take() {
            self.rows_visited += flow.gauge.rows_visited.get();
            worker.drop_dataflow(flow.index);
            drop(flow);
            hence::cluster::give_back_memory();
        }
    }

    /// Sets the rules going.
    pub fn start(&mut self, worker: &mut Worker, bounds: Bounds) {
        let is_new = self.flow.is_none();
        let flow = self.flow.get_or_insert_with(|| Flow::new(worker, &self.plan, Gauge::new(self.shape)));
        flow.gauge.deadline.set(bounds.time.and_then(|time| Instant::now().checked_add(time)));
        flow.gauge.room.set(bounds.room);
        flow.gauge.ceiling.replace(bounds.minds_memory.then(|| hence::cluster::ceiling(&self.plan.limits)));
        flow.tally.borrow_mut().changes = bounds.lists.then(Vec::new);
        if is_new {
            let tables = self.given.iter().enumerate().filter(|(relation, _)| flow.takes(*relation));
            let rows = Vec::from_iter(tables)
                .into_iter()
                .flat_map(|(relation, table)| table.keys().map(move |row| (relation, row)));
            for (count, (relation, row)) in (1_usize..).zip(rows) {
                flow.give(relation, row.clone(), 1);
                if count.is_multiple_of(FACTS_PER_TURN) {
                    worker.step();
                }
            }
        } else {
            self.log[self.fed..]
                .iter()
                .for_each(|(relation, row, _, diff)| flow.give(*relation, row.clone(), *diff));
        }
        self.fed = self.log.len();
        self.finders.clear();
        flow.start();
    }

    pub fn has_settled(&self) -> bool {
        self.flow.as_ref().is_none_or(Flow::has_settled)
    }

    pub fn has_halted(&self) -> bool {
        self.flow.as_ref().is_some_and(|flow| flow.gauge.halt.get().is_some())
    }

    fn count(&self, relation: usize) -> i64 {
        match &self.flow {
            Some(flow) if self.plan.is_derived(relation) => {
                flow.tally.borrow().counts.get(&relation).copied().unwrap_or(0)
            }
            _ => self.given.get(relation).map_or(0, |table| table.len() as i64),
        }
    }

    pub fn status(&self) -> Status {
        let relations = self.given.len().max(self.plan.relations.len());
        let gauge = self.flow.as_ref().map(|flow| &flow.gauge);
        Status {
            counts: (0..relations).map(|relation| self.count(relation)).collect(),
            rows_visited: self.rows_visited + gauge.map_or(0, |gauge| gauge.rows_visited.get()),
            halt: gauge.and_then(|gauge| gauge.halt.get()),
        }
    }

    /// The net change of the transaction, if it was asked for.
    pub fn take_changes(&mut self) -> Vec<((usize, Row), i64)> {
        let Some(mut changes) = self.flow.as_ref().and_then(|flow| flow.tally.borrow_mut().changes.take())
        else {
            return Vec::new();
        };
        let given = self.log.iter().filter(|entry| !self.plan.is_derived(entry.0));
        changes.extend(given.map(|(relation, row, _, diff)| ((*relation, row.clone()), *diff)));
        consolidate(&mut changes);
        changes
    }

    fn given_from<'a>(
        &'a self,
        relation: usize,
        start: &'a [u8],
    ) -> impl Iterator<Item = (&'a Row, &'a Origin)> {
        let from_start =
            move |table: &'a Table| table.range::<[u8], _>((Bound::Included(start), Bound::Unbounded));
        self.given.get(relation).into_iter().flat_map(from_start)
    }

    /// Visits a relation's rows and their ranks in order, from `start` on, until `visit` says false.
    fn each_row(&self, relation: usize, start: &[u8], visit: &mut dyn FnMut(&[u8], u32) -> bool) {
        match self.flow.as_ref().and_then(|flow| flow.traces.get(&relation)) {
            Some(trace) => each_row(trace, start, visit),
            None => _ = self.given_from(relation, start).all(|(row, _)| visit(row, 0)),
        }
    }

    pub fn scan(&mut self, Scan { relation, pattern, after, most }: Scan) -> Vec<Found> {
        let terms = pattern.terms();
        let name = (relation, Vec::from_iter((0..terms.len()).filter(|&column| terms[column].is_ground())));
        let is_prefix = terms.iter().skip_while(|term| term.is_ground()).all(|term| !Term::is_ground(term));
        let (key, pattern) = (hash_of_columns(&pattern, &name.1), Pattern::template(&terms));
        let (mut found, mut visited, mut registers) = (Vec::new(), 0, Registers::default());
        // True while more are wanted.
        let mut take = |row: &[u8], rank: u32| {
            visited += 1;
            if after.as_deref() != Some(row) && registers.matches_afresh(&pattern, row) {
                let origin = self.given.get(relation).and_then(|table| table.get(row)).copied();
                found.push(Found { row: Row::new(row), rank, origin });
            }
            found.len() < most
        };
        let start = after.as_deref().unwrap_or(pattern.prefix());
        if let Some(Finder::Built(rows)) = self.finders.get(&name) {
            let first = rows.partition_point(|(hash, row)| (*hash, &**row) < (key, start));
            let mut wants_more = true;
            for (_, row) in rows[first..].iter().take_while(|(hash, _)| *hash == key) {
                self.each_row(relation, row, &mut |row, rank| (wants_more = take(row, rank), false).1);
                if !wants_more {
                    break;
                }
            }
        } else {
            self.each_row(relation, start, &mut |row, rank| {
                row.starts_with(pattern.prefix()) && take(row, rank)
            });
        }
        self.rows_visited += visited as u64;
        if !is_prefix {
            self.note_waste(name, visited - found.len());
        }
        found
    }

    /// Builds a finder once scanning has cost about as much as that does.
    fn note_waste(&mut self, name: (usize, Vec<usize>), passed_over: usize) {
        const SCANS_PER_FINDER: usize = 4;
        let enough = SCANS_PER_FINDER * self.count(name.0) as usize;
        let Finder::Wanted(waste) = self.finders.entry(name.clone()).or_insert(Finder::Wanted(0)) else {
            return;
        };
        *waste += passed_over;
        if *waste > enough {
            let mut rows = Vec::new();
            self.each_row(name.0, &[], &mut |row, _| {
                rows.push((hash_of_columns(row, &name.1), Row::new(row)));
                true
            });
            rows.sort_unstable();
            self.finders.insert(name, Finder::Built(rows));
        }
    }
}
