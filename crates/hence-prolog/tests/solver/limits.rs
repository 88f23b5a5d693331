//! Long runs, deep terms and the limits.

use hence_prolog::{Exceeded, Host, Stop, builtin};
use hence_syntax::Term;

use crate::host::{Memory, term};

const PROGRAM: &str = "
    count(N, N) :- !.
    count(I, N) :- J is I + 1, count(J, N).
    branching(N) :- ( N =:= 0 -> true ; atom(N) -> fail ; M is N - 1, branching(M) ).
    guarded(0) :- !.
    guarded(N) :- catch(M is N - 1, _, fail), call((true, guarded(M))).
    naming(0) :- !.
    naming(N) :- atom_concat(a_name_too_long_for_a_cell_, N, _), _ is N << 100, M is N - 1, naming(M).
    size([], 0).
    size([_|Xs], N) :- size(Xs, M), N is M + 1.
    nest(0, z) :- !.
    nest(N, f(T, x)) :- M is N - 1, nest(M, T).
    double(0, T, T) :- !.
    double(N, T0, T) :- M is N - 1, double(M, T0 + T0, T).
    endless :- endless, true, fail.
    growing(L) :- growing([x|L]).
    choosing :- ( true ; true ), choosing.
    longer(A) :- atom_concat(A, A, B), longer(B).
    squaring(N) :- M is N * N, squaring(M).
    spinning :- spinning.
";

fn host(max_stack_bytes: usize) -> Memory {
    let mut host = Memory::new(PROGRAM);
    host.limits.max_stack_bytes = max_stack_bytes;
    host
}

fn assert_exceeds(limit: Exceeded, goals: &[&str]) {
    for goal in goals {
        let outcome = host(4 << 20).values(&format!("catch(({goal}), _, true)"));
        assert!(matches!(outcome, Err(Stop::Limit(passed)) if passed == limit), "{goal} gave {outcome:?}");
    }
}

#[test]
fn deterministic_loops_run_in_bounded_memory() {
    for goal in [
        "count(0, 1000000)",
        "branching(500000)",
        "guarded(100000)",
        "naming(100000)",
        "forall(between(1, 100000, N), atom_concat(a_name_too_long_for_a_cell_, N, _))",
        "aggregate_all(count, between(1, 200000, _), 200000)",
    ] {
        assert_eq!(host(64 << 10).values(&format!("{goal}, X = ok")).unwrap(), ["ok"], "{goal}");
    }
}

#[test]
fn collection_keeps_what_backtracking_needs() {
    let goal = "X = t(A, B, Name, Big), atom_concat(a_name_that_must_, survive, Name), Big is 7 ** 30,
                member(A, [1, 2]), naming(2000), ( B = f(A, V), naming(2000), V = A ; naming(2000), B = g ), naming(2000)";
    let expected = ["1,f(1,1)", "1,g", "2,f(2,2)", "2,g"]
        .map(|start| format!("t({start},a_name_that_must_survive,22539340290692258087863249)"));
    assert_eq!(host(16 << 10).values(goal).unwrap(), expected);
}

#[test]
fn runaway_goals_pass_the_stack_limit() {
    assert_exceeds(
        Exceeded::Stack,
        &[
            "endless",
            "growing([])",
            "choosing",
            "longer(a)",
            "findall(N, between(1, inf, N), _)",
            "with_output_to(atom(_), (repeat, write(again), fail))",
            "length(_, 100000000000)",
            "functor(_, f, 100000000000000000000)",
            "tab(10 ** 15)",
            "format(\"~*c\", [1000000000000000, 0'x])",
            "format(\"~t~99999999999999999999999|\")",
            "double(100, a, T), write(T)",
        ],
    );
}

#[test]
fn runaway_integers_pass_the_size_limit() {
    assert_exceeds(Exceeded::IntegerSize, &["_ is 10 ^ 10 ^ 10", "squaring(2)"]);
}

#[test]
fn cyclic_and_deep_terms_cannot_leave() {
    assert_exceeds(
        Exceeded::Cycle,
        &[
            "X = f(X)",
            "X = [a|X]",
            "T = f(T), write(T)",
            "T = T + 1, _ is T",
            "L = [a|L], length(L, _)",
            "T = f(T), findall(T, true, _)",
            "T = f(T), assertz(p(T))",
        ],
    );
    assert_exceeds(Exceeded::Depth, &["nest(10001, X)"]);
    assert_eq!(host(1 << 30).values("nest(9000, T), numlist(1, 50000, L), X = ok").unwrap(), ["ok"]);
}

