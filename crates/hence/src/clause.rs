//! What is handed to a knowledge base: a clause or a goal, or a line of `hence watch`.

use std::sync::Arc;

use hence_syntax::{Ops, Reader, SyntaxError, Term, read_term};

use crate::{Code, Error, Location, Result};

/// A fact, a rule or a goal. Text is parsed, and needs no final full stop; a [`Term`] never is.
#[derive(Clone, Debug)]
pub struct Clause(Form);

#[derive(Clone, Debug)]
enum Form {
    Text(String),
    Read(Parsed),
}

/// A term, with what its text said of it.
#[derive(Clone, Debug)]
pub(crate) struct Parsed {
    pub term: Term,
    pub names: Arc<[Arc<str>]>,
    pub location: Option<Location>,
}

impl Parsed {
    pub fn of(term: &Term) -> Parsed {
        Parsed { term: term.canonical(), names: Arc::default(), location: None }
    }

    pub fn new(clause: hence_syntax::Clause, location: Option<Location>) -> Parsed {
        Parsed { term: clause.term, names: clause.names.into(), location }
    }

    /// A part of this clause, or a clause made of it.
    pub fn with(&self, term: &Term) -> Parsed {
        Parsed { term: term.clone(), ..self.clone() }
    }
}

pub(crate) fn syntax_error(error: SyntaxError, file: &Arc<str>, text: &str, lines_before: u32) -> Error {
    let at = Location::new(file, text, error.span, lines_before);
    if error.is_too_long {
        Error::new(Code::Limit, format!("{} (raise --max-memory to allow more)", error.message), Some(&at))
    } else {
        Error::new(Code::Syntax, error.message, Some(&at))
    }
}

impl Clause {
    /// Its text, if it is yet to be parsed.
    pub(crate) fn text(&self) -> Option<&str> {
        if let Form::Text(text) = &self.0 { Some(text) } else { None }
    }

    pub(crate) fn parse(self, ops: &Ops) -> Result<Parsed> {
        match self.0 {
            Form::Read(parsed) => Ok(parsed),
            Form::Text(text) => match read_term(&text, ops) {
                Ok(clause) => Ok(Parsed::new(clause, None)),
                Err(error) => Err(syntax_error(error, &"<text>".into(), &text, 0)),
            },
        }
    }
}

impl From<String> for Clause {
    fn from(text: String) -> Clause {
        Clause(Form::Text(text))
    }
}

impl From<&str> for Clause {
    fn from(text: &str) -> Clause {
        text.to_owned().into()
    }
}

impl From<&String> for Clause {
    fn from(text: &String) -> Clause {
        text.clone().into()
    }
}

impl From<&Term> for Clause {
    fn from(term: &Term) -> Clause {
        Clause(Form::Read(Parsed::of(term)))
    }
}

impl From<Term> for Clause {
    fn from(term: Term) -> Clause {
        (&term).into()
    }
}

/// One line of `hence watch`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Request {
    /// `- a. + b.`: changes to make in one transaction.
    Change(Vec<Edit>),
    /// `? Goal.`
    Query(Clause),
    /// `why Fact.`
    Why(Clause),
    /// `:- Goal.`
    Directive(Clause),
    /// `why-not Goal.`
    WhyNot(Clause),
    /// `why-gone Fact.`
    WhyGone(Clause),
    /// `what-if - a. + b.`: changes to try, and not to keep.
    WhatIf(Vec<Edit>),
    /// `undo`
    Undo,
}

/// One change within a [`Request`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    /// `+ Clause.`
    Add(Clause),
    /// `- Clause.`
    Rem(Clause),
}

const EDITS: &[&str] = &["+", "-"];
const MARKERS: &[&str] = &["+", "-", "?", "?-", ":-", "why", "why-not", "why-gone", "what-if", "undo"];

/// One line, being read.
struct Line<'a> {
    reader: Reader<'a>,
    text: &'a str,
    file: Arc<str>,
    lines_before: u32,
    ops: &'a Ops,
}

impl Line<'_> {
    fn refusal(&self, message: &str) -> Error {
        let error = SyntaxError { span: self.reader.position(), message: message.into(), is_too_long: false };
        syntax_error(error, &self.file, self.text, self.lines_before)
    }

    fn clause(&mut self, marker: &str) -> Result<Clause> {
        let Some(clause) = self.reader.next_clause(self.ops) else {
            return Err(self.refusal(&format!("expected a clause after `{marker}`")));
        };
        let clause = clause.map_err(|error| syntax_error(error, &self.file, self.text, self.lines_before))?;
        let location = Location::new(&self.file, self.text, clause.span, self.lines_before);
        Ok(Clause(Form::Read(Parsed::new(clause, Some(location)))))
    }

    /// The edits up to the end of the line. The first one's marker may have been read.
    fn edits(&mut self, mut first: Option<&str>) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        while edits.is_empty() || !self.reader.at_end() {
            let Some(marker) = first.take().or_else(|| self.reader.marker(EDITS)) else {
                return Err(self.refusal("expected `+` or `-` before the clause"));
            };
            let edit = if marker == "+" { Edit::Add } else { Edit::Rem };
            edits.push(edit(self.clause(marker)?));
        }
        Ok(edits)
    }
}

impl Request {
    pub(crate) fn read(source: &str, line: u32, text: &str, ops: &Ops) -> Result<Option<Request>> {
        let reader = Reader::new(text).final_stop_optional();
        let mut line = Line { reader, text, file: source.into(), lines_before: line.saturating_sub(1), ops };
        if line.reader.at_end() {
            return Ok(None);
        }
        let request = match line.reader.marker(MARKERS) {
            None => return Err(line.refusal("expected `+`, `-`, `?`, `why` or `:-` before the clause")),
            Some(marker @ ("+" | "-")) => Request::Change(line.edits(Some(marker))?),
            Some("what-if") => Request::WhatIf(line.edits(None)?),
            Some("undo") => {
                line.reader.marker(&["."]);
                Request::Undo
            }
            Some(marker @ "why") => Request::Why(line.clause(marker)?),
            Some(marker @ "why-not") => Request::WhyNot(line.clause(marker)?),
            Some(marker @ "why-gone") => Request::WhyGone(line.clause(marker)?),
            Some(marker @ ":-") => Request::Directive(line.clause(marker)?),
            Some(marker) => Request::Query(line.clause(marker)?),
        };
        if !line.reader.at_end() {
            return Err(line.refusal("a question or a directive needs a line of its own"));
        }
        Ok(Some(request))
    }
}

/// A term and every part of it, a shared part each time that it occurs.
pub(crate) fn subterms(term: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![term];
    std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.args())))
}
