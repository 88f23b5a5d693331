//! Quoted text and its escapes.

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while_m_n};
use nom::character::complete::{anychar, char, hex_digit1, oct_digit1};
use nom::combinator::{map_opt, opt, recognize};
use nom::sequence::{preceded, terminated};

use super::lex::{Flaw, Parsed};
use crate::chars::{is_blank, is_line_end};

/// The text between the `quote` that starts the input and the one that matches it.
///
/// Reads on past a bad escape, so that the next token starts in the right place.
pub(super) fn quoted(input: &str, quote: char, one_line: bool) -> (&str, Result<Cow<'_, str>, Flaw>) {
    let (mut rest, mut text, mut flaw) = (&input[1..], String::new(), None);
    while let Some(length) = rest.find([quote, '\\', '\r', '\n']) {
        let (plain, special) = rest.split_at(length);
        let after = &special[1..];
        if special.starts_with(quote) && !after.starts_with(quote) {
            let text = if text.is_empty() { Cow::Borrowed(plain) } else { Cow::Owned(text + plain) };
            return (after, flaw.map_or(Ok(text), Err));
        }
        text.push_str(plain);
        rest = if special.starts_with(quote) {
            text.push(quote);
            &after[1..]
        } else if special.starts_with(is_line_end) {
            if one_line {
                break;
            }
            // A file means the same whichever way its lines end.
            text.push('\n');
            special.strip_prefix("\r\n").unwrap_or(after)
        } else if let Ok((after, c)) = escape(special) {
            text.push(c);
            after
        } else if let Ok((after, _)) = continuation(special) {
            after
        } else {
            let after = numeric(after).map_or(after, |(after, _)| after);
            flaw.get_or_insert(Flaw::BadEscape { offset: input.len() - special.len() });
            after
        };
    }
    (&input[1..], Err(Flaw::UnclosedQuote))
}

/// A backslash and what it makes one character of.
pub(super) fn escape(input: &str) -> Parsed<'_, char> {
    let coded = map_opt(numeric, |(digits, radix)| char::from_u32(u32::from_str_radix(digits, radix).ok()?));
    preceded(char('\\'), alt((map_opt(anychar, named), coded))).parse(input)
}

fn named(letter: char) -> Option<char> {
    Some(match letter {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        '\\' | '\'' | '"' | '`' => letter,
        _ => return None,
    })
}

/// The digits and radix of a character code, after the backslash.
fn numeric(input: &str) -> Parsed<'_, (&str, u32)> {
    let exactly = |count| take_while_m_n(count, count, |c: char| c.is_ascii_hexdigit());
    let unicode = alt((preceded(char('u'), exactly(4)), preceded(char('U'), exactly(8))));
    let hex = terminated(preceded(char('x'), hex_digit1), opt(char('\\')));
    let octal = terminated(oct_digit1, opt(char('\\')));
    alt((alt((unicode, hex)).map(|digits| (digits, 16)), octal.map(|digits| (digits, 8)))).parse(input)
}

/// An escape that stands for nothing: a backslash at the end of a line, or `\c`, with the blanks after it.
fn continuation(input: &str) -> Parsed<'_, &str> {
    let indent = take_while(|c| is_blank(c) && !is_line_end(c));
    let next_line = preceded(alt((tag("\r\n"), tag("\n"), tag("\r"))), indent);
    recognize((char('\\'), alt((next_line, preceded(char('c'), take_while(is_blank)))))).parse(input)
}
