//! Standard output behind one large buffer, and standard error in step with it.

mod colour;
pub mod interrupt;
pub mod live;
pub mod progress;

use std::borrow::Borrow;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstyle::Style;
use hence::{Kb, Stats, Term, Writer};
use serde_json::Value;

use crate::args::Format;
pub use colour::{ADDED, ERROR, PLAIN, REMOVED, WARNING, for_stderr};

const BUFFER_BYTES: usize = 1 << 16;
const CUT_SHORT: &str = "interrupted: the work is done, and the rest of its result is not shown";

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn tell(message: impl Display) {
    progress::stop();
    let _ = io::stderr().write_all(format!("{}\n", message.to_string().trim_end()).as_bytes());
}

pub fn tell_stats(stats: Stats) {
    stats.iter().for_each(|(name, value)| tell(format_args!("{name} {value}")));
}

/// Standard output, which the progress line gives way to.
struct Stdout(io::Stdout);

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        progress::stop();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub struct Console {
    out: BufWriter<Stdout>,
    format: Format,
    is_coloured: bool,
    /// What a knowledge base printed last did not end its line.
    mid_line: bool,
    trail: live::SharedTrail,
    /// Reused for the text of each term.
    scratch: String,
}

impl Console {
    pub fn new(format: Format) -> Self {
        let out = BufWriter::with_capacity(BUFFER_BYTES, Stdout(io::stdout()));
        let is_coloured = format == Format::Text && colour::suits(io::stdout());
        Console {
            out,
            format,
            is_coloured,
            mid_line: false,
            trail: Default::default(),
            scratch: String::new(),
        }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn is_json(&self) -> bool {
        matches!(self.format, Format::Json | Format::Jsonl)
    }

    /// The style, or none where standard output takes no colour.
    pub fn style(&self, style: Style) -> Style {
        if self.is_coloured { style } else { PLAIN }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Has the knowledge base print to standard output as it works, which it must do within [`around`](Self::around).
    pub fn print_live(&self, kb: &mut Kb, is_traced: bool) {
        live::print(kb, is_traced, self.trail.clone());
    }

    /// Keeps what the work prints by itself in order with the rest.
    pub fn around<T>(&mut self, work: impl FnOnce() -> T) -> io::Result<T> {
        self.flush()?;
        let outcome = work();
        let trail = std::mem::take(&mut *self.trail.lock());
        self.mid_line = trail.is_mid_line.unwrap_or(self.mid_line);
        trail.failure.map_or(Ok(outcome), Err)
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

    /// Standard output, for what writes itself.
    pub fn stream(&mut self) -> &mut impl Write {
        &mut self.out
    }

    /// A proof or another explanation: a tree, or one line of JSON.
    pub fn explanation(&mut self, tree: impl Display, json: impl FnOnce() -> String) -> io::Result<()> {
        if self.is_json() {
            return self.line(json());
        }
        for line in tree.to_string().lines() {
            if interrupt::is_pending() {
                return self.note(CUT_SHORT);
            }
            if self.is_coloured { self.line(colour::TreeLine(line)) } else { self.line(line) }?;
        }
        Ok(())
    }

    /// One term a line, with its full stop.
    pub fn clauses(
        &mut self,
        writer: &Writer,
        terms: impl IntoIterator<Item = impl Borrow<Term>>,
    ) -> io::Result<()> {
        self.marked_clauses(writer, ("", PLAIN), terms)
    }

    /// Likewise, each after a mark.
    pub fn marked_clauses(
        &mut self,
        writer: &Writer,
        (mark, style): (&str, Style),
        terms: impl IntoIterator<Item = impl Borrow<Term>>,
    ) -> io::Result<()> {
        let style = self.style(style);
        let (opening, closing) = (format!("{style}{mark}"), format!("{style:#}\n"));
        for term in terms {
            if interrupt::is_pending() {
                return self.note(CUT_SHORT);
            }
            self.end_line()?;
            self.scratch.clone_from(&opening);
            writer.write_clause(&mut self.scratch, term.borrow());
            self.scratch.push_str(&closing);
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
