//! Text to clauses.

mod diagnose;
mod lex;
mod number;
mod parse;
mod plain;
mod quoted;
mod recover;

use std::ops::Range;
use std::sync::Arc;

use crate::chars::{continues_word, is_blank};
use crate::span::BYTE_ORDER_MARK;
use crate::{Ops, Span, Term};
pub use diagnose::lookalike;
use lex::Lexer;
use parse::{Parser, Stacks};
pub use plain::Plain;

/// A term as it was read.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The term, with its variables numbered from 0 in order of appearance.
    pub term: Term,
    /// The name of each variable, by number. Every anonymous one is `_`.
    pub names: Vec<Arc<str>>,
    /// From the first token to the full stop.
    pub span: Span,
}

/// Text that is not a term. Displays as its message alone, for the caller to put a file and place before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// The place to mark.
    pub span: Span,
    /// What was expected, what was found, and the likely cause if there is one.
    pub message: String,
    /// The clause may be right, but has more tokens than the reader allows.
    pub is_too_long: bool,
}

/// Reads the clauses of a text one by one, so that the operators can change between them.
pub struct Reader<'a> {
    lexer: Lexer<'a>,
    /// Starts at or before the cursor. Lines and columns are counted on from here.
    counted: Span,
    stop_optional: bool,
    most_tokens: usize,
    stacks: Stacks<'a>,
}

impl<'a> Reader<'a> {
    /// Skips a byte-order mark and a first line that starts with `#!`. LF, CRLF and CR all end lines.
    pub fn new(text: &'a str) -> Self {
        let at = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { 0 };
        let mut lexer = Lexer::new(text, at);
        if lexer.rest().starts_with("#!") {
            lexer.skip_line();
        }
        let counted = Span { start: at, end: at, line: 1, column: 1 };
        Reader { lexer, counted, stop_optional: false, most_tokens: usize::MAX, stacks: Stacks::default() }
    }

    /// Lets the last clause end with the text instead of a full stop.
    pub fn final_stop_optional(self) -> Self {
        Reader { stop_optional: true, ..self }
    }

    /// Makes a clause of more tokens than this an error, before it has taken the memory.
    pub fn with_most_tokens(self, most_tokens: usize) -> Self {
        Reader { most_tokens, ..self }
    }

    /// The next clause, or `None` at the end of the text. After an error, reading resumes at the next clause.
    pub fn next_clause(&mut self, ops: &Ops) -> Option<Result<Clause, SyntaxError>> {
        if self.at_end() {
            return None;
        }
        let start = self.lexer;
        Some(
            match Parser::new(&mut self.lexer, ops, &mut self.stacks)
                .clause(self.stop_optional, self.most_tokens)
            {
                Ok(Some((term, names, end))) => {
                    Ok(Clause { term, names, span: Span { end, ..self.counted } })
                }
                Ok(None) => {
                    let message = format!("the clause has more than {} tokens", self.most_tokens);
                    Err(SyntaxError { is_too_long: true, ..self.error(start.at..start.at, message) })
                }
                Err(failure) => {
                    let (diagnosis, resume) = recover::recover(start, &failure, ops);
                    self.lexer = resume;
                    Err(self.error(diagnosis.place, diagnosis.message))
                }
            },
        )
    }

    /// Reads the next clause without allocating, if it is a plain fact, and returns its name and line.
    ///
    /// A plain fact is `name(arg, ...).` on one line. Its name and arguments are ASCII words, quoted atoms
    /// without escapes, or decimal integers that fit 64 bits. The arguments replace the contents of `args`.
    /// Before anything else this consumes only layout and returns `None`: call [`Self::next_clause`] then.
    pub fn next_plain_fact(&mut self, args: &mut Vec<Plain<'a>>) -> Option<(&'a str, u32)> {
        self.skip_layout();
        let rest = self.lexer.rest();
        let (name, length) = plain::plain_fact(rest, args)?;
        self.lexer.at += length;
        let line = self.counted.line;
        // The fact holds no line end. If one follows, step over it and spare counting the fact's columns.
        if let [b'\n', ..] | [b'\r', b'\n', ..] = rest.as_bytes()[length..] {
            self.lexer.eat(b'\r');
            self.lexer.eat(b'\n');
            let at = self.lexer.at;
            self.counted = Span { start: at, end: at, line: line.saturating_add(1), column: 1 };
        }
        Some((name, line))
    }

    /// Skips layout, then consumes and returns the longest of `markers` that comes next.
    ///
    /// A marker that ends in a letter does not match the start of a longer word.
    pub fn marker<'m>(&mut self, markers: &[&'m str]) -> Option<&'m str> {
        self.skip_layout();
        let comes_next = |marker: &&str| {
            let after = self.lexer.rest().strip_prefix(marker);
            after
                .is_some_and(|after| !(marker.ends_with(continues_word) && after.starts_with(continues_word)))
        };
        let marker = markers.iter().copied().filter(comes_next).max_by_key(|marker| marker.len())?;
        self.lexer.at += marker.len();
        Some(marker)
    }

    /// Skips layout and tells whether the text is used up.
    pub fn at_end(&mut self) -> bool {
        self.skip_layout();
        self.lexer.rest().is_empty()
    }

    /// A warning of the first no-break space so far that stood between tokens, where it is read as a blank.
    pub fn pasted_blank(&self) -> Option<SyntaxError> {
        let (text, at) = (self.lexer.text, self.lexer.odd_blank?);
        let message = text[at..].chars().next().and_then(lookalike)?;
        Some(SyntaxError { is_too_long: false, span: Span::at(text, at..at), message })
    }

    /// The empty span at the cursor.
    #[inline]
    pub fn position(&self) -> Span {
        self.counted.advanced(self.lexer.text, self.lexer.at, self.lexer.at)
    }

    #[inline]
    fn skip_layout(&mut self) {
        self.lexer.skip_layout();
        self.counted = self.position();
    }

    fn error(&self, place: Range<usize>, message: String) -> SyntaxError {
        SyntaxError {
            is_too_long: false,
            span: self.counted.advanced(self.lexer.text, place.start, place.end),
            message,
        }
    }
}

/// Reads a text that holds exactly one term. The final full stop is optional.
pub fn read_term(text: &str, ops: &Ops) -> Result<Clause, SyntaxError> {
    let mut reader = Reader::new(text).final_stop_optional();
    let Some(clause) = reader.next_clause(ops).transpose()? else {
        return Err(reader.error(text.len()..text.len(), "expected a term, found the end of the text".into()));
    };
    if reader.at_end() {
        return Ok(clause);
    }
    Err(reader.error(reader.lexer.peek().range, "expected one term, found more after its full stop".into()))
}

/// Reads a text that is exactly one number, perhaps with blanks and a sign before it.
pub fn read_number(text: &str) -> Option<Term> {
    let signed = text.trim_start_matches(is_blank);
    match number::number(signed.strip_prefix(['-', '+']).unwrap_or(signed)) {
        ("", Ok(size)) => Some(if signed.starts_with('-') { number::negated(size) } else { size }),
        _ => None,
    }
}
