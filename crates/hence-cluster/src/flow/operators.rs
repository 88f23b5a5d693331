//! The operators that every dataflow is made of. Each is compiled once: there is one type of row and
//! one of time, and the logic is boxed.

use differential_dataflow::batcher::merge::MergeBatcher;
use differential_dataflow::batcher::merge::vec::VecMerger;
use differential_dataflow::operators::arrange::Arranged;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::join::join_traces;
use differential_dataflow::trace::implementations::ContainerChunker;
use differential_dataflow::{AsCollection, VecCollection};
use timely::container::{CapacityContainerBuilder, PushInto};
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;
use timely::order::Product;

use super::Gauge;
use super::storage::{Builder, Spine, Trace};
use crate::row::{Bytes, Row};

/// The transaction, and the round.
pub(super) type Time = Product<u32, u32>;
/// A key and a value. The rows of a relation are keys.
pub(super) type Pair = (Row, Row);
pub(super) type Updates = Vec<(Pair, Time, i64)>;
pub(super) type Rows<'scope> = VecCollection<'scope, Time, Pair, i64>;
/// Rows sorted by key, each at the worker that owns its key.
pub(super) type Index<'scope> = Arranged<'scope, Trace>;

type Batcher = MergeBatcher<ContainerChunker<Updates>, VecMerger<Pair, Time, i64>, Builder>;
/// From a key and a value of each side.
pub(super) type Combine = Box<dyn FnMut([&[u8]; 3]) -> Option<Pair>>;
/// From a key's values and their counts.
pub(super) type Reduce = Box<dyn FnMut(&[(Bytes, i64)]) -> Option<Row>>;

/// The logic may change the rows and counts of a batch, but not its times.
pub(super) fn map(rows: Rows<'_>, mut logic: Box<dyn FnMut(&mut Updates)>) -> Rows<'_> {
    let mapped = rows.inner.unary(Pipeline, "Map", move |_, _| {
        move |input, output| {
            input.for_each(|time, updates| {
                logic(updates);
                output.session(&time).give_container(updates);
            });
        }
    });
    mapped.as_collection()
}

pub(super) fn arrange<'scope>(rows: Rows<'scope>, gauge: &Gauge) -> Index<'scope> {
    let (shape, logger) = (gauge.shape, gauge.logger());
    let to_owner = Exchange::new(move |update: &(Pair, Time, i64)| shape.owner(&update.0.0) as u64);
    arrange_core::<_, _, Batcher, Spine>(rows.inner, to_owner, "Arrange", |_, id| {
        Batcher::new(Some(logger), id)
    })
}

pub(super) fn join<'scope>(left: Index<'scope>, right: Index<'scope>, mut combine: Combine) -> Rows<'scope> {
    let joined = join_traces::<_, _, _, _, CapacityContainerBuilder<Updates>>(
        left,
        right,
        "Join",
        move |key, left, right, time, left_count, right_count, output| {
            if let Some(pair) = combine([key.0, left.0, right.0]) {
                output.push_into((pair, time, left_count * right_count));
            }
        },
    );
    joined.as_collection()
}

/// At most one value for each key.
pub(super) fn reduce(index: Index<'_>, mut logic: Reduce) -> Index<'_> {
    index.reduce_abelian::<_, Builder, Spine, _, _>(
        "Reduce",
        move |_, values, output| output.extend(logic(values).map(|value| (value, 1))),
        |updates, key, changes| {
            updates.clear();
            updates
                .extend(changes.drain(..).map(|(value, time, diff)| ((Row::new(key.0), value), time, diff)));
        },
    )
}

/// Each key once, with an empty value.
pub(super) fn distinct<'scope>(rows: Rows<'scope>, gauge: &Gauge) -> Index<'scope> {
    reduce(arrange(rows, gauge), Box::new(|_| Some(Row::EMPTY)))
}

pub(super) fn rows_of(index: Index<'_>) -> Rows<'_> {
    index.as_collection(|key, value| (Row::new(key.0), Row::new(value.0)))
}
