//! Negation within a component, optimistically.
//!
//! The match of a rule that negates its own component waits until all else has settled. Then one is
//! applied, and whatever its consequences defeat is retracted. If rows keep dying for longer than
//! grounding the component would take, it is grounded and solved instead.

use std::collections::VecDeque;

use hence_store::{Fact, Flags, Set, Store};

use crate::components::Order;
use crate::work::Work;
use crate::{Halt, ProducerId, Tms};

/// A dead row that a default rule would derive.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Candidate {
    pub precedence: u64,
    pub fact: Fact,
}

#[derive(Default)]
pub(crate) struct Defaults {
    /// Members of aggregates, which must be in before their groups are reduced.
    members: VecDeque<Candidate>,
    /// What was believed before goes first, once.
    believed: VecDeque<Candidate>,
    preferred: Set<Fact>,
    /// The rest go in waves, the earlier rule first, so that no rule can starve another.
    wave: Vec<Candidate>,
    next_wave: Vec<Candidate>,
    /// Rows that died since the component was last grounded.
    pub deaths: usize,
    /// The number of deaths at which to consider grounding.
    patience: usize,
    /// The component's size after its last grounding.
    grounded_size: usize,
    /// Groundings that followed no newly derived row.
    idle_groundings: usize,
}

const PATIENCE: usize = 32;
/// Each grounding looks one step past the rows that were ever derived.
const MAX_IDLE_GROUNDINGS: usize = 8;

impl Defaults {
    pub fn is_empty(&self) -> bool {
        !self.has_members() && self.believed.is_empty() && self.wave.is_empty() && self.next_wave.is_empty()
    }

    pub fn has_members(&self) -> bool {
        !self.members.is_empty()
    }

    pub fn offer(&mut self, candidate: Candidate, was_believed: bool) {
        if was_believed && !self.preferred.contains(&candidate.fact) {
            self.believed.push_back(candidate);
        } else {
            self.next_wave.push(candidate);
        }
    }

    pub fn into_candidates(self) -> impl Iterator<Item = Candidate> {
        self.members.into_iter().chain(self.believed).chain(self.wave).chain(self.next_wave)
    }

    fn next(&mut self, store: &Store) -> Option<Fact> {
        if let Some(member) = self.members.pop_front() {
            return Some(member.fact);
        }
        if self.believed.is_empty() && self.wave.is_empty() {
            std::mem::swap(&mut self.wave, &mut self.next_wave);
            let values = |fact: Fact| store[fact.relation].values(fact.row);
            self.wave.sort_unstable_by(|b, a| {
                let by_rule = (a.precedence, a.fact.relation).cmp(&(b.precedence, b.fact.relation));
                by_rule.then_with(|| store.terms.compare_rows(values(a.fact), values(b.fact)))
            });
            self.wave.dedup();
        }
        self.believed.pop_front().or_else(|| self.wave.pop()).map(|candidate| candidate.fact)
    }
}

impl Tms {
    pub(crate) fn offer(&self, candidate: Candidate, work: &mut Work) {
        let (relation, row) = (&self.store[candidate.fact.relation], candidate.fact.row);
        if relation.is_live(row) {
            return;
        }
        if self.holds_members(candidate.fact.relation) {
            work.defaults.members.push_back(candidate);
        } else {
            work.defaults.offer(candidate, relation.flags(row).has(Flags::PUBLISHED));
        }
    }

    /// Applies the next waiting match that still holds.
    pub(crate) fn apply_default(&mut self, work: &mut Work) -> Result<(), Halt> {
        work.groups.cause = None;
        let only_members = !work.groups.is_empty();
        while (!only_members || work.defaults.has_members())
            && let Some(fact) = work.defaults.next(&self.store)
        {
            let flags = self.store[fact.relation].flags(fact.row);
            if self.store.is_live(fact) || flags.has(Flags::BLOCKED) || !self.is_derivable(fact)? {
                continue;
            }
            let rank = self.tick()?;
            self.store.edit(fact.relation, |rows, terms| rows.set_rank(fact.row, rank, terms));
            work.defaults.preferred.extend(flags.has(Flags::PUBLISHED).then_some(fact));
            work.seed(fact.relation).push(fact.row);

            return self
                .check_size(fact.relation)
                .map_err(|limit| Halt::Limit(limit, self.default_for(fact)));
        }
        Ok(())
    }

    /// Grounds the component once its rows have died more often than there are rows.
    pub(crate) fn watch_for_flipping(&mut self, component: Order, work: &mut Work) -> Result<(), Halt> {
        if work.defaults.deaths <= work.defaults.patience.max(PATIENCE) {
            return Ok(());
        }
        work.defaults.patience = self.size(component) + PATIENCE;
        let is_flipping = work.defaults.deaths > work.defaults.patience
            && self.any_writer(component, |writer| writer.is_default);
        if is_flipping { self.end_flipping(component, work) } else { Ok(()) }
    }

    pub(crate) fn size(&self, component: Order) -> usize {
        self.members(component).iter().map(|&member| self.store[member].allocated()).sum()
    }

    /// Solves the component over the rows seen so far. Without a model there, one may still lie
    /// among rows not yet seen, so refusal waits for as long as new ones turn up.
    fn end_flipping(&mut self, component: Order, work: &mut Work) -> Result<(), Halt> {
        let before = self.size(component);
        let solution = self.solve(component)?;
        let (after, defaults) = (self.size(component), &mut work.defaults);
        let has_grown = before > std::mem::replace(&mut defaults.grounded_size, after);
        defaults.idle_groundings += usize::from(!has_grown);
        defaults.deaths = 0;
        let may_go_on = has_grown || defaults.idle_groundings <= MAX_IDLE_GROUNDINGS;
        match solution {
            Ok(model) if may_go_on => {
                (defaults.members, defaults.believed, defaults.wave, defaults.next_wave) = Default::default();
                self.impose(component, &model, work)
            }
            // Each model is upset again, which only a changing aggregate can do.
            Ok(_) => Err(self.endless(component, work)),
            Err(_) if may_go_on && (has_grown || after > before) => Ok(()),
            Err(rows)
                if work.groups.fed_back.is_some()
                    && rows.iter().any(|row| self.holds_members(row.relation)) =>
            {
                Err(self.endless(component, work))
            }
            Err(odd_loop) => Err(self.odd_loop(odd_loop)),
        }
    }

    pub(crate) fn odd_loop(&self, facts: Vec<Fact>) -> Halt {
        let culprit = facts.iter().find_map(|&fact| self.default_for(fact));
        Halt::OddLoop(facts, culprit)
    }

    /// A default rule that may conclude the row.
    fn default_for(&self, fact: Fact) -> Option<ProducerId> {
        let writers = self
            .node(fact.relation)
            .writers
            .matching(self.store[fact.relation].values(fact.row), &self.store.terms);
        writers.into_iter().find(|&id| self.producers.get(id).is_some_and(|writer| writer.is_default))
    }
}
