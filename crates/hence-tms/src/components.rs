//! The strongly connected components of the relations, in topological order.
//!
//! A component's place in the order is also its name. When a rule breaks the order, its head and all
//! that depends on it are sorted again and moved to the back; nothing else is looked at.

use hence_store::{Map, Rank, RelationId};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::producer::Producer;
use crate::transaction::Undo;
use crate::{Halt, Node, Tms};

pub(crate) type Order = i64;

#[derive(Default)]
pub(crate) struct Components {
    pub members: Map<Order, Vec<RelationId>>,
    front: Order,
    back: Order,
    /// Heads of rules that were added against the order, or that may have held a component together.
    pub unplaced: Vec<RelationId>,
}

impl Tms {
    /// Makes an empty relation, in a component of its own before all others.
    pub fn create(&mut self, arity: usize, hidden: bool) -> RelationId {
        let relation = self.store.create(arity, hidden);
        self.components.front -= 1;
        self.components.members.insert(self.components.front, vec![relation]);
        self.nodes.resize_with(self.nodes.len().max(relation.index() + 1), Node::default);
        self.nodes[relation.index()] = Node { component: self.components.front, ..Node::default() };
        relation
    }

    /// Removes a relation that no producer reads or writes, between transactions.
    pub fn discard(&mut self, relation: RelationId) {
        let node = std::mem::take(&mut self.nodes[relation.index()]);
        self.components.members.remove(&node.component);
        self.constraints.forget(node.watch);
        self.store.discard(relation);
    }

    pub(crate) fn members(&self, component: Order) -> &[RelationId] {
        &self.components.members[&component]
    }

    pub(crate) fn live_rows(&self, component: Order) -> usize {
        self.members(component).iter().map(|&member| self.store[member].len()).sum()
    }

    /// Whether any producer that writes to the component passes the test.
    pub(crate) fn any_writer(&self, component: Order, test: impl Fn(&Producer) -> bool) -> bool {
        let mut writers = self.members(component).iter().flat_map(|&member| self.node(member).writers.all());
        writers.any(|id| self.producers.get(id).is_some_and(&test))
    }

    /// These relations, those in their components, and all that depend on them.
    pub(crate) fn descendants(&self, roots: impl IntoIterator<Item = RelationId>) -> Vec<RelationId> {
        let (mut found, mut seen) = (Vec::new(), hence_store::Set::default());
        let mut pending: Vec<RelationId> = roots.into_iter().collect();
        while let Some(relation) = pending.pop() {
            let component = self.node(relation).component;
            if seen.insert(component) {
                for &member in self.members(component) {
                    found.push(member);
                    pending.extend(self.node(member).successors.keys());
                }
            }
        }
        found
    }

    /// Brings the components up to date with the rules.
    pub(crate) fn place(&mut self) -> Result<(), Halt> {
        if self.components.unplaced.is_empty() {
            return Ok(());
        }
        let unplaced = std::mem::take(&mut self.components.unplaced);
        let mut relations = self.descendants(unplaced);
        relations.sort_unstable();
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Map<RelationId, NodeIndex> =
            relations.iter().map(|&relation| (relation, graph.add_node(()))).collect();
        let mut displaced = Vec::new();
        for &relation in &relations {
            let node = &self.nodes[relation.index()];
            graph.extend_with_edges(
                node.successors.keys().map(|successor| (nodes[successor], nodes[&relation])),
            );
            if let Some(members) = self.components.members.remove(&node.component) {
                self.journal.push(Undo::Dissolved(node.component, members));
                displaced.extend(self.pending.remove(&node.component));
            }
        }
        // With the edges reversed, a component comes after all that it depends on.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            self.form(component.iter().map(|node| relations[node.index()]).collect())?;
        }
        self.inform_writers(&relations);
        displaced.into_iter().for_each(|work| self.redistribute(work));
        self.constraints.release();
        Ok(())
    }

    fn form(&mut self, mut members: Vec<RelationId>) -> Result<(), Halt> {
        members.sort_by_key(|&member| self.node(member).component);
        let parts: Vec<&[RelationId]> =
            members.chunk_by(|&a, &b| self.node(a).component == self.node(b).component).collect();
        let occupied: Vec<_> = parts
            .into_iter()
            .filter(|part| part.iter().any(|&member| !self.store[member].is_empty()))
            .collect();
        occupied.iter().skip(1).try_for_each(|part| self.lift(part))?;
        self.components.back += 1;
        let order = self.components.back;
        members.iter().for_each(|member| self.nodes[member.index()].component = order);
        self.components.members.insert(order, members);
        self.journal.push(Undo::Formed(order));
        Ok(())
    }

    /// Raises the rows of a former component above all others, in their old order. Its premises in
    /// the components that it is merging with then rank lower.
    fn lift(&mut self, relations: &[RelationId]) -> Result<(), Halt> {
        let ranks = self.distinct_ranks(relations.iter().copied());
        let lifted: Vec<Rank> = ranks.iter().map(|_| self.tick()).collect::<Result<_, _>>()?;
        for &relation in relations {
            self.store.edit(relation, |relation, terms| {
                for row in relation.rows().iter() {
                    relation.set_rank(
                        row,
                        lifted[ranks.partition_point(|&rank| rank < relation.rank(row))],
                        terms,
                    );
                }
            });
        }
        Ok(())
    }

    pub(crate) fn distinct_ranks(&self, relations: impl Iterator<Item = RelationId>) -> Vec<Rank> {
        let mut ranks = Vec::new();
        for relation in relations.map(|relation| &self.store[relation]) {
            let mut own: Vec<Rank> = relation.rows().iter().map(|row| relation.rank(row)).collect();
            own.dedup();
            ranks.append(&mut own);
        }
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }

    pub(crate) fn inform_writers(&mut self, relations: &[RelationId]) {
        for &relation in relations {
            self.node(relation).writers.all().into_iter().for_each(|writer| self.inform(writer));
        }
    }
}
