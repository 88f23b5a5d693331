//! What if, undo, why gone and reloading, on seeded random programs. `HENCE_SEEDS=0..10000` picks the seeds.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use hence::{Change, History, Kb, LossCause, Term, Transaction};
use hence_tests::case::{Case, Edit};
use hence_tests::generate;
use hence_tests::judge::Transition;
use hence_tests::plain::Program;

fn for_each_case(test: impl Fn(&Case)) {
    let seeds = std::env::var("HENCE_SEEDS").unwrap_or_else(|_| "0..100".into());
    let (from, to) = seeds.split_once("..").expect("HENCE_SEEDS is like 0..100");
    for seed in from.parse().unwrap()..to.parse::<u64>().unwrap() {
        let case = generate::case(seed);
        assert!(catch_unwind(AssertUnwindSafe(|| test(&case))).is_ok(), "seed {seed} failed:\n{case}");
    }
}

fn loaded(case: &Case) -> Kb {
    let mut kb = Kb::new();
    kb.make_thrifty();
    _ = kb.load_str("case.pl", &case.file());
    kb
}

fn apply(edits: &[Edit]) -> impl Fn(&mut Transaction) -> hence::Result<()> {
    move |tx| {
        edits.iter().try_for_each(|edit| match edit {
            Edit::Add(clause) => tx.add(clause),
            Edit::Rem(clause) => tx.rem(clause),
        })
    }
}

fn facts(kb: &Kb) -> BTreeSet<Term> {
    kb.facts().collect()
}

/// The facts, the number of rules, and every justification of every fact.
fn state(kb: &Kb) -> (u64, Vec<(Term, BTreeSet<String>)>) {
    kb.audit().unwrap();
    let steps = kb.justifications("_").unwrap();
    let ways = |step: &hence::Step| {
        let way = |way: &hence::Justification| {
            // Where a negation within a negation has several witnesses, any of them may be shown.
            let negations = |rule: &str| {
                ["~", "\\+", "not", "->", ",-", "(-"]
                    .iter()
                    .map(|sign| rule.matches(sign).count())
                    .sum::<usize>()
            };
            let has_witnesses = way.rule().is_some_and(|rule| rule.contains("forall") || negations(rule) > 1);
            format!("{:?} {:?} {:?}", way.at(), way.rule(), if has_witnesses { &[] } else { way.premises() })
        };
        (step.fact().clone(), step.justifications().iter().map(way).collect())
    };
    (kb.stats().rules, steps.iter().map(ways).collect())
}

fn outcome(change: &hence::Result<Change>) -> Result<(&[Term], &[Term]), hence::Code> {
    change.as_ref().map(|change| (change.added(), change.removed())).map_err(hence::Error::code)
}

#[test]
fn what_if_equals_doing_it_and_leaves_no_trace() {
    for_each_case(|case| {
        let mut kb = loaded(case);
        for edits in &case.steps {
            let before = state(&kb);
            let preview = kb.what_if(apply(edits));
            assert_eq!(state(&kb), before);
            assert_eq!(outcome(&preview), outcome(&kb.transaction(apply(edits))));
        }
    });
}

#[test]
fn undo_restores_each_earlier_state() {
    for_each_case(|case| {
        let (mut kb, mut states, mut history) = (loaded(case), Vec::new(), History::default());
        history.max_changes = 2 + case.clauses.len() % 8;
        kb.keep_history(history);
        // With no bound to reach, this one shows which transactions count as changes.
        let mut counting = loaded(case);
        counting.keep_history(History::default());
        let undo = |kb: &mut Kb, states: &mut Vec<_>| {
            let (before, change) = (facts(kb), kb.undo().unwrap().unwrap());
            assert_eq!(state(kb), states.pop().unwrap());
            assert!(change.added().iter().eq(facts(kb).difference(&before)));
            assert!(change.removed().iter().eq(before.difference(&facts(kb))));
        };
        for (step, edits) in case.steps.iter().chain(&case.steps).enumerate() {
            let before = state(&kb);
            let changes = counting.undoable();
            assert_eq!(kb.transaction(apply(edits)).is_ok(), counting.transaction(apply(edits)).is_ok());
            if counting.undoable() > changes {
                states.push(before)
            } else {
                assert_eq!(state(&kb), before)
            }
            for _ in 0..[0, 0, 1, 0, 0, 0, 3][step % 7].min(kb.undoable()) {
                undo(&mut kb, &mut states);
                counting.undo().unwrap();
            }
            assert!(kb.undoable() <= history.max_changes);
        }
        while kb.undoable() > 0 {
            undo(&mut kb, &mut states);
        }
    });
}

