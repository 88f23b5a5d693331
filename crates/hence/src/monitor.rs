//! Follows and stops a knowledge base's work from another thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use hence_eval::Signals;

use crate::Kb;

/// A handle on the work of one [`Kb`], for other threads. It never waits for that work.
#[derive(Clone, Debug)]
pub struct Monitor(pub(crate) Arc<Signals>);

impl Monitor {
    /// Refuses the transactions and questions that are running with [`Code::Cancelled`](crate::Code::Cancelled).
    /// Later ones are not affected. It is safe to call from a signal handler.
    pub fn cancel(&self) {
        self.0.cancellations.fetch_add(1, Relaxed);
    }

    /// About how many facts there are, those of a running transaction included.
    pub fn facts(&self) -> u64 {
        self.0.facts.load(Relaxed)
    }

    /// About how many rows have been visited since the knowledge base was made.
    pub fn rows_visited(&self) -> u64 {
        self.0.rows_visited.load(Relaxed)
    }
}

impl Kb {
    /// A handle with which another thread can follow or cancel this knowledge base's work.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// let monitor = kb.monitor();
    /// let refusal = kb.transaction(|tx| {
    ///     monitor.cancel();
    ///     tx.directive("repeat, fail")
    /// });
    /// assert_eq!(refusal.unwrap_err().code(), hence::Code::Cancelled);
    /// assert!(kb.directive("true").is_ok());
    /// ```
    pub fn monitor(&self) -> Monitor {
        self.read().monitor()
    }
}
