//! How arranged rows are kept, and how they are read from outside the dataflow.

use std::rc::Rc;

use differential_dataflow::operators::arrange::TraceAgent;
use differential_dataflow::trace::cursor::cursor_list;
use differential_dataflow::trace::implementations::ord_neu::{OrdValBatch, OrdValBuilder};
use differential_dataflow::trace::implementations::{BatchContainer, OffsetList, spine_fueled};
use differential_dataflow::trace::{Cursor, TraceReader};
use timely::container::PushInto;

use super::operators::{Time, Updates};
use crate::row::{Bytes, Row};

type Layout = (Packed, Packed, Vec<Time>, Vec<i64>, OffsetList);
pub(super) type Builder = OrdValBuilder<Layout, Updates>;
pub(super) type Spine = spine_fueled::Spine<Rc<OrdValBatch<Layout>>>;
pub(crate) type Trace = TraceAgent<Spine>;

/// Rows end to end. A series of empty ones takes no room.
pub(crate) struct Packed {
    bytes: Vec<u8>,
    /// Where each row begins, and where the last ends.
    bounds: OffsetList,
}

impl Packed {
    fn with_room(rows: usize, bytes: usize) -> Packed {
        let mut bounds = OffsetList::with_capacity(rows);
        bounds.push(0);
        Packed { bytes: Vec::with_capacity(bytes), bounds }
    }
}

impl PushInto<Row> for Packed {
    fn push_into(&mut self, row: Row) {
        self.push_own(&row);
    }
}

impl BatchContainer for Packed {
    type Owned = Row;
    type ReadItem<'a> = Bytes<'a>;

    fn into_owned<'a>(row: Self::ReadItem<'a>) -> Row {
        Row::new(row.0)
    }

    #[inline]
    fn push_ref(&mut self, Bytes(row): Bytes) {
        self.bytes.extend_from_slice(row);
        self.bounds.push(self.bytes.len());
    }

    fn push_own(&mut self, row: &Row) {
        self.push_ref(Bytes(row));
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.bounds.clear();
        self.bounds.push(0);
    }

    fn with_capacity(rows: usize) -> Packed {
        Packed::with_room(rows, 0)
    }

    fn merge_capacity(left: &Packed, right: &Packed) -> Packed {
        Packed::with_room(
            left.bounds.smol.len() + right.bounds.smol.len(),
            left.bytes.len() + right.bytes.len(),
        )
    }

    fn reborrow<'b, 'a: 'b>(row: Self::ReadItem<'a>) -> Self::ReadItem<'b> {
        row
    }

    #[inline]
    fn index(&self, at: usize) -> Bytes<'_> {
        Bytes(&self.bytes[self.bounds.index(at)..self.bounds.index(at + 1)])
    }

    #[inline]
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }
}

/// Visits the rows of a settled relation in order, from `start` on, until `visit` says false. With
/// each comes its *rank*: the first round in which it holds.
pub(crate) fn each_row(trace: &Trace, start: &[u8], visit: &mut dyn FnMut(&[u8], u32) -> bool) {
    let mut batches = Vec::new();
    trace.map_spans(|span| batches.extend(span.inner.clone()));
    let ((mut cursor, batches), mut rounds) = (cursor_list(batches), Vec::new());
    cursor.seek_key(&batches, Bytes(start));
    while let Some(Bytes(row)) = cursor.get_key(&batches) {
        rounds.clear();
        cursor.map_times(&batches, |time, diff| rounds.push((time.inner, *diff)));
        differential_dataflow::consolidation::consolidate(&mut rounds);
        let holds = rounds.iter().map(|round| round.1).sum::<i64>() > 0;
        if holds && !visit(row, rounds[0].0) {
            return;
        }
        cursor.step_key(&batches);
    }
}
