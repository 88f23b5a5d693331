//! `hence check`. Each kind of finding is checked in the crate.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{EXAMPLES, Folder, files_below, kb, repository};

const SLIPS: &str = "parent(ann,bob).\nolder(X,Y) :- parnet(X,Y).\n:- writeln(ran).\n";

#[test]
fn warnings_have_status_zero_and_nothing_runs() {
    assert_snapshot!(kb(SLIPS).hence(&["check", "kb.pl"]));
}

#[test]
fn errors_have_status_one() {
    assert_snapshot!(kb("likes(ann bob).\na => (b ; c).\n").hence(&["check", "kb.pl"]));
}

#[test]
fn a_file_that_cannot_be_read_has_status_two() {
    assert_eq!(kb("").hence(&["check", "absent.pl"]).status, Some(2));
}

#[test]
fn tables_and_edits_define_predicates() {
    let folder = kb("older(X,Y) :- parent(X,Y).\n").with("t.csv", "x,y\na,b\n");
    assert_ne!(folder.hence(&["check", "kb.pl"]).stdout, "");
    assert_eq!(folder.hence(&["check", "kb.pl", "parent=t.csv"]).clean(), "");
    assert_eq!(folder.hence(&["check", "kb.pl", "--add", "parent(a,b)"]).clean(), "");
}

#[test]
fn json_and_jsonl_hold_the_same_findings() {
    let objects = |format| kb(SLIPS).hence(&["check", "kb.pl", "--format", format]).objects();
    assert!(!objects("jsonl").is_empty());
    assert_eq!(objects("json"), [json!({"findings": objects("jsonl")})]);
}

#[test]
fn the_top_level_checks_its_files() {
    let folder = kb("older(X,Y) :- parnet(X,Y).\n");
    let checked = folder.hence_reading(&["repl", "kb.pl"], "check\n").stdout;
    assert!(checked.contains("parnet/2") && checked == folder.hence(&["check", "kb.pl"]).stdout);
}

#[test]
fn it_is_silent_on_the_examples() {
    for example in files_below(&repository().join("kb"), &EXAMPLES) {
        assert_eq!(Folder::Repository.hence(&["check", example.to_str().unwrap()]).clean(), "");
    }
}
