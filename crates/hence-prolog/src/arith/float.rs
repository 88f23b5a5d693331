//! Functions of floats. An infinite or NaN result is an error.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{ArithError, Function, Number};

pub(super) fn checked(value: f64) -> Result<Number, ArithError> {
    match value {
        _ if value.is_nan() => Err(ArithError::Undefined),
        _ if value.is_infinite() => Err(ArithError::FloatOverflow),
        _ => Ok(Number::Float(value)),
    }
}

fn to_integer(whole: f64) -> Result<Number, ArithError> {
    let small = whole.to_i64().map(Number::Int);
    small.or_else(|| BigInt::from_f64(whole).map(Number::from)).ok_or(ArithError::Undefined)
}

pub(super) fn unary(function: Function, x: f64) -> Result<Number, ArithError> {
    checked(match function {
        Function::Negate => return Ok(Number::Float(-x)),
        Function::Abs => return Ok(Number::Float(x.abs())),
        Function::Round => return to_integer(x.round()),
        Function::Truncate => return to_integer(x.trunc()),
        Function::Floor => return to_integer(x.floor()),
        Function::Ceiling => return to_integer(x.ceil()),
        Function::Sign if x == 0.0 => 0.0,
        Function::Sign => x.signum(),
        Function::Float => x,
        Function::IntegerPart => x.trunc(),
        Function::FractionalPart => x.fract(),
        Function::Sqrt => x.sqrt(),
        Function::Exp => x.exp(),
        Function::Log => x.ln(),
        Function::Log2 => x.log2(),
        Function::Log10 => x.log10(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Cot => 1.0 / x.tan(),
        Function::Asin => x.asin(),
        Function::Acos => x.acos(),
        Function::Atan => x.atan(),
        Function::Acot => x.recip().atan(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
        Function::Tanh => x.tanh(),
        Function::Asinh => libm::asinh(x),
        Function::Acosh => libm::acosh(x),
        Function::Atanh => libm::atanh(x),
        Function::Acoth => libm::atanh(x.recip()),
        Function::Erf => libm::erf(x),
        Function::Erfc => libm::erfc(x),
        Function::LogGamma => libm::lgamma(x),
        _ => return Err(ArithError::Undefined),
    })
}

pub(super) fn binary(function: Function, a: f64, b: f64) -> Result<Number, ArithError> {
    checked(match function {
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply => a * b,
        Function::Divide if b == 0.0 && a != 0.0 => return Err(ArithError::ZeroDivisor),
        Function::Divide => a / b,
        Function::Power if a == 0.0 && b < 0.0 => return Err(ArithError::ZeroDivisor),
        Function::Power => a.powf(b),
        Function::CopySign => return Ok(Number::Float(a.copysign(b))),
        Function::NextToward => libm::nextafter(a, b),
        Function::LogBase => b.ln() / a.ln(),
        Function::Atan2 => a.atan2(b),
        _ => return Err(ArithError::Undefined),
    })
}
