//! `hence plan`.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Folder, kb};

#[test]
fn the_papers_family_has_the_papers_triggers() {
    let plan = Folder::Repository.hence(&["plan", "kb/paper/family.pfc"]).clean();
    for trigger in [
        "pt(father(A,B),pt(parent(B,C),rhs([grandfather(A,C)])))",
        "pt(parent(A,B),pt(male(A),rhs([father(A,B)])))",
        "pt(father(A,B),rhs([parent(A,B),male(A)]))",
    ] {
        assert!(plan.replace(' ', "").contains(trigger), "{trigger} is not in\n{plan}");
    }
    assert_snapshot!(plan);
}

#[test]
fn each_kind_of_rule() {
    let folder = kb("\
default :::: bird(X), ~grounded(X) => flies(X).
mother(X,Y) ; father(X,Y) => parent(X,Y).
older(X,Y) :- age(X,A), age(Y,B), A > B.
flock(N) :- aggregate_all(count, bird(_), N).
first(X) :- bird(X), !.
");
    assert_snapshot!(folder.hence(&["plan", "kb.pl"]).clean());
}

#[test]
fn json_and_jsonl_hold_the_same_rules() {
    let folder = kb("up :::: a(X) => b(X).\nc(X) :- b(X), !.\n");
    let rules = folder.hence(&["plan", "kb.pl", "--format", "jsonl"]).objects();
    assert_eq!([&rules[0]["at"], &rules[0]["name"]], ["kb.pl:1", "up"]);
    assert_eq!(rules[0]["chains"], json!(["pt(a(A),rhs([b(A)]))"]));
    assert!(rules[0]["procedure"].is_null() && rules[1]["procedure"].is_string());
    let whole = &folder.hence(&["plan", "kb.pl", "--format", "json"]).objects()[0];
    assert_eq!([&whole["rules"], &whole["order"][0]["rules"][0]["name"]], [&json!(rules), &json!("up")]);
}

#[test]
fn the_sorted_order_shows_live_and_dead_cycles() {
    let plan = kb("b => c.\nc => b.\nx => y.\ny => x.\na => b.\na.\n").hence(&["plan", "kb.pl"]).clean();
    assert_snapshot!(plan.split_once("Sorted order:\n").unwrap().1);
}

#[test]
fn the_predicate_graph() {
    let folder = kb("bird(X), ~grounded(X) => flies(X).\nbird(pip).\n");
    for format in ["text", "json", "dot", "mermaid"] {
        let graph = folder.hence(&["graph", "kb.pl", "--format", format]).clean();
        assert_snapshot!(format!("the_graph_as_{format}"), graph);
    }
}

#[test]
fn the_network_shows_what_rules_share() {
    let folder = kb("a(X), b(X), c(X) => d(X).\na(X), b(X), e(X) => f(X).\n");
    for format in ["dot", "mermaid"] {
        let network = folder.hence(&["plan", "kb.pl", "--match", "rete", "--format", format]).clean();
        assert_snapshot!(format!("the_network_as_{format}"), network);
    }
}
