//! Trying a change, taking one back, and asking what one took.

mod gone;

use std::path::{Path, PathBuf};

use hence_syntax::Term;

pub use self::gone::{Gone, Loss, LossCause, LossLink};

use crate::{Change, Clause, Kb, Result, Support, Transaction};

/// How much of its past a knowledge base keeps. The oldest changes are forgotten first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct History {
    /// How many changes; 0 turns history off. The default is 1,000.
    pub max_changes: usize,
    /// About how much memory they may take. The default is 128 MiB. A fact that a change removes takes
    /// some 20 bytes, and one that it adds next to none. A change that does not fit ends the history before it.
    pub max_bytes: usize,
}

impl Default for History {
    fn default() -> History {
        History { max_changes: 1000, max_bytes: 128 << 20 }
    }
}

/// Some of the facts that match a search.
#[derive(Clone, Debug, Default)]
pub struct Page {
    pub(crate) total: usize,
    pub(crate) facts: Vec<(Term, Support)>,
}

impl Page {
    /// How many facts match, on all pages.
    pub fn total(&self) -> usize {
        self.total
    }

    /// This page's facts, in the standard order of terms. One that is neither the user's nor asserted
    /// has [`Support::Rule`].
    pub fn facts(&self) -> &[(Term, Support)] {
        &self.facts
    }
}

impl Kb {
    /// The knowledge base in a database file, which is made if there is none. From then on each transaction is
    /// on disk before it returns, and a file that is loaded again replaces what it gave before. Opening runs
    /// no goal and repeats no action. No one else can open the file until this is dropped.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("birds.db");
    /// hence::Kb::open(&path)?.load_str("birds", "bird(X) => flies(X). bird(pip).")?;
    /// assert_eq!(hence::Kb::open(&path)?.query("flies(Who)")?.len(), 1);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Kb> {
        Kb::new().with_database(path)
    }

    /// Like [`open`](Kb::open), for a knowledge base that has been set up but has no facts or rules. The
    /// predicates that were registered from Rust when the database was written must be registered by now.
    pub fn with_database(self, path: impl AsRef<Path>) -> Result<Kb> {
        self.write().open(path.as_ref())?;
        Ok(self)
    }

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

    /// Remembers changes from now on, for [`undo`](Kb::undo) and [`why_gone`](Kb::why_gone).
    pub fn keep_history(&mut self, history: History) {
        self.write().keep_history(history);
    }

    /// How many changes can be undone.
    pub fn undoable(&self) -> usize {
        self.read().undoable()
    }

    /// Takes back the latest change that is remembered, and tells the subscribers; `None` if there is none.
    ///
    /// All is then as if that change had been refused: the facts, the rules, the settings, the agenda and the
    /// choices that negation had made. No match fires. Undoable Rust actions that it ran are undone, and those
    /// that it undid run again.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("door", "open => +aired.")?;
    /// kb.keep_history(hence::History::default());
    /// kb.add("open")?;
    /// assert_eq!(kb.undo()?.unwrap().removed().len(), 2);
    /// assert!(kb.is_empty() && kb.undo()?.is_none());
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn undo(&mut self) -> Result<Option<Change>> {
        let change = self.write().undo()?;
        Ok(change.inspect(|change| self.announce(change)))
    }

    /// Which remembered change took each matching fact that no longer holds, and along which chain.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("birds.pl", "bird(X) => flies(X).\nbird(pip).")?;
    /// kb.keep_history(hence::History::default());
    /// kb.rem("bird(pip)")?;
    /// assert_eq!(
    ///     kb.why_gone("flies(pip)")?.to_string(),
    ///     "flies(pip) went with change 1\n\
    ///      ├─ flies(pip) rested on bird(pip)  birds.pl:1  bird(X) => flies(X)\n\
    ///      └─ bird(pip) was retracted  birds.pl:2\n"
    /// );
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn why_gone(&self, fact: impl Into<Clause>) -> Result<Gone> {
        let mut engine = self.write();
        let pattern = engine.parse(fact.into())?;
        engine.why_gone(&pattern.term)
    }

    /// At most `limit` facts that unify with a pattern, from the one at `offset` in the standard order on.
    /// A variable matches every fact. `text` must occur, in either case, in the predicate's name or in an
    /// argument. No goal runs, nothing is derived, and no index is built.
    pub fn browse(
        &self,
        pattern: impl Into<Clause>,
        text: &str,
        offset: usize,
        limit: usize,
    ) -> Result<Page> {
        let engine = self.read();
        Ok(engine.browse(&engine.parse(pattern.into())?.term, text, offset, limit))
    }

    /// The files that were loaded, included ones too, named as proofs name them and in the order of
    /// their first reading.
    pub fn files(&self) -> Vec<PathBuf> {
        self.read().files()
    }
}
