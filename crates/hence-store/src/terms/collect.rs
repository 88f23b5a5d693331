//! Frees the terms that nothing holds, by marking and sweeping. No value moves, and a freed number is used again.
//!
//! Invariant: whatever keeps a value beyond a collection marks it, or has pinned it, or got it before the
//! epoch from which that collection frees.

use hence_syntax::Term;
use smallvec::SmallVec;

use super::{Entry, Terms, Value, hash_parts};
use crate::mix;

/// A moment in the making of terms. A compound is never older than its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epoch(u32);

impl Epoch {
    /// Before any term was made.
    pub const FIRST: Epoch = Epoch(0);
    /// The birth of an entry that is not in use.
    const NEVER: Epoch = Epoch(u32::MAX);

    /// Each collection sets the clock back, so it stays below the number of entries.
    pub(super) fn next(self) -> Epoch {
        Epoch(self.0 + 1)
    }
}

/// What is in use.
pub struct Marks {
    marked: Vec<bool>,
    patterns: Vec<Term>,
    work: usize,
}

impl Marks {
    /// Keeps these values.
    #[inline]
    pub fn values(&mut self, values: &[Value]) {
        self.work += values.len();
        for value in values.iter().filter(|value| value.as_small().is_none()) {
            self.marked[value.slot()] = true;
        }
    }

    /// Keeps the ground parts of a pattern, and the names of the compounds around them.
    pub fn pattern(&mut self, pattern: &Term) {
        self.work += 16;
        if !matches!(pattern, Term::Var(_)) {
            self.patterns.push(pattern.clone());
        }
    }

    /// About how many values were looked at.
    pub fn work(&self) -> usize {
        self.work
    }
}

impl Terms {
    /// The value of a term, which is then never freed.
    pub fn pin(&mut self, term: &Term) -> Value {
        let value = self.intern(term);
        self.pinned.insert(value);
        value
    }

    /// The present moment.
    pub fn epoch(&self) -> Epoch {
        self.now
    }

    /// Begins a collection. No term may be made before it ends.
    pub fn marks(&self) -> Marks {
        let mut marks = Marks { marked: vec![false; self.entries.len()], patterns: Vec::new(), work: 0 };
        self.pinned.iter().for_each(|&value| marks.values(&[value]));
        marks
    }

    /// Frees the terms made since an epoch that are neither marked nor part of one that is.
    pub fn sweep(&mut self, marks: Marks, since: Epoch) {
        let marked = self.with_parts(marks);
        for (entry, is_marked) in self.entries.iter_mut().zip(marked) {
            assert!(!is_marked || entry.born != Epoch::NEVER, "a value was kept without being marked");
            if is_marked {
                entry.born = entry.born.min(since);
            } else if (since..Epoch::NEVER).contains(&entry.born) {
                self.bytes -= entry.bytes();
                *entry = Entry {
                    term: Term::Var(0),
                    parts: SmallVec::new(),
                    depth: 0,
                    length: 0,
                    born: Epoch::NEVER,
                };
            }
        }
        self.now = since.next();
        self.forget_the_freed();
    }

    fn with_parts(&self, mut marks: Marks) -> Vec<bool> {
        while let Some(pattern) = marks.patterns.pop() {
            let found = match pattern.parts() {
                Some((name, args)) if !pattern.is_ground() => {
                    args.iter().for_each(|arg| marks.pattern(arg));
                    self.find_atom(name)
                }
                _ => self.find(&pattern),
            };
            marks.values(found.as_slice());
        }
        let mut marked = marks.marked;
        let mut pending: Vec<u32> = (0..marked.len() as u32).filter(|&slot| marked[slot as usize]).collect();
        while let Some(slot) = pending.pop() {
            for part in self.entries[slot as usize].parts.iter().filter(|part| part.as_small().is_none()) {
                if !std::mem::replace(&mut marked[part.slot()], true) {
                    pending.push(part.slot() as u32);
                }
            }
        }
        marked
    }

    /// Takes the freed entries out of the tables, and gives back the room that is far from needed.
    fn forget_the_freed(&mut self) {
        let Terms { entries, atoms, leaves, compounds, addresses, free, .. } = self;
        let room = 2 * entries.len().min(8192);
        let is_used = |value: &Value| entries[value.slot()].born != Epoch::NEVER;
        atoms.retain(|entry| is_used(&entry.1));
        atoms.shrink_to(room + 2 * atoms.len(), |entry| mix(entry.0.into()));
        compounds.retain(|value| is_used(value));
        compounds.shrink_to(room + 2 * compounds.len(), |value| hash_parts(&entries[value.slot()].parts));
        leaves.retain(|_, value| is_used(value));
        leaves.shrink_to(room + 2 * leaves.len());
        addresses.retain(|_, value| is_used(value));
        addresses.shrink_to(room + 2 * addresses.len());

        while entries.pop_if(|last| last.born == Epoch::NEVER).is_some() {}
        entries.shrink_to(room + 2 * entries.len());
        let slots = (0..entries.len() as u32).rev();
        *free = slots.filter(|&slot| entries[slot as usize].born == Epoch::NEVER).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(name: &str, inner: impl Into<Term>) -> Term {
        Term::compound(name, [inner.into()])
    }

    #[test]
    fn only_what_is_marked_pinned_or_older_stays() {
        let mut terms = Terms::default();
        let all = [
            wrapped("old", 0.5),
            wrapped("marked", wrapped("part", "leaf")),
            wrapped("lost", "leaf"),
            wrapped("pinned", 1.5),
            wrapped("constant", "c"),
            Term::atom("name"),
        ];
        terms.intern(&all[0]);
        let since = terms.epoch();
        let values = all.each_ref().map(|term| terms.intern(term));
        terms.pin(&all[3]);
        let mut marks = terms.marks();
        marks.values(&[values[1]]);
        marks.pattern(&Term::compound("name", [Term::Var(3), all[4].clone()]));
        terms.sweep(marks, since);
        for (at, (term, value)) in all.iter().zip(values).enumerate() {
            assert_eq!(terms.find(term), Some(value).filter(|_| at != 2), "{term}");
        }

        let (extent, again) = (terms.entries.len(), terms.intern(&wrapped("new", "leaf")));
        assert_eq!((terms.entries.len(), terms.term(again)), (extent, wrapped("new", "leaf")));
        terms.sweep(terms.marks(), Epoch::FIRST);
        assert_eq!(all.iter().filter(|term| terms.find(term).is_some()).collect::<Vec<_>>(), [&all[3]]);
    }
}
