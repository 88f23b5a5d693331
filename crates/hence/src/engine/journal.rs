//! What if, the history of changes, and undoing them.

mod preview;

#[derive(Default)]
pub(crate) struct Journal {
    preview: Option<preview::Preview>,
}

impl Journal {
    /// Whether the open transaction is only tried: no match fires, and no Rust action is called.
    pub fn is_previewing(&self) -> bool {
        self.preview.is_some()
    }
}
