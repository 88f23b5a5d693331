//! What if, the history of changes, and undoing them.
