//! Stores runs of ground facts without making a term of each.

use hence_compile::{Form, Predicate, Table, form};
use hence_store::{RelationId, Value};

use crate::Result;
use crate::engine::Engine;

/// Rows are stored this many at a time.
const ROWS: usize = 512;

/// Rows of one relation that are yet to be stored.
pub(in crate::engine) struct Batch {
    relation: RelationId,
    source: u32,
    /// Whoever adds a row's values here then calls [`Engine::end_row`].
    pub values: Vec<Value>,
    lines: Vec<u32>,
}

/// Whether a term of this predicate is just a fact, and no rule or connective.
pub(in crate::engine) fn can_be_fact(predicate: &Predicate) -> bool {
    let skeleton = predicate.skeleton();
    matches!(form(&skeleton), Ok((None, Form::Fact(fact))) if *fact == skeleton)
        && !matches!((&*predicate.name, predicate.arity), ("/" | "cf", 2))
}

impl Engine {
    /// A batch for facts from this source; `None` if adding one takes more than storing a row.
    pub(in crate::engine) fn batch(&mut self, predicate: &Predicate, source: u32) -> Option<Batch> {
        let is_ordinary = predicate.arity > 0
            && can_be_fact(predicate)
            && !predicate.name.ends_with("TmsMode")
            && self
                .program
                .definition(predicate)
                .is_none_or(|known| known.procedure.is_none() && known.foreign.is_none());
        is_ordinary.then(|| {
            self.define(predicate, Table::Facts);
            Batch {
                relation: self.relation(predicate, Table::Facts),
                source,
                values: Vec::new(),
                lines: Vec::new(),
            }
        })
    }

    #[inline]
    pub(in crate::engine) fn end_row(&mut self, batch: &mut Batch, line: u32) -> Result<()> {
        batch.lines.push(line);
        if batch.lines.len() == ROWS { self.store_batch(batch) } else { Ok(()) }
    }

    pub(in crate::engine) fn store_batch(&mut self, batch: &mut Batch) -> Result<()> {
        let stored = self.state_rows(batch.relation, &batch.values, batch.source, &batch.lines);
        batch.values.clear();
        batch.lines.clear();
        stored.and_then(|()| self.tms.meter.alarm.check().map_err(|limit| self.over_limit(limit)))
    }
}
