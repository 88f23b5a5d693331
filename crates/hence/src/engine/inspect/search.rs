//! Searches for matches of a conjunction, and for near matches in which some conditions are unmet.
//!
//! Every state is true of the facts: what is missing has no match, with the values that it is shown
//! with. A goal runs only once all to its left is met, which is where the rule itself would run it.

use std::cmp::Reverse;

use hence_compile::{Need, NeedKind};
use hence_eval::Bindings;
use hence_store::Fact;
use hence_syntax::Term;

use super::probe::{Choices, Prober};
use crate::Result;

/// Conditions are taken as written while each has about this few matches; else the fewest go first.
const FEW: f64 = 8.0;

/// How one condition stands.
#[derive(Clone)]
pub(super) enum State {
    /// It has not been looked at, or what it needs has no value.
    Open,
    Met(Vec<Fact>),
    /// A negation that is met.
    Absent(Term),
    Missing(Term),
    /// It has matches, but one with other values is wanted.
    Passed,
    /// A test, a goal or an aggregate, and what it gives instead.
    Failed(Term, Option<Term>),
    /// A negation, and the facts and absences that defeat it.
    Blocked(Term, Vec<Fact>, Vec<Term>),
    /// It could not be decided, for this reason.
    Untried(Option<String>),
}

impl State {
    pub fn is_met(&self) -> bool {
        matches!(self, State::Met(_) | State::Absent(_))
    }
}

/// How far from a match, the nearest being least: the unmet conditions, and how late the first came.
pub(super) type Distance = (usize, Reverse<usize>);

const MATCH: Distance = (0, Reverse(usize::MAX));

/// One condition being tried.
struct Frame {
    at: usize,
    choices: Choices,
    bindings: Bindings,
    before: Distance,
    has_matched: bool,
    has_failed: bool,
}

pub(super) struct Search<'a> {
    needs: &'a [Need],
    pub bindings: Bindings,
    pub states: Vec<State>,
    pub distance: Distance,
    /// Only what is nearer than this is found.
    pub bound: Distance,
    /// Which conditions may be unmet.
    pub may_fail: Vec<bool>,
    /// It runs as a procedure's clause: strictly from left to right, and a cut commits.
    pub is_sequential: bool,
    pub has_cut: bool,
    /// Which conditions may run a goal.
    runs: Vec<bool>,
    /// For each condition: its inputs, and the conditions that bind them.
    binders: Vec<Vec<(u32, usize)>>,
    frames: Vec<Frame>,
    has_begun: bool,
}

