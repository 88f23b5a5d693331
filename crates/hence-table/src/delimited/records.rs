//! Splits text into records and fields.
//!
//! The `csv` crate is the tests' oracle, but not the reader: it lets an unclosed quote swallow the rows
//! below, drops the quotes of `"a" b`, and does not count lines that end in a carriage return.

use std::borrow::Cow;

use crate::cell::trimmed;
use crate::{Note, Row};

/// What a `"` at the start of a field means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quotes {
    /// It opens a quoted field.
    Strict,
    /// Likewise if that is properly closed. Many programs write tabs without ever quoting.
    Lenient,
    /// Nothing.
    Literal,
}

/// A cell as it is written, without its quotes and outer blanks.
#[derive(Clone)]
pub(super) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub at: usize,
    pub is_quoted: bool,
}

/// A cursor. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub text: &'a str,
    pub at: usize,
    pub line: u32,
    /// An ASCII character.
    pub delimiter: u8,
    pub quotes: Quotes,
}

impl<'a> Records<'a> {
    /// Replaces `fields` with those of the next record that holds anything.
    pub fn next(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<Row>, Note> {
        while self.at < self.text.len() {
            let row = Row { number: self.line, at: self.at };
            fields.clear();
            loop {
                fields.push(self.field()?);
                if self.text.as_bytes().get(self.at) != Some(&self.delimiter) {
                    break;
                }
                self.at += 1;
            }
            self.skip_line();
            // A lone `""` is how a row of empty texts is told from an empty row.
            let is_marked = || fields[0].is_quoted && !fields[1..].iter().any(|field| field.is_quoted);
            if fields.iter().any(|field| !field.text.is_empty()) || is_marked() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// Moves to the start of the next line.
    pub fn skip_line(&mut self) {
        let rest = &self.text.as_bytes()[self.at..];
        let length = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        self.at +=
            length.map_or(rest.len(), |length| length + 1 + usize::from(rest[length..].starts_with(b"\r\n")));
        self.line = self.line.saturating_add(1);
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    fn after_spaces(&self, at: usize) -> usize {
        let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t') && **byte != self.delimiter;
        at + self.text.as_bytes()[at..].iter().take_while(is_space).count()
    }

    #[inline]
    fn field(&mut self) -> Result<Field<'a>, Note> {
        let (bytes, at) = (self.text.as_bytes(), self.after_spaces(self.at));
        if bytes.get(at) == Some(&b'"')
            && self.quotes != Quotes::Literal
            && let Some(text) = self.quoted(at)?
        {
            return Ok(Field { text, at, is_quoted: true });
        }
        self.at = at + bytes[at..].iter().take_while(|&&byte| !self.ends_field(byte)).count();
        Ok(Field { text: trimmed(&self.text[at..self.at]).into(), at, is_quoted: false })
    }

    /// The field whose quote is at `open`; `None` if the quote is part of the text, as in `"a" b`.
    fn quoted(&mut self, open: usize) -> Result<Option<Cow<'a, str>>, Note> {
        let (bytes, mut close, mut has_pairs) = (self.text.as_bytes(), open + 1, false);
        loop {
            close += bytes[close..].iter().take_while(|&&byte| byte != b'"').count();
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            (close, has_pairs) = (close + 2, true);
        }
        let (inner, is_closed) = (&self.text[open + 1..close], close < bytes.len());
        let end = if is_closed { self.after_spaces(close + 1) } else { close };
        if !is_closed || bytes.get(end).is_some_and(|&byte| !self.ends_field(byte)) {
            if self.quotes == Quotes::Lenient
                || (is_closed && !inner.bytes().any(|byte| self.ends_field(byte)))
            {
                return Ok(None);
            }
            let message = format!(
                "row {}: this quote is not closed at the end of a cell; a quote within quotes is written twice, as \"\"",
                self.line
            );
            return Err(Note::new(open, message));
        }
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes[at + 1] != b'\n');
        self.line = self.line.saturating_add((open..close).filter(ends_line).count() as u32);
        self.at = end;
        Ok(Some(if has_pairs { trimmed(inner).replace("\"\"", "\"").into() } else { trimmed(inner).into() }))
    }
}
