//! The flags and lines for rules that act.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Outcome, kb};

const JOBS: &str = "start :::: job(J) => +busy(J), {write(J)}.\njob(a). job(b). job(c).\n";

fn run(flags: &[&str]) -> Outcome {
    kb(JOBS).hence(&[&["run", "kb.pl", "--quiet"], flags].concat())
}

#[test]
fn the_flag_outranks_the_directive() {
    assert_eq!(run(&[]).clean(), "abc");
    for strategy in ["lex", "mea", "recency", "priority,recency", "[recency]"] {
        assert_eq!(run(&["--strategy", strategy]).clean(), "cba", "{strategy}");
    }
    let folder = kb(":- strategy(lex).").with("jobs.pl", JOBS);
    assert_eq!(folder.hence(&["run", "kb.pl", "jobs.pl", "-q", "--strategy", "fifo"]).clean(), "abc");
}

#[test]
fn an_unknown_strategy() {
    assert_snapshot!(run(&["--strategy", "newest"]));
}

#[test]
fn the_trace_shows_each_firing() {
    assert_snapshot!(run(&["--trace"]));
}

#[test]
fn the_match_mode_changes_the_plan_and_not_the_firings() {
    let folder = kb("a(X), b(X,Y), c(Y) => {write(X-Y)}.\na(1). a(2). b(1,3). b(2,3). c(3).");
    let printed = |command, mode| folder.hence(&[command, "kb.pl", "--match", mode]).stdout;
    assert!(printed("run", "auto").starts_with("1-32-3\n"));
    assert_eq!(
        [printed("run", "rete"), printed("run", "treat")],
        [printed("run", "auto"), printed("run", "auto")]
    );
    assert_ne!(printed("plan", "rete"), printed("plan", "treat"));
}

#[test]
fn stepping_in_text() {
    let input = "agenda\nstep\nundo\nstep.\nagenda\nrun\nagenda\nstep\npause\n+ job(d).\nagenda % waits\n";
    let stepped = |command| kb(JOBS).hence_reading(&[command, "kb.pl", "--pause"], input).to_string();
    assert_eq!(stepped("repl"), stepped("watch"));
    assert_snapshot!(stepped("watch"));
}

#[test]
fn the_top_level_takes_several_steps() {
    let outcome = kb(JOBS).hence_reading(&["repl", "kb.pl", "--pause", "-q"], "step 2\nagenda\nstep 99\n");
    assert_eq!(
        outcome.stdout,
        "fired start: job(a)\na\nfired start: job(b)\nb\n1. start: job(c)\nfired start: job(c)\nc\n"
    );
    assert_eq!(outcome.stderr, "warning: <stdin>:3: no match waits\n");
}

#[test]
fn stepping_in_json() {
    let args = ["watch", "kb.pl", "--pause", "--format", "jsonl"];
    let replies = kb(JOBS).hence_reading(&args, "agenda\nstep\n").objects();
    let rule = "job(J) => +busy(J), {write(J)}";
    let first = json!({"at": "kb.pl:1", "name": "start", "rule": rule, "priority": 0, "facts": ["job(a)"]});
    assert_eq!([&replies[1]["agenda"][0], &replies[2]["fired"]], [&first, &first]);
    assert_eq!([&replies[2]["added"], &replies[2]["output"]], [&json!(["busy(a)"]), &json!("a")]);
}
