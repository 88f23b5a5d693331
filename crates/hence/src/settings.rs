//! Limits on a transaction, and counts of the work done.

use std::time::Duration;

/// Passing a limit refuses the transaction with [`Code::Limit`](crate::Code::Limit).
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
