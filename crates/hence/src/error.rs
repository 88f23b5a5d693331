//! Errors and warnings, with their places.

use std::fmt;
use std::sync::Arc;

use hence_syntax::{Span, excerpt};

use crate::Proof;

/// The result of anything that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// The text is not a term.
    Syntax,
    /// The term is no fact, rule or directive that can be used.
    BadRule,
    /// An expression has no value.
    Arithmetic,
    /// A fact would depend on its own absence.
    OddLoop,
    /// A fact's aggregate would depend on that fact.
    AggregateLoop,
    /// A constraint is broken.
    Conflict,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called, or the steps of a transaction returned [`Error::cancelled`].
    Cancelled,
    /// A file cannot be read.
    Io,
    /// A Prolog goal raised an error that nothing caught.
    Goal,
    /// Not an error: the transaction went through.
    Warning,
}

impl Code {
    /// The name of the code in JSON, such as `odd_loop`.
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::BadRule => "bad_rule",
            Code::Arithmetic => "arithmetic",
            Code::OddLoop => "odd_loop",
            Code::AggregateLoop => "aggregate_loop",
            Code::Conflict => "conflict",
            Code::Limit => "limit",
            Code::Cancelled => "cancelled",
            Code::Io => "io",
            Code::Goal => "goal",
            Code::Warning => "warning",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A place in a source text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    file: Arc<str>,
    line: u32,
    column: u32,
    excerpt: Arc<str>,
}

impl Location {
    /// The place of `span` in `text`, which begins `lines_before` lines into the file.
    pub(crate) fn new(file: &Arc<str>, text: &str, span: Span, lines_before: u32) -> Location {
        let span = Span { line: span.line + lines_before, ..span };
        Location {
            file: file.clone(),
            line: span.line,
            column: span.column,
            excerpt: excerpt(text, span).into(),
        }
    }

    pub(crate) fn from_parts(file: &str, line: u32, column: u32, excerpt: &str) -> Location {
        Location { file: file.into(), line, column, excerpt: excerpt.into() }
    }

    /// The name of the file or text.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> u32 {
        self.column
    }

    /// The line, and below it a mark under the place.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// `file:line`
    pub(crate) fn brief(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }
}

/// `file:line:column`
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    code: Code,
    message: String,
    location: Option<Location>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>, location: Option<&Location>) -> Diagnostic {
        Diagnostic { code, message: message.into(), location: location.cloned() }
    }

    /// Gives it a place if it has none.
    pub(crate) fn place(&mut self, location: Option<&Location>) {
        self.location = self.location.take().or_else(|| location.cloned());
    }

    /// Its kind.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place, if the cause came from a text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(at) => write!(f, "{at}: {}\n{}", self.message, at.excerpt),
            None => f.write_str(&self.message),
        }
    }
}

/// Why a transaction or a question was refused. The knowledge base is as it was before.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    proof: Option<Proof>,
    output: String,
}

impl Error {
    /// What the steps of a transaction return to give it up for a reason of their own.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// let outcome = kb.transaction(|tx| {
    ///     tx.add("order(17)")?;
    ///     Err(hence::Error::cancelled("the payment failed"))
    /// });
    /// assert_eq!(outcome.unwrap_err().to_string(), "the payment failed");
    /// assert!(kb.is_empty());
    /// ```
    pub fn cancelled(reason: impl fmt::Display) -> Error {
        Error::new(Code::Cancelled, reason.to_string(), None)
    }

    pub(crate) fn new(code: Code, message: impl Into<String>, location: Option<&Location>) -> Error {
        Error(Box::new(Details {
            diagnostics: vec![Diagnostic::new(code, message, location)],
            proof: None,
            output: String::new(),
        }))
    }

    /// One error for all of these, if there are any.
    pub(crate) fn check(errors: Vec<Error>) -> Result<()> {
        let joined = errors.into_iter().reduce(|mut all, mut next| {
            all.0.diagnostics.append(&mut next.0.diagnostics);
            all
        });
        joined.map_or(Ok(()), Err)
    }

    pub(crate) fn with_proof(mut self, proof: Proof) -> Error {
        self.0.proof = Some(proof);
        self
    }

    pub(crate) fn with_output(mut self, output: String) -> Error {
        self.0.output = output;
        self
    }

    /// Gives a place to an error that has none.
    pub(crate) fn or_at(mut self, location: Option<&Location>) -> Error {
        self.0.diagnostics[0].place(location);
        self
    }

    /// The kind of the first diagnostic.
    pub fn code(&self) -> Code {
        self.0.diagnostics[0].code
    }

    /// Everything that was found wrong: for a load, each bad clause. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// For a conflict, the proof of it.
    pub fn proof(&self) -> Option<&Proof> {
        self.0.proof.as_ref()
    }

    /// What was printed before the refusal.
    pub fn output(&self) -> &str {
        &self.0.output
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, diagnostic) in self.0.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if at == 0 { "" } else { "\n" })?;
        }
        self.0.proof.iter().try_for_each(|proof| write!(f, "\n{}", proof.to_string().trim_end()))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.code())
    }
}

impl std::error::Error for Error {}
