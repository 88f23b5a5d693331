//! Edits from outside. Each takes effect on derived rows at the next settling.

use hence_store::{Fact, Flags, RelationId, Rows, Value};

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
        if is_new {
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
        self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, support, false));
        self.work_for(fact.relation).suspects.push(fact);
    }

    /// Keeps a row out until it is given again or has lost every justification.
    pub fn overrule(&mut self, fact: Fact) {
        self.store.edit(fact.relation, |rows, _| rows.set_flags(fact.row, Flags::BLOCKED, true));
        self.withdraw(fact, Flags::BASE);
        self.work_for(fact.relation).overruled.push(fact);
    }

    /// Follows a relation from now on.
    pub fn watch(&mut self, relation: RelationId, watch: Watch) {
        self.nodes[relation.index()].watch = Some(watch);
        self.constraints.note(watch);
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
