//! Finds the matches of one flat rule.
//!
//! There are two ways, which agree. Compiled plans join ground rows through registers and allocate
//! nothing for a match. The [`Matcher`] unifies terms: it serves facts with variables, and whoever
//! needs a match's premises rather than only its head.
//!
//! Invariant: nothing here changes a row, and an arithmetic error is never raised, only noted as a
//! [`Doubt`], since a join runs in its own order over facts that may not have settled.

mod bindings;
mod doubt;
mod expression;
mod join;
mod keys;
mod matcher;
mod meter;
mod occurrence;
mod plan;
mod planner;
mod prepared;

pub use bindings::Bindings;
pub use doubt::Doubt;
pub use matcher::{Found, Matcher, Sight};
pub use meter::{Alarm, Ceiling, Exceeded, Limits, Meter, Signals};
pub use occurrence::Occurrence;
pub use prepared::{Prepared, Start, Support, Threads, View};
