//! Hash-consing: equal terms have equal 32-bit values, so joins compare integers.

mod collect;

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hence_syntax::{CONS, Term};
use smallvec::SmallVec;

pub use self::collect::{Epoch, Marks};
use crate::{Map, Set, mix};

/// An interned term. Bit 0 marks an inline integer; otherwise bit 1 marks a term with variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) u32);

impl Value {
    /// The variable numbered 0. In an index key it stands for any term with variables.
    pub const ANY: Value = Value(0b10);

    /// The integer, if it is small enough to be inline.
    #[inline]
    pub fn small(integer: i64) -> Option<Value> {
        (-(1 << 30)..1 << 30).contains(&integer).then_some(Value((integer as u32) << 1 | 1))
    }

    /// The inline integer, if this is one.
    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(i64::from(self.0 as i32 >> 1))
    }

    /// Whether the term holds a variable.
    #[inline]
    pub fn is_open(self) -> bool {
        self.0 & 0b11 == 0b10
    }

    /// The number of a row as an integer. The limit on facts keeps it inline.
    #[inline]
    pub fn from_row(row: crate::Row) -> Value {
        Value(row << 1 | 1)
    }

    /// The reverse of [`Value::from_row`].
    #[inline]
    pub fn as_row(self) -> crate::Row {
        self.0 >> 1
    }

    /// The rank that a row's last cell holds.
    #[inline]
    pub fn as_rank(self) -> crate::Rank {
        self.0
    }

    /// A cell that holds a rank.
    #[inline]
    pub fn from_rank(rank: crate::Rank) -> Value {
        Value(rank)
    }

    #[inline]
    fn slot(self) -> usize {
        (self.0 >> 2) as usize
    }
}

struct Entry {
    /// Shares its arguments with their own entries, so handing it out is one clone.
    term: Term,
    /// For a compound: its name, then its arguments.
    parts: SmallVec<[Value; 4]>,
    depth: u32,
    /// See [`Terms::length`].
    length: u32,
    born: Epoch,
}

impl Entry {
    /// About the memory that it takes, with its places in the tables.
    fn bytes(&self) -> usize {
        128 + if self.parts.is_empty() { self.length as usize } else { 32 * self.parts.len() }
    }
}

/// The table of interned terms.
pub struct Terms {
    entries: Vec<Entry>,
    /// With their hashes, so that growing and probing the table seldom read a name.
    atoms: HashTable<(u32, Value)>,
    /// Numbers, strings and variables.
    leaves: Map<Term, Value>,
    compounds: HashTable<Value>,
    /// The compounds by address: a term that came from here is found again without a walk.
    addresses: Map<usize, Value>,
    /// The entries that are not in use, the lowest last.
    free: Vec<u32>,
    pinned: Set<Value>,
    now: Epoch,
    bytes: usize,
}

fn hash(key: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one(key)
}

fn hash_parts(parts: &[Value]) -> u64 {
    parts.iter().fold(0, |hash, part| mix(hash ^ u64::from(part.0)))
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            entries: Vec::new(),
            atoms: HashTable::new(),
            leaves: Map::default(),
            compounds: HashTable::new(),
            addresses: Map::default(),
            free: Vec::new(),
            pinned: Set::default(),
            now: Epoch::FIRST,
            bytes: 0,
        };
        terms.pin(&Term::Var(0));
        terms
    }
}

impl Terms {
    fn push(&mut self, entry: Entry) -> Value {
        let slot = self.free.pop().unwrap_or(self.entries.len() as u32);
        let value = Value(slot << 2 | u32::from(!entry.term.is_ground()) << 1);
        self.bytes += entry.bytes();
        self.now = self.now.next();
        match self.entries.get_mut(slot as usize) {
            Some(place) => *place = entry,
            None => self.entries.push(entry),
        }
        value
    }

    fn push_leaf(&mut self, term: Term) -> Value {
        let length = match &term {
            Term::Atom(text) | Term::Str(text) => text.len() as u64,
            Term::Big(big) => big.value().bits() / 3,
            _ => 1,
        };
        let length = length.try_into().unwrap_or(u32::MAX);
        self.push(Entry { term, parts: SmallVec::new(), depth: 0, length, born: self.now })
    }

    fn find_atom(&self, name: &str) -> Option<Value> {
        self.find_hashed_atom(name, hash(name) as u32)
    }

    #[inline]
    fn find_hashed_atom(&self, name: &str, hashed: u32) -> Option<Value> {
        let is_it = |&(known, atom): &(u32, Value)| {
            known == hashed && self.entries[atom.slot()].term.name() == Some(name)
        };
        self.atoms.find(mix(hashed.into()), is_it).map(|entry| entry.1)
    }

    /// Interns an atom.
    pub fn atom(&mut self, name: &str) -> Value {
        let hashed = hash(name) as u32;
        self.find_hashed_atom(name, hashed).unwrap_or_else(|| {
            let value = self.push_leaf(Term::atom(name));
            self.atoms.insert_unique(mix(hashed.into()), (hashed, value), |entry| mix(entry.0.into()));
            value
        })
    }

    /// Interns an integer.
    #[inline]
    pub fn integer(&mut self, integer: i64) -> Value {
        Value::small(integer).unwrap_or_else(|| self.intern(&Term::Int(integer)))
    }

    /// The compound with this name and these arguments (`parts`), if it is interned.
    pub fn find_compound(&self, parts: &[Value]) -> Option<Value> {
        self.compounds.find(hash_parts(parts), |known| *self.entries[known.slot()].parts == *parts).copied()
    }

