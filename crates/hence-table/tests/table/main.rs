//! The readers and the writer, without an engine.

mod decode;
mod delimited;
mod json;
mod round_trip;

use hence_syntax::{Span, Term};
use hence_table::{Cell, Format, Note, Options, Table};

fn options(format: Format) -> Options {
    Options { format: Some(format), ..Options::default() }
}

/// The rows with their numbers, and the warnings.
type Read = (Vec<(u32, Vec<Term>)>, Vec<Note>);

fn read(text: &str, options: &Options) -> Result<Read, Note> {
    let (mut table, mut cells, mut rows) = (Table::open(text, options)?, Vec::new(), Vec::new());
    while let Some(row) = table.next_row(&mut cells)? {
        assert_eq!(cells.len(), table.names().len());
        rows.push((row.number, cells.iter().map(Cell::to_term).collect()));
    }
    Ok((rows, table.warnings()))
}

/// The rows as lists, and the warnings or the error, each after its line.
fn outcome(text: &str, options: &Options) -> (String, String) {
    let placed = |note: &Note| format!("{}: {}", Span::at(text, note.at..note.at).line, note.message);
    match read(text, options) {
        Ok((rows, warnings)) => {
            let rows: Vec<String> = rows.into_iter().map(|(_, row)| Term::list(row).to_string()).collect();
            (rows.join(" "), warnings.iter().map(placed).collect::<Vec<_>>().join("\n"))
        }
        Err(error) => ("refused".to_owned(), placed(&error)),
    }
}

/// Checks the rows, and that the messages hold each of `said`; with none, that there is no message.
#[track_caller]
fn check(text: &str, options: &Options, rows: &str, said: &[&str]) {
    let (found, messages) = outcome(text, options);
    assert_eq!(found, rows, "for {text:?}, with {messages:?}");
    assert_eq!(messages.is_empty(), said.is_empty(), "for {text:?}: {messages:?}");
    said.iter()
        .for_each(|part| assert!(messages.contains(part), "for {text:?}: no {part:?} in {messages:?}"));
}
