use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hence::{Code, Kb, Request};

use crate::{facts, remembering, texts};

#[test]
fn nothing_acts_and_no_one_is_told() {
    let (mut kb, calls) = (Kb::new(), Arc::new(AtomicUsize::new(0)));
    let count = || {
        let calls = calls.clone();
        move |_: &[hence::Term]| Ok(_ = calls.fetch_add(1, Relaxed))
    };
    kb.register_undoable_action("ring", 1, count(), count()).unwrap();
    kb.load_str("kb", "smoke(R) => alarm(R), {ring(R)}, {print(R)}, +logged(R). smoke(hall).").unwrap();
    kb.subscribe("_", |change| panic!("told of {change:?}")).unwrap();
    let (before, calls_before) = (facts(&kb), calls.load(Relaxed));

    let preview = kb
        .what_if(|tx| {
            tx.rem("smoke(hall)")?;
            tx.add("smoke(attic)")?;
            tx.directive("pfcRun, ring(bell), \\+ pfcStep")
        })
        .unwrap();
    assert_eq!(texts(preview.added()), "alarm(attic) smoke(attic)");
    assert_eq!(texts(preview.removed()), "alarm(hall) smoke(hall)");
    assert_eq!((preview.report().output(), preview.unfired()), ("", 2));
    assert_eq!((facts(&kb), calls.load(Relaxed)), (before, calls_before));
}

#[test]
fn a_refusal_is_foretold() {
    let kb = remembering("a, b => false. a.");
    assert_eq!(kb.what_if(|tx| tx.add("b")).unwrap_err().code(), Code::Conflict);
    assert_eq!((facts(&kb), kb.undoable()), ("a".into(), 0));
}

#[test]
fn the_work_follows_the_change() {
    let work = |nodes: usize| {
        let edges: String = (0..nodes).map(|node| format!("e({node},{}). ", node + nodes)).collect();
        let mut kb = remembering(&format!("p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). {edges}"));
        kb.prepare();
        let before = kb.stats().rows_visited;
        assert_eq!(kb.what_if(|tx| tx.rem("e(7,_)")).unwrap().removed().len(), 2);
        kb.stats().rows_visited - before
    };
    assert_eq!(work(10_000), work(1000));
}

#[test]
fn watch_lines_are_told_apart() {
    let kb = Kb::new();
    let read = |line| kb.read_request("<stdin>", 1, line);
    assert!(matches!(read("what-if - a. + b."), Ok(Some(Request::WhatIf(edits))) if edits.len() == 2));
    assert!(matches!(read("why-not a."), Ok(Some(Request::WhyNot(_)))));
    assert!(matches!(read("why-gone a"), Ok(Some(Request::WhyGone(_)))));
    assert!(matches!(read("undo."), Ok(Some(Request::Undo))));
    for bad in ["what-if", "what-if a.", "what-if + a. ? b.", "why-not", "why-gone a. b.", "undo a."] {
        assert_eq!(read(bad).unwrap_err().code(), Code::Syntax, "{bad}");
    }
}
