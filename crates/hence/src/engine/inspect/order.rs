//! Sorts the rules so that each comes after those that feed it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::Engine;
use crate::{Cycle, Result, RuleGroup, RuleOrder, SortedRule};

impl Engine {
    pub fn rule_order(&mut self) -> Result<RuleOrder> {
        let network = self.network(&[]);
        let (ways, (is_live, _)) = (&network.ways.all, network.liveness(self)?);
        // The ways of one rule are neighbours, and all stand at the node of the first.
        let first = |way: usize| ways.partition_point(|other| other.id < ways[way].id);
        let components = network.components(first, |_, _| true);
        let mut members = vec![Vec::new(); components.sizes.len()];
        (0..ways.len())
            .filter(|&way| first(way) == way)
            .for_each(|way| members[components.of[way]].push(way));
        let (mut successors, mut waits) = (vec![Vec::new(); members.len()], vec![0_usize; members.len()]);
        for edge in components.graph.raw_edges() {
            let (from, to) = (components.of[edge.source().index()], components.of[edge.target().index()]);
            if from != to {
                successors[from].push(to);
                waits[to] += 1;
            }
        }
        // Of the components that are free to go, the one with the earliest rule does.
        let entry = |component: usize| Reverse((members[component].first().copied(), component));
        let mut free: BinaryHeap<_> = (0..members.len()).filter(|&at| waits[at] == 0).map(entry).collect();
        let mut groups = Vec::new();
        while let Some(Reverse((earliest, component))) = free.pop() {
            for &next in &successors[component] {
                waits[next] -= 1;
                free.extend((waits[next] == 0).then(|| entry(next)));
            }
            let sorted = |&way: &usize| {
                let rule = &ways[way].rule;
                let whole = hence_compile::form(&rule.clause.term)
                    .map_or(rule.identity.clone(), |(_, form)| form.to_term());
                let text = self.text_of(&ways[way], &whole);
                let can_fire =
                    (way..ways.len()).take_while(|&own| ways[own].id == ways[way].id).any(|own| is_live[own]);
                SortedRule { at: text.at, name: text.name, rule: text.spaced, can_fire }
            };
            let rules: Vec<SortedRule> = members[component].iter().map(sorted).collect();
            let cycle = if rules.iter().any(|rule| rule.can_fire) { Cycle::Live } else { Cycle::Dead };
            groups.extend(
                earliest
                    .map(|_| RuleGroup { cycle: (components.sizes[component] > 1).then_some(cycle), rules }),
            );
        }
        Ok(RuleOrder { groups })
    }
}
