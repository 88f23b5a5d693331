//! Questions about the rules: why not, diagnosis, checks and pictures.
#![allow(dead_code)]

mod hints;
mod probe;
mod routes;
mod rows;
mod search;
mod why_not;

use super::Engine;
use crate::Result;
use crate::clause::Parsed;

/// What a check or a diagnosis keeps for the length of its transaction.
#[derive(Default)]
pub(super) struct Inspection {}

impl Engine {
    /// Called before the rules settle. False if they must not run.
    pub(super) fn is_to_settle(&mut self) -> Result<bool> {
        Ok(true)
    }

    /// Called with each text that is loaded.
    pub(super) fn note_text(&mut self, _name: &str, _text: &str) {}

    /// Takes a clause in place of the loader, during a check.
    pub(super) fn check_clause(&mut self, _clause: &Parsed) -> Option<Result<()>> {
        None
    }

    /// Whether a directive is left unrun, as a check leaves all but declarations.
    pub(super) fn is_only_noted(&mut self, _goal: &Parsed) -> bool {
        false
    }
}
