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
#![warn(missing_docs)]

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
