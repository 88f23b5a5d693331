//! Conversions between atoms, strings, numbers, lists of characters and terms.

use std::sync::Arc;

use hence_syntax::{CONS, NIL, Style, Term, read_number, read_term};

use super::{Entry, native};
use crate::error::{Result, error, instantiation_error, type_error};
use crate::heap::{Bindings, Cell};
use crate::machine::Machine;
use Form::{Atom, Chars, Codes, Number, Str};

pub(super) const ENTRIES: &[Entry] = &[
    native("atom_chars", 2, |m, args| convert(m, args, Atom, Chars)).protected(),
    native("atom_codes", 2, |m, args| convert(m, args, Atom, Codes)).protected(),
    native("number_chars", 2, |m, args| convert_number(m, args, Chars)).protected(),
    native("number_codes", 2, |m, args| convert_number(m, args, Codes)).protected(),
    native("atom_string", 2, |m, args| convert(m, args, Atom, Str)),
    native("string_to_atom", 2, |m, args| convert(m, args, Str, Atom)),
    native("string_chars", 2, |m, args| convert(m, args, Str, Chars)),
    native("string_codes", 2, |m, args| convert(m, args, Str, Codes)),
    native("name", 2, |m, args| convert(m, args, Form::NumberOrAtom, Codes)),
    native("text_to_string", 2, |m, args| m.unify_text(args[1], Str, &m.any_text(args[0])?)),
    native("atom_number", 2, atom_number),
    native("number_string", 2, number_string),
    native("char_code", 2, char_code).protected(),
    native("atom_length", 2, |m, args| length(m, &m.any_text(args[0])?, args[1])).protected(),
    native("string_length", 2, |m, args| length(m, &m.any_text(args[0])?, args[1])),
    native("upcase_atom", 2, |m, args| change_case(m, args, Atom, upper)),
    native("downcase_atom", 2, |m, args| change_case(m, args, Atom, lower)),
    native("string_upper", 2, |m, args| change_case(m, args, Str, upper)),
    native("string_lower", 2, |m, args| change_case(m, args, Str, lower)),
    native("term_to_atom", 2, |m, args| term_text(m, args, Atom)),
    native("term_string", 2, |m, args| term_text(m, args, Str)),
    native("atom_to_term", 3, |m, args| parse(m, args[0], args[1], Some(args[2]))),
];

/// A way to hold text in a term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Atom,
    Str,
    Chars,
    Codes,
    Number,
    NumberOrAtom,
}

/// The only character of a text.
pub(super) fn only_char(text: &str) -> Option<char> {
    let mut chars = text.chars();
    chars.next().filter(|_| chars.as_str().is_empty())
}

pub(super) fn char_atom(character: char) -> Term {
    Term::atom(&*character.encode_utf8(&mut [0; 4]))
}

/// A character given as an atom, a string or a code.
pub(super) fn char_of(term: &Term) -> Result<char> {
    match term {
        Term::Int(code) => u32::try_from(*code)
            .ok()
            .and_then(char::from_u32)
            .ok_or_else(|| type_error("character_code", term.clone())),
        Term::Atom(text) | Term::Str(text) => {
            only_char(text).ok_or_else(|| type_error("character", term.clone()))
        }
        _ => Err(type_error("character", term.clone())),
    }
}

/// The text of an atomic term, or of a list of characters or codes.
pub(crate) fn text_of(term: &Term) -> Result<Arc<str>> {
    let (mut text, mut rest) = (String::new(), term);
    while let Some((CONS, [item, tail])) = rest.parts() {
        text.push(char_of(item)?);
        rest = tail;
    }
    match (rest, term) {
        (Term::Var(_), _) => Err(instantiation_error()),
        (Term::Atom(end), _) if &**end == NIL => Ok(text.into()),
        (_, Term::Atom(text) | Term::Str(text)) => Ok(text.clone()),
        (_, Term::Compound(_)) => Err(type_error("text", term.clone())),
        (_, number) => Ok(number.to_string().into()),
    }
}

/// The other case of a character, where that is one character too.
pub(super) fn upper(character: char) -> char {
    let mut changed = character.to_uppercase();
    changed.next().filter(|_| changed.len() == 0).unwrap_or(character)
}

