//! The latest transactions, each as what it replaced.
//!
//! Invariant: the entries are unbroken up to the present, so going back is exchanging them in turn,
//! latest first. Exchanging an entry twice changes nothing.

use std::collections::VecDeque;
use std::sync::Arc;

use hence_compile::Stage;
use hence_store::{Fact, Flags, Image, Marks, RelationId, Set};
use hence_syntax::Term;
use hence_tms::Rewiring;

use super::Checkpoint;
use crate::History;
use crate::engine::Engine;
use crate::engine::ops5::Making;
use crate::engine::program::Program;
use crate::engine::relations::Owner;
use crate::foreign::Effect;

/// A text and a line in it, or 0 for all of it.
pub(super) type Place = (Arc<str>, u32);

/// A hidden relation and, if it is one, its stage.
type Dormant = (RelationId, Option<Arc<(Stage, Owner)>>);

/// Where a transaction came from.
#[derive(Default)]
pub(super) struct Provenance {
    pub place: Option<Place>,
    /// The first few facts that actions removed, and where their rules stand.
    pub removed_by_actions: Vec<(Fact, Option<Place>)>,
}

/// The engine on the other side of one transaction, as far as it differs.
pub(super) struct Entry {
    pub image: Image,
    rewiring: Rewiring,
    pub program: Program,
    pub checkpoint: Checkpoint,
    /// Hidden relations that are out of use on this side, and must keep their numbers.
    dormant: Vec<Dormant>,
    /// The makings of the OPS5 elements that went, whose places later ones may take.
    makings: Vec<(Fact, Making)>,
    pub reversals: Vec<(Effect, Vec<Term>)>,
    /// None if it is no change: a question that derived something, say.
    pub number: Option<u64>,
    pub provenance: Provenance,
    bytes: usize,
}

impl Entry {
    /// Marks the terms that it holds, but for those of its checkpoint.
    pub fn mark(&self, marks: &mut Marks) {
        marks.values(self.image.values());
        self.rewiring.mark(marks);
        self.makings.iter().for_each(|(_, making)| making.mark(marks));
    }
}

#[derive(Default)]
pub(super) struct Past {
    pub bounds: Option<History>,
    pub entries: VecDeque<Entry>,
    /// The entries that have numbers.
    pub changes: usize,
    /// The number of the latest change.
    pub latest: u64,
    bytes: usize,
}

/// About what an old row takes in an image.
const BYTES_PER_ROW: usize = 20;

impl Past {
    /// Notes that an entry has left.
    pub fn discount(&mut self, entry: &Entry) {
        self.changes -= usize::from(entry.number.is_some());
        self.bytes -= entry.bytes;
    }
}

fn hidden_relations(program: &Program) -> Set<RelationId> {
    let shared = program.prefixes.values().filter_map(|prefix| Some(prefix.stored?.0));
    program.installed.values().flat_map(|installed| installed.hidden.iter().copied()).chain(shared).collect()
}

impl Engine {
    pub fn keep_history(&mut self, bounds: History) {
        self.journal.past.bounds = Some(bounds).filter(|bounds| bounds.max_changes > 0);
        self.journal.at_commit = self.checkpoint();
        self.trim_history(false);
    }

    pub fn undoable(&self) -> usize {
        self.journal.past.changes
    }

    /// Commits, and remembers the transaction if it fits.
    pub(super) fn commit_to_history(&mut self) {
        let provenance = std::mem::take(&mut self.journal.provenance);
        let checkpoint = self.checkpoint();
        let checkpoint = std::mem::replace(&mut self.journal.at_commit, checkpoint);
        let Some(bounds) = self.journal.past.bounds else { return self.commit() };
        if self.tms.store.touched() > bounds.max_bytes / BYTES_PER_ROW {
            self.commit();
            self.journal.past.latest += 1;
            return self.trim_history(true);
        }
        let image = self.tms.store.image();
        let is_change = self.is_change(&image) || self.tms.mode() != checkpoint.mode;
        let makings = self.makings_of_the_dead(&image);
        let rewiring = self.tms.take_rewiring();
        let retired = std::mem::take(&mut self.relations.retired).into_iter();
        let dormant: Vec<_> =
            retired.map(|relation| (relation, self.relations.stages.remove(&relation))).collect();
        let (reversals, clock) = (std::mem::take(&mut self.open.reversals), self.tms.clock());
        let program = self.committed.clone();
        self.commit();
        if !is_change && image.is_empty() && rewiring.is_empty() && dormant.is_empty() && reversals.is_empty()
        {
            return;
        }
        let dormant_rows: usize =
            dormant.iter().map(|dormant| self.tms.store[dormant.0].extent() as usize).sum();
        let bytes = size_of::<Entry>()
            + image.bytes()
            + rewiring.bytes()
            + 2 * size_of_val(&makings[..])
            + checkpoint.bytes_beside(&self.journal.at_commit)
            + (dormant_rows + reversals.len() + provenance.removed_by_actions.len()) * 2 * BYTES_PER_ROW;
        let past = &mut self.journal.past;
        past.latest += u64::from(is_change);
        past.changes += usize::from(is_change);
        past.bytes += bytes;
        let number = is_change.then_some(past.latest);
        past.entries.push_back(Entry {
            image,
            rewiring,
            program,
            checkpoint,
            dormant,
            makings,
            reversals,
            number,
            provenance,
            bytes,
        });
        // Old ranks mean nothing once all have been numbered afresh.
        self.trim_history(self.tms.clock() < clock);
    }

