use std::collections::HashMap;

use hence_prolog::{Definition, Host, Limits, Procedure, Stop, solve, translate_dcg};
use hence_syntax::{Ops, Reader, Term, read_term};

type Predicate = (String, usize);

pub fn term(text: &str) -> Term {
    read_term(text, &Ops::default()).unwrap_or_else(|cause| panic!("{text}: {cause}")).term
}

fn predicate(clause: &Term) -> Predicate {
    let head = if let Some((":-", [head, _])) = clause.parts() { head } else { clause };
    head.functor().map(|(name, arity)| (name.into(), arity)).unwrap()
}

#[derive(Clone, Default)]
pub struct Memory {
    procedures: HashMap<Predicate, Procedure>,
    globals: HashMap<Term, Term>,
    ops: Ops,
    /// Answered through `call`. So is `nested(Goal)`, which solves the goal with a second solver.
    pub facts: Vec<Term>,
    pub output: String,
    pub unknown: Vec<String>,
    pub limits: Limits,
    pub ticks: usize,
    pub max_ticks: Option<usize>,
}

impl Memory {
    pub fn new(program: &str) -> Memory {
        let mut host = Memory::default();
        let mut reader = Reader::new(program);
        while let Some(clause) = reader.next_clause(&host.ops) {
            let clause = clause.unwrap().term;
            let clause = if clause.name() == Some("-->") { translate_dcg(&clause).unwrap() } else { clause };
            host.assert(&clause, false).unwrap();
        }
        host
    }

    pub fn solutions(&mut self, goal: &Term) -> Result<Vec<Term>, Stop> {
        let mut solutions = Vec::new();
        solve(self, goal, &mut |solution| {
            solutions.push(solution);
            true
        })?;
        Ok(solutions)
    }

    /// The value of `X` in each solution of the goal.
    pub fn values(&mut self, goal: &str) -> Result<Vec<String>, Stop> {
        let solutions = self.solutions(&term(&format!("X = X, ({goal})")))?;
        Ok(solutions.iter().map(|solution| solution.args()[0].args()[0].to_string()).collect())
    }
}

impl Host for Memory {
    fn definition(&mut self, name: &str, arity: usize) -> Result<Definition, Stop> {
        let answered =
            name == "nested" || self.facts.iter().any(|fact| fact.functor() == Some((name, arity)));
        Ok(match (self.procedures.get(&(name.into(), arity)).cloned(), answered) {
            (Some(procedure), true) => Definition::Both(procedure),
            (Some(procedure), false) => Definition::Clauses(procedure),
            (None, true) => Definition::Host,
            (None, false) => Definition::Unknown,
        })
    }

    fn call(&mut self, goal: &Term) -> Result<Vec<Term>, Stop> {
        match goal.parts() {
            Some(("nested", [inner])) => Ok(self
                .solutions(inner)?
                .into_iter()
                .map(|found| Term::compound("nested", [found]))
                .collect()),
            _ => Ok(self.facts.clone()),
        }
    }

    fn unknown(&mut self, name: &str, arity: usize) {
        self.unknown.push(format!("{name}/{arity}"));
    }

    fn assert(&mut self, clause: &Term, first: bool) -> Result<(), Stop> {
        let procedure = self.procedures.entry(predicate(clause)).or_default();
        if first { procedure.push_front(clause) } else { procedure.push_back(clause) }
    }

    fn clauses(&mut self, head: &Term) -> Result<Vec<Term>, Stop> {
        let procedure = self.procedures.entry(predicate(head)).or_default();
        Ok(procedure.candidates(head).cloned().collect())
    }

    fn erase(&mut self, clause: &Term) -> Result<bool, Stop> {
        Ok(self.procedures.get_mut(&predicate(clause)).is_some_and(|procedure| procedure.remove(clause)))
    }

    fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.output.push_str(text);
        Ok(())
    }

    fn column(&self) -> usize {
        self.output.chars().rev().take_while(|c| *c != '\n').count()
    }

    fn ops(&self) -> &Ops {
        &self.ops
    }

    fn declare_op(&mut self, priority: i64, kind: &str, name: &str) -> Result<(), Stop> {
        self.ops.declare(priority, kind, name).map_err(|_| Stop::Host)
    }

    fn global(&mut self, key: &Term) -> Result<Option<Term>, Stop> {
        Ok(self.globals.get(key).cloned())
    }

    fn set_global(&mut self, key: &Term, value: Term) -> Result<(), Stop> {
        self.globals.insert(key.clone(), value);
        Ok(())
    }

    fn limits(&self) -> Limits {
        self.limits
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.ticks += 1;
        if self.max_ticks.is_some_and(|max| self.ticks > max) { Err(Stop::Host) } else { Ok(()) }
    }
}
