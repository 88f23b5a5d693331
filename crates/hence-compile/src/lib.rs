//! Clauses to `pt`/`nt` chains, and chains to flat rules.
//!
//! Invariant: what comes out is flat [`Rule`]s over relations, with tests that the evaluator runs
//! itself. Anything else in a chain (a Prolog goal, a cut, an aggregate, an action, a variable
//! condition) ends a *stage*: a hidden relation of the matches so far, which a [`Part`] takes up.

mod arrange;
mod calls;
mod catalog;
mod certainty;
mod chain;
mod classify;
mod clause;
mod conclusions;
mod conditions;
mod error;
mod horn;
mod lower;
mod outline;
mod part;
mod rule;
mod shape;
mod test;

pub use calls::{Call, Effects, calls};
pub use catalog::{Catalog, Kind, Predicate, Role, Table};
pub use certainty::{THRESHOLD, compile_certainties, stated_certainties, with_certainty};
pub use chain::{Chain, Conclusion, Condition, Reduction};
pub use classify::{Declared, Definition, Mode, Reason, Verdict, classify};
pub use clause::{Form, form};
pub use conclusions::read_conclusions;
pub use error::BadRule;
pub use horn::HornTraits;
pub use lower::{Compiled, Prefix, compile, compile_instance};
pub use outline::*;
pub use part::{Aggregate, Matched, Operator, Part, Production, Stage, Written};
pub use rule::{Atom, Lasting, Literal, Rule, Variables};
pub use shape::generalise;
pub use test::{Comparison, Test, Type};
