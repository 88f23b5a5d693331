//! The nearest miss of one rule, and what to say of it.

use std::sync::Arc;

use hence_compile::{Need, NeedKind, Predicate, Table, without_certainty};
use hence_eval::Bindings;
use hence_store::Flags;
use hence_syntax::Term;

use super::probe::{Prober, SOLUTIONS_IN_A_PROCEDURE, reads};
use super::routes::{Way, unifies};
use super::search::{Distance, Search, State};
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::{Condition, ConditionStatus, Miss, MissOutcome, Result};

/// The steps spent on looking for a nearer miss than the first, for one rule and in all.
const WORK_FOR_A_RULE: u64 = 40_000;
const WORK_IN_ALL: u64 = 250_000;

/// The nearest miss of one conjunction.
pub(super) struct Nearest {
    pub distance: Distance,
    states: Vec<State>,
    bindings: Bindings,
    pub has_cut: bool,
    is_partial: bool,
}

impl Nearest {
    fn stops(&self) -> bool {
        self.states
            .iter()
            .any(|state| matches!(state, State::Missing(_) | State::Failed(..) | State::Blocked(..)))
    }
}

impl Prober<'_> {
    pub fn nearest(
        &mut self,
        needs: &[Need],
        bindings: Bindings,
        is_sequential: bool,
    ) -> Result<Option<Nearest>> {
        self.most_solutions = if is_sequential { SOLUTIONS_IN_A_PROCEDURE } else { usize::MAX };
        self.is_partial = false;
        let (mut search, mut best, mut until) = (Search::lenient(needs, bindings, self), None, u64::MAX);
        search.is_sequential = is_sequential;
        while search.advance(self, until)? {
            if let Some(states) = search.confirmed(self)? {
                search.bound = search.distance;
                best = Some((search.distance, states, search.bindings.clone()));
                // A little is always allowed, so that small rules are not starved by large ones.
                until = until.min((self.work + WORK_FOR_A_RULE).min(WORK_IN_ALL).max(self.work + 100));
            }
        }
        let (has_cut, is_partial) = (search.has_cut, self.is_partial);
        Ok(best.map(|(distance, states, bindings)| Nearest {
            distance,
            states,
            bindings,
            has_cut,
            is_partial,
        }))
    }

    /// The miss of a way; without `nearest`, of one that a cut keeps from being tried.
    pub fn miss(&mut self, way: &Way, goal: &Term, nearest: Option<&Nearest>) -> Result<Miss> {
        let (route, rule) = (&way.route, Some(Arc::new(self.engine.text_of(way, &way.route.rule))));
        let names = way.rule.clause.names.clone();
        let Some(nearest) = nearest else {
            return Ok(Miss {
                rule,
                names,
                conditions: Vec::new(),
                outcome: MissOutcome::CutOff,
                is_partial: false,
            });
        };
        let is_untracked =
            route.needs.iter().any(|need| !reads(need) && self.engine.program.effects(&need.term).reads);
        let outcome = match way.conclusion() {
            _ if nearest.stops() => MissOutcome::Stops,
            _ if !nearest.states.iter().all(State::is_met) => MissOutcome::Undecided,
            Some(fact) if self.engine.is_overruled(&nearest.bindings.resolve(fact)) => MissOutcome::Overruled,
            _ if route.fires_after.is_some() && self.engine.is_waiting(way, goal)? => MissOutcome::Waiting,
            Some(fact) if self.certainty(&nearest.bindings.resolve(fact))?.is_some() => {
                MissOutcome::Certainty
            }
            _ if route.fires_after.is_some() => MissOutcome::Fired,
            _ if !way.is_procedure && is_untracked => MissOutcome::Stale,
            _ => MissOutcome::Undecided,
        };
        let negation = if route.rule.name() == Some(":-") { "\\+" } else { "~" };
        let conditions = self.conditions(&route.needs, nearest, negation)?;
        Ok(Miss { rule, names, conditions, outcome, is_partial: nearest.is_partial })
    }

    pub fn miss_of_goal(&mut self, goal: &Parsed, needs: &[Need], nearest: &Nearest) -> Result<Miss> {
        let outcome = if nearest.stops() { MissOutcome::Stops } else { MissOutcome::Undecided };
        let conditions = self.conditions(needs, nearest, "\\+")?;
        Ok(Miss {
            rule: None,
            names: goal.names.clone(),
            conditions,
            outcome,
            is_partial: nearest.is_partial,
        })
    }

    /// A met condition with its values, but for one among many that a missing condition does without.
    fn as_met(&mut self, need: &Need, needs: &[Need], nearest: &Nearest) -> Term {
        let is_arbitrary = |variable: u32| {
            let lacks = |state: &State| matches!(state, State::Missing(term) if term.variables().any(|free| free == variable));
            let tests = |need: &Need| !matches!(need.kind, NeedKind::Fact) && need.inputs.contains(variable);
            nearest.states.iter().any(lacks) && !needs.iter().any(tests)
        };
        let value = |variable| nearest.bindings.resolve(&Term::Var(variable));
        let general =
            need.term.substitute(
                |variable| if is_arbitrary(variable) { Term::Var(variable) } else { value(variable) },
            );
        if self.estimate(&general) > 1.5 { general } else { need.term.substitute(value) }
    }

    /// `negation` is how the rule spells it.
    fn conditions(&mut self, needs: &[Need], nearest: &Nearest, negation: &str) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for (need, state) in needs.iter().zip(&nearest.states) {
            let (term, status) = match state {
                State::Met(_) => (self.as_met(need, needs, nearest), ConditionStatus::Holds),
                State::Open | State::Passed | State::Untried(_) => {
                    (nearest.bindings.resolve(&need.term), ConditionStatus::Untried)
                }
                State::Absent(term) => (term.clone(), ConditionStatus::Holds),
                State::Missing(term) => (term.clone(), ConditionStatus::Missing),
                State::Failed(term, _) => (term.clone(), ConditionStatus::Failed),
                State::Blocked(term, ..) => (term.clone(), ConditionStatus::Blocked),
            };
            let spelled = match term.parts() {
                Some(("\\+", [negated])) if negated.functor() == Some(("=", 2)) => {
                    Term::compound("\\=", negated.args().iter().cloned())
                }
                Some(("\\+", [negated])) if reads(need) => Term::compound(negation, [negated.clone()]),
                _ => term,
            };
            let mut condition = Condition::new(spelled, status);
            match state {
                State::Untried(why) => condition.detail.clone_from(why),
                State::Failed(_, Some(other)) => {
                    condition.detail = Some(format!("it gives {}", self.engine.writer().brief(other, &[])))
                }
                State::Blocked(_, facts, absent) => {
                    let mut goals = Vec::new();
                    facts.iter().for_each(|fact| goals.extend((!goals.contains(fact)).then_some(*fact)));
                    condition.by = goals.iter().map(|&fact| self.engine.term_of(fact)).collect();
                    condition.absent.clone_from(absent);
                    condition.proof =
                        Some(self.engine.prove(goals, false)?).filter(|proof| !proof.is_empty());
                }
                _ => {}
            }
            conditions.push(condition);
        }
        Ok(conditions)
    }
}

