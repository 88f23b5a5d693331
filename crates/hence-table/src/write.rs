//! Writes rows so that a spreadsheet runs none of them, and atoms and numbers read back as they were.

use std::io::{self, Write};

use hence_syntax::{Style, Term, cite};

use crate::Format;
use crate::guard::guarded;
use crate::json::value::MOST_NESTING;

/// Writes one table, a row at a time.
pub struct TableWriter<'a, W> {
    out: W,
    format: Format,
    style: Style<'a>,
    /// For JSON: each column's name in quotes, and a colon.
    keys: Vec<String>,
    has_rows: bool,
    line: String,
}

impl<'a, W: Write> TableWriter<'a, W> {
    /// Writes the header. Without names there is none, and the rows of JSON are arrays.
    pub fn new(out: W, format: Format, names: &[&str], style: Style<'a>) -> io::Result<Self> {
        let keys = names.iter().map(|name| json_string(name) + ":").collect();
        let mut writer = TableWriter { out, format, style, keys, has_rows: false, line: String::new() };
        if matches!(format, Format::Csv | Format::Tsv) && !names.is_empty() {
            writer.row(&names.iter().map(|&name| Term::atom(name)).collect::<Vec<_>>())?;
        }
        Ok(writer)
    }

    /// Writes a row. Terms that the format has no kind for are written as their text.
    pub fn row(&mut self, cells: &[Term]) -> io::Result<()> {
        self.line.clear();
        match self.format {
            Format::Json => {
                self.line.push_str(if self.has_rows { ",\n" } else { "[\n" });
                self.push_json_row(cells)?;
            }
            Format::Jsonl => self.push_json_row(cells).map(|()| self.line.push('\n'))?,
            _ => self.push_delimited_row(cells)?,
        }
        self.has_rows = true;
        self.out.write_all(self.line.as_bytes())
    }

    /// Ends the table.
    pub fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            self.out.write_all(if self.has_rows { b"\n]\n" } else { b"[]\n" })?;
        }
        self.out.flush()
    }

    fn push_delimited_row(&mut self, cells: &[Term]) -> io::Result<()> {
        let delimiter = if self.format == Format::Csv { ',' } else { '\t' };
        // Where it might be taken for the delimiter, other punctuation is quoted too.
        let special: &[char] = match self.format {
            Format::Facts => &['\t', '\n', '\r'],
            _ if cells.len() == 1 => &['\t', '\n', '\r', '"', ',', ';', '|'],
            Format::Tsv => &['\t', '\n', '\r', '"'],
            _ => &['\t', '\n', '\r', '"', ',', ';'],
        };
        for (column, cell) in cells.iter().enumerate() {
            self.line.extend((column > 0).then_some(delimiter));
            let shown;
            let text = match cell {
                Term::Int(_) | Term::Big(_) | Term::Float(_) => {
                    self.style.write(&mut self.line, cell);
                    continue;
                }
                Term::Atom(text) | Term::Str(text) => guarded(text),
                _ => {
                    shown = self.style.show(cell);
                    guarded(&shown)
                }
            };
            match (text.contains(special), self.format) {
                (false, _) => self.line.push_str(&text),
                (true, Format::Facts) => {
                    return Err(unwritable(&format!("the tab or line end in {}", cite(&text))));
                }
                (true, _) => self.line.extend(["\"", &text.replace('"', "\"\""), "\""]),
            }
        }
        if self.line.chars().all(|c| c == delimiter) {
            if self.format == Format::Facts {
                return Err(unwritable("an empty row"));
            }
            self.line.insert_str(0, "\"\"");
        }
        self.line.push('\n');
        Ok(())
    }

    fn push_json_row(&mut self, cells: &[Term]) -> io::Result<()> {
        let is_object = !self.keys.is_empty();
        if is_object && cells.len() != self.keys.len() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a row must have one value for each column",
            ));
        }
        self.line.push(if is_object { '{' } else { '[' });
        for (column, cell) in cells.iter().enumerate() {
            self.line.extend((column > 0).then_some(','));
            self.line.extend(self.keys.get(column).map(String::as_str));
            self.push_json(cell, 0);
        }
        self.line.push(if is_object { '}' } else { ']' });
        Ok(())
    }

    fn push_json(&mut self, term: &Term, depth: usize) {
        let nested = (depth < MOST_NESTING).then(|| nested(term)).flatten();
        match (term, nested) {
            (_, Some((brackets, members))) => {
                self.line.push(brackets[0]);
                for (position, (key, value)) in members.into_iter().enumerate() {
                    self.line.extend((position > 0).then_some(','));
                    self.line.extend(key.map(|key| json_string(key) + ":"));
                    self.push_json(value, depth + 1);
                }
                self.line.push(brackets[1]);
            }
            (Term::Float(float), _) if float.is_finite() => self.style.write(&mut self.line, term),
            (Term::Int(_) | Term::Big(_), _) => self.style.write(&mut self.line, term),
            (Term::Atom(word), _) if matches!(&**word, "true" | "false" | "null") => self.line.push_str(word),
            (Term::Atom(text) | Term::Str(text), _) => self.line.push_str(&json_string(text)),
            _ => self.line.push_str(&json_string(&self.style.show(term))),
        }
    }
}

/// The items of an array, or the keys and values of an object.
type Members<'a> = Vec<(Option<&'a str>, &'a Term)>;

/// The brackets and members of a list, or of `json([key=value, ...])`.
fn nested(term: &Term) -> Option<([char; 2], Members<'_>)> {
    let Some(("json", [pairs])) = term.parts() else {
        return Some((['[', ']'], term.as_list()?.into_iter().map(|item| (None, item)).collect()));
    };
    let members = pairs.as_list()?.into_iter().map(|pair| match pair.parts()? {
        ("=", [Term::Atom(key), value]) => Some((Some(&**key), value)),
        _ => None,
    });
    Some((['{', '}'], members.collect::<Option<_>>()?))
}

fn json_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn unwritable(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("a .facts file cannot hold {what}"))
}
