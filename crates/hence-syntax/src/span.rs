//! Places in a text, and how to show them.

use unicode_width::UnicodeWidthStr;

use crate::chars::{is_blank, is_line_end, is_visible};

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// How many characters of a line an excerpt shows before the place, and from the place on.
const WINDOW: usize = 70;

/// A stretch of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The offset of its first byte.
    pub start: usize,
    /// The offset after its last byte.
    pub end: usize,
    /// The line it starts on, from 1.
    pub line: u32,
    /// The column it starts in, counted in characters from 1.
    pub column: u32,
}

impl Span {
    /// The span of these bytes of a text.
    pub fn at(text: &str, bytes: std::ops::Range<usize>) -> Span {
        Span { start: 0, end: 0, line: 1, column: 1 }.advanced(text, bytes.start, bytes.end)
    }

    /// The span of `start..end`, counted on from this one, which must not start later.
    #[inline]
    pub fn advanced(self, text: &str, start: usize, end: usize) -> Span {
        let (bytes, mut line, mut column) = (text.as_bytes(), self.line, self.column);
        for at in self.start..start {
            match bytes[at] {
                b'\r' if bytes.get(at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => (line, column) = (line.saturating_add(1), 1),
                0x80..0xc0 => {} // inside a character
                _ => column = column.saturating_add(1),
            }
        }
        Span { start, end, line, column }
    }
}

/// The line on which `span` starts, numbered, with the span marked below it. There is no final newline.
///
/// A long line is cut to the part around the place. Characters that would upset a terminal are replaced.
pub fn excerpt(text: &str, span: Span) -> String {
    let start = (0..=span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let (head, tail) = text.split_at(start);
    let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);

    let mut earlier = head.chars().rev().take_while(|&c| !is_line_end(c));
    let shown: usize = earlier.by_ref().take(WINDOW).map(char::len_utf8).sum();
    let mut line = String::from(if earlier.next().is_some() { "..." } else { "" });
    head[head.len() - shown..].chars().for_each(|c| push_harmless(&mut line, c));
    let indent = line.width();

    let mut later = tail.char_indices().take_while(|&(_, c)| !is_line_end(c));
    let mut marked_end = line.len();
    for (offset, c) in later.by_ref().take(WINDOW) {
        push_harmless(&mut line, c);
        if start + offset < span.end {
            marked_end = line.len();
        }
    }
    if later.next().is_some() {
        line.push_str("...");
    }

    let number = span.line.to_string();
    let marks = "^".repeat(line[..marked_end].width().saturating_sub(indent).max(1));
    format!("{number} | {}\n{} | {}{marks}", line.trim_end(), " ".repeat(number.len()), " ".repeat(indent))
}

/// Source text in backquotes, shortened and safe to print.
pub fn cite(source: &str) -> String {
    let (mut cited, mut chars) = (String::from("`"), source.chars());
    chars.by_ref().take(30).for_each(|c| push_harmless(&mut cited, c));
    cited + if chars.next().is_some() { "...`" } else { "`" }
}

/// Appends `c`, or something of known width in its place.
fn push_harmless(out: &mut String, c: char) {
    match c {
        '\t' => out.push_str("    "),
        _ if is_visible(c) => out.push(c),
        _ if is_blank(c) => out.push(' '),
        _ => out.push(char::REPLACEMENT_CHARACTER),
    }
}
