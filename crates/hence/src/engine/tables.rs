//! Tables of facts, and decision tables.

mod decisions;
mod directive;
mod facts;

use std::sync::Arc;

use hence_syntax::Span;
use hence_table::Note;

pub(super) use self::directive::declares;
use crate::{Code, Error, Location};

/// Finds places in a text. It takes linear time as long as they are asked for in order.
struct Places<'a> {
    name: Arc<str>,
    text: &'a str,
    counted: Span,
}

impl<'a> Places<'a> {
    fn new(name: Arc<str>, text: &'a str) -> Places<'a> {
        Places { name, text, counted: Span::at(text, 0..0) }
    }

    fn at(&mut self, offset: usize) -> Location {
        let from = if offset < self.counted.start { Span::at(self.text, 0..0) } else { self.counted };
        self.counted = from.advanced(self.text, offset, offset);
        Location::new(&self.name, self.text, self.counted, 0)
    }

    fn error(&mut self, note: Note) -> Error {
        Error::new(Code::Syntax, note.message, Some(&self.at(note.at)))
    }
}
