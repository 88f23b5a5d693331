//! The rows that a transaction touched, as they were before it, kept beyond its commit.
//!
//! Invariant: an image goes only into the state that its transaction left. Every row then gets its old
//! number back, so that whatever names rows by number is right again.

use std::ops::Range;

use crate::relation::{DEAD, Flags, Rank, Relation};
use crate::{Fact, Map, Origin, RelationId, Row, Rows, Set, Store, Terms, Value};

/// A row that was in use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot<'a> {
    /// Its values.
    pub values: &'a [Value],
    /// Its rank.
    pub rank: Rank,
    /// Its flags.
    pub flags: Flags,
    /// Its origin.
    pub origin: Origin,
}

/// One relation's share of an image.
struct Part {
    relation: RelationId,
    arity: usize,
    free: Range<usize>,
    used: Range<usize>,
    cells: usize,
    origins: Range<usize>,
}

/// Some rows of a store, in another state.
#[derive(Default)]
pub struct Image {
    parts: Vec<Part>,
    /// The rows that were free. A load's millions are one run.
    free: Vec<Range<Row>>,
    used: Vec<(Row, Rank, Flags)>,
    cells: Vec<Value>,
    /// For those of the used rows that had one, in the same order.
    origins: Vec<(Row, Origin)>,
}

impl Image {
    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        fn held<T>(list: &Vec<T>) -> usize {
            list.capacity() * size_of::<T>()
        }
        held(&self.parts) + held(&self.free) + held(&self.used) + held(&self.cells) + held(&self.origins)
    }

    /// The relations that it has rows of.
    pub fn relations(&self) -> impl Iterator<Item = RelationId> + '_ {
        self.parts.iter().map(|part| part.relation)
    }

    /// The rows, of the relations that are `wanted`, that were in use.
    pub fn used(&self, wanted: impl Fn(RelationId) -> bool) -> impl Iterator<Item = (Fact, Slot<'_>)> {
        self.parts.iter().filter(move |part| wanted(part.relation)).flat_map(|part| self.slots(part))
    }

    /// The rows, of the relations that are `wanted`, that were free.
    pub fn free(&self, wanted: impl Fn(RelationId) -> bool) -> impl Iterator<Item = Fact> {
        self.parts.iter().filter(move |part| wanted(part.relation)).flat_map(|part| {
            let rows = self.free[part.free.clone()].iter().cloned().flatten();
            rows.map(|row| Fact { relation: part.relation, row })
        })
    }

    /// Every value in it.
    pub fn values(&self) -> &[Value] {
        &self.cells
    }

    fn slots<'a>(&'a self, part: &'a Part) -> impl Iterator<Item = (Fact, Slot<'a>)> {
        let mut origins = self.origins[part.origins.clone()].iter().peekable();
        self.used[part.used.clone()].iter().enumerate().map(move |(at, &(row, rank, flags))| {
            let origin = origins.next_if(|origin| origin.0 == row).map(|origin| origin.1).unwrap_or_default();
            let values = &self.cells[part.cells + at * part.arity..][..part.arity];
            (Fact { relation: part.relation, row }, Slot { values, rank, flags, origin })
        })
    }

    fn push(&mut self, row: Row, slot: Option<Slot>) {
        let Some(part) = self.parts.last_mut() else { return };
        let Some(slot) = slot else {
            return match self.free[part.free.clone()].last_mut().filter(|last| last.end == row) {
                Some(last) => last.end += 1,
                None => self.push_free(row..row + 1),
            };
        };
        self.used.push((row, slot.rank, slot.flags));
        self.cells.extend_from_slice(slot.values);
        self.origins.extend((slot.origin != Origin::default()).then_some((row, slot.origin)));
        (part.used.end, part.origins.end) = (self.used.len(), self.origins.len());
    }

    fn push_free(&mut self, run: Range<Row>) {
        if let Some(part) = self.parts.last_mut().filter(|_| !run.is_empty()) {
            self.free.push(run);
            part.free.end = self.free.len();
        }
    }

    /// Adds a relation's part, unless `fill` leaves it empty.
    fn with_part(&mut self, relation: RelationId, arity: usize, fill: impl FnOnce(&mut Image)) {
        let [free, used, origins] = [self.free.len(), self.used.len(), self.origins.len()].map(|at| at..at);
        self.parts.push(Part { relation, arity, free, used, cells: self.cells.len(), origins });
        fill(self);
        self.parts.pop_if(|part| part.free.is_empty() && part.used.is_empty());
    }
}

