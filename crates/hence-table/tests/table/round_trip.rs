use hence_syntax::{Ops, Style, Term};
use hence_table::{Decisions, Format, Header, Options, TableWriter, decode};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{options, read};

const FORMATS: [Format; 4] = [Format::Csv, Format::Tsv, Format::Json, Format::Jsonl];
const AWKWARD: &str = "['\"=+@ \t\r\n,;|.0-1e\u{a0}\u{feff}a`−#-]";

fn written(format: Format, rows: &[Vec<Term>]) -> String {
    let (mut out, ops) = (Vec::new(), Ops::default());
    let names = &["A", "B", "C"][..rows[0].len()];
    let mut writer = TableWriter::new(&mut out, format, names, Style::writeq(&ops)).unwrap();
    rows.iter().for_each(|row| writer.row(row).unwrap());
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}

fn value() -> impl Strategy<Value = Term> {
    prop_oneof![
        4 => proptest::string::string_regex(&format!("{AWKWARD}{{0,4}}")).unwrap().prop_map(Term::atom),
        1 => ".{0,6}".prop_map(Term::atom),
        1 => any::<i128>().prop_map(Term::from),
        1 => any::<i64>().prop_map(Term::from),
        1 => (proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL | proptest::num::f64::ZERO).prop_map(Term::from),
    ]
}

fn rows<T: std::fmt::Debug, S: Strategy<Value = T>>(cell: fn() -> S) -> impl Strategy<Value = Vec<Vec<T>>> {
    (1..=3_usize).prop_flat_map(move |width| vec(vec(cell(), width), 1..5))
}

proptest! {


    #[test]
    fn atoms_and_numbers_read_back_unchanged(rows in rows(value)) {
        for format in FORMATS {
            let text = written(format, &rows);
            let found = read(&decode(text.as_bytes(), None).unwrap().0, &options(format)).unwrap().0;
            prop_assert_eq!(&found.into_iter().map(|row| row.1).collect::<Vec<_>>(), &rows, "{:?}", text);
        }
    }

    #[test]
    fn another_reader_finds_every_cell_and_no_formula(rows in rows(value)) {
        let text = written(Format::Csv, &rows);
        let records: Vec<_> = csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
        prop_assert_eq!(records.len(), rows.len());
        for (cell, term) in records.iter().flatten().zip(rows.iter().flatten()) {
            prop_assert!(term.name().is_none_or(|name| cell.contains(name) && !cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
        }
    }

    #[test]
    fn what_another_writer_quotes_is_read(rows in rows(|| "[a\",;]([a\",;\n\t ]{0,4}[a\",;])?")) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let given = Options { header: Header::Absent, delimiter: Some(','), ..options(Format::Csv) };
        let found = read(&text, &given).unwrap().0.into_iter().map(|row| row.1);
        prop_assert!(found.eq(rows.iter().map(|row| row.iter().map(|cell| Term::atom(&**cell)).collect::<Vec<_>>())));
    }

    #[test]
    fn any_decision_table_is_read_or_refused_at_a_place(
        header in "(a|b\\(X\\)|c\\(\\?\\)|then d|é \\(|#);(a|e\\(Y,\\?\\)|f);g",
        cells in vec("([12<>=,|é'()\\[\\] +–-]|\\.\\.| or | and |not\\(|else|no|2024-01-01){0,4}", 3..12),
    ) {
        let text = cells.chunks_exact(3).fold(header, |text, row| format!("{text}\n{}", row.join(";")));
        let notes = Decisions::read(&text, &Options::default()).map_or_else(|errors| errors, |table| table.warnings);
        prop_assert!(notes.iter().all(|note| text.is_char_boundary(note.at)));
    }

    #[test]
    fn every_message_has_a_place_in_the_text(text in "([\"',;\t\r\n 01.é\\[\\]{}:\\\\-]|sep=|```|\"a\":){0,24}") {
        for format in FORMATS.map(Some).into_iter().chain([None, Some(Format::Facts)]) {
            for header in [Header::Find, Header::Absent, Header::Row(2)] {
                let notes = read(&text, &Options { format, header, ..Options::default() }).map_or_else(|error| vec![error], |read| read.1);
                prop_assert!(notes.iter().all(|note| text.is_char_boundary(note.at)));
            }
        }
    }
}

#[test]
fn lists_and_objects_are_nested_in_json_and_text_elsewhere() {
    let term = |text| hence_syntax::read_term(text, &Ops::default()).unwrap().term;
    let rows = [vec![term("[1,json([k=null])]"), term("-f(x)"), term("\"=s\"")]];
    assert_eq!(written(Format::Jsonl, &rows), "{\"A\":[1,{\"k\":null}],\"B\":\"-f(x)\",\"C\":\"=s\"}\n");
    assert_eq!(written(Format::Csv, &rows), "A,B,C\n\"[1,json([k=null])]\",'-f(x),'=s\n");
}
