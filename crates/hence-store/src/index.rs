//! Finds the rows that have given values at given places.

use smallvec::SmallVec;

use crate::directory::Directory;
use crate::{Row, Rows, Terms, Value, mix};

/// The number of an index within its relation.
pub type IndexId = usize;

/// One level down into a compound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// The name that the compound must have.
    pub name: Value,
    /// The arity that it must have.
    pub arity: usize,
    /// The argument to go on with, from 0.
    pub arg: usize,
}

/// A column, or a part of the compound in it: the `T` of `owns(_, book(T, _))`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The column, from 0.
    pub column: usize,
    /// The way down from there.
    pub path: Vec<Step>,
}

impl Place {
    /// A whole column.
    pub fn column(column: usize) -> Place {
        Place { column, path: Vec::new() }
    }

    /// The value at this place; [`Value::ANY`] if it has variables, `None` if the row has another shape.
    #[inline]
    pub fn read(&self, row: &[Value], terms: &Terms) -> Option<Value> {
        let mut value = row[self.column];
        for step in &self.path {
            match terms.parts(value) {
                [name, args @ ..] if *name == step.name && args.len() == step.arity => value = args[step.arg],
                [] if value.is_open() => break,
                _ => return None,
            }
        }
        Some(if value.is_open() { Value::ANY } else { value })
    }

    /// The key of a row on these places, if it has their shape.
    #[inline]
    pub fn key(places: &[Place], row: &[Value], terms: &Terms) -> Option<u64> {
        places.iter().try_fold(0, |key, place| Some(extend(key, place.read(row, terms)?)))
    }
}

#[inline]
fn extend(key: u64, value: Value) -> u64 {
    (if key >> 32 == 0 { key << 32 } else { mix(key) }) ^ u64::from(value.0)
}

/// The key for these values. Up to two it is exact; beyond, it is a hash and the rows need checking.
#[inline]
pub fn key_of(values: impl IntoIterator<Item = Value>) -> u64 {
    values.into_iter().fold(0, extend)
}

type Bucket = SmallVec<[Row; 4]>;

#[derive(Default)]
struct Buckets(Directory<Bucket>);

impl Buckets {
    #[inline(always)]
    fn get(&self, key: u64) -> &[Row] {
        self.0.get(key).map_or(&[], |bucket| bucket)
    }

    /// Adds rows, and returns the length of the longest bucket that got any. Neighbours with one key share a lookup.
    #[inline]
    fn add(
        &mut self,
        rows: &Rows,
        key: impl Fn(Row) -> Option<u64>,
        positions: &mut Option<Vec<u32>>,
    ) -> usize {
        let mut longest = 0;
        for run in rows.runs() {
            let mut first = run.start;
            while first < run.end {
                let shared = key(first);
                let end = (first + 1..run.end).find(|&row| key(row) != shared).unwrap_or(run.end);
                if let Some(bucket) = shared.map(|key| self.get_mut(key)) {
                    if let Some(positions) = positions {
                        (first..end)
                            .zip(bucket.len() as u32..)
                            .for_each(|(row, at)| positions[row as usize] = at);
                    }
                    let count = (end - first) as usize;
                    if bucket.len() + count > bucket.capacity() {
                        bucket.reserve_exact(count.max(bucket.len() / 4 + 4));
                    }
                    if count == 1 {
                        bucket.push(first)
                    } else {
                        bucket.extend(first..end)
                    }
                    longest = longest.max(bucket.len());
                }
                first = end;
            }
        }
        longest
    }

    #[inline]
    fn get_mut(&mut self, key: u64) -> &mut Bucket {
        self.0.get_or_default(key)
    }
}

/// Buckets this short are searched for a row that is to be removed.
const SHORT: usize = 32;

pub(crate) struct Index {
    pub places: Vec<Place>,
    live: Buckets,
    /// The rows that died since the last sweep: retraction joins with them to find what they supported.
    buried: Buckets,
    /// Each live row's position in its bucket. Only removal needs it, so a batch run does without.
    positions: Option<Vec<u32>>,
    /// The length of the longest bucket there has been.
    pub longest: usize,
}

impl Index {
    pub fn new(places: Vec<Place>) -> Index {
        Index { places, live: Buckets::default(), buried: Buckets::default(), positions: None, longest: 0 }
    }

