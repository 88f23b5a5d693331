//! Runs Prolog goals that change nothing.

use hence::Limits;
use hence_prolog::{Definition, Exceeded, Host, Stop};
use hence_syntax::{Ops, Term};

/// What a goal sees beyond the built-ins. A method stops the goal with [`Stop::Host`].
pub(crate) trait World {
    /// Whether [`World::answers`] answers for this predicate.
    fn defines(&self, _name: &str, _arity: usize) -> bool {
        false
    }

    fn answers(&mut self, _goal: &Term) -> Result<Vec<Term>, Stop> {
        Err(self.forbid())
    }

    fn print(&mut self, _text: &str) -> Result<(), Stop> {
        Err(self.forbid())
    }

    fn printed(&self) -> &str {
        ""
    }

    /// The goal tried what it may not, such as to read or change clauses, operators or global values.
    fn forbid(&mut self) -> Stop {
        Stop::Host
    }

    /// Called now and then.
    fn tick(&mut self) -> Result<(), Stop>;
}

/// Solutions count against the solver's memory at this rate, so that an endless series of them ends.
const BYTES_PER_SOLUTION: usize = 128;

pub(crate) struct Solver<'a> {
    pub world: &'a mut dyn World,
    pub ops: &'a Ops,
    pub limits: &'a Limits,
}

impl Solver<'_> {
    /// Up to `most` instances of a goal, in the order of their finding.
    pub fn solutions(mut self, goal: &Term, most: usize) -> Result<Vec<Term>, Stop> {
        let (mut found, room) = (Vec::new(), self.limits.max_stack_bytes / BYTES_PER_SOLUTION);
        hence_prolog::solve(&mut self, goal, &mut |solution| {
            found.push(solution);
            found.len() < most && found.len() <= room
        })?;
        if found.len() > room { Err(Stop::Limit(Exceeded::Stack)) } else { Ok(found) }
    }
}

impl Host for Solver<'_> {
    fn definition(&mut self, name: &str, arity: usize) -> Result<Definition, Stop> {
        Ok(if self.world.defines(name, arity) { Definition::Host } else { Definition::Unknown })
    }

    fn call(&mut self, goal: &Term) -> Result<Vec<Term>, Stop> {
        self.world.answers(goal)
    }

    fn unknown(&mut self, _name: &str, _arity: usize) {}

    fn assert(&mut self, _clause: &Term, _first: bool) -> Result<(), Stop> {
        Err(self.world.forbid())
    }

    fn clauses(&mut self, _head: &Term) -> Result<Vec<Term>, Stop> {
        Err(self.world.forbid())
    }

    fn erase(&mut self, _clause: &Term) -> Result<bool, Stop> {
        Err(self.world.forbid())
    }

    fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.world.print(text)
    }

    fn column(&self) -> usize {
        self.world.printed().rsplit('\n').next().map_or(0, |line| line.chars().count())
    }

    fn ops(&self) -> &Ops {
        self.ops
    }

    fn declare_op(&mut self, _priority: i64, _kind: &str, _name: &str) -> Result<(), Stop> {
        Err(self.world.forbid())
    }

    fn global(&mut self, _key: &Term) -> Result<Option<Term>, Stop> {
        Ok(None)
    }

    fn set_global(&mut self, _key: &Term, _value: Term) -> Result<(), Stop> {
        Err(self.world.forbid())
    }

    fn limits(&self) -> hence_prolog::Limits {
        hence::cluster::solver_limits(self.limits)
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.world.tick()
    }
}
