use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hence::{Code, ConditionStatus, Kb, MissOutcome};
use insta::assert_snapshot;

use crate::{loaded, pretty};

fn answers(kb: &Kb, goals: &[&str]) -> String {
    goals.iter().map(|goal| kb.why_not(*goal).unwrap().to_string()).collect::<Vec<_>>().join("\n")
}

fn explained(text: &str, goals: &[&str]) -> String {
    answers(&loaded(text), goals)
}

const BIRDS: &str = "default :::: bird(X), weight(X, W), W < 20, ~grounded(X) => flies(X).
penguin(X) => bird(X), grounded(X).
penguin(tux). weight(tux, 9).
bird(emu). weight(emu, 35).
bird(pip). weight(pip, 1).
bird(ghost).";

#[test]
fn missing_failed_and_blocked() {
    assert_snapshot!(explained(
        BIRDS,
        &["flies(tux)", "flies(emu)", "flies(ghost)", "flies(rex)", "flies(Who)"]
    ));
}

#[test]
fn as_json() {
    let kb = loaded(BIRDS);
    let json =
        ["flies(tux)", "flies(rex)", "flies(Who)"].map(|goal| pretty(&kb.why_not(goal).unwrap().to_json()));
    assert_snapshot!(json.join("\n"));
}

#[test]
fn the_nearest_of_many_partial_matches() {
    let text = "takes(S, C), passed(S, C), paid(S, C), signed(C) => certified(S).
        takes(ann, art). passed(ann, art).
        takes(ann, law). paid(ann, law). signed(law).
        takes(ann, zoo).";
    assert_snapshot!(explained(text, &["certified(ann)"]));
}

#[test]
fn near_names_and_near_facts() {
    let text = "parent(ann, bob). age(bob, 12). code(7, seven).
        parnet(X, Y) => older(X, Y).
        age(X, 18) => adult(X).";
    let goals = [
        "older(ann, bob)",
        "parent(ann, bob, x)",
        "parent(bob, ann)",
        "parent(anne, bob)",
        "code('7', N)",
        "adult(bob)",
        "zebra",
    ];
    assert_snapshot!(explained(text, &goals));
}

#[test]
fn cycles_end_and_depth_is_bounded() {
    let chain: String = (0..12).map(|at| format!("s{} => s{at}.\n", at + 1)).collect();
    let text = format!("married(A, B) <=> married(B, A).\nodd(s(N)) => odd(N).\n{chain}");
    assert_snapshot!(explained(&text, &["married(a, b)", "s0", "odd(z)"]));
}

#[test]
fn disjunctions_negations_and_aggregates() {
    let text = "(cash(P) ; card(P), ~frozen(P)) => pays(P).
        card(ann). frozen(ann).
        guest(P), ~(owes(P, N), N > 100) => welcome(P).
        guest(bob). owes(bob, 5). owes(bob, 500).
        ready(J) :- job(J), forall(needs(J, D), done(D)).
        done(D) :- built(D).
        job(app). needs(app, lib). needs(app, doc). built(lib).
        debt(P, T) :- guest(P), aggregate_all(sum(N), owes(P, N), T).
        rich(P) :- guest(P), aggregate_all(max(N), owns(P, N), M), M > 9.
        rate(P, R) :- guest(P), (owes(P, _) -> R = high ; R = low).
        pair(A, B) :- A \\= B, guest(A), guest(B).";
    let goals = [
        "pays(ann)",
        "welcome(bob)",
        "ready(app)",
        "debt(bob, 0)",
        "rich(bob)",
        "rate(bob, low)",
        "pair(bob, bob)",
    ];
    assert_snapshot!(explained(text, &goals));
}

#[test]
fn the_goal_binds_nothing_that_the_rule_leaves_open() {
    let text = "~taken(S), seat(S) => free(S).
        seat(a). seat(b). taken(b).
        list(L), {member(X, L)} => first(X).
        list([1, 2]).";
    assert_snapshot!(explained(text, &["free(a)", "first(2)"]));
}