pub(super) fn lower(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

impl Machine<'_> {
    /// The text of an atomic term.
    pub(super) fn text(&self, cell: Cell) -> Result<Arc<str>> {
        match self.heap.export_atomic(self.heap.deref(cell)) {
            Some(Term::Atom(text) | Term::Str(text)) => Ok(text),
            Some(number) => Ok(number.to_string().into()),
            None => Err(self.type_error("atomic", cell)),
        }
    }

    /// The text of an atomic term or of a list, where `[]` is the empty text.
    pub(super) fn any_text(&self, cell: Cell) -> Result<Arc<str>> {
        text_of(&self.heap.export(cell)?)
    }

    pub(super) fn text_cell(&mut self, form: Form, text: &str) -> Result<Cell> {
        self.reserve(text.len(), if matches!(form, Chars | Codes) { 3 * size_of::<Cell>() } else { 1 })?;
        Ok(match form {
            Atom => Cell::Atom(self.heap.name_of(text)),
            Str => Cell::Str(self.heap.name_of(text)),
            Codes => self.heap.list(text.chars().map(|code| Cell::Int(code as i64)), Cell::NIL),
            Chars => {
                let chars: Vec<_> =
                    text.chars().map(|c| Cell::Atom(self.heap.name_of(c.encode_utf8(&mut [0; 4])))).collect();
                self.heap.list(chars, Cell::NIL)
            }
            Number | Form::NumberOrAtom => match read_number(text) {
                Some(number) => self.heap.import(&number),
                None if form == Number => return Err(error("syntax_error", ["illegal_number".into()])),
                None => Cell::Atom(self.heap.name_of(text)),
            },
        })
    }

    /// Gives `text` as a result. An atom or a string that is already there matches by its text alone.
    pub(super) fn unify_text(&mut self, cell: Cell, form: Form, text: &str) -> Result<bool> {
        if matches!(form, Atom | Str) && self.heap.deref(cell).is_atomic() {
            return Ok(*self.text(cell)? == *text);
        }
        let made = self.text_cell(form, text)?;
        Ok(self.heap.unify(cell, made))
    }
}

/// The two arguments hold the same text. An unbound one is made in its form.
fn convert(m: &mut Machine, args: &[Cell], left: Form, right: Form) -> Result<bool> {
    if args[0].is_var() {
        return m.unify_text(args[0], left, &m.any_text(args[1])?);
    }
    let known = m.any_text(args[0])?;
    match m.any_text(args[1]) {
        Ok(other) => Ok(known == other),
        Err(_) => m.unify_text(args[1], right, &known),
    }
}

fn convert_number(m: &mut Machine, args: &[Cell], form: Form) -> Result<bool> {
    match m.any_text(args[1]) {
        Ok(text) => m.unify_text(args[0], Number, &text),
        Err(cause) if args[0].is_var() => Err(cause),
        Err(_) if args[0].is_number() => m.unify_text(args[1], form, &m.text(args[0])?),
        Err(_) => Err(m.type_error("number", args[0])),
    }
}

fn atom_number(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    match args[0] {
        Cell::Atom(name) | Cell::Str(name) => {
            let text = m.heap.text(&name);
            let number = read_number(text).filter(|_| !text.starts_with(char::is_whitespace));
            Ok(number.is_some_and(|number| m.unify_term(args[1], &number)))
        }
        Cell::Ref(_) if args[1].is_number() => m.unify_text(args[0], Atom, &m.text(args[1])?),
        Cell::Ref(_) => Err(m.type_error("number", args[1])),
        other => Err(m.type_error("atom", other)),
    }
}

fn number_string(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    match args[1] {
        Cell::Ref(_) if args[0].is_number() => m.unify_text(args[1], Str, &m.text(args[0])?),
        Cell::Ref(_) => Err(m.type_error("number", args[0])),
        text => {
            Ok(read_number(m.any_text(text)?.trim()).is_some_and(|number| m.unify_term(args[0], &number)))
        }
    }
}

fn char_code(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if args[0].is_var() {
        m.integer(args[1])?;
        return Ok(m.unify_term(args[0], &char_atom(char_of(&m.heap.export(args[1])?)?)));
    }
    let character = only_char(&m.text(args[0])?).ok_or_else(|| m.type_error("character", args[0]))?;
    Ok(m.heap.unify(args[1], Cell::Int(character as i64)))
}

fn length(m: &mut Machine, text: &str, length: Cell) -> Result<bool> {
    m.optional_integer(length)?;
    Ok(m.heap.unify(length, Cell::Int(text.chars().count() as i64)))
}

fn change_case(m: &mut Machine, args: &[Cell], form: Form, change: fn(char) -> char) -> Result<bool> {
    let text = if form == Atom { m.text(args[0]) } else { m.any_text(args[0]) }?;
    m.unify_text(args[1], form, &text.chars().map(change).collect::<String>())
}

fn term_text(m: &mut Machine, args: &[Cell], form: Form) -> Result<bool> {
    if !args[1].is_var() {
        return parse(m, args[1], args[0], None);
    }
    let (term, names) = m.printable(args[0])?;
    let text = Style { names: &names, number_vars: true, ..Style::writeq(m.host.ops()) }.show(&term);
    m.unify_text(args[1], form, &text)
}

/// Reads `text` into `term`, and its named variables into `names` as a list of `Name = Variable`.
fn parse(m: &mut Machine, text: Cell, term: Cell, names: Option<Cell>) -> Result<bool> {
    let text = if text == Cell::NIL { m.text(text) } else { m.any_text(text) }?;
    let clause =
        read_term(&text, m.host.ops()).map_err(|cause| error("syntax_error", [cause.to_string().into()]))?;
    let mut bindings = Bindings::default();
    let read = m.heap.import_with(&clause.term, &mut bindings);
    let named = (0..).zip(clause.names).filter(|(_, name)| &**name != "_");
    let pairs =
        Term::list(named.map(|(number, name)| Term::compound("=", [Term::Atom(name), Term::Var(number)])));
    let pairs = m.heap.import_with(&pairs, &mut bindings);
    Ok(m.heap.unify(term, read) && names.is_none_or(|names| m.heap.unify(names, pairs)))
}
