//! Builds the graph of the predicates.

use std::collections::{BTreeMap, BTreeSet};

use hence_compile::{Outcome, Predicate};
use hence_syntax::Term;

use super::network::Use;
use crate::Graph;
use crate::engine::Engine;
use crate::inspect::graph::{Link, LinkKind, Node, NodeKind};

/// Sorts by name, with the conflict and then the variable last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Predicate(std::sync::Arc<str>, usize),
    Conflict,
    Anything,
}

fn key(term: &Term) -> Key {
    Predicate::of(term).map_or(Key::Anything, |predicate| Key::Predicate(predicate.name, predicate.arity))
}

impl Engine {
    pub fn graph(&self) -> Graph {
        let (network, mut links) = (self.network(&[]), BTreeSet::new());
        let mut keys: BTreeSet<Key> =
            self.own_predicates().map(|known| Key::Predicate(known.name.clone(), known.arity)).collect();
        for (way, reads) in network.ways.all.iter().zip(&network.reads) {
            let (targets, effect) = match &way.route.outcome {
                Outcome::Holds(fact) => (vec![key(fact)], LinkKind::Supports),
                Outcome::Adds(fact) => (vec![key(fact)], LinkKind::Adds),
                Outcome::Withdraws(fact) => (vec![key(fact)], LinkKind::Withdraws),
                Outcome::Runs(goal) => (self.own_calls(goal).iter().map(key).collect(), LinkKind::Runs),
                Outcome::Conflict => (vec![Key::Conflict], LinkKind::Supports),
            };
            keys.extend(reads.iter().map(|read| key(&read.term)).chain(targets.iter().cloned()));
            for read in reads.iter().filter(|read| read.need < way.route.needs.len()) {
                let kind = match read.how {
                    Use::Negated(negations) if negations % 2 == 1 => LinkKind::Negated,
                    Use::Match | Use::Negated(_) => effect,
                    Use::Aggregated => LinkKind::Aggregated,
                    Use::Call => LinkKind::Called,
                };
                links.extend(targets.iter().map(|target| (key(&read.term), target.clone(), kind)));
            }
        }
        let numbers: BTreeMap<&Key, usize> = keys.iter().zip(0..).collect();
        let node = |key: &Key| match key {
            Key::Conflict => Node { name: "false".into(), kind: NodeKind::Conflict, facts: 0 },
            Key::Anything => Node { name: "_".into(), kind: NodeKind::Variable, facts: 0 },
            Key::Predicate(name, arity) => {
                let predicate = Predicate { name: name.clone(), arity: *arity };
                let kind = match self.program.definition(&predicate) {
                    Some(known) if known.procedure.is_some() || known.foreign.is_some() => {
                        NodeKind::Procedure
                    }
                    _ if network.ways.concluding(Some(&predicate)).next().is_some() => NodeKind::Derived,
                    Some(known) if known.is_concluded => NodeKind::Derived,
                    Some(_) => NodeKind::Given,
                    None => NodeKind::Undefined,
                };
                Node { name: predicate.to_string(), kind, facts: self.count_of(&predicate) }
            }
        };
        let links =
            links.iter().map(|(from, to, kind)| Link { from: numbers[from], to: numbers[to], kind: *kind });
        Graph { nodes: keys.iter().map(node).collect(), links: links.collect() }
    }
}
