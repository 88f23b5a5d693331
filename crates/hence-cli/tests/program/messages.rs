//! Help, errors and warnings as the user sees them, with the exit status.

use insta::assert_snapshot;

use crate::harness::{Folder, Outcome, kb};

fn run(text: &str) -> Outcome {
    kb(text).hence(&["run", "kb.pl"])
}

#[test]
fn help() {
    let help = |args: &[&str]| Folder::Repository.hence(args).clean();
    assert_snapshot!("help", help(&["--help"]));
    let overview = help(&["--help"]);
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
        assert_snapshot!(format!("help_{command}"), help(&[command, "--help"]));
    }
    assert_eq!(help(&["--version"]), format!("hence {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_bad_command_line_has_status_two() {
    let lines: &[&[&str]] = &[
        &["run", "kb.pl", "--format", "dot"],
        &["why", "a", "kb.pl", "--format", "csv"],
        &["watch", "--format", "mermaid"],
        &["watch", "-"],
        &["why", "a", "kb.pl", "--hosts", "127.0.0.1:1", "--process", "0"],
        &["run", "--db", "kb.db", "--hosts", "127.0.0.1:1", "--process", "0"],
        &["check", "kb.pl", "--db", "kb.db"],
        &["repl", "p=-"],
        &["run", "-", "p=-"],
        &["run", "kb.pl", "--input-format", "csv"],
        &["run", "kb.pl", "--delimiter", "ab"],
        &["run", "kb.pl", "--no-header", "--header-row", "2"],
        &["run", "kb.pl", "--count", "--query", "a", "--format", "json"],
        &["run", "kb.pl", "--query", "a", "--query", "a", "--format", "csv"],
        &["run"],
        &["why", "kb.pl"],
        &["frobnicate"],
        &["run", "kb.pl", "--format", "xml"],
        &["run", "kb.pl", "--timeout", "soon"],
        &["run", "kb.pl", "--max-facts", "-1"],
    ];
    for args in lines {
        let outcome = kb("a.").hence(args);
        assert!(outcome.status == Some(2) && outcome.stdout.is_empty(), "{args:?}: {outcome}");
        assert!(outcome.stderr.starts_with("error: "), "{args:?}: {outcome}");
    }
}

#[test]
fn an_unreadable_file_is_named() {
    let folder = kb("a.").with("mixed.pl", b"ok('\xc3\xa9').\nname('Zo\xeb').\n");
    for file in ["absent.pl", "mixed.pl", "."] {
        let outcome = folder.hence(&["run", "kb.pl", file]);
        assert!(outcome.status == Some(2) && outcome.stdout.is_empty(), "{outcome}");
        assert!(outcome.stderr.contains(file), "{outcome}");
    }
}

#[test]
fn every_syntax_error() {
    assert_snapshot!(run("fine(1).\nlikes(ann bob).\nfine(2).\nlist([1,2).\n"));
}

#[test]
fn a_syntax_error_in_an_argument() {
    assert_snapshot!(kb("a.").hence(&["run", "kb.pl", "--query", "likes(ann"]));
}

#[test]
fn a_bad_rule() {
    assert_snapshot!(run("parent(X,Y) <=> mother(X,Y) ; father(X,Y).\n"));
}

#[test]
fn an_arithmetic_error() {
    assert_snapshot!(run("share(S) :- heirs(N), S is 100 / N.\nheirs(0).\n"));
}

#[test]
fn an_odd_loop() {
    assert_snapshot!(run("shaves(barber,X) :- man(X), \\+ shaves(X,X).\nman(barber).\n"));
}

#[test]
fn an_aggregate_loop() {
    assert_snapshot!(run("size(N) :- aggregate_all(count, size(_), N).\n"));
}

#[test]
fn a_conflict() {
    assert_snapshot!(Folder::Repository.hence(&[
        "run",
        "kb/access.pl",
        "--add",
        "in_group(quinn, accounts)"
    ]));
}

#[test]
fn a_limit() {
    assert_snapshot!(kb("n(0).\nn(X), {Y is X + 1} => n(Y).\n").hence(&[
        "run",
        "kb.pl",
        "--max-facts",
        "1000"
    ]));
}

#[test]
fn an_uncaught_error_after_some_output() {
    assert_snapshot!(run(":- writeln(before).\n:- atom_length(_, _).\n:- writeln(after).\n"));
}

#[test]
fn warnings() {
    let folder = kb("cloud => rain.\ncloud.\nelder(X,Yong) :- parent(X,Young).\n:- missing(1).\n");
    assert_snapshot!(folder.hence(&["run", "kb.pl", "--rem", "rain"]));
}

#[test]
fn bad_lines_in_watch() {
    assert_snapshot!(kb("").hence_reading(&["watch"], b"rain.\n+ rain(.\n+ caf\xe9.\n+ rain.\n"));
}

#[test]
fn a_file_in_place_of_the_command() {
    assert_snapshot!(kb("a.").hence(&["kb.pl"]));
}
