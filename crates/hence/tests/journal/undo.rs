use std::sync::mpsc::channel;

use hence::{History, Kb};

use crate::script::{Script, reply, seeds};
use crate::{facts, remembering, texts, watch};

#[test]
fn detours_that_are_undone_or_only_tried_change_nothing_later() {
    for seed in seeds(30) {
        let mut script = Script::new(seed);
        let program = script.program();
        let (mut kb, mut straight) = (remembering(&program), remembering(&program));
        for _ in 0..40 {
            let depth = kb.undoable();
            for _ in 0..script.below(4) {
                let line = script.line();
                // A question is only undone with the change before it.
                if !line.starts_with('?') || kb.undoable() > depth {
                    reply(&mut kb, &line);
                }
            }
            kb.why_gone("_").unwrap();
            _ = kb.what_if(|tx| tx.rem("p(_)").and_then(|()| tx.add("q(b)")));
            while kb.undoable() > depth {
                kb.undo().unwrap();
            }
            let line = script.line();
            assert_eq!(reply(&mut kb, &line), reply(&mut straight, &line), "seed {seed}");
        }
    }
}

#[test]
fn the_choice_of_a_negation_comes_back() {
    let mut kb = remembering("~a => b. ~b => a.");
    kb.add("a").unwrap();
    kb.rem("a").unwrap();
    kb.add("b").unwrap();
    kb.undo().unwrap();
    assert_eq!(facts(&kb), "a");
}

#[test]
fn what_actions_did_is_taken_back_and_nothing_fires() {
    let mut kb = remembering("go, token => {write(spent)}, -token, +done. token => {write(token)}. token.");
    assert_eq!(kb.add("go").unwrap().report().output(), "spent");
    let change = kb.undo().unwrap().unwrap();
    assert_eq!((texts(change.added()), texts(change.removed())), ("token".into(), "done go".into()));
    assert_eq!((change.report().output(), kb.add("other").unwrap().report().output()), ("", ""));
    assert_eq!(kb.add("go").unwrap().report().output(), "spent");
}

#[test]
fn rust_actions_are_reversed_and_subscribers_told() {
    let (mut kb, (on, events)) = (Kb::new(), channel());
    let (off, told) = (on.clone(), on.clone());
    kb.register_undoable_action(
        "light",
        0,
        move |_| Ok(_ = on.send("on".into())),
        move |_| Ok(_ = off.send("off".into())),
    )
    .unwrap();
    kb.add("dark(R) => {light}, lit(R)").unwrap();
    kb.keep_history(History::default());
    kb.add("dark(hall)").unwrap();
    kb.subscribe("lit(_)", move |change| _ = told.send(format!("- {}", texts(change.removed())))).unwrap();
    kb.undo().unwrap();
    assert_eq!(events.try_iter().collect::<Vec<String>>(), ["on", "off", "- lit(hall)"]);
}

#[test]
fn only_what_changes_something_counts_as_a_change() {
    let mut kb = remembering("b(X) <= a(X). bad => false.");
    kb.add("a(1)").unwrap();
    kb.add("bad").unwrap_err();
    kb.add("a(1)").unwrap();
    kb.directive("write(hello)").unwrap();
    kb.query("b(_)").unwrap();
    assert_eq!(kb.undoable(), 1);
    kb.query("assert(c)").unwrap();
    assert_eq!(texts(kb.undo().unwrap().unwrap().removed()), "c");
    assert_eq!(texts(kb.undo().unwrap().unwrap().removed()), "a(1) b(1)");
    assert!(kb.undo().unwrap().is_none());
}

#[test]
fn history_is_off_unless_asked_for_and_keeps_to_its_bounds() {
    let mut kb = Kb::new();
    kb.add("go, between(1, 2000, N) => n(N)").unwrap();
    assert!(kb.undo().unwrap().is_none());

    let mut history = History::default();
    (history.max_changes, history.max_bytes) = (3, 20_000);
    kb.keep_history(history);
    (0..5).for_each(|number| _ = watch(&mut kb, 1, &format!("+ a({number}).")).unwrap());
    assert_eq!(kb.undoable(), 3);
    assert_eq!((kb.add("go").unwrap().added().len(), kb.undoable()), (2001, 3));
    assert_eq!((kb.rem("go").unwrap().removed().len(), kb.undoable()), (2001, 0));
    kb.rem("a(0)").unwrap();
    assert_eq!(kb.why_gone("a(0)").unwrap().losses()[0].change(), Some(8));

    history.max_changes = 0;
    kb.keep_history(history);
    assert!(kb.undo().unwrap().is_none());
}

#[test]
fn a_relation_that_was_emptied_is_filled_again() {
    let mut kb = remembering("go, between(1, 3000, N) => n(N). n(X), Y is X mod 7 => m(Y,X). go.");
    let before = facts(&kb);
    kb.rem("go").unwrap();
    kb.add("n(0)").unwrap();
    kb.undo().unwrap();
    assert_eq!(
        kb.undo().unwrap().unwrap().summary(1).iter().map(|part| part.added).collect::<Vec<_>>(),
        [1, 3000, 3000]
    );
    kb.audit().unwrap();
    assert_eq!((facts(&kb), kb.query("m(3,X)").unwrap().len()), (before, 429));
}
