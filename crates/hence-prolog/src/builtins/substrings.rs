//! Joining and splitting text. Positions count characters.

use std::sync::Arc;

use hence_syntax::Term;

use super::text::Form::{self, Atom, Str};
use super::{Entry, native, searching};
use crate::error::{Result, instantiation_error};
use crate::heap::{Cell, Name};
use crate::machine::Machine;

pub(super) const ENTRIES: &[Entry] = &[
    searching("atom_concat", 3, |m, args| concat(m, args, Atom)).protected(),
    searching("string_concat", 3, |m, args| concat(m, args, Str)),
    searching("sub_atom", 5, |m, args| sub_text(m, args, Atom)).protected(),
    searching("sub_string", 5, |m, args| sub_text(m, args, Str)),
    native("atomic_list_concat", 2, list_concat).up_to(3),
    native("concat_atom", 2, list_concat).up_to(3),
    native("atomics_to_string", 2, |m, args| m.unify_text(args[1], Str, &join(m, &m.list(args[0])?, "")?)),
    native("split_string", 4, split_string),
    native("string_code", 3, string_code),
];

/// The name of the compound that holds the several results of one answer.
const TUPLE: &str = "t";

fn term(form: Form, text: &str) -> Term {
    if form == Atom { Term::atom(text) } else { Term::string(text) }
}

fn optional_text(m: &Machine, cell: Cell) -> Result<Option<Arc<str>>> {
    if cell.is_var() { Ok(None) } else { m.text(cell).map(Some) }
}

fn concat(m: &mut Machine, args: &[Cell], form: Form) -> Result<bool> {
    match (optional_text(m, args[0])?, optional_text(m, args[1])?, optional_text(m, args[2])?) {
        (Some(front), Some(back), _) => m.unify_text(args[2], form, &[front, back].concat()),
        (_, _, None) => Err(instantiation_error()),
        (Some(front), None, Some(whole)) => {
            whole.strip_prefix(&*front).map_or(Ok(false), |back| m.unify_text(args[1], form, back))
        }
        (None, Some(back), Some(whole)) => {
            whole.strip_suffix(&*back).map_or(Ok(false), |front| m.unify_text(args[0], form, front))
        }
        (None, None, Some(whole)) => {
            let wanted = m.heap.compound(Name::of(TUPLE), &args[..2]);
            let splits = (0..=whole.len()).filter_map(move |at| {
                let (front, back) = whole.split_at_checked(at)?;
                Some(Term::compound(TUPLE, [term(form, front), term(form, back)]))
            });
            Ok(m.offer(wanted, splits))
        }
    }
}

/// A text that can be cut by character positions.
struct Indexed {
    text: Arc<str>,
    /// The offset of each character and of the end. Empty for ASCII, where offsets are positions.
    offsets: Vec<usize>,
}

impl Indexed {
    fn new(text: Arc<str>) -> Indexed {
        let offsets = match text.is_ascii() {
            true => Vec::new(),
            false => text.char_indices().map(|(offset, _)| offset).chain([text.len()]).collect(),
        };
        Indexed { text, offsets }
    }

    fn len(&self) -> usize {
        self.offsets.len().checked_sub(1).unwrap_or(self.text.len())
    }

    fn slice(&self, start: usize, length: usize) -> &str {
        let offset = |position: usize| self.offsets.get(position).copied().unwrap_or(position);
        &self.text[offset(start)..offset(start + length)]
    }
}

/// `sub_atom(Text, Before, Length, After, Part)`.
fn sub_text(m: &mut Machine, args: &[Cell], form: Form) -> Result<bool> {
    let (text, part) = (Indexed::new(m.text(args[0])?), optional_text(m, args[4])?);
    let size = text.len();
    let mut counts = [None; 3];
    for (count, arg) in counts.iter_mut().zip(&args[1..]) {
        *count = (!arg.is_var()).then(|| m.natural(*arg)).transpose()?;
    }
    let [before, length, after] = counts;
    let length = part.as_ref().map(|part| part.chars().count()).or(length);
    let known = [before, length, after].into_iter().flatten().fold(0, usize::saturating_add);
    let Some(slack) = size.checked_sub(known) else { return Ok(false) };
    let starts = match (before, length, after) {
        (Some(before), ..) => before..=before,
        (None, Some(_), Some(_)) => slack..=slack,
        _ => 0..=slack,
    };
    let spans = starts.flat_map(move |start| {
        let only = length.or(after.map(|after| size - start - after));
        only.map_or(0..=size - start, |only| only..=only).map(move |length| (start, length))
    });
    // A part that is given has matched by its text, so it is left out of the unification.
    let wanted = m.heap.compound(Name::of(TUPLE), &args[1..if part.is_some() { 4 } else { 5 }]);
    let answers = spans.filter_map(move |(start, length)| {
        let (found, counts) =
            (text.slice(start, length), [start, length, size - start - length].map(Term::from));
        match &part {
            Some(part) => (**part == *found).then(|| Term::compound(TUPLE, counts)),
            None => Some(Term::compound(TUPLE, counts.into_iter().chain([term(form, found)]))),
        }
    });
    Ok(m.offer(wanted, answers))
}

fn join(m: &Machine, items: &[Cell], separator: &str) -> Result<String> {
    let mut joined = String::new();
    for (index, item) in items.iter().enumerate() {
        joined.extend([
            if index == 0 { "" } else { separator },
            &m.text(*item).map_err(|_| m.type_error("text", *item))?,
        ]);
        m.reserve(joined.len(), 1)?;
    }
    Ok(joined)
}

fn list_concat(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let separator = if args.len() == 3 { m.text(args[1])? } else { "".into() };
    let whole = args[args.len() - 1];
    let mut items = Vec::new();
    let end = m.heap.walk_list(args[0], |item| items.push(item))?;
    if !end.is_var() && !items.iter().any(|item| item.is_var()) {
        return m.unify_text(whole, Atom, &join(m, &m.list(args[0])?, &separator)?);
    }
    match optional_text(m, whole)? {
        Some(_) if args.len() == 3 && separator.is_empty() => Err(m.domain_error("non_empty_atom", args[1])),
        Some(whole) if args.len() == 3 => unify_parts(m, args[0], Atom, whole.split(&*separator)),
        _ => Err(instantiation_error()),
    }
}

fn unify_parts<'a>(
    m: &mut Machine,
    list: Cell,
    form: Form,
    parts: impl Iterator<Item = &'a str>,
) -> Result<bool> {
    let mut cells = Vec::new();
    for part in parts {
        cells.push(m.text_cell(form, part)?);
        m.reserve(cells.len(), 3 * size_of::<Cell>())?;
    }
    Ok(m.unify_list(list, cells))
}

/// Padding is skipped before the next separator is looked for, so separators that are padding too run together.
fn split_string(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (text, separators, padding) = (m.any_text(args[0])?, m.any_text(args[1])?, m.any_text(args[2])?);
    let is_padding = |character| padding.contains(character);
    let mut rest = Some(text.trim_matches(is_padding));
    let parts = std::iter::from_fn(|| {
        let start = rest?.trim_start_matches(is_padding);
        let split = start.split_once(|character| separators.contains(character));
        rest = split.map(|(_, after)| after);
        Some(split.map_or(start, |(part, _)| part).trim_end_matches(is_padding))
    });
    unify_parts(m, args[3], Str, parts)
}

fn string_code(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (index, text) = (m.natural(args[0])?, m.any_text(args[1])?);
    let found = index.checked_sub(1).and_then(|skip| text.chars().nth(skip));
    Ok(found.is_some_and(|code| m.heap.unify(args[2], Cell::Int(code as i64))))
}
