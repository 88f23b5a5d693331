//! Standard output behind one large buffer, and standard error in step with it.

use std::borrow::Borrow;
use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use hence::{Term, Writer};
use serde_json::Value;

use crate::args::Format;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn tell(message: impl Display) {
    let _ = io::stderr().write_all(format!("{}\n", message.to_string().trim_end()).as_bytes());
}

pub struct Console {
    out: BufWriter<StdoutLock<'static>>,
    format: Format,
    /// What a knowledge base printed last did not end its line.
    mid_line: bool,
    /// Reused for the text of each term.
    scratch: String,
}

impl Console {
    pub fn new(format: Format) -> Self {
        let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
        Console { out, format, mid_line: false, scratch: String::new() }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn is_json(&self) -> bool {
        self.format != Format::Text
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// A line for standard error, after everything that was printed before it.
    pub fn note(&mut self, message: impl Display) -> io::Result<()> {
        let flushed = self.end_line().and_then(|()| self.flush());
        tell(message);
        flushed
    }

    /// What a knowledge base printed, unchanged.
    pub fn printed(&mut self, text: &str) -> io::Result<()> {
        if !text.is_empty() {
            self.mid_line = !text.ends_with('\n');
        }
        self.out.write_all(text.as_bytes())
    }

    /// Ends a line that a knowledge base left open.
    pub fn end_line(&mut self) -> io::Result<()> {
        if self.mid_line { self.printed("\n") } else { Ok(()) }
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        self.end_line()?;
        writeln!(self.out, "{text}")
    }

    /// One term a line, each after `mark` and with its full stop.
    pub fn clauses(
        &mut self,
        writer: &Writer,
        mark: &str,
        terms: impl IntoIterator<Item = impl Borrow<Term>>,
    ) -> io::Result<()> {
        for term in terms {
            self.end_line()?;
            self.scratch.clear();
            writer.write_clause(&mut self.scratch, term.borrow());
            self.scratch.push('\n');
            self.out.write_all(mark.as_bytes())?;
            self.out.write_all(self.scratch.as_bytes())?;
        }
        Ok(())
    }

    /// Starts a JSON object on a line of its own.
    pub fn object(&mut self) -> io::Result<Object<'_>> {
        self.out.write_all(b"{")?;
        Ok(Object { console: self, is_empty: true })
    }

    fn quoted_term(&mut self, writer: &Writer, term: &Term) -> io::Result<()> {
        self.scratch.clear();
        writer.write_term(&mut self.scratch, term);
        Ok(serde_json::to_writer(&mut self.out, &self.scratch)?)
    }
}

/// A JSON object that is written as it is built, so that a list of millions of facts is never held.
#[must_use = "an object is closed by `end`"]
pub struct Object<'a> {
    console: &'a mut Console,
    is_empty: bool,
}

impl Object<'_> {
    pub fn field(mut self, key: &'static str, value: impl Into<Value>) -> io::Result<Self> {
        self.key(key)?;
        serde_json::to_writer(&mut self.console.out, &value.into())?;
        Ok(self)
    }

    /// A field that is left out if it is an empty string or list.
    pub fn unless_empty(self, key: &'static str, value: impl Into<Value>) -> io::Result<Self> {
        match value.into() {
            Value::String(text) if text.is_empty() => Ok(self),
            Value::Array(items) if items.is_empty() => Ok(self),
            value => self.field(key, value),
        }
    }

    pub fn term(mut self, key: &'static str, writer: &Writer, term: &Term) -> io::Result<Self> {
        self.key(key)?;
        self.console.quoted_term(writer, term)?;
        Ok(self)
    }

    pub fn terms(
        mut self,
        key: &'static str,
        writer: &Writer,
        terms: impl IntoIterator<Item = impl Borrow<Term>>,
    ) -> io::Result<Self> {
        self.key(key)?;
        self.console.out.write_all(b"[")?;
        for (index, term) in terms.into_iter().enumerate() {
            if index > 0 {
                self.console.out.write_all(b",")?;
            }
            self.console.quoted_term(writer, term.borrow())?;
        }
        self.console.out.write_all(b"]")?;
        Ok(self)
    }

    pub fn end(self) -> io::Result<()> {
        self.console.out.write_all(b"}\n")
    }

    fn key(&mut self, key: &'static str) -> io::Result<()> {
        let opening = if std::mem::take(&mut self.is_empty) { "\"" } else { ",\"" };
        [opening, key, "\":"].iter().try_for_each(|part| self.console.out.write_all(part.as_bytes()))
    }
}
