//! Reads OPS5 programs, and carries out their actions.
//!
//! There is no matcher here. An element is a fact `class(Field..., TimeTag)`, and the conditions of a
//! production become those of an ordinary `=>` rule. Its actions are one goal of that rule.
//!
//! Invariant: a float with no fraction is stored as an integer, as OPS5 takes the two to be equal.
//! [`Element::floats`] remembers which were floats.

mod actions;
mod conditions;
mod console;
mod effects;
mod layout;
mod read;
mod run;
mod schema;
mod system;
mod translate;

use std::ops::Range;

pub use actions::Actions;
pub use layout::{Classes, Element, Fields, Layout};
pub use read::is_ops5;
pub use run::{Host, Machine};
pub use system::{Command, Production, Statement, System};
pub use translate::ACTIONS_GOAL;

/// The number of a field of an element. The class is in field 1.
type Field = usize;

/// An element has at most this many fields.
const MOST_FIELDS: Field = 127;

/// Something wrong with a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The bytes at fault.
    pub at: Range<usize>,
    /// The cause.
    pub message: String,
}

type Result<T, E = Mistake> = std::result::Result<T, E>;
