//! `hence run`: the facts, their counts, or the answers to queries.

use std::io::{self, Write};

use hence::{Answers, TableFormat, Term, Writer};
use serde_json::{Map, Value};

use crate::Status;
use crate::args::{Format, RunArgs};
use crate::base::Base;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::load::{load, load_aloud};
use crate::transcript::Transcript;

/// What follows the printed text and the answers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Listing {
    Facts,
    Counts,
    Nothing,
}

impl Listing {
    fn choose(args: &RunArgs, has_query: bool) -> Listing {
        if args.count {
            Listing::Counts
        } else if args.quiet || has_query {
            Listing::Nothing
        } else {
            Listing::Facts
        }
    }
}

pub fn run(args: &RunArgs, kb: &mut impl Base, console: &mut Console) -> Result<Status, Stop> {
    match console.format().table() {
        None => run_as_text(args, kb, console),
        Some(format) => run_as_data(args, format, kb, console),
    }?;
    Ok(Status::Done)
}

fn run_as_text(args: &RunArgs, kb: &mut impl Base, console: &mut Console) -> Result<(), Stop> {
    let has_query = load_aloud(kb, &args.options, console)? || !args.queries.is_empty();
    for goal in &args.queries {
        let mut said = Transcript::default();
        said.record_query(console.around(|| kb.query(goal.into()))??);
        said.show(&kb.writer(), console)?;
    }
    match Listing::choose(args, has_query) {
        Listing::Facts => console.clauses(&kb.writer(), kb.facts())?,
        Listing::Counts => {
            kb.counts().iter().try_for_each(|(name, count)| console.line(format_args!("{name} {count}")))?
        }
        Listing::Nothing => {}
    }
    Ok(())
}

fn run_as_data(
    args: &RunArgs,
    format: TableFormat,
    kb: &mut impl Base,
    console: &mut Console,
) -> Result<(), Stop> {
    let mut said = Transcript::default();
    if let Err(error) = load_and_ask(args, kb, &mut said) {
        said.show_aside(console)?;
        return Err(error.into());
    }
    let mut queries: Vec<&Answers> = said.queries().collect();
    if !args.queries.is_empty() {
        queries.drain(..queries.len() - args.queries.len());
    }
    match (Listing::choose(args, !queries.is_empty()), format) {
        (Listing::Nothing, _) if !queries.is_empty() => {
            said.show_aside(console)?;
            print_tables(&kb.writer(), &queries, format, console)
        }
        (listing, TableFormat::Json) => Ok(print_json(kb, &said, listing, console)?),
        (listing, TableFormat::Jsonl) => Ok(print_jsonl(kb, &said, listing, console)?),
        (listing, _) => {
            said.show_aside(console)?;
            print_listing_as_table(kb, listing, format, console)
        }
    }
}

fn load_and_ask(args: &RunArgs, kb: &mut impl Base, said: &mut Transcript) -> hence::Result<()> {
    load(kb, &args.options, said)?;
    for goal in &args.queries {
        said.record_query(kb.query(goal.into())?);
    }
    Ok(())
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
