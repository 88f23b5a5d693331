//! From the command line to a loaded knowledge base.

use std::io::{self, IsTerminal};
use std::iter;

use hence::{Code, Kb, Report, Transaction};

use crate::args::{Command, Format, Options};
use crate::base::Base;
use crate::console::{Console, live};
use crate::failure::{Failure, Stop};
use crate::transcript::Transcript;

/// Sets up an empty knowledge base, and opens its database.
pub fn configure(kb: &mut Kb, command: &Command) -> Result<(), Stop> {
    let options = command.options();
    kb.set_limits(options.limits.to_limits());
    kb.set_threads(options.threads);
    options.agenda.choose_matching(kb);
    if let Some(path) = &options.db {
        if command.only_reads() && !path.exists() {
            let cause =
                format!("there is no database {}; to make one, name a FILE to store in it", path.display());
            return Err(Failure::new(Code::Io, cause).into());
        }
        *kb = std::mem::take(kb).with_database(path)?;
    }
    Ok(options.agenda.govern_firing(kb)?)
}

/// Gives the knowledge base standard output and standard input, where the command can spare them.
pub fn connect(kb: &mut Kb, command: &Command, console: &Console) {
    let (prints, reads) = match command {
        Command::Run { .. } => (true, true),
        Command::Repl(_) => (io::stdin().is_terminal(), io::stdin().is_terminal()),
        Command::Watch { .. } | Command::Serve(_) => (false, false),
        _ => (false, true),
    };
    // Failing to print refuses a transaction, and a pipe that closes must not keep one from being stored.
    let may_fail = command.options().db.is_none() || io::stdout().is_terminal();
    if prints && may_fail && console.format() == Format::Text {
        console.print_live(kb, command.options().agenda.trace);
    }
    if reads {
        live::read(kb);
    }
}

/// Makes every `--add` and `--rem` within one transaction.
pub fn make_edits(options: &Options, tx: &mut Transaction) -> hence::Result<()> {
    options.edits.0.iter().try_for_each(|edit| tx.apply(edit.clone()))
}

/// The transactions of the command line: the files, and then each `--add` and `--rem`. Each is made when
/// the one before it has been dealt with.
pub fn transactions<'a, B: Base>(
    options: &'a Options,
) -> impl Iterator<Item = impl FnOnce(&mut B) -> hence::Result<Report> + 'a> {
    let edits = iter::once(None).chain(options.edits.0.iter().map(Some));
    edits.map(move |edit| {
        move |kb: &mut B| match edit {
            None => kb.load_files(options),
            Some(edit) => kb.edit(edit.clone()),
        }
    })
}

/// Makes them all. After a failure, `said` holds what the transactions before it said.
pub fn load(kb: &mut impl Base, options: &Options, said: &mut Transcript) -> hence::Result<()> {
    transactions(options).try_for_each(|make| make(kb).map(|report| said.record_report(&report)))
}

/// Makes them all, and prints as text what each said. Tells whether there was a query.
pub fn load_aloud(kb: &mut impl Base, options: &Options, console: &mut Console) -> Result<bool, Stop> {
    let mut has_query = false;
    for make in transactions(options) {
        let report = console.around(|| make(kb))??;
        has_query |= !report.queries().is_empty();
        Transcript::of(&report).show(&kb.writer(), console)?;
    }
    Ok(has_query)
}

/// Loads for a command whose result must stand alone on standard output.
pub fn load_aside(kb: &mut Kb, options: &Options, console: &mut Console) -> Result<(), Stop> {
    let mut said = Transcript::default();
    let loaded = load(kb, options, &mut said);
    said.show_aside(console)?;
    Ok(loaded?)
}
