//! The cycles of a network, and which of its rules anything can start.

use hence_compile::{Predicate, Table};
use hence_store::Map;
use hence_syntax::Term;
use petgraph::graph::{DiGraph, NodeIndex};

use super::network::{Network, Read, Use};
use super::probe::Prober;
use super::routes::unifies;
use crate::Result;
use crate::engine::Engine;

/// The strongly connected parts of a network.
pub(super) struct Components {
    /// The ways are its first nodes, then come the patterns, and then the conclusions.
    pub graph: DiGraph<(), ()>,
    /// The component of each node.
    pub of: Vec<usize>,
    pub sizes: Vec<usize>,
    ways: usize,
}

impl Components {
    /// Whether a way reads a pattern that it also helps to conclude.
    pub fn is_recursive(&self, way: usize, read: &Read) -> bool {
        self.of[way] == self.of[self.ways + read.pattern]
    }

    /// The ways of each component that has a cycle, in the order of their first.
    pub fn cycles(&self) -> Vec<Vec<usize>> {
        let (mut cycles, mut places) = (Vec::<Vec<usize>>::new(), Map::default());
        for way in (0..self.ways).filter(|&way| self.sizes[self.of[way]] > 1) {
            let place = *places.entry(self.of[way]).or_insert(cycles.len());
            cycles.resize_with(cycles.len().max(place + 1), Vec::new);
            cycles[place].push(way);
        }
        cycles
    }
}

impl Network {
    /// The components, counting only the reads that pass a test. Each way stands at the node `node(way)`.
    pub fn components(
        &self,
        node: impl Fn(usize) -> usize,
        counts: impl Fn(usize, &Read) -> bool,
    ) -> Components {
        let (ways, patterns) = (self.reads.len(), self.patterns.terms.len());
        let mut graph = DiGraph::new();
        (0..ways + patterns + self.feeds.len()).for_each(|_| _ = graph.add_node(()));
        let mut link =
            |from: usize, to: usize| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        for (way, reads) in self.reads.iter().enumerate() {
            reads
                .iter()
                .filter(|read| counts(way, read))
                .for_each(|read| link(ways + read.pattern, node(way)));
            self.head[way].iter().for_each(|head| link(node(way), ways + patterns + head));
        }
        for (head, fed) in self.feeds.iter().enumerate() {
            fed.iter().for_each(|pattern| link(ways + patterns + head, ways + pattern));
        }
        let (parts, mut of) = (petgraph::algo::kosaraju_scc(&graph), vec![0; graph.node_count()]);
        parts.iter().enumerate().for_each(|(at, part)| part.iter().for_each(|node| of[node.index()] = at));
        Components { graph, of, sizes: parts.iter().map(Vec::len).collect(), ways }
    }

    /// Which ways and which patterns could ever match. A pattern that no rule concludes is a leaf, for
    /// the user to give facts.
    pub fn liveness(&self, engine: &mut Engine) -> Result<(Vec<bool>, Vec<bool>)> {
        let (mut prober, mut is_fed) = (Prober::new(engine, false), vec![false; self.patterns.terms.len()]);
        self.feeds.iter().flatten().for_each(|&pattern| is_fed[pattern] = true);
        let mut is_given = Vec::new();
        for (pattern, is_fed) in self.patterns.terms.iter().zip(is_fed) {
            is_given.push(!is_fed || self.may_be_added(pattern) || prober.is_given(pattern)?);
        }
        let (mut waiting, mut lacks) = (vec![Vec::new(); is_given.len()], vec![0; self.reads.len()]);
        for (way, reads) in self.reads.iter().enumerate() {
            for read in reads.iter().filter(|read| read.how == Use::Match && !is_given[read.pattern]) {
                waiting[read.pattern].push(way);
                lacks[way] += 1;
            }
        }
        let mut ready: Vec<usize> = (0..lacks.len()).filter(|&way| lacks[way] == 0).collect();
        let mut is_concluded = vec![false; self.feeds.len()];
        while let Some(way) = ready.pop() {
            let head = self.head[way].filter(|&head| !std::mem::replace(&mut is_concluded[head], true));
            for &pattern in head.into_iter().flat_map(|head| &self.feeds[head]) {
                is_given[pattern] = true;
                for way in std::mem::take(&mut waiting[pattern]) {
                    lacks[way] -= 1;
                    ready.extend((lacks[way] == 0).then_some(way));
                }
            }
        }
        Ok((lacks.into_iter().map(|lacking| lacking == 0).collect(), is_given))
    }
}

impl Prober<'_> {
    /// Whether a pattern has a fact, or is declared to expect some.
    fn is_given(&mut self, pattern: &Term) -> Result<bool> {
        let Some(predicate) = Predicate::of(pattern) else { return Ok(true) };
        if self.engine.program.definition(&predicate).is_some_and(|known| known.is_dynamic)
            || self.engine.unit_clauses(&predicate).any(|clause| unifies(clause, pattern))
            || !self.candidates(pattern, Table::Conditioned)?.is_empty()
            || !self.engine.certainties_of(pattern)?.is_empty()
        {
            return Ok(true);
        }
        let facts = self.candidates(pattern, Table::Facts)?;
        Ok(facts.into_iter().any(|fact| unifies(&self.engine.term_of(fact), pattern)))
    }
}
