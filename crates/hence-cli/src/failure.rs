//! What can go wrong, and how it is shown.

use std::{fmt, io};

use hence::Code;
use serde_json::json;

use crate::args::Format;
use crate::console::{Console, ERROR, for_stderr};

/// Why a command, or one line of `watch`, ends early.
pub enum Stop {
    Failure(Box<Failure>),
    /// Standard output cannot be written.
    Output(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Stop::Output(error)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Stop::Failure(Box::new(failure))
    }
}

impl From<hence::Error> for Stop {
    fn from(error: hence::Error) -> Self {
        Failure::from(error).into()
    }
}

/// Bad input or a refused transaction.
pub struct Failure {
    code: &'static str,
    /// The whole text, with the place and any proof.
    message: String,
    place: Option<Place>,
    /// What the knowledge base printed before it was refused.
    output: String,
}

pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl Failure {
    pub fn new(code: Code, message: impl fmt::Display) -> Self {
        Failure { code: code.as_str(), message: message.to_string(), place: None, output: String::new() }
    }

    /// The program was asked for what it cannot give.
    pub fn usage(message: impl fmt::Display) -> Self {
        Failure { code: "usage", message: message.to_string(), place: None, output: String::new() }
    }

    pub fn at(place: Place, code: Code, cause: impl fmt::Display) -> Self {
        let message = format!("{}:{}:{}: {cause}", place.file, place.line, place.column);
        Failure { place: Some(place), ..Failure::new(code, message) }
    }

    #[cfg(feature = "cluster")]
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Prints an `error` object, or the message on standard error.
    pub fn show(&self, console: &mut Console) -> io::Result<()> {
        if !console.is_json() {
            if console.format() == Format::Text {
                console.printed(&self.output)?;
            } else if !self.output.is_empty() {
                console.note(&self.output)?;
            }
            return console.note(self);
        }
        let mut error = json!({ "code": self.code, "message": self.message });
        if let Some(place) = &self.place {
            error["file"] = place.file.as_str().into();
            error["line"] = place.line.into();
            error["column"] = place.column.into();
        }
        console.object()?.field("error", error)?.unless_empty("output", self.output.as_str())?.end()
    }
}

impl From<hence::Error> for Failure {
    fn from(error: hence::Error) -> Self {
        let place = error.diagnostics().iter().find_map(|diagnostic| diagnostic.location());
        Failure {
            code: error.code().as_str(),
            message: error.to_string().trim_end().to_owned(),
            place: place.map(|at| Place { file: at.file().to_owned(), line: at.line(), column: at.column() }),
            output: error.output().to_owned(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = for_stderr(ERROR);
        write!(f, "{style}error[{}]{style:#}: {}", self.code, self.message)
    }
}