#[test]
fn a_change_after_its_undoing_gives_a_model_again() {
    for_each_case(|case| {
        let (mut kb, mut program) = (Kb::new(), Program::default());
        kb.keep_history(History::default());
        let load: Vec<Edit> = case.clauses.iter().cloned().map(Edit::Add).collect();
        for edits in [&load].into_iter().chain(&case.steps) {
            let (mut after, believed) = (program.clone(), facts(&kb));
            let changes = kb.undoable();
            if kb.transaction(apply(edits)).is_err() || kb.undoable() == changes {
                continue;
            }
            kb.undo().unwrap();
            kb.transaction(apply(edits)).unwrap();
            for edit in edits {
                match edit {
                    Edit::Add(clause) => after.add(&hence_tests::read(clause).unwrap()),
                    Edit::Rem(clause) => after.rem(&hence_tests::read(clause).unwrap()),
                }
            }
            Transition { before: &program, believed: &believed, after: &after }
                .accepted(&facts(&kb))
                .unwrap();
            program = after;
        }
    });
}

#[test]
fn why_gone_names_the_change_and_a_chain_of_facts_that_went_with_it() {
    for_each_case(|case| {
        let mut kb = loaded(case);
        kb.keep_history(History::default());
        let mut changes: Vec<(Change, BTreeSet<Term>)> = Vec::new();
        for edits in &case.steps {
            let change = kb.transaction(apply(edits)).ok().filter(|_| kb.undoable() > changes.len());
            changes.extend(change.map(|change| (change, facts(&kb))));
        }
        let (before, now) = (state(&kb), facts(&kb));
        let gone: BTreeSet<&Term> = changes
            .iter()
            .flat_map(|(change, _)| change.removed())
            .filter(|fact| !now.contains(fact))
            .collect();
        assert_eq!(kb.why_gone("_").unwrap().losses().len(), gone.len().min(50));
        for fact in gone.into_iter().take(20) {
            let answer = kb.why_gone(fact).unwrap();
            let [loss] = answer.losses() else { panic!("{answer}") };
            let latest = changes.iter().rposition(|(change, _)| change.removed().contains(fact)).unwrap();
            assert_eq!((loss.fact(), loss.change()), (fact, Some(latest as u64 + 1)));
            let (change, after) = &changes[latest];
            for (at, link) in loss.chain().iter().enumerate() {
                assert!(
                    change.removed().contains(&link.fact)
                        || matches!(link.fact.name(), Some("=>" | "<=>" | ":-")),
                    "{answer}"
                );
                match &link.cause {
                    LossCause::Premise(premise) => assert_eq!(*premise, loss.chain()[at + 1].fact),
                    LossCause::Blocked { proof, .. } => {
                        assert!(proof.goals().iter().all(|&goal| after.contains(proof.steps()[goal].fact())))
                    }
                    LossCause::Outdated(_) => {
                        let rule = link.justification.rule().unwrap();
                        assert!(
                            ["aggregate_all", "forall", "->", "{", "~", "\\+"]
                                .iter()
                                .any(|hard| rule.contains(hard)),
                            "{answer}"
                        );
                    }
                    _ => {}
                }
            }
        }
        assert_eq!(state(&kb), before);
    });
}

#[test]
fn a_reloaded_file_gives_a_model_of_its_new_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.pl");
    for_each_case(|case| {
        let (mut kb, mut program, mut text) = (Kb::new(), Program::default(), case.clone());
        for (step, edits) in [&Vec::new()].into_iter().chain(&case.steps).enumerate() {
            for edit in edits {
                match edit {
                    Edit::Add(clause) => text.clauses.insert(step % (text.clauses.len() + 1), clause.clone()),
                    Edit::Rem(clause) => text.clauses.retain(|other| other != clause),
                }
            }
            std::fs::write(&path, text.file()).unwrap();
            let (mut after, believed, mut fresh) = (Program::default(), facts(&kb), Kb::new());
            text.clauses.iter().for_each(|clause| after.add(&hence_tests::read(clause).unwrap()));
            let transition = Transition { before: &program, believed: &believed, after: &after };
            if let Err(error) = kb.load(|tx| tx.reload_file(&path)) {
                transition.refused(error.code().as_str()).unwrap();
                continue;
            }
            transition.accepted(&facts(&kb)).unwrap();
            // Where negation leaves a choice, a fresh load may make another.
            if fresh.load_file(&path).is_ok() && facts(&fresh) == facts(&kb) {
                assert_eq!(state(&kb), state(&fresh));
            }
            program = after;
        }
    });
}

#[test]
fn a_database_gives_the_same_facts_and_justifications_again() {
    for_each_case(|case| {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let path = folder.path().join("kb.db");
        let mut kb = Kb::open(&path).unwrap();
        _ = kb.load_str("case.pl", &case.file());
        for steps in case.steps.chunks(case.steps.len().div_ceil(3).max(1)) {
            steps.iter().for_each(|edits| _ = kb.transaction(apply(edits)));
            let before = state(&kb);
            drop(kb);
            kb = Kb::open(&path).unwrap();
            assert_eq!(state(&kb), before);
        }
    });
}
