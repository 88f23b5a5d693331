//! Writing to the host's output, or into a term.

use std::sync::Arc;

use hence_syntax::{Ops, Style, Term};

use super::text::{Form, char_of};
use super::{Entry, native};
use crate::error::{Result, domain_error, error, type_error};
use crate::format::{self, Context};
use crate::heap::Cell;
use crate::machine::Machine;

/// Each printing built-in also comes with a stream as its first argument, which is not protected.
pub(super) const ENTRIES: &[Entry] = &[
    native("write", 1, |m, args| write(m, args, false, "")).protected().acts(),
    native("write", 2, |m, args| write(m, args, false, "")).acts(),
    native("writeq", 1, |m, args| write(m, args, true, "")).protected().acts(),
    native("writeq", 2, |m, args| write(m, args, true, "")).acts(),
    native("print", 1, |m, args| write(m, args, true, "")).up_to(2).acts(),
    native("writeln", 1, |m, args| write(m, args, false, "\n")).up_to(2).acts(),
    native("write_canonical", 1, write_canonical).protected().acts(),
    native("write_term", 2, write_term).protected().acts(),
    native("write_term", 3, write_term).acts(),
    native("nl", 0, newline).protected().acts(),
    native("nl", 1, newline).acts(),
    native("put_char", 1, put_char).protected().acts(),
    native("put_char", 2, put_char).acts(),
    native("tab", 1, tab).up_to(2).acts(),
    native("flush_output", 0, |m, args| stream(m, args, 0).map(|_| true)).up_to(1).acts(),
    native("format", 1, |m, args| format_to_stream(m, &[args[0], Cell::NIL])).acts(),
    native("format", 2, format_to_stream).acts(),
    native("format", 3, format_to_sink).acts(),
    native("normalize_space", 2, normalize_space),
    native("$open_capture", 1, open_capture).protected(),
    native("$close_capture", 1, close_capture).protected(),
];

#[derive(Clone, Copy, PartialEq)]
enum Stream {
    /// The innermost `with_output_to/2`, or else the host's output.
    Current,
    Host,
}

/// The stream of a built-in that has `arity` arguments without one, and those arguments.
fn stream<'a>(m: &Machine, args: &'a [Cell], arity: usize) -> Result<(Stream, &'a [Cell])> {
    if args.len() == arity {
        return Ok((Stream::Current, args));
    }
    let Cell::Atom(alias) = args[0] else { return Err(m.domain_error("stream_or_alias", args[0])) };
    match m.heap.text(&alias) {
        "current_output" => Ok((Stream::Current, &args[1..])),
        "user_output" | "user_error" | "user" => Ok((Stream::Host, &args[1..])),
        other => Err(error("existence_error", ["stream".into(), other.into()])),
    }
}

fn print(m: &mut Machine, stream: Stream, text: &str) -> Result<bool> {
    m.heap.spend(text.len() / 16);
    match m.captures.last() {
        Some(_) if stream == Stream::Current => m.captured.push_str(text),
        _ => m.host.print(text)?,
    }
    Ok(true)
}

fn write(m: &mut Machine, args: &[Cell], quoted: bool, end: &str) -> Result<bool> {
    let (stream, args) = stream(m, args, 1)?;
    let (term, names) = m.printable(args[0])?;
    let text = Style { quoted, number_vars: true, names: &names, ..Style::writeq(m.host.ops()) }.show(&term);
    print(m, stream, &(text + end))
}

/// Variables are written `A`, `B`, ..., and `_` where they occur once.
fn write_canonical(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (term, mut names) = m.printable(args[0])?;
    let mut occurrences = vec![0_usize; names.len()];
    term.variables().for_each(|number| occurrences[number as usize] += 1);
    let mut letters = (0..).map(|index: i64| Term::compound("$VAR", [index.into()]));
    let style = Style { ignore_ops: true, ..Style::writeq(m.host.ops()) };
    for (name, count) in names.iter_mut().zip(occurrences) {
        let letter = (count > 1).then(|| letters.next()).flatten();
        *name = letter.map_or("_".into(), |letter| Style { number_vars: true, ..style }.show(&letter).into());
    }
    let text = Style { names: &names, ..style }.show(&term);
    print(m, Stream::Current, &text)
}

fn write_term(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, args) = stream(m, args, 2)?;
    m.list(args[1])?;
    let both = m.heap.list([args[0]], args[1]);
    let (both, names) = m.printable(both)?;
    let text = write_with_options(&both.args()[0], &both.args()[1], m.host.ops(), &names)?;
    print(m, stream, &text)
}

