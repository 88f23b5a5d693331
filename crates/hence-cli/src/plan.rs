//! `hence plan`: how each rule was compiled.

use std::io;

use hence::{Kb, RulePlan};
use serde_json::{Value, json};

use crate::Status;
use crate::args::{Format, Options};
use crate::console::Console;
use crate::failure::Stop;
use crate::load::load_aside;

pub fn plan(options: &Options, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, options, console)?;
    let plans = kb.plans();
    match console.format() {
        Format::Json => {
            console.object()?.field("rules", plans.iter().map(to_json).collect::<Value>())?.end()?
        }
        Format::Jsonl => plans.iter().try_for_each(|plan| console.line(to_json(plan)))?,
        _ => {
            for (index, plan) in plans.iter().enumerate() {
                if index > 0 {
                    console.line("")?;
                }
                print_text(plan, console)?;
            }
        }
    }
    Ok(Status::Done)
}

fn print_text(plan: &RulePlan, console: &mut Console) -> io::Result<()> {
    let at = plan.at.as_ref().map(|at| format!("{at}  ")).unwrap_or_default();
    let name = plan.name.as_ref().map(|name| format!("{name} :::: ")).unwrap_or_default();
    console.line(format_args!("{at}{name}{}", plan.rule))?;
    if let Some(reason) = &plan.procedure {
        console.line(format_args!("  procedure: {reason}"))?;
    }
    for chain in &plan.chains {
        console.line(format_args!("  {chain}"))?;
    }
    for join in &plan.joins {
        let steps = if join.steps.is_empty() { "nothing to join".to_owned() } else { join.steps.join(", ") };
        console.line(format_args!("  {}: {steps}", join.start))?;
    }
    Ok(())
}

fn to_json(plan: &RulePlan) -> Value {
    let joins = plan.joins.iter().map(|join| json!({ "start": join.start, "steps": join.steps }));
    json!({
        "at": plan.at,
        "name": plan.name,
        "rule": plan.rule,
        "procedure": plan.procedure,
        "chains": plan.chains,
        "joins": joins.collect::<Value>(),
    })
}