#[test]
fn the_host_can_stop_any_endless_goal() {
    for goal in [
        "spinning",
        "repeat, fail",
        "between(1, inf, _), fail",
        "\\+ \\+ (G = (true, G), G)",
        "catch(spinning, _, true)",
    ] {
        let mut host = host(1 << 30);
        host.max_ticks = Some(20);
        assert!(matches!(host.values(goal), Err(Stop::Host)), "{goal}");
    }
}

#[test]
fn depth_costs_no_native_stack() {
    let goal = "\\+ \\+ ( numlist(1, 200000, L), size(L, 200000), nest(200000, A), nest(200000, B), A = B, A == B,
                ground(A), findall(A-_, true, [C-_]), C =@= A, term_to_atom(A, Text), term_to_atom(B, Text) ), X = ok";
    assert_eq!(host(1 << 30).values(goal).unwrap(), ["ok"]);
}

#[test]
fn a_clause_may_be_as_deep_as_any_term() {
    let nested = |name: &str, left: bool, last: &str, other: &str| {
        let other = term(other);
        (0..50_000).fold(term(last), |inner, _| {
            Term::compound(name, if left { [inner, other.clone()] } else { [other.clone(), inner] })
        })
    };
    let cut = "member(X, [1, 2]), !";
    for body in [
        nested(",", true, cut, "true"),
        nested(",", false, cut, "nonvar(a)"),
        nested(";", false, cut, "fail"),
        nested(";", true, cut, "fail"),
        Term::compound("is", [Term::Var(0), nested("*", true, "1", "1")]),
    ] {
        let mut host = Memory::default();
        host.assert(&Term::compound(":-", [term("p(X)"), body]), false).unwrap();
        assert_eq!(host.values("p(X)").unwrap(), ["1"]);
    }
}

#[test]
fn shared_terms_are_not_unfolded() {
    let goal = "double(200, V, A), double(200, W, B), A =@= B, term_variables(A, [_]), copy_term(A, C), findall(B, true, [_]),
                assertz(big(A, V)), big(D, 1), unify_with_occurs_check(A, B), A = C, A == B, msort([A, B], _), X is D >> 200";
    assert_eq!(host(1 << 30).values(goal).unwrap(), ["1"]);

    let shared = (0..200).fold(Term::Var(0), |half, _| Term::compound("f", [half.clone(), half]));
    let solutions = Memory::default().solutions(&Term::compound("=", [shared, Term::Var(1)])).unwrap();
    assert_eq!(std::iter::successors(Some(&solutions[0].args()[1]), |term| term.args().last()).count(), 201);
}

#[test]
fn indexing_spares_the_other_clauses() {
    let mut host = host(1 << 30);
    host.values("forall(between(1, 20000, N), (atom_concat(a_long_key_, N, K), assertz(row(K, N))))")
        .unwrap();
    host.max_ticks = Some(host.ticks + 200);
    let sum = host.values(
        "aggregate_all(sum(V), (between(1, 20000, N), atom_concat(a_long_key_, N, K), row(K, V)), X)",
    );
    assert_eq!(sum.unwrap(), ["200010000"]);
}

/// Each built-in in the manual exists, and survives every mix of awkward arguments.
#[test]
fn no_argument_makes_a_built_in_panic() {
    let manual = include_str!("../../../../docs/builtins.md");
    let listed = manual.split("## Predicates").nth(1).and_then(|rest| rest.split("\n## ").next()).unwrap();
    let samples =
        ["X", "0", "-1", "100000000000000000000", "1.5", "é", "\"~w\"", "[]", "[a|Y]", "[1,b]", "atom(X)"]
            .map(term);
    let mut host = host(1 << 16);
    let mut tried = 0;
    for (name, arities) in listed.split('`').skip(1).step_by(2).filter_map(|word| word.rsplit_once('/')) {
        let (low, high) = arities.split_once('-').unwrap_or((arities, arities));
        for arity in low.parse::<u32>().unwrap()..=high.parse().unwrap() {
            assert!(builtin(name, arity as usize).is_some(), "{name}/{arity}");
            let mixes = samples.len().pow(arity);
            for mix in (0..mixes).step_by((mixes / 1500 * samples.len()) + 1) {
                let args =
                    (0..arity).map(|place| samples[mix / samples.len().pow(place) % samples.len()].clone());
                host.max_ticks = Some(host.ticks);
                let _ = host.solutions(&Term::compound("once", [Term::compound(name, args)]));
                tried += 1;
            }
        }
    }
    assert!(tried > 50_000, "{tried}");
}
