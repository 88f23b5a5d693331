//! Reads texts of clauses.

mod batch;
mod files;
mod lfa;

use std::sync::Arc;

use hence_compile::{Predicate, form};
use hence_syntax::{Plain, Reader, Span, Term};

use self::batch::Batch;
pub(super) use self::batch::can_be_fact;
pub(super) use self::files::FileAccess;
use super::Engine;
use super::cluster::Diverted;
use super::declarations::is_declaration;
use super::goals::Access;
use crate::clause::{Parsed, syntax_error};
use crate::process_memory::too_large;
use crate::{Code, Error, Location, Result};

/// About what a token takes on its way from the text to the store.
const BYTES_PER_TOKEN: usize = 256;

/// The text being loaded.
struct Source<'a> {
    name: Arc<str>,
    number: u32,
    text: &'a str,
    /// The name and arity of the last plain fact, and the rows of its run. Facts mostly come in runs.
    recent: Option<(&'a str, usize, Batch)>,
}

impl Engine {
    /// After an error nothing more is loaded, but the rest is still read for its errors.
    pub fn load_text(&mut self, name: &str, text: &str) -> Result<()> {
        if hence_ops5::is_ops5(text) {
            return self.load_ops5(name, text);
        }
        self.note_text(name, text);
        self.initialized(|engine| engine.load_clauses(name, text))
    }

    /// Refuses a text that would not fit in memory, for the readers that take theirs in all at once.
    pub(super) fn admit_whole(&self, name: &str, text: &str) -> Result<()> {
        let most = self.limits.max_memory_bytes / (BYTES_PER_TOKEN / 2);
        if text.len() > most { Err(too_large(name, most)) } else { Ok(()) }
    }

    /// Loads one text, which gives all its errors, and then runs its `initialization` goals.
    fn initialized(&mut self, load: impl FnOnce(&mut Engine) -> Vec<Error>) -> Result<()> {
        let outer_goals = std::mem::take(&mut self.open.initialization);
        let mut errors = load(self);
        let goals = std::mem::replace(&mut self.open.initialization, outer_goals);
        errors.sort_by_key(|error| !matches!(error.code(), Code::Syntax | Code::BadRule));
        Error::check(errors)?;
        goals.iter().try_for_each(|goal| self.directive(goal))
    }

    fn load_clauses(&mut self, name: &str, text: &str) -> Vec<Error> {
        let mut source = Source { name: name.into(), number: self.source_number(name), text, recent: None };
        let mut reader = Reader::new(text).with_most_tokens(self.limits.max_memory_bytes / BYTES_PER_TOKEN);
        let (mut args, mut errors) = (Vec::new(), Vec::<Error>::new());
        if !reader.at_end() && text[reader.position().start..].starts_with("```") {
            let at = Location::new(&source.name, text, reader.position(), 0);
            return vec![Error::new(
                Code::Syntax,
                "this is a Markdown fence: delete the lines with ```",
                Some(&at),
            )];
        }
        loop {
            reader.at_end();
            let start = reader.position();
            let loaded = if let Some((name, _)) = reader.next_plain_fact(&mut args) {
                let loaded = self.load_plain_fact(name, &args, start, &mut source);
                loaded.map_err(|error| error.or_at(Some(&Location::new(&source.name, text, start, 0))))
            } else {
                errors.extend(self.end_run(&mut source).err());
                self.open.has_failed |= !errors.is_empty();
                match reader.next_clause(&self.program.ops) {
                    Some(Ok(clause)) if clause.term.parts() == Some(("end_of_file", &[])) => break,
                    Some(Ok(clause)) => self.load_clause(clause, &source),
                    Some(Err(error)) => Err(syntax_error(error, &source.name, text, 0)),
                    None => break,
                }
            };
            let Err(error) = loaded else { continue };
            self.open.has_failed = true;
            errors.push(error);
            // Errors take memory too. Those so far are enough to go on with.
            if self.tms.meter.alarm.check().is_err() {
                break;
            }
        }
        if let Some(pasted) = reader.pasted_blank() {
            self.warn(pasted.message, Some(&Location::new(&source.name, text, pasted.span, 0)));
        }
        errors
    }

