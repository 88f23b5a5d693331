//! Makes a fact of each row of a table.

use hence_compile::Predicate;
use hence_syntax::{Term, cite};
use hence_table::{Cell, Row, Table};

use super::Places;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::load::can_be_fact;
use crate::{Code, Error, Input, Result};

impl Engine {
    pub(in crate::engine) fn load_table(&mut self, input: &Input, text: &str) -> Result<()> {
        let Some((predicate, table)) = self.open_table(input, text)? else { return Ok(()) };
        let source = self.source_number(&input.name());
        let (mut batch, mut places) = (self.batch(&predicate, source), Places::new(input.name(), text));
        self.each_row(input, text, table, |engine, cells, row| {
            if engine.open.has_failed {
                return Ok(());
            }
            let stored = match &mut batch {
                Some(batch) => {
                    for cell in cells {
                        batch.values.push(match cell {
                            Cell::Text(text) => engine.tms.store.terms.atom(text),
                            Cell::Int(integer) => engine.tms.store.terms.integer(*integer),
                            Cell::Other(term @ Term::Compound(_)) => {
                                engine.intern_row(std::slice::from_ref(term))?[0]
                            }
                            Cell::Other(term) => engine.tms.store.terms.intern(term),
                        });
                    }
                    engine.end_row(batch, row.number)
                }
                None => {
                    let fact = Term::compound(predicate.name.clone(), cells.iter().map(Cell::to_term));
                    engine.state(&Parsed { location: Some(places.at(row.at)), ..Parsed::of(&fact) })
                }
            };
            stored.map_err(|error| error.or_at(Some(&places.at(row.at))))
        })?;
        batch.map_or(Ok(()), |mut batch| self.store_batch(&mut batch))
    }

    /// The predicate of a table, and its rows; `None` if the text is empty.
    pub(crate) fn open_table<'a>(
        &mut self,
        input: &Input,
        text: &'a str,
    ) -> Result<Option<(Predicate, Table<'a>)>> {
        let file = input.name();
        let table = Table::open(text, &input.options())
            .map_err(|note| Places::new(file.clone(), text).error(note))?;
        let predicate = Predicate { name: input.predicate_name().into(), arity: table.names().len() };
        if predicate.arity == 0 {
            self.warn(format!("{file} has no rows"), None);
            return Ok(None);
        }
        let rename = format!("give the facts another name, as in {}", cite(&format!("name={file}")));
        if !can_be_fact(&predicate) {
            let message =
                format!("the rows of {file} cannot be facts of {predicate}, which is built in; {rename}");
            return Err(Error::new(Code::BadRule, message, None));
        }
        let written = Term::Atom(predicate.name.clone()).to_string();
        if input.predicate.is_none() && written != *predicate.name {
            self.warn(
                format!("rules must write {written}(...), in quotes, for the rows of {file}; or {rename}"),
                None,
            );
        }
        Ok(Some((predicate, table)))
    }

    /// Hands over each row of an open table, and then warns of what was doubtful.
    pub(crate) fn each_row<'a>(
        &mut self,
        input: &Input,
        text: &'a str,
        mut table: Table<'a>,
        mut take: impl FnMut(&mut Engine, &[Cell], Row) -> Result<()>,
    ) -> Result<()> {
        let (mut places, mut cells) = (Places::new(input.name(), text), Vec::new());
        while let Some(row) = table.next_row(&mut cells).map_err(|note| places.error(note))? {
            take(self, &cells, row)?;
        }
        table.warnings().into_iter().for_each(|note| self.warn(note.message, Some(&places.at(note.at))));
        Ok(())
    }
}
