//! `hence diagnose`. The search is checked in the crate.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Outcome, kb};

const LAMP: &str = "on, ~broken(bulb), ~broken(fuse) => lit.\nlit, dark => false.\non.\n";
const REPAIRS: &str = "+ broken(bulb).\n+ broken(fuse).\n";

fn diagnose(flags: &[&str]) -> Outcome {
    kb(LAMP).hence_reading(&[&["diagnose", "kb.pl"], flags].concat(), "dark.")
}

#[test]
fn the_conflict_may_be_in_the_files_or_in_the_edits() {
    assert_eq!(diagnose(&["--blame", "broken(_)", "--add", "dark"]).clean(), REPAIRS);
    assert_eq!(diagnose(&["-", "--blame", "broken(_)"]).clean(), REPAIRS);
}

#[test]
fn watch_takes_each_line() {
    let repairs = diagnose(&["--blame", "broken(_)", "--blame", "on", "--add", "dark"]).clean();
    assert_eq!(repairs.lines().count(), 3);
    for repair in repairs.lines() {
        let change = kb(LAMP).hence_reading(&["watch", "kb.pl"], format!("{repair} + dark.")).clean();
        assert!(change.contains("- lit.") && change.contains("+ dark."), "{repair}: {change}");
    }
}

#[test]
fn without_a_conflict() {
    assert_snapshot!(diagnose(&["--blame", "broken(_)"]));
}

#[test]
fn without_a_repair() {
    assert_snapshot!(diagnose(&["-", "--blame", "missing(_)"]));
}

#[test]
fn the_size_is_bounded() {
    let folder = kb("a => false.\nb => false.\na. b.");
    let diagnose = |size| folder.hence(&["diagnose", "kb.pl", "--blame", "_", "--max-size", size]);
    assert_eq!(diagnose("2").clean(), "- a. - b.\n");
    let outcome = diagnose("1");
    assert!(outcome.status == Some(1) && outcome.stderr.contains("--max-size"), "{outcome}");
}

#[test]
fn json_and_jsonl_hold_the_same_repairs() {
    let objects = |format| diagnose(&["-", "--blame", "broken(_)", "--format", format]).objects();
    assert_eq!(objects("jsonl")[0]["added"], json!(["broken(bulb)"]));
    assert_eq!(objects("json"), [json!({"conflict": true, "repairs": objects("jsonl"), "complete": true})]);
}

#[test]
fn any_other_refusal_is_an_error() {
    assert_eq!(diagnose(&["--blame", "broken("]).status, Some(2));
    assert_eq!(kb("~p => p.").hence(&["diagnose", "kb.pl", "--blame", "p"]).status, Some(2));
}
