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
    Error::new(Code::Syntax, error.message, Some(&Location::new(file, text, error.span, lines_before)))
}

impl Clause {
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

impl Request {
    pub(crate) fn read(source: &str, line: u32, text: &str, ops: &Ops) -> Result<Option<Request>> {
        let (file, lines_before): (Arc<str>, _) = (source.into(), line.saturating_sub(1));
        let refuse = |reader: &Reader, message: &str| {
            Err(syntax_error(
                SyntaxError { span: reader.position(), message: message.into() },
                &file,
                text,
                lines_before,
            ))
        };
        let (mut reader, mut request) = (Reader::new(text).final_stop_optional(), None);
        while !reader.at_end() {
            let markers: &[&str] = match request {
                None => &["+", "-", "?", "?-", ":-", "why"],
                Some(Request::Change(_)) => &["+", "-"],
                Some(_) => return refuse(&reader, "a question or a directive needs a line of its own"),
            };
            let Some(marker) = reader.marker(markers) else {
                let expected = if request.is_some() { "`+` or `-`" } else { "`+`, `-`, `?`, `why` or `:-`" };
                return refuse(&reader, &format!("expected {expected} before the clause"));
            };
            let Some(clause) = reader.next_clause(ops) else {
                return refuse(&reader, &format!("expected a clause after `{marker}`"));
            };
            let clause = clause.map_err(|error| syntax_error(error, &file, text, lines_before))?;
            let location = Location::new(&file, text, clause.span, lines_before);
            let clause = Clause(Form::Read(Parsed::new(clause, Some(location))));
            let edit = if marker == "+" { Edit::Add } else { Edit::Rem };
            match (marker, &mut request) {
                (_, Some(Request::Change(edits))) => edits.push(edit(clause)),
                ("+" | "-", _) => request = Some(Request::Change(vec![edit(clause)])),
                ("why", _) => request = Some(Request::Why(clause)),
                (":-", _) => request = Some(Request::Directive(clause)),
                _ => request = Some(Request::Query(clause)),
            }
        }
        Ok(request)
    }
}
