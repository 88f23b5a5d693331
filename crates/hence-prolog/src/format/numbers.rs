//! Numbers as `~d`, `~f`, `~e` and `~g` write them.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::arith::{ArithError, Number};

/// No float has a digit other than 0 this far after the point.
const EXACT_DIGITS: usize = 1100;

/// An integer with a point before its last `decimals` digits. `grouping` is a separator and a group size.
pub(super) fn decimal(value: &BigInt, decimals: usize, grouping: Option<(char, usize)>) -> String {
    let digits = value.magnitude().to_string();
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        text.extend(
            grouping.filter(|(_, size)| index > 0 && (whole.len() - index) % size == 0).map(|(mark, _)| mark),
        );
        text.push(digit);
    }
    if decimals > 0 { text + "." + fraction } else { text }
}

fn not_finite(value: f64) -> Option<String> {
    (!value.is_finite()).then(|| value.to_string().to_lowercase())
}

fn fixed_float(value: f64, decimals: usize) -> String {
    let exact = decimals.min(EXACT_DIGITS);
    not_finite(value).unwrap_or_else(|| format!("{value:.exact$}") + &"0".repeat(decimals - exact))
}

pub(super) fn fixed(value: &Number, decimals: usize) -> Result<String, ArithError> {
    Ok(match value {
        Number::Float(value) => fixed_float(*value, decimals),
        _ if decimals == 0 => value.integer()?.to_string(),
        _ => format!("{}.{}", value.integer()?, "0".repeat(decimals)),
    })
}

/// The digits of a finite float, with one before the point, and its exponent.
fn split_exponent(value: f64, decimals: usize) -> (String, i64) {
    let exact = decimals.min(EXACT_DIGITS);
    let text = format!("{value:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned() + &"0".repeat(decimals - exact), exponent.parse().unwrap_or(0))
}

pub(super) fn scientific(value: f64, decimals: usize) -> String {
    not_finite(value).unwrap_or_else(|| {
        let (digits, exponent) = split_exponent(value, decimals);
        format!("{digits}e{exponent:+03}")
    })
}

/// As C's `%g`: the shorter of the two notations, without trailing zeros.
pub(super) fn general(value: f64, significant: usize) -> String {
    let trim = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
            .to_owned()
    };
    let significant = significant.clamp(1, EXACT_DIGITS) as i64;
    not_finite(value).unwrap_or_else(|| match split_exponent(value, significant as usize - 1) {
        (_, exponent) if (-4..significant).contains(&exponent) => {
            trim(&fixed_float(value, (significant - 1 - exponent) as usize))
        }
        (digits, exponent) => format!("{}e{exponent:+03}", trim(&digits)),
    })
}
