//! Runs a case on the engine, and holds it against the oracles after every transaction.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use hence::{Change, Kb, Term};

use crate::case::{Case, Edit};
use crate::judge::{Transition, difference};
use crate::plain::{Facts, Program};
use crate::proof::Checker;
use crate::{listing, read};

/// How many transactions had each outcome: `accepted`, or the code of the refusal.
pub type Tally = BTreeMap<&'static str, usize>;

/// How a case went wrong.
#[derive(Debug)]
pub struct Failure {
    /// The transaction, the load being 0.
    pub step: usize,
    /// The kind of fault, a colon, and the details.
    pub message: String,
}

impl Failure {
    /// What a smaller case has to share with this one to show the same fault.
    pub fn kind(&self) -> &str {
        self.message.split(": ").next().unwrap_or_default()
    }
}

/// Runs the case. A panic is a failure too, and so is a transaction that outlasts `patience`.
pub fn run(case: &Case, patience: Duration) -> Result<Tally, Failure> {
    let mut run = Run::new(case, patience);
    for step in 0..=case.steps.len() {
        let outcome = catch_unwind(AssertUnwindSafe(|| run.step(step))).unwrap_or_else(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            Err(format!("panic: {}", text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default()))
        });
        outcome.map_err(|message| Failure { step, message })?;
    }
    Ok(run.tally)
}

struct Run<'a> {
    case: &'a Case,
    kb: Kb,
    /// What the accepted transactions have made.
    program: Program,
    model: Facts,
    tally: Tally,
}

impl<'a> Run<'a> {
    fn new(case: &'a Case, patience: Duration) -> Self {
        let mut kb = Kb::new();
        kb.set_threads(case.threads);
        kb.set_matching(case.matching);
        if case.is_hasty {
            kb.make_hasty();
            kb.make_thrifty();
        }
        // No drawn program comes near these. They turn a runaway engine into a failure with a seed.
        let mut limits = kb.limits();
        limits.max_facts = 1_000_000;
        limits.timeout = Some(patience);
        kb.set_limits(limits);
        Run { case, kb, program: Program::default(), model: Facts::default(), tally: Tally::new() }
    }

    fn step(&mut self, step: usize) -> Result<(), String> {
        if self.case.prepare_after == Some(step) {
            self.kb.prepare();
        }
        let (after, outcome) = self.transact(step)?;
        let facts = self.facts()?;
        let believed = self.model.ground();
        let transition = Transition { before: &self.program, believed, after: &after };
        match outcome {
            Ok(change) => {
                let model = transition.accepted(&facts)?;
                if let Some(change) = change {
                    check_change(&change, believed, &facts)?;
                }
                (self.program, self.model) = (after, model);
                *self.tally.entry("accepted").or_default() += 1;
            }
            Err(error) => {
                let code = error.code().as_str();
                let model = transition.refused(code).map_err(|message| format!("{message}\ngot {error}"))?;
                if facts != *believed {
                    return Err(format!("a refusal changed the facts: {}", difference(believed, &facts)));
                }
                if code == "conflict" {
                    let proof = error.proof().ok_or("a conflict has no proof")?.to_json();
                    if let Some(model) = model {
                        let checked = Checker::new(&after, &model).check(&Term::atom("false"), &proof);
                        checked.map_err(|message| format!("in a conflict, {message}"))?;
                    }
                }
                *self.tally.entry(code).or_default() += 1;
            }
        }
        self.kb.audit().map_err(|message| format!("audit: {message}"))?;
        if (step + 1).is_multiple_of(self.case.prove_every) || step == self.case.steps.len() {
            self.check_proofs(step)?;
        }
        Ok(())
    }

    /// Makes the transaction, in a copy of the program and in the engine.
    fn transact(&mut self, step: usize) -> Result<(Program, hence::Result<Option<Change>>), String> {
        let mut after = self.program.clone();
        if step == 0 {
            for clause in &self.case.clauses {
                after.add(&read(clause)?);
            }
            return Ok((after, self.kb.load_str("case.pl", &self.case.file()).map(|_| None)));
        }
        let edits = &self.case.steps[step - 1];
        for edit in edits {
            match edit {
                Edit::Add(clause) => after.add(&read(clause)?),
                Edit::Rem(clause) => after.rem(&read(clause)?),
            }
        }
        let outcome = self.kb.transaction(|tx| {
            edits.iter().try_for_each(|edit| match edit {
                Edit::Add(clause) => tx.add(clause),
                Edit::Rem(clause) => tx.rem(clause),
            })
        });
        Ok((after, outcome.map(Some)))
    }

    fn facts(&self) -> Result<BTreeSet<Term>, String> {
        let facts: Vec<Term> = self.kb.facts().collect();
        if !facts.is_sorted_by(|one, next| one < next) {
            return Err(format!("facts repeat or are out of order: {}", listing(&facts)));
        }
        let counted: usize = self.kb.counts().iter().map(|(_, count)| count).sum();
        if self.kb.len() != facts.len() || counted != facts.len() {
            return Err(format!(
                "miscounted: {} facts, len {}, counts {counted}",
                facts.len(),
                self.kb.len()
            ));
        }
        Ok(facts.into_iter().collect())
    }

    /// Asks about each predicate as a whole, which covers every fact, and about one fact alone.
    fn check_proofs(&self, step: usize) -> Result<(), String> {
        let facts = self.model.ground();
        let functors: BTreeSet<(&str, usize)> = facts.iter().filter_map(Term::functor).collect();
        let general = |(name, arity): (&str, usize)| Term::compound(name, (0..arity as u32).map(Term::Var));
        let derived: Vec<&Term> = facts.difference(&self.program.facts).collect();
        let one = derived.get(step * 7 % derived.len().max(1)).copied().cloned();
        let mut checker = Checker::new(&self.program, &self.model);
        for goal in functors.into_iter().map(general).chain(one) {
            let failed = |error: hence::Error| format!("a question failed: {goal}: {error}");
            checker.check(&goal, &self.kb.why(&goal).map_err(failed)?.to_json())?;
            checker.check_all(&goal, &self.kb.why_all(&goal).map_err(failed)?.to_json())?;
        }
        Ok(())
    }
}

fn check_change(change: &Change, before: &BTreeSet<Term>, after: &BTreeSet<Term>) -> Result<(), String> {
    let (added, removed) = (change.added(), change.removed());
    if added.iter().eq(after.difference(before))
        && removed.iter().eq(before.difference(after))
        && change.is_empty() == (before == after)
    {
        return Ok(());
    }
    Err(format!(
        "wrong change: expected + {} - {}, got + {} - {}",
        listing(after.difference(before)),
        listing(before.difference(after)),
        listing(added),
        listing(removed)
    ))
}
