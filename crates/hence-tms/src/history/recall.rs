//! What deriving again would not bring back, for whoever stores it: recorded justifications, and the
//! choices of negations.

use std::collections::VecDeque;

use hence_compile::Rule;
use hence_store::{Fact, Flags, Rank, RelationId, Row, Set};

use crate::components::Order;
use crate::producer::Kind;
use crate::{Halt, Mode, ProducerId, Tms};

/// The rank of a row that holds, but has yet to be given its place.
const UNPLACED: Rank = Rank::MAX - 1;

impl Tms {
    /// The relation in which a producer keeps its links. The first column is the source's row number.
    pub fn link_table(&self, id: ProducerId) -> Option<RelationId> {
        if let Kind::Links(links) = &self.producers.get(id)?.kind { Some(links.table) } else { None }
    }

    /// The rows that a producer has recorded as resting on a source.
    pub fn linked(&self, id: ProducerId, source: Row) -> Vec<Row> {
        match self.producers.get(id).map(|producer| &producer.kind) {
            Some(Kind::Links(links)) => links.targets_of(source, &self.store).collect(),
            _ => Vec::new(),
        }
    }

    /// A rule that writes to a relation, if any does.
    pub fn rule_for(&self, relation: RelationId) -> Option<&Rule> {
        self.node(relation).writers.all().into_iter().find_map(|id| match &self.producers.get(id)?.kind {
            Kind::Rule(rule) => Some(rule.rule()),
            _ => None,
        })
    }

    fn choosing_components(&self) -> Vec<Order> {
        let components = self.components.members.keys().copied();
        components.filter(|&component| self.any_writer(component, |writer| writer.is_default)).collect()
    }

    /// The relations that are in a component with a negation of itself.
    pub fn choosing(&self) -> Set<RelationId> {
        self.choosing_components()
            .into_iter()
            .flat_map(|component| self.members(component))
            .copied()
            .collect()
    }

    /// Has rows that were only given so that the rules would settle around them rest on their
    /// justifications. If they were part of a model, the next settling changes nothing.
    pub fn release(&mut self, pinned: &[Fact]) -> Result<(), Halt> {
        let choosing = self.choosing();
        for &fact in pinned {
            if self.mode == Mode::Full && !choosing.contains(&fact.relation) {
                self.withdraw(fact, Flags::GIVEN);
            } else {
                self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, Flags::GIVEN, false));
            }
        }
        // To retract and derive them again might end in another choice.
        self.choosing_components().into_iter().try_for_each(|component| self.rank_afresh(component))
    }

    /// Gives each derived row of a component a rank above the premises of one of its justifications.
    fn rank_afresh(&mut self, component: Order) -> Result<(), Halt> {
        let mut derived = Vec::new();
        for relation in self.members(component).to_vec() {
            self.store.edit(relation, |rows, terms| {
                for row in rows.rows().iter() {
                    if !rows.flags(row).has(Flags::BASE) {
                        rows.set_rank(row, UNPLACED, terms);
                        derived.push(Fact { relation, row });
                    }
                }
            });
        }
        let is_unplaced = |tms: &Tms, fact: &Fact| tms.store[fact.relation].rank(fact.row) == UNPLACED;
        let (mut queue, mut queued) =
            (VecDeque::from(derived.clone()), Set::from_iter(derived.iter().copied()));
        while let Some(fact) = queue.pop_front() {
            queued.remove(&fact);
            let is_aggregate =
                |id| self.producers.get(id).is_some_and(|by| matches!(by.kind, Kind::Aggregate(_)));
            let is_result = self.node(fact.relation).writers.general().iter().copied().any(is_aggregate);
            let founding = self.founding(fact)?;
            if founding
                .is_some_and(|by| !is_result || !by.premises.iter().any(|member| is_unplaced(self, member)))
            {
                self.place_last(fact)?;
                let dependents = self.dependents(fact)?.into_iter();
                queue.extend(dependents.filter(|next| is_unplaced(self, next) && queued.insert(*next)));
            }
        }
        derived.retain(|fact| is_unplaced(self, fact));
        for fact in derived {
            self.place_last(fact)?;
            if self.mode == Mode::Full {
                self.work_for(fact.relation).suspects.push(fact);
            }
        }
        Ok(())
    }

    fn place_last(&mut self, fact: Fact) -> Result<(), Halt> {
        let rank = self.tick()?;
        self.store.edit(fact.relation, |rows, terms| rows.set_rank(fact.row, rank, terms));
        Ok(())
    }
}
