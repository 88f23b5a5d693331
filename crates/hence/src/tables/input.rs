//! Something to load, and how to read it.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hence_table::{Header, Options};

use crate::process_memory::too_large;
use crate::{Code, Error, Limits, Result, TableFormat};

/// A file or a stream to load, and what its text cannot tell of itself.
///
/// It is a table if its name has the extension of a [`TableFormat`], or if it is given a
/// [`format`](Input::format) or a [`predicate`](Input::predicate). Otherwise it holds rules, and only
/// its [`encoding`](Input::encoding) matters.
#[derive(Clone)]
#[must_use = "nothing is read until it is loaded"]
pub struct Input {
    pub(crate) path: PathBuf,
    /// Without these, it is the file at `path`.
    bytes: Option<Arc<Vec<u8>>>,
    pub(crate) predicate: Option<String>,
    pub(crate) encoding: Option<String>,
    options: Options,
    /// Without one, the name and the options decide.
    language: Option<Language>,
}

/// What an input holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Rules,
    Table,
    Decisions,
    Lfa,
}

impl Input {
    /// The file at this path. It is not opened until it is loaded.
    pub fn file(path: impl AsRef<Path>) -> Input {
        Input {
            path: path.as_ref().to_owned(),
            bytes: None,
            predicate: None,
            encoding: None,
            options: Options::default(),
            language: None,
        }
    }

    /// All that a reader has, such as standard input. Proofs and errors call it `name`.
    /// It may take what the default [`Limits`] allow a file.
    pub fn read(name: &str, reader: impl Read) -> Result<Input> {
        Input::read_within(name, reader, &Limits::default())
    }

    /// Like [`read`](Input::read), under other limits.
    pub fn read_within(name: &str, reader: impl Read, limits: &Limits) -> Result<Input> {
        let input = Input::file(name);
        Ok(Input { bytes: Some(Arc::new(input.read_all(reader, 0, limits)?)), ..input })
    }

    /// The name of the table's facts. The default is the file's name without its extension.
    pub fn predicate(self, name: impl Into<String>) -> Input {
        Input { predicate: Some(name.into()), ..self }
    }

    /// The table's format, whatever its extension. With neither, the text decides.
    pub fn format(mut self, format: TableFormat) -> Input {
        self.options.format = Some(format.inner());
        self
    }

    /// Every row is data.
    pub fn no_header(mut self) -> Input {
        self.options.header = Header::Absent;
        self
    }

    /// The header is this row, from 1, and what is above it is left out.
    pub fn header_row(mut self, row: u32) -> Input {
        self.options.header = Header::Row(row);
        self
    }

    /// Reads only these columns, in this order. Each is a name, or a number from 1.
    pub fn columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Input {
        self.options.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// What stands between the cells.
    pub fn delimiter(mut self, delimiter: char) -> Input {
        self.options.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark, `.` or `,`. Numbers may then have separators between their thousands.
    pub fn decimal(mut self, mark: char) -> Input {
        self.options.decimal = Some(mark);
        self
    }

    /// The encoding, such as `windows-1250`, for a text without a byte-order mark.
    pub fn encoding(self, name: impl Into<String>) -> Input {
        Input { encoding: Some(name.into()), ..self }
    }

    /// What proofs and errors call it.
    pub(crate) fn name(&self) -> Arc<str> {
        self.path.to_string_lossy().into()
    }

    pub(crate) fn is_file(&self) -> bool {
        self.bytes.is_none()
    }

    fn extension(&self) -> &str {
        self.path.extension().and_then(|extension| extension.to_str()).unwrap_or("")
    }

    pub(crate) fn options(&self) -> Options {
        let by_extension = TableFormat::from_extension(self.extension()).map(TableFormat::inner);
        Options { format: self.options.format.or(by_extension), ..self.options.clone() }
    }

    pub(crate) fn holding(self, language: Language) -> Input {
        Input { language: Some(language), ..self }
    }

    pub(crate) fn language(&self) -> Language {
        match self.language {
            Some(language) => language,
            None if self.predicate.is_some() || self.options().format.is_some() => Language::Table,
            None if self.extension().eq_ignore_ascii_case("lfa") => Language::Lfa,
            None => Language::Rules,
        }
    }

    /// The name of a table's facts.
    pub(crate) fn predicate_name(&self) -> Cow<'_, str> {
        self.predicate
            .as_deref()
            .map_or_else(|| self.path.file_stem().unwrap_or_default().to_string_lossy(), Cow::from)
    }

    pub(crate) fn bytes(&self, limits: &Limits) -> Result<Cow<'_, [u8]>> {
        if let Some(bytes) = &self.bytes {
            return Ok(bytes.as_slice().into());
        }
        let file = File::open(&self.path).map_err(|cause| self.unreadable(cause))?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        self.read_all(file, length, limits).map(Cow::Owned)
    }

    /// `length` is what the reader is known to have at least.
    fn read_all(&self, reader: impl Read, length: u64, limits: &Limits) -> Result<Vec<u8>> {
        let most = limits.max_memory_bytes / 2;
        if length <= most as u64 {
            let mut bytes = Vec::with_capacity(length as usize);
            reader.take(most as u64 + 1).read_to_end(&mut bytes).map_err(|cause| self.unreadable(cause))?;
            if bytes.len() <= most {
                return Ok(bytes);
            }
        }
        Err(too_large(&self.name(), most))
    }

    pub(crate) fn unreadable(&self, cause: impl fmt::Display) -> Error {
        Error::new(Code::Io, format!("cannot read {}: {cause}", self.path.display()), None)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input")
            .field("path", &self.path)
            .field("predicate", &self.predicate)
            .finish_non_exhaustive()
    }
}
