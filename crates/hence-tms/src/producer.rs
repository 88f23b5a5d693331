//! What derives rows, and how it is wired into the network.

use hence_compile::{Aggregate, Lasting, Rule};
use hence_eval::{Prepared, Start};
use hence_store::{RelationId, Terms};

use crate::aggregates::Aggregator;
use crate::links::Links;
use crate::lookup::Constants;
use crate::transaction::Undo;
use crate::{Halt, Tms};

/// Names a rule, an aggregate or a table of recorded justifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProducerId(u32);

/// One of a producer's inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Trigger {
    pub producer: ProducerId,
    pub input: u32,
}

pub(crate) enum Kind {
    Rule(Prepared),
    Links(Links),
    Aggregate(Aggregator),
}

pub(crate) struct Producer {
    pub kind: Kind,
    pub head: RelationId,
    /// Of two rules that negate each other, the one with the lower number wins.
    pub precedence: u64,
    /// It negates a relation in its head's component, so its matches wait their turn.
    pub is_default: bool,
    /// It has not yet run over the rows that were there before it, so changes to those do not concern it.
    pub is_new: bool,
    /// For a production, which derives nothing: what tells whether a negation blocks a match.
    pub recheck: Option<Box<Prepared>>,
}

impl Producer {
    pub fn new(head: RelationId, kind: Kind, precedence: u64) -> Producer {
        let is_new = matches!(kind, Kind::Rule(_));
        Producer { kind, head, precedence, is_default: false, is_new, recheck: None }
    }

    /// The relations that it reads, by input number.
    pub fn inputs(&self) -> Vec<RelationId> {
        match &self.kind {
            Kind::Rule(rule) => rule.occurrences().iter().map(|read| read.relation).collect(),
            Kind::Links(links) => vec![links.source],
            Kind::Aggregate(aggregator) => vec![aggregator.spec.groups, aggregator.spec.members],
        }
    }

    /// Whether a new row at this input can only add to what it derives.
    #[inline]
    pub fn is_positive(&self, input: u32) -> bool {
        match &self.kind {
            Kind::Rule(rule) => rule.occurrences()[input as usize].is_positive(),
            Kind::Links(_) => true,
            Kind::Aggregate(_) => false,
        }
    }

    /// Whether what it derives is kept for good.
    pub fn is_lasting(&self) -> bool {
        matches!(&self.kind, Kind::Rule(rule) if rule.rule().lasting == Lasting::Always)
    }

    fn constants(&self, input: Option<usize>, terms: &mut Terms) -> Constants {
        match &self.kind {
            Kind::Rule(rule) => rule.constants(input, terms),
            _ => Constants::default(),
        }
    }
}

/// A removed producer's number is not used again before the transaction ends, as work may still name it.
#[derive(Default)]
pub(crate) struct Producers {
    slots: Vec<Option<Producer>>,
    pub free: Vec<ProducerId>,
}

impl Producers {
    #[inline]
    pub fn get(&self, id: ProducerId) -> Option<&Producer> {
        self.slots[id.0 as usize].as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, id: ProducerId) -> Option<&mut Producer> {
        self.slots[id.0 as usize].as_mut()
    }

    /// Reads ahead what running these will touch, so that the cache misses overlap.
    pub fn warm(&self, runs: impl Iterator<Item = (ProducerId, Option<Start>)>) {
        let read = |(id, start)| match self.get(id) {
            Some(Producer { kind: Kind::Rule(rule), head, .. }) => rule.warm(start) + head.index(),
            _ => 0,
        };
        std::hint::black_box(runs.map(read).sum::<usize>());
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Producer> {
        self.slots.iter_mut().flatten()
    }

    fn vacant(&mut self) -> ProducerId {
        self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            ProducerId(self.slots.len() as u32 - 1)
        })
    }
}

impl Tms {
    /// Adds a rule. Of two rules that negate each other, the one with the lower `precedence` wins.
    pub fn add_rule(&mut self, rule: Rule, precedence: u64) -> ProducerId {
        self.add(Producer::new(rule.head.relation, Kind::Rule(Prepared::new(rule)), precedence))
    }

    /// Adds an aggregate, whose relations must be empty.
    pub fn add_aggregate(&mut self, spec: Aggregate) -> ProducerId {
        self.add(Producer::new(spec.results, Kind::Aggregate(Aggregator::new(spec)), 0))
    }

