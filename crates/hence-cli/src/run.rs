//! `hence run`: the facts, their counts, or the answers to queries.

use std::io::{self, Write};

use hence::{Answers, TableFormat, Term, Writer};
use serde_json::{Map, Value};

use crate::Status;
use crate::args::{Format, RunArgs};
use crate::base::Base;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::transcript::Transcript;

/// What follows the printed text and the answers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Listing {
    Facts,
    Counts,
    Nothing,
}

pub fn run(args: &RunArgs, kb: &mut impl Base, console: &mut Console) -> Result<Status, Stop> {
    let mut said = Transcript::default();
    let outcome = load_and_ask(args, kb, &mut said);
    let mut queries: Vec<&Answers> = said.queries().collect();
    let listing = if outcome.is_err() {
        Listing::Nothing
    } else if args.count {
        Listing::Counts
    } else if args.quiet || !queries.is_empty() {
        Listing::Nothing
    } else {
        Listing::Facts
    };

    match console.format().table() {
        None => print_text(kb, &said, listing, console)?,
        Some(_) if outcome.is_err() => said.show_aside(console)?,
        Some(format) if !queries.is_empty() && !args.count => {
            said.show_aside(console)?;
            if !args.queries.is_empty() {
                queries.drain(..queries.len() - args.queries.len());
            }
            print_tables(&kb.writer(), &queries, format, console)?;
        }
        Some(TableFormat::Json) => print_json(kb, &said, listing, console)?,
        Some(TableFormat::Jsonl) => print_jsonl(kb, &said, listing, console)?,
        Some(format) => {
            said.show_aside(console)?;
            print_listing_as_table(kb, listing, format, console)?;
        }
    }
    outcome?;
    Ok(Status::Done)
}

fn load_and_ask(args: &RunArgs, kb: &mut impl Base, said: &mut Transcript) -> hence::Result<()> {
    kb.load_all(&args.options, said)?;
    for goal in &args.queries {
        said.record_query(kb.query(goal.into())?);
    }
    Ok(())
}

fn print_text(
    kb: &mut impl Base,
    said: &Transcript,
    listing: Listing,
    console: &mut Console,
) -> io::Result<()> {
    let writer = kb.writer();
    said.show(&writer, console)?;
    match listing {
        Listing::Facts => console.clauses(&writer, kb.facts()),
        Listing::Counts => {
            kb.counts().iter().try_for_each(|(name, count)| console.line(format_args!("{name} {count}")))
        }
        Listing::Nothing => Ok(()),
    }
}

/// A table for each query. Several arrays of JSON stand in an outer one, so that the whole is one value.
fn print_tables(
    writer: &Writer,
    queries: &[&Answers],
    format: TableFormat,
    console: &mut Console,
) -> Result<(), Stop> {
    let (opening, between, closing) = match console.format() {
        _ if queries.len() == 1 => ("", "", ""),
        Format::Json => ("[\n", ",\n", "]\n"),
        Format::Jsonl => ("", "", ""),
        _ => {
            let count = queries.len();
            let cause = format!(
                "a table holds the answers to one query, and the files have {count}; ask one with --query"
            );
            return Err(Failure::usage(cause).into());
        }
    };
    let out = console.stream();
    for (index, answers) in queries.iter().enumerate() {
        out.write_all(if index == 0 { opening } else { between }.as_bytes())?;
        writer.write_answers(&mut *out, format, answers)?;
    }
    Ok(out.write_all(closing.as_bytes())?)
}

fn print_listing_as_table(
    kb: &mut impl Base,
    listing: Listing,
    format: TableFormat,
    console: &mut Console,
) -> Result<(), Stop> {
    match listing {
        Listing::Facts => {
            let cause =
                "a table needs columns: ask for them with a query, such as --query 'parent(Parent, Child)'";
            Err(Failure::usage(cause).into())
        }
        Listing::Counts => {
            let rows = kb.counts().into_iter().map(|(name, count)| [Term::atom(name), count.into()]);
            Ok(kb.writer().write_table(console.stream(), format, &["predicate", "count"], rows)?)
        }
        Listing::Nothing => Ok(()),
    }
}

fn print_json(
    kb: &mut impl Base,
    said: &Transcript,
    listing: Listing,
    console: &mut Console,
) -> io::Result<()> {
    said.warn(console)?;
    let object = console.object()?;
    let object = match listing {
        Listing::Facts => object.terms("facts", &kb.writer(), kb.facts())?,
        Listing::Counts => {
            let counts = kb.counts().into_iter().map(|(name, count)| (name, Value::from(count)));
            object.field("counts", counts.collect::<Map<_, _>>())?
        }
        Listing::Nothing => object,
    };
    object.field("output", said.output())?.end()
}

fn print_jsonl(
    kb: &mut impl Base,
    said: &Transcript,
    listing: Listing,
    console: &mut Console,
) -> io::Result<()> {
    let (writer, output) = (kb.writer(), said.output());
    said.warn(console)?;
    if !output.is_empty() {
        console.object()?.field("output", output)?.end()?;
    }
    match listing {
        Listing::Facts => {
            kb.facts().try_for_each(|fact| console.object()?.term("fact", &writer, &fact)?.end())
        }
        Listing::Counts => kb.counts().into_iter().try_for_each(|(name, count)| {
            console.object()?.field("predicate", name)?.field("count", count)?.end()
        }),
        Listing::Nothing => Ok(()),
    }
}
