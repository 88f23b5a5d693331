//! The clauses of one predicate, in order and indexed on their first argument.

use std::sync::Arc;

use hence_syntax::Term;
use imbl::OrdMap;

use crate::clause::{Clause, Origin, split};
use crate::error::Result;
use crate::heap::{Cell, Heap, Name};
use crate::variant::is_variant;

/// Up to this many clauses are scanned, which beats a search tree.
const FEW: usize = 16;

/// A hash of the outside of a first argument. Terms that unify have the same key, unless one has `ANY`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64);

impl Key {
    pub const ANY: Key = Key(0);

    fn new(value: u64, arity: usize) -> Key {
        Key((value ^ (arity as u64) << 48 ^ 1 << 62).max(1))
    }

    fn of_head(head: &Term) -> Key {
        match head.args().first() {
            None | Some(Term::Var(_)) => Key::ANY,
            Some(Term::Int(value)) => Key::new(*value as u64, 0),
            Some(Term::Float(value)) => Key::new(value.to_bits(), 0),
            Some(Term::Big(_)) => Key::new(u64::MAX, 1),
            Some(Term::Atom(text) | Term::Str(text)) => Key::new(Name::fingerprint(text), 0),
            Some(Term::Compound(compound)) => {
                Key::new(Name::fingerprint(compound.name()), compound.args().len())
            }
        }
    }

    #[inline]
    pub fn of_call(heap: &Heap, args: &[Cell]) -> Key {
        match args.first().map(|first| heap.deref(*first)) {
            Some(Cell::Int(value)) => Key::new(value as u64, 0),
            Some(Cell::Float(bits)) => Key::new(bits, 0),
            Some(Cell::Big(_)) => Key::new(u64::MAX, 1),
            Some(Cell::Atom(name) | Cell::Str(name)) => Key::new(heap.fingerprint(name), 0),
            Some(Cell::Struct(address)) => {
                let (name, args) = heap.structure(address);
                Key::new(heap.fingerprint(name), args.len())
            }
            _ => Key::ANY,
        }
    }
}

/// The place of a clause in the order. It never changes, and places need not be adjacent.
pub(crate) type Position = i64;

#[derive(Clone)]
enum Clauses {
    Few(Vec<(Position, Key, Arc<Clause>)>),
    Many { all: OrdMap<Position, Arc<Clause>>, by_key: OrdMap<(Key, Position), Arc<Clause>> },
}

/// The compiled clauses of one predicate.
///
/// Cloning takes constant time, and changing a clone logarithmic time. A running goal keeps the version it
/// started with, which is Prolog's logical update view.
#[derive(Clone)]
pub struct Procedure(Arc<Clauses>);

impl Default for Procedure {
    fn default() -> Procedure {
        Procedure(Arc::new(Clauses::Few(Vec::new())))
    }
}

impl std::fmt::Debug for Procedure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.clauses()).finish()
    }
}

impl Procedure {
    /// A procedure without clauses.
    pub fn new() -> Procedure {
        Procedure::default()
    }

    /// Adds `Head` or `Head :- Body` after the other clauses. It is an error if either is not callable.
    pub fn push_back(&mut self, clause: &Term) -> Result<()> {
        self.add(clause, Origin::User, false)
    }

    /// Adds a clause before the others.
    pub fn push_front(&mut self, clause: &Term) -> Result<()> {
        self.add(clause, Origin::User, true)
    }

    pub(crate) fn add(&mut self, source: &Term, origin: Origin, first: bool) -> Result<()> {
        let (key, clause) = (Key::of_head(split(source)?.0), Arc::new(Clause::compile(source, origin)?));
        let clauses = Arc::make_mut(&mut self.0);
        if let Clauses::Few(few) = clauses
            && few.len() == FEW
        {
            let all = few.iter().map(|(position, _, clause)| (*position, clause.clone())).collect();
            let by_key = few.drain(..).map(|(position, key, clause)| ((key, position), clause)).collect();
            *clauses = Clauses::Many { all, by_key };
        }
        match clauses {
            Clauses::Few(few) if first => {
                few.insert(0, (few.first().map_or(0, |old| old.0 - 1), key, clause))
            }
            Clauses::Few(few) => few.push((few.last().map_or(0, |old| old.0 + 1), key, clause)),
            Clauses::Many { all, by_key } => {
                let position = match first {
                    true => all.get_min().map_or(0, |old| old.0 - 1),
                    false => all.get_max().map_or(0, |old| old.0 + 1),
                };
                all.insert(position, clause.clone());
                by_key.insert((key, position), clause);
            }
        }
        Ok(())
    }

    /// Removes the first clause that is a variant of `clause`. False if there is none.
    pub fn remove(&mut self, clause: &Term) -> bool {
        let Ok((head, _)) = split(clause) else { return false };
        let key = Key::of_head(head);
        let Some((position, _)) = self.matching(key).find(|(_, old)| is_variant(&old.source, clause)) else {
            return false;
        };
        match Arc::make_mut(&mut self.0) {
            Clauses::Few(few) => few.retain(|old| old.0 != position),
            Clauses::Many { all, by_key } => {
                all.remove(&position);
                by_key.remove(&(key, position));
            }
        }
        true
    }

    /// The clauses in order, as they were added.
    pub fn clauses(&self) -> impl Iterator<Item = &Term> {
        self.matching(Key::ANY).map(|(_, clause)| &clause.source)
    }

    /// The clauses that `head` may match, going by its first argument.
    pub fn candidates(&self, head: &Term) -> impl Iterator<Item = &Term> + use<'_> {
        self.matching(Key::of_head(head)).map(|(_, clause)| &clause.source)
    }

    /// Whether there are no clauses.
    pub fn is_empty(&self) -> bool {
        self.clauses().next().is_none()
    }

    fn matching(&self, key: Key) -> impl Iterator<Item = (Position, &Arc<Clause>)> {
        std::iter::successors(self.find(key, Position::MIN), move |(position, _)| {
            self.find(key, position + 1)
        })
    }

    /// The first clause at or after `from` whose first argument may match `key`.
    #[inline]
    pub(crate) fn find(&self, key: Key, from: Position) -> Option<(Position, &Arc<Clause>)> {
        match &*self.0 {
            Clauses::Few(few) => few
                .iter()
                .find(|(position, own, _)| {
                    *position >= from && (key == *own || key == Key::ANY || *own == Key::ANY)
                })
                .map(|(position, _, clause)| (*position, clause)),
            Clauses::Many { all, .. } if key == Key::ANY => {
                all.get_next(&from).map(|(position, clause)| (*position, clause))
            }
            Clauses::Many { by_key, .. } => [key, Key::ANY]
                .into_iter()
                .filter_map(|key| by_key.get_next(&(key, from)).filter(|((own, _), _)| *own == key))
                .map(|((_, position), clause)| (*position, clause))
                .min_by_key(|(position, _)| *position),
        }
    }
}
