//! Finds the rules that a row concerns by the constants in their patterns, without visiting the rest.

use hence_store::{Map, Place, Relation, Row, Rows, Terms, Value};
use smallvec::SmallVec;

/// The places at which a pattern has constants, and the key of those constants.
pub(crate) type Constants = (Vec<Place>, u64);

struct Family<T> {
    places: Vec<Place>,
    by_key: Map<u64, SmallVec<[T; 2]>>,
}

pub(crate) struct Lookup<T> {
    /// The entries whose patterns have no constants.
    general: Vec<T>,
    families: Vec<Family<T>>,
}

impl<T> Default for Lookup<T> {
    fn default() -> Lookup<T> {
        Lookup { general: Vec::new(), families: Vec::new() }
    }
}

impl<T: Copy + Ord> Lookup<T> {
    pub fn insert(&mut self, (places, key): Constants, entry: T) {
        if places.is_empty() {
            return self.general.push(entry);
        }
        let at = self.families.iter().position(|family| family.places == places).unwrap_or_else(|| {
            self.families.push(Family { places, by_key: Map::default() });
            self.families.len() - 1
        });
        self.families[at].by_key.entry(key).or_default().push(entry);
    }

    pub fn remove(&mut self, (places, key): Constants, entry: T) {
        let Some(at) = self.families.iter().position(|family| family.places == places) else {
            return self.general.retain(|known| *known != entry);
        };
        let by_key = &mut self.families[at].by_key;
        if let Some(entries) = by_key.get_mut(&key) {
            entries.retain(|known| *known != entry);
            if entries.is_empty() {
                by_key.remove(&key);
            }
        }
        if by_key.is_empty() {
            self.families.remove(at);
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.general.is_empty() && !self.has_keyed()
    }

    /// Whether any entry's pattern has constants.
    pub fn has_keyed(&self) -> bool {
        !self.families.is_empty()
    }

    /// The entries whose patterns have no constants.
    pub fn general(&self) -> &[T] {
        &self.general
    }

    /// Every entry, in order.
    pub fn all(&self) -> Vec<T> {
        let keyed = self.families.iter().flat_map(|family| family.by_key.values().flatten());
        let mut all: Vec<T> = self.general.iter().chain(keyed).copied().collect();
        all.sort_unstable();
        all
    }

    /// The entries that a row may match.
    pub fn matching(&self, row: &[Value], terms: &Terms) -> Vec<T> {
        let mut found = self.general.clone();
        self.each_keyed(row, terms, |entry| found.push(entry));
        found
    }

    /// Calls `found` with each entry with constants that a row may match.
    #[inline]
    pub fn each_keyed(&self, row: &[Value], terms: &Terms, mut found: impl FnMut(T)) {
        for Family { places, by_key } in &self.families {
            if row.iter().any(|value| value.is_open())
                && places.iter().any(|place| place.read(row, terms) == Some(Value::ANY))
            {
                by_key.values().flatten().copied().for_each(&mut found);
            } else if let Some(entries) = Place::key(places, row, terms).and_then(|key| by_key.get(&key)) {
                entries.iter().copied().for_each(&mut found);
            }
        }
    }

    /// Each `wanted` entry that any of the rows may match, with those rows.
    pub fn route(
        &self,
        relation: &Relation,
        rows: &Rows,
        terms: &Terms,
        wanted: impl Fn(T) -> bool,
    ) -> SmallVec<[(T, Rows); 2]> {
        let mut routed: SmallVec<[(T, Rows); 2]> = SmallVec::new();
        if rows.is_empty() {
            return routed;
        }
        routed
            .extend(self.general.iter().filter(|&&entry| wanted(entry)).map(|&entry| (entry, rows.clone())));
        if !self.families.is_empty() {
            let mut keyed = SmallVec::<[(T, Row); 32]>::new();
            for row in rows.iter() {
                self.each_keyed(relation.values(row), terms, |entry| keyed.push((entry, row)));
            }
            keyed.sort_unstable();
            let by_entry = keyed.chunk_by(|a, b| a.0 == b.0).filter(|run| wanted(run[0].0));
            routed.reserve(keyed.len().min(64));
            routed.extend(by_entry.map(|run| (run[0].0, run.iter().map(|(_, row)| *row).collect())));
        }
        routed
    }
}
