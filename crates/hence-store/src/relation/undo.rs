//! A relation's part in a transaction. The log grows with the old rows that are touched, never with
//! new ones: those are simply the rows from the watermark on.

mod image;

pub use self::image::{Image, Slot};
use super::{DEAD, Delta, Flags, Rank, Relation};
use crate::index::Index;
use crate::{Origin, Row, Rows, Terms, Value};

#[derive(Default)]
pub(super) struct Log {
    /// The extent of the relation when the transaction began.
    watermark: Row,
    saved: Vec<(Row, Rank, Flags)>,
    /// Rows below the watermark that were free.
    reused: Vec<Row>,
    origins: Vec<(Row, Origin)>,
}

impl Log {
    #[inline]
    pub fn reuse(&mut self, row: Row, flags: &mut Flags) {
        if row < self.watermark && !flags.has(Flags::REUSED) {
            *flags = Flags::REUSED;
            self.reused.push(row);
        }
    }
}

impl Relation {
    #[inline]
    fn is_new(&self, row: Row) -> bool {
        row >= self.log.watermark || self.flags(row).has(Flags::REUSED)
    }

    fn new_rows(&self) -> impl Iterator<Item = Row> + '_ {
        self.log.reused.iter().copied().chain(self.log.watermark..self.extent())
    }

    #[inline]
    pub(super) fn save(&mut self, row: Row) {
        if row < self.log.watermark && !self.flags(row).has(Flags::SAVED | Flags::REUSED) {
            self.log.saved.push((row, self.rank(row), self.flags(row)));
            self.flags[row as usize].set(Flags::SAVED, true);
        }
    }

    pub(super) fn save_origin(&mut self, row: Row) {
        if !self.is_new(row) {
            self.save(row);
            self.log.origins.push((row, self.origin(row)));
        }
    }

    /// The net change of the open transaction.
    pub fn net_change(&self) -> Delta {
        let mut delta =
            Delta { added: self.new_rows().filter(|&row| self.is_live(row)).collect(), ..Delta::default() };
        for &(row, old_rank, _) in &self.log.saved {
            match (old_rank != DEAD, self.is_live(row)) {
                (false, true) => delta.added.push(row),
                (true, false) => delta.removed.push(row),
                _ => {}
            }
        }
        delta
    }

    fn is_waste(&self, row: Row) -> bool {
        !self.is_live(row) && !self.flags(row).has(Flags::BLOCKED)
    }

    fn release(&mut self, row: Row) {
        let values = &self.cells[row as usize * (self.arity + 1)..][..self.arity];
        self.open -= usize::from(values.iter().any(|value| value.is_open()));
        self.primary.remove(values, row);
        self.flags[row as usize].0 &= Flags::REUSED.0;
        self.origins.set(row, Origin::default());
        self.free.push(row);
    }

    pub(crate) fn sweep(&mut self) {
        self.indexes.iter_mut().for_each(Index::sweep);
        for at in 0..self.buried.len() {
            let row = self.buried[at];
            self.flags[row as usize].set(Flags::BURIED, false);
            if self.is_new(row) && self.is_waste(row) {
                self.release(row);
            } else if self.is_tagged && !self.is_live(row) {
                self.set_origin(row, Origin { age: 0, ..self.origin(row) });
            }
        }
        self.buried.clear();
        self.buried.shrink_to(64);
    }

    pub(crate) fn commit(&mut self) {
        self.sweep();
        let log = std::mem::take(&mut self.log);
        if self.live == 0 && log.saved.len() > 64 && (0..self.extent()).all(|row| self.is_waste(row)) {
            return self.clear();
        }
        // Backward, so that the free rows are used again in rising order and make runs.
        for (row, ..) in log.saved.into_iter().rev() {
            self.flags[row as usize].set(Flags::SAVED, false);
            if self.is_waste(row) {
                self.release(row);
            }
        }
        log.reused.into_iter().for_each(|row| self.flags[row as usize].set(Flags::REUSED, false));
        self.log.watermark = self.extent();
    }

    /// Releases every row at once. The indexes keep their numbers.
    fn clear(&mut self) {
        let indexes = self.indexes.drain(..).map(|index| Index::new(index.places)).collect();
        let cleared =
            Relation { indexes, is_tagged: self.is_tagged, ..Relation::new(self.arity, self.hidden) };
        let was_volatile = std::mem::replace(self, cleared).volatile;
        if was_volatile {
            self.expect_removals();
        }
    }

    pub(crate) fn rollback(&mut self, terms: &Terms) {
        let watermark = self.log.watermark;
        if watermark == 0 {
            return self.clear();
        }
        self.indexes.iter_mut().for_each(Index::sweep);
        for row in self.new_rows().collect::<Rows>().iter() {
            self.restore(row, DEAD, Flags::NONE, terms);
            if self.find(self.values(row)) == Some(row) {
                self.release(row);
            }
        }
        let log = std::mem::replace(&mut self.log, Log { watermark, ..Log::default() });
        log.saved.into_iter().for_each(|(row, rank, flags)| self.restore(row, rank, flags, terms));
        log.origins.into_iter().rev().for_each(|(row, origin)| self.origins.set(row, origin));
        let extent = self.extent();
        if extent > watermark {
            self.free.retain(|&row| row < watermark);
            self.flags.truncate(watermark as usize);
            self.cells.truncate(watermark as usize * (self.arity + 1));
        }
        self.buried.clear();
        self.changed = Rows::default();
        if extent > watermark + watermark / 8 + 4096 {
            self.shrink();
        }
    }

    fn restore(&mut self, row: Row, rank: Rank, flags: Flags, terms: &Terms) {
        match (self.is_live(row), rank != DEAD) {
            (true, false) => {
                self.unlist(row, terms);
                self.live -= 1;
            }
            (false, true) => {
                self.list(&Rows::from_iter([row]), terms);
                self.live += 1;
            }
            _ => {}
        }
        self.cells[row as usize * (self.arity + 1) + self.arity] = Value(rank);
        self.flags[row as usize] = flags;
    }

    /// Replaces each live row's rank, outside any transaction. `renumber` must keep their order.
    pub fn renumber(&mut self, renumber: impl Fn(Rank) -> Rank) {
        for cells in self.cells.chunks_exact_mut(self.arity + 1).filter(|cells| cells[self.arity].0 != DEAD) {
            cells[self.arity].0 = renumber(cells[self.arity].0);
        }
    }
}
