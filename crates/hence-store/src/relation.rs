//! A set of rows, each with a rank.
//!
//! The life of a row: it is *allocated* (found by its values), and *live* while its rank is not
//! [`DEAD`]. Only live rows are in the indexes. One that dies is *buried* until the next sweep, so
//! that retraction can still join with it. A dead row is *released*, and its number used again, at
//! the sweep if this transaction made it, and otherwise at the commit.

mod bulk;
mod indexes;
mod memory;
mod undo;
mod warm;

use std::ops::BitOr;

pub use self::undo::*;
use crate::index::Index;
use crate::origins::Origins;
use crate::primary::{Primary, split};
use crate::{Origin, Place, Row, Rows, Terms, Value};

/// When a row was derived. It has a justification whose premises in its component all rank lower.
pub type Rank = u32;
/// The rank of a row that does not hold.
pub const DEAD: Rank = 0;

/// What is known of a row besides its rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// No flag.
    pub const NONE: Flags = Flags(0);
    /// The user supports it.
    pub const USER: Flags = Flags(1);
    /// It was asserted.
    pub const GIVEN: Flags = Flags(2);
    /// It needs no justification.
    pub const BASE: Flags = Flags(Flags::USER.0 | Flags::GIVEN.0);
    /// It is overruled: deriving it leaves it dead.
    pub const BLOCKED: Flags = Flags(4);
    /// Whatever keeps state about the relation has taken this row into account.
    pub const MARK: Flags = Flags(8);
    /// It was live at the last [`Relation::publish`].
    pub const PUBLISHED: Flags = Flags(16);
    const BURIED: Flags = Flags(32);
    /// The undo log has its state from before the transaction.
    const SAVED: Flags = Flags(64);
    /// It was free before the transaction.
    const REUSED: Flags = Flags(128);

    /// Whether any of these flags is set.
    #[inline]
    pub fn has(self, flags: Flags) -> bool {
        self.0 & flags.0 != 0
    }

    #[inline]
    fn set(&mut self, flags: Flags, on: bool) {
        self.0 = if on { self.0 | flags.0 } else { self.0 & !flags.0 };
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

/// A net change to a relation.
#[derive(Clone, Debug, Default)]
pub struct Delta {
    /// The rows that came to hold.
    pub added: Rows,
    /// The rows that ceased to hold.
    pub removed: Rows,
}

/// The rows of one predicate, or of one hidden stage of a rule.
#[derive(Default)]
pub struct Relation {
    arity: usize,
    hidden: bool,
    /// Each row's values and then its rank, so that one cache line has both.
    cells: Vec<Value>,
    flags: Vec<Flags>,
    origins: Origins,
    primary: Primary,
    indexes: Vec<Index>,
    estimates: Vec<indexes::Estimate>,
    /// Whether rows are expected to be removed, so that indexes should be ready for it.
    volatile: bool,
    /// Whether a row loses its time tag at the sweep that finds it dead.
    pub is_tagged: bool,
    free: Vec<Row>,
    live: usize,
    /// The allocated rows that hold a variable.
    open: usize,
    buried: Vec<Row>,
    /// The rows that lived or died since the last publication, perhaps repeated.
    changed: Rows,
    log: undo::Log,
}

impl Relation {
    pub(crate) fn new(arity: usize, hidden: bool) -> Relation {
        Relation { arity, hidden, ..Relation::default() }
    }

    /// The number of columns.
    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// Whether the rows are the engine's own rather than facts.
    #[inline]
    pub fn is_hidden(&self) -> bool {
        self.hidden
    }

    /// The number of live rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.live
    }

    /// Whether no row is live.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.live == 0
    }

    /// The number of rows, live or dead, that have not been released.
    pub fn allocated(&self) -> usize {
        self.flags.len() - self.free.len()
    }

    /// One more than the highest row number.
    pub fn extent(&self) -> Row {
        self.flags.len() as Row
    }

    /// Whether any row, live or dead, holds a variable.
    #[inline]
    pub fn has_open_rows(&self) -> bool {
        self.open > 0
    }

    /// The values of a row.
    #[inline]
    pub fn values(&self, row: Row) -> &[Value] {
        &self.cells[row as usize * (self.arity + 1)..][..self.arity]
    }

    /// Every row's values and then its rank, for loops that cannot afford more than an offset.
    #[inline]
    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    /// The rank of a row.
    #[inline]
    pub fn rank(&self, row: Row) -> Rank {
        self.cells[row as usize * (self.arity + 1) + self.arity].0
    }

    /// Whether a row holds.
    #[inline]
    pub fn is_live(&self, row: Row) -> bool {
        self.rank(row) != DEAD
    }

    /// The flags of a row.
    #[inline]
    pub fn flags(&self, row: Row) -> Flags {
        self.flags[row as usize]
    }

    /// Where and when a row was added.
    #[inline]
    pub fn origin(&self, row: Row) -> Origin {
        self.origins.get(row)
    }

    /// The live rows.
    pub fn rows(&self) -> Rows {
        let mut rows = Rows::default();
        if self.live == self.flags.len() {
            rows.push_run(0..self.extent());
        } else if self.live > 0 {
            (0..self.extent()).filter(|&row| self.is_live(row)).for_each(|row| rows.push(row));
        }
        rows
    }

    /// The rows that died, or were reserved, since the last sweep and are still dead.
    pub fn buried(&self) -> impl Iterator<Item = Row> + '_ {
        self.buried.iter().copied().filter(|&row| !self.is_live(row))
    }

    /// Whether any row died, or was reserved, since the last sweep.
    #[inline]
    pub fn has_buried(&self) -> bool {
        !self.buried.is_empty()
    }

    /// The allocated row with these values, live or dead.
    #[inline(always)]
    pub fn find(&self, values: &[Value]) -> Option<Row> {
        let (key, tag) = split(values);
        self.primary.group(key)?.find(tag, |row| values.len() <= 2 || self.values(row) == values)
    }

    /// Whether any allocated row, of two or more columns, has this first value.
    #[inline]
    pub fn has_group(&self, first: Value) -> bool {
        self.primary.group(first).is_some()
    }

    /// The live row with these values.
    pub fn find_live(&self, values: &[Value]) -> Option<Row> {
        self.find(values).filter(|&row| self.is_live(row))
    }

    #[inline]
    fn find_or_allocate(&mut self, values: &[Value]) -> Row {
        let ((key, tag), width) = (split(values), self.arity + 1);
        let (cells, vacant) = (&self.cells, self.free.last().copied().unwrap_or(self.extent()));
        let is_it = |row: Row| values.len() <= 2 || cells[row as usize * width..][..width - 1] == *values;
        let row = self.primary.group_mut(key).find_or_enter(tag, is_it, vacant);
        if row != vacant {
            return row;
        }
        if self.free.pop().is_some() {
            self.log.reuse(row, &mut self.flags[row as usize]);
            self.cells[row as usize * width..]
                .iter_mut()
                .zip(values)
                .for_each(|(cell, &value)| *cell = value);
        } else {
            self.cells.extend(values.iter().copied().chain([Value(DEAD)]));
            self.flags.push(Flags::NONE);
        }
        self.open += usize::from(values.iter().any(|value| value.is_open()));
        row
    }

    /// The row with these values. If there is none it is allocated, dead.
    pub fn reserve(&mut self, values: &[Value], terms: &Terms) -> Row {
        let row = self.find_or_allocate(values);
        if !self.is_live(row) {
            self.bury(row, terms);
        }
        row
    }

    /// Makes the row with these values live, blocked or not. Also says whether it was dead.
    #[inline]
    pub fn insert(&mut self, values: &[Value], rank: Rank, terms: &Terms) -> (Row, bool) {
        let row = self.find_or_allocate(values);
        let was_dead = !self.is_live(row);
        if was_dead {
            self.set_rank(row, rank, terms);
        }
        (row, was_dead)
    }

    /// Gives an allocated row a new rank, which may bring it to life or end it.
    #[inline]
    pub fn set_rank(&mut self, row: Row, rank: Rank, terms: &Terms) {
        let was_live = self.is_live(row);
        self.write_rank(row, rank);
        if was_live == (rank != DEAD) {
            return;
        }
        self.changed.push(row);
        if was_live {
            self.live -= 1;
            self.unlist(row, terms);
            self.bury(row, terms);
        } else {
            self.live += 1;
            if !self.indexes.is_empty() {
                self.list(&Rows::from_iter([row]), terms);
            }
        }
    }

    #[inline]
    fn write_rank(&mut self, row: Row, rank: Rank) {
        self.save(row);
        self.cells[row as usize * (self.arity + 1) + self.arity] = Value(rank);
    }

    fn bury(&mut self, row: Row, terms: &Terms) {
        if self.flags(row).has(Flags::BURIED) {
            return;
        }
        self.set_flags(row, Flags::BURIED, true);
        self.buried.push(row);
        let values = &self.cells[row as usize * (self.arity + 1)..][..self.arity];
        for index in &mut self.indexes {
            if let Some(key) = Place::key(&index.places, values, terms) {
                index.bury(row, key);
            }
        }
    }

    /// Sets or clears flags of a row.
    #[inline]
    pub fn set_flags(&mut self, row: Row, flags: Flags, on: bool) {
        self.save(row);
        self.flags[row as usize].set(flags, on);
    }

    /// Records where and when a row was added.
    #[inline]
    pub fn set_origin(&mut self, row: Row, origin: Origin) {
        self.save_origin(row);
        self.origins.set(row, origin);
    }

    /// The net change since the last publication.
    pub fn publish(&mut self) -> Delta {
        let mut delta = Delta::default();
        let is_live = |row: Row| self.cells[row as usize * (self.arity + 1) + self.arity].0 != DEAD;
        for run in self.changed.runs() {
            // The usual run is new rows, all of which live.
            let flags = &mut self.flags[run.start as usize..run.end as usize];
            if !flags.iter().any(|flags| flags.has(Flags::PUBLISHED | Flags::BURIED)) {
                flags.iter_mut().for_each(|flags| flags.set(Flags::PUBLISHED, true));
                delta.added.push_run(run.clone());
                continue;
            }
            for (row, flags) in
                run.clone().zip(flags).filter(|(row, flags)| is_live(*row) != flags.has(Flags::PUBLISHED))
            {
                flags.set(Flags::PUBLISHED, is_live(row));
                if is_live(row) { delta.added.push(row) } else { delta.removed.push(row) }
            }
        }
        self.changed = Rows::default();
        delta
    }

    /// Whether a row lived or died since the last publication.
    pub fn has_unpublished(&self) -> bool {
        !self.changed.is_empty()
    }
}
