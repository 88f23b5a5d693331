//! What a cluster cannot do is refused, with its place.

use serde_json::json;

use crate::harness::{hosts, kb};

#[test]
fn each_unsupported_clause_is_named_without_waiting_for_the_others() {
    let cases = [
        ("p(X) => {write(X)}.", "actions"),
        ("p(X) => +q(X).", "actions"),
        ("p(X) => (q(Y) => r(X,Y)).", "rules that make rules"),
        ("p(X), ~q(X) => q(X).", "recursion through a negation"),
        ("q(N) :- p(_), aggregate_all(count, q(_), N).", "recursion through a negation or an aggregate"),
        ("q(X) :- p(X), forall(q(Y), p(Y)).", "recursion through a negation"),
        ("p(X), ! => q(X).", "a cut"),
        ("p(X) => X.", "a variable as a condition or a conclusion"),
        ("q(X) <= p(X).", "`<=` rules"),
        ("q(X) :- p(X), !.", "procedures (q/1 is one"),
        ("p(X), {r(X)} => q(X).", "a goal that reads facts"),
        ("p(X) => q(X,_).", "a variable that no condition binds"),
        ("p(X) => q(X)/r(X).", "conditioned facts"),
        ("q(_).", "facts with variables"),
        ("q cf 0.5.", "certainties"),
        (":- assert(p(2)).", "directives that run a goal"),
        ("pfcTmsMode(local).", "undo methods and TMS modes"),
        ("?- p(X).\np(2).", "a query before the last fact or rule"),
    ];
    let folders = cases.map(|(clause, _)| kb(&format!("p(1).\n{clause}\n")));
    let processes =
        folders.each_ref().map(|folder| folder.join(&["run", "kb.pl", "--patience", "1000"], &hosts(2), 0));
    for (process, (_, what)) in processes.into_iter().zip(cases) {
        let outcome = process.wait();
        outcome.assert_failed_with(&format!("a cluster does not support {what}"));
        outcome.assert_failed_with("error[bad_rule]: kb.pl:2:");
    }
}

#[test]
fn ops5_is_refused_by_its_name_or_its_text() {
    let folder = kb("(literalize a b)").with("a.ops", "; nothing yet");
    for file in ["kb.pl", "a.ops"] {
        folder.cluster(1, &["run", file], "").assert_failed_with(&format!("OPS5 productions, as in {file}"));
    }
}

#[test]
fn every_process_gives_the_refusal() {
    for process in kb("~a => b.\n~b => a.").start_all(3, &["run", "kb.pl"]) {
        process.wait().assert_failed_with("in the rule `~a => b`");
    }
}

#[test]
fn watch_refuses_a_line_and_goes_on() {
    let folder = kb("p(L), member(X, L) => q(X).\np(n(N)), length(L, N), L = [a] => r.");
    let refused = [
        "+ p([1]). + (a => b).",
        "- (p(L), member(X, L) => q(X)).",
        "+ p(_).",
        "+ member(a, b).",
        "+ p(n(1)).",
        ":- pfcTmsMode(local).",
        "? assert(p([1])).",
        "? add(p([1])).",
        "undo",
        "what-if + p([1]).",
    ];
    let input = refused.join("\n") + "\n+ p([2]).\n";
    let replies = folder.cluster(2, &["watch", "kb.pl", "--format", "jsonl"], &input).replies();
    for (line, reply) in refused.iter().zip(&replies[1..]) {
        assert!(
            reply["error"]["message"].to_string().contains("a cluster does not support"),
            "{line} gave {reply}"
        );
    }
    assert_eq!(replies[refused.len() + 1]["added"], json!(["p([2])", "q(2)"]));
}

#[test]
fn mistakes_in_the_flags_are_named() {
    let (folder, two) = (kb("p."), hosts(2));
    let one = two.split(',').next().unwrap();
    for (hosts, process, cause) in [
        (&*two, 2, "there is no process 2"),
        ("127.0.0.1", 0, "expected a host and a port"),
        (&format!("{one},{one}"), 0, "stands twice"),
    ] {
        folder.join(&["run", "kb.pl"], hosts, process).wait().assert_failed_with(cause);
    }
    folder.embedded(&["run", "kb.pl", "--hosts", one], "").assert_failed_with("--process");
    folder.join(&["run", "-"], one, 0).feed("p.").assert_failed_with("`-` cannot be one");
    folder
        .join(&["run", "kb.pl", "--output", "kb.pl"], one, 0)
        .wait()
        .assert_failed_with("cannot make the folder kb.pl");
}
