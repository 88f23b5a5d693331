use hence::{Kb, Matching};

/// Nine rules that begin with one join, and a hundred matches of it.
fn shared_start(matching: Matching) -> Kb {
    let mut text: String = (0..9)
        .map(|n| {
            format!("r{n} :::: order(O,C), customer(C,R), offer{n}(R) => +sent({n},O). offer{n}(north).\n")
        })
        .collect();
    text.extend((0..100).map(|n| format!("order({n},c{n}). customer(c{n},south).\n")));
    let mut kb = Kb::new();
    kb.set_matching(matching);
    kb.load_str("offers", &text).unwrap();
    kb
}

#[test]
fn rete_stores_a_common_prefix_once_and_treat_never() {
    let stored =
        |matching| shared_start(matching).network().to_dot().matches("shared by 9\\n100 rows").count();
    assert_eq!([Matching::Rete, Matching::Auto, Matching::Treat].map(stored), [1, 1, 0]);
    assert!(!shared_start(Matching::Treat).network().to_dot().contains("prefix"));
}

#[test]
fn a_prefix_lasts_as_long_as_a_rule_begins_with_it() {
    let mut kb = Kb::new();
    kb.set_matching(Matching::Rete);
    kb.load_str("rules", "p(X,Y), q(Y), r(X) => a(X). p(U,V), q(V), s(U) => b(U). p(1,2). r(1). s(1).")
        .unwrap();
    kb.rem("p(X,Y), q(Y), r(X) => a(X)").unwrap();
    assert_eq!(kb.add("q(2)").unwrap().added().len(), 2);
    assert_eq!(kb.why("b(1)").unwrap().steps().len(), 4);
    kb.rem("p(X,Y), q(Y), s(X) => b(X)").unwrap();
    assert!(!kb.network().to_dot().contains("prefix"));
    kb.audit().unwrap();
}

#[test]
fn a_fact_with_variables_meets_the_tests_after_the_prefix() {
    for matching in [Matching::Rete, Matching::Treat] {
        let mut kb = Kb::new();
        kb.set_matching(matching);
        let rule = "likes(X,D), X \\== bob, drink(D), person(X) => pour(X,D).";
        kb.load_str("tea", &format!("{rule} likes(_,tea). drink(tea). person(ann). person(bob).")).unwrap();
        assert_eq!(kb.query("pour(X,_)").unwrap().len(), 1);
    }
}

#[test]
fn the_network_of_two_rules() {
    let mut kb = Kb::new();
    kb.set_matching(Matching::Rete);
    kb.load_str(
        "rules",
        "a :::: p(X,1), q(X), r(X) => s(X).\nb :::: p(X,1), q(X), t(X), ~s(X) => u(X).\np(Y,1) => +q(Y).",
    )
    .unwrap();
    insta::assert_snapshot!(kb.network().to_dot());
}

#[test]
fn an_asserted_fact_keeps_its_matches_when_it_moves() {
    let mut kb = Kb::new();
    kb.halt();
    kb.load_str("queue", "job(J) => {write(J)}.\n:- assertz(job(a)), assertz(job(b)).").unwrap();
    kb.directive("retract(job(a)), assertz(job(a))").unwrap();
    assert_eq!(kb.resume().unwrap().report().output(), "ba");
}

#[test]
fn a_fixed_strategy_outranks_a_directive() {
    let mut kb = Kb::new();
    kb.set_strategy("lex").unwrap();
    let report = kb.load_str("jobs", ":- strategy([fifo]).\njob(J) => {write(J)}. job(a). job(b).").unwrap();
    assert_eq!(report.output(), "ba");
    assert!(kb.set_strategy("newest").unwrap_err().to_string().contains("found `newest`"));
}
