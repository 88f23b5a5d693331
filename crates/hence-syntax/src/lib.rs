//! Text to terms and back.

mod order;
mod term;

pub use term::{Big, CONS, Compound, NIL, Term};
