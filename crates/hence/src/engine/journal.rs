//! What if, the history of changes, and undoing them.

#[derive(Default)]
pub(crate) struct Journal {}
