//! Edits from outside. Each takes effect on derived rows at the next settling.

use hence_store::{DEAD, Fact, Flags, RelationId, Rows, Value};

use crate::transaction::Undo;
use crate::{BASE_RANK, Mode, Tms, Watch};

impl Tms {
    /// Makes a row hold without justification, on the strength of `support`. Also returns its flags before.
    pub fn give(&mut self, relation: RelationId, values: &[Value], support: Flags) -> (Fact, Flags) {
        let (row, is_new, had) = self.store.edit(relation, |rows, terms| {
            let (row, is_new) = rows.insert(values, BASE_RANK, terms);
            let had = rows.flags(row);
            rows.set_flags(row, support, true);
            rows.set_flags(row, Flags::BLOCKED, false);
            (row, is_new, had)
        });
        if is_new && !self.changes_alone(relation) {
            self.work_for(relation).seed(relation).push(row);
        }
        (Fact { relation, row }, had)
    }

    /// Like [`Tms::give`] for each row of a batch of at least one column, if all of them are new.
    /// Returns their numbers in order, or else `None`, after which each must be given singly.
    pub fn give_new(&mut self, relation: RelationId, batch: &[Value], support: Flags) -> Option<Rows> {
        let made = self.store.edit(relation, |rows, terms| {
            let made = (rows.allocated() == rows.len()).then(|| rows.derive(batch, BASE_RANK, terms))?;
            if made.len() * rows.arity() == batch.len() {
                made.iter().for_each(|row| rows.set_flags(row, support, true));
            }
            Some(made)
        })?;
        self.work_for(relation).seed(relation).append(&made);
        (made.len() * self.store[relation].arity() == batch.len()).then_some(made)
    }

    /// Takes `support` from a row, which stays if something else holds it.
    pub fn withdraw(&mut self, fact: Fact, support: Flags) {
        let flags = self.store.edit(fact.relation, |rows, _| {
            rows.set_flags(fact.row, support, false);
            rows.flags(fact.row)
        });
        if flags.has(Flags::BASE) {
            return;
        }
        if !self.changes_alone(fact.relation) {
            let work = self.work_for(fact.relation);
            // One that was given since the last settling goes at once, or it could defeat what was believed.
            if flags.has(Flags::PUBLISHED) || !work.fresh.contains(fact) {
                return work.suspects.push(fact);
            }
            work.cancelled.of(fact.relation).push(fact.row);
        }
        self.store.edit(fact.relation, |rows, terms| rows.set_rank(fact.row, DEAD, terms));
    }

    /// Whether no producer reads or writes the relation, so that a change to it needs no settling.
    /// If so it is noted for publication.
    #[inline]
    fn changes_alone(&mut self, relation: RelationId) -> bool {
        let is_alone = self.is_alone(relation);
        if is_alone && self.changed_alone.last() != Some(&relation) {
            self.changed_alone.push(relation);
        }
        is_alone
    }

    #[inline]
    pub(crate) fn is_alone(&self, relation: RelationId) -> bool {
        self.node(relation).readers.is_empty() && self.node(relation).writers.is_empty()
    }

    /// Keeps a row out until it is given again or has lost every justification.
    pub fn overrule(&mut self, fact: Fact) {
        self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, Flags::BLOCKED, true));
        self.withdraw(fact, Flags::BASE);
        self.work_for(fact.relation).overruled.push(fact);
    }

    /// Follows a relation from now on.
    pub fn watch(&mut self, relation: RelationId, watch: Watch) {
        let known = &mut self.nodes[relation.index()].watch;
        *known = Some(if *known == Some(Watch::Ages) { Watch::Ages } else { watch });
        self.constraints.note(watch);
        if watch == Watch::Ages {
            self.store.edit(relation, |rows, _| rows.is_tagged = true);
        }
    }

    /// Why a relation is followed, if it is.
    #[inline]
    pub fn watched(&self, relation: RelationId) -> Option<Watch> {
        self.node(relation).watch
    }

    /// When derived facts are withdrawn.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Changes the mode. What the old one kept is looked at again.
    pub fn set_mode(&mut self, mode: Mode) {
        if mode == self.mode {
            return;
        }
        self.journal.push(Undo::Mode(std::mem::replace(&mut self.mode, mode)));
        if mode != Mode::None {
            self.suspect_everything();
        }
    }

    /// Has the next settling check the support of every row that can have been derived.
    pub fn suspect_everything(&mut self) {
        for relation in self.store.ids() {
            let rows = self.store[relation].rows();
            if !rows.is_empty() && !self.is_bookkeeping(relation) {
                self.work_for(relation).suspects.extend(rows.iter().map(|row| Fact { relation, row }));
            }
        }
    }
}
