use std::borrow::Cow;
use std::cmp::Ordering;

use hence_syntax::Term;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::ArithError;

/// The value of an expression.
#[derive(Clone, Debug)]
pub enum Number {
    /// An integer that fits 64 bits.
    Int(i64),
    /// An integer that does not.
    Big(BigInt),
    /// A float.
    Float(f64),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }
}

impl Number {
    /// The number that a term is, without evaluating anything.
    #[inline]
    pub fn from_term(term: &Term) -> Option<Number> {
        match term {
            Term::Int(value) => Some(Number::Int(*value)),
            Term::Big(big) => Some(Number::Big(big.value().clone())),
            Term::Float(value) => Some(Number::Float(*value)),
            _ => None,
        }
    }

    /// The number as a term.
    #[inline]
    pub fn into_term(self) -> Term {
        match self {
            Number::Int(value) => Term::Int(value),
            Number::Big(value) => Term::big(value),
            Number::Float(value) => Term::Float(value),
        }
    }

    /// Compares by exact value, so `1` equals `1.0`. `None` if either is NaN.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
            (Number::Float(a), Number::Float(b)) => a.partial_cmp(b),
            _ => self.compare_mixed(other),
        }
    }

    fn compare_mixed(&self, other: &Number) -> Option<Ordering> {
        const EXACT_AS_FLOAT: u64 = 1 << f64::MANTISSA_DIGITS;
        match (self, other) {
            (Number::Float(a), Number::Int(b)) if b.unsigned_abs() <= EXACT_AS_FLOAT => {
                a.partial_cmp(&(*b as f64))
            }
            (Number::Float(a), _) => match BigInt::from_f64(a.floor()) {
                Some(floor) => Some(floor.cmp(&*other.integer().ok()?).then(a.partial_cmp(&a.floor())?)),
                None => a.partial_cmp(&0.0),
            },
            (_, Number::Float(_)) => other.compare_mixed(self).map(Ordering::reverse),
            _ => Some(self.integer().ok()?.cmp(&other.integer().ok()?)),
        }
    }

    pub(crate) fn integer(&self) -> Result<Cow<'_, BigInt>, ArithError> {
        match self {
            Number::Int(value) => Ok(Cow::Owned((*value).into())),
            Number::Big(value) => Ok(Cow::Borrowed(value)),
            Number::Float(value) => Err(ArithError::Type { expected: "integer", found: Term::Float(*value) }),
        }
    }

    pub(crate) fn float(&self) -> Result<f64, ArithError> {
        match self {
            Number::Int(value) => Ok(*value as f64),
            Number::Big(value) => value.to_f64().filter(|x| x.is_finite()).ok_or(ArithError::FloatOverflow),
            Number::Float(value) => Ok(*value),
        }
    }

    pub(super) fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }
}
