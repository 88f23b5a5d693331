//! Records what each file gives, as the loaders report it, so that it can be read again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hence_compile::{Form, Predicate, Table, form};
use hence_store::{Flags, Map, Marks, Origin, RelationId, Value};
use hence_syntax::Term;

use super::reload::Reload;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::declarations::is_declaration;
use crate::{Code, Error, Result};

/// A file's canonical path and, for a table, the predicate that it was read as.
pub(super) type FileKey = (PathBuf, Arc<str>);
pub(super) type Files = imbl::OrdMap<FileKey, Arc<Given>>;
/// Reads a table again, with the options that it was first read with.
pub(crate) type Loader = Arc<dyn Fn(&mut Engine) -> Result<()> + Send + Sync>;

/// Ground facts of one predicate, in the order of the file.
#[derive(Clone, Default)]
pub(super) struct StatedRows {
    pub cells: Vec<Value>,
    pub lines: Vec<u32>,
}

impl StatedRows {
    pub fn iter(&self) -> impl Iterator<Item = (&[Value], u32)> {
        self.cells.chunks_exact(self.cells.len() / self.lines.len()).zip(self.lines.iter().copied())
    }
}

/// What a file gave when it was last read.
#[derive(Clone, Default)]
pub(super) struct Given {
    /// The path as proofs cite it.
    pub path: PathBuf,
    pub source: u32,
    /// It was asked for, and not only included.
    pub is_root: bool,
    pub rows: Map<RelationId, StatedRows>,
    /// The rules, and the facts that are no ground rows.
    pub clauses: Vec<Parsed>,
    pub directives: Vec<Term>,
    pub includes: Vec<FileKey>,
    pub loader: Option<Loader>,
}

impl Given {
    pub fn mark(&self, marks: &mut Marks) {
        self.rows.values().for_each(|rows| marks.values(&rows.cells));
    }
}

/// A file that is being read.
struct Reading {
    key: FileKey,
    given: Given,
    /// The clause at hand is a declaration, so a file that it loads is included.
    is_declaring: bool,
}

/// The loading that the open transaction does.
#[derive(Default)]
pub(super) struct Loading {
    /// Outermost first.
    stack: Vec<Reading>,
    /// A file that was read before gives only its difference.
    pub replaces: bool,
    pub reload: Option<Reload>,
}

impl Loading {
    /// What the files that are being read have given so far.
    pub fn givens(&self) -> impl Iterator<Item = &Given> {
        self.stack.iter().map(|reading| &reading.given)
    }
}

fn key(path: &Path, variant: &str) -> FileKey {
    (path.canonicalize().unwrap_or_else(|_| path.to_owned()), variant.into())
}

