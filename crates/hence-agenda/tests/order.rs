//! The order that each strategy gives, and what a rollback restores.

use hence_agenda::{Agenda, Standing, Strategy};
use hence_syntax::{Ops, read_term};

/// A name, a rule, a priority, a specificity and ages.
type Match = (char, u64, i64, u32, &'static [u64]);

const MATCHES: [Match; 5] = [
    ('a', 1, 0, 1, &[7]),
    ('b', 1, 0, 1, &[2]),
    ('c', 2, 0, 3, &[3, 7]),
    ('d', 2, 0, 3, &[5, 1]),
    ('e', 3, 4, 2, &[4]),
];

fn strategy(text: &str) -> Strategy {
    Strategy::read(&read_term(text, &Ops::default()).unwrap().term).unwrap()
}

fn fill(agenda: &mut Agenda<char>, matches: &[Match], strategy: &Strategy) {
    for &(name, rule, priority, specificity, ages) in matches {
        let standing = Standing { rule, part: 0, priority, specificity, ages, premises: ages.len() };
        agenda.insert(name, None, &standing, strategy);
    }
}

fn fire_all(agenda: &mut Agenda<char>) -> String {
    std::iter::from_fn(|| agenda.pop().inspect(|fired| agenda.note_firing(fired)))
        .map(|fired| fired.item)
        .collect()
}

fn order(text: &str) -> String {
    let mut agenda = Agenda::default();
    fill(&mut agenda, &MATCHES, &strategy(text));
    fire_all(&mut agenda)
}

#[test]
fn each_criterion_has_its_order() {
    for (strategy, expected) in [
        ("[priority]", "ebacd"),
        ("order", "bacde"),
        ("fifo", "bedac"),
        ("recency", "cadeb"),
        ("first_recency", "adecb"),
        ("specificity", "cdeba"),
        ("lru", "bcead"),
        ("[recency, lru]", "cadeb"),
        ("[priority, lru, recency]", "ecadb"),
        ("lex", "ecadb"),
        ("mea", "eadcb"),
    ] {
        assert_eq!(order(strategy), expected, "{strategy}");
    }
}

#[test]
fn a_seed_gives_its_own_order_every_time() {
    let orders: std::collections::BTreeSet<String> =
        (0..20).map(|seed| order(&format!("random({seed})"))).collect();
    assert!(orders.len() > 10 && orders.contains(&order("random(3)")), "{orders:?}");
}

#[test]
fn a_match_that_is_put_in_again_fires_once() {
    for strategy in ["lex", "lru"].map(strategy) {
        let mut agenda = Agenda::default();
        (0..100).for_each(|_| fill(&mut agenda, &MATCHES, &strategy));
        agenda.weed(|waiting| waiting.item != 'e');
        assert_eq!(agenda.len(), 4);
        fill(&mut agenda, &MATCHES[..2], &strategy);
        assert_eq!(fire_all(&mut agenda).len(), 4);
    }
}

#[test]
fn rollback_restores_what_waited_and_when_rules_fired() {
    let (mut agenda, lru) = (Agenda::default(), strategy("lru"));
    fill(&mut agenda, &MATCHES[..4], &lru);
    agenda.commit();
    let first = agenda.pop().unwrap();
    agenda.note_firing(&first);
    fill(&mut agenda, &MATCHES[4..], &lru);
    agenda.rollback();
    assert_eq!(fire_all(&mut agenda), "bcad");
}
