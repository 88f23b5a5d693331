//! Functions of integers of any size. A result far past the size limit is refused before it is computed.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::{ArithError, Function, Number, float};

fn at_least(minimum: u8, value: &BigInt) -> Result<(), ArithError> {
    if *value >= BigInt::from(minimum) {
        return Ok(());
    }
    let expected = if minimum == 0 { "not_less_than_zero" } else { "not_less_than_one" };
    Err(ArithError::Domain { expected, found: hence_syntax::Term::big(value.clone()) })
}

pub(super) fn unary(function: Function, x: &Number) -> Result<Number, ArithError> {
    if let Number::Int(x) = *x {
        let small = match function {
            Function::Negate => x.checked_neg(),
            Function::Abs => x.checked_abs(),
            Function::Sign => Some(x.signum()),
            Function::BitNot => Some(!x),
            Function::Msb => x.checked_ilog2().map(i64::from),
            Function::Lsb => (x > 0).then(|| x.trailing_zeros().into()),
            _ => (x >= 0).then(|| x.count_ones().into()),
        };
        if let Some(value) = small {
            return Ok(Number::Int(value));
        }
    }
    let x = &*x.integer()?;
    Ok(Number::from(match function {
        Function::Negate => -x,
        Function::Abs => x.abs(),
        Function::Sign => x.signum(),
        Function::BitNot => !x,
        Function::Msb => at_least(1, x).map(|()| x.bits() - 1)?.into(),
        Function::Lsb => at_least(1, x).map(|()| x.trailing_zeros().unwrap_or(0))?.into(),
        _ => at_least(0, x).map(|()| x.magnitude().count_ones())?.into(),
    }))
}

pub(super) fn binary(
    function: Function,
    a: &Number,
    b: &Number,
    max_bits: u64,
) -> Result<Number, ArithError> {
    let (a, b) = (&*a.integer()?, &*b.integer()?);
    Ok(Number::from(match function {
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply if a.bits() + b.bits() > max_bits.max(128).saturating_add(1) => {
            return Err(ArithError::TooLarge);
        }
        Function::Multiply => a * b,
        Function::IntegerDivide | Function::FloorDivide | Function::Mod | Function::Rem if b.is_zero() => {
            return Err(ArithError::ZeroDivisor);
        }
        Function::IntegerDivide => a / b,
        Function::FloorDivide => a.div_floor(b),
        Function::Mod => a.mod_floor(b),
        Function::Rem => a % b,
        Function::Gcd => a.gcd(b),
        Function::Lcm => a.lcm(b),
        Function::ShiftLeft => shift_left(a, b, max_bits)?,
        Function::ShiftRight => shift_left(a, &-b, max_bits)?,
        Function::BitAnd => a & b,
        Function::BitOr => a | b,
        Function::BitXor => a ^ b,
        Function::GetBit => {
            at_least(0, a).and(at_least(0, b))?;
            b.to_u64().is_some_and(|bit| a.bit(bit)).into()
        }
        _ => return power(a, b, max_bits),
    }))
}

fn shift_left(value: &BigInt, by: &BigInt, max_bits: u64) -> Result<BigInt, ArithError> {
    let distance = by.magnitude().to_u64().unwrap_or(u64::MAX);
    if by.is_negative() || value.is_zero() {
        Ok(value >> distance.min(value.bits()))
    } else if value.bits().saturating_add(distance) > max_bits.max(64) {
        Err(ArithError::TooLarge)
    } else {
        Ok(value << distance)
    }
}

fn power(base: &BigInt, exponent: &BigInt, max_bits: u64) -> Result<Number, ArithError> {
    if base.is_zero() {
        return if exponent.is_negative() { Err(ArithError::ZeroDivisor) } else { Ok(Number::Int(0)) };
    }
    if base.magnitude().is_one() {
        return Ok(Number::Int(if base.is_negative() && exponent.is_odd() { -1 } else { 1 }));
    }
    let approximate = |value: &BigInt| value.to_f64().unwrap_or(f64::INFINITY);
    if exponent.is_negative() {
        return float::checked(approximate(base).powf(approximate(exponent)));
    }
    let bits_of_base = approximate(base).abs().log2().min(base.bits() as f64);
    if bits_of_base * approximate(exponent) > max_bits.max(64) as f64 + 1.0 {
        return Err(ArithError::TooLarge);
    }
    Ok(Pow::pow(base, exponent.magnitude()).into())
}

/// An integer if the division is exact, and a float otherwise.
pub(super) fn divide(a: &Number, b: &Number) -> Result<Number, ArithError> {
    match (a, b) {
        (_, Number::Int(0)) => return Err(ArithError::ZeroDivisor),
        (Number::Int(a), Number::Int(b)) if a.wrapping_rem(*b) != 0 => {
            return Ok(Number::Float(*a as f64 / *b as f64));
        }
        _ => {}
    }
    let (quotient, remainder) = a.integer()?.div_rem(&*b.integer()?);
    if remainder.is_zero() { Ok(quotient.into()) } else { float::checked(a.float()? / b.float()?) }
}

pub(super) fn copy_sign(magnitude: &Number, sign: &Number) -> Result<Number, ArithError> {
    let negative = match sign {
        Number::Int(sign) => *sign < 0,
        Number::Big(sign) => sign.is_negative(),
        Number::Float(sign) => sign.is_sign_negative(),
    };
    let positive = unary(Function::Abs, magnitude)?;
    if negative { unary(Function::Negate, &positive) } else { Ok(positive) }
}

pub(super) fn power_modulo(base: &Number, exponent: &Number, modulus: &Number) -> Result<Number, ArithError> {
    let (base, exponent, modulus) = (base.integer()?, exponent.integer()?, modulus.integer()?);
    at_least(0, &base).and(at_least(0, &exponent)).and(at_least(1, &modulus))?;
    Ok(base.modpow(&exponent, &modulus).into())
}
