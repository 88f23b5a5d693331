use std::path::PathBuf;

use hence::{Change, Code, History, Kb};

use crate::{facts, texts};

struct Folder {
    folder: tempfile::TempDir,
    kb: Kb,
}

impl Folder {
    fn new() -> Folder {
        Folder { folder: tempfile::tempdir().unwrap(), kb: Kb::new() }
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    fn try_save(&mut self, name: &str, text: &str) -> hence::Result<Change> {
        let path = self.write(name, text);
        self.kb.transaction(|tx| tx.reload_file(path))
    }

    /// Saves and reloads a file, and says what went, what came and what was printed.
    fn save(&mut self, name: &str, text: &str) -> String {
        let change = self.try_save(name, text).unwrap();
        format!("{} | {} | {}", texts(change.removed()), texts(change.added()), change.report().output())
    }

    fn cites(&self, fact: &str) -> String {
        let steps = self.kb.justifications(fact).unwrap();
        steps[0].justifications()[0].at().unwrap().rsplit(['/', '\\']).next().unwrap().to_owned()
    }

    fn files(&self) -> Vec<String> {
        self.kb.files().iter().map(|path| path.file_name().unwrap().to_string_lossy().into()).collect()
    }
}

#[test]
fn only_the_difference_is_applied() {
    let mut it = Folder::new();
    let rules = "p(X) => {write(X)}, q(X).\ntoken => -token, {write(spent)}.\n:- write(hello).\n";
    assert_eq!(
        it.save("a.pl", &format!("{rules}p(1).\np(2).\ntoken.")),
        " | p(1) p(2) q(1) q(2) | hello12spent"
    );
    assert_eq!(
        it.save("a.pl", &format!("\n{rules}p(2).\np(3).\ntoken.\n:- write(bye).")),
        "p(1) q(1) | p(3) q(3) | 3bye"
    );
    assert_eq!((it.cites("p(2)"), it.cites("q(2)")), ("a.pl:5".into(), "a.pl:2".into()));
}

#[test]
fn every_kind_of_clause_can_be_withdrawn() {
    let mut it = Folder::new();
    it.kb.add("any(own)").unwrap();
    it.save(
        "a.pl",
        "z. any(_). c(X)/atom(X). => f(g(1.5)). [l(1), l(2)]. n :::: z => y. s --> [a]. :- backward w/0. w.",
    );
    it.save("a.pl", "w. w => v.");
    assert_eq!((facts(&it.kb), it.kb.stats().rules), ("v w any(own)".into(), 1));
}

#[test]
fn the_old_is_gone_before_a_query_or_a_constraint_sees_the_new() {
    let mut it = Folder::new();
    let text = |colour| format!("c(X), c(Y), X \\== Y => false. => c({colour}). ?- c(X).");
    it.save("a.pl", &text("red"));
    let change = it.try_save("a.pl", &text("blue")).unwrap();
    assert_eq!(change.report().queries().len(), 1);
    assert_eq!(
        change.report().queries()[0].iter().map(|answer| answer["X"].to_string()).collect::<String>(),
        "blue"
    );
}

#[test]
fn procedures_follow_the_order_of_the_file() {
    let mut it = Folder::new();
    let (rule, small, other) =
        ("n(5). n(X), size(X,S) => it(S).", "size(X,small) :- X < 9, !.", "size(5,five). size(_,big).");
    it.save("a.pl", &format!("{rule} size(_,big) :- !."));
    assert_eq!(it.save("a.pl", &format!("{rule} {small} size(_,big) :- !.")), "it(big) | it(small) | ");
    assert_eq!(it.save("a.pl", &format!("{rule} {other} {small}")), " | it(big) it(five) | ");
    assert_eq!(it.save("a.pl", &format!("{rule} {small} {other}")), "it(big) it(five) |  | ");
}

#[test]
fn what_another_file_or_the_user_gave_stays() {
    let mut it = Folder::new();
    it.save("a.pl", "p(1). p(2). p(X) => q(X).");
    it.save("b.pl", "\np(1). p(X) => q(X).");
    it.kb.rem("p(2)").unwrap();
    crate::watch(&mut it.kb, 1, "+ p(2).").unwrap();
    assert_eq!(it.save("a.pl", ""), " |  | ");
    assert_eq!((it.cites("p(1)"), it.cites("q(1)")), ("b.pl:2".into(), "b.pl:2".into()));
    assert_eq!(it.save("b.pl", ""), "p(1) q(1) q(2) |  | ");
}

#[test]
fn included_files_come_and_go_with_their_includer() {
    let mut it = Folder::new();
    it.write("b.pl", "b(1). :- ensure_loaded(c).");
    it.write("c.pl", "c(1).");
    it.save("a.pl", ":- include(b).");
    assert_eq!(it.files(), ["a.pl", "b.pl", "c.pl"]);
    assert_eq!(it.save("c.pl", "c(2)."), "c(1) | c(2) | ");
    it.write("c.pl", "c(3).");
    assert_eq!(it.save("a.pl", ":- include(b)."), "c(2) | c(3) | ");
    it.save("d.pl", ":- ensure_loaded(c).");
    assert_eq!(it.save("a.pl", ""), "b(1) |  | ");
    assert_eq!(it.save("d.pl", ""), "c(3) |  | ");
    assert_eq!(it.files(), ["a.pl", "d.pl"]);
}

#[test]
fn a_table_is_reloaded_like_any_file() {
    let mut it = Folder::new();
    it.save("age.csv", "name,age\nann,61\nbob,35\n");
    assert_eq!(it.save("age.csv", "name,age\nbob,35\nann,62\n"), "age(ann,61) | age(ann,62) | ");
    assert_eq!(it.cites("age(bob,_)"), "age.csv:2");
}

#[test]
fn a_reload_that_fails_or_is_undone_leaves_the_old_text_in_force() {
    let mut it = Folder::new();
    it.save("a.pl", "p(1).");
    it.kb.keep_history(History::default());
    assert_eq!(it.try_save("a.pl", "p(2). p(").unwrap_err().code(), Code::Syntax);
    it.save("a.pl", "p(3).");
    it.kb.undo().unwrap();
    assert_eq!(it.save("a.pl", "p(4)."), "p(1) | p(4) | ");
}

#[test]
fn the_rules_only_work_on_what_changed() {
    let mut it = Folder::new();
    let text = |last| {
        (0..300).map(|node| format!("e({node},{}).\n", node + 1)).collect::<String>()
            + "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z)."
            + last
    };
    it.save("a.pl", &text(""));
    let before = it.kb.stats().rows_visited;
    assert_eq!(it.save("a.pl", &text(" e(a,b).")), " | e(a,b) p(a,b) | ");
    assert!(it.kb.stats().rows_visited - before < 20);
}
