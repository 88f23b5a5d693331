//! Why a database cannot be opened or written.

use std::io::{self, ErrorKind};

/// Why a database cannot be opened or written. What it held before is still in it.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("it is in use; a database has one user at a time")]
    InUse,
    #[error("it is not a Hence database")]
    Foreign,
    #[error("its format is version {0}, and this release reads up to version {max}; use a newer release", max = crate::VERSION)]
    Newer(u64),
    #[error("it is damaged ({0}); restore it from a copy")]
    Damaged(String),
    #[error("the disk is full, or the file may not grow ({0})")]
    Full(io::Error),
    #[error("a write that was reported as failed reached the disk after all; open the database again")]
    Diverged,
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => Error::Full(error),
            _ => Error::Io(error),
        }
    }
}

impl From<redb::Error> for Error {
    fn from(error: redb::Error) -> Error {
        match error {
            redb::Error::Io(error) if error.kind() == ErrorKind::InvalidData => Error::Foreign,
            redb::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
                Error::Damaged("it ends too soon".into())
            }
            redb::Error::Io(error) => error.into(),
            redb::Error::Corrupted(cause) => Error::Damaged(cause),
            redb::Error::UpgradeRequired(_) => Error::Foreign,
            other => Error::Io(io::Error::other(other.to_string())),
        }
    }
}

macro_rules! from_redb {
    ($($kind:ident),*) => {$(
        impl From<redb::$kind> for Error {
            fn from(error: redb::$kind) -> Error {
                redb::Error::from(error).into()
            }
        }
    )*};
}

from_redb!(CommitError, DatabaseError, StorageError, TableError, TransactionError);
