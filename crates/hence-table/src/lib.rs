//! Bytes to text, text to rows of cells, and rows back to text. It touches no file.
//!
//! ```
//! use hence_table::{Options, Table};
//!
//! let mut table = Table::open("name;height\nann;1,72\n", &Options::default())?;
//! let mut cells = Vec::new();
//! assert_eq!(table.next_row(&mut cells)?.map(|row| row.number), Some(2));
//! assert_eq!(cells[1].to_term(), 1.72.into());
//! # Ok::<(), hence_table::Note>(())
//! ```

mod cell;
mod columns;
mod decision;
mod decode;
mod delimited;
mod doubts;
mod guard;
mod json;
mod number;
mod table;
mod write;

pub use cell::Cell;
pub use decision::Decisions;
pub use decode::decode;
pub use table::{Format, Header, Options, Row, Table};
pub use write::TableWriter;

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// The offset in the text of what it is about.
    pub at: usize,
    /// The cause, and the flag that settles it if there is one.
    pub message: String,
}

impl Note {
    fn new(at: usize, message: impl Into<String>) -> Note {
        Note { at, message: message.into() }
    }
}

/// `1 cell`, `2 cells`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
