//! `hence run`.

use serde_json::json;

use crate::harness::{finish, kb};

const FAMILY: &str = "older(X,Y) :- parent(X,Y).\nparent(bob,cy).\nparent(ann,bob).\n";
const TALKATIVE: &str =
    "n(2). n(1).\n:- writeln(one).\n?- n(X).\n:- write(two).\n?- n(3).\n?- n(2).\n:- writeln(three).\n";

#[test]
fn facts_come_in_the_standard_order_without_repeats() {
    let folder = kb("z. b(10). b(9). b(a). b(9). a(1,1). b(f(x)). b(2.5). c(0).");
    let expected = "z.\nb(2.5).\nb(9).\nb(10).\nb(a).\nb(f(x)).\nc(0).\na(1,1).\n";
    assert_eq!(folder.hence(&["run", "kb.pl"]).clean(), expected);
}

#[test]
fn the_output_loads_again() {
    let folder =
        kb(r#"'two words'("a\nb", [1|T], T, - 1, -1, 1.0e100). 'Zoë'. (#). a + # . p((a :- b), (c, d))."#);
    let first = folder.hence(&["run", "kb.pl"]).clean();
    assert_eq!(first.lines().count(), 5, "{first}");
    assert_eq!(kb(&first).hence(&["run", "kb.pl"]).clean(), first);
}

#[test]
fn files_load_as_one_transaction() {
    let folder = kb("~guard => false.\n").with("more.pl", "guard.\n");
    assert_eq!(folder.hence(&["run", "kb.pl", "more.pl"]).clean(), "guard.\n");
    assert_eq!(folder.hence(&["run", "kb.pl"]).status, Some(2));
}

#[test]
fn queries_replace_the_facts() {
    let args = ["run", "kb.pl", "--query", "parent(bob,X)", "--query", "older(X,Y)."];
    assert_eq!(kb(FAMILY).hence(&args).clean(), "parent(bob,cy).\nolder(ann,bob).\nolder(bob,cy).\n");
    assert_eq!(kb(FAMILY).hence(&["run", "kb.pl", "--query", "older(cy,_)"]).clean(), "");
}

#[test]
fn printed_text_and_answers_keep_their_order() {
    assert_eq!(kb(TALKATIVE).hence(&["run", "kb.pl"]).clean(), "one\nn(1).\nn(2).\ntwo\nn(2).\nthree\n");
}

#[test]
fn edits_apply_in_the_order_given() {
    let folder = kb("p => q.");
    assert_eq!(folder.hence(&["run", "kb.pl", "--add", "p", "--rem", "p"]).clean(), "");
    assert_eq!(folder.hence(&["run", "kb.pl", "--add", "p", "--rem", "p", "--add=p."]).clean(), "p.\nq.\n");
    assert_eq!(folder.hence(&["run", "--rem", "p => q", "kb.pl", "--add", "p"]).clean(), "p.\n");
    assert_eq!(folder.hence(&["run", "kb.pl", "--add", "-p => r"]).clean(), "r.\n");
}

#[test]
fn count_and_quiet() {
    let folder = kb(FAMILY);
    let args = ["run", "kb.pl", "--count", "--add", "parent(x)", "--add", "zed"];
    assert_eq!(folder.hence(&args).clean(), "older/2 2\nparent/1 1\nparent/2 2\nzed/0 1\n");
    assert_eq!(folder.hence(&["run", "kb.pl", "--count", "--rem", "parent(_,_)"]).clean(), "");
    assert_eq!(folder.hence(&["run", "kb.pl", "--quiet"]).clean(), "");
    assert_eq!(folder.hence(&["run", "kb.pl", "-q", "--query", "older(ann,_)"]).clean(), "older(ann,bob).\n");
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = kb(FAMILY)
        .with("act.pl", "older(_,_) => {write('')}.")
        .hence(&["run", "kb.pl", "act.pl", "-q", "--stats"]);
    let stat = |name: &str| -> u64 {
        let value = outcome.stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("{outcome}")).parse().unwrap()
    };
    assert_eq!((stat("facts"), stat("firings")), (4, 2));
    assert!(stat("rows_visited") > 0);
    assert_eq!(outcome.stdout, "");
}

#[test]
fn json_is_one_object() {
    let objects = |text, flags: &[&str]| {
        kb(text).hence(&[&["run", "kb.pl", "--format", "json"], flags].concat()).objects()
    };
    assert_eq!(objects(r#"p("a\\b"). p('É')."#, &[])[0]["facts"].as_array().unwrap().len(), 2);
    assert_eq!(objects(r#"p("a\\b")."#, &[]), [json!({"facts": [r#"p("a\\b")"#], "output": ""})]);
    assert_eq!(
        objects(FAMILY, &["--count"]),
        [json!({"counts": {"older/2": 2, "parent/2": 2}, "output": ""})]
    );
    let failed = objects(TALKATIVE, &["--add", "p("]);
    assert_eq!((failed.len(), &failed[0]["error"]["code"]), (1, &json!("syntax")));
}

#[test]
fn jsonl_is_one_object_for_each_result() {
    let objects = |text, flags: &[&str]| {
        kb(text).hence(&[&["run", "kb.pl", "--format", "jsonl"], flags].concat()).objects()
    };
    assert_eq!(objects("b. a.", &[]), [json!({"fact": "a"}), json!({"fact": "b"})]);
    assert_eq!(objects("p(1). p(2).", &["--count"]), [json!({"predicate": "p/1", "count": 2})]);
    assert_eq!(objects("a. :- write(hi).", &[]), [json!({"output": "hi"}), json!({"fact": "a"})]);
}

fn ring(size: usize) -> String {
    let edges: String = (0..size).map(|from| format!("edge({from},{}).\n", (from + 1) % size)).collect();
    edges + "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n"
}

#[test]
fn the_output_is_the_same_at_any_thread_count() {
    let folder = kb(&ring(150));
    let alone = folder.hence(&["run", "kb.pl", "--threads", "1"]).clean();
    assert_eq!(alone.lines().count(), 150 + 150 * 150);
    assert!(alone == folder.hence(&["run", "kb.pl", "--threads", "4"]).clean());
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = kb(&ring(150));
    for format in ["text", "json", "jsonl"] {
        let mut child = folder.command(&["run", "kb.pl", "--format", format]).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(finish(child).clean(), "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let folder = kb(FAMILY);
    let outcome = finish(folder.command(&["run", "kb.pl"]).stdout(full).spawn().unwrap());
    assert_eq!(outcome.status, Some(2));
    assert!(outcome.stderr.starts_with("error: cannot write to standard output"), "{outcome}");
}

#[test]
fn text_from_later_transactions_follows_earlier_answers() {
    let args = ["run", "kb.pl", "--add", "go", "--query", "write(last)"];
    let folder = kb("go => {write(went)}.\n:- write(first).\n?- true.\n");
    assert_eq!(folder.hence(&args).clean(), "first\ntrue.\nwentlast\nwrite(last).\n");
}

#[test]
fn a_closed_pipe_ends_endless_printing_quietly() {
    let folder = kb(":- repeat, writeln(again), fail.");
    let mut child = folder.command(&["run", "kb.pl"]).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(finish(child).clean(), "");
}
