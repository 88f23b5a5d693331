//! The predicates of a knowledge base, those that only conditions mention included.

use hence::Kb;
use serde_json::Value;

pub struct Predicate {
    /// As it is written, with any quotes.
    pub name: String,
    pub arity: usize,
    pub is_procedure: bool,
}

/// The parts of `name/arity`.
pub fn name_and_arity(indicator: &str) -> Option<(&str, usize)> {
    let (name, arity) = indicator.rsplit_once('/')?;
    Some((name, arity.parse().ok()?))
}

pub fn predicates(kb: &Kb) -> Vec<Predicate> {
    let graph: Value = serde_json::from_str(&kb.graph().to_json()).unwrap_or_default();
    let read = |node: &Value| {
        let (name, arity) = name_and_arity(node["name"].as_str()?)?;
        Some(Predicate { name: name.to_owned(), arity, is_procedure: node["kind"] == "procedure" })
    };
    graph["predicates"].as_array().into_iter().flatten().filter_map(read).collect()
}
