//! `hence diagnose`: the least changes that end every conflict.

use hence::{Code, Kb};

use crate::Status;
use crate::args::{DiagnoseArgs, Format};
use crate::console::Console;
use crate::failure::Stop;
use crate::load::make_edits;
use crate::transcript::Transcript;

pub fn diagnose(args: &DiagnoseArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    let options = &args.options;
    let inputs = options.inputs()?;
    // Files that load are loaded once. Those that conflict are loaded again for each trial.
    let refused = match kb.load(|tx| tx.load_inputs(inputs.clone())) {
        Ok(report) => {
            Transcript::of(&report).show_aside(console)?;
            Vec::new()
        }
        Err(error) if error.code() == Code::Conflict => inputs,
        Err(error) => return Err(error.into()),
    };
    let diagnosis = kb.diagnose(&args.blame, args.max_size, |tx| {
        tx.load_inputs(refused.clone())?;
        make_edits(options, tx)
    })?;

    let repairs = diagnosis.repairs();
    match console.format() {
        Format::Json => console.line(diagnosis.to_json()),
        Format::Jsonl => repairs.iter().try_for_each(|repair| console.line(repair.to_json())),
        _ => repairs.iter().try_for_each(|repair| console.line(repair)),
    }?;
    diagnosis.note().iter().try_for_each(|note| console.note(note))?;
    match diagnosis.conflict() {
        Some(conflict) if repairs.is_empty() => {
            console.note(conflict)?;
            Ok(Status::No)
        }
        _ => Ok(Status::Done),
    }
}
