//! Terms far too deep or long for a recursive reader or writer.

use hence_syntax::{Ops, Reader, Term, read_number, read_term};
use num_bigint::BigInt;

const MILLION: usize = 1_000_000;

fn assert_prints_as_read(before: &str, middle: &str, after: &str) {
    let text = [&before.repeat(MILLION), middle, &after.repeat(MILLION)].concat();
    assert!(read_term(&text, &Ops::default()).unwrap().term.to_string() == text);
}

#[test]
fn deep_brackets() {
    assert_prints_as_read("f(", "a", ")");
    assert_prints_as_read("[", "a", ",b]");
    assert_prints_as_read("{", "a", "}");
}

#[test]
fn long_chains_of_operators() {
    assert_prints_as_read("a,", "a", "");
    assert_prints_as_read("", "1", "+1");
    assert_prints_as_read("- ", "1", "");
}

#[test]
fn a_long_list_of_distinct_variables() {
    let list = Term::list((0..MILLION as u32).map(Term::Var));
    assert!(read_term(&list.to_string(), &Ops::default()).unwrap().term == list);
}

#[test]
fn an_error_deep_inside() {
    let error = read_term(&"f(".repeat(MILLION), &Ops::default()).unwrap_err();
    assert_eq!(error.span.column as usize, 2 * MILLION);
}

#[test]
fn a_huge_integer() {
    let value = BigInt::from(7).pow(100_000);
    assert!(read_number(&value.to_string()) == Some(Term::big(value)));
}

#[test]
fn every_one_of_many_unclosed_quotes_is_reported() {
    let (text, ops) = ("a(it\\'s).\n".repeat(100_000), Ops::default());
    let mut reader = Reader::new(&text);
    let lines = std::iter::from_fn(|| reader.next_clause(&ops)).map(|clause| clause.unwrap_err().span.line);
    assert!(lines.eq(1..=100_000));
}
