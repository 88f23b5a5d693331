//! Arithmetic, built-ins and the solver for goals in braces and procedures.

pub mod arith;
