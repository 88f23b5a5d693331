//! A row is the [encodings](crate::encoding) of its terms, end to end. It needs no table of terms, so
//! it means the same in every process.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hence_syntax::Term;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::encoding;

/// The most bytes that a row holds without an allocation.
const SHORT: usize = 22;

/// Rows compare as their bytes do, which is the standard order of their terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    /// The bytes, padded with zeros, and last their number.
    Short([u8; SHORT + 1]),
    Long(Box<[u8]>),
}

impl Row {
    pub const EMPTY: Row = Row::Short([0; SHORT + 1]);

    #[inline]
    pub fn new(bytes: &[u8]) -> Row {
        if bytes.len() > SHORT {
            return Row::Long(bytes.into());
        }
        let mut short = [0; SHORT + 1];
        short[..bytes.len()].copy_from_slice(bytes);
        short[SHORT] = bytes.len() as u8;
        Row::Short(short)
    }

    pub fn of(terms: &[Term]) -> Row {
        let mut bytes = Vec::new();
        terms.iter().for_each(|term| encoding::write(term, &mut bytes));
        Row::new(&bytes)
    }

    pub fn terms(&self) -> Vec<Term> {
        encoding::columns(self).map(encoding::read).collect()
    }
}

impl std::ops::Deref for Row {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Row::Short(short) => &short[..usize::from(short[SHORT])],
            Row::Long(long) => long,
        }
    }
}

impl std::borrow::Borrow<[u8]> for Row {
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl std::hash::Hash for Row {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl Ord for Row {
    #[inline]
    fn cmp(&self, other: &Row) -> Ordering {
        #[inline]
        fn word(short: &[u8; SHORT + 1], at: usize) -> u64 {
            short[at..].first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes))
        }
        match (self, other) {
            (Row::Short(a), Row::Short(b)) => (word(a, 0).cmp(&word(b, 0)))
                .then_with(|| word(a, 8).cmp(&word(b, 8)))
                .then_with(|| word(a, SHORT - 7).cmp(&word(b, SHORT - 7))),
            _ => Bytes(self).cmp(&Bytes(other)),
        }
    }
}

impl PartialOrd for Row {
    #[inline]
    fn partial_cmp(&self, other: &Row) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A row that is borrowed from an index. Most are so short that calling `memcmp` takes longer than comparing.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl Ord for Bytes<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut left, mut right) = (self.0, other.0);
        while let (Some((a, left_rest)), Some((b, right_rest))) =
            (left.split_first_chunk(), right.split_first_chunk())
        {
            if a != b {
                return u64::from_be_bytes(*a).cmp(&u64::from_be_bytes(*b));
            }
            (left, right) = (left_rest, right_rest);
        }
        left.iter().zip(right).find(|(a, b)| a != b).map_or(left.len().cmp(&right.len()), |(a, b)| a.cmp(b))
    }
}

impl PartialOrd for Bytes<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Bytes<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.cmp(other).is_eq()
    }
}

impl PartialEq<&Row> for Bytes<'_> {
    #[inline]
    fn eq(&self, other: &&Row) -> bool {
        *self == Bytes(other)
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self)
    }
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Row, D::Error> {
        <&[u8]>::deserialize(deserializer).map(Row::new)
    }
}

/// The same in every process of one build on one kind of machine, which the greeting checks.
#[inline]
pub(crate) fn hash(bytes: &[u8]) -> u64 {
    foldhash::quality::FixedState::with_seed(0).hash_one(bytes)
}

/// How many processes there are, and how many workers each has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub processes: usize,
    pub threads: usize,
}

impl Shape {
    pub fn workers(self) -> usize {
        self.processes * self.threads
    }

    /// The worker that keeps a row, or all rows with a key. Its process does not depend on `threads`.
    #[inline]
    pub fn owner(self, key: &[u8]) -> usize {
        let hash = hash(key);
        let pick = |bits: u64, count: usize| ((bits * count as u64) >> 32) as usize;
        pick(hash >> 32, self.processes) * self.threads + pick(hash & u64::from(u32::MAX), self.threads)
    }
}
