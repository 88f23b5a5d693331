use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;

use hence::{Code, History, Kb, Matching};

use crate::script::{Script, reply, seeds};
use crate::{facts, remembering, texts};

/// A folder, in memory where the system has such a place, and a path in it.
fn scratch() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let path = folder.path().join("kb.db");
    (folder, path)
}

fn reopen(kb: Kb, path: &Path) -> Kb {
    let before = facts(&kb);
    drop(kb);
    let kb = Kb::open(path).unwrap();
    kb.audit().unwrap();
    assert_eq!(facts(&kb), before);
    kb
}

#[test]
fn reopening_at_any_point_changes_nothing_later() {
    for seed in seeds(20) {
        let ((_folder, path), mut script) = (scratch(), Script::new(seed));
        let mut said = script.program();
        let (mut kb, mut unbroken) = (Kb::open(&path).unwrap(), remembering(&said));
        kb.load_str("kb.pl", &said).unwrap();
        for _ in 0..50 {
            kb.keep_history(History::default());
            let line = script.line();
            let expected = reply(&mut unbroken, &line);
            said += &format!("%> {line}\n");
            assert_eq!(reply(&mut kb, &line), expected, "seed {seed}\n{said}");
            if script.below(8) == 0 && kb.undoable() > 0 {
                said += "%> undo\n";
                assert!(kb.undo().unwrap().and(unbroken.undo().unwrap()).is_some());
            }
            if script.below(3) == 0 {
                said += "% reopen\n";
                kb = Kb::new();
                kb.set_matching([Matching::Auto, Matching::Rete][script.below(2)]);
                kb = kb.with_database(&path).unwrap();
                assert_eq!(facts(&kb), facts(&unbroken), "seed {seed}\n{said}");
            }
        }
    }
}

#[test]
fn choices_firings_and_proofs_last() {
    let (_folder, path) = scratch();
    let mut kb = Kb::open(&path).unwrap();
    let text =
        ":- op(700, xfx, likes).\n~a => b.\n~b => a.\nX likes Y => {write(X)}, liked(Y).\nann likes bob.";
    assert_eq!(kb.load_str("kb.pl", text).unwrap().output(), "ann");
    kb.add("a").unwrap();
    kb.rem("a").unwrap();
    let proof = kb.why("_").unwrap().to_string();

    let mut kb = reopen(kb, &path);
    assert_eq!(kb.why("_").unwrap().to_string(), proof);
    assert_eq!(kb.add("cy likes di").unwrap().report().output(), "cy");
    assert_eq!(texts(kb.rem("ann likes bob").unwrap().removed()), "liked(bob) likes(ann,bob)");
}

#[test]
fn an_edited_file_replaces_what_it_gave_even_after_a_move() {
    let ((folder, path), (elsewhere, _)) = (scratch(), scratch());
    let rules = "p(X) => {write(X)}. :- write(hello).";
    std::fs::write(folder.path().join("a.pl"), format!("{rules} p(1). p(2). p(X) => q(X).")).unwrap();
    assert_eq!(Kb::open(&path).unwrap().load_file(folder.path().join("a.pl")).unwrap().output(), "hello12");

    let (path, file) = (elsewhere.path().join("kb.db"), elsewhere.path().join("a.pl"));
    std::fs::copy(folder.path().join("kb.db"), &path).unwrap();
    std::fs::write(&file, format!("{rules} p(2). p(3).")).unwrap();
    let mut kb = Kb::open(&path).unwrap();
    assert_eq!(kb.load_file(&file).unwrap().output(), "3");
    assert_eq!(facts(&reopen(kb, &path)), "p(2) p(3)");
}

#[test]
fn what_is_refused_or_only_tried_or_asked_is_not_written() {
    let (_folder, path) = scratch();
    let mut kb = Kb::open(&path).unwrap();
    kb.load_str("kb", "a, b => false. a.").unwrap();
    let before = std::fs::read(&path).unwrap();
    kb.transaction(|tx| tx.add("c").and_then(|()| tx.add("b"))).unwrap_err();
    kb.what_if(|tx| tx.add("d")).unwrap();
    kb.why("a").unwrap();
    assert!(std::fs::read(&path).unwrap() == before);
    kb.add("e").unwrap();
    assert_eq!(facts(&reopen(kb, &path)), "a e");
}

