//! `hence why` and `hence why-not`.

use hence::Kb;

use crate::Status;
use crate::args::{Format, WhyArgs, WhyNotArgs};
use crate::console::Console;
use crate::failure::Stop;
use crate::load::load_aside;

pub fn why(args: &WhyArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, &args.options, console)?;
    let proof = if args.all { kb.why_all(&args.goal) } else { kb.why(&args.goal) }?;
    match console.format() {
        Format::Dot => console.printed(&proof.to_dot()),
        Format::Mermaid => console.printed(&proof.to_mermaid()),
        _ => console.explanation(&proof, || proof.to_json()),
    }?;
    if proof.is_empty() {
        console.note(format_args!("no fact matches {}; `hence why-not` tells why", args.goal))?;
        return Ok(Status::No);
    }
    Ok(Status::Done)
}

pub fn why_not(args: &WhyNotArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, &args.options, console)?;
    let reasons = kb.why_not(&args.goal)?;
    console.explanation(&reasons, || reasons.to_json())?;
    Ok(if reasons.holds() { Status::No } else { Status::Done })
}
