//! Runs Prolog goals against the knowledge base.

use hence_compile::{Kind, Predicate, Table, with_certainty};
use hence_eval::{Alarm, Bindings};
use hence_prolog::{Definition, Host, Stop};
use hence_store::{Fact, Flags};
use hence_syntax::{Ops, Term};
use hence_tms::Halt;

use super::Engine;
use crate::clause::Parsed;
use crate::facts::SortedRows;
use crate::foreign::Foreign;
use crate::{Answers, Code, Error, Result};

/// What a goal may touch. It stops at the first thing that it may not, having changed nothing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// Procedures and built-ins without effects. The facts may be half settled.
    Procedures,
    Everything,
}

enum Grant<'a> {
    Procedures(&'a Engine),
    /// Also facts, as far as no index need be built and nothing derived.
    Reading(&'a Engine),
    Everything(&'a mut Engine),
}

struct Session<'a> {
    grant: Grant<'a>,
    alarm: Alarm,
    /// Why the host stopped the goal; none if it lacked access.
    failure: Option<Error>,
}

/// Each level of goals within goals takes native stack.
const MAX_NESTING: usize = 48;

impl Session<'_> {
    fn engine(&self) -> &Engine {
        match &self.grant {
            Grant::Procedures(engine) | Grant::Reading(engine) => engine,
            Grant::Everything(engine) => engine,
        }
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T, Stop> {
        let Grant::Everything(engine) = &mut self.grant else { return Err(Stop::Host) };
        change(engine).map_err(|error| {
            self.failure = Some(error);
            Stop::Host
        })
    }

    /// Up to `most` solutions; `None` if the goal needs more access.
    fn solve(mut self, goal: &Term, most: usize) -> Option<Result<Vec<Term>>> {
        let (mut solutions, limit) = (Vec::new(), self.engine().limits.goal_bytes().0 / BYTES_PER_SOLUTION);
        let outcome = hence_prolog::solve(&mut self, goal, &mut |solution| {
            solutions.push(solution);
            solutions.len() < most && solutions.len() <= limit
        });
        match outcome {
            Ok(()) if solutions.len() > limit => {
                Some(Err(self.engine().stopped(Stop::Limit(hence_prolog::Exceeded::Stack), Some(goal))))
            }
            Ok(()) => Some(Ok(solutions)),
            Err(Stop::Host) => self.failure.map(Err),
            Err(stop) => Some(Err(self.engine().stopped(stop, Some(goal)))),
        }
    }
}

/// Solutions count against the solver's memory at this rate, so that an endless series of them ends.
const BYTES_PER_SOLUTION: usize = 128;

impl Host for Session<'_> {
    fn definition(&mut self, name: &str, arity: usize) -> Result<Definition, Stop> {
        if matches!(self.grant, Grant::Everything(_)) {
            self.change(Engine::recompile)?;
        }
        let (engine, predicate) = (self.engine(), Predicate { name: name.into(), arity });
        Ok(match engine.program.definition(&predicate) {
            Some(known) => match &known.procedure {
                Some(procedure) if known.is_concluded || known.is_conditioned => {
                    Definition::Both(procedure.clone())
                }
                Some(procedure) => Definition::Clauses(procedure.clone()),
                None => Definition::Host,
            },
            None if super::pfc::effects(&predicate).is_none()
                && hence_prolog::builtin(name, arity).is_some() =>
            {
                Definition::Unknown
            }
            None => Definition::Host,
        })
    }

    fn call(&mut self, goal: &Term) -> Result<Vec<Term>, Stop> {
        let (engine, Some(predicate)) = (self.engine(), Predicate::of(goal)) else { return Ok(Vec::new()) };
        let known = engine.program.definition(&predicate);
        match (known.and_then(|known| known.foreign.clone()), &self.grant) {
            (Some(Foreign::Pure(call)), _) => {
                Ok(call(goal.args()).map(|args| Term::compound(predicate.name, args)).into_iter().collect())
            }
            (Some(Foreign::Action { run, undo }), _) => {
                self.change(|engine| engine.run_effect(goal, &run, undo).map(|()| vec![goal.clone()]))
            }
            (None, Grant::Reading(_)) => {
                let mut facts = engine.facts_at_hand(&predicate, goal).ok_or(Stop::Host)?;
                engine.sort_by_age(&mut facts);
                Ok(facts.into_iter().map(|fact| engine.term_of(fact)).collect())
            }
            (None, _) if known.is_none() && super::pfc::effects(&predicate).is_some() => {
                self.change(|engine| engine.call_pfc(goal))
            }
            (None, _) => self.change(|engine| engine.call_facts(&predicate, goal)),
        }
    }

    /// Never called: `definition` sends all that is not built in to `call`.
    fn unknown(&mut self, _name: &str, _arity: usize) {}

    fn assert(&mut self, clause: &Term, first: bool) -> Result<(), Stop> {
        self.change(|engine| engine.insert(&Parsed::of(clause), Flags::GIVEN, first))
    }

    fn clauses(&mut self, head: &Term) -> Result<Vec<Term>, Stop> {
        self.change(|engine| engine.stored_clauses(head))
    }

    fn erase(&mut self, clause: &Term) -> Result<bool, Stop> {
        self.change(|engine| engine.erase(clause))
    }

    fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.change(|engine| engine.print(text))
    }

    fn column(&self) -> usize {
        self.engine().console.column
    }

    fn ops(&self) -> &Ops {
        &self.engine().program.ops
    }

    fn declare_op(&mut self, priority: i64, kind: &str, name: &str) -> Result<(), Stop> {
        self.change(|engine| {
            engine
                .program
                .ops
                .declare(priority, kind, name)
                .map_err(|error| Error::new(Code::Goal, error.to_string(), None))
        })
    }

    fn global(&mut self, key: &Term) -> Result<Option<Term>, Stop> {
        Ok(self.engine().program.globals.get(key).cloned())
    }

    fn set_global(&mut self, key: &Term, value: Term) -> Result<(), Stop> {
        self.change(|engine| Ok(_ = engine.program.globals.insert(key.clone(), value)))
    }

    fn limits(&self) -> hence_prolog::Limits {
        solver_limits(&self.engine().limits)
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.alarm.check().map_err(|limit| {
            self.failure = Some(self.engine().over_limit(limit));
            Stop::Host
        })
    }
}

