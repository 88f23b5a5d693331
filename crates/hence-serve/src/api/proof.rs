//! Why a fact holds, does not hold, or went.

use std::collections::{HashMap, HashSet};

use axum::http::StatusCode;
use hence::{Justification, Proof, Step, Support, Term, Writer};
use serde_json::{Value, json};

use super::{Question, Reply, set_present, support_name, texts};
use crate::failure::Failure;
use crate::session::Session;

const MOST_GOALS: usize = 200;
const MOST_PREMISES: usize = 200;
const MOST_STEPS: usize = 1000;
const MOST_LINKS: usize = 50;

fn way(justification: &Justification, writer: &Writer) -> Value {
    let mut way = json!({ "by": support_name(justification.by()) });
    let fields = [("at", justification.at()), ("name", justification.name()), ("rule", justification.rule())];
    set_present(&mut way, fields);
    if justification.by() == Support::Rule {
        let premises = justification.premises();
        way["premises"] = texts(premises.iter().take(MOST_PREMISES), writer);
        if premises.len() > MOST_PREMISES {
            way["more_premises"] = (premises.len() - MOST_PREMISES).into();
        }
        way["absent"] = texts(justification.absent(), writer);
    }
    if let Some(factor) = justification.contribution() {
        way["cf"] = factor.into();
    }
    if let Some(firing) = justification.firing() {
        way["firing"] = firing.into();
    }
    if !justification.consumed().is_empty() {
        way["consumed"] = texts(justification.consumed().iter().take(MOST_PREMISES), writer);
    }
    way
}

/// The steps that are nearest to the goals, the goals first.
pub fn steps(proof: &Proof, goals: &[usize], writer: &Writer) -> Value {
    let by_fact: HashMap<&Term, &Step> = proof.steps().iter().map(|step| (step.fact(), step)).collect();
    let mut near: Vec<&Step> = goals.iter().take(MOST_GOALS).map(|&goal| &proof.steps()[goal]).collect();
    let goals = texts(near.iter().map(|step| step.fact()), writer);
    let mut seen: HashSet<&Term> = near.iter().map(|step| step.fact()).collect();
    let mut steps = Vec::new();
    while let Some(&step) = near.get(steps.len()).filter(|_| steps.len() < MOST_STEPS) {
        let justification = &step.justifications()[0];
        let premises = justification.premises().iter().take(MOST_PREMISES);
        near.extend(
            premises.filter(|premise| seen.insert(premise)).filter_map(|premise| by_fact.get(premise)),
        );
        let mut object = way(justification, writer);
        object["fact"] = writer.term(step.fact()).into();
        steps.push(object);
    }
    json!({ "goals": goals, "steps": steps })
}

/// Refuses a pattern for which a great many proofs would be built. A goal that is no pattern is left
/// for the question itself to refuse.
fn check_narrow(session: &Session, goal: &str) -> Result<(), Failure> {
    match session.kb.browse(goal, "", 0, 0) {
        Ok(page) if page.total() > MOST_GOALS => {
            let message = format!("{} facts match; ask about {MOST_GOALS} at most", page.total());
            Err(Failure::new(StatusCode::UNPROCESSABLE_ENTITY, "limit", message))
        }
        _ => Ok(()),
    }
}

pub fn why(session: &mut Session, Question { goal }: Question) -> Reply {
    check_narrow(session, &goal)?;
    let proof = session.ask(|kb| kb.why(&goal))?;
    let writer = session.kb.writer();
    // A fact with variables unifies with others, but its own text means itself.
    let named = proof.goals().iter().find(|&&at| writer.term(proof.steps()[at].fact()) == goal);
    Ok(steps(&proof, named.map_or(proof.goals(), std::slice::from_ref), &writer))
}

pub fn links(session: &mut Session, Question { goal }: Question) -> Reply {
    check_narrow(session, &goal)?;
    let (steps, uses) = session.ask(|kb| Ok((kb.justifications(&goal)?, kb.children(&goal)?)))?;
    let writer = session.kb.writer();
    let step = steps.iter().find(|step| writer.term(step.fact()) == goal).or(steps.first());
    let ways = step.map_or(&[][..], Step::justifications);
    Ok(json!({
        "ways": ways.iter().take(MOST_LINKS).map(|one| way(one, &writer)).collect::<Value>(),
        "total_ways": ways.len(),
        "uses": texts(uses.iter().take(MOST_LINKS), &writer),
        "total_uses": uses.len(),
    }))
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).expect("an explanation's JSON is flat and well formed")
}

pub fn why_not(session: &mut Session, Question { goal }: Question) -> Reply {
    Ok(parsed(&session.ask(|kb| kb.why_not(goal))?.to_json()))
}

pub fn why_gone(session: &mut Session, Question { goal }: Question) -> Reply {
    Ok(parsed(&session.ask(|kb| kb.why_gone(goal))?.to_json()))
}
