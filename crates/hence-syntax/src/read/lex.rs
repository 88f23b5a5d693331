//! Text to tokens.

use std::borrow::Cow;
use std::ops::Range;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::satisfy;
use nom::combinator::recognize;

use super::number::number;
use super::quoted::quoted;
use crate::Term;
use crate::chars::{
    completes_not_equal, continues_word, is_blank, is_line_end, is_solo, is_symbol, starts_variable,
    starts_word,
};

pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T, ()>;

pub(super) const QUOTES: [char; 3] = ['\'', '"', '`'];

/// Why some text is not a token.
#[derive(Clone, Copy)]
pub(super) enum Flaw {
    BadCharacter,
    /// The backslash is `offset` bytes into the token.
    BadEscape {
        offset: usize,
    },
    FloatOverflow,
    NoCharacter,
    Rational,
    UnclosedComment,
    UnclosedQuote,
}

#[derive(Clone)]
pub(super) enum Kind<'a> {
    /// An atom without quotes. Only these can be operators.
    Name(&'a str),
    Quoted(Cow<'a, str>),
    Variable(&'a str),
    /// A number, a string or a list of codes.
    Literal(Term),
    /// A bracket, comma or bar.
    Punctuation(char),
    FullStop,
    EndOfText,
    Flawed(Flaw),
}

pub(super) struct Token<'a> {
    pub kind: Kind<'a>,
    pub range: Range<usize>,
}

/// A cursor that yields tokens. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
    /// For each of `QUOTES`, whether one was never closed. Later ones are then confined to their line,
    /// or a file full of them would take quadratic time.
    unclosed: [bool; 3],
    /// Where the first blank between tokens is that only looks like a space.
    pub odd_blank: Option<usize>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Lexer { text, at, unclosed: [false; 3], odd_blank: None }
    }

    pub fn moved_to(self, at: usize) -> Self {
        Lexer { at, ..self }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Consumes `byte` if it comes next, with no layout before it.
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.text.as_bytes().get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    /// Moves to the end of the line.
    pub fn skip_line(&mut self) {
        self.at += self.rest().find(is_line_end).unwrap_or(self.rest().len());
    }

    /// Skips blanks and comments. Stops at a comment that is never closed, which is a flawed token.
    #[inline]
    pub fn skip_layout(&mut self) {
        loop {
            match self.text.as_bytes()[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                [b'%', ..] => self.skip_line(),
                [b'/', b'*', ..] => match block_comment_length(self.rest()) {
                    Some(length) => self.at += length,
                    None => return,
                },
                [0x80..=0xff, ..] => match self.rest().chars().next() {
                    Some(c) if is_blank(c) => {
                        self.odd_blank = self.odd_blank.or(super::lookalike(c).map(|_| self.at));
                        self.at += c.len_utf8();
                    }
                    _ => return,
                },
                _ => return,
            }
        }
    }

    /// The next token. All but the end of the text move the cursor on.
    pub fn next(&mut self) -> Token<'a> {
        self.skip_layout();
        let start = self.at;
        let (rest, kind) = token(self.rest(), &mut self.unclosed);
        self.at = self.text.len() - rest.len();
        Token { kind, range: start..self.at }
    }

    pub fn peek(mut self) -> Token<'a> {
        self.next()
    }
}

/// Block comments nest.
fn block_comment_length(input: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (input.as_bytes(), 2, 1_usize);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"*/" => (at, depth) = (at + 2, depth - 1),
            b"/*" => (at, depth) = (at + 1, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// Whether a dot with `rest` after it ends a clause.
#[inline]
pub(super) fn dot_ends_clause(rest: &str) -> bool {
    rest.chars().next().is_none_or(|c| is_blank(c) || c == '%')
}

fn token<'a>(input: &'a str, unclosed: &mut [bool; 3]) -> (&'a str, Kind<'a>) {
    let mut chars = input.chars();
    let Some(first) = chars.next() else { return (input, Kind::EndOfText) };
    let after_first = chars.as_str();
    match first {
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => (after_first, Kind::Punctuation(first)),
        '.' if dot_ends_clause(after_first) => (after_first, Kind::FullStop),
        '/' if after_first.starts_with('*') => ("", Kind::Flawed(Flaw::UnclosedComment)),
        '!' if completes_not_equal(after_first) => (&after_first[1..], Kind::Name(r"\==")),
        '0'..='9' => {
            let (rest, value) = number(input);
            (rest, value.map_or_else(Kind::Flawed, Kind::Literal))
        }
        '\'' | '"' | '`' => {
            let unclosed = &mut unclosed[QUOTES.iter().take_while(|&&quote| quote != first).count()];
            let (rest, text) = quoted(input, first, *unclosed);
            *unclosed |= matches!(text, Err(Flaw::UnclosedQuote));
            let kind = text.map_or_else(Kind::Flawed, |text| match first {
                '\'' => Kind::Quoted(text),
                '"' => Kind::Literal(Term::string(text)),
                _ => Kind::Literal(Term::list(text.chars().map(|c| u32::from(c).into()))),
            });
            (rest, kind)
        }
        _ => name_or_variable(input).unwrap_or((after_first, Kind::Flawed(Flaw::BadCharacter))),
    }
}

fn name_or_variable(input: &str) -> Parsed<'_, Kind<'_>> {
    let word = recognize((satisfy(starts_word), take_while(continues_word)));
    let variable = recognize((satisfy(starts_variable), take_while(continues_word)));
    let other = alt((take_while1(is_symbol), recognize(satisfy(is_solo))));
    alt((word.map(Kind::Name), variable.map(Kind::Variable), other.map(Kind::Name))).parse(input)
}
