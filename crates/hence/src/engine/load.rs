//! Reads files and texts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hence_compile::{Form, Predicate, Table, form};
use hence_store::{Flags, Origin, RelationId, Value};
use hence_syntax::{Plain, Reader, Term};

use super::Engine;
use super::declarations::is_declaration;
use super::goals::Access;
use crate::clause::{Parsed, syntax_error};
use crate::{Code, Error, Location, Result};

/// Plain facts are stored this many at a time.
const BATCH: usize = 512;

/// The text being loaded.
struct Source<'a> {
    name: Arc<str>,
    number: u32,
    text: &'a str,
    /// The predicate of the last plain fact, and its relation. Facts mostly come in runs.
    recent: Option<(&'a str, usize, RelationId)>,
    /// The rows of that relation that are yet to be stored, and their lines.
    values: Vec<Value>,
    lines: Vec<u32>,
}

impl Engine {
    /// After a file with an error, the rest are only read for theirs.
    pub fn load_files(&mut self, paths: impl Iterator<Item = impl AsRef<Path>>) -> Result<()> {
        let mut errors = Vec::new();
        for path in paths {
            errors.extend(self.load_file(path.as_ref()).err());
            self.open.has_failed = !errors.is_empty();
        }
        Error::check(errors)
    }

    pub fn load_file(&mut self, path: &Path) -> Result<()> {
        let _span = tracing::info_span!("load", path = %path.display()).entered();
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::new(Code::Io, format!("cannot read {}: {cause}", path.display()), None)
        };
        let bytes = std::fs::read(path).map_err(|cause| unreadable(&cause))?;
        let text = std::str::from_utf8(&bytes).map_err(|error| {
            let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            unreadable(&format!("line {line} is not UTF-8; save the file as UTF-8"))
        })?;
        let identity = identity(path);
        if self.open.loading.iter().any(|outer| self::identity(outer) == identity) {
            return Err(unreadable(&"it is being loaded already, so the files include each other"));
        }
        self.program.loaded.insert(identity);
        self.open.loading.push(path.to_owned());
        let loaded = self.load_text(&path.to_string_lossy(), text);
        self.open.loading.pop();
        loaded
    }

    /// Loads a file that a directive names, relative to the file that it stands in.
    pub(super) fn load_named(&mut self, name: &str, is_once: bool) -> Result<()> {
        let folder = self.open.loading.last().and_then(|outer| outer.parent()).unwrap_or(Path::new(""));
        let found = ["", ".pl", ".pfc"]
            .iter()
            .map(|extension| folder.join(format!("{name}{extension}")))
            .find(|path| path.is_file());
        match found {
            // A program written for Pfc begins by loading it.
            _ if Path::new(name).file_stem().is_some_and(|stem| stem == "pfc") => Ok(()),
            Some(path) if is_once && self.program.loaded.contains(&identity(&path)) => Ok(()),
            Some(path) => self.load_file(&path),
            None => Err(Error::new(
                Code::Io,
                format!("cannot read {}: there is no such file", folder.join(name).display()),
                None,
            )),
        }
    }

    /// After an error nothing more is loaded, but the rest is still read for its errors.
    pub fn load_text(&mut self, name: &str, text: &str) -> Result<()> {
        let number = self.source_number(name);
        let mut source =
            Source { name: name.into(), number, text, recent: None, values: Vec::new(), lines: Vec::new() };
        let outer_goals = std::mem::take(&mut self.open.initialization);
        let (mut reader, mut args, mut errors) = (Reader::new(text), Vec::new(), Vec::<Error>::new());
        loop {
            reader.at_end();
            let start = reader.position();
            let loaded = if let Some((name, line)) = reader.next_plain_fact(&mut args) {
                let loaded = self.load_plain_fact(name, &args, line, &mut source);
                loaded.map_err(|error| error.or_at(Some(&Location::new(&source.name, text, start, 0))))
            } else {
                errors.extend(self.store_plain_facts(&mut source).err());
                self.open.has_failed |= !errors.is_empty();
                source.recent = None;
                match reader.next_clause(&self.program.ops) {
                    Some(Ok(clause)) if clause.term.parts() == Some(("end_of_file", &[])) => break,
                    Some(Ok(clause)) => self.load_clause(clause, &source),
                    Some(Err(error)) => Err(syntax_error(error, &source.name, text, 0)),
                    None => break,
                }
            };
            self.open.has_failed |= loaded.is_err();
            errors.extend(loaded.err());
        }
        let goals = std::mem::replace(&mut self.open.initialization, outer_goals);
        errors.sort_by_key(|error| !matches!(error.code(), Code::Syntax | Code::BadRule));
        Error::check(errors)?;
        goals.iter().try_for_each(|goal| self.directive(goal))
    }

    fn load_plain_fact<'a>(
        &mut self,
        name: &'a str,
        args: &[Plain],
        line: u32,
        source: &mut Source<'a>,
    ) -> Result<()> {
        match source.recent {
            Some((recent, arity, _)) if recent == name && arity == args.len() => {}
            _ => {
                self.store_plain_facts(source)?;
                let term = |arg: &Plain| match *arg {
                    Plain::Atom(name) => Term::atom(name),
                    Plain::Int(integer) => Term::Int(integer),
                };
                let fact = Parsed::of(&Term::compound(name, args.iter().map(term)));
                let predicate = Predicate { name: name.into(), arity: args.len() };
                let is_ordinary = matches!(form(&fact.term), Ok((None, Form::Fact(inner))) if *inner == fact.term)
                    && !name.ends_with("TmsMode")
                    && !args.is_empty()
                    && self
                        .program
                        .definition(&predicate)
                        .is_none_or(|known| known.procedure.is_none() && known.foreign.is_none());
                if !is_ordinary {
                    return self.add(&fact);
                }
                self.define(&predicate, Table::Facts);
                source.recent = Some((name, args.len(), self.relation(&predicate, Table::Facts)));
            }
        }
        if self.open.has_failed {
            return Ok(());
        }
        let terms = &mut self.tms.store.terms;
        source.values.extend(args.iter().map(|arg| match *arg {
            Plain::Atom(name) => terms.atom(name),
            Plain::Int(integer) => terms.integer(integer),
        }));
        source.lines.push(line);
        if source.lines.len() == BATCH { self.store_plain_facts(source) } else { Ok(()) }
    }

    fn store_plain_facts(&mut self, source: &mut Source) -> Result<()> {
        let Some((_, arity, relation)) = source.recent.filter(|_| !source.lines.is_empty()) else {
            return Ok(());
        };
        let origins: Vec<Origin> = source
            .lines
            .drain(..)
            .map(|line| Origin { age: self.next_age(false), source: source.number, line })
            .collect();
        let stored = match self.tms.give_new(relation, &source.values, Flags::USER) {
            Some(made) => {
                self.tms.store.edit(relation, |rows, _| {
                    made.iter().zip(origins).for_each(|(row, origin)| rows.set_origin(row, origin))
                });
                self.check_size(relation)
            }
            None => source
                .values
                .chunks_exact(arity)
                .zip(origins)
                .try_for_each(|(values, origin)| self.give(relation, values, Flags::USER, origin)),
        };
        source.values.clear();
        stored
    }

    fn load_clause(&mut self, clause: hence_syntax::Clause, source: &Source) -> Result<()> {
        let location = Location::new(&source.name, source.text, clause.span, 0);
        let (clause, has_failed) = (Parsed::new(clause, Some(location)), self.open.has_failed);
        match clause.term.parts() {
            Some((":-", [goal])) if has_failed && goal.functor() != Some(("op", 3)) => Ok(()),
            Some((":-", [goal])) => self.directive(&clause.with(goal)),
            Some(("?-", [_]) | ("-->", [_, _]) | ("[|]", _)) if has_failed => Ok(()),
            Some(("?-", [goal])) => {
                self.query(&clause.with(goal)).map(|answers| self.open.report.queries.push(answers))
            }
            _ if has_failed => form(&clause.term).map(drop).map_err(|bad| self.bad_rule(&bad, &clause)),
            Some(("=>", [added])) => self.settle_for_reading().and_then(|()| self.add(&clause.with(added))),
            _ => self.add(&clause),
        }
    }

    pub fn directive(&mut self, goal: &Parsed) -> Result<()> {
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

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
