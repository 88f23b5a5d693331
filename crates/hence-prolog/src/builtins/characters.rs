//! `char_type/2` and `code_type/2`.

use hence_syntax::Term;

use super::text::{char_atom, char_of, lower, upper};
use super::{Entry, searching};
use crate::error::{Result, instantiation_error};
use crate::heap::{Cell, Name};
use crate::machine::Machine;

pub(super) const ENTRIES: &[Entry] = &[
    searching("char_type", 2, |m, args| char_type(m, args, char_atom)),
    searching("code_type", 2, |m, args| char_type(m, args, |code| Term::Int(code as i64))),
];

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is a number.
    Weight(fn(char) -> Option<u32>),
    /// Its argument is another character.
    Related(fn(char) -> Option<char>),
}

fn is_graphic(c: char) -> bool {
    !c.is_whitespace() && !c.is_control()
}

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Class::Plain(char::is_alphanumeric)),
    ("alpha", Class::Plain(char::is_alphabetic)),
    ("csym", Class::Plain(|c| c.is_alphanumeric() || c == '_')),
    ("csymf", Class::Plain(|c| c.is_alphabetic() || c == '_')),
    ("ascii", Class::Plain(|c| c.is_ascii())),
    ("white", Class::Plain(|c| c == ' ' || c == '\t')),
    ("cntrl", Class::Plain(char::is_control)),
    ("digit", Class::Plain(|c| c.is_ascii_digit())),
    ("space", Class::Plain(char::is_whitespace)),
    ("lower", Class::Plain(char::is_lowercase)),
    ("upper", Class::Plain(char::is_uppercase)),
    ("punct", Class::Plain(|c| is_graphic(c) && !c.is_alphanumeric())),
    ("graph", Class::Plain(is_graphic)),
    ("print", Class::Plain(|c| !c.is_control())),
    ("end_of_line", Class::Plain(|c| c == '\n' || c == '\r')),
    ("newline", Class::Plain(|c| c == '\n')),
    ("period", Class::Plain(|c| ".!?".contains(c))),
    ("quote", Class::Plain(|c| "'\"`".contains(c))),
    ("paren", Class::Plain(|c| "()[]{}".contains(c))),
    ("digit", Class::Weight(|c| c.to_digit(10))),
    ("xdigit", Class::Weight(|c| c.to_digit(16))),
    ("lower", Class::Related(|c| c.is_lowercase().then(|| upper(c)))),
    ("upper", Class::Related(|c| c.is_uppercase().then(|| lower(c)))),
    ("to_lower", Class::Related(|c| Some(upper(c)))),
    ("to_upper", Class::Related(|c| Some(lower(c)))),
];

/// `show` writes a character as an atom or as a code.
fn char_type(m: &mut Machine, args: &[Cell], show: fn(char) -> Term) -> Result<bool> {
    let (character, kind) = (m.heap.export(args[0])?, m.heap.export(args[1])?);
    let known = |term: &Term| if matches!(term, Term::Var(_)) { Ok(None) } else { char_of(term).map(Some) };
    let character = known(&character)?;
    let arity = |class: &Class| usize::from(!matches!(class, Class::Plain(_)));
    let classes: Vec<_> = CLASSES
        .iter()
        .filter(|(name, class)| args[1].is_var() || kind.functor() == Some((name, arity(class))))
        .collect();
    let related = match (&classes[..], kind.args()) {
        ([], _) => return Err(m.type_error("char_type", args[1])),
        ([_, _, ..], _) if character.is_none() => return Err(instantiation_error()),
        ([(_, Class::Related(_))], [other]) => known(other)?,
        _ => None,
    };
    // These two classes convert in both directions, and hold between any character and itself.
    match (character, related, kind.name()) {
        (None, Some(other), Some("to_lower")) => return Ok(m.unify_term(args[0], &show(lower(other)))),
        (None, Some(other), Some("to_upper")) => return Ok(m.unify_term(args[0], &show(upper(other)))),
        (Some(c), Some(other), Some("to_lower" | "to_upper")) if c == other => return Ok(true),
        _ => {}
    }
    // A character that is given, in either form, has been matched already: a variable stands in for it.
    let answer = move |c: char, (name, class): &(&str, Class)| {
        let argument = match class {
            Class::Plain(test) => test(c).then_some(None)?,
            Class::Weight(weight) => Some(weight(c)?.into()),
            Class::Related(other) if related.is_some() => {
                (other(c) == related).then_some(Some(Term::Var(1)))?
            }
            Class::Related(other) => Some(show(other(c)?)),
        };
        let subject = if character.is_some() { Term::Var(0) } else { show(c) };
        Some(Term::compound("-", [subject, Term::compound(*name, argument)]))
    };
    let candidates = character.map_or('\0'..=char::MAX, |only| only..=only);
    let count = classes.len();
    let pairs = candidates.flat_map(move |c| (0..count).map(move |index| (c, index)));
    let wanted = m.heap.compound(const { Name::of("-") }, args);
    Ok(m.offer(wanted, pairs.filter_map(move |(c, index)| answer(c, classes[index]))))
}
