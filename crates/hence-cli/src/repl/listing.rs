//! `listing`: the rules and the facts.

use hence::Term;

use super::predicates::{Predicate, name_and_arity, predicates};
use super::shape::is_in_word;
use crate::failure::Stop;
use crate::session::Session;

/// Lists everything, or for `name` or `name/arity` its facts and the rules that mention the name.
pub fn list(predicate: &str, line: u32, session: &mut Session) -> Result<(), Stop> {
    let (name, arity) =
        name_and_arity(predicate).map_or((predicate, None), |(name, arity)| (name, Some(arity)));
    let (unquoted, writer) = (name.trim_matches('\''), session.kb.writer());

    let plans = session.kb.plans().into_iter().filter(|plan| name.is_empty() || mentions(&plan.rule, name));
    let rules: Vec<String> = plans
        .map(|plan| plan.name.map(|name| format!("{name} :::: ")).unwrap_or_default() + &plan.rule)
        .collect();

    // A procedure's clauses without a body are neither among the rules nor among the facts.
    let mut bodiless = Vec::new();
    for Predicate { name, arity, .. } in predicates(session.kb).iter().filter(|known| known.is_procedure) {
        let answers = session.kb.query(format!("functor(Head, {name}, {arity}), clause(Head, true)"))?;
        bodiless.extend(answers.iter().map(|answer| answer["Head"].clone()));
    }
    let is_wanted = |fact: &Term| {
        let stated = match fact.parts() {
            Some(("cf" | "/", [stated, _])) => stated,
            _ => fact,
        };
        name.is_empty() || stated.functor().is_some_and(|found| found == (unquoted, arity.unwrap_or(found.1)))
    };
    let mut facts = bodiless.into_iter().chain(session.kb.facts()).filter(is_wanted).peekable();

    if session.console.is_json() {
        return Ok(session.console.object()?.field("rules", rules)?.terms("facts", &writer, facts)?.end()?);
    }
    if rules.is_empty() && facts.peek().is_none() {
        session.remark(line, "no rule and no fact to list")?;
    }
    rules.iter().try_for_each(|rule| session.console.line(format_args!("{rule}.")))?;
    Ok(session.console.clauses(&writer, facts)?)
}

fn mentions(rule: &str, name: &str) -> bool {
    rule.match_indices(name)
        .any(|(at, _)| !rule[..at].ends_with(is_in_word) && !rule[at + name.len()..].starts_with(is_in_word))
}
