//! Runs the files in `tests/cases`. Each is a knowledge base with a dialogue in its comments:
//!
//! ```text
//! %: --max-facts 100    flags for `hence watch`
//! %> + rain.            a line of input; `%> load` stands for loading
//! %  - gone             the whole reply: facts removed,
//! %  + new              facts added,
//! %  = answer           answers (each kind sorted as text),
//! %  | text             printed lines,
//! %  ! conflict         or the code of an error
//! %~ words              the error's message or a warning must contain these
//! ```

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::{Folder, files_below};

/// Makes a test of each folder, and one that no folder is forgotten.
macro_rules! folders {
    ($($name:ident)*) => {
        $(#[test] fn $name() { check_folder(stringify!($name)) })*

        #[test]
        fn every_case_is_run() {
            let run = [$(stringify!($name)),*].map(|name| root().join(name));
            for case in files_below(&root(), &["pl"]) {
                assert!(run.iter().any(|folder| case.starts_with(folder)), "{}", case.display());
            }
        }
    };
}

folders!(actions aggregates backward certainty clauses conclusions conditions core kb limits models pfc predicates support terms);

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

fn check_folder(name: &str) {
    let cases = files_below(&root().join(name), &["pl"]);
    assert!(!cases.is_empty());
    let fault = |case: &PathBuf| check(case).err().map(|fault| format!("{}: {fault}", case.display()));
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} cases fail\n{}", faults.len(), cases.len(), faults.join("\n"));
}

#[derive(Default)]
struct Turn<'a> {
    typed: &'a str,
    reply: Vec<&'a str>,
    mentions: Vec<&'a str>,
}

/// The flags and the turns, of which the first is loading.
fn dialogue(text: &str) -> (Vec<&str>, Vec<Turn<'_>>) {
    let mut flags = Vec::new();
    let mut turns = Vec::new();
    for (marker, rest) in text.lines().filter_map(|line| line.split_at_checked(3)) {
        match (marker, turns.last_mut()) {
            ("%: ", _) => flags.extend(rest.split_whitespace()),
            ("%> ", _) => turns.push(Turn { typed: rest, ..Turn::default() }),
            ("%  ", Some(turn)) => turn.reply.push(rest),
            ("%~ ", Some(turn)) => turn.mentions.push(rest),
            _ => {}
        }
    }
    if turns.first().expect("a case has a dialogue").typed != "load" {
        turns.insert(0, Turn { typed: "load", ..Turn::default() });
    }
    (flags, turns)
}

fn check(case: &Path) -> Result<(), String> {
    let text = fs::read_to_string(case).unwrap();
    let (flags, turns) = dialogue(&text);
    let input: String = turns[1..].iter().flat_map(|turn| [turn.typed, "\n"]).collect();
    let args = [vec!["watch", case.to_str().unwrap(), "--format", "jsonl"], flags].concat();
    let outcome = Folder::Repository.hence_reading(&args, input);
    let replies = outcome.objects();

    for (turn, reply) in turns.iter().zip(&replies) {
        let Turn { typed, reply: expected, mentions } = turn;
        let remarks = format!("{} {}", reply["error"]["message"], reply["warnings"]);
        let got = lines(reply);
        if got != *expected {
            return Err(format!("after `{typed}`\n  expected {expected:?}\n  got      {got:?}\n  {remarks}"));
        }
        // The name of the case must not stand in for a word that the message lacks.
        let remarks = remarks.replace(case.to_str().unwrap(), "");
        if let Some(words) = mentions.iter().find(|words| !remarks.contains(**words)) {
            return Err(format!("after `{typed}`\n  no mention of `{words}` in {remarks}"));
        }
    }
    let status = if replies.iter().any(|reply| reply.get("error").is_some()) { 2 } else { 0 };
    if replies.len() != turns.len() || outcome.status != Some(status) {
        return Err(format!("expected {} replies and status {status}, got {outcome}", turns.len()));
    }
    Ok(())
}

/// A reply in the notation of the cases.
fn lines(reply: &Value) -> Vec<String> {
    if let Some(code) = reply["error"]["code"].as_str() {
        return vec![format!("! {code}")];
    }
    let mut lines = Vec::new();
    for (key, mark) in [("removed", '-'), ("added", '+'), ("answers", '=')] {
        let start = lines.len();
        let terms = reply[key].as_array().into_iter().flatten();
        lines.extend(terms.map(|term| format!("{mark} {}", term.as_str().unwrap())));
        lines[start..].sort();
    }
    lines.extend(reply["output"].as_str().unwrap_or_default().lines().map(|line| format!("| {line}")));
    lines
}
