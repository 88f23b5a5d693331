//! The knowledge base, and what the explorer remembers about it.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;

use hence::{History, Kb, RulePlan};
use serde_json::Value;

use crate::failure::Failure;

/// What one request may take, unless the knowledge base has a limit of its own.
const TIMEOUT: Duration = Duration::from_secs(30);
const CHANGES_LISTED: usize = 20;

pub struct Session {
    pub kb: Kb,
    /// Grows whenever what a page shows may have become stale.
    pub revision: u64,
    /// The latest changes, newest first.
    pub changes: VecDeque<Value>,
    /// Why the files are not loaded as they stand.
    pub problem: Option<Failure>,
    /// The files that were edited and then refused.
    pub unloaded: Vec<PathBuf>,
    /// The time limit for loading files.
    own_timeout: Option<Duration>,
    /// The rules of this revision, once they have been asked for.
    rules: Option<Vec<RulePlan>>,
}

impl Session {
    pub fn new(mut kb: Kb) -> Session {
        kb.prepare();
        kb.keep_history(History::default());
        kb.forbid_loading();
        let own_timeout = kb.limits().timeout;
        let mut session = Session {
            kb,
            revision: 0,
            changes: VecDeque::new(),
            problem: None,
            unloaded: Vec::new(),
            own_timeout,
            rules: None,
        };
        session.limit_time(true);
        session
    }

    pub fn limit_time(&mut self, is_for_requests: bool) {
        let mut limits = self.kb.limits();
        limits.timeout = self.own_timeout.or(is_for_requests.then_some(TIMEOUT));
        self.kb.set_limits(limits);
    }

    pub fn revise(&mut self) {
        self.revision += 1;
        self.rules = None;
    }

    /// Notes a change that was made.
    pub fn record(&mut self, cause: &str, label: &str, mut change: Value) {
        self.revise();
        change["revision"] = self.revision.into();
        change["cause"] = cause.into();
        change["label"] = label.into();
        self.changes.push_front(change);
        self.changes.truncate(CHANGES_LISTED);
    }

    pub fn rules(&mut self) -> &[RulePlan] {
        self.rules.get_or_insert_with(|| self.kb.plans())
    }

    /// Asks a question, which derives facts if it reaches a `<=` rule.
    pub fn ask<T>(&mut self, question: impl FnOnce(&Kb) -> hence::Result<T>) -> Result<T, Failure> {
        let before = self.kb.len();
        let answer = question(&self.kb).map_err(|error| self.refusal(&error));
        if self.kb.len() != before {
            self.revise();
        }
        answer
    }

    pub fn refusal(&self, error: &hence::Error) -> Failure {
        Failure::refused(error, &self.kb.writer())
    }
}