#[test]
fn rules_made_by_rules() {
    let text = "wire(A, B) => (level(A, L) => level(B, L)).
        wire(p, q).
        law(Rule), ~repealed(Rule) => Rule.
        law((speed(C, V), V > 50 => fined(C))).
        speed(van, 40).
        watch(Fact), Fact => seen(Fact).
        watch(level(p, 1)).";
    assert_snapshot!(explained(text, &["level(q, 1)", "fined(van)", "seen(level(p, 1))"]));
}

#[test]
fn rules_on_demand_and_conditioned_facts() {
    let kb = loaded(
        "double(N, D) <= small(N), {D is 2 * N}.
        small(1). small(2).
        big(X)/(X > 10).
        item(X), big(X) => heavy(X).
        item(3).
        limit(L) => allowed(N)/(N =< L).
        limit(5).",
    );
    let before = kb.len();
    assert_snapshot!(answers(
        &kb,
        &["double(2, 5)", "double(3, D)", "double(2, D)", "heavy(3)", "allowed(6)"]
    ));
    assert_eq!(kb.why_not("allowed(_)").unwrap_err().code(), Code::Goal);
    assert_eq!(kb.len(), before);
}

#[test]
fn procedures_and_goals() {
    let text = "size([], 0).
        size([_|T], N) :- size(T, M), N is M + 1.
        grade(N, G) :- N > 2, !, G = long.
        grade(_, short).
        grade(N, short) :- N > 0.
        word(W, L), size(L, N), grade(N, short) => brief(W).
        word(cat, [c, a, t]).";
    assert_snapshot!(explained(text, &["brief(cat)", "size([a], 2)", "word(W, L), size(L, 5)", "1 > 2"]));
}

#[test]
fn matches_that_wait_or_have_fired() {
    let mut kb = loaded(
        "order(X) => {X > 0}, +shipped(X).
        order(X) => {print(X), X > 5}, logged(X).
        shipped(X), returned(X) => -shipped(X).
        order(1). returned(1).
        order(_) => {gensym(n, S), print(S)}, {atom_length(S, L)}, +width(L).",
    );
    let fired = answers(&kb, &["shipped(1)", "logged(1)", "width(9)"]);
    kb.directive("pfcHalt").unwrap();
    kb.add("order(2)").unwrap();
    assert_snapshot!(fired + "\n" + &answers(&kb, &["shipped(2)", "shipped(1)"]));
}

#[test]
fn overruled_facts_and_untracked_reads() {
    let mut kb = loaded("bird(X) => flies(X).\nbird(X), {tame(X)} => pet(X).\nbird(pip). tame(rex).");
    kb.remove("flies(pip)").unwrap();
    kb.add("tame(pip)").unwrap();
    assert_snapshot!(answers(&kb, &["flies(pip)", "pet(pip)"]));
}

#[test]
fn nothing_with_a_side_effect_runs() {
    let (mut kb, calls) = (Kb::new(), Arc::new(AtomicUsize::new(0)));
    let counted = calls.clone();
    kb.register_action("ring", 0, move |_| Ok(_ = counted.fetch_add(1, Relaxed))).unwrap();
    let text = "a(X), {ring, assert(rung(X))}, b(X) => c(X). a(1).
        d(X) <= a(X). d(X) => {ring}. loud :- ring.";
    kb.load_str("rules.pl", text).unwrap();
    let (rung, facts) = (calls.load(Relaxed), kb.facts().collect::<Vec<_>>());
    let why_not = kb.why_not("c(1)").unwrap();
    let statuses: Vec<_> =
        why_not.gaps()[0].misses()[0].conditions().iter().map(|condition| condition.status()).collect();
    assert_eq!(statuses, [ConditionStatus::Holds, ConditionStatus::Untried, ConditionStatus::Missing]);
    assert!(kb.why_not("d(1)").unwrap().holds());
    assert_eq!(kb.why_not("loud").unwrap_err().code(), Code::Goal);
    assert_eq!((calls.load(Relaxed), kb.facts().collect::<Vec<_>>()), (rung, facts));
    kb.audit().unwrap();
}

#[test]
fn what_is_no_goal_is_refused() {
    let kb = loaded(BIRDS);
    for goal in ["X", "42", "\"text\"", "a => b", "(a :- b)"] {
        assert_eq!(kb.why_not(goal).unwrap_err().code(), Code::Goal, "{goal}");
    }
    assert_eq!(kb.why_not("flies(").unwrap_err().code(), Code::Syntax);
}

