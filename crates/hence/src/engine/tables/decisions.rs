//! Makes a rule of each row of a decision table.

use hence_compile::{Kind, Predicate, Table};
use hence_syntax::Term;
use hence_table::Decisions;

use super::Places;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::load::can_be_fact;
use crate::{Code, Error, Input, Result};

impl Engine {
    pub(in crate::engine) fn load_decisions(&mut self, input: &Input, text: &str) -> Result<()> {
        self.admit_whole(&input.name(), text)?;
        let mut places = Places::new(input.name(), text);
        let table = match Decisions::read(text, &input.options()) {
            Ok(table) => table,
            Err(errors) => {
                return Error::check(errors.into_iter().map(|error| places.error(error)).collect());
            }
        };
        for predicate in table.patterns.iter().filter_map(Predicate::of) {
            if !can_be_fact(&predicate) {
                let message = format!("{predicate} is built in, so that column needs another name");
                return Err(Error::new(Code::BadRule, message, Some(&places.at(table.header_at))));
            }
            // A column such as `member` means facts, even while there are none.
            if self.program.kind(&predicate) == Kind::Library {
                self.define(&predicate, Table::Facts);
            }
        }
        let mut errors = Vec::new();
        for (row, rule, names) in table.rules {
            let name = Term::atom(format!("{} row {}", input.predicate_name(), row.number));
            let (term, location) = (Term::compound("::::", [name, rule]), Some(places.at(row.at)));
            errors.extend(self.load_parsed(Parsed { term, names: names.into(), location }).err());
        }
        table.warnings.into_iter().for_each(|note| self.warn(note.message, Some(&places.at(note.at))));
        Error::check(errors)
    }
}
