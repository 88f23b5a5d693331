use hence::{Code, Input, Kb};

use crate::{Folder, answers};

fn guarded() -> (Folder, Kb) {
    let main = b":- ensure_loaded(part), include(part). :- load_table('t.csv'). :- [other].";
    let folder = Folder::with(&[
        ("main.pl", main),
        ("part.pl", b"part."),
        ("t.csv", b"k\nx\n"),
        ("other.pl", b"other."),
    ]);
    let mut kb = Kb::new();
    kb.forbid_loading();
    (folder, kb)
}

#[test]
fn the_directives_of_a_file_still_load() {
    let (folder, mut kb) = guarded();
    kb.load_file(folder.path("main.pl")).unwrap();
    assert_eq!(answers(&kb, "part, other, t(_)"), "part,other,t(x)");
}

#[test]
fn nothing_else_does_whether_or_not_the_file_exists() {
    let (folder, mut kb) = guarded();
    for (loader, file) in [
        ("consult", "other.pl"),
        ("consult", "absent.pl"),
        ("load_table", "t.csv"),
        ("decision_table", "t.csv"),
    ] {
        let goal = format!("{loader}({})", hence::Term::atom(folder.path(file).to_string_lossy()));
        let text = format!(":- {goal}.");
        for error in [
            kb.directive(&goal).unwrap_err(),
            kb.query(&goal).unwrap_err(),
            kb.load_str("text", &text).unwrap_err(),
            kb.load(|tx| tx.load_inputs([Input::read("stream", text.as_bytes())?])).unwrap_err(),
            kb.load_str("text", &format!("go. go => {{{goal}}}.")).unwrap_err(),
        ] {
            assert!(
                error.code() == Code::Io && error.to_string().contains("only a directive in a file"),
                "{error}"
            );
        }
    }
    assert!(kb.is_empty());
}

#[test]
fn a_rule_that_fires_within_an_included_file_may_not_load() {
    let (folder, mut kb) = guarded();
    kb.add("part => {consult(other)}").unwrap();
    folder.write("part.pl", b"part. :- true.");
    let error = kb.load_file(folder.path("main.pl")).unwrap_err();
    assert!(error.to_string().contains("only a directive in a file"), "{error}");
}
