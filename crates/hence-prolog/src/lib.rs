//! Arithmetic, built-ins and the solver for goals in braces and procedures.
//!
//! The solver holds no database: facts, procedures, output and limits come from a [`Host`]. [`solve`]
//! copies a goal onto a heap of its own (`heap`), and runs it (`machine`) against clauses compiled
//! beforehand (`clause`, `procedure`). Built-ins are written in Rust (`builtins`) or in Prolog (`library`).

pub mod arith;
mod builtins;
mod clause;
mod dcg;
mod describe;
mod error;
mod format;
mod heap;
mod host;
mod library;
mod machine;
mod procedure;
mod variant;

pub use builtins::{Builtin, builtin};
pub use dcg::translate_dcg;
pub use describe::{describe, is_arithmetic_error, is_instantiation_error};
pub use error::{Exceeded, Stop};
pub use host::{Definition, Host, Limits};
pub use machine::solve;
pub use procedure::Procedure;
