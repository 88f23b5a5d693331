//! The records of what each file gave.

use std::path::Path;
use std::sync::Arc;

use hence_db::Batch;
use hence_store::Value;
use hence_syntax::Term;

use super::program::{clause_term, read_clause};
use super::{differences, flag, number, read_number, record};
use crate::engine::Engine;
use crate::engine::journal::files::{FileKey, Files, Given, StatedRows};

fn key_term((path, variant): &FileKey, folder: &Path) -> Term {
    let path = path.strip_prefix(folder).unwrap_or(path);
    record("file", [Term::atom(path.to_string_lossy()), Term::Atom(variant.clone())])
}

fn read_key(key: &Term, folder: &Path) -> Option<FileKey> {
    let [path, variant] = key.args() else { return None };
    Some((folder.join(path.name()?), variant.name()?.into()))
}

impl Engine {
    pub(super) fn write_files(&self, batch: &mut Batch, old: &Files, folder: &Path) {
        if !old.ptr_eq(&self.journal.files) {
            for (key, given) in differences(old, &self.journal.files, Arc::ptr_eq) {
                batch.set(&key_term(key, folder), given.map(|given| self.given_term(given, folder)).as_ref());
            }
        }
    }

    fn given_term(&self, given: &Given, folder: &Path) -> Term {
        let Given { path, source, is_root, rows, clauses, directives, includes, loader: _ } = given;
        let rows = rows.iter().filter_map(|(&relation, StatedRows { cells, lines })| {
            let predicate = self.fact_key(relation, &vec![Value::ANY; cells.len() / lines.len()])?;
            let cells = Term::compound("cells", cells.iter().map(|&value| self.tms.store.terms.term(value)));
            Some(record(
                "rows",
                [predicate, cells, Term::compound("lines", lines.iter().copied().map(number))],
            ))
        });
        let parts = [
            Term::atom(path.to_string_lossy()),
            number(*source),
            flag(*is_root),
            Term::compound("facts", rows),
            Term::compound("clauses", clauses.iter().map(clause_term)),
            Term::compound("directives", directives.iter().cloned()),
            Term::compound("includes", includes.iter().map(|key| key_term(key, folder))),
        ];
        record("gave", parts)
    }

    pub(super) fn restore_file(&mut self, key: &Term, value: &Term, folder: &Path) -> Option<()> {
        let [path, source, is_root, facts, clauses, directives, includes] = value.args() else { return None };
        let mut given = Given {
            path: path.name()?.into(),
            source: read_number(source)?,
            is_root: *is_root == flag(true),
            clauses: clauses.args().iter().map(read_clause).collect::<Option<_>>()?,
            directives: directives.args().to_vec(),
            includes: includes.args().iter().map(|key| read_key(key, folder)).collect::<Option<_>>()?,
            ..Given::default()
        };
        for rows in facts.args() {
            let [predicate, cells, lines] = rows.args() else { return None };
            let (relation, columns) = self.read_fact_key(predicate)?;
            let cells: Vec<Value> =
                cells.args().iter().map(|cell| self.tms.store.terms.intern(cell)).collect();
            let lines: Vec<u32> = lines.args().iter().map(read_number).collect::<Option<_>>()?;
            let fits = !cells.is_empty() && cells.len() == columns.len() * lines.len();
            given.rows.insert(relation, fits.then_some(StatedRows { cells, lines })?);
        }
        let key = read_key(key, folder)?;
        self.program.loaded.insert(key.0.clone());
        self.journal.files.insert(key, Arc::new(given));
        Some(())
    }
}
