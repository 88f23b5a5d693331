//! `hence why`.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Folder, kb};

const BIRDS: &str = "bird(X), ~grounded(X) => flies(X).\n\n\nbird(pip).\n";

#[test]
fn a_proof_shows_what_is_absent() {
    let expected = "\
flies(pip)
└─ kb.pl:1  bird(X), ~grounded(X) => flies(X)
   ├─ bird(pip)  kb.pl:4
   └─ no grounded(pip)
";
    assert_eq!(kb(BIRDS).hence(&["why", "flies(pip)", "kb.pl"]).clean(), expected);
}

#[test]
fn json_is_the_same_from_why_and_watch() {
    let expected = json!({"steps": [
        {"fact": "bird(pip)", "by": "user", "at": "kb.pl:4"},
        {"fact": "flies(pip)", "by": "rule", "at": "kb.pl:1", "rule": "bird(X),~grounded(X)=>flies(X)",
         "premises": ["bird(pip)"], "absent": ["grounded(pip)"]},
    ]});
    let folder = kb(BIRDS);
    let watched = folder.hence_reading(&["watch", "kb.pl", "--format", "jsonl"], "why flies(pip).");
    assert_eq!(watched.objects()[1], expected);
    assert_eq!(folder.hence(&["why", "flies(pip)", "kb.pl", "--format", "json"]).objects(), [expected]);
}

#[test]
fn what_does_not_hold_has_status_one() {
    for (format, stdout) in [("text", ""), ("json", "{\"steps\":[]}\n")] {
        let outcome =
            kb(BIRDS).hence(&["why", "flies(pip)", "kb.pl", "--add", "grounded(pip)", "--format", format]);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), stdout));
        assert_eq!(outcome.stderr, "no fact matches flies(pip); `hence why-not` tells why\n");
    }
}

#[test]
fn what_loading_prints_stays_out_of_the_proof() {
    let outcome = kb("a.\n:- writeln(hello).\n?- a.\n").hence(&["why", "a", "kb.pl", "--format", "json"]);
    assert_eq!(outcome.objects(), [json!({"steps": [{"fact": "a", "by": "user", "at": "kb.pl:1"}]})]);
    assert_eq!(outcome.stderr, "hello\n");
}

#[test]
fn a_deep_proof_has_capped_indentation() {
    let proof = kb("n(0).\nn(Y) :- n(X), X < 500, Y is X + 1.\n").hence(&["why", "n(500)", "kb.pl"]).clean();
    assert!((0..=500).all(|step| proof.contains(&format!("n({step})"))));
    assert!(proof.lines().all(|line| line.chars().count() < 160));
}

#[test]
fn named_rules() {
    assert_snapshot!(Folder::Repository.hence(&["why", "criminal(west)", "kb/crime.pl"]).clean());
}

#[test]
fn horn_clauses() {
    assert_snapshot!(Folder::Repository.hence(&["why", "may(ines, write, roadmap)", "kb/access.pl"]).clean());
}

#[test]
fn members_of_an_aggregate() {
    let args = ["why", "disk_used(_)", "kb/packages.pl", "--rem", "requested(blog)"];
    assert_snapshot!(Folder::Repository.hence(&args).clean());
}

#[test]
fn qualified_absences() {
    assert_snapshot!(
        Folder::Repository.hence(&["why", "spouse(hana, ivo)", "kb/paper/marriage.pfc"]).clean()
    );
}

#[test]
fn rules_made_by_rules() {
    assert_snapshot!(Folder::Repository.hence(&["why", "value(in1(a1(g)), _)", "kb/circuit.pfc"]).clean());
}

#[test]
fn a_shared_proof_prints_once() {
    let folder = kb("a => b.\nb => c(1), c(2).\nc(1), c(2) => d.\na.\n");
    assert_snapshot!(folder.hence(&["why", "d", "kb.pl"]).clean());
}

#[test]
fn each_fact_that_matches() {
    assert_snapshot!(kb(BIRDS).hence(&["why", "flies(X)", "kb.pl", "--add", "bird(tam)"]).clean());
}

#[test]
fn every_justification() {
    let folder = kb("smoke => alarm.\nheat => alarm.\nalarm => heat.\nsmoke.\nalarm.\n");
    assert_snapshot!(folder.hence(&["why", "alarm", "kb.pl", "--all"]).clean());
}

#[test]
fn pictures() {
    for format in ["dot", "mermaid"] {
        let picture = Folder::Repository.hence(&["why", "flies(pip)", "kb/birds.pl", "--format", format]);
        assert_snapshot!(format!("a_proof_as_{format}"), picture.clean());
    }
}
