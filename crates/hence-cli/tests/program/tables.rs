//! Tables in and out, as the command line asks for them. What a cell means is checked in the crates.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Folder, finish, kb};

const PEOPLE: &str = "name,town,age\nann,Bonn,61\nbob,\"St. Ives, Hunts\",007\n";

fn people() -> Folder {
    kb("adult(P) :- people(P,_,N), number(N), N >= 18.\n").with("people.csv", PEOPLE)
}

fn run(folder: &Folder, args: &[&str]) -> String {
    folder.hence(&[&["run"], args].concat()).clean()
}

#[test]
fn a_table_is_named_by_its_stem_or_outright() {
    let folder = people().with("a=b.csv", "x\n1\n").with("export.txt", "x\ty\n1\t2\n");
    assert_eq!(run(&folder, &["kb.pl", "people.csv", "--count"]), "adult/1 1\npeople/3 2\n");
    assert_eq!(run(&folder, &["who=people.csv", "pair=export.txt", "--count"]), "pair/2 1\nwho/3 2\n");
    assert_eq!(folder.hence(&["run", "a=b.csv"]).stdout, "'a=b'(1).\n");
    assert_snapshot!(folder.hence(&["why", "adult(_)", "kb.pl", "people.csv"]).clean());
}

#[test]
fn a_dash_is_standard_input() {
    let piped = |args: &[&str], input| kb("").hence_reading(&[&["run"], args].concat(), input).clean();
    assert_eq!(piped(&["-"], "a. a => b."), "a.\nb.\n");
    assert_eq!(piped(&["p=-"], "x,y\n1,a\n"), "p(1,a).\n");
    assert_eq!(piped(&["p=-"], "[[1, \"a\"]]"), "p(1,a).\n");
    assert_eq!(piped(&["kb.pl", "p=-", "--input-format", "facts"], "x,y\t1\n"), "p('x,y',1).\n");
    assert_eq!(piped(&["-", "--input-format", "csv"], "x\n1\n"), "stdin(1).\n");
}

#[test]
fn each_flag_reaches_the_reader() {
    let cases: [(&[u8], &[&str], &str); 7] = [
        (b"a,b\nc,d\n", &["--no-header"], "t(a,b).\nt(c,d).\n"),
        (b"a,b\nx,y\nc,d\n", &["--header-row", "2"], "t(c,d).\n"),
        (b"x,y,z\na,b,c\n", &["--columns", "z,1"], "t(c,a).\n"),
        (b"x,y:z\na,b:c\n", &["--delimiter", ":"], "t('a,b',c).\n"),
        (b"x,y\tz\na,b\tc\n", &["--delimiter", "tab"], "t('a,b',c).\n"),
        (b"x;y\na;1.234,5\n", &["--decimal", "comma"], "t(a,1234.5).\n"),
        (b"x\n\xe8aj\n", &["--encoding", "windows-1250"], "t(čaj).\n"),
    ];
    for (text, flags, facts) in cases {
        assert_eq!(
            run(&kb("").with("t.csv", text), &[&["kb.pl", "t.csv"], flags].concat()),
            facts,
            "{flags:?}"
        );
    }
}

#[test]
fn a_row_of_the_wrong_width() {
    assert_snapshot!(kb("").with("t.csv", "x,y\n1,2\n3\n").hence(&["run", "t.csv"]));
}

#[test]
fn answers_have_the_variables_as_columns_and_load_again() {
    let folder = people().with("more.pl", "people('=1+1', 'two\\nlines', -2.5).");
    let facts = run(&folder, &["people.csv", "more.pl"]);
    for format in ["csv", "tsv", "json", "jsonl"] {
        let table =
            run(&folder, &["people.csv", "more.pl", "--query", "people(Who,Town,Age)", "--format", format]);
        let file = format!("people.{format}");
        assert_eq!(run(&kb("").with(&file, &table), &[&file]), facts, "{table}");
        assert_snapshot!(format!("answers_as_{format}"), table);
    }
}

#[test]
fn only_the_table_goes_to_standard_output() {
    let folder = kb("n(1). n(2).\n:- writeln(hi).\n?- n(Own).\n");
    let outcome = folder.hence(&["run", "kb.pl", "--format", "csv"]);
    assert_eq!([&outcome.stdout, &outcome.stderr], ["Own\n1\n2\n", "hi\n"]);
    assert_eq!(folder.hence(&["run", "kb.pl", "--format", "csv", "--query", "n(N), N > 5"]).stdout, "N\n");
    let failed = folder.hence(&["run", "kb.pl", "--format", "csv", "--query", "writeln(x), throw(y)"]);
    assert_eq!((failed.status, failed.stdout.as_str()), (Some(2), ""));
}

#[test]
fn several_queries() {
    let folder = kb("n(1). n(2).\n?- n(X).\n?- n(3).\n?- n(Y), Y > 1.\n");
    let printed = |format| folder.hence(&["run", "kb.pl", "--format", format]);
    let whole: serde_json::Value = serde_json::from_str(&printed("json").clean()).unwrap();
    assert_eq!(whole, json!([[{"X": 1}, {"X": 2}], [], [{"Y": 2}]]));
    assert_eq!(printed("jsonl").objects(), [json!({"X": 1}), json!({"X": 2}), json!({"Y": 2})]);
    assert_snapshot!(printed("csv"));
}

#[test]
fn without_a_query_only_the_counts_make_a_table() {
    let folder = people();
    assert_eq!(
        run(&folder, &["people.csv", "--count", "--format", "tsv"]),
        "predicate\tcount\npeople/3\t2\n"
    );
    assert_snapshot!(folder.hence(&["run", "people.csv", "--format", "csv"]));
}

#[test]
fn a_closed_pipe_ends_a_table_quietly() {
    for format in ["csv", "tsv", "json", "jsonl"] {
        let (folder, args) = (kb(""), ["run", "kb.pl", "--query", "between(1,50000,N)", "--format", format]);
        let mut child = folder.command(&args).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(finish(child).clean(), "");
    }
}