impl Engine {
    /// Whether a match that would conclude the goal this way is on the agenda.
    fn is_waiting(&mut self, way: &Way, goal: &Term) -> Result<bool> {
        let (Some(conclusion), true) = (way.conclusion(), self.committed.is_halted) else { return Ok(false) };
        Ok(self.waiting()?.iter().filter(|waiting| waiting.acting.owner.rule == way.id).any(|waiting| {
            let value = |variable| {
                // The columns after the rule's own variables are no terms.
                let is_its = |&known: &u32| {
                    known == variable && way.rule.clause.term.variables().any(|own| own == known)
                };
                let column = waiting.acting.production.columns.iter().position(is_its);
                column
                    .map_or(Term::Var(variable), |column| self.tms.store.terms.term(waiting.columns[column]))
            };
            unifies(&conclusion.substitute(value), without_certainty(goal))
        }))
    }

    fn is_overruled(&self, fact: &Term) -> bool {
        let relation =
            Predicate::of(fact).and_then(|predicate| self.relations.find(&predicate, Table::Facts));
        let values: Option<Vec<_>> = fact.args().iter().map(|arg| self.tms.store.terms.find(arg)).collect();
        relation.zip(values).is_some_and(|(relation, values)| {
            let rows = &self.tms.store[relation];
            rows.find(&values).is_some_and(|row| rows.flags(row).has(Flags::BLOCKED))
        })
    }
}
