//! A file of records, each a key and a value that are terms, changed all or nothing.
//!
//! Invariant: a file is written to only after all of it has been checked and found to be a database of
//! this format. docs/storage.md describes the format, and the records that a knowledge base keeps in it.
#![warn(missing_docs)]

mod backend;
mod codec;
mod error;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use hence_syntax::Term;
use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition, TableError};

use crate::backend::{Backend, Draft};
pub use crate::codec::{decode, encode};
pub use crate::error::Error;

/// The version of the format that is written, and the highest that is read.
pub const VERSION: u64 = 1;

/// Holds `version`, and `commits`: how many transactions have been written.
const HEADER: TableDefinition<&str, u64> = TableDefinition::new("hence");
const RECORDS: TableDefinition<&[u8], &[u8]> = TableDefinition::new("records");

/// Records are read once and in order, so the cache only serves writing.
const CACHE_BYTES: usize = 16 << 20;

/// Changes to make together. Of several to one key, the last counts.
#[derive(Default)]
pub struct Batch(Vec<(Vec<u8>, Option<Vec<u8>>)>);

impl Batch {
    /// Sets a key's value, or with `None` removes the record.
    pub fn set(&mut self, key: &Term, value: Option<&Term>) {
        self.0.push((codec::encode(key), value.map(codec::encode)));
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// An open database, which no one else can open.
pub struct Db {
    /// None before the first write, and after one that failed.
    database: Option<Database>,
    file: Arc<File>,
    commits: u64,
}

fn connect(backend: impl redb::StorageBackend, check: bool) -> Result<Database, Error> {
    Ok(Database::builder()
        .set_cache_size(CACHE_BYTES)
        .set_check_integrity_on_open(check)
        .create_with_backend(backend)?)
}

/// The number of commits, if the format is one that can be read.
fn read_header(database: &Database) -> Result<u64, Error> {
    let header = database.begin_read()?.open_table(HEADER).map_err(|error| match error {
        TableError::Storage(error) => error.into(),
        _ => Error::Foreign,
    })?;
    match (header.get("version")?.map(|known| known.value()), header.get("commits")?) {
        (Some(version), _) if version > VERSION => Err(Error::Newer(version)),
        (Some(VERSION), Some(commits)) => Ok(commits.value()),
        _ => Err(Error::Foreign),
    }
}

fn commit(database: &Database, commits: u64, changes: &[(Vec<u8>, Option<Vec<u8>>)]) -> Result<(), Error> {
    let mut transaction = database.begin_write()?;
    // Otherwise damage to the latest commit would pass for a crash, and lose that commit in silence.
    transaction.set_two_phase_commit(true);
    {
        let (mut header, mut records) = (transaction.open_table(HEADER)?, transaction.open_table(RECORDS)?);
        header.insert("version", VERSION)?;
        header.insert("commits", commits)?;
        for (key, value) in changes {
            match value {
                Some(value) => records.insert(&key[..], &value[..])?,
                None => records.remove(&key[..])?,
            };
        }
    }
    Ok(transaction.commit()?)
}

impl Db {
    /// Opens a database and hands each key and value to `each`, which says whether it understands them.
    /// Where there is no file, or an empty one, it makes a database.
    pub fn open(path: &Path, mut each: impl FnMut(Term, Term) -> bool) -> Result<Db, Error> {
        let mut db = Db { database: None, file: backend::lock(path)?, commits: 0 };
        if backend::is_blank(&db.file)? {
            let draft = Draft::blank(&db.file)?;
            commit(&connect(draft.clone(), false)?, 0, &[])?;
            draft.write_out(path)?;
        }
        let database = connect(Draft::over(&db.file)?, true)?;
        db.commits = read_header(&database)?;
        for record in database.begin_read()?.open_table(RECORDS)?.iter()? {
            let (key, value) = record?;
            let terms = codec::decode(key.value()).zip(codec::decode(value.value()));
            if !terms.is_some_and(|(key, value)| each(key, value)) {
                return Err(Error::Damaged("a record cannot be read".into()));
            }
        }
        Ok(db)
    }

    /// Makes the changes, and returns when they are on disk. After an error it may be tried again.
    pub fn write(&mut self, Batch(mut changes): Batch) -> Result<(), Error> {
        let database = match self.database.take() {
            Some(database) => database,
            None => self.reconnect()?,
        };
        changes.sort_by(|a, b| a.0.cmp(&b.0));
        commit(&database, self.commits + 1, &changes)?;
        (self.database, self.commits) = (Some(database), self.commits + 1);
        Ok(())
    }

    fn reconnect(&self) -> Result<Database, Error> {
        let database = connect(Backend::new(&self.file)?, false)?;
        if read_header(&database)? == self.commits { Ok(database) } else { Err(Error::Diverged) }
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        self.database = None;
        // A process forked meanwhile shares the lock, and must not keep it.
        _ = self.file.unlock();
    }
}

#[cfg(test)]
mod tests;
