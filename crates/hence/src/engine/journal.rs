//! What the engine keeps of its past: the files that it has read, and the changes that it has made.

mod browse;
mod cause;
mod files;
mod gone;
mod history;
mod lapsed;
mod preview;
mod reload;
mod storage;
mod undo;

use std::sync::Arc;

use hence_store::{Fact, Marks, Set, Value};

use self::files::{Files, Loading};
use self::history::{Past, Place, Provenance};
use super::Engine;
use crate::Location;

#[derive(Default)]
pub(crate) struct Journal {
    files: Files,
    past: Past,
    at_commit: Checkpoint,
    storage: Option<Box<storage::Storage>>,
    // The rest lasts for one transaction.
    preview: Option<preview::Preview>,
    loading: Loading,
    provenance: Provenance,
}

/// The state that is neither in the rows nor in the program.
#[derive(Default)]
struct Checkpoint {
    files: Files,
    mode: hence_tms::Mode,
    /// Only kept while there is a history.
    agenda: hence_agenda::Snapshot<super::agenda::Activation>,
}

impl Checkpoint {
    /// The memory that it does not share with a later one.
    fn bytes_beside(&self, later: &Checkpoint) -> usize {
        let mut bytes = 2 * size_of_val(&self.agenda.waiting[..]);
        if !self.files.ptr_eq(&later.files) {
            for (key, given) in &self.files {
                if later.files.get(key).is_none_or(|later| !Arc::ptr_eq(later, given)) {
                    bytes +=
                        given.rows.values().map(|rows| rows.cells.len() + rows.lines.len()).sum::<usize>()
                            * size_of::<Value>();
                }
            }
        }
        bytes
    }
}

fn place(location: &Location) -> Place {
    (location.file().into(), location.line())
}

impl Journal {
    /// Whether the open transaction is only tried: no match fires, and no Rust action is called.
    pub fn is_previewing(&self) -> bool {
        self.preview.is_some()
    }

    /// Marks the terms that it holds. False, with none marked, in the middle of a reload.
    pub fn mark(&self, marks: &mut Marks) -> bool {
        if self.loading.reload.is_some() {
            return false;
        }
        self.past.entries.iter().for_each(|entry| entry.mark(marks));
        self.loading.givens().for_each(|given| given.mark(marks));
        let checkpoints = self.past.entries.iter().map(|entry| &entry.checkpoint).chain([&self.at_commit]);
        let mut versions = vec![&self.files];
        for Checkpoint { files, agenda, .. } in checkpoints {
            agenda.waiting.iter().for_each(|waiting| marks.values(&waiting.item.columns));
            versions.push(files);
        }
        versions.dedup_by(|later, earlier| later.ptr_eq(earlier));
        let mut seen = Set::default();
        let givens = versions.into_iter().flat_map(Files::values);
        givens.filter(|given| seen.insert(Arc::as_ptr(given))).for_each(|given| given.mark(marks));
        true
    }

    /// History cites a change by the place of its first clause.
    pub fn note_place(&mut self, location: Option<&Location>) {
        if self.past.bounds.is_some() && self.provenance.place.is_none() {
            self.provenance.place = location.map(place);
        }
    }

    /// Notes that the action of the rule at this place withdrew these facts.
    pub fn note_action(&mut self, withdrawn: &[Fact], rule: Option<&Location>) {
        const MOST: usize = 4096;
        let noted = &mut self.provenance.removed_by_actions;
        let room = if self.past.bounds.is_some() { MOST - noted.len() } else { 0 };
        noted.extend(withdrawn.iter().take(room).map(|&fact| (fact, rule.map(place))));
    }
}

impl Engine {
    /// Keeps the open transaction.
    pub fn keep(&mut self) {
        self.commit_to_history();
    }

    /// Rolls the open transaction back.
    pub fn abandon(&mut self) {
        self.rollback();
        self.end_preview();
        let journal = &mut self.journal;
        journal.files.clone_from(&journal.at_commit.files);
        (journal.loading, journal.provenance) = Default::default();
    }

    fn checkpoint(&self) -> Checkpoint {
        let agenda =
            if self.journal.past.bounds.is_some() { self.agenda.snapshot() } else { Default::default() };
        Checkpoint { files: self.journal.files.clone(), mode: self.tms.mode(), agenda }
    }

    fn return_to_checkpoint(&mut self) {
        self.journal.files.clone_from(&self.journal.at_commit.files);
        self.agenda.restore(self.journal.at_commit.agenda.clone());
        self.agenda.commit();
    }
}