    pub(crate) fn add(&mut self, producer: Producer) -> ProducerId {
        let (id, head) = (self.producers.vacant(), producer.head);
        if producer.recheck.is_some() {
            self.unmatched.push(id);
        } else {
            if producer.inputs().iter().any(|&input| self.node(input).component > self.node(head).component) {
                self.components.unplaced.push(head);
            }
            if producer.is_new {
                self.work_for(head).unrun.push(id);
            }
        }
        self.wire(id, producer);
        self.journal.push(Undo::Added(id));
        id
    }

    /// Removes a producer. What it may have justified becomes suspect.
    pub fn remove(&mut self, id: ProducerId) -> Result<(), Halt> {
        self.suspect_all_of(id)?;
        let Some(producer) = self.unwire(id) else { return Ok(()) };
        if producer
            .inputs()
            .iter()
            .any(|&input| self.node(input).component == self.node(producer.head).component)
        {
            self.components.unplaced.push(producer.head);
        }
        self.journal.push(Undo::Removed(id, Box::new(producer)));
        Ok(())
    }

    pub(crate) fn wire(&mut self, id: ProducerId, producer: Producer) {
        let terms = &mut self.store.terms;
        for (input, relation) in producer.inputs().into_iter().enumerate() {
            let (node, trigger) =
                (&mut self.nodes[relation.index()], Trigger { producer: id, input: input as u32 });
            if producer.recheck.is_some() {
                node.productions.insert(producer.constants(Some(input), terms), trigger);
                continue;
            }
            node.readers.insert(producer.constants(Some(input), terms), trigger);
            *node.successors.entry(producer.head).or_default() += 1;
        }
        self.nodes[producer.head.index()].writers.insert(producer.constants(None, terms), id);
        self.producers.slots[id.0 as usize] = Some(producer);
        self.inform(id);
    }

    pub(crate) fn unwire(&mut self, id: ProducerId) -> Option<Producer> {
        let (producer, terms) = (self.producers.slots[id.0 as usize].take()?, &mut self.store.terms);
        for (input, relation) in producer.inputs().into_iter().enumerate() {
            let (node, trigger) =
                (&mut self.nodes[relation.index()], Trigger { producer: id, input: input as u32 });
            if producer.recheck.is_some() {
                node.productions.remove(producer.constants(Some(input), terms), trigger);
                continue;
            }
            node.readers.remove(producer.constants(Some(input), terms), trigger);
            if node.successors.entry(producer.head).and_modify(|triggers| *triggers -= 1).or_default() == &0 {
                node.successors.remove(&producer.head);
            }
        }
        self.nodes[producer.head.index()].writers.remove(producer.constants(None, terms), id);
        Some(producer)
    }

    /// Tells a rule which of its inputs are in its head's component.
    pub(crate) fn inform(&mut self, id: ProducerId) {
        if let Some(Producer { kind: Kind::Rule(rule), head, is_default, .. }) = self.producers.get_mut(id) {
            let component = self.nodes[head.index()].component;
            rule.set_component(|relation| self.nodes[relation.index()].component == component);
            *is_default = rule.is_default() && rule.rule().lasting != Lasting::Always;
        }
    }

    /// The relation that a producer writes.
    pub fn output(&self, id: ProducerId) -> Option<RelationId> {
        self.producers.get(id).map(|producer| producer.head)
    }

    /// The relations that a producer reads.
    pub fn inputs(&self, id: ProducerId) -> Vec<RelationId> {
        self.producers.get(id).map(Producer::inputs).unwrap_or_default()
    }

    /// A rule with its plans, and the store that planning needs.
    pub fn prepared(&mut self, id: ProducerId) -> Option<(&mut Prepared, &mut hence_store::Store)> {
        match &mut self.producers.get_mut(id)?.kind {
            Kind::Rule(rule) => Some((rule, &mut self.store)),
            _ => None,
        }
    }

    /// Builds the plans and indexes that any change may need, so that the first is as fast as the rest.
    pub fn prepare(&mut self) {
        for producer in self.producers.iter_mut() {
            if let Kind::Rule(rule) = &mut producer.kind {
                rule.prepare(&mut self.store);
            }
        }
        self.store.expect_removals();
    }
}