#[test]
fn a_rule_of_a_thousand_conditions_needs_no_deep_stack() {
    let conditions: Vec<String> = (0..999).map(|at| format!("c{at}(X)")).collect();
    let facts: String = (0..998).map(|at| format!("c{at}(a).\n")).collect();
    let why_not =
        loaded(&format!("{} => done(X).\n{facts}", conditions.join(", "))).why_not("done(a)").unwrap();
    assert_eq!(why_not.gaps()[1].goal().to_string(), "c998(a)");
}

#[test]
fn the_work_is_bounded_however_many_partial_matches_there_are() {
    let facts: String = (0..200).map(|at| format!("n({at}).\n")).collect();
    let kb = loaded(&format!("never(A, B, C), n(A), n(B), n(C), A + B + C < 0 => low.\n{facts}"));
    let before = kb.stats().rows_visited;
    let why_not = kb.why_not("low").unwrap();
    let miss = &why_not.gaps()[0].misses()[0];
    assert!(miss.is_partial() && miss.outcome() == MissOutcome::Stops);
    assert!(kb.stats().rows_visited - before < 100_000);
}

#[test]
fn the_order_of_the_conditions_does_not_hide_the_nearest_miss() {
    let facts: String = (0..3000).map(|at| format!("person({at}).\n")).collect();
    let text = format!(
        "person(A), person(B), signed(D, A, B), ~void(D) => valid(D).\nsigned(d, 2998, 2999). void(d).\n{facts}"
    );
    let why_not = loaded(&text).why_not("valid(d)").unwrap();
    let miss = &why_not.gaps()[0].misses()[0];
    assert!(!miss.is_partial());
    assert!(miss.conditions()[..3].iter().all(|condition| condition.status() == ConditionStatus::Holds));
    assert_eq!(miss.conditions()[3].blockers()[0].to_string(), "void(d)");
}

#[test]
fn certainties() {
    let text = "cough(P), fever(P) => flu(P) cf 0.5.
        jab(P) => flu(P) cf -0.5.
        flu(P) cf C, C > 0.7 => isolate(P).
        person(P), ~flu(P) => well(P).
        cough(ann). fever(ann) cf 0.1.
        cough(bob). fever(bob). jab(bob).
        cough(cy). fever(cy). person(cy).";
    assert_snapshot!(explained(
        text,
        &[
            "flu(ann)",
            "flu(bob)",
            "isolate(cy)",
            "flu(cy) cf 0.9",
            "well(cy)",
            "isolate(dan)",
            "cough(ann) cf 0.5"
        ]
    ));
}

#[test]
fn a_value_that_is_one_of_many_is_left_out() {
    let facts: String = (0..20).map(|at| format!("lends({at}, book).\n")).collect();
    let text = format!(
        "knows(P, Q), lends(Q, T) => borrows(P, T).\nknows(bob, 0). lends(7, pen). lends(8, pen).\n{facts}"
    );
    assert_snapshot!(explained(&text, &["borrows(ann, book)"]));
}

#[test]
fn elements_of_ops5() {
    let mut kb = Kb::new();
    let text = "(literalize door name state) (literalize key for) (literalize alarm door)
(p open (door ^name <d> ^state shut) (key ^for <d>) - (alarm ^door <d>) --> (modify 1 ^state open) (remove 2))
(p ring (door ^name <d> ^state forced) --> (make alarm ^door <d>))
(make door ^name front ^state shut)
(make door ^name back ^state shut) (make key ^for back) (make alarm ^door back)
(make door ^name side ^state shut) (make key ^for side)";
    kb.load(|tx| tx.directive("pfcHalt").and_then(|()| tx.load_str("doors.ops", text))).unwrap();
    let goals = ["front", "back", "side"].map(|door| format!("(door ^name {door} ^state open)"));
    let doors = answers(&kb, &[&goals[0], &goals[1], &goals[2], "(alarm ^door front)"]);
    assert_snapshot!(format!("{doors}\n{}\n{}", kb.graph(), kb.rule_order().unwrap()));
}
