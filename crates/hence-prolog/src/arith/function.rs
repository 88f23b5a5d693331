use std::cmp::Ordering;

use super::{ArithError, Number, float, integer};

macro_rules! functions {
    ($($variant:ident: $($name:literal / $arity:literal),+;)*) => {
        /// An arithmetic function or constant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($(#[doc = concat!("`", $name, "/", $arity, "`")])+ $variant,)*
        }

        impl Function {
            /// The function with this name and arity.
            pub fn lookup(name: &str, arity: usize) -> Option<Function> {
                match (arity, name) {
                    $($(($arity, $name))|+ => Some(Function::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

functions! {
    Add: "+" / 2;
    Subtract: "-" / 2;
    Multiply: "*" / 2;
    Divide: "/" / 2;
    IntegerDivide: "//" / 2;
    FloorDivide: "div" / 2;
    Mod: "mod" / 2;
    Rem: "rem" / 2;
    Negate: "-" / 1;
    Identity: "+" / 1, "eval" / 1;
    Abs: "abs" / 1;
    Sign: "sign" / 1;
    CopySign: "copysign" / 2;
    Min: "min" / 2;
    Max: "max" / 2;
    Power: "**" / 2, "^" / 2;
    PowerModulo: "powm" / 3;
    Gcd: "gcd" / 2;
    Lcm: "lcm" / 2;
    ShiftLeft: "<<" / 2;
    ShiftRight: ">>" / 2;
    BitAnd: "/\\" / 2;
    BitOr: "\\/" / 2;
    BitXor: "xor" / 2;
    BitNot: "\\" / 1;
    Msb: "msb" / 1;
    Lsb: "lsb" / 1;
    PopCount: "popcount" / 1;
    GetBit: "getbit" / 2;
    Float: "float" / 1;
    Round: "round" / 1, "integer" / 1;
    Truncate: "truncate" / 1, "trunc" / 1;
    Floor: "floor" / 1;
    Ceiling: "ceiling" / 1, "ceil" / 1;
    IntegerPart: "float_integer_part" / 1;
    FractionalPart: "float_fractional_part" / 1;
    NextToward: "nexttoward" / 2;
    Sqrt: "sqrt" / 1;
    Exp: "exp" / 1;
    Log: "log" / 1;
    LogBase: "log" / 2;
    Log2: "log2" / 1;
    Log10: "log10" / 1;
    Sin: "sin" / 1;
    Cos: "cos" / 1;
    Tan: "tan" / 1;
    Cot: "cot" / 1;
    Asin: "asin" / 1;
    Acos: "acos" / 1;
    Atan: "atan" / 1;
    Acot: "acot" / 1;
    Atan2: "atan2" / 2, "atan" / 2;
    Sinh: "sinh" / 1;
    Cosh: "cosh" / 1;
    Tanh: "tanh" / 1;
    Asinh: "asinh" / 1;
    Acosh: "acosh" / 1;
    Atanh: "atanh" / 1;
    Acoth: "acoth" / 1;
    Erf: "erf" / 1;
    Erfc: "erfc" / 1;
    LogGamma: "lgamma" / 1;
    Pi: "pi" / 0;
    E: "e" / 0;
    Infinity: "inf" / 0, "infinite" / 0;
    Nan: "nan" / 0;
    Epsilon: "epsilon" / 0;
    MaxInteger: "max_integer" / 0;
    MinInteger: "min_integer" / 0;
    MaxTaggedInteger: "max_tagged_integer" / 0;
    MinTaggedInteger: "min_tagged_integer" / 0;
}

impl Function {
    /// The value at `args`, which are as many as the function's arity.
    #[inline]
    pub fn apply(self, args: &[Number], max_integer_bits: u64) -> Result<Number, ArithError> {
        if let [Number::Int(a), Number::Int(b)] = args
            && let Some(value) = self.apply_small(*a, *b)
        {
            return Ok(Number::Int(value));
        }
        self.apply_any(args, max_integer_bits)
    }

    /// The value of a function of two small integers, if that is a small integer too.
    #[inline]
    pub(crate) fn apply_small(self, a: i64, b: i64) -> Option<i64> {
        let floored = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
            Self::IntegerDivide => a.checked_div(b),
            Self::FloorDivide => a.checked_rem(b).map(|remainder| a / b - i64::from(floored(remainder))),
            Self::Mod => a.checked_rem(b).map(|remainder| remainder + if floored(remainder) { b } else { 0 }),
            Self::Rem => a.checked_rem(b),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
            Self::Power => a.checked_pow(b.try_into().ok()?),
            Self::Gcd => num_integer::gcd(a.unsigned_abs(), b.unsigned_abs()).try_into().ok(),
            Self::Lcm => num_integer::lcm(i128::from(a), i128::from(b)).try_into().ok(),
            Self::ShiftLeft if (0..64).contains(&b) => (i128::from(a) << b).try_into().ok(),
            Self::ShiftRight if b >= 0 => Some(a >> b.min(63)),
            Self::BitAnd => Some(a & b),
            Self::BitOr => Some(a | b),
            Self::BitXor => Some(a ^ b),
            Self::GetBit if a >= 0 && b >= 0 => Some(a >> b.min(63) & 1),
            _ => None,
        }
    }

    fn apply_any(self, args: &[Number], max_bits: u64) -> Result<Number, ArithError> {
        use Number::{Float, Int};
        let exact = !args.iter().any(Number::is_float);
        let value = match (self, args) {
            (Self::Pi, _) => Float(std::f64::consts::PI),
            (Self::E, _) => Float(std::f64::consts::E),
            (Self::Infinity, _) => Float(f64::INFINITY),
            (Self::Nan, _) => Float(f64::NAN),
            (Self::Epsilon, _) => Float(f64::EPSILON),
            (Self::MaxInteger, _) => Int(i64::MAX),
            (Self::MinInteger, _) => Int(i64::MIN),
            (Self::MaxTaggedInteger, _) => Int((1 << 60) - 1),
            (Self::MinTaggedInteger, _) => Int(-(1 << 60)),
            (Self::Identity, [x]) => x.clone(),
            (Self::Min, [a, b]) => extreme(a, b, Ordering::Less).clone(),
            (Self::Max, [a, b]) => extreme(a, b, Ordering::Greater).clone(),
            (Self::Power, [Int(1), _] | [_, Int(0)] | [Int(0), Float(0.0)]) => Int(1),
            (Self::Negate | Self::Abs | Self::Sign | Self::BitNot, [x]) if exact => integer::unary(self, x)?,
            (Self::Msb | Self::Lsb | Self::PopCount | Self::BitNot, [x]) => integer::unary(self, x)?,
            (Self::Round | Self::Truncate | Self::Floor | Self::Ceiling | Self::IntegerPart, [x])
                if exact =>
            {
                x.clone()
            }
            (Self::FractionalPart, _) if exact => Int(0),
            (Self::Divide, [a, b]) if exact => integer::divide(a, b)?,
            (Self::CopySign, [a, b]) if !a.is_float() => integer::copy_sign(a, b)?,
            (Self::Add | Self::Subtract | Self::Multiply | Self::Power, [a, b]) if exact => {
                integer::binary(self, a, b, max_bits)?
            }
            (
                Self::IntegerDivide
                | Self::FloorDivide
                | Self::Mod
                | Self::Rem
                | Self::Gcd
                | Self::Lcm
                | Self::ShiftLeft
                | Self::ShiftRight
                | Self::BitAnd
                | Self::BitOr
                | Self::BitXor
                | Self::GetBit,
                [a, b],
            ) => integer::binary(self, a, b, max_bits)?,
            (_, [base, exponent, modulus]) => integer::power_modulo(base, exponent, modulus)?,
            (_, [x]) => float::unary(self, x.float()?)?,
            (_, [a, b]) => float::binary(self, a.float()?, b.float()?)?,
            _ => return Err(ArithError::Undefined),
        };
        match value {
            Number::Big(big) if big.bits() > max_bits => Err(ArithError::TooLarge),
            value => Ok(value),
        }
    }
}

/// The one further in the `wanted` direction. NaN loses, and a float wins a tie with an integer.
fn extreme<'a>(a: &'a Number, b: &'a Number, wanted: Ordering) -> &'a Number {
    let first = match (a.compare(b), a, b) {
        (Some(Ordering::Equal), Number::Float(x), Number::Float(y)) => x.total_cmp(y) == wanted,
        (Some(Ordering::Equal), ..) => a.is_float(),
        (Some(order), ..) => order == wanted,
        (None, ..) => a.compare(a).is_some(),
    };
    if first { a } else { b }
}
