//! Trying a change, taking one back, and asking what one took.

use std::path::PathBuf;

use crate::{Change, Kb, Result, Transaction};

impl Kb {
    /// The change that a [`transaction`](Kb::transaction) would make, or the error that would refuse it.
    /// Nothing is kept, no action or undo method runs, and no subscriber is told.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("birds", "bird(X), ~grounded(X) => flies(X). bird(pip).")?;
    /// let preview = kb.what_if(|tx| tx.add("grounded(pip)"))?;
    /// assert_eq!(preview.removed()[0].to_string(), "flies(pip)");
    /// assert_eq!(kb.query("flies(pip)")?.len(), 1);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn what_if(&self, steps: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Change> {
        Transaction::preview(&mut self.write(), steps, |engine, ()| engine.previewed())
    }

    /// The files that were loaded, included ones too, named as proofs name them and in the order of
    /// their first reading.
    pub fn files(&self) -> Vec<PathBuf> {
        self.read().files()
    }
}
