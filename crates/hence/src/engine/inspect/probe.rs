//! Finds the ways to meet one condition, on the facts as they are and without side effects.

use hence_compile::{Kind, Need, NeedKind, Predicate, Reduction, Table, with_certainty, without_certainty};
use hence_eval::Bindings;
use hence_store::{Fact, Map, Place, RelationId};
use hence_syntax::Term;
use hence_tms::{Accumulator, Halt};

use super::search::{Search, State};
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::goals::Access;
use crate::{Code, Result};

/// Negations and aggregates are left undecided once a question has taken this many steps.
const MOST_WORK: u64 = 2_000_000;
/// Conditions that are the values of variables may hold such variables again.
const MOST_NESTING: usize = 120;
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
    nesting: usize,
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
    fn none(pattern: &Term, otherwise: State) -> Choices {
        Choices { pattern: pattern.clone(), rows: Vec::new(), answers: Vec::new(), otherwise }
    }

    fn of(pattern: &Term, answers: Vec<Term>, otherwise: State) -> Choices {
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
fn as_reached(need: &Need, bindings: &Bindings) -> Bindings {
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

    fn variable(&mut self, value: Term) -> Result<Choices> {
        if let Term::Var(_) = value {
            let facts = self.engine.unifying(&value)?;
            self.is_partial |= facts.len() > SOLUTIONS_IN_A_PROCEDURE;
            let some = facts.into_iter().take(SOLUTIONS_IN_A_PROCEDURE);
            let answers = some.map(|fact| (self.engine.term_of(fact), vec![fact])).collect();
            return Ok(Choices { answers, ..Choices::none(&value, State::Failed(value.clone(), None)) });
        }
        let alternatives = self.engine.outline(|outliner| outliner.alternatives(&value, false));
        if let [only] = &alternatives[..]
            && let [Need { kind: NeedKind::Fact, term, .. }] = &only[..]
        {
            return self.facts(term);
        }
        let mut choices = Choices::none(&value, State::Failed(value.clone(), None));
        for needs in &alternatives {
            let is_whole = self.each_match(needs, Bindings::for_term(&value), |search| {
                choices.answers.push((search.bindings.resolve(&value), search.facts()));
                true
            })?;
            if !is_whole {
                choices.otherwise = State::Untried(None);
            }
        }
        choices.answers.reverse();
        Ok(choices)
    }

    /// Visits matches for as long as `visit` says so. False if some may have been missed.
    fn each_match(
        &mut self,
        needs: &[Need],
        bindings: Bindings,
        mut visit: impl FnMut(&Search) -> bool,
    ) -> Result<bool> {
        if self.nesting == MOST_NESTING {
            return Ok(false);
        }
        let (mut search, was_partial) = (Search::strict(needs, bindings, self), self.is_partial);
        (self.nesting, self.is_partial) = (self.nesting + 1, false);
        while search.advance(self, MOST_WORK)? && visit(&search) {}
        let is_whole = !self.is_partial;
        (self.nesting, self.is_partial) = (self.nesting - 1, was_partial);
        Ok(is_whole)
    }

    fn absence(&mut self, need: &Need, inner: &[Need], bindings: Bindings) -> Result<Choices> {
        let (shown, mut blocked) = (bindings.resolve(&need.term), None);
        let is_whole = self.each_match(inner, bindings, |search| {
            let absences =
                inner.iter().filter(|need| matches!(need.kind, NeedKind::Absent(_)) && reads(need));
            let absent =
                absences.map(|need| as_reached(need, &search.bindings).resolve(&need.term.args()[0]));
            blocked = Some((search.facts(), absent.collect()));
            false
        })?;
        let anything = Term::atom("true");
        Ok(match blocked {
            Some((facts, absent)) if reads(need) => {
                Choices::none(&anything, State::Blocked(shown, facts, absent))
            }
            Some(_) => Choices::none(&anything, State::Failed(shown, None)),
            None if is_whole => Choices::of(&anything, vec![anything.clone()], State::Absent(shown)),
            None => Choices::none(&anything, State::Untried(Some("it could not be decided".into()))),
        })
    }

    fn aggregate(
        &mut self,
        need: &Need,
        reduction: Reduction,
        branches: &[Vec<Need>],
        bindings: Bindings,
        shown: Term,
    ) -> Result<Choices> {
        let (operation, bits) = (&need.term.args()[0], self.engine.limits.max_integer_bits);
        let (mut accumulator, mut is_known) = (Accumulator::default(), true);
        for branch in branches {
            let mut has_values = true;
            is_known &= self.each_match(branch, bindings.clone(), |search| {
                let value = member_value(reduction, operation, &search.bindings, bits);
                has_values = value.map(|value| accumulator.update(reduction, value, 1)).is_some();
                has_values
            })? && has_values;
        }
        let wanted = shown.args()[2].clone();
        Ok(match accumulator.result(reduction).ok().filter(|_| is_known) {
            Some(result) => {
                Choices::of(&wanted, Vec::from_iter(result.clone()), State::Failed(shown, result))
            }
            None => Choices::none(&wanted, State::Untried(Some("it could not be worked out".into()))),
        })
    }
}

/// Whether a condition looks at facts in a way that the rules follow.
pub(super) fn reads(need: &Need) -> bool {
    need.nested().iter().any(|(inner, _)| matches!(inner.kind, NeedKind::Fact | NeedKind::Variable))
}

/// What one match contributes to an aggregate.
fn member_value(reduction: Reduction, operation: &Term, bindings: &Bindings, bits: u64) -> Option<Term> {
    let Some((name, [key, witness @ ..])) = operation.parts() else { return Some(Term::Int(1)) };
    let value = match (reduction, key) {
        (Reduction::Set | Reduction::Bag, _) | (Reduction::Min | Reduction::Max, Term::Var(_)) => {
            bindings.resolve(key)
        }
        _ => hence_prolog::arith::evaluate(&bindings.resolve(key), bits).ok()?.into_term(),
    };
    Some(match witness {
        [witness] => Term::compound(name, [value, bindings.resolve(witness)]),
        _ => value,
    })
}
