//! Number tokens.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize, value, verify};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use num_bigint::BigInt;

use super::lex::{Flaw, Parsed};
use super::quoted::escape;
use crate::Term;
use crate::chars::is_blank;

/// An unsigned number. The input starts with a digit.
pub(super) fn number(input: &str) -> (&str, Result<Term, Flaw>) {
    if let Some(rest) = input.strip_prefix("0'") {
        return match character(rest) {
            Ok((rest, c)) => (rest, Ok(Term::from(u32::from(c)))),
            Err(_) => (rest, Err(Flaw::NoCharacter)),
        };
    }
    if let Ok((rest, value)) = with_radix(input) {
        return (rest, Ok(value));
    }
    if let Ok((rest, text)) = float(input) {
        return (rest, float_value(text));
    }
    match digit_groups(input, 10) {
        Ok((rest, _)) if rational_mark(rest).is_ok() => (rest, Err(Flaw::Rational)),
        Ok((rest, digits)) => (rest, Ok(integer(digits, 10))),
        Err(_) => (input, Err(Flaw::BadCharacter)),
    }
}

pub(super) fn negated(number: Term) -> Term {
    match number {
        Term::Int(value) => Term::from(-i128::from(value)),
        Term::Big(big) => Term::big(-big.value()),
        Term::Float(value) => Term::Float(-value),
        other => other,
    }
}

/// What follows `0'`.
fn character(input: &str) -> Parsed<'_, char> {
    alt((value('\'', tag("''")), escape, verify(anychar, |&c| c != '\\'))).parse(input)
}

/// `0x1F`, `0o17`, `0b11` or `36'ZZ`.
fn with_radix(input: &str) -> Parsed<'_, Term> {
    let lettered = preceded(char('0'), alt((value(16, char('x')), value(8, char('o')), value(2, char('b')))));
    let numbered = verify(terminated(nom::character::complete::u32, char('\'')), |r| (2..=36).contains(r));
    let (rest, radix) = alt((lettered, numbered)).parse(input)?;
    let (rest, digits) = digit_groups(rest, radix)?;
    Ok((rest, integer(digits, radix)))
}

/// `1000000`, `1_000_000` or `1 000 000`. A blank joins groups of three only, so `f(1 2)` is an error.
fn digit_groups(input: &str, radix: u32) -> Parsed<'_, &str> {
    let digits = || take_while1(move |c: char| c.is_digit(radix));
    let after_underscore = preceded((char('_'), take_while(is_blank)), digits());
    let after_blank = preceded(char(' '), verify(digit1, |group: &str| radix == 10 && group.len() == 3));
    recognize((digits(), many0_count(alt((after_underscore, after_blank))))).parse(input)
}

fn rational_mark(input: &str) -> Parsed<'_, char> {
    preceded(char('r'), satisfy(|c| c.is_ascii_digit())).parse(input)
}

fn float(input: &str) -> Parsed<'_, &str> {
    let exponent = || recognize((one_of("eE"), opt(one_of("+-")), digit1));
    let fraction = recognize((char('.'), digit1, opt(alt((exponent(), tag("Inf"), tag("NaN"))))));
    recognize((digit1, alt((fraction, exponent())))).parse(input)
}

fn float_value(text: &str) -> Result<Term, Flaw> {
    if text.ends_with("Inf") {
        Ok(Term::Float(f64::INFINITY))
    } else if text.ends_with("NaN") {
        Ok(Term::Float(f64::NAN))
    } else {
        text.parse().ok().filter(|value: &f64| value.is_finite()).map(Term::Float).ok_or(Flaw::FloatOverflow)
    }
}

/// The value of the digits in `text`, which may be set in groups.
fn integer(text: &str, radix: u32) -> Term {
    i64::from_str_radix(text, radix).map(Term::Int).unwrap_or_else(|_| {
        let digits: Vec<u8> = text.chars().filter_map(|c| c.to_digit(radix)).map(|d| d as u8).collect();
        Term::big(big_integer(&digits, radix))
    })
}

/// Joins blocks of digits in pairs, then pairs of pairs: taking a digit at a time would be quadratic.
fn big_integer(digits: &[u8], radix: u32) -> BigInt {
    const BLOCK: usize = 256;
    let block_value = |block: &[u8]| block.iter().fold(BigInt::ZERO, |sum, &digit| sum * radix + digit);
    let mut blocks: Vec<BigInt> = digits.rchunks(BLOCK).map(block_value).collect();
    let mut weight = BigInt::from(radix).pow(BLOCK as u32);
    while blocks.len() > 1 {
        let join = |pair: &[BigInt]| pair.iter().rfold(BigInt::ZERO, |high, low| high * &weight + low);
        blocks = blocks.chunks(2).map(join).collect();
        if blocks.len() > 1 {
            weight = &weight * &weight;
        }
    }
    blocks.pop().unwrap_or_default()
}
