//! Conflicts, and stopping a recursion as soon as it has certainly caused one.
//!
//! Now and then a growing component publishes what it has and is held back, together with all that
//! depends on it but for the positive ways to a constraint. A conflict found then counts if its proof
//! relies on no negation or aggregate that is still unsettled.

use hence_store::{Fact, RelationId, Set};

use crate::components::Order;
use crate::producer::Kind;
use crate::work::Work;
use crate::{Halt, Tms, Watch};

#[derive(Default)]
pub(crate) struct Constraints {
    count: usize,
    /// Conflicts that held when they were published.
    pub broken: Vec<Fact>,
    held_back: Set<Order>,
}

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn note(&mut self, watch: Watch) {
        self.count += usize::from(watch == Watch::Conflict);
    }

    pub fn forget(&mut self, watch: Option<Watch>) {
        self.count -= usize::from(watch == Some(Watch::Conflict));
    }

    pub fn holds_back(&self, component: Order) -> bool {
        !self.held_back.is_empty() && self.held_back.contains(&component)
    }

    pub fn hold_back(&mut self, components: impl Iterator<Item = Order>) {
        self.held_back.extend(components);
    }

    pub fn release(&mut self) {
        self.held_back.clear();
    }
}

/// When a growing component next stops to let the constraints run.
#[derive(Default)]
pub(crate) struct Pace {
    rounds: usize,
    next_pause: usize,
    /// What to hold back then; empty if no constraint is in reach.
    hold: Option<Vec<Order>>,
}

impl Tms {
    /// The first conflict that holds. The rows must have settled.
    #[inline]
    pub fn conflict(&mut self) -> Option<Fact> {
        self.constraints.broken.first()?;
        self.constraints.broken.retain(|&fact| self.store.is_live(fact));
        self.constraints.broken.iter().min().copied()
    }

    pub(crate) fn pauses_for_constraints(&mut self, component: Order, work: &mut Work) -> bool {
        work.pace.rounds += 1;
        let Pace { rounds, next_pause, hold } = &mut work.pace;
        if self.constraints.is_empty()
            || *rounds < (*next_pause).max(2)
            || work.fresh.is_empty()
            || !work.suspects.is_empty()
        {
            return false;
        }
        *next_pause = *rounds + *rounds / 16;
        let hold = hold.get_or_insert_with(|| self.off_the_way_to_constraints(component));
        self.constraints.hold_back(hold.iter().copied());
        !hold.is_empty()
    }

    /// The component and its descendants, but for those through which it feeds a constraint positively.
    fn off_the_way_to_constraints(&self, component: Order) -> Vec<Order> {
        let descendants = self.descendants(self.members(component).iter().copied());
        let order = |relation: RelationId| self.node(relation).component;
        let triggers = descendants.iter().flat_map(|&relation| self.node(relation).readers.all());
        let negating = triggers.filter_map(|trigger| {
            let reader = self.producers.get(trigger.producer)?;
            (!reader.is_positive(trigger.input) && order(reader.head) != component).then_some(reader.head)
        });
        let unsettled: Set<RelationId> = self.descendants(negating).into_iter().collect();
        let (mut latest_first, mut on_the_way) = (descendants.clone(), Set::default());
        latest_first.sort_by_key(|&relation| std::cmp::Reverse(order(relation)));
        for relation in latest_first.into_iter().filter(|relation| !unsettled.contains(relation)) {
            let node = self.node(relation);
            let leads_on = node.successors.keys().any(|&successor| on_the_way.contains(&order(successor)));
            if leads_on || node.watch == Some(Watch::Conflict) {
                on_the_way.insert(node.component);
            }
        }
        if !on_the_way.remove(&component) {
            return Vec::new();
        }
        descendants.into_iter().map(order).filter(|order| !on_the_way.contains(order)).collect()
    }

    /// A conflict that no further work can undo, while some components are held back.
    pub(crate) fn final_conflict(&mut self) -> Result<Option<Fact>, Halt> {
        self.conflict();
        for conflict in self.constraints.broken.clone() {
            if self.is_final(conflict)? {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    fn is_final(&mut self, conflict: Fact) -> Result<bool, Halt> {
        let (mut pending, mut seen) = (vec![conflict], Set::default());
        while let Some(fact) = pending.pop() {
            if !seen.insert(fact) || self.store[fact.relation].flags(fact.row).has(hence_store::Flags::BASE) {
                continue;
            }
            let Some(justification) = self.founding(fact)? else { return Ok(false) };
            let Some(producer) = self.producers.get(justification.producer) else { return Ok(false) };
            let is_unsettled = |(input, relation): (u32, RelationId)| {
                let component = self.node(relation).component;
                let work = self.pending.get(&component);
                let may_shrink = work.is_some_and(|work| !work.inbox.is_empty() || !work.suspects.is_empty());
                may_shrink || (self.constraints.holds_back(component) && !producer.is_positive(input))
            };
            let is_provisional = matches!(producer.kind, Kind::Aggregate(_))
                && self.pending.contains_key(&self.node(producer.head).component);
            if is_provisional || (0..).zip(producer.inputs()).any(is_unsettled) {
                return Ok(false);
            }
            pending.extend(justification.premises);
        }
        Ok(true)
    }
}
