//! The findings about cycles of rules: those that nothing starts, and those through a negation.

use hence_compile::{NeedKind, Predicate};
use hence_store::{Map, Set};
use hence_syntax::Term;

use super::{Checker, Remark};
use crate::engine::inspect::components::Components;
use crate::engine::inspect::hints::series;
use crate::engine::inspect::network::{Read, Use};
use crate::engine::inspect::probe::reads;

/// A message names this many members of a cycle.
const LISTED: usize = 6;

impl Checker<'_> {
    /// What the ways of a cycle conclude.
    fn members(&self, cycle: &[usize]) -> String {
        let (ways, mut seen) = (cycle.iter().map(|&way| &self.network.ways.all[way]), Set::default());
        let heads = ways.filter_map(|way| Some((way.conclusion()?, &way.rule.clause.names)));
        let mut names: Vec<String> = heads
            .filter(|(fact, _)| seen.insert(fact.canonical()))
            .map(|(fact, names)| self.text(fact, names))
            .collect();
        if names.len() > LISTED {
            let more = names.drain(LISTED - 1..).count();
            names.push(format!("{more} more"));
        }
        series(names, "and")
    }

    pub(super) fn dead_cycles(&mut self, live_ways: &[bool], live_patterns: &[bool]) {
        let (network, program) = (self.network, &self.engine.program);
        // A procedure that calls itself for ever may be meant to, for what it does on the way.
        let acts = |way: usize| {
            let predicate = network.ways.all[way].conclusion().and_then(Predicate::of);
            predicate.is_some_and(|predicate| program.effects_of(&predicate).acts)
        };
        let waits = |way: usize, read: &Read| {
            !live_ways[way] && read.how == Use::Match && !live_patterns[read.pattern]
        };
        let components = network.components(|way| way, |way, read| waits(way, read) && !acts(way));
        for cycle in components.cycles() {
            let (first, mut rules) =
                (cycle[0], cycle.iter().map(|&way| network.ways.all[way].id).collect::<Vec<_>>());
            rules.dedup();
            let Some(read) = network.reads[first]
                .iter()
                .find(|read| waits(first, read) && components.is_recursive(first, read))
            else {
                continue;
            };
            let subject = match rules.len() {
                1 => "this rule can never fire".to_owned(),
                count => format!("this rule and {} more can never fire", count - 1),
            };
            let message = format!("{subject}: nothing starts the cycle through {}", self.members(&cycle));
            let declaration =
                Predicate::of(&read.term).map(|predicate| predicate.to_string()).unwrap_or_default();
            let fix = format!(
                "add a fact or a base case, or declare `:- dynamic {declaration}.` if its facts come later"
            );
            self.report(
                Remark::warning("dead_cycle", message, fix),
                &network.ways.all[first].rule.clause,
                Some(&read.term),
            );
        }
    }

    /// Whether some way round a cycle passes an odd number of negations. If none does, its nodes fall
    /// into two sides, with the negations between them.
    fn is_odd(&self, cycle: &[usize], components: &Components) -> bool {
        let network = self.network;
        let (mut readers, mut sides) = (Map::<usize, Vec<(usize, bool)>>::default(), Map::default());
        for &way in cycle {
            for read in network.reads[way]
                .iter()
                .filter(|read| read.how != Use::Call && components.is_recursive(way, read))
            {
                let flips = matches!(read.how, Use::Negated(negations) if negations % 2 == 1);
                readers.entry(read.pattern).or_default().extend(network.head[way].map(|head| (head, flips)));
            }
        }
        let mut pending = Vec::from_iter(network.head[cycle[0]].map(|head| (head, false)));
        while let Some((head, side)) = pending.pop() {
            match sides.insert(head, side) {
                Some(known) if known != side => return true,
                Some(_) => {}
                None => {
                    let next =
                        network.feeds[head].iter().filter_map(|pattern| readers.get(pattern)).flatten();
                    pending.extend(next.map(|&(next, flips)| (next, side != flips)));
                }
            }
        }
        false
    }

    pub(super) fn negation_loops(&mut self) {
        let (network, ways) = (self.network, &self.network.ways.all);
        let is_logical = |way: usize| !ways[way].is_procedure && ways[way].route.fires_after.is_none();
        let components = network.components(|way| way, |way, read| is_logical(way) && read.how != Use::Call);
        for cycle in components.cycles() {
            // A negation that tests what it matches, as for "no other", is written with the loop in mind.
            let is_bare = |way: usize, read: &Read| {
                let mut inner = ways[way].route.needs[read.need].inner();
                !inner.any(|inner| {
                    matches!(inner.kind, NeedKind::Test) || (inner.inner().count() > 0 && !reads(inner))
                })
            };
            let negates = |way: usize, read: &Read| {
                matches!(read.how, Use::Negated(negations) if negations % 2 == 1)
                    && components.is_recursive(way, read)
                    && is_bare(way, read)
            };
            let mut reads =
                cycle.iter().flat_map(|&way| network.reads[way].iter().map(move |read| (way, read)));
            let Some((way, read)) = reads.find(|&(way, read)| negates(way, read)) else { continue };
            let (clause, members) = (&ways[way].rule.clause, self.members(&cycle));
            let negated = self.text(&read.term, &clause.names);
            let remark = if self.is_odd(&cycle, &components) {
                let fact = self.text(ways[way].conclusion().unwrap_or(&Term::atom("p")), &clause.names);
                Remark::warning(
                    "negation_loop",
                    format!(
                        "`{negated}` is negated in a loop through {members}; a fact that comes to depend on its own absence is refused with `odd_loop`"
                    ),
                    format!(
                        "break the loop, or see that the data has no cycle; to add a fact once and keep it, conclude `+{fact}`"
                    ),
                )
            } else {
                Remark::warning(
                    "negation_loop",
                    format!(
                        "`{negated}` is negated in a loop through {members}, so which of them holds depends on the order of the rules and of the changes"
                    ),
                    "make one of them the default and the others its exceptions; if the choice is meant, say `% hence: allow negation_loop`",
                )
            };
            self.report(remark, clause, Some(&read.term));
        }
    }
}
