//! The oracles of the random tests have to notice what is wrong, and the shrinker has to find the cause.

use std::collections::BTreeSet;

use hence_syntax::Term;
use hence_tests::case::{Case, Edit};
use hence_tests::judge::Transition;
use hence_tests::plain::Program;
use hence_tests::proof::Checker;
use hence_tests::{generate, listing, read};
use serde_json::{Value, json};

fn terms(text: &str) -> BTreeSet<Term> {
    text.split(". ").filter(|clause| !clause.is_empty()).map(|clause| read(clause).unwrap()).collect()
}

fn program(text: &str) -> Program {
    let mut program = Program::default();
    terms(text).iter().for_each(|clause| program.add(clause));
    program
}

/// The facts of the one model that are not the user's.
fn derived(text: &str) -> String {
    let program = program(text);
    listing(program.bounds().only_model().expect("one model").ground().difference(&program.facts))
}

fn loading<T>(text: &str, judge: impl FnOnce(Transition) -> T) -> T {
    judge(Transition { before: &Program::default(), believed: &BTreeSet::new(), after: &program(text) })
}

#[test]
fn the_plain_evaluator_gives_the_one_model() {
    let game = "wins(X) :- \\+ wins(Y), move(X,Y). move(a,b). move(b,c). move(c,d)";
    assert_eq!(derived(game), "{wins(a), wins(c)}");
    let parts = "cost(P,S) :- whole(P), aggregate_all(sum(C), (has(P,Q), cost(Q,C)), S). whole(bike). \
        whole(wheel). has(bike,wheel). has(bike,bell). has(wheel,rim). has(wheel,hub). cost(rim,2). cost(hub,2). \
        cost(bell,1)";
    assert_eq!(derived(parts), "{cost(bike,5), cost(wheel,4)}");
    assert_eq!(derived("bid(W,N), -bid(_,M)/(M > N) => leads(W). bid(a,1). bid(b,2)"), "{leads(b)}");
    assert_eq!(derived("pipe(A,B) => (at(A,L) <=> at(B,L)). pipe(a,b). at(b,3)"), "{at(a,3)}");
    assert_eq!(derived("{member(X,[1,2])}, member(Y,[1,2]) => p(X,Y)"), "{p(1,1), p(1,2)}");
    assert_eq!(derived("p(X) :- n(X), forall(e(X,Y), p(Y)). n(a). n(b). e(a,a)"), "{p(b)}");
}

#[test]
fn only_stable_models_are_accepted() {
    let accepts = |text, facts| loading(text, |load| load.accepted(&terms(facts)).is_ok());
    let choice = "~a => b. ~b => a";
    assert!(accepts(choice, "a") && accepts(choice, "b"));
    assert!(!accepts(choice, "") && !accepts(choice, "a. b"));
    assert!(!accepts("a <=> b", "a. b"));
    assert!(!accepts("a. a => false", "a"));
    assert!(!accepts("p(N) :- aggregate_all(count, p(_), N)", "p(1)"));
}

#[test]
fn a_belief_may_not_change_without_cause() {
    let (before, after) = (program("~a => b. ~b => a. a"), program("~a => b. ~b => a. c"));
    let change = Transition { before: &before, believed: &terms("a"), after: &after };
    assert!(change.accepted(&terms("a. c")).is_ok());
    assert!(change.accepted(&terms("b. c")).is_err());
}

#[test]
fn a_refusal_needs_its_reason() {
    let reasons = |text| {
        let codes = ["odd_loop", "aggregate_loop", "conflict", "arithmetic", "limit"];
        loading(text, |load| codes.into_iter().filter(|code| load.refused(code).is_ok()).collect::<Vec<_>>())
    };
    assert_eq!(reasons("~a => b. ~b => c. ~c => a"), ["odd_loop"]);
    assert_eq!(reasons("p(N) :- aggregate_all(count, p(_), N)"), ["aggregate_loop"]);
    assert_eq!(reasons("a. a, ~b => false"), ["conflict"]);
    assert_eq!(reasons("k(0). p(Y) :- k(X), Y is 4//X"), ["arithmetic"]);
    for harmless in [
        "~a => b. ~b => a",
        "~a => a. a",
        "armed, ~a => a",
        "p(X) :- e(X,Y), \\+ p(Y). e(a,b). e(b,a)",
        "p(X,N) :- n(X), aggregate_all(count, (e(X,Y), p(Y,_)), N). n(a). n(b). e(a,b)",
        "a. b. a, ~b => false",
        "k(0). p(Y) :- k(X), ok(X), Y is 4//X",
    ] {
        assert!(reasons(harmless).is_empty(), "{harmless}");
    }
}

#[test]
fn a_proof_with_any_flaw_is_rejected() {
    let rule = "p(X):-a(X),\\+b(X),aggregate_all(count,c(_),2)";
    let program = program(&format!("{rule}. p(X) :- p(X). a(1). a(2). b(2). c(1). c(2)"));
    let model = program.bounds().sure;
    let user = |fact| json!({"fact": fact, "by": "user"});
    let last = json!({
        "fact": "p(1)", "by": "rule", "rule": rule, "premises": ["a(1)", "c(1)", "c(2)"], "absent": ["b(1)"]
    });
    let sound = json!({"steps": [user("a(1)"), user("c(1)"), user("c(2)"), last]});
    let goal = read("p(_)").unwrap();
    assert_eq!(Checker::new(&program, &model).check(&goal, &sound.to_string()), Ok(()));

    let circular = json!({"fact": "p(1)", "by": "rule", "rule": "p(X):-p(X)", "premises": ["p(1)"]});
    let flaws: [(&str, Value, &str); 10] = [
        ("/steps", json!([]), "a fact has no proof"),
        ("/steps/3", user("p(1)"), "not the user's"),
        ("/steps/3", circular, "a premise is not an earlier step"),
        ("/steps/1", user("a(1)"), "a fact has two steps"),
        ("/steps/3/fact", json!("p(2)"), "a step proves what does not hold"),
        ("/steps/3/rule", json!("p(X):-a(X)"), "no such rule"),
        ("/steps/3/premises", json!(["c(1)", "c(2)"]), "not an instance"),
        ("/steps/3/premises", json!(["a(1)", "c(2)"]), "not an instance"),
        ("/steps/3/absent", json!([]), "not an instance"),
        ("/steps/3/absent", json!(["b(_)"]), "an absence is present"),
    ];
    for (place, value, expected) in flaws {
        let mut proof = sound.clone();
        *proof.pointer_mut(place).unwrap() = value;
        let error = Checker::new(&program, &model).check(&goal, &proof.to_string()).unwrap_err();
        assert!(error.starts_with(expected), "{place}: {error}");
    }
    let error = Checker::new(&program, &model).check_all(&goal, &sound.to_string()).unwrap_err();
    assert!(error.starts_with("a justification is left out"), "{error}");
}

#[test]
fn shrinking_keeps_only_the_cause() {
    let (clause, edit) = (String::from("cause"), Edit::Rem("cause".into()));
    let mut case = generate::case(1);
    case.clauses.insert(3, clause.clone());
    case.steps[2].push(edit.clone());
    let fails = |case: &Case| case.clauses.contains(&clause) && case.steps.concat().contains(&edit);
    let small = case.shrink(1000, fails);
    assert_eq!(
        small.to_string(),
        "% threads: 1, proofs after every 1, matching: Auto, no prepare()\ncause.\n%> - cause.\n"
    );
}
