//! Lets go of the memory that a relation no longer needs.

use super::Relation;
use crate::{Marks, Value};

impl Relation {
    /// Marks the terms that it holds. Free rows are blanked first, as one may still be read.
    pub(crate) fn mark(&mut self, marks: &mut Marks) {
        let (arity, blank) = (self.arity, Value::from_row(0));
        self.free.iter().for_each(|&row| self.cells[row as usize * (arity + 1)..][..arity].fill(blank));
        self.cells.chunks_exact(arity + 1).for_each(|row| marks.values(&row[..arity]));
        let places = self.indexes.iter().flat_map(|index| &index.places);
        places.flat_map(|place| &place.path).for_each(|step| marks.values(&[step.name]));
    }

    /// Gives back the room of the rows that a rollback has cut off.
    pub(super) fn shrink(&mut self) {
        let extent = self.extent();
        self.cells.shrink_to_fit();
        self.flags.shrink_to_fit();
        self.free.shrink_to_fit();
        self.buried.shrink_to_fit();
        self.origins.truncate(extent);
        self.primary.shrink();
        self.indexes.iter_mut().for_each(|index| index.shrink(extent));
    }
}
