//! `hence watch`, as a protocol. What the replies say is checked by the cases.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::harness::{Folder, Outcome, finish, kb};

const JSONL: [&str; 4] = ["watch", "kb.pl", "--format", "jsonl"];

/// The replies, with `true` for each `micros` that is a number.
fn replies(outcome: &Outcome) -> Vec<Value> {
    let mut replies = outcome.objects();
    for micros in replies.iter_mut().filter_map(|reply| reply.get_mut("micros")) {
        *micros = micros.is_u64().into();
    }
    replies
}

#[test]
fn a_dialogue_in_text() {
    let input = "why flies(pip).\n\n% now an accident\n+ injured(pip).\n? grounded(X).\n? flies(X).\nwhy flies(pip).\n- injured(pip).\n";
    assert_snapshot!(Folder::Repository.hence_reading(&["watch", "kb/birds.pl"], input));
}

#[test]
fn every_line_gets_one_object() {
    let input = "+ a(1).\n\n% a comment\n? b(X).\n? write(hi).\nwhy b(2).\n:- write(hi).\n- a(1).";
    let outcome = kb("a(X) => b(X).\nc.\n:- write(ready).").hence_reading(&JSONL, input);
    let expected = [
        json!({"facts": 1, "output": "ready", "micros": true}),
        json!({"added": ["a(1)", "b(1)"], "removed": [], "output": "", "warnings": [], "micros": true}),
        json!({}),
        json!({}),
        json!({"answers": ["b(1)"]}),
        json!({"answers": ["write(hi)"], "output": "hi"}),
        json!({"steps": []}),
        json!({"added": [], "removed": [], "output": "hi", "warnings": [], "micros": true}),
        json!({"added": [], "removed": ["a(1)", "b(1)"], "output": "", "warnings": [], "micros": true}),
    ];
    assert_eq!(replies(&outcome), expected);
    outcome.clean();
}

#[test]
fn each_reply_comes_before_the_next_line_is_sent() {
    let folder = kb("");
    for (format, greetings) in [("text", 0), ("jsonl", 1)] {
        let mut child = folder.command(&["watch", "--format", format]).stdin(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.by_ref().take(greetings).count(), greetings);
        for fact in ["first", "second"] {
            writeln!(input, "+ {fact}.").unwrap();
            assert!(lines.next().unwrap().contains(fact));
        }
        drop(input);
        finish(child).clean();
    }
}

#[test]
fn a_bad_line_spoils_only_itself_and_the_exit_status() {
    let outcome = kb("").hence_reading(&JSONL, b"+ a. + b(.\n+ '\xc3\xa9\xe9'.\nhello.\n+ c.\n");
    let replies = replies(&outcome);
    for (line, reply) in replies.iter().enumerate().take(4).skip(1) {
        let error = &reply["error"];
        assert_eq!(
            [&error["code"], &error["file"], &error["line"]],
            [&json!("syntax"), &json!("<stdin>"), &json!(line)]
        );
    }
    assert_eq!(replies[2]["error"]["column"], 5);
    assert_eq!(replies[4]["added"], json!(["c"]));
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(2), ""));
}

#[test]
fn windows_text_is_read() {
    assert_eq!(kb("").hence_reading(&["watch"], "\u{feff}+ a.\r\n\r\n- a.\r\n").clean(), "+ a.\n- a.\n");
}

#[test]
fn a_failed_load_is_the_only_reply() {
    let outcome = kb("fine.\nbad(1 2).\n").hence_reading(&JSONL, "+ a.\n");
    let [reply] = &outcome.objects()[..] else { panic!("{outcome}") };
    let error = &reply["error"];
    assert_eq!([&error["code"], &error["file"]], ["syntax", "kb.pl"]);
    assert_eq!([&error["line"], &error["column"]], [2, 7]);
    assert_eq!(outcome.status, Some(2));
}

#[test]
fn warnings_go_in_the_reply_or_to_standard_error() {
    let folder = kb("");
    let outcome = folder.hence_reading(&JSONL, "- ghost.\n");
    assert!(outcome.objects()[1]["warnings"][0].as_str().unwrap().contains("ghost"));
    outcome.clean();

    let outcome = folder.hence_reading(&["watch"], "- ghost.\n");
    assert!(outcome.stderr.starts_with("warning: ") && outcome.stderr.contains("ghost"), "{outcome}");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), ""));
}

#[test]
fn edits_and_queries_in_files_belong_to_loading() {
    let folder = kb("p(1).\n?- p(X).\n");
    let outcome = folder.hence(&[&JSONL[..], &["--add", "p(2)"]].concat());
    assert_eq!(replies(&outcome), [json!({"facts": 2, "output": "", "queries": [["p(1)"]], "micros": true})]);
    assert_eq!(folder.hence(&["watch", "kb.pl"]).clean(), "p(1).\n");
}

#[test]
fn quiet_lists_no_changes() {
    let folder = kb("a => {write(seen)}.");
    assert_eq!(folder.hence_reading(&["watch", "kb.pl", "--quiet"], "+ a.\n? a.\n").clean(), "seen\na.\n");
    let outcome = folder.hence_reading(&[&JSONL[..], &["--quiet"]].concat(), "+ a.\n");
    assert_eq!(replies(&outcome)[1], json!({"output": "seen", "warnings": [], "micros": true}));
}

#[test]
fn what_if_is_answered_like_a_change_and_keeps_nothing() {
    let folder = kb("a => b.\nb => {write(seen)}.\nc.\nd, a => false.");
    let outcome = folder.hence_reading(&JSONL, "what-if + a. - c.\nwhat-if + a. + d.\n? a ; c.\n? a.\n");
    let replies = replies(&outcome);
    let expected = json!({"added": ["a", "b"], "removed": ["c"], "unfired": 1, "output": "", "warnings": [], "micros": true});
    assert_eq!([&replies[1], &replies[2]["error"]["code"]], [&expected, &json!("conflict")]);
    assert_eq!(replies[3..], [json!({"answers": ["a;c"]}), json!({"answers": []})]);
}

#[test]
fn the_past_in_text() {
    let input = "what-if + injured(pip).\n+ injured(pip).\nwhy-gone migrates(pip).\nundo\nundo.\nwhy-gone flies(pip).\n";
    assert_snapshot!(Folder::Repository.hence_reading(&["watch", "kb/birds.pl"], input));
}

#[test]
fn undo_goes_back_as_far_as_the_history() {
    let args = [&JSONL[..], &["--history", "1", "--add", "z"]].concat();
    let outcome = kb("").hence_reading(&args, "+ a.\n- a. + b.\nwhy-gone a.\nundo\nundo\n");
    let replies = replies(&outcome);
    assert_eq!(replies[3]["gone"][0]["at"], "<stdin>:2");
    assert_eq!([&replies[4]["added"], &replies[4]["removed"]], [&json!(["a"]), &json!(["b"])]);
    assert_eq!(replies[5]["removed"], json!([]));
    assert_eq!(replies[5]["warnings"], json!(["<stdin>:5: there is no remembered change to undo"]));
}
