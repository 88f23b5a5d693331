//! Counts work and enforces the limits on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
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
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_depth: 10_000, max_facts: 200_000_000, max_integer_bits: 1 << 23 }
    }
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Exceeded {
    Depth,
    Facts,
    Time,
    Cancelled,
}

/// What other threads may see of the work, and their way to stop it.
#[derive(Debug, Default)]
pub struct Signals {
    /// How often work has been cancelled.
    pub cancellations: AtomicU64,
    /// The rows visited, as of lately.
    pub rows_visited: AtomicU64,
    /// The facts held, as of lately.
    pub facts: AtomicU64,
}

/// Says when one piece of work must stop.
#[derive(Clone, Debug, Default)]
pub struct Alarm {
    /// Shared with other threads.
    pub signals: Arc<Signals>,
    deadline: Option<Instant>,
    /// The cancellations before the work began; none between pieces of work.
    cancellations: Option<u64>,
}

impl Alarm {
    /// For work that begins now.
    pub fn set(&mut self, deadline: Option<Instant>) {
        (self.deadline, self.cancellations) = (deadline, Some(self.signals.cancellations.load(Relaxed)));
    }

    /// For when the work has ended.
    pub fn clear(&mut self) {
        (self.deadline, self.cancellations) = (None, None);
    }

    /// Whether the work may go on.
    pub fn check(&self) -> Result<(), Exceeded> {
        if self.cancellations.is_some_and(|before| before != self.signals.cancellations.load(Relaxed)) {
            return Err(Exceeded::Cancelled);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Exceeded::Time),
            _ => Ok(()),
        }
    }
}

/// The limits, and the work done so far.
#[derive(Clone, Debug, Default)]
pub struct Meter {
    /// The limits.
    pub limits: Limits,
    /// When to stop.
    pub alarm: Alarm,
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
        self.alarm.signals.rows_visited.store(self.rows_visited, Relaxed);
        self.alarm.check()
    }
}
