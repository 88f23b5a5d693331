//! Unification, comparison and the search for variables.

use std::cmp::Ordering;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::{Address, Cell, Heap};

/// Keeps a walk from going round a cycle, or through a shared part again and again. It starts to take
/// notes only once the walk has met more cells than there are, which a plain tree never causes.
struct Visits {
    steps: usize,
    seen: Option<HashSet<(Address, Address)>>,
}

impl Visits {
    fn new() -> Visits {
        Visits { steps: 0, seen: None }
    }

    #[inline]
    fn is_new(&mut self, heap: &Heap, arity: usize, compounds: (Address, Address)) -> bool {
        heap.spend(1);
        self.steps += arity;
        self.steps <= heap.cells.len() || self.seen.get_or_insert_default().insert(compounds)
    }
}

impl Heap {
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        match (self.deref(left), self.deref(right)) {
            (left @ Cell::Struct(_), right @ Cell::Struct(_)) => self.unify_deeply(left, right, false),
            (left, right) => self.unify_leaves(left, right),
        }
    }

    pub fn unify_with_occurs_check(&mut self, left: Cell, right: Cell) -> bool {
        self.unify_deeply(left, right, true)
    }

    #[inline]
    fn unify_leaves(&mut self, left: Cell, right: Cell) -> bool {
        match (left, right) {
            (Cell::Ref(a), Cell::Ref(b)) if a == b => {}
            (Cell::Ref(a), Cell::Ref(b)) => self.bind(a.max(b), Cell::Ref(a.min(b))),
            (Cell::Ref(variable), value) | (value, Cell::Ref(variable)) => self.bind(variable, value),
            _ => return left == right,
        }
        true
    }

    fn unify_deeply(&mut self, left: Cell, right: Cell, occurs_check: bool) -> bool {
        let mut visits = Visits::new();
        let mut pending: SmallVec<[(Cell, Cell); 16]> = SmallVec::new();
        pending.push((left, right));
        while let Some((left, right)) = pending.pop() {
            match (self.deref(left), self.deref(right)) {
                (Cell::Struct(a), Cell::Struct(b)) => {
                    if self.get(a) != self.get(b) {
                        return false;
                    }
                    let (lefts, rights) = (self.structure(a).1, self.structure(b).1);
                    if a != b && visits.is_new(self, lefts.len(), (a, b)) {
                        pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
                    }
                }
                (Cell::Ref(variable), term @ Cell::Struct(_))
                | (term @ Cell::Struct(_), Cell::Ref(variable))
                    if occurs_check && self.occurrences(term).any(|other| other == variable) =>
                {
                    return false;
                }
                (left, right) if self.unify_leaves(left, right) => {}
                _ => return false,
            }
        }
        true
    }

    /// The standard order of terms.
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        match (self.deref(left), self.deref(right)) {
            (left @ Cell::Struct(_), right @ Cell::Struct(_)) => self.compare_deeply(left, right),
            (left, right) => self.compare_leaves(left, right),
        }
    }

    fn compare_leaves(&self, left: Cell, right: Cell) -> Ordering {
        match (left, right) {
            (Cell::Int(a), Cell::Int(b)) => a.cmp(&b),
            (Cell::Atom(a), Cell::Atom(b)) | (Cell::Str(a), Cell::Str(b)) => self.text(&a).cmp(self.text(&b)),
            (Cell::Ref(a), Cell::Ref(b)) => a.cmp(&b),
            (Cell::Ref(_), _) | (_, Cell::Struct(_)) => Ordering::Less,
            (_, Cell::Ref(_)) | (Cell::Struct(_), _) => Ordering::Greater,
            _ => self.export_atomic(left).cmp(&self.export_atomic(right)),
        }
    }

    fn compare_deeply(&self, left: Cell, right: Cell) -> Ordering {
        let mut visits = Visits::new();
        let mut pending: SmallVec<[(Cell, Cell); 16]> = SmallVec::new();
        pending.push((left, right));
        while let Some((left, right)) = pending.pop() {
            let order = match (self.deref(left), self.deref(right)) {
                (Cell::Struct(a), Cell::Struct(b)) => {
                    let ((first, lefts), (second, rights)) = (self.structure(a), self.structure(b));
                    if self.get(a) != self.get(b) {
                        return (lefts.len(), self.text(&first)).cmp(&(rights.len(), self.text(&second)));
                    }
                    if a != b && visits.is_new(self, lefts.len(), (a, b)) {
                        pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
                    }
                    continue;
                }
                (left, right) => self.compare_leaves(left, right),
            };
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }

    /// Each unbound variable of a term at least once, from left to right.
    pub fn occurrences(&self, term: Cell) -> impl Iterator<Item = Address> + '_ {
        let mut visits = Visits::new();
        let mut pending: SmallVec<[Cell; 16]> = SmallVec::new();
        pending.push(term);
        std::iter::from_fn(move || {
            loop {
                match self.deref(pending.pop()?) {
                    Cell::Ref(variable) => return Some(variable),
                    Cell::Struct(address) => {
                        let args = self.structure(address).1;
                        if visits.is_new(self, args.len(), (address, address)) {
                            pending.extend(args.iter().rev().copied());
                        }
                    }
                    _ => {}
                }
            }
        })
    }

    /// Each unbound variable of a term once, from left to right.
    pub fn term_variables(&self, term: Cell) -> Vec<Address> {
        let mut seen = HashSet::default();
        self.occurrences(term).filter(|variable| seen.insert(*variable)).collect()
    }
}
