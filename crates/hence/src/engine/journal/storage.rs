//! Keeps on disk what deriving again would not bring back. docs/storage.md lists the records.
//!
//! Invariant: the database holds the records of the last commit. A transaction writes its difference
//! before it is committed, and is refused if that fails.

mod files;
mod layout;
mod ops5;
mod program;
mod restore;
mod rows;
mod settings;

use std::path::{Path, PathBuf};

use hence_db::{Batch, Db};
use hence_store::{Image, Map};
use hence_syntax::Term;

use self::layout::Layout;
use self::restore::Stored;
use super::files::Files;
use crate::engine::Engine;
use crate::engine::program::Program;
use crate::{Code, Error, Limits, Result};

pub(super) struct Storage {
    db: Db,
    path: PathBuf,
    /// The folder that it is in. Files within that are stored by their relative paths, and may move with it.
    folder: PathBuf,
    // What the records are of.
    layout: Layout,
    program: Program,
    files: Files,
    settings: Map<Term, Term>,
    sources: usize,
}

fn record<const N: usize>(name: &str, args: [Term; N]) -> Term {
    Term::compound(name, args)
}

fn number(number: impl TryInto<i64>) -> Term {
    Term::Int(number.try_into().unwrap_or(i64::MAX))
}

fn read_number<T: TryFrom<i64>>(term: &Term) -> Option<T> {
    if let Term::Int(number) = term { (*number).try_into().ok() } else { None }
}

fn flag(is_set: bool) -> Term {
    Term::Int(is_set.into())
}

/// Each key whose value differs, with its new value if it has one.
fn differences<'a, K: Eq + std::hash::Hash, V>(
    old: impl IntoIterator<Item = (&'a K, &'a V)>,
    new: impl IntoIterator<Item = (&'a K, &'a V)>,
    is_same: impl Fn(&V, &V) -> bool,
) -> Vec<(&'a K, Option<&'a V>)> {
    let mut old: Map<&K, &V> = old.into_iter().collect();
    let changed =
        new.into_iter().filter(|(key, value)| old.remove(key).is_none_or(|old| !is_same(old, value)));
    let changed: Vec<_> = changed.map(|(key, value)| (key, Some(value))).collect();
    changed.into_iter().chain(old.into_keys().map(|key| (key, None))).collect()
}

fn refusal(doing: &str, path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(Code::Io, format!("cannot {doing} the database {}: {cause}", path.display()), None)
}

impl Engine {
    /// Makes an engine without facts or rules the one that a database holds. After an error it is of no use.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        let _span = tracing::info_span!("open").entered();
        let is_blank = self.program.definitions.values().all(|known| known.foreign.is_some());
        if !is_blank || !self.program.rules.is_empty() || self.journal.storage.is_some() {
            return Err(refusal("open", path, "the knowledge base has facts, rules or a database already"));
        }
        (self.sources, self.source_numbers) = Default::default();
        // All that is stored was within the limits of its time.
        let limits = self.limits;
        self.set_limits(Limits {
            max_depth: u32::MAX,
            max_facts: u64::MAX,
            max_integer_bits: u64::MAX,
            ..limits
        });
        self.tms.meter.limits.max_length = u32::MAX;
        let history = self.journal.past.bounds;
        self.keep_history(crate::History { max_changes: 0, max_bytes: 0 });
        self.begin();

        let mut stored = Stored::default();
        let db = Db::open(path, |key, value| self.take_record(&mut stored, key, value).is_some());
        let db = db.map_err(|cause| refusal("open", path, cause))?;
        let folder =
            path.canonicalize().ok().and_then(|path| Some(path.parent()?.to_owned())).unwrap_or_default();
        let (settings, derived, facts) = (stored.settings.clone(), stored.derived_relations(), stored.facts);
        let unrecorded = stored.unknown_predicates(&self.program);
        self.restore(stored, &folder).map_err(|cause| refusal("open", path, cause))?;
        self.keep();

        self.set_limits(limits);
        history.into_iter().for_each(|history| self.keep_history(history));
        let (mut program, files, sources) =
            (self.program.clone(), self.journal.files.clone(), self.sources.len());
        unrecorded.iter().for_each(|registered| _ = program.definitions.remove(registered));
        let layout = self.layout().with_derived(derived);
        let storage =
            Storage { db, path: path.to_owned(), folder, layout, program, files, settings, sources };
        self.journal.storage = Some(Box::new(storage));
        if facts != self.tms.store.facts() {
            let found = self.tms.store.facts();
            self.warn(
                format!(
                    "the rules in {} gave {facts} facts when it was written, and give {found} now",
                    path.display()
                ),
                None,
            );
        }
        Ok(())
    }

    /// Writes the open transaction, which must have settled.
    pub fn save(&mut self) -> Result<()> {
        if self.journal.storage.is_none() { Ok(()) } else { self.save_difference(&self.tms.store.image()) }
    }

    /// Writes how the present differs from the last commit, whose rows are in the image.
    pub(super) fn save_difference(&mut self, image: &Image) -> Result<()> {
        let Some(mut storage) = self.journal.storage.take() else { return Ok(()) };
        let saved = self.write(&mut storage, image);
        self.journal.storage = Some(storage);
        saved
    }

    fn write(&mut self, storage: &mut Storage, image: &Image) -> Result<()> {
        let _span = tracing::info_span!("save").entered();
        let layout = (!storage.layout.is_current(self)).then(|| self.layout());
        let (mut batch, settings) =
            (Batch::default(), self.settings(layout.as_ref().unwrap_or(&storage.layout))?);
        self.write_rows(&mut batch, image, &storage.layout, layout.as_ref());
        self.write_program(&mut batch, &storage.program);
        self.write_ops5(&mut batch, &storage.program.ops5, image);
        self.write_files(&mut batch, &storage.files, &storage.folder);
        differences(&storage.settings, &settings, Term::eq)
            .into_iter()
            .for_each(|(key, value)| batch.set(key, value));
        if !batch.is_empty() {
            for (index, name) in self.sources.iter().enumerate().skip(storage.sources) {
                batch.set(&record("source", [number(index + 1)]), Some(&Term::Atom(name.clone())));
            }
            batch.set(
                &"state".into(),
                Some(&record("state", [number(self.ages), number(self.tms.store.facts())])),
            );
            storage.db.write(batch).map_err(|cause| refusal("write to", &storage.path, cause))?;
            storage.sources = self.sources.len();
        }
        layout.into_iter().for_each(|layout| storage.layout = layout);
        (storage.program, storage.files, storage.settings) =
            (self.program.clone(), self.journal.files.clone(), settings);
        Ok(())
    }
}