    #[inline]
    pub fn live(&self, key: u64) -> &[Row] {
        self.live.get(key)
    }

    #[inline]
    pub fn buried(&self, key: u64) -> &[Row] {
        self.buried.get(key)
    }

    /// Adds rows of a relation with these cells.
    pub fn add(&mut self, rows: &Rows, (cells, arity): (&[Value], usize), terms: &Terms) {
        let Index { places, live, positions, longest, .. } = self;
        let start = |row: Row| row as usize * (arity + 1);
        if let Some(positions) = positions {
            positions.resize(cells.len() / (arity + 1), 0);
        }
        *longest = (*longest).max(match &places[..] {
            [Place { column, path }] if path.is_empty() => {
                let key = |row| {
                    Some(key_of([Some(cells[start(row) + column])
                        .filter(|value| !value.is_open())
                        .unwrap_or(Value::ANY)]))
                };
                live.add(rows, key, positions)
            }
            _ => live.add(rows, |row| Place::key(places, &cells[start(row)..][..arity], terms), positions),
        });
    }

    /// Reads ahead what removing these rows will touch, so that the cache misses overlap.
    pub fn warm_removals(&self, rows: &Rows, (cells, arity): (&[Value], usize), terms: &Terms) {
        let Some(positions) = self.positions.as_ref().filter(|_| rows.len() > 2) else { return };
        let touched = rows.iter().fold(0, |sum, row| {
            let key = Place::key(&self.places, &cells[row as usize * (arity + 1)..][..arity], terms);
            let bucket = key.map_or(&[][..], |key| self.live.get(key));
            let own = positions.get(row as usize).and_then(|&at| bucket.get(at as usize));
            sum ^ own.unwrap_or(&0) ^ bucket.last().map_or(0, |&last| positions[last as usize])
        });
        std::hint::black_box(touched);
    }

    pub fn remove(&mut self, row: Row, key: u64) {
        if self.positions.is_none() && self.live.get(key).len() > SHORT {
            self.track_positions();
        }
        let Some(bucket) = self.live.0.get_mut(key) else { return };
        let at = match &self.positions {
            Some(positions) if bucket.len() > SHORT => Some(positions[row as usize] as usize),
            _ => bucket.iter().position(|&listed| listed == row),
        };
        let at = at.expect("a live row is in its bucket");
        bucket.swap_remove(at);
        if let (Some(positions), Some(&moved)) = (&mut self.positions, bucket.get(at)) {
            positions[moved as usize] = at as u32;
        }
        if bucket.is_empty() {
            self.live.0.remove(key);
        }
    }

    pub fn track_positions(&mut self) {
        if self.positions.is_some() {
            return;
        }
        let rows = self.live.0.iter().flat_map(|(_, bucket)| bucket.iter().max());
        let mut positions = vec![0; rows.max().map_or(0, |&row| row as usize + 1)];
        for (_, bucket) in self.live.0.iter() {
            bucket.iter().zip(0..).for_each(|(&row, at)| positions[row as usize] = at);
        }
        self.positions = Some(positions);
    }

    pub fn bury(&mut self, row: Row, key: u64) {
        self.buried.get_mut(key).push(row);
    }

    /// Buries every live row that is not buried already, and lists none as live.
    pub fn bury_all(&mut self, is_buried: impl Fn(Row) -> bool) {
        let earlier = std::mem::replace(&mut self.buried, std::mem::take(&mut self.live));
        for (key, rows) in earlier.0.iter() {
            let bucket = self.buried.get_mut(key);
            bucket.retain(|row| !is_buried(*row));
            bucket.extend_from_slice(rows);
        }
    }

    /// Gives back the room that a relation of this extent does not use.
    pub fn shrink(&mut self, extent: Row) {
        self.live.0.shrink(Bucket::shrink_to_fit);
        if let Some(positions) = &mut self.positions {
            positions.truncate(extent as usize);
            positions.shrink_to_fit();
        }
    }

    pub fn sweep(&mut self) {
        self.buried.0.clear();
    }

    pub fn live_rows(&self) -> impl Iterator<Item = (u64, Row)> + '_ {
        self.live.0.iter().flat_map(|(key, bucket)| bucket.iter().map(move |&row| (key, row)))
    }
}
