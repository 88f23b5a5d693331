use hence::{Code, Input, Kb, TableFormat};

use crate::{Folder, answers, assert_said};

#[test]
fn each_format_holds_the_predicate_of_its_name_and_proofs_cite_the_row() {
    for (file, text, row) in [
        ("age.csv", "name,years\nann,61\nbob,35\n", 3),
        ("age.CSV", "\u{feff}name;years\r\n\r\nann;61\r\nbob;35", 4),
        ("age.tsv", "name\tyears\nann\t61\nbob\t35\n", 3),
        ("age.facts", "ann\t61\nbob\t35\n", 2),
        ("age.json", "[\n{\"n\": \"ann\", \"y\": 61},\n{\"n\": \"bob\", \"y\": 35}\n]", 3),
        ("age.jsonl", "[\"ann\", 61]\n[\"bob\", 35]\n", 2),
    ] {
        let (folder, mut kb) = (Folder::with(&[(file, text.as_bytes())]), Kb::new());
        assert_said(&kb.load_file(folder.path(file)), &[]);
        assert_eq!(answers(&kb, "age(_, _)"), "age(ann,61) age(bob,35)");
        assert_eq!(folder.shorten(kb.why("age(bob, _)").unwrap()), format!("age(bob,35)  {file}:{row}\n"));
    }
}

#[test]
fn the_directive_takes_options_and_a_path_from_its_own_file() {
    let rules = b":- load_table('data/staff.txt', [predicate(pay), no_header, columns([3, 1]), delimiter(:),
                     decimal(comma), encoding('windows-1250')]).
                  pay(N, Who), N > 1000 => rich(Who).";
    let folder =
        Folder::with(&[("kb/rules.pl", rules), ("kb/data/staff.txt", b"Pawe\xb3:x:1.200\nann:y:0,5\n")]);
    let mut kb = Kb::new();
    assert_said(&kb.load_file(folder.path("kb/rules.pl")), &[]);
    assert_eq!(answers(&kb, "rich(_)"), "rich('Paweł')");
    let error = kb.directive("load_table('a.csv', [heder])").unwrap_err();
    assert!(error.to_string().contains("no_header") && error.to_string().contains("`heder`"), "{error}");
}

#[test]
fn a_stream_is_a_table_once_it_has_a_predicate() {
    let mut kb = Kb::new();
    for text in ["a\tb\nx\t1\n", "{\"a\":\"y\",\"b\":2}"] {
        let input = Input::read("-", text.as_bytes()).unwrap();
        kb.load(|tx| tx.load_inputs([input.predicate("p")])).unwrap();
    }
    kb.load(|tx| tx.load_inputs([Input::read("-", &b"p(z, 3)."[..])?])).unwrap();
    assert_eq!(answers(&kb, "p(_, _)"), "p(x,1) p(y,2) p(z,3)");
}

#[test]
fn a_bad_row_far_down_refuses_the_whole_table() {
    let rows: String = (0..2000).map(|row| format!("n{row},{row}\n")).collect();
    let folder = Folder::with(&[("p.csv", format!("k,v\n{rows}a,b,c\n").as_bytes())]);
    let mut kb = Kb::new();
    assert_said(&kb.load_file(folder.path("p.csv")), &["2002: row 2002 has 3 cells"]);
    assert!(kb.is_empty());
    folder.write("p.csv", format!("k,v\n{rows}{rows}").as_bytes());
    kb.load_file(folder.path("p.csv")).unwrap();
    assert_eq!(kb.len(), 2000);
    assert_eq!(folder.shorten(kb.why("p(n1500, _)").unwrap()), "p(n1500,1500)  p.csv:1502\n");
}

#[test]
fn rows_are_never_rules_and_odd_names_are_explained() {
    let mut kb = Kb::new();
    let mut load =
        |name: &str, text: &str| kb.load(|tx| tx.load_inputs([Input::read(name, text.as_bytes())?]));
    assert_eq!(load("=>.csv", "if,then\na,b\n").unwrap_err().code(), Code::BadRule);
    assert_eq!(load("atom.csv", "name\na\n").unwrap_err().code(), Code::BadRule);
    assert_said(&load("Order-lines.csv", "name\na\n"), &["0: rules must write 'Order-lines'(...)"]);
    assert_said(&load("none.csv", ""), &["0: none.csv has no rows"]);
}

#[test]
fn rows_join_a_procedure() {
    let mut kb = Kb::new();
    kb.load_str("rules", ":- backward p/1. p(X) :- X = last.").unwrap();
    kb.load(|tx| tx.load_inputs([Input::read("p.csv", &b"k\nfirst\n"[..])?])).unwrap();
    assert_eq!(answers(&kb, "p(_)"), "p(first) p(last)");
}

#[test]
fn a_reloaded_table_keeps_its_options_and_gives_the_difference() {
    let (folder, mut kb) = (Folder::with(&[("a.csv", b"x,1\ny,2\n")]), Kb::new());
    kb.load(|tx| tx.load_inputs([Input::file(folder.path("a.csv")).no_header().predicate("p")])).unwrap();
    folder.write("a.csv", b"z,3\nx,1\n");
    let change = kb.transaction(|tx| tx.reload_file(folder.path("a.csv"))).unwrap();
    assert_eq!(format!("{:?} {:?}", change.removed(), change.added()), "[p(y,2)] [p(z,3)]");
}

#[test]
fn rule_files_load_in_any_usual_encoding() {
    let text = "% café\r\nlikes('José', \"crème\").\rlikes(X, _) => person(X).\n";
    let utf_16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [utf_16, latin] {
        let (folder, mut kb) = (Folder::with(&[("kb.pl", &bytes)]), Kb::new());
        assert_said(&kb.load_file(folder.path("kb.pl")), &[]);
        assert!(folder.shorten(kb.why("person('José')").unwrap()).contains("kb.pl:3"));
    }
}

#[test]
fn answers_are_written_once_each_and_load_again() {
    let mut kb = Kb::new();
    kb.load_str("kb", "p('=A1', a). p('=A1', b). p('12', a). p(12, a). p(' x', a). p(-0.5, a). p('', a).")
        .unwrap();
    for format in [TableFormat::Csv, TableFormat::Tsv, TableFormat::Json, TableFormat::Jsonl] {
        let (mut out, mut copy) = (Vec::new(), Kb::new());
        kb.writer().write_answers(&mut out, format, &kb.query("p(Key, _)").unwrap()).unwrap();
        assert_eq!(String::from_utf8_lossy(&out).matches("=A1").count(), 1);
        copy.load(|tx| tx.load_inputs([Input::read("q", &out[..])?.format(format)])).unwrap();
        assert_eq!(answers(&copy, "q(_)"), "q(-0.5) q(12) q('') q(' x') q('12') q('=A1')");
    }
}

#[test]
fn what_was_pasted_into_rules_is_named() {
    let load = |text| Kb::new().load_str("kb", text);
    assert_said(&load("a('\u{a0}'). % \u{a0}\nb(1,\u{a0}2).\n\u{a0}c."), &["2: U+00A0 is a no-break space"]);
    assert_said(&load("```prolog\na.\n```\n"), &["1: this is a Markdown fence"]);
    for (text, cause) in
        [("a :– b.", "is a dash"), (":– dynamic a/1.", "is a dash"), ("a(‘b c’).", "is a curly quote")]
    {
        assert!(load(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}