impl Relation {
    /// A row of a settled relation, unless it is free or is about to be.
    pub fn slot(&self, row: Row) -> Option<Slot<'_>> {
        (row < self.extent() && !self.is_waste(row)).then(|| {
            let flags = Flags(self.flags(row).0 & !(Flags::SAVED | Flags::REUSED | Flags::BURIED).0);
            Slot { values: self.values(row), rank: self.rank(row), flags, origin: self.origin(row) }
        })
    }

    fn copy_log(&self, image: &mut Image) {
        let log = &self.log;
        log.reused.iter().for_each(|&row| image.push(row, None));
        image.push_free(log.watermark..self.extent());
        let origins: Map<Row, Origin> = log.origins.iter().rev().copied().collect();
        for &(row, rank, flags) in &log.saved {
            let origin = origins.get(&row).copied().unwrap_or_else(|| self.origin(row));
            image.push(row, Some(Slot { values: self.values(row), rank, flags, origin }));
        }
    }

    fn vacate(&mut self, row: Row, terms: &Terms) {
        if self.slot(row).is_some() {
            self.restore(row, DEAD, Flags::NONE, terms);
            self.release(row);
        }
    }

    /// Takes these free rows off the free list, at the end of which they mostly are.
    fn claim(&mut self, rows: &Rows) {
        let extent = rows.runs().iter().map(|run| run.end).fold(self.extent(), Row::max);
        self.free.extend(self.extent()..extent);
        self.flags.resize(extent as usize, Flags::NONE);
        self.cells.resize(extent as usize * (self.arity + 1), Value::default());
        let (mut wanted, mut others) = (rows.iter().collect::<Set<Row>>(), Vec::new());
        while !wanted.is_empty()
            && let Some(row) = self.free.pop()
        {
            others.extend((!wanted.remove(&row)).then_some(row));
        }
        self.free.extend(others.into_iter().rev());
    }

    fn occupy(&mut self, row: Row, slot: Slot, terms: &Terms) {
        if self.slot(row).is_none() {
            self.free.push(row);
            self.find_or_allocate(slot.values);
        }
        self.restore(row, slot.rank, slot.flags, terms);
        self.origins.set(row, slot.origin);
    }

    fn exchange(&mut self, image: &Image, part: &Part, replaced: &mut Image, terms: &Terms) {
        let mut moved = Rows::default();
        // With no watermark, nothing is logged.
        self.log.watermark = 0;
        for row in image.free[part.free.clone()].iter().cloned().flatten() {
            replaced.push(row, self.slot(row));
            self.vacate(row, terms);
        }
        for (Fact { row, .. }, slot) in image.slots(part) {
            replaced.push(row, self.slot(row));
            if self.slot(row).is_none_or(|present| present.values != slot.values) {
                self.vacate(row, terms);
                moved.push(row);
            }
        }
        self.claim(&moved);
        image.slots(part).for_each(|(fact, slot)| self.occupy(fact.row, slot, terms));
        self.log.watermark = self.extent();
    }
}

impl Store {
    /// How many old rows the open transaction has touched.
    pub fn touched(&self) -> usize {
        self.edited().iter().map(|&id| self[id].log.saved.len()).sum()
    }

    /// What the open transaction has touched, as it was before. The rows must have settled.
    pub fn image(&self) -> Image {
        let cells = self.edited().iter().map(|&id| self[id].log.saved.len() * self[id].arity).sum();
        let mut image = Image {
            parts: Vec::with_capacity(self.edited().len()),
            used: Vec::with_capacity(self.touched()),
            cells: Vec::with_capacity(cells),
            ..Image::default()
        };
        for &id in self.edited() {
            image.with_part(id, self[id].arity, |image| self[id].copy_log(image));
        }
        image
    }

    /// Puts an image in place, between transactions, and returns the image of what it replaced.
    pub fn exchange(&mut self, image: &Image) -> Image {
        let mut replaced = Image::default();
        for part in &image.parts {
            replaced.with_part(part.relation, part.arity, |replaced| {
                self.edit(part.relation, |rows, terms| rows.exchange(image, part, replaced, terms))
            });
        }
        self.commit();
        replaced
    }
}
