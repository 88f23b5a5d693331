//! Counts work and enforces the limits on it.

use std::time::Instant;

/// The limits that evaluation observes.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deeply the terms of a fact may nest.
    pub max_depth: u32,
    /// How many facts there may be.
    pub max_facts: u64,
    /// How large an integer may be.
    pub max_integer_bits: u64,
    /// When the transaction must have ended.
    pub deadline: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_depth: 10_000, max_facts: 200_000_000, max_integer_bits: 1 << 23, deadline: None }
    }
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Exceeded {
    Depth,
    Facts,
    Time,
}

/// The limits, and the work done so far.
#[derive(Clone, Debug, Default)]
pub struct Meter {
    /// The limits.
    pub limits: Limits,
    /// Rows that joins have started from, probed for or scanned.
    pub rows_visited: u64,
    /// For tests: the ways that are meant for many rows are taken for few.
    pub is_hasty: bool,
    next_check: u64,
}

impl Meter {
    const ROWS_BETWEEN_CHECKS: u64 = 1 << 12;

    /// The number from which one of those ways is taken.
    #[inline]
    pub fn threshold(&self, usual: usize) -> usize {
        if self.is_hasty { 1 } else { usual }
    }

    /// Counts rows, and says whether it is time to call [`Meter::check`].
    #[inline]
    pub(crate) fn count(&mut self, rows: usize) -> bool {
        self.rows_visited += rows as u64;
        self.rows_visited >= self.next_check
    }

    /// Counts rows, and looks at the clock now and then.
    #[inline]
    pub fn visit(&mut self, rows: usize) -> Result<(), Exceeded> {
        if self.count(rows) { self.check() } else { Ok(()) }
    }

    /// Looks at the clock.
    pub fn check(&mut self) -> Result<(), Exceeded> {
        self.next_check = self.rows_visited + Meter::ROWS_BETWEEN_CHECKS;
        match self.limits.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Exceeded::Time),
            _ => Ok(()),
        }
    }
}