    fn makings_of_the_dead(&self, image: &Image) -> Vec<(Fact, Making)> {
        let Some(system) = &self.committed.ops5.system else { return Vec::new() };
        let dead = image
            .used(|relation| system.classes.of(relation).is_some())
            .filter(|used| !self.tms.store.is_live(used.0));
        dead.filter_map(|(fact, old)| Some((fact, self.makings.get(fact, old.values)?.clone()))).collect()
    }

    /// Whether the open transaction did more than derive on demand.
    fn is_change(&self, image: &Image) -> bool {
        let (store, is_visible) = (&self.tms.store, |relation| self.relations.as_visible(relation).is_some());
        let support = |flags: Flags| [Flags::USER, Flags::GIVEN, Flags::BLOCKED].map(|flag| flags.has(flag));
        let differs = |fact: Fact, old: Flags| support(store[fact.relation].flags(fact.row)) != support(old);
        let (new, old) = (&self.program, &self.committed);
        self.open.firings > 0
            || !new.rules_by_identity.ptr_eq(&old.rules_by_identity)
            || !new.definitions.ptr_eq(&old.definitions)
            || image.used(is_visible).any(|(fact, old)| {
                differs(fact, old.flags)
                    || (old.flags.has(Flags::BASE) && store[fact.relation].origin(fact.row) != old.origin)
            })
            || image.free(is_visible).any(|fact| differs(fact, Flags::NONE))
            || !(new.priorities.ptr_eq(&old.priorities)
                && new.globals.ptr_eq(&old.globals)
                && Arc::ptr_eq(&new.tracing, &old.tracing))
            || (new.is_halted, &new.strategy) != (old.is_halted, &old.strategy)
            || !new.ops.iter().eq(old.ops.iter())
    }

    /// Forgets the oldest entries, as far as the bounds demand, or all of them.
    fn trim_history(&mut self, all: bool) {
        loop {
            let past = &mut self.journal.past;
            let fits = |bounds: History| past.changes <= bounds.max_changes && past.bytes <= bounds.max_bytes;
            if !all
                && past.bounds.is_some_and(fits)
                && past.entries.front().is_none_or(|oldest| oldest.number.is_some())
            {
                return;
            }
            let Some(oldest) = past.entries.pop_front() else { return };
            past.discount(&oldest);
            self.forget(oldest);
        }
    }

    /// Gives up the side that an entry holds.
    pub(super) fn forget(&mut self, entry: Entry) {
        self.tms.forget(entry.rewiring);
        if !entry.dormant.is_empty() {
            self.relations.retired.extend(entry.dormant.into_iter().map(|dormant| dormant.0));
            self.discard_relations(true);
        }
    }

    /// Goes to the side that the entry holds, and leaves the present one in it.
    pub(super) fn exchange(&mut self, entry: &mut Entry) {
        entry.image = self.tms.store.exchange(&entry.image);
        entry.makings.iter_mut().for_each(|(fact, making)| std::mem::swap(self.makings.place(*fact), making));
        if !entry.rewiring.is_empty() {
            entry.rewiring = self.tms.rewire(std::mem::take(&mut entry.rewiring));
            let (here, there) = (hidden_relations(&self.program), hidden_relations(&entry.program));
            for (relation, stage) in entry.dormant.extract_if(.., |dormant| there.contains(&dormant.0)) {
                self.relations.stages.extend(stage.map(|stage| (relation, stage)));
            }
            let mut leaving: Vec<RelationId> = here.difference(&there).copied().collect();
            leaving.sort_unstable();
            entry.dormant.extend(
                leaving.into_iter().map(|relation| (relation, self.relations.stages.remove(&relation))),
            );
        }
        std::mem::swap(&mut self.program, &mut entry.program);
        self.committed.clone_from(&self.program);
        std::mem::swap(&mut self.journal.at_commit, &mut entry.checkpoint);
        self.return_to_checkpoint();
    }
}
