//! From the command line to a loaded knowledge base.

use hence::{Code, Kb, Transaction};

use crate::args::{Command, Edit, Options};
use crate::console::Console;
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

/// Makes every `--add` and `--rem` within one transaction.
pub fn make_edits(options: &Options, tx: &mut Transaction) -> hence::Result<()> {
    options.edits.0.iter().try_for_each(|edit| make(edit, tx))
}

fn make(edit: &Edit, tx: &mut Transaction) -> hence::Result<()> {
    match edit {
        Edit::Add(clause) => tx.add(clause),
        Edit::Rem(clause) => tx.rem(clause),
    }
}

/// Loads the files as one transaction, then makes each `--add` and `--rem` a transaction of its own.
/// After a failure, `said` holds what the transactions before it said.
pub fn load(kb: &mut Kb, options: &Options, said: &mut Transcript) -> hence::Result<()> {
    let inputs = options.reading.inputs(&options.files)?;
    said.record_report(&kb.load(|tx| tx.load_inputs(inputs))?);
    for edit in &options.edits.0 {
        said.record_report(&kb.load(|tx| make(edit, tx))?);
    }
    Ok(())
}

/// Loads for a command whose result must stand alone on standard output.
pub fn load_aside(kb: &mut Kb, options: &Options, console: &mut Console) -> Result<(), Stop> {
    let mut said = Transcript::default();
    let loaded = load(kb, options, &mut said);
    said.show_aside(console)?;
    Ok(loaded?)
}