#[test]
fn rust_predicates_are_registered_first_and_not_called_again() {
    let ((_folder, path), (on, events)) = (scratch(), channel());
    let open = || {
        let (mut kb, on, off) = (Kb::new(), on.clone(), on.clone());
        kb.register_undoable_action(
            "light",
            0,
            move |_| Ok(_ = on.send("on")),
            move |_| Ok(_ = off.send("off")),
        )
        .unwrap();
        kb.with_database(&path).unwrap()
    };
    open().load_str("kb", "dark => {light}. dark.").unwrap();
    assert!(Kb::open(&path).unwrap_err().to_string().contains("it needs light/0"));
    open().rem("dark").unwrap();
    assert_eq!(events.try_iter().collect::<Vec<_>>(), ["on", "off"]);
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    let (folder, path) = scratch();
    let cause = |opened: hence::Result<Kb>| {
        let error = opened.unwrap_err();
        assert_eq!(error.code(), Code::Io);
        error.to_string().replace(&*folder.path().to_string_lossy(), "")
    };
    let first = Kb::open(&path).unwrap();
    assert!(cause(Kb::open(&path)).contains("kb.db: it is in use"));
    drop(first);
    assert!(cause(remembering("a.").with_database(&path)).contains("has facts, rules or a database already"));
    std::fs::write(&path, "a.").unwrap();
    assert!(cause(Kb::open(&path)).ends_with("kb.db: it is not a Hence database"));
    assert!(cause(Kb::open(folder.path().join("no/kb.db"))).starts_with("cannot open the database"));
}

#[test]
fn what_was_stored_under_raised_limits_opens_under_the_usual_ones() {
    let (_folder, path) = scratch();
    let (mut kb, mut limits) = (Kb::open(&path).unwrap(), hence::Limits::default());
    limits.max_depth = 50_000;
    kb.set_limits(limits);
    kb.add("deep(X) => deeper(f(X))").unwrap();
    kb.add(hence::Term::compound(
        "deep",
        [(0..30_000).fold("a".into(), |inner, _| hence::Term::compound("f", [inner]))],
    ))
    .unwrap();
    assert_eq!(reopen(kb, &path).len(), 2);
}

const COUNTING: &str = "(literalize count n by) (literalize seen n)
(p tick {<c> (count ^n {<n> < 9} ^by <by>)} --> (write <n> <by> (crlf)) (make seen ^n <n>) (modify <c> ^n (compute <n> + 1)))
(make count ^n 0 ^by 2.0)
(run 2)";

#[test]
fn an_ops5_program_goes_on_where_it_stopped() {
    let (folder, path) = scratch();
    let file = folder.path().join("count.ops");
    std::fs::write(&file, COUNTING).unwrap();
    let (mut kb, mut unbroken) = (Kb::open(&path).unwrap(), Kb::new());
    assert_eq!(kb.load_file(&file).unwrap().output(), unbroken.load_file(&file).unwrap().output());
    let proof = unbroken.why("_").unwrap().to_string();

    kb.keep_history(History::default());
    (0..3).for_each(|_| _ = kb.directive("pfcStep").unwrap());
    assert!(kb.why_gone("(count ^n 2)").unwrap().to_string().contains("was removed by the action at"));
    while kb.undo().unwrap().is_some() {}
    assert_eq!(kb.why("_").unwrap().to_string(), proof);

    let mut kb = reopen(kb, &path);
    assert_eq!(kb.why("_").unwrap().to_string(), proof);
    assert_eq!(kb.load_file(&file).unwrap().output(), "");
    for line in [":- pfcStep.", ":- pfcStep.", ":- pfcRun."] {
        let expected = reply(&mut unbroken, line);
        assert!(expected.contains(" 2.0"), "{expected}");
        assert_eq!(reply(&mut kb, line), expected);
        kb = reopen(kb, &path);
    }
}

/// Never make this file anew: it stands for all the databases that users have.
#[test]
fn a_version_1_file_opens() {
    let (folder, path) = scratch();
    std::fs::write(&path, include_bytes!("version-1.db")).unwrap();
    let mut kb = Kb::open(&path).unwrap();
    let mut said = format!("{}\n{}", facts(&kb), kb.why("count(_,_,_)").unwrap());
    for line in [":- pfcRun.", "+ gift(jam).", "- guest(ann).", "+ parent(ann,di). + cy likes jam."] {
        let change = crate::watch(&mut kb, 1, line).unwrap();
        assert!(change.report().warnings().is_empty());
        said += &format!(
            "{line} - {} + {} {:?}\n",
            texts(change.removed()),
            texts(change.added()),
            change.report().output()
        );
    }
    let file = folder.path().join("version-1.pl");
    std::fs::write(&file, include_str!("version-1.pl").replace("bird(pip). ", "")).unwrap();
    said += &format!("edited: - {}", texts(kb.transaction(|tx| tx.load_file(&file)).unwrap().removed()));
    insta::assert_snapshot!(said);
}
