use hence::Kb;

use crate::{remembering, watch};

const RULES: &str = "\
bird(X), ~grounded(X) => flies(X).
high :::: flies(X) => soars(X).
hurt(X) => grounded(X).
aggregate_all(count, bird(_), N) => flock(N).
hungry(X), seed(S) => -seed(S), +fed(X).
seed(S) => stock(S).
nest(X), ~(bird(Y), Y \\== X, nest(Y)) => alone(X).
bird(pip). bird(jay). bird(owl). bird(emu).
seed(oat). nest(jay).
";

#[test]
fn each_cause_in_text_and_json() {
    let (mut kb, mut said) = (remembering(RULES), String::new());
    let dialogue = [
        ("- bird(pip).", "soars(pip)"),
        ("+ hurt(jay).", "soars(jay)"),
        ("+ bird(tit).", "flock(3)"),
        ("+ hungry(owl).", "stock(oat)"),
        (":- remove(flies(emu)).", "soars(emu)"),
        ("+ nest(owl).", "alone(jay)"),
        ("- (flies(X) => soars(X)).", "soars(owl)"),
    ];
    for (number, (line, fact)) in (1..).zip(dialogue) {
        watch(&mut kb, number, line).unwrap();
        let gone = kb.why_gone(fact).unwrap();
        said += &format!("> {line}\n{gone}{}\n\n", gone.to_json());
    }
    for fact in ["flies(_)", "bird(owl)", "bird(dodo)"] {
        said += &format!("> why-gone {fact}\n{}\n", kb.why_gone(fact).unwrap());
    }
    insta::assert_snapshot!(said);
}

#[test]
fn a_fact_that_came_back_is_not_gone() {
    let mut kb = remembering("a.");
    kb.rem("a").unwrap();
    kb.add("a").unwrap();
    let gone = kb.why_gone("a").unwrap();
    assert!(gone.is_empty() && gone.holds());
    kb.rem("a").unwrap();
    assert_eq!(kb.why_gone("a").unwrap().losses()[0].change(), Some(3));
    assert_eq!(Kb::new().why_gone("a").unwrap().to_string(), "a does not hold, and no history is kept\n");
}

#[test]
fn a_long_chain_takes_no_stack() {
    let mut kb = remembering("n(X), X < 20000, Y is X + 1 => n(Y). n(0).");
    kb.rem("n(0)").unwrap();
    let gone = kb.why_gone("n(20000)").unwrap();
    assert_eq!(gone.to_string().lines().count(), 20_002);
}

#[test]
fn a_certainty_goes_with_any_change_to_its_contributions() {
    let mut kb = remembering("fever => ill cf 0.5.\nrash => ill cf 0.5.\nfever cf 0.8.");
    assert_eq!(crate::texts(kb.add("rash").unwrap().removed()), "ill cf 0.4");
    kb.rem("fever").unwrap();
    insta::assert_snapshot!(kb.why_gone("ill").unwrap());
    let change = kb.undo().unwrap().unwrap();
    assert_eq!(crate::texts(change.added()), "fever cf 0.8 ill cf 0.7");
    let page = kb.browse("_ cf _", "", 0, 9).unwrap();
    assert_eq!(
        page.facts().iter().map(|fact| fact.1).collect::<Vec<_>>(),
        [hence::Support::User, hence::Support::Rule]
    );
}
