//! `hence why-not`. Each kind of miss is checked in the crate.

use insta::assert_snapshot;

use crate::harness::{Folder, Outcome};

fn why_not(goal: &str, flags: &[&str]) -> Outcome {
    Folder::Repository.hence(&[&["why-not", goal, "kb/birds.pl"], flags].concat())
}

#[test]
fn a_blocked_rule() {
    assert_snapshot!(why_not("flies(pip)", &["--add", "injured(pip)"]).clean());
}

#[test]
fn what_holds_has_status_one() {
    assert_snapshot!(why_not("flies(X)", &[]));
    let outcome = why_not("flies(X)", &["--format", "json"]);
    assert!(outcome.status == Some(1) && outcome.objects()[0]["holds"] == true, "{outcome}");
}

#[test]
fn watch_gives_the_same_reply() {
    for (format, skipped) in [("text", 0), ("jsonl", 1)] {
        let args = ["watch", "kb/birds.pl", "--format", format];
        let watched = Folder::Repository.hence_reading(&args, "why-not flies(waddles).").clean();
        let reply: String = watched.split_inclusive('\n').skip(skipped).collect();
        assert_eq!(reply, why_not("flies(waddles)", &["--format", format]).clean());
    }
}
