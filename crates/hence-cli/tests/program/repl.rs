//! The top level, with its input from a file.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Folder, Outcome, kb};

fn repl(text: &str, input: impl AsRef<[u8]>) -> Outcome {
    kb(text).hence_reading(&["repl", "kb.pl"], input)
}

#[test]
fn help() {
    assert_snapshot!(Folder::Repository.hence_reading(&[], "help\n").clean());
}

#[test]
fn it_answers_the_lines_of_watch_as_watch_does() {
    let input = "why flies(pip).\n+ injured(pip)\n? grounded(X)\n\n% a comment\n- injured(pip). + swallow(sue).\n\
                 ?- flies(X).\n:- writeln(hi).\n? flies(nobody).\n+ bad(.\n- swallow(sue)";
    let run = |command| Folder::Repository.hence_reading(&[command, "kb/birds.pl"], input).to_string();
    assert_eq!(run("repl"), run("watch"));
}

#[test]
fn bare_goals_are_asked_and_bare_rules_added() {
    let input =
        "q(X) :- p(X).\nq(X), X > 1.\np(X) => r(X).\nassert(p(3)).\n\\+ q(4), r(3).\nhalt.\n+ late.\n";
    let expected = "+ q(1).\n+ q(2).\nq(2),2>1.\n+ r(1).\n+ r(2).\nassert(p(3)).\n\\+q(4),r(3).\n";
    assert_eq!(repl("p(1). p(2).", input).clean(), expected);
}

#[test]
fn a_clause_goes_on_to_its_full_stop() {
    let input = "/* a note.\n\n*/ + a('one.\ntwo',\n  1.5). % done\n+ a(X, _) % not yet.\n  => b(X),\n+ c.\nwhy\n  b(_).\n";
    assert_snapshot!(repl("", input));
}

#[test]
fn an_empty_line_ends_an_entry_that_went_wrong() {
    let outcome = repl("", "+ a('oops).\n\n+ b.\n+ c(1,\n  2 3).\n+ d(");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), "+ b.\n"));
    let places = outcome.stderr.lines().filter_map(|line| line.strip_prefix("error[syntax]: <stdin>:"));
    assert_eq!(places.map(|place| &place[..1]).collect::<Vec<_>>(), ["1", "5", "6"], "{outcome}");
}

#[test]
fn a_badly_encoded_line_spoils_its_whole_entry() {
    let outcome = repl("", b"+ a,\n  caf\xe9 =>\n  b.\n+ a.\n");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), "+ a.\n"));
    assert!(outcome.stderr.starts_with("error[syntax]: <stdin>:2:6") && outcome.stderr.lines().count() == 1);
}

#[test]
fn a_predicate_may_have_the_name_of_a_command() {
    let input = "step(X).\n? run.\nrun => help.\nwhy_so(X).\n";
    assert_eq!(repl("step(1). run. why_so(2).", input).clean(), "step(1).\nrun.\n+ help.\nwhy_so(2).\n");
}

#[test]
fn a_misused_command_shows_its_use() {
    assert_snapshot!(repl("", "load\nstats please\nundo it\nstep far\nload -\nload absent.pl\n"));
}

#[test]
fn listing() {
    let text = "adult :::: age(P,N), N >= 18 => grown(P).\nage(ann,61). age(bob). age(cy,3) cf 0.5. page(1).\nlen([],0).\nlen([_|T],N) :- len(T,M), N is M+1.\n";
    assert_snapshot!(repl(
        text,
        "listing.\n? write(---).\nlisting(age/2).\n? write(---).\nlisting len\nlisting none\n"
    ));
}

#[test]
fn every_entry_gets_one_object_in_json() {
    let input = "% nothing\na(\n X).\nlisting\nstats\nhelp\nload\n";
    let outcome = kb("a(1).").hence_reading(&["repl", "kb.pl", "--format", "jsonl"], input);
    let [loaded, answers, listing, stats, help, error] = &outcome.objects()[..] else { panic!("{outcome}") };
    assert_eq!([&loaded["facts"], &stats["facts"]], [1, 1]);
    assert_eq!([answers, listing], [&json!({"answers": ["a(1)"]}), &json!({"rules": [], "facts": ["a(1)"]})]);
    assert!(help["help"].is_string() && error["error"]["line"] == 7);
}

#[test]
fn a_script_does_not_go_on_after_a_failed_load() {
    let outcome = repl("bad(.", "+ a.\n");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), ""));
}

#[test]
fn files_load_by_each_spelling_and_are_undone() {
    let folder = kb("").with("a.pl", "a.").with("b.pfc", "b.").with("c d.pl", "c.").with("t.csv", "x\n1\n");
    let input = "[a].\nconsult(b).\nload 'c d.pl'.\nload n=t.csv\nundo\n";
    assert_eq!(folder.hence_reading(&[], input).clean(), "+ a.\n+ b.\n+ c.\n+ n(1).\n- n(1).\n");
}
