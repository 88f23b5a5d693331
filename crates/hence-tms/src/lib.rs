//! Keeps the rows of a store a stable model of its rules.
//!
//! Invariant: every derived row has a justification whose premises in its own component all rank
//! lower. So support is well founded, and following lower ranks gives a proof.
//!
//! Edits only leave `work` behind. [`Tms::settle`] takes the components in topological order; each
//! `retract`s, `grow`s, settles its `aggregates` and `defaults`, and passes on its net change.

mod accumulator;
mod aggregates;
mod audit;
mod backlog;
mod components;
mod constraints;
mod defaults;
mod edit;
mod grounding;
mod grow;
mod history;
mod justify;
mod links;
mod lookup;
mod marking;
mod producer;
mod productions;
mod recompute;
mod retract;
mod settle;
mod stable;
mod transaction;
mod work;

use std::collections::{BTreeMap, VecDeque};

use hence_eval::{Exceeded, Meter, Threads};
use hence_prolog::arith::ArithError;
use hence_store::{Delta, Fact, Map, Rank, RelationId, Store, Value};
use hence_syntax::Term;

pub use crate::accumulator::Accumulator;
pub use crate::aggregates::rows_with_prefix;
use crate::components::{Components, Order};
pub use crate::history::*;
pub use crate::justify::Justification;
use crate::lookup::Lookup;
pub use crate::producer::ProducerId;
use crate::producer::{Producers, Trigger};
pub use crate::productions::Matches;
pub use crate::settle::Progress;
use crate::transaction::Undo;
use crate::work::Work;

/// When a derived fact is withdrawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// When it has no well-founded support.
    #[default]
    Full,
    /// When it has no justification at all.
    Local,
    /// Never.
    None,
}

/// Why someone outside follows a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    /// To hear of its changes.
    Changes,
    /// To hear of its changes, and give its rows time tags.
    Ages,
    /// To draw conclusions from its new rows, which must come before any negation is relied on.
    /// The follower marks the rows that it has seen.
    Feedback,
    /// A row of it is a conflict.
    Conflict,
}

/// Why the transaction cannot go on.
#[derive(Clone, Debug)]
pub enum Halt {
    /// These facts depend on their own absence, through this rule among others.
    OddLoop(Vec<Fact>, Option<ProducerId>),
    /// This group of this aggregate depends on its own result.
    AggregateLoop(ProducerId, Fact),
    /// The producer, if one is at fault, passed a limit.
    Limit(Exceeded, Option<ProducerId>),
    /// The producer's test, with these values, raised this error.
    Arithmetic(ProducerId, Term, ArithError),
}

/// The rank of a row that needs no justification.
const BASE_RANK: Rank = 1;

/// A relation's place in the network.
#[derive(Default)]
struct Node {
    component: Order,
    readers: Lookup<Trigger>,
    writers: Lookup<ProducerId>,
    /// The productions that read it. They are no part of any component.
    productions: Lookup<Trigger>,
    /// The relations that its readers write, each with the number of triggers that lead there.
    successors: Map<RelationId, usize>,
    watch: Option<Watch>,
}

/// A store, the rules over it, and the work that its latest edits have left.
#[derive(Default)]
pub struct Tms {
    /// The rows. Change them only through the methods here, but for flags and origins.
    pub store: Store,
    /// The limits, and the work done.
    pub meter: Meter,
    /// The threads that a large evaluation may use.
    pub threads: Threads,
    mode: Mode,
    producers: Producers,
    nodes: Vec<Node>,
    components: Components,
    pending: BTreeMap<Order, Work>,
    /// The relations that were changed on the spot, as no producer reads or writes them.
    changed_alone: Vec<RelationId>,
    /// The productions that have yet to run over the rows that were there before them.
    unmatched: Vec<ProducerId>,
    /// The highest rank given out.
    clock: Rank,
    notices: VecDeque<(RelationId, Delta)>,
    constraints: constraints::Constraints,
    /// The producers that may have met arithmetic errors.
    doubtful: Vec<ProducerId>,
    journal: Vec<Undo>,
    /// A buffer for the heads that a join finds.
    spare_heads: Vec<Value>,
}

impl Tms {
    #[inline]
    fn node(&self, relation: RelationId) -> &Node {
        &self.nodes[relation.index()]
    }

    /// Whether a relation is hidden and no producer writes it, so that its rows need no justification.
    fn is_bookkeeping(&self, relation: RelationId) -> bool {
        self.store[relation].is_hidden() && self.node(relation).writers.is_empty()
    }

    /// A rank above all others.
    fn tick(&mut self) -> Result<Rank, Halt> {
        self.clock = self.clock.max(BASE_RANK) + 1;
        if self.clock == Rank::MAX - 1 { Err(Halt::Limit(Exceeded::Facts, None)) } else { Ok(self.clock) }
    }

    /// The work that awaits a relation's component.
    fn work_for(&mut self, relation: RelationId) -> &mut Work {
        self.pending.entry(self.nodes[relation.index()].component).or_default()
    }
}
