//! Answers queries. The goal runs in process 0, and asks the workers for the facts that it calls.

use hence::cluster::{Callee, Goal, Rules};
use hence::{Answers, Clause, Error, Result, Term};
use hence_compile::Predicate;
use hence_prolog::Stop;

use super::Cluster;
use crate::pager::Pager;
use crate::solver::{Solver, World};

/// Each level of `~` takes native stack.
const MOST_NESTING: usize = 48;

struct Asking<'a> {
    cluster: &'a mut Cluster,
    printed: String,
    nesting: usize,
    /// Why the goal was stopped.
    failure: Option<Error>,
}

impl Cluster {
    /// The answers to a Prolog goal that changes nothing.
    pub fn query(&mut self, goal: impl Into<Clause>) -> Result<Answers> {
        self.answer(self.rules.parse(goal.into())?)
    }

    pub(super) fn answer(&mut self, goal: Goal) -> Result<Answers> {
        self.begin();
        let mut asking = Asking { cluster: self, printed: String::new(), nesting: 0, failure: None };
        let solved = match Predicate::of(goal.term()).map(|predicate| asking.cluster.rules.callee(&predicate))
        {
            Some(Callee::Facts(_)) if goal.term().name() != Some("not") => asking.answers(goal.term()),
            _ => asking.solutions(goal.term(), usize::MAX),
        };
        let Asking { printed, failure, .. } = asking;
        let solved =
            solved.map_err(|stop| failure.unwrap_or_else(|| self.rules.stopped(stop, Some(goal.term()))));
        self.rules.answers(goal, solved, printed)
    }
}

impl Asking<'_> {
    fn solutions(&mut self, goal: &Term, most: usize) -> Result<Vec<Term>, Stop> {
        let plan = self.cluster.plan.clone();
        Solver { world: self, ops: &plan.ops, limits: &plan.limits }.solutions(goal, most)
    }

    fn fail(&mut self, error: Error) -> Stop {
        self.failure = Some(error);
        Stop::Host
    }

    /// In the order in which Prolog meets them.
    fn facts(&mut self, relation: usize, goal: &Term) -> Result<Vec<Term>, Stop> {
        let (mut rows, mut facts) = (Pager::new(&self.cluster.node, relation, goal.args()), Vec::new());
        while let Some(found) = rows.next(&mut self.cluster.node) {
            self.tick()?;
            facts.push((found.age(), self.cluster.fact(relation, &found.row)));
        }
        facts.sort_by_key(|(age, _)| *age);
        Ok(facts.into_iter().map(|(_, fact)| fact).collect())
    }
}

impl World for Asking<'_> {
    fn defines(&self, name: &str, arity: usize) -> bool {
        !matches!(self.cluster.rules.callee(&Predicate { name: name.into(), arity }), Callee::BuiltIn)
    }

    fn answers(&mut self, goal: &Term) -> Result<Vec<Term>, Stop> {
        self.tick()?;
        let Some(predicate) = Predicate::of(goal) else { return Ok(Vec::new()) };
        match (self.cluster.rules.callee(&predicate), goal.parts()) {
            (Callee::Facts(relation), _) => {
                self.cluster.rules.warn_if_undefined(&predicate);
                self.facts(relation, goal)
            }
            (Callee::Engine, Some(("~", [negated]))) if self.nesting < MOST_NESTING => {
                self.nesting += 1;
                let is_absent = self.solutions(negated, 1).map(|solutions| solutions.is_empty());
                self.nesting -= 1;
                Ok(Vec::from_iter(is_absent?.then(|| goal.clone())))
            }
            (Callee::Engine, _) => Err(self.fail(Rules::refusal(format_args!("a call of {predicate}")))),
            (Callee::BuiltIn | Callee::Empty, _) => {
                self.cluster.rules.warn_if_undefined(&predicate);
                Ok(Vec::new())
            }
        }
    }

    fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.printed.push_str(text);
        let is_too_long = self.printed.len() > self.cluster.plan.limits.max_stack_bytes;
        if is_too_long { Err(Stop::Limit(hence_prolog::Exceeded::Stack)) } else { Ok(()) }
    }

    fn printed(&self) -> &str {
        &self.printed
    }

    fn forbid(&mut self) -> Stop {
        self.fail(Rules::refusal("a query that reads clauses or changes anything"))
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.cluster.check_time().map_err(|error| self.fail(error))
    }
}
