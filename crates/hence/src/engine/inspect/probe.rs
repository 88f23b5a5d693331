//! Finds the ways to meet one condition, on the facts as they are and without side effects.

use hence_compile::{Kind, Need, NeedKind, Predicate, Table, with_certainty, without_certainty};
use hence_eval::Bindings;
use hence_store::{Fact, Map, Place, RelationId};
use hence_syntax::Term;
use hence_tms::Halt;

use super::search::State;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::goals::Access;
use crate::{Code, Result};

/// A procedure may stop an endless series of solutions with a cut, so only this many are taken.
pub(super) const SOLUTIONS_IN_A_PROCEDURE: usize = 1000;

pub(super) struct Prober<'e> {
    pub engine: &'e mut Engine,
    /// The steps taken so far.
    pub work: u64,
    /// The rules have settled, so `<=` rules may be asked and goals may read facts.
    pub is_settled: bool,
    /// How many solutions of one goal to take.
    pub most_solutions: usize,
    /// Some possibilities were left out since this was last cleared.
    pub is_partial: bool,
    /// How often each relation has been scanned for want of an index on these places.
    pub scans: Map<(RelationId, Vec<Place>), u32>,
    pub nesting: usize,
}

/// The ways that may meet a condition: each does if it unifies with the pattern.
pub(super) struct Choices {
    pub pattern: Term,
    /// Last first, like the answers.
    pub rows: Vec<Fact>,
    pub answers: Vec<(Term, Vec<Fact>)>,
    /// What to say if none does.
    pub otherwise: State,
}

impl Choices {
    pub fn none(pattern: &Term, otherwise: State) -> Choices {
        Choices { pattern: pattern.clone(), rows: Vec::new(), answers: Vec::new(), otherwise }
    }

    pub fn of(pattern: &Term, answers: Vec<Term>, otherwise: State) -> Choices {
        let answers = answers.into_iter().rev().map(|answer| (answer, Vec::new())).collect();
        Choices { answers, ..Choices::none(pattern, otherwise) }
    }

    /// Applies the next one that unifies, and gives the facts that it uses.
    pub fn take(&mut self, bindings: &mut Bindings, prober: &mut Prober) -> Result<Option<Vec<Fact>>> {
        let mark = bindings.mark();
        loop {
            prober.count(1)?;
            if let Some(fact) = self.rows.pop() {
                if bindings.unify_apart(self.pattern.args(), prober.engine.tms.store.row_terms(fact)) {
                    return Ok(Some(vec![fact]));
                }
            } else {
                let Some((answer, facts)) = self.answers.pop() else { return Ok(None) };
                if bindings.unify_apart(std::slice::from_ref(&self.pattern), [answer]) {
                    return Ok(Some(facts));
                }
            }
            bindings.undo(mark);
        }
    }
}

/// The bindings that a condition would have if the rule ran from left to right, knowing no conclusion.
pub(super) fn as_reached(need: &Need, bindings: &Bindings) -> Bindings {
    let inputs: Vec<Term> = need.inputs.iter().map(Term::Var).collect();
    let mut local = Bindings::new(bindings.len());
    local.unify_apart(&inputs, inputs.iter().map(|input| bindings.resolve(input)));
    local
}