    fn load_plain_fact<'a>(
        &mut self,
        name: &'a str,
        args: &[Plain],
        start: Span,
        source: &mut Source<'a>,
    ) -> Result<()> {
        if !matches!(source.recent, Some((recent, arity, _)) if recent == name && arity == args.len()) {
            self.end_run(source)?;
            let batch = self.batch(&Predicate { name: name.into(), arity: args.len() }, source.number);
            source.recent = batch.map(|batch| (name, args.len(), batch));
        }
        let Some((.., batch)) = &mut source.recent else {
            let term = Term::compound(name, args.iter().map(|&arg| arg.into()));
            return self.load_clause(hence_syntax::Clause { term, names: Vec::new(), span: start }, source);
        };
        if self.open.has_failed {
            return Ok(());
        }
        let terms = &mut self.tms.store.terms;
        batch.values.extend(args.iter().map(|arg| match *arg {
            Plain::Atom(name) => terms.atom(name),
            Plain::Int(integer) => terms.integer(integer),
        }));
        self.end_row(batch, start.line)
    }

    fn end_run(&mut self, source: &mut Source) -> Result<()> {
        source.recent.take().map_or(Ok(()), |(.., mut batch)| self.store_batch(&mut batch))
    }

    fn load_clause(&mut self, clause: hence_syntax::Clause, source: &Source) -> Result<()> {
        let location = Location::new(&source.name, source.text, clause.span, 0);
        self.load_parsed(Parsed::new(clause, Some(location)))
    }

    /// Loads a clause, a directive or a query of the text being read.
    pub(super) fn load_parsed(&mut self, clause: Parsed) -> Result<()> {
        if self.divert(|| Diverted::Clause(clause.clone())) || !self.is_due(&clause)? {
            return Ok(());
        }
        if let Some(checked) = self.check_clause(&clause) {
            return checked;
        }
        let has_failed = self.open.has_failed;
        match clause.term.parts() {
            Some((":-", [goal])) if has_failed && goal.functor() != Some(("op", 3)) => Ok(()),
            Some((":-", [goal])) => {
                let goal = clause.with(goal);
                self.declare_by_grant(&goal).unwrap_or_else(|| self.directive(&goal))
            }
            Some(("?-", [_]) | ("-->", [_, _]) | ("[|]", _)) if has_failed => Ok(()),
            Some(("?-", [goal])) => {
                self.query(&clause.with(goal)).map(|answers| self.open.report.queries.push(answers))
            }
            _ if has_failed => form(&clause.term).map(drop).map_err(|bad| self.bad_rule(&bad, &clause)),
            Some(("=>", [added])) => self.settle_for_reading().and_then(|()| self.state(&clause.with(added))),
            _ => self.state(&clause),
        }
    }

    pub fn directive(&mut self, goal: &Parsed) -> Result<()> {
        if self.is_only_noted(goal) {
            return Ok(());
        }
        let at = goal.location.as_ref();
        if let Some(("initialization", [later, ..])) =
            goal.term.parts().filter(|_| at.is_some() && !self.open.loading.is_empty())
        {
            self.open.initialization.push(goal.with(later));
            return Ok(());
        }
        if !is_declaration(&goal.term) {
            self.settle_for_reading()?;
        }
        let warned = self.open.report.warnings.len();
        let solutions = self.solutions(&goal.term, Access::Everything, 1);
        self.open.report.warnings.iter_mut().skip(warned).for_each(|warning| warning.place(at));
        if solutions.map_err(|error| error.or_at(at))?.is_empty() {
            self.warn(format!("the directive `{}` failed", self.writer().brief(&goal.term, &goal.names)), at);
        }
        Ok(())
    }
}
