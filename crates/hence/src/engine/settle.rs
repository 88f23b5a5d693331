//! The order of events in a transaction: the tracked rules settle; the goals that read facts run;
//! errors and conflicts are raised; and only then does one match fire, after which it all repeats.

use std::collections::VecDeque;

use hence_compile::Predicate;
use hence_store::{Delta, Fact, RelationId, Row};
use hence_syntax::Term;
use hence_tms::Progress;

use super::Engine;
use super::program::RuleId;
use crate::Result;

/// What the transaction has yet to see to.
#[derive(Default)]
pub(super) struct Unfinished {
    pub uncompiled: Vec<RuleId>,
    /// Which Horn predicates are procedures may have changed.
    pub must_classify: bool,
    /// What compiled rules assumed may have changed.
    pub must_verify: bool,
    /// The user changed the clauses of these, so what was concluded by calling them is in doubt.
    pub changed_procedures: Vec<Predicate>,
    /// These have their first certainty, and nothing yet to combine it.
    pub newly_uncertain: Vec<Predicate>,
    /// Built-ins that these rules read as facts, which deserves a warning unless some rule defines them.
    pub read_as_facts: Vec<(Predicate, RuleId)>,
    /// Matches whose goals wait for the tracked rules to settle, by stage.
    pub deferred: VecDeque<(RelationId, Vec<Row>)>,
    /// Changes to facts, to matches with actions and to actions done, since the rules last settled.
    pub noticed: Vec<(RelationId, Delta)>,
    /// Actions whose last match has gone.
    pub to_undo: VecDeque<Term>,
}

impl Unfinished {
    #[inline]
    pub fn must_recompile(&self) -> bool {
        self.must_classify
            || self.must_verify
            || !self.uncompiled.is_empty()
            || !self.newly_uncertain.is_empty()
            || !self.changed_procedures.is_empty()
    }
}

impl Engine {
    /// Settles the rules and empties the agenda.
    pub fn settle(&mut self) -> Result<()> {
        if !self.is_to_settle()? {
            return Ok(());
        }
        self.settle_logic()?;
        let mut nursery = self.nursery();
        while !self.journal.is_previewing()
            && ((!self.open.unfinished.to_undo.is_empty() && self.undo_next()?)
                || (!self.program.is_halted && self.fire_next()?))
        {
            self.tend(&mut nursery);
        }
        Ok(())
    }

    /// Settles as far as a goal may see: a rule's own goal does not see other matches fire.
    pub(super) fn settle_for_reading(&mut self) -> Result<()> {
        if self.open.acting > 0 { self.settle_rules() } else { self.settle() }
    }

    /// Settles the tracked rules, and the goals in them that read no facts.
    pub(super) fn settle_rules(&mut self) -> Result<()> {
        loop {
            self.recompile()?;
            match self
                .tms
                .settle(self.open.unfinished.deferred.is_empty())
                .map_err(|halt| self.halted(halt))?
            {
                Progress::Changed(relation, delta) => self.follow(relation, delta)?,
                Progress::Conflict(conflict) => return Err(self.conflict(conflict)),
                Progress::Settled => return Ok(()),
            }
        }
    }

    /// Settles everything but the agenda, and brings that up to date.
    pub(super) fn settle_logic(&mut self) -> Result<()> {
        let unfinished = &mut self.open.unfinished;
        if unfinished.must_recompile()
            || self.program.skeletons.is_some()
            || !self.tms.settle_at_once(&mut unfinished.noticed)
        {
            self.settle_rules()?;
        }
        while let Some((stage, rows)) = self.open.unfinished.deferred.pop_front() {
            self.run_deferred(stage, rows)?;
            self.settle_rules()?;
        }
        self.tms.confirm_doubts().map_err(|halt| self.halted(halt))?;
        if let Some(conflict) = self.tms.conflict() {
            return Err(self.conflict(conflict));
        }
        if !self.open.unfinished.noticed.is_empty() || self.tms.has_new_productions() {
            self.take_note()?;
        }
        self.tms.sweep();
        Ok(())
    }

    /// Gives new facts their time tags, and the agenda its matches.
    fn take_note(&mut self) -> Result<()> {
        let mut changes = std::mem::take(&mut self.open.unfinished.noticed);
        if changes.len() > 1 {
            self.net(&mut changes);
        }
        self.tag_arrivals(&changes);
        self.schedule(&changes)?;
        self.tms.confirm_doubts().map_err(|halt| self.halted(halt))?;
        if let Some(&(relation, ref done)) =
            changes.iter().find(|change| Some(change.0) == self.relations.done)
        {
            let rows = done.removed.iter().flat_map(|row| self.tms.store.row_terms(Fact { relation, row }));
            let mut undone: Vec<Term> = rows.collect();
            undone.sort_unstable();
            self.open.unfinished.to_undo.extend(undone);
        }
        if self.program.tracing.is_on() {
            self.trace_changes(&changes)?;
        }
        changes.clear();
        self.open.unfinished.noticed = changes;
        Ok(())
    }

    /// Makes one change of each relation's, without the rows that came and went, or went and came.
    fn net(&self, changes: &mut Vec<(RelationId, Delta)>) {
        changes.sort_by_key(|change| change.0);
        for own in changes.chunk_by_mut(|a, b| a.0 == b.0).filter(|own| own.len() > 1) {
            let mut rows = Vec::new();
            for (_, delta) in &*own {
                rows.extend(delta.removed.iter().map(|row| (row, false)));
                rows.extend(delta.added.iter().map(|row| (row, true)));
            }
            rows.sort_by_key(|(row, _)| *row);
            rows.dedup_by_key(|(row, _)| *row);
            rows.retain(|&(row, came)| self.tms.store[own[0].0].is_live(row) == came);
            let those =
                |that: bool| rows.iter().filter(|(_, came)| *came == that).map(|(row, _)| *row).collect();
            own[0].1 = Delta { added: those(true), removed: those(false) };
        }
        changes.dedup_by_key(|change| change.0);
    }
}