impl<'a> Search<'a> {
    /// A search for near matches too.
    pub fn lenient(needs: &'a [Need], bindings: Bindings, prober: &Prober) -> Search<'a> {
        let runs = |need: &Need| {
            need.nested().iter().any(|(inner, _)| match inner.kind {
                NeedKind::Goal { .. } | NeedKind::Variable => true,
                NeedKind::Fact => prober.is_on_demand(&inner.term),
                _ => false,
            })
        };
        let binder = |input| Some((input, needs.iter().position(|need| need.outputs.contains(input))?));
        Search {
            needs,
            bindings,
            states: vec![State::Open; needs.len()],
            distance: MATCH,
            bound: (usize::MAX, Reverse(0)),
            may_fail: vec![true; needs.len()],
            is_sequential: false,
            has_cut: false,
            runs: needs.iter().map(runs).collect(),
            binders: needs.iter().map(|need| need.inputs.iter().filter_map(binder).collect()).collect(),
            frames: Vec::new(),
            has_begun: false,
        }
    }

    pub fn strict(needs: &'a [Need], bindings: Bindings, prober: &Prober) -> Search<'a> {
        Search { may_fail: vec![false; needs.len()], ..Search::lenient(needs, bindings, prober) }
    }

    /// The facts that the met conditions use.
    pub fn facts(&self) -> Vec<Fact> {
        let used = self
            .states
            .iter()
            .filter_map(|state| if let State::Met(facts) = state { Some(facts) } else { None });
        used.flatten().copied().collect()
    }

    /// Goes on to the next match or near match. False if there is none, or the work passes `until`.
    pub fn advance(&mut self, prober: &mut Prober, until: u64) -> Result<bool> {
        let mut is_new = !std::mem::replace(&mut self.has_begun, true);
        while is_new || self.backtrack(prober)? {
            if prober.work > until {
                prober.is_partial = true;
                break;
            }
            is_new = false;
            let Some(at) = self.next_condition(prober) else { return Ok(true) };
            let choices = prober.choices(&self.needs[at], &self.bindings)?;
            if self.is_sequential && matches!(self.needs[at].kind, NeedKind::Cut) {
                self.has_cut = true;
                self.frames.clear();
            }
            let (bindings, before) = (self.bindings.clone(), self.distance);
            self.frames.push(Frame { at, choices, bindings, before, has_matched: false, has_failed: false });
        }
        Ok(false)
    }

    /// Takes the next way with the latest condition that has one.
    fn backtrack(&mut self, prober: &mut Prober) -> Result<bool> {
        loop {
            let depth = self.frames.len();
            let Some(frame) = self.frames.last_mut() else { return Ok(false) };
            self.bindings.clone_from(&frame.bindings);
            if !frame.has_failed && frame.before < self.bound {
                if let Some(facts) = frame.choices.take(&mut self.bindings, prober)? {
                    (frame.has_matched, self.distance) = (true, frame.before);
                    self.states[frame.at] = match &frame.choices.otherwise {
                        absent @ State::Absent(_) => absent.clone(),
                        _ => State::Met(facts),
                    };
                    return Ok(true);
                }
                frame.has_failed = true;
                let state = if frame.has_matched { State::Passed } else { frame.choices.otherwise.clone() };
                let is_untried = matches!(state, State::Untried(_));
                prober.is_partial |= is_untried && !self.may_fail[frame.at];
                // What cannot be tried for want of something else is not a further fault.
                let unmet = frame.before.0 + usize::from(!is_untried || frame.before.0 == 0);
                self.distance = (unmet, Reverse(frame.before.1.0.min(depth)));
                let may_pass = matches!(self.needs[frame.at].kind, NeedKind::Fact)
                    && !(self.is_sequential || self.runs[frame.at] || frame.choices.pattern.is_ground());
                if self.may_fail[frame.at] && self.distance < self.bound && (may_pass || !frame.has_matched) {
                    self.states[frame.at] = state;
                    return Ok(true);
                }
            }
            self.states[frame.at] = State::Open;
            self.frames.pop();
        }
    }

    fn is_ready(&self, at: usize) -> bool {
        let is_fact = |at: usize| matches!(self.needs[at].kind, NeedKind::Fact);
        let has_value = |&(input, binder): &(u32, usize)| {
            self.states[binder].is_met()
                || (is_fact(at) && is_fact(binder))
                || self.bindings.is_ground(&Term::Var(input))
        };
        if !matches!(self.states[at], State::Open) {
            false
        } else if self.is_sequential || self.runs[at] {
            self.states[..at].iter().all(State::is_met)
        } else {
            // A test waits for the facts to its left, which may be its guards.
            let is_awaited = |left: usize| {
                is_fact(left) && matches!(self.states[left], State::Open) && self.is_ready(left)
            };
            self.binders[at].iter().all(has_value) && (is_fact(at) || !(0..at).any(is_awaited))
        }
    }

    fn next_condition(&self, prober: &mut Prober) -> Option<usize> {
        let mut size = |at: usize| match self.needs[at].kind {
            NeedKind::Fact if !self.is_sequential => {
                prober.estimate(&self.bindings.resolve(&self.needs[at].term))
            }
            _ => 0.0,
        };
        let mut ready = (0..self.needs.len()).filter(|&at| self.is_ready(at));
        let first = ready.next().map(|at| (size(at), at))?;
        if first.0 <= FEW {
            return Some(first.1);
        }
        Some(
            ready
                .map(|at| (size(at), at))
                .fold(first, |least, next| if next.0 < least.0 { next } else { least })
                .1,
        )
    }

    /// The states, with each condition that was passed over as a missing one. None if one has a match after all.
    pub fn confirmed(&self, prober: &mut Prober) -> Result<Option<Vec<State>>> {
        let mut states = self.states.clone();
        for (need, state) in self.needs.iter().zip(&mut states) {
            if let State::Passed = state {
                let wanted = self.bindings.resolve(&need.term);
                if !prober.is_absent(&wanted)? {
                    return Ok(None);
                }
                *state = State::Missing(wanted);
            }
        }
        Ok(Some(states))
    }
}
