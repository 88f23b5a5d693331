//! The ways that the engine takes only for many rows: threads, slices, and starting afresh.

use hence::{Code, Kb, Term};

const RULES: &str = "
    path(X,Y) :- open, edge(X,Y).
    path(X,Z) :- path(X,Y), edge(Y,Z).
    hop(X,Z) :- edge(X,Y), edge(Y,Z), X < 40.
    hop(X,Z) :- hop(X,Y), hop(Y,Z).
    far(X,Y) :- path(X,Y), \\+ hop(X,Y).
    reached(X,N) :- edge(X,_), aggregate_all(count, path(X,_), N).
    open.";

/// Fourteen separate graphs of a hundred nodes, with three edges from each node.
fn load(threads: usize) -> Kb {
    let edge = |(from, way): (u64, u64)| {
        let to = from - from % 100 + (from * from * (2 * way + 1) + 31 * way + from * 7) % 100;
        format!("edge({from},{to}).\n")
    };
    let edges: String = (0..1400).flat_map(|from| (0..3).map(move |way| (from, way))).map(edge).collect();
    let mut kb = Kb::new();
    kb.set_threads(threads);
    kb.load_str("graph", &format!("{RULES}\n{edges}")).unwrap();
    kb
}

fn facts(kb: &Kb) -> Vec<Term> {
    kb.facts().collect()
}

#[test]
fn facts_and_proofs_are_the_same_on_any_number_of_threads() {
    let (one, three) = (load(1), load(3));
    assert!(one.len() > 50_000, "only {} facts", one.len());
    assert_eq!(facts(&one), facts(&three));
    for goal in ["far(1234,_)", "hop(7,_)", "reached(801,_)"] {
        assert!(!one.why(goal).unwrap().is_empty(), "nothing matches {goal}");
        assert_eq!(one.why(goal).unwrap().to_json(), three.why(goal).unwrap().to_json());
    }
    assert_eq!(three.audit(), Ok(()));
}

#[test]
fn losing_nearly_everything_costs_no_more_than_two_loads() {
    let mut kb = load(1);
    let (before, loading) = (facts(&kb), kb.stats().rows_visited);
    let lost = kb.rem("open").unwrap();
    assert!(kb.query("path(_,_) ; far(_,_)").unwrap().is_empty());
    assert!(kb.stats().rows_visited - loading <= 2 * loading);
    assert_eq!(kb.add("open").unwrap().added(), lost.removed());
    assert_eq!(facts(&kb), before);
    assert_eq!(kb.audit(), Ok(()));
}

#[test]
fn a_refusal_after_starting_afresh_leaves_everything_as_it_was() {
    let mut kb = load(2);
    kb.add("reached(_,0) => false").unwrap();
    kb.prepare();
    let before = facts(&kb);
    assert_eq!(kb.rem("open").unwrap_err().code(), Code::Conflict);
    assert_eq!(facts(&kb), before);
    assert_eq!(kb.audit(), Ok(()));
}

#[test]
fn queries_run_side_by_side() {
    let kb = load(1);
    let count = |from: u64| kb.query(format!("path({from},X), edge(X,_)")).unwrap().len();
    let counts: Vec<usize> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..4).map(|from| scope.spawn(move || count(from))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert!(counts.iter().all(|&answers| answers > 0));
    assert_eq!(counts, (0..4).map(count).collect::<Vec<_>>());
}
