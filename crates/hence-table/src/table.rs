//! One way to read every format of table.

use crate::delimited::Delimited;
use crate::doubts::Doubts;
use crate::json::Json;
use crate::{Cell, Note};

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Cells between commas, or the delimiter that the text turns out to have.
    Csv,
    /// Likewise with tabs.
    Tsv,
    /// Tabs, with no header and no quotes.
    Facts,
    /// An array of rows.
    Json,
    /// A row on each line.
    Jsonl,
}

/// Where the names of the columns are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Header {
    /// In the first row below any title.
    #[default]
    Find,
    /// Nowhere: every row is data.
    Absent,
    /// In this row. What is above it is left out.
    Row(u32),
}

/// What the user has said of a table. The rest is found out from its text.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without one, JSON is told from CSV by the first character.
    pub format: Option<Format>,
    /// Where the names of the columns are.
    pub header: Header,
    /// The columns to read, by name or by number from 1; if empty, all.
    pub columns: Vec<String>,
    /// What stands between cells.
    pub delimiter: Option<char>,
    /// `.` or `,`. With it, numbers may have separators between their thousands.
    pub decimal: Option<char>,
}

/// The place of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The line on which it starts; in a JSON array on one line, its position.
    pub number: u32,
    /// Its offset in the text.
    pub at: usize,
}

enum Rows<'a> {
    Delimited(Delimited<'a>),
    Json(Json<'a>),
}

/// A table being read. All its rows have one width.
pub struct Table<'a> {
    rows: Rows<'a>,
    doubts: Doubts,
}

impl<'a> Table<'a> {
    /// Finds the dialect and the header.
    pub fn open(text: &'a str, options: &Options) -> Result<Table<'a>, Note> {
        let (text, start) = unwrapped(text);
        let mut doubts = Doubts::default();
        let rows = match options.format {
            Some(Format::Json | Format::Jsonl) => Rows::Json(Json::open(text, start, options, &mut doubts)?),
            None if options.delimiter.is_none() && crate::json::starts(&text[start..]) => {
                Rows::Json(Json::open(text, start, options, &mut doubts)?)
            }
            _ => Rows::Delimited(Delimited::open(text, start, options, &mut doubts)?),
        };
        Ok(Table { rows, doubts })
    }

    /// The name of each column that is read, or its number if it has none. Empty for an empty text.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.doubts.names()
    }

    /// Replaces `cells` with those of the next row that is not empty.
    pub fn next_row(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Option<Row>, Note> {
        cells.clear();
        match &mut self.rows {
            Rows::Delimited(rows) => rows.next(cells, &mut self.doubts),
            Rows::Json(rows) => rows.next(cells, &mut self.doubts),
        }
    }

    /// What may not have been read as it was meant, in the rows so far.
    pub fn warnings(self) -> Vec<Note> {
        self.doubts.into_notes(true)
    }

    pub(crate) fn warnings_but_for_mixed_columns(self) -> Vec<Note> {
        self.doubts.into_notes(false)
    }

    pub(crate) fn header_at(&self) -> usize {
        if let Rows::Delimited(rows) = &self.rows { rows.header_at() } else { 0 }
    }

    pub(crate) fn has_semicolons(&self) -> bool {
        matches!(&self.rows, Rows::Delimited(rows) if rows.delimiter() == b';')
    }
}

/// The text up to its end, and the offset of its start, within any Markdown fence and before any Ctrl-Z.
fn unwrapped(text: &str) -> (&str, usize) {
    let text = text.strip_suffix('\x1a').unwrap_or(text);
    let fenced = text.trim_end().strip_suffix("```").filter(|inner| inner.trim_start().starts_with("```"));
    match fenced.filter(|inner| inner.ends_with(['\n', '\r'])) {
        Some(inner) => {
            let opening = inner.len() - inner.trim_start().len();
            (inner, opening + inner[opening..].find(['\n', '\r']).unwrap_or(0))
        }
        None => (text, 0),
    }
}
