//! The standard order of terms, and the equality and hash that agree with it.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use crate::Term;

fn class(term: &Term) -> u8 {
    match term {
        Term::Var(_) => 0,
        Term::Int(_) | Term::Big(_) | Term::Float(_) => 1,
        Term::Str(_) => 2,
        Term::Atom(_) => 3,
        Term::Compound(_) => 4,
    }
}

/// Exact, so that the order is transitive. A float comes before the integer of the same value.
fn float_with_integer(float: f64, integer: &BigInt) -> Ordering {
    match BigInt::from_f64(float.floor()) {
        Some(floor) => {
            floor.cmp(integer).then(if float.fract() == 0.0 { Ordering::Less } else { Ordering::Greater })
        }
        None if float == f64::INFINITY => Ordering::Greater,
        None => Ordering::Less,
    }
}

/// Compares all but the arguments.
fn shallow(left: &Term, right: &Term) -> Ordering {
    use Term::{Atom, Big, Compound, Float, Int, Str, Var};
    match (left, right) {
        (Var(a), Var(b)) => a.cmp(b),
        (Int(a), Int(b)) => a.cmp(b),
        (Atom(a), Atom(b)) | (Str(a), Str(b)) => a.cmp(b),
        (Compound(a), Compound(b)) => (a.args().len(), a.name()).cmp(&(b.args().len(), b.name())),
        (Float(a), Float(b)) if a.is_nan() || b.is_nan() => b.is_nan().cmp(&a.is_nan()),
        (Float(a), Float(b)) => a.total_cmp(b),
        (Big(a), Big(b)) => a.value().cmp(b.value()),
        (Big(a), Int(_)) => a.value().cmp(&BigInt::ZERO),
        (Float(a), Int(b)) => float_with_integer(*a, &BigInt::from(*b)),
        (Float(a), Big(b)) => float_with_integer(*a, b.value()),
        (Int(_), Big(_) | Float(_)) | (Big(_), Float(_)) => shallow(right, left).reverse(),
        _ => class(left).cmp(&class(right)),
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        let mut suspended = Vec::new();
        let mut pairs = std::slice::from_ref(self).iter().zip(std::slice::from_ref(other));
        loop {
            let Some((left, right)) = pairs.next() else {
                let Some(outer) = suspended.pop() else { return Ordering::Equal };
                pairs = outer;
                continue;
            };
            match (shallow(left, right), left, right) {
                (Ordering::Equal, Term::Compound(a), Term::Compound(b)) if a.address() != b.address() => {
                    let outer = std::mem::replace(&mut pairs, a.args().iter().zip(b.args()));
                    if outer.len() > 0 {
                        suspended.push(outer);
                    }
                }
                (Ordering::Equal, ..) => {}
                (order, ..) => return order,
            }
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (mut next, mut pending) = (Some(self), Vec::new());
        while let Some(term) = next {
            class(term).hash(state);
            match term {
                Term::Var(number) => number.hash(state),
                Term::Int(value) => value.hash(state),
                Term::Big(value) => value.hash(state),
                Term::Float(value) => (!value.is_nan()).then_some(value.to_bits()).hash(state),
                Term::Atom(text) | Term::Str(text) => text.hash(state),
                Term::Compound(compound) => {
                    (compound.name(), compound.args().len()).hash(state);
                    pending.extend(compound.args());
                }
            }
            next = pending.pop();
        }
    }
}
