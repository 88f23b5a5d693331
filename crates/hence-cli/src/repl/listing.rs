//! `listing`: the rules and the facts.

use std::io;

use hence::Term;

use super::shape::is_in_word;
use crate::session::Session;

/// Lists everything, or for `name` or `name/arity` its facts and the rules that mention the name.
pub fn list(predicate: &str, line: u32, session: &mut Session) -> io::Result<()> {
    let with_arity = predicate.rsplit_once('/').and_then(|(name, arity)| Some((name, arity.parse().ok()?)));
    let (name, arity) = with_arity.map_or((predicate, None), |(name, arity)| (name, Some(arity)));
    let (unquoted, writer) = (name.trim_matches('\''), session.kb.writer());

    let plans = session.kb.plans().into_iter().filter(|plan| name.is_empty() || mentions(&plan.rule, name));
    let rules: Vec<String> = plans
        .map(|plan| plan.name.map(|name| format!("{name} :::: ")).unwrap_or_default() + &plan.rule)
        .collect();
    let is_wanted = |fact: &Term| {
        name.is_empty() || fact.functor().is_some_and(|found| found == (unquoted, arity.unwrap_or(found.1)))
    };
    let mut facts = session.kb.facts().filter(is_wanted).peekable();

    if session.console.is_json() {
        return session.console.object()?.field("rules", rules)?.terms("facts", &writer, facts)?.end();
    }
    if rules.is_empty() && facts.peek().is_none() {
        return session.remark(line, "no rule and no fact to list");
    }
    rules.iter().try_for_each(|rule| session.console.line(format_args!("{rule}.")))?;
    session.console.clauses(&writer, facts)
}

fn mentions(rule: &str, name: &str) -> bool {
    rule.match_indices(name)
        .any(|(at, _)| !rule[..at].ends_with(is_in_word) && !rule[at + name.len()..].starts_with(is_in_word))
}
