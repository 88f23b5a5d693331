//! Finds the parts of a clause in its text.

use std::ops::Range;
use std::sync::Arc;
use std::sync::OnceLock;

use hence_store::Map;
use hence_syntax::{Reader, Span, Term, read_term};

use crate::{Location, Writer};

/// A comment with these words and a list of codes, on a clause or just above it, silences those findings.
const ALLOW: &str = "hence: allow";

#[derive(Default)]
pub(super) struct Sources(Map<Arc<str>, Source>);

struct Source {
    text: String,
    /// Where each line begins.
    lines: OnceLock<Vec<usize>>,
}

/// What to mark, from the beginning of a clause.
#[derive(Clone, Copy)]
pub(super) enum Mark<'a> {
    Clause,
    /// The word or sign that stands there, which need not begin a clause.
    Token,
    /// The first occurrence of a name, in quotes or not.
    Word(&'a str),
    Variable(&'a str),
    /// A term, whose variables have these names.
    Term(&'a Term, &'a [Arc<str>]),
}

pub(super) struct Place<'a> {
    pub location: Location,
    pub end: (u32, u32),
    /// The lines of the clause, and the comments just above it.
    context: &'a str,
}

impl Place<'_> {
    pub fn allows(&self, code: &str) -> bool {
        let comments =
            self.context.lines().filter_map(|line| line.rsplit_once('%')?.1.trim_start().strip_prefix(ALLOW));
        comments.flat_map(|codes| codes.split([' ', ',', '.'])).any(|allowed| allowed == code)
    }
}

impl Sources {
    pub fn insert(&mut self, name: &str, text: &str) {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).to_owned();
        self.0.insert(name.into(), Source { text, lines: OnceLock::new() });
    }

    /// The beginning of a line.
    pub fn line(&self, file: &Arc<str>, line: u32) -> Location {
        let source = self.0.get(file);
        let start = source.and_then(|source| source.offset(line, 1)).unwrap_or(0);
        Location::new(
            file,
            source.map_or("", |source| &source.text),
            Span { start, end: start, line, column: 1 },
            0,
        )
    }

    pub fn place(&self, at: &Location, mark: Mark, writer: &Writer) -> Option<Place<'_>> {
        let (file, source) = self.0.get_key_value(at.file())?;
        let start = source.offset(at.line(), at.column())?;
        let rest = &source.text[start..];
        let clause = match mark {
            Mark::Token => {
                &rest[..tokens(rest).next().filter(|token| token.start == 0).map_or(0, |token| token.end)]
            }
            _ => match Reader::new(rest).next_clause(&writer.0) {
                Some(Ok(clause)) => &rest[..clause.span.end],
                // It is in another language.
                _ => rest.lines().next()?,
            },
        };
        let part = match mark {
            Mark::Clause | Mark::Token => None,
            Mark::Word(word) => tokens(clause).find(|token| clause[token.clone()].trim_matches('\'') == word),
            Mark::Variable(name) => tokens(clause).find(|token| &clause[token.clone()] == name),
            Mark::Term(term, names) => find_term(clause, term, names, writer),
        };
        let part = part.unwrap_or(0..clause.len());
        let ((line, column), end) = (source.position(start + part.start), source.position(start + part.end));
        let span = Span { start: start + part.start, end: start + part.end, line, column };
        let context = source.context(start..start + clause.len());
        Some(Place { location: Location::new(file, &source.text, span, 0), end, context })
    }
}

impl Source {
    fn lines(&self) -> &[usize] {
        self.lines.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends =
                |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0).chain((0..bytes.len()).filter(ends).map(|at| at + 1)).collect()
        })
    }

    fn offset(&self, line: u32, column: u32) -> Option<usize> {
        let start = *self.lines().get((line as usize).checked_sub(1)?)?;
        let mut rest = self.text[start..].chars();
        (column as usize).checked_sub(2).and_then(|last| rest.nth(last));
        Some(self.text.len() - rest.as_str().len())
    }

    fn position(&self, offset: usize) -> (u32, u32) {
        let line = self.lines().partition_point(|&start| start <= offset);
        (line as u32, self.text[self.lines()[line - 1]..offset].chars().count() as u32 + 1)
    }

    fn context(&self, clause: Range<usize>) -> &str {
        let lines = self.lines();
        let mut first = lines.partition_point(|&start| start <= clause.start) - 1;
        while first > 0 && self.text[lines[first - 1]..lines[first]].trim_start().starts_with('%') {
            first -= 1;
        }
        let end = lines.get(lines.partition_point(|&start| start <= clause.end)).copied();
        &self.text[lines[first]..end.unwrap_or(self.text.len())]
    }
}

/// The words, quoted items and single signs of a text, without its comments.
fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let first = rest.chars().next()?;
            let past = |end: &str| rest[1..].find(end).map_or(rest.len(), |found| found + 1 + end.len());
            let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
            at += match first {
                '%' => past("\n"),
                '/' if rest.starts_with("/*") => past("*/"),
                '0' if rest.starts_with("0'") => {
                    let letters =
                        if rest[2..].starts_with('\\') || rest[2..].starts_with("''") { 4 } else { 3 };
                    rest.chars().take(letters).map(char::len_utf8).sum()
                }
                '\'' | '"' | '`' => {
                    let mut is_escaped = false;
                    let closes = |letter: char| {
                        let was_escaped = is_escaped;
                        is_escaped = !was_escaped && letter == '\\';
                        !was_escaped && letter == first
                    };
                    rest[1..].find(closes).map_or(1, |found| found + 2)
                }
                _ if is_word(first) => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            if !(first == '%' || first.is_whitespace() || rest.starts_with("/*")) {
                return Some(start..at);
            }
        }
    })
}

/// Where a term that is written `name(...)` stands in a clause; failing that, where its name first does.
fn find_term(clause: &str, term: &Term, names: &[Arc<str>], writer: &Writer) -> Option<Range<usize>> {
    let (tokens, name, wanted) =
        (tokens(clause).collect::<Vec<_>>(), term.name()?, writer.named(term, names));
    let mut named = (0..tokens.len()).filter(|&at| clause[tokens[at].clone()].trim_matches('\'') == name);
    let extent = |at: usize| {
        let (mut depth, mut end) = (0, tokens[at].end);
        for token in tokens[at + 1..].iter().filter(|_| clause[tokens[at].end..].starts_with('(')) {
            depth += i32::from(&clause[token.clone()] == "(") - i32::from(&clause[token.clone()] == ")");
            end = token.end;
            if depth == 0 {
                break;
            }
        }
        tokens[at].start..end
    };
    let is_it = |range: &Range<usize>| {
        read_term(&clause[range.clone()], &writer.0)
            .is_ok_and(|read| writer.named(&read.term, &read.names) == wanted)
    };
    named.clone().map(extent).find(is_it).or_else(|| named.next().map(extent))
}
