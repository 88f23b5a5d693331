//! Reads files for a cluster: the rules stay here, and each fact is handed on as it is read.

use std::sync::Arc;

use hence_compile::{Call, Predicate, calls};
use hence_syntax::{Reader, Term};
use hence_table::Cell;

use super::pieces::Pieces;
use super::{Goal, Rules};
use crate::clause::{Parsed, syntax_error};
use crate::engine::Engine;
use crate::engine::declarations::is_declaration;
use crate::engine::load::can_be_fact;
use crate::tables::Language;
use crate::{Code, Error, Input, Location, Result};

/// A fact of a file.
pub struct Given<'a> {
    pub relation: usize,
    pub args: &'a [Term],
    pub source: u32,
    pub line: u32,
}

type Take<'a> = dyn FnMut(Given) -> Result<()> + 'a;

/// What the engine's loader leaves for [`Rules`] to load.
pub(in crate::engine) enum Diverted {
    /// One that a directive names.
    File(Input),
    /// One that was translated from another language.
    Clause(Parsed),
}

impl Engine {
    /// False unless this is the engine of a cluster.
    pub(in crate::engine) fn divert(&mut self, found: impl FnOnce() -> Diverted) -> bool {
        self.open.diverted.as_mut().map(|diverted| diverted.push(found())).is_some()
    }
}

impl Rules {
    /// Reads the inputs and compiles their rules. An error lists what is wrong in all of them.
    pub fn load(&mut self, inputs: &[Input], take: &mut Take) -> Result<()> {
        Error::check(inputs.iter().filter_map(|input| self.load_input(input, take).err()).collect())?;
        self.compile()
    }

    /// The `?-` goals of the files.
    pub fn take_queries(&mut self) -> Vec<Goal> {
        self.queries.drain(..).map(Goal).collect()
    }

    fn load_input(&mut self, input: &Input, take: &mut Take) -> Result<()> {
        self.engine.enter_file(input)?;
        let loaded = match input.language() {
            Language::Rules => self.load_text(input, take),
            Language::Table => self.load_table(input, take),
            Language::Lfa | Language::Decisions => self.load_translated(input, take),
        };
        self.engine.open.loading.pop();
        loaded
    }

    fn load_translated(&mut self, input: &Input, take: &mut Take) -> Result<()> {
        let bytes = input.bytes(&self.engine.limits)?;
        let text = self.engine.decode(input, &bytes)?;
        let translated = self.engine.load_decoded(input, &text);
        translated.and(self.load_diverted(take))
    }

    fn load_diverted(&mut self, take: &mut Take) -> Result<()> {
        self.engine.open.diverted.replace(Vec::new()).into_iter().flatten().try_for_each(
            |found| match found {
                Diverted::File(input) => self.load_input(&input, take),
                Diverted::Clause(clause) => self.load_clause(&clause, take),
            },
        )
    }

    /// A query sees only what was loaded before it, and a cluster settles only once.
    fn check_no_query(&self) -> Result<()> {
        self.queries.last().map_or(Ok(()), |query| {
            self.refuse("a query before the last fact or rule (move it to the end, or use --query)", query)
        })
    }

    fn load_table(&mut self, input: &Input, take: &mut Take) -> Result<()> {
        self.check_no_query()?;
        let bytes = input.bytes(&self.engine.limits)?;
        let text = self.engine.decode(input, &bytes)?;
        let Some((predicate, table)) = self.engine.open_table(input, &text)? else { return Ok(()) };
        let (source, relation) = (self.engine.source_number(&input.name()), self.relation(predicate));
        let mut args = Vec::new();
        self.engine.each_row(input, &text, table, |_, cells, row| {
            args.clear();
            args.extend(cells.iter().map(Cell::to_term));
            let place =
                || Location::new(&input.name(), &text, hence_syntax::Span::at(&text, row.at..row.at), 0);
            take(Given { relation, args: &args, source, line: row.number })
                .map_err(|error| error.or_at(Some(&place())))
        })
    }

    /// After an error the rest is still read, for its errors.
    fn load_text(&mut self, input: &Input, take: &mut Take) -> Result<()> {
        let (name, mut errors) = (input.name(), Vec::new());
        let mut pieces = Pieces::open(input, &mut self.engine)?;
        let extension = input.path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("ops") || hence_ops5::is_ops5(pieces.text()) {
            return Err(Rules::refusal(format_args!("OPS5 productions, as in {name}")));
        }
        while let Some(used) = self.load_piece(&name, &pieces, take, &mut errors) {
            pieces.advance(used).map_err(|cause| input.unreadable(cause))?;
        }
        errors.sort_by_key(|error| !matches!(error.code(), Code::Syntax | Code::BadRule));
        errors.dedup_by(|later, first| later.diagnostics() == first.diagnostics());
        Error::check(errors)
    }

