//! Rules that act: OPS5, and the ways of matching.

mod matching;
mod ops5;
