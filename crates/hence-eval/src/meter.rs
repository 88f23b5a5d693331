//! Counts work and enforces the limits on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use hence_store::{Terms, Value};

/// The limits that evaluation observes.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deeply the terms of a fact may nest.
    pub max_depth: u32,
    /// How many facts there may be.
    pub max_facts: u64,
    /// How large an integer may be.
    pub max_integer_bits: u64,
    /// How long the text of a term may be. Shared parts make a small term long.
    pub max_length: u32,
}

impl Limits {
    /// Whether a fact may hold this term.
    #[inline]
    pub fn admit(&self, value: Value, terms: &Terms) -> Result<(), Exceeded> {
        if terms.depth(value) > self.max_depth {
            Err(Exceeded::Depth)
        } else if terms.length(value) > self.max_length {
            Err(Exceeded::Length)
        } else {
            Ok(())
        }
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_depth: 10_000, max_facts: 200_000_000, max_integer_bits: 1 << 23, max_length: u32::MAX }
    }
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Exceeded {
    Depth,
    Length,
    Facts,
    Memory,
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

/// A bound on memory.
#[derive(Clone, Debug)]
pub struct Ceiling {
    /// The bound.
    pub bytes: usize,
    in_use: fn() -> usize,
    made: Instant,
    /// Measuring takes a system call, so it waits until this many milliseconds after `made`.
    next_look: Arc<AtomicU64>,
}

impl Ceiling {
    const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

    /// A bound on what `in_use` measures.
    pub fn new(bytes: usize, in_use: fn() -> usize) -> Ceiling {
        let next_look = Arc::new(AtomicU64::new(Ceiling::BETWEEN_LOOKS.as_millis() as u64));
        Ceiling { bytes, in_use, made: Instant::now(), next_look }
    }

    /// Whether it is found to be passed.
    pub fn is_passed(&self) -> bool {
        let now = self.made.elapsed();
        if (now.as_millis() as u64) < self.next_look.load(Relaxed) {
            return false;
        }
        let is_passed = (self.in_use)() > self.bytes;
        if !is_passed {
            self.next_look.store((now + Ceiling::BETWEEN_LOOKS).as_millis() as u64, Relaxed);
        }
        is_passed
    }
}

/// Says when one piece of work must stop.
#[derive(Clone, Debug, Default)]
pub struct Alarm {
    /// Shared with other threads.
    pub signals: Arc<Signals>,
    /// How much memory work may use.
    pub ceiling: Option<Ceiling>,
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

    /// Hands `store` the heads that a join has found, of this many values each. Millions of them come
    /// a part at a time, since storing takes several times their memory.
    #[inline]
    pub fn in_parts(
        &self,
        heads: &[Value],
        width: usize,
        mut store: impl FnMut(&[Value]),
    ) -> Result<(), Exceeded> {
        for (at, part) in heads.chunks(width.max(1) << 16).enumerate() {
            if at > 0 {
                self.check()?;
            }
            store(part);
        }
        Ok(())
    }

    /// Whether the work may go on.
    pub fn check(&self) -> Result<(), Exceeded> {
        if self.cancellations.is_some_and(|before| before != self.signals.cancellations.load(Relaxed)) {
            return Err(Exceeded::Cancelled);
        }
        if self.cancellations.is_some() && self.ceiling.as_ref().is_some_and(Ceiling::is_passed) {
            return Err(Exceeded::Memory);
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
    /// New terms of this many bytes count as one row.
    const BYTES_PER_ROW: u64 = 256;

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

    /// Counts new terms as work, as a few rows may make large ones. They are no rows visited.
    #[inline]
    pub fn count_bytes(&mut self, bytes: usize) {
        self.next_check = self.next_check.saturating_sub(bytes as u64 / Meter::BYTES_PER_ROW);
    }

    /// Counts a row that is stored but is no row visited, and looks at the clock now and then.
    #[inline]
    pub fn count_stored(&mut self) -> Result<(), Exceeded> {
        self.next_check = self.next_check.saturating_sub(1);
        self.visit(0)
    }

    /// Looks at the clock.
    pub fn check(&mut self) -> Result<(), Exceeded> {
        self.next_check = self.rows_visited + Meter::ROWS_BETWEEN_CHECKS;
        self.alarm.signals.rows_visited.store(self.rows_visited, Relaxed);
        self.alarm.check()
    }
}