impl Engine {
    pub(super) fn print(&mut self, text: &str) -> Result<()> {
        self.console.advance(text);
        if self.console.output.is_some()
            && self.open.report.queries.is_empty()
            && !self.journal.is_previewing()
        {
            return self.console.write(text);
        }
        self.open.report.output.push_str(text);
        let (most, flag) = self.limits.goal_bytes();
        if self.open.report.output.len() > most {
            self.open.report.output = String::new();
            let message =
                format!("one transaction printed more than a goal may hold (raise {flag} to allow more)");
            return Err(Error::new(Code::Limit, message, None));
        }
        Ok(())
    }

    /// Runs something that may be running within another of its kind.
    pub(super) fn nested<T>(&mut self, run: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        if self.open.nesting == MAX_NESTING {
            return Err(Error::new(
                Code::Limit,
                format!("goals and loaded files are nested more than {MAX_NESTING} deep"),
                None,
            ));
        }
        self.open.nesting += 1;
        let result = run(self);
        self.open.nesting -= 1;
        result
    }

    /// Up to `most` instances of a goal, in the order of their finding.
    pub(super) fn solutions(&mut self, goal: &Term, access: Access, most: usize) -> Result<Vec<Term>> {
        let alarm = self.tms.meter.alarm.clone();
        self.tms.meter.check().map_err(|limit| self.halted(Halt::Limit(limit, None)))?;
        self.nested(|engine| {
            let grant = if access == Access::Procedures {
                Grant::Procedures(engine)
            } else {
                Grant::Everything(engine)
            };
            let solved = Session { grant, alarm, failure: None }.solve(goal, most);
            solved.unwrap_or_else(|| Err(Error::new(Code::Goal, "the goal needs settled facts", None)))
        })
    }

