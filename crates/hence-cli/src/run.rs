//! `hence run`: the facts, their counts, or the answers to queries.

use std::io;

use hence::Kb;
use serde_json::{Map, Value};

use crate::Status;
use crate::args::{Format, RunArgs};
use crate::console::Console;
use crate::failure::Stop;
use crate::load::load;
use crate::transcript::{Event, Transcript};

/// What follows the printed text and the answers.
#[derive(Clone, Copy)]
enum Listing {
    Facts,
    Counts,
    Nothing,
}

pub fn run(args: &RunArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    let mut said = Transcript::default();
    let outcome = load_and_ask(args, kb, &mut said);
    let listing = if outcome.is_err() {
        Listing::Nothing
    } else if args.count {
        Listing::Counts
    } else if args.quiet || said.queries().next().is_some() {
        Listing::Nothing
    } else {
        Listing::Facts
    };
    match console.format() {
        Format::Text => print_text(kb, &said, listing, console)?,
        // The one object will be the error.
        Format::Json if outcome.is_err() => said.warn(console)?,
        Format::Json => print_json(kb, &said, listing, console)?,
        Format::Jsonl => print_jsonl(kb, &said, listing, console)?,
    }
    outcome?;
    Ok(Status::Done)
}

fn load_and_ask(args: &RunArgs, kb: &mut Kb, said: &mut Transcript) -> hence::Result<()> {
    load(kb, &args.files, &args.options, said)?;
    for goal in &args.queries {
        said.record_query(&kb.query(goal)?);
    }
    Ok(())
}

fn print_text(kb: &Kb, said: &Transcript, listing: Listing, console: &mut Console) -> io::Result<()> {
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

fn print_json(kb: &Kb, said: &Transcript, listing: Listing, console: &mut Console) -> io::Result<()> {
    let writer = kb.writer();
    said.warn(console)?;
    let mut object = console.object()?;
    if said.queries().next().is_some() {
        object = object.terms("answers", &writer, said.queries().flatten())?;
    }
    object = match listing {
        Listing::Facts => object.terms("facts", &writer, kb.facts())?,
        Listing::Counts => {
            let counts = kb.counts().into_iter().map(|(name, count)| (name, Value::from(count)));
            object.field("counts", counts.collect::<Map<_, _>>())?
        }
        Listing::Nothing => object,
    };
    object.field("output", said.output())?.end()
}

fn print_jsonl(kb: &Kb, said: &Transcript, listing: Listing, console: &mut Console) -> io::Result<()> {
    let writer = kb.writer();
    said.warn(console)?;
    for event in &said.events {
        match event {
            Event::Printed(text) => console.object()?.field("output", text.as_str())?.end()?,
            Event::Answered(answers) => console.object()?.terms("answers", &writer, answers)?.end()?,
        }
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