impl Engine {
    /// The loaded files, in the order of their first reading.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<&Given> = self.journal.files.values().map(|given| &**given).collect();
        files.sort_by_key(|given| given.source);
        files.dedup_by_key(|given| given.source);
        files.into_iter().map(|given| given.path.clone()).collect()
    }

    /// Says whether loading a known file gives only the difference, and returns the old setting.
    pub fn set_replacing(&mut self, replaces: bool) -> bool {
        std::mem::replace(&mut self.journal.loading.replaces, replaces)
    }

    /// Reads a file in each way in which it was read before, under the name that it had.
    pub fn load_again(&mut self, path: &Path) -> Result<()> {
        let first = key(path, "");
        let same = self.journal.files.range(first.clone()..).take_while(|(key, _)| key.0 == first.0);
        let known: Vec<_> = same.map(|(key, given)| (key.clone(), given.clone())).collect();
        if known.is_empty() {
            return self.load_file(path);
        }
        for (known, given) in known {
            match &given.loader {
                Some(loader) => loader(self)?,
                None if !known.1.is_empty() => {
                    let message = format!(
                        "cannot reload {}: a database does not keep how a table was read; load it with its options",
                        path.display()
                    );
                    return Err(Error::new(Code::Io, message, None));
                }
                None if key(&given.path, "") == first => self.load_file(&given.path)?,
                None => self.load_file(path)?,
            }
            if let Some(again) = self.journal.files.get_mut(&known) {
                Arc::make_mut(again).is_root = given.is_root;
            }
        }
        Ok(())
    }

    /// Runs `read`, which reads one file from its top, and which a reload runs twice.
    pub(crate) fn within_file(
        &mut self,
        path: &Path,
        variant: &str,
        read: &mut dyn FnMut(&mut Engine) -> Result<()>,
    ) -> Result<()> {
        let key = key(path, variant);
        let is_root = !self.include(&key) || self.journal.files.get(&key).is_some_and(|old| old.is_root);
        let source = self.source_number(&path.to_string_lossy());
        self.journal.provenance.place.get_or_insert_with(|| (path.to_string_lossy().into(), 0));
        let mut record = |engine: &mut Engine| {
            let given = Given { path: path.to_owned(), source, is_root, ..Given::default() };
            engine.journal.loading.stack.push(Reading { key: key.clone(), given, is_declaring: false });
            let outcome = read(engine);
            if let Some(Reading { key, given, .. }) = engine.journal.loading.stack.pop() {
                engine.journal.files.insert(key, Arc::new(given));
            }
            outcome
        };
        let (loading, is_stored) = (&self.journal.loading, self.journal.storage.is_some());
        let is_underway = loading.reload.as_ref().is_some_and(|reload| reload.covers(&key));
        if (loading.replaces || is_stored)
            && !is_underway
            && !self.open.has_failed
            && self.journal.files.contains_key(&key)
        {
            self.reload(&key, &mut record)
        } else {
            record(self)
        }
    }

    /// Notes that the file being read includes this one, if it does.
    fn include(&mut self, key: &FileKey) -> bool {
        let outer = self.journal.loading.stack.last_mut().filter(|outer| outer.is_declaring);
        outer.map(|outer| outer.given.includes.push(key.clone())).is_some()
    }

    /// Notes that the file being read asks for one that is loaded already.
    pub(crate) fn note_included(&mut self, path: &Path) {
        self.include(&key(path, ""));
    }

    pub(crate) fn remember_loader(&mut self, loader: Loader) {
        if let Some(reading) = self.journal.loading.stack.last_mut() {
            reading.given.loader = Some(loader);
        }
    }

    /// Whether a clause of the file being read is to be loaded or run now.
    pub(crate) fn is_due(&mut self, clause: &Parsed) -> Result<bool> {
        let Loading { stack, reload, .. } = &mut self.journal.loading;
        let Some(reading) = stack.last_mut() else { return Ok(true) };
        let directive = if let Some((":-", [goal])) = clause.term.parts() { Some(goal) } else { None };
        reading.is_declaring = directive.is_some_and(is_declaration);
        reading.given.directives.extend(directive.map(Term::canonical));
        let Some(reload) = reload.as_mut().filter(|_| !reading.is_declaring) else { return Ok(true) };
        match clause.term.parts() {
            Some(("=>", [fact])) if reload.is_survey() && !self.open.has_failed => {
                self.state(&clause.with(fact)).map(|()| false)
            }
            Some((":-" | "?-", [_])) if reload.is_survey() => Ok(false),
            Some((":-", [goal])) if reload.has_run(&reading.key, goal) => Ok(false),
            Some((":-" | "?-", [_])) if !self.open.has_failed => self.order_procedures().map(|()| true),
            _ => Ok(true),
        }
    }

    /// Adds a clause that a file or a text states.
    pub(crate) fn state(&mut self, clause: &Parsed) -> Result<()> {
        if self.journal.loading.stack.is_empty() {
            return self.add(clause);
        }
        match clause.term.as_list() {
            Some(items) => items.into_iter().try_for_each(|item| self.state_one(&clause.with(item))),
            None => self.state_one(clause),
        }
    }

    fn state_one(&mut self, clause: &Parsed) -> Result<()> {
        let line = clause.location.as_ref().map_or(0, |at| at.line());
        let is_new = match self.as_ground_row(&clause.term) {
            Some((relation, values)) => self.note_rows(relation, &values, &[line]).is_none_or(|new| new[0]),
            None => {
                let Loading { stack, reload, .. } = &mut self.journal.loading;
                stack.last_mut().is_none_or(|reading| {
                    reading.given.clauses.push(clause.clone());
                    reload.as_mut().is_none_or(|reload| reload.meets_clause(&reading.key, clause))
                })
            }
        };
        if is_new { self.add(clause) } else { Ok(()) }
    }

    /// The row for a ground fact with arguments, whether or not its predicate is a procedure.
    pub(super) fn as_ground_row(&mut self, clause: &Term) -> Option<(RelationId, Vec<Value>)> {
        let Ok((None, Form::Fact(fact))) = form(clause) else { return None };
        let predicate = Predicate::of(fact).filter(|predicate| predicate.arity > 0 && fact.is_ground())?;
        Some((self.relation(&predicate, Table::Facts), self.tms.store.intern_row(fact.args())))
    }

    /// Records rows of the file being read. In a reload, says of each whether it is to be added.
    fn note_rows(&mut self, relation: RelationId, cells: &[Value], lines: &[u32]) -> Option<Vec<bool>> {
        let Loading { stack, reload, .. } = &mut self.journal.loading;
        let reading = stack.last_mut()?;
        reading.is_declaring = false;
        let rows = reading.given.rows.entry(relation).or_default();
        rows.cells.extend_from_slice(cells);
        rows.lines.extend_from_slice(lines);
        Some(reload.as_mut()?.meets_rows(
            &reading.key,
            relation,
            cells.chunks_exact(cells.len() / lines.len()),
        ))
    }

    /// Adds rows, of at least one column, that a file or a text states on these lines.
    pub(crate) fn state_rows(
        &mut self,
        relation: RelationId,
        cells: &[Value],
        source: u32,
        lines: &[u32],
    ) -> Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let are_new = self.note_rows(relation, cells, lines);
        if let Some(made) =
            are_new.is_none().then(|| self.tms.give_new(relation, cells, Flags::USER)).flatten()
        {
            let origins: Vec<Origin> =
                lines.iter().map(|&line| Origin { age: self.next_age(false), source, line }).collect();
            self.tms.store.edit(relation, |rows, _| {
                made.iter().zip(origins).for_each(|(row, origin)| rows.set_origin(row, origin))
            });
            return self.check_size(relation);
        }
        for (at, (values, &line)) in cells.chunks_exact(cells.len() / lines.len()).zip(lines).enumerate() {
            if are_new.as_ref().is_none_or(|are_new| are_new[at]) {
                let origin = Origin { age: self.next_age(false), source, line };
                self.give(relation, values, Flags::USER, origin)?;
            }
        }
        Ok(())
    }
}
