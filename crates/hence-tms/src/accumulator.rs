//! The running result of an aggregate over one group. It depends on the members alone, never on the
//! order in which they came and went.

use std::collections::BTreeMap;

use hence_compile::Reduction;
use hence_prolog::arith::ArithError;
use hence_syntax::Term;
use num_bigint::{BigInt, Sign};
use num_traits::{Float, ToPrimitive};

/// The members of one group, as far as its result needs them.
#[derive(Default)]
pub struct Accumulator {
    count: i64,
    integers: BigInt,
    /// The exact sum of the floats, in units of the smallest float.
    floats: BigInt,
    float_count: i64,
    values: BTreeMap<Term, i64>,
}

/// The smallest float is two to the minus this.
const FLOAT_SCALE: i32 = 1074;

impl Accumulator {
    /// Counts a member in (`times` = 1) or out (-1).
    pub fn update(&mut self, reduction: Reduction, value: Term, times: i64) {
        self.count += times;
        match (reduction, value) {
            (Reduction::Count, _) => {}
            (Reduction::Sum, Term::Int(integer)) => self.integers += i128::from(integer) * i128::from(times),
            (Reduction::Sum, Term::Big(integer)) => self.integers += integer.value() * times,
            (Reduction::Sum, Term::Float(float)) => {
                let (mantissa, exponent, sign) = float.integer_decode();
                // A subnormal float decodes with a doubled mantissa, so the last shift loses nothing.
                self.floats += ((BigInt::from(mantissa) << (i32::from(exponent) + FLOAT_SCALE + 1)) >> 1u8)
                    * (times * i64::from(sign));
                self.float_count += times;
            }
            (_, value) => {
                let count = self.values.entry(value.clone()).or_default();
                *count += times;
                if *count == 0 {
                    self.values.remove(&value);
                }
            }
        }
    }

    /// The result; none for the minimum or maximum of no members.
    pub fn result(&self, reduction: Reduction) -> Result<Option<Term>, ArithError> {
        Ok(match reduction {
            Reduction::Count => Some(Term::Int(self.count)),
            Reduction::Sum if self.float_count == 0 => Some(Term::big(self.integers.clone())),
            Reduction::Sum => Some(Term::Float(rounded(&(&self.floats + (&self.integers << FLOAT_SCALE)))?)),
            Reduction::Min => self.values.keys().next().cloned(),
            Reduction::Max => self.values.keys().next_back().cloned(),
            Reduction::Set => Some(Term::list(self.values.keys().cloned())),
            Reduction::Certainty => Some(Term::Float(self.certainty()?)),
            Reduction::Bag => Some(Term::list(
                self.values.iter().flat_map(|(value, &count)| (0..count).map(|_| value.clone())),
            )),
        })
    }
}

/// Certainties are kept to twelve places, so that 0.7 of 0.8 is 0.56 and 0.4 of 0.5 is not above 0.2.
const PLACES: f64 = 1e12;

impl Accumulator {
    /// The contributions for the fact combine, as do those against it, and then the two.
    fn certainty(&self) -> Result<f64, ArithError> {
        let mut doubts = [1.0, 1.0];
        for (value, &count) in &self.values {
            let Term::Float(amount @ -1.0..=1.0) = *value else {
                return Err(ArithError::Domain { expected: "certainty", found: value.clone() });
            };
            doubts[usize::from(amount < 0.0)] *= (1.0 - amount.abs()).powf(count as f64);
        }
        let [pro, con] = doubts;
        let combined = if pro == con { 0.0 } else { (con - pro) / pro.max(con) };
        Ok((combined * PLACES).round() / PLACES + 0.0)
    }
}

/// The float nearest to an exact sum.
fn rounded(units: &BigInt) -> Result<f64, ArithError> {
    let dropped = units.bits().saturating_sub(64);
    let is_inexact = units.trailing_zeros().is_some_and(|zeros| zeros < dropped);
    let top = (units.magnitude() >> dropped).to_u64().unwrap_or(u64::MAX) | u64::from(is_inexact);
    // The power is applied in two halves, since the whole may lie outside the range of a float.
    let exponent = dropped.min(4000) as i32 - FLOAT_SCALE;
    let magnitude = top as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    match (magnitude.is_finite(), units.sign()) {
        (false, _) => Err(ArithError::FloatOverflow),
        (true, Sign::Minus) => Ok(-magnitude),
        (true, _) => Ok(magnitude),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(changes: &[(Term, i64)]) -> Option<Term> {
        let mut accumulator = Accumulator::default();
        changes.iter().for_each(|(value, times)| accumulator.update(Reduction::Sum, value.clone(), *times));
        accumulator.result(Reduction::Sum).ok().flatten()
    }

    #[test]
    fn a_float_that_came_and_went_leaves_no_rounding_behind() {
        assert_eq!(sum(&[(0.1.into(), 1), (1e300.into(), 1), (1e300.into(), -1)]), Some(0.1.into()));
        assert_eq!(sum(&[(2.into(), 1), (0.5.into(), 1), (0.5.into(), -1)]), Some(2.into()));
    }

    #[test]
    fn sums_are_rounded_once() {
        assert_eq!(sum(&[(1e16.into(), 1), (1.0.into(), 1), (1.into(), 1)]), Some((1e16 + 2.0).into()));
        assert_eq!(sum(&[(5e-324.into(), 1), ((-1.5e-323).into(), 1)]), Some((-1e-323).into()));
        assert_eq!(sum(&[(f64::MAX.into(), 1), (f64::MAX.into(), 1)]), None);
    }
}
