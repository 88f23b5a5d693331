//! One worker's part of the dataflow.
//!
//! Each level of the plan is a loop. In every round of it a hidden relation is computed from that same
//! round, and a predicate of the recursion from the round before. So each round applies the rules
//! exactly as written, and the round in which a fact first holds is above those of its premises.

mod body;
mod gauge;
mod operators;
mod order;
mod producers;
mod program;
mod storage;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::trace::TraceReader;
use differential_dataflow::{AsCollection, VecCollection};
use hence_store::Map;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::{InputHandle, ProbeHandle, Scope};
use timely::order::Product;
use timely::progress::frontier::AntichainRef;
use timely::worker::Worker;

use self::body::Level;
pub(crate) use self::gauge::{Gauge, Halt};
use self::operators::{Pair, Time, map, rows_of};
pub(crate) use self::storage::{Trace, each_row};
use crate::plan::Plan;
use crate::row::Row;

type Input = InputHandle<u32, CapacityContainerBuilder<Vec<(Pair, u32, i64)>>>;
/// Rows between the levels.
type Settled<'scope> = VecCollection<'scope, u32, Pair, i64>;

/// What the derived relations have done.
#[derive(Default)]
pub(crate) struct Tally {
    /// The rows of each.
    pub counts: Map<usize, i64>,
    /// The changes to facts, if they are wanted. Some may cancel.
    pub changes: Option<Vec<((usize, Row), i64)>>,
}

pub(crate) struct Flow {
    /// Its number in the worker.
    pub index: usize,
    inputs: Map<usize, Input>,
    /// Holds the one match of an empty conjunction.
    unit: Input,
    probe: ProbeHandle<u32>,
    /// The rows of each derived relation.
    pub traces: Map<usize, Trace>,
    pub tally: Rc<RefCell<Tally>>,
    pub gauge: Rc<Gauge>,
}

impl Flow {
    pub fn new(worker: &mut Worker, plan: &Arc<Plan>, gauge: Gauge) -> Flow {
        let mut flow = Flow {
            index: worker.next_dataflow_index(),
            inputs: Map::default(),
            unit: Input::new(),
            probe: ProbeHandle::new(),
            traces: Map::default(),
            tally: Rc::default(),
            gauge: Rc::new(gauge),
        };
        worker.dataflow(|scope| flow.build(scope, plan));
        if worker.index() == 0 {
            flow.unit.send(((Row::EMPTY, Row::EMPTY), 0, 1));
        }
        flow
    }

    fn build<'scope>(&mut self, scope: Scope<'scope, u32>, plan: &Arc<Plan>) {
        let unit = self.unit.to_stream(scope).as_collection();
        let (mut settled, mut faults) = (Map::<usize, Settled>::default(), Vec::new());
        for (number, relation) in plan.relations.iter().enumerate() {
            if relation.is_visible || (relation.is_read && !plan.is_derived(number)) {
                let input = self.inputs.entry(number).or_default();
                settled.insert(number, input.to_stream(scope).as_collection());
            }
        }
        let last = vec![plan.faults];
        for members in plan.levels.iter().chain([&last]) {
            scope.iterative(|inner: Scope<Time>| {
                let mut level = Level::new(inner, plan, &self.gauge, &unit, &settled);
                let mut variables = Map::default();
                for &number in members {
                    if plan.relations[number].is_recursive && plan.relations[number].is_visible {
                        let (variable, rows) = Variable::new(inner, Product::new(0, 1));
                        level.define(number, rows);
                        variables.insert(number, variable);
                    }
                }
                let mut results = Vec::new();
                for &number in members {
                    let given = if number == plan.faults {
                        &faults[..]
                    } else {
                        settled.get(&number).map_or(&[][..], std::slice::from_ref)
                    };
                    let set = level.relation(number, given);
                    let rows = rows_of(set.clone());
                    match variables.remove(&number) {
                        Some(variable) => variable.set(rows.clone()),
                        None => level.define(number, rows.clone()),
                    }
                    self.traces.insert(number, set.trace);
                    results.push((
                        number,
                        self.counted(number, plan, rows).leave(scope).probe_with(&self.probe),
                    ));
                }
                faults.extend(level.faults().into_iter().map(|rows| rows.leave(scope)));
                settled.extend(results);
            });
        }
    }

    fn counted<'scope>(
        &self,
        relation: usize,
        plan: &Plan,
        rows: operators::Rows<'scope>,
    ) -> operators::Rows<'scope> {
        let (tally, is_visible) = (self.tally.clone(), plan.relations[relation].is_visible);
        let count = move |updates: &mut operators::Updates| {
            let tally = &mut *tally.borrow_mut();
            *tally.counts.entry(relation).or_default() += updates.iter().map(|update| update.2).sum::<i64>();
            if let Some(changes) = tally.changes.as_mut().filter(|_| is_visible) {
                changes.extend(updates.iter().map(|((row, _), _, diff)| ((relation, row.clone()), *diff)));
            }
        };
        map(rows, Box::new(count))
    }

    /// Whether the rules read or add to this relation.
    pub fn takes(&self, relation: usize) -> bool {
        self.inputs.contains_key(&relation)
    }

    pub fn give(&mut self, relation: usize, row: Row, diff: i64) {
        if let Some(input) = self.inputs.get_mut(&relation) {
            input.send(((row, Row::EMPTY), *input.time(), diff));
        }
    }

    /// Lets the rules loose on what has been given.
    pub fn start(&mut self) {
        let next = self.unit.time() + 1;
        self.inputs.values_mut().chain([&mut self.unit]).for_each(|input| input.advance_to(next));
        // Of the past only the rounds are kept apart.
        let since = [Product::new(next - 1, 0)];
        for trace in self.traces.values_mut() {
            trace.set_logical_compaction(AntichainRef::new(&since));
            trace.set_physical_compaction(AntichainRef::new(&[]));
        }
    }

    pub fn has_settled(&self) -> bool {
        !self.probe.less_than(self.unit.time())
    }
}
