//! The reader's interface, and where its syntax departs from SWI-Prolog's.

use hence_syntax::{OpError, Ops, Plain, Reader, Span, Style, Term, read_number, read_term};

fn canonical(text: &str, ops: &Ops) -> Option<String> {
    let clause = read_term(text, ops).ok()?;
    Some(Style { ignore_ops: true, names: &clause.names, ..Style::writeq(ops) }.show(&clause.term))
}

#[test]
fn additions_to_the_syntax() {
    for (text, expected) in [
        ("X != Y", r"\==(X,Y)"),
        ("X!=-1", r"\==(X,-1)"),
        ("p(X), q(X,_) ! => r(X)", "=>(','(p(X),','(q(X,_),!)),r(X))"),
        ("val(T,V)/{\\+V=W} ! => P", r"=>(','(/(val(T,V),{\+(=(V,W))}),!),P)"),
        ("p!=>r", "=>(','(p,!),r)"),
        ("a ! , b => c", "=>(','(a,','(!,b)),c)"),
        ("add((a ! => b))", "add(=>(','(a,!),b))"),
        ("D = forward, table = T", "','(=(D,forward),=(table,T))"),
        (r"\+{a}", r"\+({a})"),
        ("table = -1", "=(table,-1)"),
        (":- dynamic table/2", ":-(dynamic(/(table,2)))"),
        ("'[]'", "[]"),
    ] {
        assert_eq!(canonical(text, &Ops::default()).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn what_would_be_misread_is_refused() {
    for text in [
        "1r3", "a.b", "X.y", "1.e10", "1_000.5", "a{}", "f()", "f(1 2)", "f(hi!)", "X !== Y", "N! * 2",
        "\u{200b}",
    ] {
        assert_eq!(canonical(text, &Ops::default()), None, "{text}");
    }
}

#[test]
fn variables_are_numbered_in_order_of_appearance() {
    let clause = read_term("f(Y, _, X, Y, _, _Z)", &Ops::default()).unwrap();
    assert_eq!(clause.term.variables().collect::<Vec<_>>(), [0, 1, 2, 0, 3, 4]);
    assert_eq!(clause.names.join(" "), "Y _ X _ _Z");
}

#[test]
fn spans_count_every_kind_of_line_end() {
    let text = "\u{feff}#!/bin/hence\né. b.\r\n% c\r  d(\n1).% e\n/*\r\n*/\u{a0}f.";
    let (mut reader, ops) = (Reader::new(text), Ops::default());
    let places: Vec<_> = std::iter::from_fn(|| reader.next_clause(&ops))
        .map(|clause| clause.unwrap().span)
        .map(|span| (&text[span.start..span.end], span.line, span.column))
        .collect();
    assert_eq!(places, [("é.", 2, 1), ("b.", 2, 4), ("d(\n1).", 4, 3), ("f.", 7, 4)]);
}

#[test]
fn quoted_text_spans_lines_alike_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        let clause = read_term(&format!("'a{end}b\\{end}  c\\c{end}{end} d'"), &Ops::default());
        assert_eq!(clause.unwrap().term, Term::atom("a\nbcd"));
    }
}

#[test]
fn markers_come_before_clauses() {
    let (markers, ops) = (["+", "-", "?", "?-", "why", ":-"], Ops::default());
    let mut reader = Reader::new("- a(1). +b. /**/ ?- c. why(d). whyever").final_stop_optional();
    let mut read = Vec::new();
    while !reader.at_end() {
        let marker = reader.marker(&markers).unwrap_or("none");
        read.push(format!("{marker} {}", reader.next_clause(&ops).unwrap().unwrap().term));
    }
    assert_eq!(read, ["- a(1)", "+ b", "?- c", "why d", "none whyever"]);
    assert_eq!(reader.position(), Span { start: 38, end: 38, line: 1, column: 39 });
}

#[test]
fn read_term_takes_exactly_one_term() {
    let message = |text| read_term(text, &Ops::default()).unwrap_err().message;
    assert_eq!(message(" % nothing"), "expected a term, found the end of the text");
    assert_eq!(message("a. b"), "expected one term, found more after its full stop");
    assert_eq!(canonical("a. % one", &Ops::default()).unwrap(), "a");
}

#[test]
fn plain_facts_take_the_fast_path() {
    let mut reader = Reader::new("a(b, 'C d',-9223372036854775808).\r\n% c\n'e'(007). f(1.5).");
    let mut args = Vec::new();
    assert_eq!(reader.next_plain_fact(&mut args), Some(("a", 1)));
    assert_eq!(args, [Plain::Atom("b"), Plain::Atom("C d"), Plain::Int(i64::MIN)]);
    assert_eq!(reader.next_plain_fact(&mut args), Some(("e", 3)));
    assert_eq!(args, [Plain::Int(7)]);
    assert_eq!(reader.next_plain_fact(&mut args), None);
    assert_eq!(reader.next_clause(&Ops::default()).unwrap().unwrap().term.to_string(), "f(1.5)");
}

#[test]
fn numbers_alone() {
    for (text, expected) in
        [("12", "12"), (" -1.5", "-1.5"), ("+0x1F", "31"), ("0'a", "97"), ("1e2", "100.0")]
    {
        assert_eq!(read_number(text).unwrap().to_string(), expected);
    }
    for text in ["", "-", "- 1", "--1", "1 ", "1.", "a", "1a", "1r3", "1e999", ".5", "_1"] {
        assert_eq!(read_number(text), None, "{text}");
    }
}

#[test]
fn declaring_changes_only_that_table() {
    let (standard, mut ops) = (Ops::default(), Ops::default());
    ops.declare(700, "xfx", "likes").unwrap();
    ops.declare(0, "yfx", "-").unwrap();
    assert_eq!(canonical("a likes -b", &ops).unwrap(), "likes(a,-(b))");
    assert_eq!(canonical("a - b", &ops), None);
    assert_eq!(canonical("a likes b", &standard), None);
    assert_eq!(ops.iter().filter(|op| op.2 == "-").collect::<Vec<_>>(), [(200, "fy", "-")]);
    assert!(ops.iter().is_sorted());
}

#[test]
fn an_infix_operator_may_be_postfix_too() {
    let mut ops = Ops::default();
    ops.declare(300, "xf", "*").unwrap();
    assert_eq!(canonical("a * b *", &ops).unwrap(), "*(a,*(b))");
    ops.declare(0, "fy", "-").unwrap();
    assert_eq!(canonical("a * -1", &ops).unwrap(), "*(a,-1)");
    assert_eq!(canonical("a * = b", &ops).unwrap(), "=(*(a),b)");
}

#[test]
fn bad_declarations_are_refused() {
    let mut ops = Ops::default();
    assert_eq!(ops.declare(1201, "xfx", "a"), Err(OpError::Priority(1201)));
    assert_eq!(ops.declare(-1, "xfx", "a"), Err(OpError::Priority(-1)));
    assert_eq!(ops.declare(1, "yfy", "a"), Err(OpError::Kind("yfy".into())));
    for name in [",", "|", "[]", "{}"] {
        assert_eq!(ops.declare(700, "xfx", name), Err(OpError::Reserved(name.into())));
    }
}

#[test]
fn powers_nest_to_the_right_and_are_written_with_brackets() {
    let read = |text| hence_syntax::read_term(text, &hence_syntax::Ops::default()).unwrap().term;
    assert_eq!(read("2**3**4").to_string(), "2**(3**4)");
}
