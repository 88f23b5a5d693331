//! Reads clauses and the lines of `watch`. What is read must be written so that it reads back.
#![no_main]

use std::sync::LazyLock;

use hence_syntax::{Ops, Reader, Style, read_term};

static KB: LazyLock<hence::Kb> = LazyLock::new(hence::Kb::new);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, _)) = hence_table::decode(bytes, None) else { return };
    let (ops, mut reader) = (&Ops::default(), Reader::new(&text));
    while let Some(clause) = reader.next_clause(ops) {
        let Ok(clause) = clause else { continue };
        for spaced in [false, true] {
            let mut written = String::new();
            Style { spaced, ..Style::writeq(ops) }.write_clause(&mut written, &clause.term);
            let again = read_term(&written, ops).unwrap_or_else(|error| panic!("{written}: {error}"));
            assert_eq!(again.term, clause.term, "{written}");
        }
    }
    for line in text.lines() {
        _ = KB.read_request("fuzz", 1, line).map_err(|error| error.to_string());
    }
});
