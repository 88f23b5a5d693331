//! A map from integer keys that is an array where the keys are dense.
//!
//! Values are numbered as they are met, and small integers stand for themselves, so the keys of a
//! column mostly are dense. An array then needs no hashing, and keeps neighbours in one cache line.

use hashbrown::HashTable;

use crate::mix;

const NONE: u32 = u32::MAX;
/// The array may have this many cells for each key.
const SPARSENESS: usize = 16;
/// So few keys are searched one by one.
const FEW: usize = 8;

pub(crate) struct Directory<T> {
    entries: Vec<(u64, T)>,
    /// For interned terms and for integers: one more than the entry of each key in reach, or 0.
    arrays: [Vec<u32>; 2],
    /// The entries of the other keys.
    hashed: HashTable<u32>,
    /// With this many entries, the array is sized again. Until the first time, there is no array and no table.
    next_layout: usize,
}

impl<T> Default for Directory<T> {
    fn default() -> Directory<T> {
        Directory {
            entries: Vec::new(),
            arrays: Default::default(),
            hashed: HashTable::new(),
            next_layout: FEW,
        }
    }
}

/// Which array a key would be in, and where, going by the tag bits of a value.
#[inline(always)]
fn cell(key: u64) -> (usize, usize) {
    ((key & 1) as usize, usize::try_from(key >> (2 - (key & 1))).unwrap_or(usize::MAX))
}

impl<T> Directory<T> {
    #[inline(always)]
    fn position(&self, key: u64) -> u32 {
        let (array, cell) = cell(key);
        self.arrays[array]
            .get(cell)
            .map_or_else(|| self.hashed_position(key), |stored| stored.wrapping_sub(1))
    }

    #[inline(always)]
    fn is_short(&self) -> bool {
        self.next_layout == FEW
    }

    #[inline]
    fn hashed_position(&self, key: u64) -> u32 {
        if self.is_short() {
            return self.entries.iter().position(|entry| entry.0 == key).map_or(NONE, |at| at as u32);
        }
        if self.hashed.is_empty() {
            return NONE;
        }
        self.hashed.find(mix(key), |&at| self.entries[at as usize].0 == key).copied().unwrap_or(NONE)
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<&T> {
        self.entries.get(self.position(key) as usize).map(|entry| &entry.1)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: u64) -> Option<&mut T> {
        let at = self.position(key);
        self.entries.get_mut(at as usize).map(|entry| &mut entry.1)
    }

    #[inline(always)]
    pub fn get_or_default(&mut self, key: u64) -> &mut T
    where
        T: Default,
    {
        let at = match self.position(key) {
            NONE => self.push(key, T::default()),
            at => at,
        };
        &mut self.entries[at as usize].1
    }

    #[inline(never)]
    fn push(&mut self, key: u64, value: T) -> u32 {
        let at = self.entries.len() as u32;
        self.entries.push((key, value));
        if self.entries.len() == self.next_layout {
            self.lay_out()
        } else if !self.is_short() {
            self.point_to(at)
        }
        at
    }

    fn point_to(&mut self, at: u32) {
        let (entries, key) = (&self.entries, self.entries[at as usize].0);
        let (array, cell) = cell(key);
        if let Some(stored) = self.arrays[array].get_mut(cell) {
            *stored = at + 1;
        } else {
            self.hashed.insert_unique(mix(key), at, |&at| mix(entries[at as usize].0));
        }
    }

    fn unpoint(&mut self, at: u32) {
        let key = self.entries[at as usize].0;
        let (array, cell) = cell(key);
        if let Some(stored) = self.arrays[array].get_mut(cell) {
            *stored = 0;
        } else if let Ok(entry) = self.hashed.find_entry(mix(key), |&known| known == at) {
            entry.remove();
        }
    }

    /// The array reaches past the dense keys, since those still to come are mostly higher.
    fn lay_out(&mut self) {
        let reach = self.entries.len() * SPARSENESS;
        self.arrays = [0, 1].map(|array| {
            let dense = || {
                self.entries
                    .iter()
                    .map(|entry| cell(entry.0))
                    .filter(|cell| cell.0 == array && cell.1 < reach)
            };
            let highest =
                dense().map(|cell| cell.1).max().filter(|_| dense().count() * 4 > self.entries.len());
            vec![0; highest.map_or(0, |highest| (highest + highest / 2 + 1).min(reach))]
        });
        self.hashed = HashTable::new();
        self.next_layout = (self.entries.len() + self.entries.len() / 2).max(8 * FEW);
        (0..self.entries.len() as u32).for_each(|at| self.point_to(at));
    }

    pub fn remove(&mut self, key: u64) {
        let at = self.position(key);
        if at == NONE {
            return;
        }
        if self.is_short() {
            return drop(self.entries.swap_remove(at as usize));
        }
        let last = self.entries.len() as u32 - 1;
        self.unpoint(at);
        self.unpoint(last);
        self.entries.swap_remove(at as usize);
        if at != last {
            self.point_to(at);
        }
    }

    /// Gives back the room that it, and each entry, does not use.
    pub fn shrink(&mut self, shrink: impl Fn(&mut T)) {
        self.entries.iter_mut().for_each(|entry| shrink(&mut entry.1));
        self.entries.shrink_to_fit();
        if !self.is_short() {
            self.lay_out();
        }
    }

    /// Empties it. A small one keeps its memory.
    pub fn clear(&mut self) {
        if self.is_short() { self.entries.clear() } else { *self = Directory::default() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, &T)> {
        self.entries.iter().map(|(key, value)| (*key, value))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn agrees_with_a_map_on_dense_and_scattered_keys() {
        let (mut directory, mut map) = (Directory::<u64>::default(), BTreeMap::new());
        for step in 0..20_000 {
            let draw = mix(mix(step));
            let key = if draw.is_multiple_of(5) {
                (draw % 300) << 40
            } else {
                ((draw >> 8) % (step / 4 + 1)) << 2 | draw >> 63
            };
            if (draw >> 4).is_multiple_of(3) {
                directory.remove(key);
                map.remove(&key);
            } else {
                *directory.get_or_default(key) += step;
                *map.entry(key).or_default() += step;
            }
            assert_eq!(directory.get(key), map.get(&key));
        }
        assert!(directory.arrays.iter().all(|array| !array.is_empty()) && !directory.hashed.is_empty());
        assert!(map.iter().all(|(&key, value)| directory.get(key) == Some(value)));
        assert_eq!(directory.iter().count(), map.len());
    }
}
