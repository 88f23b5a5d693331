//! Loads LFA+ rule sets, as the clauses that they translate to.

use std::sync::Arc;

use crate::clause::{Parsed, syntax_error};
use crate::engine::Engine;
use crate::{Error, Location, Result};

impl Engine {
    pub(super) fn load_lfa(&mut self, name: &Arc<str>, text: &str) -> Result<()> {
        self.admit_whole(name, text)?;
        self.note_text(name, text);
        let translation = hence_lfa::translate(text, &self.program.ops);
        Error::check(
            translation.errors.into_iter().map(|error| syntax_error(error, name, text, 0)).collect(),
        )?;
        for warning in translation.warnings {
            self.warn(warning.message, Some(&Location::new(name, text, warning.span, 0)));
        }
        self.initialized(|engine| {
            let load = |clause: hence_syntax::Clause| {
                let location = Location::new(name, text, clause.span, 0);
                let loaded = engine.load_parsed(Parsed::new(clause, Some(location)));
                engine.open.has_failed |= loaded.is_err();
                loaded.err()
            };
            translation.clauses.into_iter().filter_map(load).collect()
        })
    }
}
