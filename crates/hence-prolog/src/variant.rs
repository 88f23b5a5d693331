//! Walks over owned terms that visit a shared part once.

use foldhash::{HashMap, HashSet};
use hence_syntax::Term;

/// Whether the terms are equal but for the names of their variables.
pub(crate) fn is_variant(left: &Term, right: &Term) -> bool {
    let (mut forward, mut backward) = (HashMap::default(), HashMap::default());
    let mut seen = HashSet::default();
    let mut pending = vec![(left, right)];
    while let Some(pair) = pending.pop() {
        let same = match pair {
            (Term::Var(a), Term::Var(b)) => {
                *forward.entry(a).or_insert(b) == b && *backward.entry(b).or_insert(a) == a
            }
            (Term::Compound(a), Term::Compound(b)) => {
                let identical = a.address() == b.address() && pair.0.is_ground();
                if !identical && seen.insert((a.address(), b.address())) {
                    pending.extend(a.args().iter().zip(b.args()));
                }
                pair.0.functor() == pair.1.functor()
            }
            (a, b) => a == b,
        };
        if !same {
            return false;
        }
    }
    true
}

/// Each variable of a term at least once, from left to right.
pub(crate) fn variables(term: &Term) -> impl Iterator<Item = u32> + '_ {
    let mut seen = HashSet::default();
    let mut pending = vec![term];
    std::iter::from_fn(move || {
        loop {
            match pending.pop()? {
                Term::Var(number) => return Some(*number),
                term @ Term::Compound(compound) if !term.is_ground() && seen.insert(compound.address()) => {
                    pending.extend(compound.args().iter().rev());
                }
                _ => {}
            }
        }
    })
}