    /// Interns a compound. `parts` is its name, which is an atom, and then its arguments.
    pub fn compound(&mut self, parts: &[Value]) -> Value {
        if let Some(known) = self.find_compound(parts) {
            return known;
        }
        let Term::Atom(name) = self.term(parts[0]) else { unreachable!("a compound's name is an atom") };
        let depth = match parts {
            [_, item, rest] if &*name == CONS => (self.depth(*item) + 1).max(self.depth(*rest)),
            _ => parts[1..].iter().map(|&arg| self.depth(arg) + 1).max().unwrap_or(0),
        };
        let term = Term::compound(name, parts[1..].iter().map(|&arg| self.term(arg)));
        let address = address_of(&term);
        let length = parts.iter().fold(1, |sum: u32, &part| sum.saturating_add(self.length(part)));
        let value = self.push(Entry { term, parts: parts.into(), depth, length, born: self.now });
        self.addresses.extend(address.map(|address| (address, value)));
        let entries = &self.entries;
        self.compounds
            .insert_unique(hash_parts(parts), value, |known| hash_parts(&entries[known.slot()].parts));
        value
    }

    /// Finds a term without looking at its arguments.
    fn find_at_once(&self, term: &Term) -> Option<Value> {
        match term {
            Term::Int(integer) if Value::small(*integer).is_some() => Value::small(*integer),
            Term::Atom(name) => self.find_atom(name),
            Term::Compound(compound) => self.addresses.get(&compound.address()).copied(),
            leaf => self.leaves.get(leaf).copied(),
        }
    }

    /// The value of a term, if it is interned.
    pub fn find(&self, term: &Term) -> Option<Value> {
        bottom_up(term, |term, args| match (args, term.name()) {
            (Some(args), Some(name)) => match self.find_atom(name) {
                Some(name) => self.find_compound(&[&[name], args].concat()),
                None => None,
            },
            _ => self.find_at_once(term),
        })
    }

    /// The value of a term.
    pub fn intern(&mut self, term: &Term) -> Value {
        let interned = bottom_up(term, |term, args| match (term, args) {
            (Term::Compound(compound), Some(args)) => {
                let mut parts = SmallVec::<[Value; 8]>::from_elem(self.atom(compound.name()), 1);
                parts.extend_from_slice(args);
                Some(self.compound(&parts))
            }
            (Term::Compound(_), None) => self.find_at_once(term),
            (Term::Atom(name), _) => Some(self.atom(name)),
            (leaf, _) => self.find_at_once(leaf).or_else(|| {
                let value = self.push_leaf(leaf.clone());
                self.leaves.insert(leaf.clone(), value);
                Some(value)
            }),
        });
        interned.expect("every part was interned")
    }

    /// The term of a value, in constant time.
    #[inline]
    pub fn term(&self, value: Value) -> Term {
        value.as_small().map_or_else(|| self.entries[value.slot()].term.clone(), Term::Int)
    }

    /// The term of a value that is no inline integer.
    #[inline]
    pub fn stored(&self, value: Value) -> Option<&Term> {
        value.as_small().is_none().then(|| &self.entries[value.slot()].term)
    }

    /// The name and then the arguments of a compound; empty for any other term.
    #[inline]
    pub fn parts(&self, value: Value) -> &[Value] {
        if value.as_small().is_some() { &[] } else { &self.entries[value.slot()].parts }
    }

    /// How deeply compounds nest in the term. The length of a list does not count.
    pub fn depth(&self, value: Value) -> u32 {
        if value.as_small().is_some() { 0 } else { self.entries[value.slot()].depth }
    }

    /// About the length of its text, where a shared part counts each time. It stops at `u32::MAX`.
    pub fn length(&self, value: Value) -> u32 {
        if value.as_small().is_some() { 1 } else { self.entries[value.slot()].length }
    }

    /// About the memory that the terms take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The standard order of terms.
    pub fn compare(&self, left: Value, right: Value) -> std::cmp::Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            (None, None) => self.entries[left.slot()].term.cmp(&self.entries[right.slot()].term),
            _ => self.term(left).cmp(&self.term(right)),
        }
    }

    /// The standard order of two rows of one relation.
    pub fn compare_rows(&self, left: &[Value], right: &[Value]) -> std::cmp::Ordering {
        let difference = left.iter().zip(right).find(|(left, right)| left != right);
        difference.map_or(std::cmp::Ordering::Equal, |(&left, &right)| self.compare(left, right))
    }
}

fn address_of(term: &Term) -> Option<usize> {
    match term {
        Term::Compound(compound) => Some(compound.address()),
        _ => None,
    }
}

/// Folds a term without recursion, visiting a shared part once. `value` is first asked with no
/// arguments; a compound that it declines is offered again with the values of its arguments.
fn bottom_up(term: &Term, mut value: impl FnMut(&Term, Option<&[Value]>) -> Option<Value>) -> Option<Value> {
    if let Some(known) = value(term, None) {
        return Some(known);
    }
    let mut shared: Map<usize, Value> = Map::default();
    let mut open = SmallVec::<[(&Term, usize); 8]>::from_elem((term, 0), 1);
    let mut values = SmallVec::<[Value; 16]>::new();
    while let Some(&(term, first)) = open.last() {
        let address = address_of(term)?;
        if let Some(arg) = term.args().get(values.len() - first) {
            match value(arg, None).or_else(|| shared.get(&address_of(arg)?).copied()) {
                Some(known) => values.push(known),
                None => open.push((arg, values.len())),
            }
            continue;
        }
        let done = value(term, Some(&values[first..]))?;
        values.truncate(first);
        values.push(done);
        open.pop();
        if !open.is_empty() {
            shared.insert(address, done);
        }
    }
    values.pop()
}
