//! What the solver promises its host.

use hence_prolog::{
    Procedure, Stop, builtin, describe, is_arithmetic_error, is_instantiation_error, solve, translate_dcg,
};
use hence_syntax::Term;

use crate::host::{Memory, term};

fn ball(goal: &str) -> Term {
    match Memory::default().values(goal) {
        Err(Stop::Thrown(ball)) => ball,
        other => panic!("{goal} gave {other:?}"),
    }
}

#[test]
fn a_users_predicate_replaces_the_librarys_only_for_the_user() {
    let mut host = Memory::new("append(a, b, mine). length(rope, 3).");
    host.facts.push(term("member(ann, club)"));
    assert_eq!(
        host.values("append(_, _, X) ; member(X, _) ; length(X, _)").unwrap(),
        ["mine", "ann", "rope"]
    );
    assert_eq!(host.values("union([a], [b], X), memberchk(b, X)").unwrap(), ["[a,b]"]);
    assert_eq!(host.values("last([a], _), assertz(last(_, new)), last([a], X)").unwrap(), ["new"]);
}

#[test]
fn an_undefined_predicate_fails_and_the_host_is_told() {
    let mut host = Memory::default();
    assert_eq!(host.values("missing(X) ; member_of([], a, X) ; X = end").unwrap(), ["end"]);
    assert_eq!(host.unknown, ["missing/1", "member_of/3"]);
}

#[test]
fn host_answers_follow_the_clauses_and_are_renamed_apart() {
    let mut host = Memory::new("p(clause). p(cut) :- !, fail.");
    host.facts = vec![term("p(fact)"), term("p(cut)"), term("any(_)")];
    assert_eq!(host.values("member(X, [clause, cut, fact]), p(X)").unwrap(), ["clause", "fact"]);
    assert_eq!(host.values("any(1), any(2), X = both").unwrap(), ["both"]);
}

#[test]
fn the_host_may_solve_while_it_answers() {
    let mut host = Memory::default();
    assert_eq!(host.values("nested((member(Y, [1, 2]), nested(X is Y * 10)))").unwrap(), ["10", "20"]);
    assert_eq!(host.values("\\+ q(_), nested(assertz(q(1))), q(X)").unwrap(), ["1"]);
    assert_eq!(host.values("catch(nested(throw(up)), X, true)").unwrap(), ["up"]);
}

#[test]
fn unbound_variables_of_the_goal_keep_their_numbers() {
    let goal = Term::compound("copy_term", [Term::Var(7), Term::Var(3)]);
    assert_eq!(Memory::default().solutions(&goal).unwrap(), std::slice::from_ref(&goal));
    let goal = Term::compound("functor", [Term::Var(5), "f".into(), 1.into()]);
    assert_eq!(Memory::default().solutions(&goal).unwrap()[0].args()[0].args(), [Term::Var(6)]);
}

#[test]
fn solving_ends_when_the_caller_has_enough() {
    let mut host = Memory::default();
    solve(&mut host, &term("between(1, inf, X), write(X)"), &mut |found| found.args()[1] != term("write(3)"))
        .unwrap();
    assert_eq!(host.output, "123");
}

#[test]
fn changing_a_procedure_leaves_its_clones_alone() {
    for size in [3, 100] {
        let fact = |n: i64| term(&format!("p({}, X, X)", n % 50));
        let mut original = Procedure::new();
        (0..size).for_each(|n| original.push_back(&fact(n)).unwrap());
        let mut changed = original.clone();
        changed.push_front(&fact(-1)).unwrap();
        assert!(!changed.remove(&term("p(1, X, Y)")));
        assert!(changed.remove(&Term::compound("p", [1.into(), Term::Var(9), Term::Var(9)])));
        assert!(original.clauses().cloned().eq((0..size).map(fact)));
        assert!(changed.clauses().cloned().eq((-1..size).filter(|n| *n != 1).map(fact)));
    }
}

#[test]
fn a_clause_must_be_callable() {
    let mut procedure = Procedure::new();
    for clause in ["1", "X", "X :- a", "p :- a, 1", "p :- \\+ \"text\""] {
        assert!(matches!(procedure.push_back(&term(clause)), Err(Stop::Thrown(_))), "{clause}");
    }
    assert!(procedure.is_empty());
}

#[test]
fn a_grammar_rule_keeps_its_variables() {
    let clause = translate_dcg(&term("a(X) --> [X], b")).unwrap();
    assert_eq!(clause, term("a(X, S0, S) :- S0 = [X|S1], b(S1, S)"));
    assert!(translate_dcg(&term("a --> b, 1")).is_err());
}

#[test]
fn errors_are_described_in_plain_words() {
    for (goal, words) in [
        ("X is 1/0", "division by zero, in is/2"),
        ("1 < foo", "`foo` is not a number, in </2"),
        ("atom_length(_, _)", "an argument is not sufficiently instantiated, in atom_length/2"),
        ("arg(x, f(a), _)", "expected an integer, found `x`, in arg/3"),
        ("assertz(atom(x))", "no permission to modify the static procedure `atom/1`, in assertz/1"),
        ("format(\"~w\")", "not enough arguments, in format/1"),
        ("format(\"~y\", [a])", "there is no format character `y`, in format/2"),
        ("throw(my(ball))", "uncaught exception `my(ball)`"),
    ] {
        assert_eq!(describe(&ball(goal)), words);
    }
    assert!(describe(&ball("numlist(1, 100000, L), succ(L, _)")).len() < 200);
}

#[test]
fn an_uncaught_error_names_its_built_in() {
    assert_eq!(ball("succ(f(Y), _)"), term("error(type_error(integer, f(Y)), context(system:succ/2, _))"));
}

#[test]
fn errors_are_classified() {
    for (goal, arithmetic, instantiation) in [
        ("X is 1/0", true, false),
        ("X is 1.5 mod 2", true, false),
        ("sum_list([a], X)", true, false),
        ("X is _ + 1", false, true),
        ("between(1, a, X)", false, false),
        ("throw(instantiation_error)", false, false),
    ] {
        let ball = ball(goal);
        assert_eq!(
            (is_arithmetic_error(&ball), is_instantiation_error(&ball)),
            (arithmetic, instantiation),
            "{goal}"
        );
    }
}

#[test]
fn built_ins_describe_themselves() {
    assert!(builtin("is", 2).unwrap().protected && !builtin("length", 2).unwrap().protected);
    assert!(builtin("format", 2).unwrap().side_effect && !builtin("atom_length", 2).unwrap().side_effect);
    assert!(builtin("clause", 2).unwrap().reads_database);
    assert_eq!(builtin("foldl", 5).unwrap().goal_arguments, [(0, 4)]);
    assert_eq!(builtin("member_of", 3), None);
}

#[test]
fn extremes_of_terms_that_are_not_numbers_go_by_standard_order() {
    let goal = "aggregate_all(max(A-N), member(A-N, [3-cy, 12-ann, 12-bob]), X) ; aggregate_all(min(N), member(N, [b, a]), X)";
    assert_eq!(Memory::default().values(goal).unwrap(), ["12-bob", "a"]);
}
