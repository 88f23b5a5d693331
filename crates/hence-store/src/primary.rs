//! Finds a row by all its values.
//!
//! Rows are grouped by their first column, with a small open-addressed table for each group. Work
//! that stays with one group stays in the cache; one big table would miss on every probe.

use hashbrown::HashTable;
use smallvec::{SmallVec, smallvec};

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

/// Invariant: at least one slot is empty, and no empty slot lies between a row and its home.
pub(crate) struct Group {
    key: Value,
    len: u32,
    slots: SmallVec<[Slot; 2]>,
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

impl Group {
    #[inline]
    pub fn find(&self, tag: u32, is_it: impl Fn(Row) -> bool) -> Result<Row, usize> {
        let slots = &*self.slots;
        let at = probe(slots, tag, is_it);
        if slots[at].is_empty() { Err(at) } else { Ok(slots[at].row) }
    }

    /// Fills the empty slot that `find` named.
    #[inline]
    pub fn fill(&mut self, at: usize, tag: u32, row: Row) {
        self.slots[at] = Slot { tag, row };
        self.len += 1;
        if self.len as usize * 4 > self.slots.len() * 3 {
            self.resize((self.slots.len() * 2).max(8));
        }
    }

    #[inline(never)]
    fn resize(&mut self, capacity: usize) {
        let mut slots = vec![EMPTY; capacity];
        for &slot in self.slots.iter().filter(|slot| !slot.is_empty()) {
            let at = probe(&slots, slot.tag, |_| false);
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
    groups: HashTable<Group>,
}

#[inline]
fn hash(key: Value) -> u64 {
    mix(key.0.into())
}

impl Primary {
    #[inline]
    pub fn group(&self, key: Value) -> Option<&Group> {
        self.groups.find(hash(key), |group| group.key == key)
    }

    #[inline]
    pub fn group_mut(&mut self, key: Value) -> &mut Group {
        let entry = self.groups.entry(hash(key), |group| group.key == key, |group| hash(group.key));
        entry.or_insert_with(|| Group { key, len: 0, slots: smallvec![EMPTY; 2] }).into_mut()
    }

    /// Removes a row that is present.
    pub fn remove(&mut self, values: &[Value], row: Row) {
        let (key, tag) = split(values);
        if let Ok(mut entry) = self.groups.find_entry(hash(key), |group| group.key == key) {
            entry.get_mut().remove(tag, row);
            if entry.get().len == 0 {
                entry.remove();
            }
        }
    }
}