    /// Loads the whole clauses of the piece at hand, and gives their length; `None` at the end of the text.
    fn load_piece(
        &mut self,
        name: &Arc<str>,
        pieces: &Pieces,
        take: &mut Take,
        errors: &mut Vec<Error>,
    ) -> Option<usize> {
        let (text, lines_before, source) =
            (pieces.text(), pieces.lines_before(), self.engine.source_number(name));
        let (mut reader, mut plain, mut args) = (Reader::new(text), Vec::new(), Vec::new());
        // Plain facts mostly come in runs of one predicate.
        let mut recent = None;
        loop {
            let used = reader.position().start;
            reader.at_end();
            let start = reader.position();
            let place = |span| Some(Location::new(name, text, span, lines_before));
            let loaded = if let Some((functor, line)) = reader.next_plain_fact(&mut plain) {
                args.clear();
                args.extend(plain.iter().map(|&arg| Term::from(arg)));
                match recent {
                    Some((known, relation)) if known == (functor, args.len()) => {
                        let given = Given { relation, args: &args, source, line: line + lines_before };
                        take(given).map_err(|error| error.or_at(place(start).as_ref()))
                    }
                    _ => {
                        let fact = Term::compound(functor, args.iter().cloned());
                        let loaded =
                            self.load_clause(&Parsed { location: place(start), ..Parsed::of(&fact) }, take);
                        let predicate =
                            Predicate::of(&fact).filter(|known| loaded.is_ok() && can_be_fact(known));
                        recent = predicate.map(|predicate| ((functor, args.len()), self.relation(predicate)));
                        loaded
                    }
                }
            } else {
                recent = None;
                match reader.next_clause(self.ops()) {
                    Some(Ok(clause)) if clause.term.parts() == Some(("end_of_file", &[])) => return None,
                    Some(Ok(clause)) => {
                        let location = place(clause.span);
                        self.load_clause(&Parsed::new(clause, location), take)
                    }
                    Some(Err(_)) if pieces.may_mend(used, reader.at_end()) => return Some(used),
                    Some(Err(error)) => Err(syntax_error(error, name, text, lines_before)),
                    None => return (!pieces.is_last()).then_some(used),
                }
            };
            errors.extend(loaded.err());
        }
    }

    fn load_clause(&mut self, clause: &Parsed, take: &mut Take) -> Result<()> {
        match (clause.term.parts(), clause.term.as_list()) {
            (Some(("?-", [goal])), _) => {
                self.queries.push(clause.with(goal));
                Ok(())
            }
            (Some((":-", [goal])), _) => self.declare(&clause.with(goal), take),
            (_, Some(items)) => items.into_iter().try_for_each(|item| self.state(&clause.with(item), take)),
            _ => self.state(clause, take),
        }
    }

    fn declare(&mut self, goal: &Parsed, take: &mut Take) -> Result<()> {
        if !is_declaration(&goal.term) {
            return self.refuse("directives that run a goal", goal);
        }
        // One by one, so that each file is read before what follows it.
        for call in calls(&goal.term) {
            let Call::Predicate { goal: declaration, .. } = call else { continue };
            self.engine.directive(&goal.with(&declaration))?;
            self.load_diverted(take).map_err(|error| error.or_at(goal.location.as_ref()))?;
        }
        Ok(())
    }

    fn state(&mut self, clause: &Parsed, take: &mut Take) -> Result<()> {
        self.check_no_query()?;
        if clause.term.functor() == Some(("-->", 2)) {
            return self.refuse("grammar rules", clause);
        }
        let Some((fact, predicate)) =
            self.as_fact(clause, false)?.and_then(|fact| Some((fact, Predicate::of(fact)?)))
        else {
            return self.engine.add(clause);
        };
        let (relation, origin) = (self.relation(predicate), self.engine.origin(clause.location.as_ref()));
        let given = Given { relation, args: fact.args(), source: origin.source, line: origin.line };
        take(given).map_err(|error| error.or_at(clause.location.as_ref()))
    }
}
