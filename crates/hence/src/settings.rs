//! Limits on a transaction, and counts of the work done.

use std::time::Duration;

/// Passing a limit refuses the transaction with [`Code::Limit`](crate::Code::Limit).
///
/// ```
/// let mut kb = hence::Kb::new();
/// let mut limits = kb.limits();
/// limits.max_facts = 1000;
/// kb.set_limits(limits);
/// let runaway = kb.load_str("count", "n(0). n(X), Y is X + 1 => n(Y).");
/// assert_eq!(runaway.unwrap_err().code(), hence::Code::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply the terms of a fact may nest. The length of a list does not count.
    pub max_depth: u32,
    /// How many facts there may be. At most 2<sup>29</sup> are ever allowed.
    pub max_facts: u64,
    /// How many matches may fire in one transaction.
    pub max_firings: u64,
    /// How long one transaction or question may take.
    pub timeout: Option<Duration>,
    /// How many bits an integer may have.
    pub max_integer_bits: u64,
    /// How much memory one Prolog goal may hold.
    pub max_stack_bytes: usize,
    /// How much memory the whole process may hold while the knowledge base works. By default it is three
    /// quarters of the machine or container, and at most a third of what `ulimit -v` allows.
    pub max_memory_bytes: usize,
}

impl Limits {
    /// How long the text of one term may be. It may be copied a few times, and is counted in 32 bits.
    pub(crate) fn max_length(&self) -> u32 {
        (self.max_memory_bytes / 8).min(1 << 31) as u32
    }

    /// The most that one goal may hold, and the flag that says so.
    pub(crate) fn goal_bytes(&self) -> (usize, &'static str) {
        (self.max_stack_bytes, "--max-stack").min((self.max_memory_bytes, "--max-memory"))
    }
}

impl Default for Limits {
    fn default() -> Limits {
        let (joins, solver) = (hence_eval::Limits::default(), hence_prolog::Limits::default());
        Limits {
            max_depth: joins.max_depth,
            max_facts: joins.max_facts,
            max_firings: 100_000_000,
            timeout: None,
            max_integer_bits: solver.max_integer_bits,
            max_stack_bytes: solver.max_stack_bytes,
            max_memory_bytes: crate::process_memory::default_limit(),
        }
    }
}

/// The size of a knowledge base, and the work that it has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The facts that hold.
    pub facts: u64,
    /// The rules, as written.
    pub rules: u64,
    /// The matches that have fired from the agenda.
    pub firings: u64,
    /// The rows that joins have started from, probed for or scanned.
    pub rows_visited: u64,
}

impl Stats {
    /// Each count with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("facts", self.facts),
            ("rules", self.rules),
            ("firings", self.firings),
            ("rows_visited", self.rows_visited),
        ]
        .into_iter()
    }
}
