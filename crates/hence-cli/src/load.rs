//! From the command line to a loaded knowledge base.

use std::path::PathBuf;

use hence::Kb;

use crate::args::{Edit, Options};
use crate::console::Console;
use crate::failure::Stop;
use crate::transcript::Transcript;

pub fn empty_kb(options: &Options) -> Kb {
    let mut kb = Kb::new();
    kb.set_limits(options.limits.to_limits());
    kb.set_threads(options.threads);
    kb
}

/// Loads the files as one transaction, then makes each `--add` and `--rem` a transaction of its own.
/// After a failure, `said` holds what the transactions before it said.
pub fn load(kb: &mut Kb, files: &[PathBuf], options: &Options, said: &mut Transcript) -> hence::Result<()> {
    said.record_report(&kb.load(|tx| tx.load_files(files))?);
    for edit in &options.edits.0 {
        said.record_report(&kb.load(|tx| match edit {
            Edit::Add(clause) => tx.add(clause),
            Edit::Rem(clause) => tx.rem(clause),
        })?);
    }
    Ok(())
}

/// Loads for a command whose result must stand alone on standard output: what the knowledge base
/// prints goes to standard error.
pub fn load_aside(
    kb: &mut Kb,
    files: &[PathBuf],
    options: &Options,
    console: &mut Console,
) -> Result<(), Stop> {
    let mut said = Transcript::default();
    let loaded = load(kb, files, options, &mut said);
    said.warn(console)?;
    let output = said.output();
    if !output.is_empty() {
        console.note(output)?;
    }
    Ok(loaded?)
}
