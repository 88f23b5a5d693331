//! Reading ahead. A lookup branches on what it reads, so its cache misses come one after the other.
//! These loops read the same memory first, without branching on it, and the misses overlap.

use std::hint::black_box;

use super::Relation;
use crate::{Row, Value};

impl Relation {
    /// Reads ahead for looking up the rows in a batch, each of which takes `width` values.
    #[inline]
    pub fn warm_lookups(&self, batch: &[Value], width: usize) {
        black_box(
            batch
                .chunks_exact(width)
                .fold(0, |sum, values| sum ^ self.primary.first_candidate(&values[..self.arity])),
        );
    }

    /// Reads ahead the values and ranks of rows.
    #[inline]
    pub fn warm_rows(&self, rows: impl Iterator<Item = Row>) {
        black_box(rows.fold(0, |sum, row| sum ^ self.rank(row)));
    }

    /// Reads ahead the flags of rows.
    #[inline]
    pub fn warm_flags(&self, rows: impl Iterator<Item = Row>) {
        black_box(rows.fold(0, |sum, row| sum ^ self.flags(row).0));
    }
}
