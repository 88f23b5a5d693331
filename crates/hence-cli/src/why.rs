//! `hence why`: proofs.

use std::io;

use hence::{Kb, Proof};

use crate::Status;
use crate::args::WhyArgs;
use crate::console::Console;
use crate::failure::Stop;
use crate::load::load_aside;

pub fn why(args: &WhyArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, &args.files, &args.options, console)?;
    let proof = if args.all { kb.why_all(&args.goal) } else { kb.why(&args.goal) }?;
    print_proof(&proof, console)?;
    if proof.is_empty() {
        console.note(format_args!("no fact matches {}", args.goal))?;
        return Ok(Status::No);
    }
    Ok(Status::Done)
}

pub fn print_proof(proof: &Proof, console: &mut Console) -> io::Result<()> {
    if console.is_json() { console.line(proof.to_json()) } else { console.tree(proof) }
}
