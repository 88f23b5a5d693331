//! `--db`, as a flag. What survives a crash or a full disk is checked apart.

use insta::assert_snapshot;

use crate::harness::{finish, kb};

const RULES: &str = "bird(X), ~grounded(X) => flies(X).\nflies(X) => {writeln(X)}.\nbird(pip).\n";

#[test]
fn each_command_goes_on_from_what_was_stored() {
    let folder = kb(RULES);
    let stored =
        |args: &[&str], input| folder.hence_reading(&[args, &["--db", "kb.db"]].concat(), input).clean();
    assert_eq!(stored(&["run", "kb.pl", "-q"], ""), "pip\n");
    assert_eq!(stored(&["watch"], "+ bird(sue).\n"), "+ bird(sue).\n+ flies(sue).\nsue\n");
    assert_eq!(stored(&["repl"], "+ grounded(pip).\n"), "- flies(pip).\n+ grounded(pip).\n");
    assert_eq!(stored(&["run", "--query", "flies(X)"], ""), "flies(sue).\n");
    assert!(stored(&["why", "flies(sue)"], "").contains("kb.pl:1"));
    assert!(stored(&["why-not", "flies(pip)"], "").contains("grounded(pip)"));
    assert!(stored(&["plan"], "").contains("kb.pl:2"));
    assert_eq!(
        stored(&["diagnose", "--add", "flies(_) => false", "--blame", "bird(_)"], ""),
        "- bird(sue).\n"
    );

    folder.write("kb.pl", "bird(X) => light(X).");
    assert_eq!(stored(&["run", "kb.pl"], ""), "bird(sue).\ngrounded(pip).\nlight(sue).\n");
}

#[test]
fn a_question_makes_no_database() {
    let folder = kb("");
    assert_snapshot!(folder.hence(&["why", "a", "--db", "typo.db"]));
    assert!(!folder.path().join("typo.db").exists());
    assert_eq!(folder.hence(&["run", "--db", "new.db", "--add", "a"]).clean(), "a.\n");
}

#[test]
fn a_file_that_is_no_database_is_left_alone() {
    let folder = kb(RULES);
    assert_snapshot!(folder.hence(&["watch", "--db", "kb.pl"]));
    assert_eq!(std::fs::read_to_string(folder.path().join("kb.pl")).unwrap(), RULES);
}

#[test]
fn a_closed_pipe_loses_nothing() {
    let folder = kb(":- forall(between(1, 30000, N), writeln(N)).\nkept.\n");
    let mut child = folder.command(&["run", "kb.pl", "--db", "kb.db"]).spawn().unwrap();
    drop(child.stdout.take());
    finish(child).clean();
    assert_eq!(folder.hence(&["run", "--db", "kb.db"]).clean(), "kept.\n");
}
