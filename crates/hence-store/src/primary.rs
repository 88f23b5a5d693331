//! Finds a row by all its values.
//!
//! Rows are grouped by their first column, with a small open-addressed table for each group. Work
//! that stays with one group stays in the cache; one big table would miss on every probe.

use smallvec::SmallVec;

use crate::directory::Directory;
use crate::{Row, Value, mix};

#[derive(Clone, Copy)]
struct Slot {
    tag: u32,
    row: Row,
}

const EMPTY: Slot = Slot { tag: 0, row: Row::MAX };

impl Slot {
    #[inline]
    fn is_empty(self) -> bool {
        self.row == EMPTY.row
    }
}

/// The group and the tag of a row. Up to two columns they identify it; beyond, the tag is a hash.
#[inline]
pub(crate) fn split(values: &[Value]) -> (Value, u32) {
    match values {
        [] => (Value::ANY, 0),
        [only] => (Value::ANY, only.0),
        [first, second] => (*first, second.0),
        [first, rest @ ..] => {
            (*first, rest.iter().fold(0, |hash, value| mix(hash ^ u64::from(value.0))) as u32)
        }
    }
}

/// The rows behind a table, while it is being added to.
pub(crate) trait Maker {
    /// Whether a row with the right tag has these values.
    fn is(&self, row: Row, values: &[Value]) -> bool;
    fn found(&mut self, row: Row);
    fn make(&mut self, values: &[Value]) -> Row;
    /// How many of this many more are likely to be new.
    fn expected_new(&self, more: usize) -> usize;
}

/// Invariant: at least one slot is empty, and no empty slot lies between a row and its home.
pub(crate) struct Group {
    len: u32,
    slots: SmallVec<[Slot; 2]>,
}

impl Default for Group {
    fn default() -> Group {
        Group { len: 0, slots: SmallVec::from_buf([EMPTY; 2]) }
    }
}

#[inline]
fn home(tag: u32, capacity: usize) -> usize {
    (((u64::from(tag).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * capacity as u64) >> 32) as usize
}

#[inline]
fn next(at: usize, capacity: usize) -> usize {
    if at + 1 == capacity { 0 } else { at + 1 }
}

/// The slot of the row with this tag that `is_it` accepts, or else the empty slot where it belongs.
#[inline]
fn probe(slots: &[Slot], tag: u32, is_it: impl Fn(Row) -> bool) -> usize {
    let mut at = home(tag, slots.len());
    while !slots[at].is_empty() && (slots[at].tag != tag || !is_it(slots[at].row)) {
        at = next(at, slots.len());
    }
    at
}

/// The most rows that a table of this capacity holds.
#[inline]
fn room(capacity: usize) -> usize {
    capacity * 7 / 8
}

impl Group {
    #[inline]
    pub fn find(&self, tag: u32, is_it: impl Fn(Row) -> bool) -> Option<Row> {
        let slots = &*self.slots;
        Some(slots[probe(slots, tag, is_it)]).filter(|slot| !slot.is_empty()).map(|slot| slot.row)
    }

    /// The row with this tag that `is_it` accepts, or else `new`, which is entered for it.
    #[inline]
    pub fn find_or_enter(&mut self, tag: u32, is_it: impl Fn(Row) -> bool, new: Row) -> Row {
        let slots = &mut *self.slots;
        let (at, capacity) = (probe(slots, tag, is_it), slots.len());
        if !slots[at].is_empty() {
            return slots[at].row;
        }
        slots[at] = Slot { tag, row: new };
        self.len += 1;
        if self.len as usize > room(capacity) {
            self.resize(capacity + capacity / 2 + 3);
        }
        new
    }

    /// Looks up each row of a run, and has `rows` make those that are missing.
    #[inline(always)]
    pub fn find_or_add<'a>(
        &mut self,
        mut run: impl ExactSizeIterator<Item = &'a [Value]>,
        rows: &mut impl Maker,
    ) {
        loop {
            let slots = &mut *self.slots;
            let (before, mut left) = (self.len as usize, room(slots.len()) + 1 - self.len as usize);
            let space = left;
            for values in run.by_ref() {
                let tag = split(values).1;
                let at = probe(slots, tag, |row| rows.is(row, values));
                if !slots[at].is_empty() {
                    rows.found(slots[at].row);
                    continue;
                }
                slots[at] = Slot { tag, row: rows.make(values) };
                left -= 1;
                if left == 0 {
                    break;
                }
            }
            self.len = (before + space - left) as u32;
            if left > 0 {
                return;
            }
            let expected = self.len as usize + rows.expected_new(run.len());
            // Small tables are the many, and cheap to move, so they grow by less.
            let growth = self.slots.len() / if self.slots.len() < 128 { 4 } else { 2 };
            self.resize((expected * 5 / 4 + 2).max(self.slots.len() + growth + 3));
        }
    }

    #[inline(never)]
    fn resize(&mut self, capacity: usize) {
        let mut slots = vec![EMPTY; capacity];
        for &slot in self.slots.iter().filter(|slot| !slot.is_empty()) {
            let mut at = home(slot.tag, capacity);
            while !slots[at].is_empty() {
                at = next(at, capacity);
            }
            slots[at] = slot;
        }
        self.slots = slots.into();
    }

    fn remove(&mut self, tag: u32, row: Row) {
        let capacity = self.slots.len();
        let slots = &mut *self.slots;
        let mut hole = probe(slots, tag, |known| known == row);
        let mut at = next(hole, capacity);
        while !slots[at].is_empty() {
            let home = home(slots[at].tag, capacity);
            let passed_the_hole =
                if hole < at { home <= hole || home > at } else { home <= hole && home > at };
            if passed_the_hole {
                slots[hole] = slots[at];
                hole = at;
            }
            at = next(at, capacity);
        }
        slots[hole] = EMPTY;
        self.len -= 1;
        if capacity > 64 && (self.len as usize) < capacity / 16 {
            self.resize(capacity / 4);
        }
    }
}

#[derive(Default)]
pub(crate) struct Primary {
    groups: Directory<Group>,
}

impl Primary {
    #[inline(always)]
    pub fn group(&self, key: Value) -> Option<&Group> {
        self.groups.get(key.0.into())
    }

    #[inline(always)]
    pub fn group_mut(&mut self, key: Value) -> &mut Group {
        self.groups.get_or_default(key.0.into())
    }

    /// The row in the slot where a search for these values would begin.
    #[inline]
    pub fn first_candidate(&self, values: &[Value]) -> Row {
        let (key, tag) = split(values);
        self.group(key).map_or(0, |group| group.slots[home(tag, group.slots.len())].row)
    }

    pub fn shrink(&mut self) {
        self.groups.shrink(|_| {});
    }

    /// Removes a row that is present.
    #[inline]
    pub fn remove(&mut self, values: &[Value], row: Row) {
        let (key, tag) = split(values);
        let Some(group) = self.groups.get_mut(key.0.into()) else { return };
        if group.len == 1 { self.groups.remove(key.0.into()) } else { group.remove(tag, row) }
    }
}