impl<'e> Prober<'e> {
    pub fn new(engine: &'e mut Engine, is_settled: bool) -> Prober<'e> {
        let (scans, most_solutions) = (Map::default(), usize::MAX);
        Prober { engine, work: 0, is_settled, most_solutions, is_partial: false, scans, nesting: 0 }
    }

    pub fn count(&mut self, steps: usize) -> Result<()> {
        self.work += steps as u64;
        self.engine.tms.meter.visit(steps).map_err(|limit| self.engine.halted(Halt::Limit(limit, None)))
    }

    pub fn is_on_demand(&self, fact: &Term) -> bool {
        let kind =
            Predicate::of(without_certainty(fact)).map(|predicate| self.engine.program.kind(&predicate));
        matches!(kind, Some(Kind::Facts { on_demand: true, .. }))
    }

    pub fn choices(&mut self, need: &Need, bindings: &Bindings) -> Result<Choices> {
        let shown = bindings.resolve(&need.term);
        match &need.kind {
            NeedKind::Fact => self.facts(&shown),
            NeedKind::Cut => Ok(Choices::of(&shown, vec![shown.clone()], State::Untried(None))),
            NeedKind::Variable => self.variable(shown),
            NeedKind::Test => self.goal(need, &need.term, false, bindings),
            NeedKind::Goal { goal, all } => self.goal(need, goal, *all, bindings),
            NeedKind::Absent(inner) => self.absence(need, inner, as_reached(need, bindings)),
            NeedKind::Aggregate(reduction, branches) => {
                self.aggregate(need, *reduction, branches, as_reached(need, bindings), shown)
            }
        }
    }

    /// The facts, plain and conditioned, that may match a pattern.
    pub fn facts(&mut self, pattern: &Term) -> Result<Choices> {
        let mut choices = Choices::none(pattern, State::Missing(pattern.clone()));
        if self.is_settled && self.is_on_demand(pattern) {
            self.engine.answering(&pattern.canonical())?;
        }
        let is_uncertain =
            Predicate::of(pattern).is_some_and(|predicate| self.engine.is_uncertain(&predicate));
        if is_uncertain || with_certainty(pattern).is_some() {
            let believed = self.believed(pattern)?.into_iter().rev();
            choices.answers.extend(believed.map(|(fact, term)| (term, vec![fact])));
        } else {
            choices.rows = self.candidates(pattern, Table::Facts)?;
            choices.rows.reverse();
        }
        for fact in self.candidates(pattern, Table::Conditioned)?.into_iter().rev() {
            let stated = self.engine.term_of(fact);
            let mut bindings = Bindings::for_term(&stated);
            if bindings.unify_apart(&stated.args()[..1], [pattern.clone()]) {
                let asked = bindings.resolve(&stated);
                let condition = &asked.args()[1..];
                match self.run(&condition[0], 1)? {
                    Ok(solutions) if solutions.is_empty() => {}
                    Ok(solutions) => {
                        bindings.unify_apart(condition, solutions);
                        choices.answers.push((bindings.resolve(&stated.args()[0]), vec![fact]));
                    }
                    Err(why) => choices.otherwise = State::Untried(Some(why)),
                }
            }
        }
        Ok(choices)
    }

    /// The matches of `Fact cf Certainty`, or of a fact that may have a certainty, each with what explains it.
    pub fn believed(&mut self, pattern: &Term) -> Result<Vec<(Fact, Term)>> {
        let (fact, certainty) = (without_certainty(pattern), with_certainty(pattern).map(|sides| sides.1));
        let found = match Predicate::of(fact).filter(|predicate| self.engine.is_uncertain(predicate)) {
            Some(predicate) => {
                let args: Vec<Term> = fact.args().iter().chain(certainty).cloned().collect();
                self.engine.believed(
                    &predicate,
                    if certainty.is_some() { Table::Believed } else { Table::Likely },
                    &args,
                )?
            }
            None if self.is_settled => self.engine.answering(&pattern.canonical())?,
            None => Vec::new(),
        };
        self.count(found.len()).map(|()| found)
    }

    /// The first match of a pattern if it has one, or why that cannot be told.
    pub fn answer(&mut self, pattern: &Term) -> Result<Result<Vec<Term>, String>> {
        let (mut bindings, mut choices) = (Bindings::for_term(pattern), self.facts(pattern)?);
        Ok(match (choices.take(&mut bindings, self)?, choices.otherwise) {
            (None, State::Untried(why)) => Err(why.unwrap_or_default()),
            (found, _) => Ok(found.map(|_| bindings.resolve(pattern)).into_iter().collect()),
        })
    }

    pub fn is_absent(&mut self, pattern: &Term) -> Result<bool> {
        Ok(self.answer(pattern)?.is_ok_and(|answers| answers.is_empty()))
    }

    /// Up to `most` solutions of a goal, or why they cannot be had.
    pub fn run(&mut self, goal: &Term, most: usize) -> Result<Result<Vec<Term>, String>> {
        self.count(8)?;
        let solved = if !self.is_settled {
            self.engine.solutions(goal, Access::Procedures, most)
        } else if self.engine.program.effects(goal).acts {
            let limited = Term::compound(if most == 1 { "once" } else { "call" }, [goal.clone()]);
            let Some(answers) = self.engine.query_shared(&Parsed::of(&limited)) else {
                return Ok(Err("it may have a side effect".into()));
            };
            answers.map(|answers| answers.iter().map(|answer| answer.term().args()[0].clone()).collect())
        } else {
            self.engine.solutions(goal, Access::Everything, most)
        };
        match solved {
            Err(error) if matches!(error.code(), Code::Goal | Code::Arithmetic) => Ok(Err(error.to_string())),
            solved => solved.map(Ok),
        }
    }

    fn goal(&mut self, need: &Need, goal: &Term, all: bool, bindings: &Bindings) -> Result<Choices> {
        let (wanted, most) = (bindings.resolve(goal), if all { self.most_solutions } else { 1 });
        let solutions = match self.run(&as_reached(need, bindings).resolve(goal), most)? {
            Ok(solutions) => solutions,
            Err(why) => return Ok(Choices::none(&wanted, State::Untried(Some(why)))),
        };
        let is_cut_short = all && solutions.len() == most;
        self.is_partial |= is_cut_short;
        let program = &self.engine.program;
        let is_users = Predicate::of(&wanted).is_some_and(|predicate| program.external(&predicate).is_none());
        let otherwise = match solutions.first() {
            _ if is_cut_short => State::Untried(Some("it has too many solutions".into())),
            Some(other) if !all && matches!(need.kind, NeedKind::Goal { .. }) => {
                State::Failed(bindings.resolve(&need.term), Some(other.clone()))
            }
            _ if is_users => State::Missing(wanted.clone()),
            _ => State::Failed(bindings.resolve(&need.term), None),
        };
        Ok(Choices::of(&wanted, solutions, otherwise))
    }
}

/// Whether a condition looks at facts in a way that the rules follow.
pub(super) fn reads(need: &Need) -> bool {
    need.nested().iter().any(|(inner, _)| matches!(inner.kind, NeedKind::Fact | NeedKind::Variable))
}