    /// Runs a goal under some bindings, and adds those of its first solution.
    pub(super) fn prove_once(&mut self, goal: &Term, bindings: &mut Bindings) -> Result<bool> {
        let goal = bindings.resolve(goal);
        let solution = self.solutions(&goal, Access::Everything, 1)?.pop();
        Ok(solution.is_some_and(|solution| bindings.unify_apart(&[goal], [solution])))
    }

    pub(super) fn is_undefined(&self, predicate: &Predicate) -> bool {
        self.program.definition(predicate).is_none() && self.relations.find(predicate, Table::Facts).is_none()
    }

    pub(super) fn warn_if_undefined(&mut self, predicate: &Predicate) {
        if self.is_undefined(predicate) {
            self.warn_of_undefined(predicate);
        }
    }

    pub(super) fn warn_of_undefined(&mut self, predicate: &Predicate) {
        if self.unknown.insert(predicate.clone()) {
            self.warn(format!("{predicate} has no facts or rules, so calling it fails"), None);
        }
    }

    fn call_facts(&mut self, predicate: &Predicate, goal: &Term) -> Result<Vec<Term>> {
        let answers = self.answering(goal)?;
        let asked = with_certainty(goal).map_or(Some(predicate.clone()), |(fact, _)| Predicate::of(fact));
        asked.iter().for_each(|asked| self.warn_if_undefined(asked));
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// The plain facts that unify with a goal, if finding them changes nothing.
    fn facts_at_hand(&self, predicate: &Predicate, goal: &Term) -> Option<Vec<Fact>> {
        let relation = self.relations.find(predicate, Table::Facts).filter(|&relation| {
            self.program.kind(predicate) == Kind::PLAIN && !self.tms.store[relation].is_hidden()
        })?;
        Some(
            self.rows_at_hand(relation, goal.args())?.into_iter().map(|row| Fact { relation, row }).collect(),
        )
    }

    /// Answers a query, unless that would change something.
    pub fn query_shared(&self, query: &Parsed) -> Option<Result<Answers>> {
        if let Some(predicate) = Predicate::of(&query.term).filter(|predicate| {
            self.program.external(predicate).is_none() && predicate.name.as_ref() != "not"
        }) && let Some(relation) = self
            .relations
            .find(&predicate, Table::Facts)
            .filter(|&relation| !self.tms.store[relation].has_open_rows())
            && let Some(facts) = self.facts_at_hand(&predicate, &query.term)
        {
            let sorted = SortedRows::new(
                predicate,
                &self.tms.store[relation],
                facts.iter().map(|fact| fact.row),
                &self.tms.store.terms,
            );
            return Some(Ok(Answers::new(query.clone(), sorted.collect())));
        }
        let mut alarm = self.tms.meter.alarm.clone();
        alarm.set(self.deadline());
        let session = Session { grant: Grant::Reading(self), alarm, failure: None };
        let solutions = session.solve(&query.term, usize::MAX)?;
        Some(answers(query, solutions.inspect_err(Engine::give_back_after)))
    }

    pub fn query(&mut self, query: &Parsed) -> Result<Answers> {
        self.settle_for_reading()?;
        let answered = self
            .query_shared(query)
            .unwrap_or_else(|| answers(query, self.solutions(&query.term, Access::Everything, usize::MAX)));
        answered.map(|mut answers| {
            answers.output_before = self.open.report.output.len();
            answers
        })
    }
}

pub(super) fn answers(query: &Parsed, solutions: Result<Vec<Term>>) -> Result<Answers> {
    let mut instances: Vec<Term> = solutions
        .map_err(|error| error.or_at(query.location.as_ref()))?
        .iter()
        .map(Term::canonical)
        .collect();
    instances.sort_unstable();
    instances.dedup();
    Ok(Answers::new(query.clone(), instances))
}

pub(super) fn solver_limits(limits: &crate::Limits) -> hence_prolog::Limits {
    let (crate::Limits { max_integer_bits, max_depth, .. }, (max_stack_bytes, _)) =
        (*limits, limits.goal_bytes());
    // The fact or goal around the deepest term allowed takes a few levels more.
    hence_prolog::Limits {
        max_stack_bytes,
        max_integer_bits,
        max_depth: max_depth as usize + 8,
        max_length: limits.max_length() as usize,
    }
}
