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
    assert_eq!(folder.hence(&["plan", "kb.pl", "--format", "json"]).objects(), [json!({ "rules": rules })]);
}
