//! The fast path for facts whose arguments are atoms and small integers.

use super::lex::dot_ends_clause;
use crate::Term;

/// An argument of a plain fact, borrowed from the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plain<'a> {
    /// An atom, without its quotes.
    Atom(&'a str),
    /// An integer.
    Int(i64),
}

impl From<Plain<'_>> for Term {
    fn from(plain: Plain) -> Term {
        match plain {
            Plain::Atom(name) => Term::atom(name),
            Plain::Int(value) => Term::Int(value),
        }
    }
}

const IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The plain fact that starts `text`, which lies on one line: its name and its length in bytes.
#[inline]
pub(super) fn plain_fact<'a>(text: &'a str, args: &mut Vec<Plain<'a>>) -> Option<(&'a str, usize)> {
    let bytes = text.as_bytes();
    let (name, mut at) = atom(text, 0)?;
    if *bytes.get(at)? != b'(' {
        return None;
    }
    args.clear();
    loop {
        at += 1;
        while matches!(bytes.get(at)?, b' ' | b'\t') {
            at += 1;
        }
        let (arg, end) = match bytes[at] {
            b'0'..=b'9' | b'-' => integer(bytes, at).map(|(value, end)| (Plain::Int(value), end))?,
            _ => atom(text, at).map(|(name, end)| (Plain::Atom(name), end))?,
        };
        args.push(arg);
        at = end;
        match bytes[at..] {
            [b',', ..] => {}
            [b')', b'.', ..] if dot_ends_clause(&text[at + 2..]) => return Some((name, at + 2)),
            _ => return None,
        }
    }
}

/// May stop inside a longer token. The caller then finds no punctuation there and gives up.
#[inline(always)]
fn atom(text: &str, start: usize) -> Option<(&str, usize)> {
    match &text.as_bytes()[start..] {
        [b'a'..=b'z', rest @ ..] => {
            let end = start + 1 + rest.iter().position(|&byte| !IN_WORD[usize::from(byte)])?;
            Some((&text[start..end], end))
        }
        [b'\'', rest @ ..] => {
            let length = rest.iter().position(|byte| matches!(byte, b'\'' | b'\\' | b'\n' | b'\r'))?;
            (rest[length] == b'\'').then(|| (&text[start + 1..start + 1 + length], start + length + 2))
        }
        _ => None,
    }
}

#[inline(always)]
fn integer(bytes: &[u8], start: usize) -> Option<(i64, usize)> {
    let negative = bytes[start] == b'-';
    let first = start + usize::from(negative);
    let (mut size, mut at) = (0_u64, first);
    while let digit @ b'0'..=b'9' = *bytes.get(at)? {
        size = size.checked_mul(10)?.checked_add(u64::from(digit - b'0'))?;
        at += 1;
    }
    let value = if negative { 0_i64.checked_sub_unsigned(size) } else { i64::try_from(size).ok() };
    Some((value.filter(|_| at > first)?, at))
}
