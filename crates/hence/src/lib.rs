//! A forward-chaining rule engine with truth maintenance.
//!
//! Load Horn clauses and Pfc rules into a [`Kb`], ask why a fact holds, retract one and see what
//! goes with it.
//!
//! ```
//! let mut kb = hence::Kb::new();
//! kb.load_str("birds.pl", "bird(X), ~grounded(X) => flies(X).\nbird(pip).")?;
//! assert_eq!(
//!     kb.why("flies(pip)")?.to_string(),
//!     "flies(pip)\n\
//!      └─ birds.pl:1  bird(X), ~grounded(X) => flies(X)\n   \
//!         ├─ bird(pip)  birds.pl:2\n   \
//!         └─ no grounded(pip)\n"
//! );
//!
//! let change = kb.add("grounded(pip)")?;
//! assert_eq!(change.removed()[0].to_string(), "flies(pip)");
//! assert!(kb.query("flies(Who)")?.is_empty());
//! # Ok::<(), hence::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Change facts and rules | [`Kb::add`], [`Kb::rem`], [`Kb::transaction`], [`Kb::subscribe`] |
//! | Ask | [`Kb::query`], [`Kb::facts`] |
//! | Explain | [`Kb::why`], [`Kb::why_not`], [`Kb::why_gone`], [`Kb::diagnose`], [`Kb::check`] |
//! | Try and take back | [`Kb::what_if`], [`Kb::undo`] |
//! | Read and write tables | [`Input`], [`Writer`] |
//! | Keep it in a file | [`Kb::open`] |
//! | Call Rust from rules | [`Kb::register_test`], [`Kb::register_action`] |
//! | Bound and stop work | [`Limits`], [`Monitor`], [`Kb::forbid_loading`] |
//!
//! # Stability
//!
//! What these pages show keeps working in every later release, and may gain methods, fields and variants.
//! Hidden items and the inner `hence-*` crates are not stable. Nor is the wording of a message: go by its [`Code`].
#![warn(missing_docs, missing_debug_implementations)]

mod agenda;
mod answers;
mod change;
mod clause;
mod console;
mod engine;
mod error;
mod facts;
mod foreign;
mod inspect;
mod journal;
mod kb;
mod monitor;
mod plan;
mod process_memory;
mod proof;
mod settings;
mod tables;
mod transaction;
mod writer;

pub use agenda::{Match, Matching};
pub use answers::{Answer, Answers};
pub use change::{Change, PredicateChange, Report, Subscription};
pub use clause::{Clause, Edit, Request};
#[doc(hidden)]
pub use engine::cluster;
pub use error::{Code, Diagnostic, Error, Location, Result};
pub use facts::Facts;
pub use hence_syntax::{Big, Compound, Term};
pub use inspect::{
    Condition, ConditionStatus, Cycle, Diagnosis, Finding, Findings, Gap, Graph, Miss, MissOutcome, Repair,
    RuleGroup, RuleOrder, Severity, SortedRule, WhyNot,
};
pub use journal::{Gone, History, Loss, LossCause, LossLink, Page};
pub use kb::Kb;
pub use monitor::Monitor;
pub use plan::{Join, Network, RulePlan};
pub use proof::{Justification, Proof, Step, Support};
pub use settings::{Limits, Stats};
pub use tables::{Input, TableFormat};
pub use transaction::Transaction;
pub use writer::Writer;

/// Runs the examples of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;

/// Runs the example of the README.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
