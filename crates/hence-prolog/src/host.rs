//! What the solver needs from the program around it.

use hence_syntax::{Ops, Term};

use crate::{Procedure, Stop};

/// Where the answers of a predicate come from.
#[derive(Clone)]
pub enum Definition {
    /// From these clauses.
    Clauses(Procedure),
    /// From [`Host::call`].
    Host,
    /// From these clauses, and then from [`Host::call`].
    Both(Procedure),
    /// From the built-in of that name. If there is none, [`Host::unknown`] is told and the goal fails.
    Unknown,
}

/// The bounds on one call of [`solve`](crate::solve).
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The bytes held by live terms, frames, the trail, choice points and collected solutions.
    pub max_stack_bytes: usize,
    /// The bits of an integer.
    pub max_integer_bits: u64,
    /// The depth of a term that leaves the solver. The length of a list does not count.
    pub max_depth: usize,
    /// About the length of its text, where a shared part counts each time.
    pub max_length: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            max_stack_bytes: 1 << 30,
            max_integer_bits: 1 << 23,
            max_depth: 10_000,
            max_length: usize::MAX,
        }
    }
}

/// The database, the output and the settings. A method may itself call [`solve`](crate::solve).
///
/// Each term passed to the host has its variables numbered from 0, and each term it returns is renamed apart.
pub trait Host {
    /// How a predicate that is not protected is defined. The answer is reused until the next `call`,
    /// `assert` or `erase`.
    fn definition(&mut self, name: &str, arity: usize) -> Result<Definition, Stop>;

    /// The answers to a goal, which are unified with it in turn.
    fn call(&mut self, goal: &Term) -> Result<Vec<Term>, Stop>;

    /// A predicate that nothing defines was called.
    fn unknown(&mut self, name: &str, arity: usize);

    /// Adds a clause, before the others if `first`. Its head is callable and not protected.
    fn assert(&mut self, clause: &Term, first: bool) -> Result<(), Stop>;

    /// The clauses, as `Head` or `Head :- Body`, that may match `head`.
    fn clauses(&mut self, head: &Term) -> Result<Vec<Term>, Stop>;

    /// Removes a clause as `clauses` returned it. False if it is already gone.
    fn erase(&mut self, clause: &Term) -> Result<bool, Stop>;

    /// Writes to the output.
    fn print(&mut self, text: &str) -> Result<(), Stop>;

    /// The number of characters on the last line of the output.
    fn column(&self) -> usize;

    /// The operators for reading and writing terms.
    fn ops(&self) -> &Ops;

    /// Declares an operator. The priority is in `0..=1200`, and the kind is one of the seven.
    fn declare_op(&mut self, priority: i64, kind: &str, name: &str) -> Result<(), Stop>;

    /// The value last stored under `key`.
    fn global(&mut self, key: &Term) -> Result<Option<Term>, Stop>;

    /// Stores a value, for `gensym/2`, `nb_setval/2` and `flag/3`.
    fn set_global(&mut self, key: &Term, value: Term) -> Result<(), Stop>;

    /// Asked once by each call of `solve`.
    fn limits(&self) -> Limits;

    /// Called every few thousand inferences, so that the host can stop a long run.
    fn tick(&mut self) -> Result<(), Stop>;
}
