//! Which cells are numbers.

use hence_syntax::{Term, read_number};

use crate::Cell;

/// A number without separators between its thousands. A leading `+` or zero makes a code, not a number.
#[inline]
pub(crate) fn plain(text: &str, mark: char) -> Option<Cell<'static>> {
    let unsigned = unsigned(text);
    let (digits, is_negative) = (unsigned.as_bytes(), unsigned.len() < text.len());
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if (whole > 1 && digits[0] == b'0') || (whole == 0 && !unsigned.starts_with(mark)) {
        return None;
    }
    if whole == digits.len() && whole <= 18 {
        let size = digits.iter().fold(0, |size, digit| size * 10 + i64::from(digit - b'0'));
        return Some(Cell::Int(if is_negative { -size } else { size }));
    }
    if whole == digits.len() || matches!(unsigned, "1.0Inf" | "1.5NaN") {
        return read_number(&format!("{}{unsigned}", if is_negative { "-" } else { "" })).map(Cell::Other);
    }
    let fraction = unsigned[whole..].strip_prefix(mark);
    let size: f64 = match fraction {
        Some(fraction) if !fraction.starts_with(|c: char| c.is_ascii_digit()) => return None,
        Some(_) if mark != '.' => unsigned.replacen(mark, ".", 1).parse().ok()?,
        None if !matches!(digits[whole], b'e' | b'E') => return None,
        _ => unsigned.parse().ok()?,
    };
    // What is out of a float's range is more likely a hash or a code, and would lose all its digits.
    let has_vanished = || {
        size == 0.0 && digits.iter().take_while(|byte| !byte.is_ascii_alphabetic()).any(|&byte| byte > b'0')
    };
    (size.is_finite() && !has_vanished()).then_some(Cell::Other(Term::Float(if is_negative {
        -size
    } else {
        size
    })))
}

#[inline]
fn unsigned(text: &str) -> &str {
    text.strip_prefix('-').or_else(|| text.strip_prefix('−')).unwrap_or(text)
}

/// A number that may also have one kind of separator between its thousands.
pub(crate) fn grouped(text: &str, mark: char) -> Option<Cell<'static>> {
    plain(text, mark).or_else(|| {
        let whole = unsigned(text).split(mark).next()?;
        let separator = whole.chars().find(|c| !c.is_ascii_digit())?;
        let mut groups = whole.split(separator);
        let is_grouped =
            matches!(separator, ',' | '.' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')
                && groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
                && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
                && text.matches(separator).count() == whole.matches(separator).count();
        is_grouped.then(|| plain(&text.replace(separator, ""), mark))?
    })
}
