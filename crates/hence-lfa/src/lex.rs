//! Text to tokens.

use hence_syntax::{Ops, Term, cite, lookalike, read_number, read_term};

use crate::{Outcome, fault};

/// Longer symbols come before those that start them.
const SYMBOLS: [&str; 17] = [
    "\\==", "=:=", "=\\=", ":-", "?-", "**", "<>", "<=", ">=", "=<", "==", "\\=", "!=", "\\+", ":=", "//",
    "=>",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Word,
    Number,
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
    /// A line ends between the previous token and this one.
    pub starts_line: bool,
}

impl Token<'_> {
    /// Whether it is this symbol, or this word in any letter case.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    /// The value of a number or of a text in quotes.
    pub fn literal(&self) -> Outcome<Term> {
        if self.kind == Kind::Number {
            let number = if self.text.starts_with('.') {
                read_number(&format!("0{}", self.text))
            } else {
                read_number(self.text)
            };
            return number
                .map_or_else(|| fault(self.at, format!("{} is too large for a float", cite(self.text))), Ok);
        }
        match read_term(self.text, &Ops::default()) {
            Ok(clause) => {
                Ok(if let Term::Str(text) = &clause.term { Term::Atom(text.clone()) } else { clause.term })
            }
            Err(error) => fault(self.at + error.span.start, error.message),
        }
    }
}

/// A cursor. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub text: &'a str,
    /// The end of the last token.
    pub at: usize,
}

impl<'a> Lexer<'a> {
    pub fn peek(mut self) -> Token<'a> {
        self.next()
    }

    pub fn next(&mut self) -> Token<'a> {
        let mut rest = &self.text[self.at..];
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            rest = match rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
                Some((_, after)) => after,
                None if rest.starts_with('%') => rest.trim_start_matches(|c| c != '\n' && c != '\r'),
                None => break,
            };
        }
        let at = self.text.len() - rest.len();
        let (kind, length) = token(rest);
        let starts_line = self.at == 0 || self.text[self.at..at].contains(['\n', '\r']);
        self.at = at + length;
        Token { kind, text: &rest[..length], at, starts_line }
    }

    /// Consumes these tokens if they come next.
    pub fn eat(&mut self, texts: &[&str]) -> bool {
        let mut ahead = *self;
        let comes_next = texts.iter().all(|text| ahead.next().is(text));
        *self = if comes_next { ahead } else { *self };
        comes_next
    }

    /// The error of finding the next token in place of `what`.
    pub fn expected<T>(self, what: &str) -> Outcome<T> {
        let found = self.peek();
        if found.kind == Kind::End {
            return fault(self.at, format!("expected {what}, found the end of the text"));
        }
        let hint = match found.text {
            _ if found.is("or") || found.is(";") => {
                Some("there is no \"or\": write a rule for each case".to_owned())
            }
            _ if found.is("else") => Some("there is no ELSE: write a rule for the other case".to_owned()),
            "/" if self.text[found.at..].starts_with("/*") => Some("this comment is never closed".to_owned()),
            "'" | "\"" => Some("this quote is not closed on its line".to_owned()),
            "#" | "//" => Some("a comment starts with `%`".to_owned()),
            other => other.chars().next().and_then(lookalike),
        };
        let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
        // What is missing belongs to the line that was cut short.
        let at = if found.starts_line && hint.is_empty() && self.at > 0 { self.at } else { found.at };
        fault(at, format!("expected {what}, found {}{hint}", cite(found.text)))
    }
}

fn token(rest: &str) -> (Kind, usize) {
    let Some(first) = rest.chars().next() else { return (Kind::End, 0) };
    let bytes = rest.as_bytes();
    let digits = |from: usize| {
        bytes.get(from..).unwrap_or_default().iter().take_while(|byte| byte.is_ascii_digit()).count()
    };
    if digits(0) > 0 || (first == '.' && digits(1) > 0) {
        let mut end = digits(0);
        if bytes.get(end) == Some(&b'.') && digits(end + 1) > 0 {
            end += 1 + digits(end + 1);
        }
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(exponent) > 0 {
            end = exponent + digits(exponent);
        }
        return (Kind::Number, end);
    }
    if first.is_alphabetic() || first == '_' {
        return (Kind::Word, rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    }
    if let quote @ (b'\'' | b'"') = bytes[0] {
        let mut at = 1;
        while let Some(&byte) = bytes.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
            if byte == quote && bytes.get(at + 1) != Some(&quote) {
                return (Kind::Quoted, at + 1);
            }
            at += 1 + usize::from(byte == quote || byte == b'\\');
        }
    }
    (
        Kind::Symbol,
        SYMBOLS
            .iter()
            .find(|symbol| rest.starts_with(**symbol))
            .map_or(first.len_utf8(), |symbol| symbol.len()),
    )
}
