//! What if, the history of changes, and undoing them.

mod files;
mod lapsed;
mod preview;
mod reload;

use super::Engine;

#[derive(Default)]
pub(crate) struct Journal {
    preview: Option<preview::Preview>,
    files: files::Files,
    files_at_commit: files::Files,
    loading: files::Loading,
}

impl Journal {
    /// Whether the open transaction is only tried: no match fires, and no Rust action is called.
    pub fn is_previewing(&self) -> bool {
        self.preview.is_some()
    }
}

impl Engine {
    /// Keeps the open transaction.
    pub fn keep(&mut self) {
        self.commit();
        self.journal.files_at_commit.clone_from(&self.journal.files);
    }

    /// Rolls the open transaction back.
    pub fn abandon(&mut self) {
        self.rollback();
        self.journal.files.clone_from(&self.journal.files_at_commit);
        self.journal.loading = files::Loading::default();
        self.end_preview();
    }
}
