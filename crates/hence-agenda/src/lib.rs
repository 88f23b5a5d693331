//! The matches that wait to fire, best first.
//!
//! Invariant: the order depends only on each match's [`Standing`] and on the order of arrival, and
//! [`Agenda::rollback`] restores it exactly.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use foldhash::fast::FixedState;
use smallvec::SmallVec;

/// What decides a match's turn. The least fires first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Standing {
    /// The rule's priority: the higher goes first.
    pub priority: Reverse<i64>,
    /// Then the earlier rule.
    pub rule: u64,
    /// Then the older facts, condition by condition from the left.
    pub ages: SmallVec<[u64; 4]>,
}

/// A standing, and the number of its arrival.
type Place = (Standing, u64);

/// A queue of matches, each named by an `M`.
pub struct Agenda<M> {
    queue: BTreeMap<Place, M>,
    places: HashMap<M, Place, FixedState>,
    arrivals: u64,
    /// Matches that arrived after this one are new in the transaction.
    arrivals_at_commit: u64,
    /// The older matches that the transaction took out.
    taken: Vec<(Place, M)>,
}

impl<M> Default for Agenda<M> {
    fn default() -> Agenda<M> {
        Agenda {
            queue: BTreeMap::new(),
            places: HashMap::default(),
            arrivals: 0,
            arrivals_at_commit: 0,
            taken: Vec::new(),
        }
    }
}

impl<M: Copy + Eq + Hash> Agenda<M> {
    /// Adds a match, or moves one that is waiting already.
    pub fn insert(&mut self, id: M, standing: Standing) {
        self.remove(id);
        self.arrivals += 1;
        self.put((standing, self.arrivals), id);
    }

    fn put(&mut self, place: Place, id: M) {
        self.places.insert(id, place.clone());
        self.queue.insert(place, id);
    }

    /// Takes a match out, if it is waiting.
    pub fn remove(&mut self, id: M) {
        if let Some(place) = self.places.remove(&id) {
            self.queue.remove(&place);
            if place.1 <= self.arrivals_at_commit {
                self.taken.push((place, id));
            }
        }
    }

    /// Takes out the match whose turn it is.
    pub fn pop(&mut self) -> Option<M> {
        let id = self.iter().next()?;
        self.remove(id);
        Some(id)
    }

    /// The waiting matches, in turn.
    pub fn iter(&self) -> impl Iterator<Item = M> + '_ {
        self.queue.values().copied()
    }

    /// Keeps what happened since the last commit.
    pub fn commit(&mut self) {
        self.arrivals_at_commit = self.arrivals;
        self.taken.clear();
    }

    /// Undoes what happened since the last commit.
    pub fn rollback(&mut self) {
        if self.arrivals > self.arrivals_at_commit {
            self.queue.retain(|place, _| place.1 <= self.arrivals_at_commit);
            self.places.retain(|_, place| place.1 <= self.arrivals_at_commit);
        }
        std::mem::take(&mut self.taken).into_iter().for_each(|(place, id)| self.put(place, id));
        self.arrivals = self.arrivals_at_commit;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(priority: i64, rule: u64, ages: &[u64]) -> Standing {
        Standing { priority: Reverse(priority), rule, ages: ages.into() }
    }

    #[test]
    fn priority_then_rule_then_age_then_arrival() {
        let mut agenda = Agenda::default();
        agenda.insert('d', standing(0, 2, &[1]));
        agenda.insert('c', standing(0, 1, &[2, 1]));
        agenda.insert('e', standing(0, 2, &[1]));
        agenda.insert('b', standing(0, 1, &[1, 9]));
        agenda.insert('a', standing(5, 3, &[9]));
        assert_eq!(std::iter::from_fn(|| agenda.pop()).collect::<String>(), "abcde");
    }

    #[test]
    fn rollback_restores_what_waited() {
        let mut agenda = Agenda::default();
        "abc".chars().for_each(|id| agenda.insert(id, standing(0, 1, &[])));
        agenda.commit();
        assert_eq!(agenda.pop(), Some('a'));
        agenda.insert('c', standing(9, 1, &[]));
        agenda.insert('x', standing(0, 0, &[]));
        agenda.rollback();
        assert_eq!(agenda.iter().collect::<String>(), "abc");
    }
}
