//! The text of atoms, strings and floats.

use std::fmt::Write;

use crate::NIL;
use crate::chars::{continues_word, is_solo, is_symbol, is_visible, starts_word};

/// Whether the atom reads back without quotes.
#[inline]
pub(super) fn is_bare(name: &str) -> bool {
    let mut chars = name.chars();
    match chars.next() {
        None => false,
        Some(c) if starts_word(c) => chars.all(continues_word),
        Some(c) if is_symbol(c) => chars.all(is_symbol) && name != "." && !name.starts_with("/*"),
        Some(c @ ..='\u{ff}') if is_solo(c) => chars.next().is_none(),
        Some(_) => name == NIL || name == "{}",
    }
}

pub(super) fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    let mut copied = 0;
    for (at, c) in text.match_indices(|c| c == quote || c == '\\' || !is_visible(c)) {
        out.push_str(&text[copied..at]);
        c.chars().for_each(|c| push_escape(out, c));
        copied = at + c.len();
    }
    out.push_str(&text[copied..]);
    out.push(quote);
}

fn push_escape(out: &mut String, c: char) {
    out.push('\\');
    match c {
        '\x07' => out.push('a'),
        '\x08' => out.push('b'),
        '\t' => out.push('t'),
        '\n' => out.push('n'),
        '\x0b' => out.push('v'),
        '\x0c' => out.push('f'),
        '\r' => out.push('r'),
        '\\' | '\'' | '"' => out.push(c),
        _ => _ = write!(out, "x{:X}\\", u32::from(c)),
    }
}

/// The fewest digits that read back as `value`, always with a fraction.
pub(super) fn float_text(value: f64) -> String {
    if value.is_nan() {
        return "1.5NaN".into();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-1.0Inf" } else { "1.0Inf" }.into();
    }
    let fraction = |digits: &str| if digits.contains('.') { "" } else { ".0" };
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) || (value.abs() > 1.0 && value.fract() != 0.0) {
        let digits = value.to_string();
        return format!("{digits}{}", fraction(&digits));
    }
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{digits}{}e{}{exponent}", fraction(digits), if exponent.starts_with('-') { "" } else { "+" })
}
