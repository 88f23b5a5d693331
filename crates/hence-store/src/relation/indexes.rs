//! A relation's indexes, and the estimates by which plans choose among them.

use super::Relation;
use crate::index::Index;
use crate::{IndexId, Place, Row, Rows, Terms, mix};

pub(super) struct Estimate {
    places: Vec<Place>,
    at_len: usize,
    fanout: f64,
}

impl Relation {
    /// The index on exactly these places, if it has been built.
    pub fn find_index(&self, places: &[Place]) -> Option<IndexId> {
        self.indexes.iter().position(|index| index.places == places)
    }

    /// The index on these places, built if need be. It is kept up to date from then on.
    pub fn index(&mut self, places: &[Place], terms: &Terms) -> IndexId {
        self.find_index(places).unwrap_or_else(|| {
            let mut index = Index::new(places.to_vec());
            if self.volatile {
                index.track_positions();
            }
            index.add(&self.rows(), (&self.cells, self.arity), terms);
            for &row in &self.buried {
                if let Some(key) = Place::key(places, self.values(row), terms) {
                    index.bury(row, key);
                }
            }
            self.indexes.push(index);
            self.indexes.len() - 1
        })
    }

    /// Whether the relation has been made ready for changes.
    #[inline]
    pub fn is_volatile(&self) -> bool {
        self.volatile
    }

    pub(crate) fn expect_removals(&mut self) {
        self.volatile = true;
        self.indexes.iter_mut().for_each(Index::track_positions);
    }

    /// The live rows with this key.
    #[inline]
    pub fn bucket(&self, index: IndexId, key: u64) -> &[Row] {
        self.indexes[index].live(key)
    }

    /// The rows with this key that died since the last sweep. Some may be live again.
    #[inline]
    pub fn buried_bucket(&self, index: IndexId, key: u64) -> &[Row] {
        self.indexes[index].buried(key)
    }

    /// The most rows that one key of this index has had.
    pub fn longest_bucket(&self, index: IndexId) -> usize {
        self.indexes[index].longest
    }

    pub(super) fn list(&mut self, rows: &Rows, terms: &Terms) {
        for index in &mut self.indexes {
            index.add(rows, (&self.cells, self.arity), terms);
        }
    }

    pub(super) fn unlist(&mut self, row: Row, terms: &Terms) {
        let values = &self.cells[row as usize * (self.arity + 1)..][..self.arity];
        for index in &mut self.indexes {
            if let Some(key) = Place::key(&index.places, values, terms) {
                index.remove(row, key);
            }
        }
    }

    /// About how many rows share their values at these places with a row picked at random.
    pub fn fanout(&mut self, places: &[Place], terms: &Terms) -> f64 {
        if places.is_empty() || self.live <= 1 {
            return self.live as f64;
        }
        let live = self.live;
        self.estimates.retain(|known| live <= known.at_len * 2 && known.at_len <= live * 2);
        if let Some(known) = self.estimates.iter().find(|known| known.places == places) {
            return known.fanout;
        }
        let fanout = self.sample_fanout(places, terms);
        self.estimates.push(Estimate { places: places.to_vec(), at_len: live, fanout });
        fanout
    }

    /// Among 4√n rows, 8(f-1) pairs are expected to share a key if the fanout is f.
    fn sample_fanout(&self, places: &[Place], terms: &Terms) -> f64 {
        let extent = u64::from(self.extent());
        let wanted = (4.0 * (self.live as f64).sqrt()) as u64 + 16;
        let mut rows: Vec<Row> = if wanted * 2 >= self.live as u64 {
            self.rows().iter().collect()
        } else {
            let draws = wanted * extent / self.live as u64;
            (0..draws).map(|draw| (mix(mix(draw)) % extent) as Row).filter(|&row| self.is_live(row)).collect()
        };
        rows.sort_unstable();
        rows.dedup();
        let mut keys: Vec<u64> =
            rows.iter().filter_map(|&row| Place::key(places, self.values(row), terms)).collect();
        keys.sort_unstable();
        let sharing: usize = keys.chunk_by(|a, b| a == b).map(|run| run.len() * (run.len() - 1)).sum();
        let pairs = (rows.len() * rows.len().saturating_sub(1)).max(1);
        1.0 + (self.live - 1) as f64 * sharing as f64 / pairs as f64
    }

    /// Checks that the counts, the primary table and each index agree with the rows.
    pub fn audit(&self, terms: &Terms) -> Result<(), String> {
        let live: Vec<Row> = (0..self.extent()).filter(|&row| self.is_live(row)).collect();
        if live.len() != self.live {
            return Err(format!("{} rows are live but {} are counted", live.len(), self.live));
        }
        if let Some(row) = live.iter().find(|&&row| self.find(self.values(row)) != Some(row)) {
            return Err(format!("row {row} is not found by its values"));
        }
        for index in &self.indexes {
            let keyed = |&row: &Row| Some((Place::key(&index.places, self.values(row), terms)?, row));
            let mut expected: Vec<_> = live.iter().filter_map(keyed).collect();
            let mut listed: Vec<_> = index.live_rows().collect();
            expected.sort_unstable();
            listed.sort_unstable();
            if expected != listed {
                return Err(format!("the index on {:?} disagrees with the rows", index.places));
            }
        }
        Ok(())
    }
}