/// The text that `write_term/2` writes. `names` covers the variables of the term and of the options.
pub(crate) fn write_with_options(
    term: &Term,
    options: &Term,
    ops: &Ops,
    names: &[Arc<str>],
) -> Result<String> {
    let mut style = Style { quoted: false, ..Style::writeq(ops) };
    let (mut names, mut full_stop, mut newline) = (names.to_vec(), false, false);
    for option in options.as_list().ok_or_else(|| type_error("list", options.clone()))? {
        let Some((name, [value])) = option.parts() else {
            return Err(domain_error("write_option", option.clone()));
        };
        let switch = || match value.parts() {
            Some((word @ ("true" | "false"), [])) => Ok(word == "true"),
            _ => Err(type_error("bool", value.clone())),
        };
        match (name, value) {
            ("quoted", _) => style.quoted = switch()?,
            ("ignore_ops", _) => style.ignore_ops = switch()?,
            ("numbervars", _) => style.number_vars = switch()?,
            ("fullstop", _) => full_stop = switch()?,
            ("nl", _) => newline = switch()?,
            ("priority", Term::Int(priority @ 0..=1200)) => style.priority = *priority as u16,
            ("variable_names", _) => {
                for pair in value.as_list().ok_or_else(|| type_error("list", value.clone()))? {
                    if let Some(("=", [Term::Atom(name), Term::Var(number)])) = pair.parts() {
                        names[*number as usize] = name.clone();
                    }
                }
            }
            _ => {}
        }
    }
    let (style, mut text) = (Style { names: &names, ..style }, String::new());
    if full_stop {
        style.write_clause(&mut text, term)
    } else {
        style.write(&mut text, term)
    }
    Ok(text
        + if newline {
            "\n"
        } else if full_stop {
            " "
        } else {
            ""
        })
}

fn newline(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    print(m, stream(m, args, 0)?.0, "\n")
}

fn put_char(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, args) = stream(m, args, 1)?;
    print(m, stream, char_of(&m.heap.export(args[0])?)?.encode_utf8(&mut [0; 4]))
}

fn tab(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, args) = stream(m, args, 1)?;
    let count = m.heap.import(&m.evaluate(args[0])?.into_term());
    let count = usize::try_from(m.integer(count)?).unwrap_or(0);
    m.reserve(count, 1)?;
    print(m, stream, &" ".repeat(count))
}

fn formatted(m: &Machine, args: &[Cell], column: usize) -> Result<String> {
    let (arguments, names) = m.printable(args[1])?;
    let context = Context { ops: m.host.ops(), names: &names, limits: m.limits, column };
    format::format(&m.any_text(args[0])?, &arguments, &context)
}

fn format_to_stream(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, args) = stream(m, args, 2)?;
    let column = match m.captures.last() {
        Some(start) if stream == Stream::Current => format::column_after(0, &m.captured[*start..]),
        _ => m.host.column(),
    };
    print(m, stream, &formatted(m, args, column)?)
}

/// The form and the result of a sink like `atom(A)`.
fn sink(m: &Machine, sink: Cell) -> Result<(Form, Cell)> {
    match m.heap.parts(sink).as_ref().map(|(name, args)| (m.heap.text(name), *args)) {
        Some(("atom", [result])) => Ok((Form::Atom, *result)),
        Some(("string", [result])) => Ok((Form::Str, *result)),
        Some(("codes", [result])) => Ok((Form::Codes, *result)),
        Some(("chars", [result])) => Ok((Form::Chars, *result)),
        _ => Err(m.domain_error("output_sink", sink)),
    }
}

fn fill_sink(m: &mut Machine, target: Cell, text: &str) -> Result<bool> {
    let (form, result) = sink(m, target)?;
    let made = m.text_cell(form, text)?;
    Ok(m.heap.unify(result, made))
}

fn format_to_sink(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    match args[0] {
        Cell::Atom(_) => format_to_stream(m, args),
        target => fill_sink(m, target, &formatted(m, &args[1..], 0)?),
    }
}

fn normalize_space(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    fill_sink(m, args[0], &m.any_text(args[1])?.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn open_capture(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    sink(m, args[0])?;
    m.captures.push(m.captured.len());
    Ok(true)
}

fn close_capture(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let Some(start) = m.captures.pop() else { return Ok(false) };
    let text = m.captured.split_off(start);
    fill_sink(m, args[0], &text)
}
