//! The matches of a condition, from left to right.

use std::cell::Cell;

use hence_syntax::Term;

use super::bindings::is_vague;
use super::builtin::{call, fold};
use super::{Bindings, Condition, Facts};

/// Which question is asked of a condition. A negation asks the other one of what it negates, so a fact
/// under two negations is read as a positive premise.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Does it hold, whichever of the open facts do?
    Sure,
    /// Might it hold?
    Maybe,
}

/// A fact that a match depends on.
#[derive(Clone)]
pub struct Use {
    /// The fact.
    pub fact: Term,
    /// How many negations it stands under.
    pub negations: usize,
    /// Whether it stands in an aggregate.
    pub aggregated: bool,
}

/// One way in which conditions hold.
#[derive(Clone, Default)]
pub struct Match {
    /// The values of the variables.
    pub bindings: Bindings,
    /// Empty unless the world is [tracing](World::tracing).
    pub uses: Vec<Use>,
}

/// The facts that hold, and those that may.
pub struct World<'a> {
    sure: &'a Facts,
    maybe: &'a Facts,
    tracing: bool,
    raised: Cell<bool>,
}

impl<'a> World<'a> {
    /// A world in which the facts of `maybe` that are not in `sure` are open.
    pub fn new(sure: &'a Facts, maybe: &'a Facts) -> Self {
        World { sure, maybe, tracing: false, raised: Cell::new(false) }
    }

    /// Makes each match list what it depends on.
    pub fn tracing(self) -> Self {
        World { tracing: true, ..self }
    }

    /// Whether a goal tried so far divided by zero, or may have. Such a goal counts as failed.
    pub fn raised(&self) -> bool {
        self.raised.get()
    }

    /// Every way to extend `from` so that the condition holds.
    pub fn solve(&self, condition: &Condition, mode: Mode, from: &Match) -> Vec<Match> {
        let extend = |bindings| Match { bindings, uses: from.uses.clone() };
        match condition {
            Condition::Fact(pattern) => {
                let goal = from.bindings.resolve(pattern);
                let facts = match mode {
                    Mode::Sure if is_vague(&goal) => return Vec::new(),
                    Mode::Sure => self.sure,
                    Mode::Maybe => self.maybe,
                };
                let matched = facts.candidates(&goal).filter_map(|fact| {
                    let mut found = extend(from.bindings.unified(&goal, fact)?);
                    if self.tracing {
                        found.uses.push(Use { fact: fact.clone(), negations: 0, aggregated: false });
                    }
                    Some(found)
                });
                matched.collect()
            }
            Condition::Builtin(goal) => {
                self.call(goal, mode, &from.bindings).into_iter().map(extend).collect()
            }
            Condition::And(parts) => parts.iter().fold(vec![from.clone()], |matches, part| {
                matches.iter().flat_map(|found| self.solve(part, mode, found)).collect()
            }),
            Condition::Or(parts) => parts.iter().flat_map(|part| self.solve(part, mode, from)).collect(),
            Condition::Once(inner) => self.solve(inner, mode, from).into_iter().take(1).collect(),
            Condition::Not(inner) => {
                let opposite = if mode == Mode::Sure { Mode::Maybe } else { Mode::Sure };
                if !self.solve(inner, opposite, from).is_empty() {
                    return Vec::new();
                }
                let uses = self.uses(inner, from, |used| Use { negations: used.negations + 1, ..used });
                vec![Match { bindings: from.bindings.clone(), uses }]
            }
            Condition::Aggregate(operation, members, result) => {
                let start = Match { bindings: from.bindings.clone(), uses: Vec::new() };
                let sure = self.solve(members, Mode::Sure, &start);
                let maybe = self.solve(members, Mode::Maybe, &start);
                let complete =
                    sure.len() == maybe.len() && maybe.iter().all(|found| found.bindings.are_known());
                let solutions = if complete {
                    let instances: Vec<Term> =
                        sure.iter().map(|found| found.bindings.resolve(operation)).collect();
                    let Some(value) = fold(operation.name().unwrap_or_default(), &instances) else {
                        return Vec::new();
                    };
                    self.call(&Term::compound("=", [result.clone(), value]), mode, &from.bindings)
                } else {
                    Vec::from_iter((mode == Mode::Maybe).then(|| from.bindings.blurred(result)))
                };
                let uses = self.uses(members, from, |used| Use { aggregated: true, ..used });
                solutions.into_iter().map(|bindings| Match { bindings, uses: uses.clone() }).collect()
            }
        }
    }

    /// A built-in that is given the unknown value may succeed, with unknown results.
    fn call(&self, goal: &Term, mode: Mode, bindings: &Bindings) -> Vec<Bindings> {
        let goal = bindings.resolve(goal);
        if is_vague(&goal) {
            self.raised.set(self.raised() || goal.args().iter().any(|arg| arg.name() == Some("//")));
            return Vec::from_iter((mode == Mode::Maybe).then(|| bindings.blurred(&goal)));
        }
        call(&goal, bindings).inspect_err(|_| self.raised.set(true)).unwrap_or_default()
    }

    /// What `from` uses, and what the possible matches of `inner` do.
    fn uses(&self, inner: &Condition, from: &Match, mark: impl Fn(Use) -> Use) -> Vec<Use> {
        if !self.tracing {
            return Vec::new();
        }
        let start = Match { bindings: from.bindings.clone(), uses: Vec::new() };
        let within = self.solve(inner, Mode::Maybe, &start).into_iter().flat_map(|found| found.uses);
        from.uses.iter().cloned().chain(within.map(mark)).collect()
    }
}
