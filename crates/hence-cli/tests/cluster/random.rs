//! Seeded random stratified programs and changes, on 1, 2 and 3 processes.
//!
//! `HENCE_SEEDS=0..5000 cargo test --release -p hence-cli --test cluster random` picks the seeds.

use std::collections::BTreeSet;
use std::ops::Range;

use hence::Term;
use hence_tests::case::{Case, Edit};
use hence_tests::plain::{Condition, Program, Rule, is_rule};
use hence_tests::proof::Checker;
use hence_tests::{generate, read};
use serde_json::Value;

use crate::harness::kb;

const DEFAULT_SEEDS: Range<u64> = 0..90;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("HENCE_SEEDS") else { return DEFAULT_SEEDS };
    let range = text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.unwrap_or_else(|| panic!("HENCE_SEEDS={text} is not like 0..100"))
}

/// Each fact that some conditions read, and whether more such facts could end a match.
fn reads<'a>(condition: &'a Condition, negated: bool, aggregated: bool, found: &mut Vec<(&'a Term, bool)>) {
    match condition {
        Condition::Fact(fact) => found.push((fact, negated || aggregated)),
        Condition::Builtin(_) => {}
        Condition::And(all) | Condition::Or(all) => {
            all.iter().for_each(|one| reads(one, negated, aggregated, found))
        }
        Condition::Not(inner) => reads(inner, !negated, aggregated, found),
        Condition::Once(inner) => reads(inner, negated, aggregated, found),
        Condition::Aggregate(_, members, _) => reads(members, negated, true, found),
    }
}

/// Whether no rule negates or aggregates what it helps to conclude.
fn is_stratified(clauses: &[Term]) -> bool {
    let rules: Vec<Rule> = clauses.iter().flat_map(Rule::read).collect();
    let reads_of = |at: usize| {
        let mut found = Vec::new();
        reads(&rules[at].conditions, false, false, &mut found);
        found
    };
    (0..rules.len()).all(|start| {
        let mut wanted: Vec<&Term> =
            reads_of(start).into_iter().filter(|read| read.1).map(|read| read.0).collect();
        let mut reached = BTreeSet::new();
        while let Some(fact) = wanted.pop() {
            for at in (0..rules.len()).filter(|&at| rules[at].may_conclude(fact) && reached.insert(at)) {
                wanted.extend(reads_of(at).into_iter().map(|read| read.0));
            }
        }
        !reached.contains(&start)
    })
}

/// The case for a seed, without each rule that would close a loop through a negation or an aggregate.
fn stratified_case(seed: u64) -> Case {
    let (mut case, mut rules) = (generate::fixed_rules_case(seed), Vec::new());
    case.clauses.retain(|clause| {
        rules.extend(read(clause).ok().filter(is_rule));
        is_stratified(&rules) || rules.pop().is_none()
    });
    case
}

enum Line<'a> {
    Change(&'a [Edit]),
    Query(Term),
    Why(Term),
}

impl Line<'_> {
    fn text(&self) -> String {
        let edit = |edit: &Edit| match edit {
            Edit::Add(clause) => format!("+ {clause}. "),
            Edit::Rem(clause) => format!("- {clause}. "),
        };
        match self {
            Line::Change(edits) => edits.iter().map(edit).collect::<String>() + "\n",
            Line::Query(goal) => format!("? {goal}.\n"),
            Line::Why(goal) => format!("why {goal}.\n"),
        }
    }
}

/// The changes, and now and then a query and a `why` for each predicate that the program may have.
fn script<'a>(case: &'a Case, program: &Program) -> Vec<Line<'a>> {
    let general =
        |fact: &Term| Some(Term::compound(fact.name()?, (0..fact.args().len() as u32).map(Term::Var)));
    let mut goals: BTreeSet<Term> = program.bounds().maybe.ground().iter().filter_map(general).collect();
    goals.remove(&Term::atom("false"));
    let mut lines = Vec::new();
    for (at, edits) in case.steps.iter().enumerate() {
        lines.push(Line::Change(edits));
        if at % 4 == 0 || at + 1 == case.steps.len() {
            lines.extend(goals.iter().flat_map(|goal| [Line::Query(goal.clone()), Line::Why(goal.clone())]));
        }
    }
    lines
}

/// Leaves out what may rightly differ: which of several errors or justifications is named.
fn essence(mut reply: Value) -> Value {
    if let Some(error) = reply.get_mut("error") {
        *error = error["code"].take();
    }
    for warning in reply.get_mut("warnings").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some((place, _)) = warning.as_str().unwrap().split_once("nothing to withdraw") {
            *warning = place.into();
        }
    }
    reply
}

/// Gives the number of changes that were accepted and changed a fact.
fn check(seed: u64) -> Result<usize, String> {
    let (case, mut program) = (stratified_case(seed), Program::default());
    case.clauses.iter().for_each(|clause| program.add(&read(clause).unwrap()));
    let (folder, lines) = (kb(&case.file()), script(&case, &program));
    let (processes, threads) = (1 + seed as usize % 3, if seed.is_multiple_of(5) { "2" } else { "1" });
    let args = ["watch", "kb.pl", "--format", "jsonl", "--threads", threads];
    let input: String = lines.iter().map(Line::text).collect();
    let (outcome, expected) = (folder.cluster(processes, &args, &input), folder.embedded(&args, &input));
    let fault =
        |what: String| format!("seed {seed} on {processes} processes: {what}\n{}\n{case}", outcome.stderr);

    let (replies, expected) = (outcome.replies(), expected.replies());
    if replies.len() != expected.len() {
        return Err(fault(format!(
            "{} replies, not {}: {:?}",
            replies.len(),
            expected.len(),
            expected.first()
        )));
    }
    let (mut changes, mut model) = (0, None);
    for (line, (reply, expected)) in
        [None].into_iter().chain(lines.iter().map(Some)).zip(replies.into_iter().zip(expected))
    {
        let text = line.map_or("the load".into(), Line::text);
        match line {
            // Of several proofs each engine may give another, so the independent checker judges.
            Some(Line::Why(goal)) => {
                let model = model.get_or_insert_with(|| program.bounds().sure);
                Checker::new(&program, model)
                    .check(goal, &reply.to_string())
                    .map_err(|why| fault(format!("{text}{why}")))?;
            }
            _ if essence(reply.clone()) != essence(expected.clone()) => {
                return Err(fault(format!("{text}gave {reply}\nnot {expected}")));
            }
            Some(Line::Change(edits)) if reply.get("error").is_none() => {
                for edit in *edits {
                    match edit {
                        Edit::Add(clause) => program.add(&read(clause)?),
                        Edit::Rem(clause) => program.rem(&read(clause)?),
                    }
                }
                changes += usize::from(reply["added"] != reply["removed"]);
                model = None;
            }
            _ => {}
        }
    }
    Ok(changes)
}

#[test]
fn random_programs_give_the_replies_of_the_embedded_engine() {
    let (mut changes, mut faults) = (0, Vec::new());
    for seed in seeds() {
        match check(seed) {
            Ok(count) => changes += count,
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} seeds failed\n{}", faults.len(), faults[..faults.len().min(5)].join("\n"));
    assert!(changes >= seeds().count(), "only {changes} changes did anything");
}
