//! Random programs. What why-not says of each condition is put to a query, and a diagnosis is compared
//! with trying every set of changes.

use std::collections::BTreeSet;

use hence::{ConditionStatus, Kb, MissOutcome, Term};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

const BASE: [&str; 2] = ["a", "b"];
const DERIVED: [&str; 3] = ["p", "q", "r"];

fn atom(names: Vec<&'static str>, args: Vec<&'static str>) -> impl Strategy<Value = String> + Clone {
    let arg = select(args);
    (select(names), arg.clone(), arg).prop_map(|(name, first, second)| match name {
        "b" | "q" => format!("{name}({first},{second})"),
        _ => format!("{name}({first})"),
    })
}

/// A body that binds `X` and `Y`. It matches `positive` predicates, and negates or counts `lower` ones.
fn body(positive: Vec<&'static str>, lower: Vec<&'static str>) -> impl Strategy<Value = String> {
    let fact = atom(positive.clone(), vec!["X", "Y", "X", "Y", "1"]);
    let negated = atom(lower.clone(), vec!["X", "Y", "2", "_"]);
    let local = atom(lower, vec!["X", "Z"]);
    let further = prop_oneof![
        3 => fact.clone(),
        3 => negated.clone().prop_map(|fact| format!("\\+ {fact}")),
        1 => select(vec!["X < Y", "X \\= Y", "X + Y =:= 3", "Y is X + 1"]).prop_map(String::from),
        1 => (fact.clone(), fact).prop_map(|(left, right)| format!("({left} ; {right})")),
        1 => (local.clone(), local.clone()).prop_map(|(left, right)| format!("\\+ ({left}, {right})")),
        1 => local.prop_map(|holds| format!("forall(b(Y,Z), {holds})")),
        1 => negated.prop_map(|counted| format!("aggregate_all(count, {counted}, X)")),
    ];
    let unary = select(positive.into_iter().filter(|name| !["b", "q"].contains(name)).collect::<Vec<_>>());
    let first = prop_oneof![
        Just("b(X,Y)".to_owned()),
        (unary.clone(), unary).prop_map(|(x, y)| format!("{x}(X), {y}(Y)"))
    ];
    (first, prop::collection::vec(further, 0..3))
        .prop_map(|(first, rest)| [vec![first], rest].concat().join(", "))
}

/// Stratified rules, so that the model does not depend on the order of changes.
fn rules() -> impl Strategy<Value = String> {
    let rule = (0..DERIVED.len()).prop_flat_map(|level| {
        let up_to = |end: usize| [&BASE[..], &DERIVED[..end]].concat();
        let head = atom(vec![DERIVED[level]], vec!["X", "Y", "X", "Y", "2"]);
        (head, body(up_to(level + 1), up_to(level)), any::<bool>()).prop_map(|(head, body, is_horn)| {
            if is_horn { format!("{head} :- {body}.\n") } else { format!("{body} => {head}.\n") }
        })
    });
    prop::collection::vec(rule, 1..7).prop_map(|rules| rules.concat())
}

/// The conditions of a constraint. Many only say that something must be derived.
fn constraint() -> impl Strategy<Value = String> {
    let all = [&BASE[..], &DERIVED[..]].concat();
    let required = atom(DERIVED.to_vec(), vec!["1", "2", "_"]).prop_map(|fact| format!("\\+ {fact}"));
    prop_oneof![body(all.clone(), all), required]
}

fn universe(size: u32) -> Vec<String> {
    let pairs = (1..=size).flat_map(|first| (1..=size).map(move |second| format!("b({first},{second})")));
    (1..=size).map(|only| format!("a({only})")).chain(pairs).collect()
}

fn text(rules: &str, facts: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    facts.into_iter().fold(rules.to_owned(), |text, fact| format!("{text}{fact}.\n"))
}

fn succeeds(kb: &Kb, goal: &Term) -> bool {
    !kb.query(goal).unwrap().is_empty()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_why_not_says_is_true(
        rules in rules(),
        facts in subsequence(universe(3), 0..9),
        goals in prop::collection::vec(atom(DERIVED.to_vec(), vec!["1", "2", "3", "_"]), 4),
    ) {
        let kb = crate::loaded(&text(&rules, facts));
        for goal in &goals {
            let why_not = kb.why_not(goal).unwrap();
            prop_assert_eq!(why_not.holds(), !kb.query(goal).unwrap().is_empty());
            for gap in why_not.gaps() {
                prop_assert!(!succeeds(&kb, gap.goal()), "{}", why_not);
                for miss in gap.misses() {
                    prop_assert_eq!(miss.outcome(), MissOutcome::Stops, "{}", why_not);
                    for condition in miss.conditions().iter().filter(|condition| condition.status() != ConditionStatus::Untried) {
                        let holds = condition.status() == ConditionStatus::Holds;
                        prop_assert_eq!(succeeds(&kb, condition.term()), holds, "{} in\n{}", condition.term(), why_not);
                        prop_assert!(condition.blockers().iter().all(|fact| succeeds(&kb, fact)), "{}", why_not);
                        prop_assert!(condition.absent().iter().all(|absent| !succeeds(&kb, absent)), "{}", why_not);
                        let proved = condition.proof().map_or(0, |proof| proof.goals().len());
                        prop_assert_eq!(proved, condition.blockers().len());
                    }
                }
            }
        }
        kb.audit().unwrap();
    }

    #[test]
    fn a_diagnosis_is_every_minimal_set_of_changes(
        rules in rules(),
        constraints in prop::collection::vec(constraint(), 1..3),
        facts in subsequence(universe(2), 2..7),
        blame in subsequence(universe(2), 3..6),
    ) {
        let rules = constraints.iter().fold(rules, |rules, body| format!("{rules}false :- {body}.\n"));
        let mut expected: Vec<BTreeSet<&String>> = Vec::new();
        let mut choices: Vec<u32> = (0..1 << blame.len()).filter(|bits: &u32| bits.count_ones() <= 3).collect();
        choices.sort_by_key(|bits| bits.count_ones());
        for bits in choices {
            let set: BTreeSet<&String> = (0..blame.len()).filter(|at| bits >> at & 1 == 1).map(|at| &blame[at]).collect();
            let changed = text(&rules, facts.iter().collect::<BTreeSet<_>>().symmetric_difference(&set));
            if !expected.iter().any(|smaller| smaller.is_subset(&set)) && Kb::new().load_str("changed", &changed).is_ok() {
                expected.push(set);
            }
        }
        let expected: BTreeSet<BTreeSet<String>> =
            expected.into_iter().filter(|set| !set.is_empty()).map(|set| set.into_iter().cloned().collect()).collect();
        let diagnosis = Kb::new().diagnose(&blame, 3, |tx| tx.load_str("rules", &text(&rules, &facts))).unwrap();
        let found = diagnosis.repairs().iter().map(|repair| repair.added().chain(repair.removed()).map(Term::to_string).collect());
        prop_assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{}", text(&rules, &facts));
    }
}
