//! `hence plan` and `hence graph`: how each rule was compiled, and how the rules feed each other.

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
    match console.format() {
        Format::Jsonl => kb.plans().iter().try_for_each(|plan| console.line(to_json(plan)))?,
        Format::Dot => console.printed(&kb.network().to_dot())?,
        Format::Mermaid => console.printed(&kb.network().to_mermaid())?,
        _ => print_plans(kb, console)?,
    }
    Ok(Status::Done)
}

pub fn graph(options: &Options, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, options, console)?;
    let graph = kb.graph();
    match console.format() {
        Format::Dot => console.printed(&graph.to_dot()),
        Format::Mermaid => console.printed(&graph.to_mermaid()),
        Format::Json | Format::Jsonl => console.line(graph.to_json()),
        _ => console.printed(&graph.to_string()),
    }?;
    Ok(Status::Done)
}

/// As text, or as one JSON object.
pub fn print_plans(kb: &Kb, console: &mut Console) -> Result<(), Stop> {
    let (plans, order) = (kb.plans(), kb.rule_order()?);
    if console.is_json() {
        let rules: Value = plans.iter().map(to_json).collect();
        return Ok(console.line(format_args!(r#"{{"rules":{rules},"order":{}}}"#, order.to_json()))?);
    }
    for plan in &plans {
        print_text(plan, console)?;
        console.line("")?;
    }
    if !order.groups().is_empty() {
        console.printed(&format!("Sorted order:\n{order}"))?;
    }
    Ok(())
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
