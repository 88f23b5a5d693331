use hence::{Cycle, Term};
use insta::assert_snapshot;

use crate::{loaded, pretty};

const SHOP: &str = "sale :::: item(I), ~reserved(I) => on_sale(I).
stock(N) :- aggregate_all(count, on_sale(_), N).
on_sale(I), sold(I) => -item(I), +gone(I), {announce(I)}.
announce(I) :- print(I).
item(I), on_sale(I), cheap(I) => bargain(I).
cheap(I) :- atom(I), !.
stock(0) => false.
item(pen). spare.";

#[test]
fn a_proof() {
    let proof = loaded(SHOP).why("bargain(pen)").unwrap();
    assert_snapshot!(proof.to_dot() + &proof.to_mermaid());
}

#[test]
fn the_predicates() {
    let graph = loaded(SHOP).graph();
    assert_snapshot!(graph.to_string() + &graph.to_dot() + &graph.to_mermaid() + &graph.to_json());
}

#[test]
fn users_text_stays_text() {
    let name = "<b>\"]; x --> y &amp; `*a*` \\N #35; %% direction LR\n";
    let mut kb = loaded("");
    kb.add(Term::compound(name, [Term::string("$$x$$ fa:fa-car")])).unwrap();
    let (proof, graph) = (kb.why("Any").unwrap(), kb.graph());
    assert_snapshot!([proof.to_dot(), proof.to_mermaid(), graph.to_dot(), graph.to_mermaid()].concat());
}

#[test]
fn rules_are_sorted_with_their_live_and_dead_cycles() {
    let kb = loaded(
        "reach(X), ~safe(X) => alarm(X).
reach(X), edge(X, Y) => reach(Y).
start(X) => reach(X).
hen(X) => egg(X).
laid :::: egg(X) => hen(X).
egg(X) => breakfast(X).
breakfast(X) => lunch(X), breakfast(X).
tame(X) => safe(X).
kind(X, dog) => kind(X, pet).
kind(X, pup) => kind(X, dog).",
    );
    let order = kb.rule_order().unwrap();
    assert_eq!(order.groups().iter().filter(|group| group.cycle == Some(Cycle::Dead)).count(), 2);
    assert_snapshot!(order.to_string() + &pretty(&loaded("a => a.").rule_order().unwrap().to_json()));
}
