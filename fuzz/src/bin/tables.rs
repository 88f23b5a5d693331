//! Reads tables and decision tables. The first byte picks the format and the options.
//! A table that is read must be written so that it gives the same facts.
#![no_main]

use hence::{Input, TableFormat, Term};
use hence_fuzz::{facts, load};

const FORMATS: [TableFormat; 5] =
    [TableFormat::Csv, TableFormat::Tsv, TableFormat::Facts, TableFormat::Json, TableFormat::Jsonl];

fn table(bytes: &[u8], format: TableFormat) -> Input {
    Input::read("fuzz", bytes).unwrap().predicate("row").format(format)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [choice, bytes @ ..] = bytes else { return };
    let Some(&format) = FORMATS.get(usize::from(choice & 7)) else {
        if let Ok((text, _)) = hence_table::decode(bytes, None) {
            _ = hence_table::Decisions::read(&text, &hence_table::Options::default());
        }
        return;
    };
    let input = match choice >> 3 & 7 {
        1 => table(bytes, format).no_header(),
        2 => table(bytes, format).header_row(2),
        3 => table(bytes, format).decimal(','),
        4 => table(bytes, format).delimiter(';').columns(["2", "a"]),
        5 => table(bytes, format).encoding("shift_jis"),
        _ => table(bytes, format),
    };
    let Some(kb) = load(input) else { return };
    let read = facts(&kb);
    let Some(width) = read.first().map(|fact| fact.args().len()) else { return };
    // A spreadsheet has no lists, no other kind of text, no blanks around it, no NUL and no empty rows.
    let is_cell = |term: &Term| match term {
        Term::Atom(text) => !text.is_empty() && text.trim() == &**text && !text.contains('\0'),
        other => other.args().is_empty(),
    };
    let names: Vec<String> = (0..width).map(|column| format!("Column{column}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    if width > 0 && read.iter().flat_map(Term::args).all(is_cell) {
        for format in [TableFormat::Csv, TableFormat::Tsv, TableFormat::Json, TableFormat::Jsonl] {
            let mut written = Vec::new();
            kb.writer().write_table(&mut written, format, &names, read.iter().map(Term::args)).unwrap();
            let again = load(table(&written, format)).map(|kb| facts(&kb));
            assert_eq!(again.as_ref(), Some(&read), "{}", String::from_utf8_lossy(&written));
        }
    }
});
