//! Several changes, all or nothing.

use std::path::Path;

use crate::clause::Parsed;
use crate::engine::Engine;
use crate::{Clause, Edit, Error, Result};

/// The steps of one transaction. The rules see them together, when it ends; if any step fails, or
/// the rules refuse the result, none of them has happened.
pub struct Transaction<'a> {
    pub(crate) engine: &'a mut Engine,
    /// A failed step may have done half its work, so the transaction fails even if the caller goes on.
    failure: Option<Error>,
    is_open: bool,
}

impl<'a> Transaction<'a> {
    /// Runs the steps and settles. `observe` sees the result before it is committed.
    pub(crate) fn run<T, U>(
        engine: &'a mut Engine,
        steps: impl FnOnce(&mut Transaction) -> Result<T>,
        observe: impl FnOnce(&mut Engine, T) -> U,
    ) -> Result<U> {
        let _span = tracing::info_span!("transaction").entered();
        engine.begin();
        let mut transaction = Transaction { engine, failure: None, is_open: true };
        let outcome = steps(&mut transaction).and_then(|value| {
            transaction.step(Engine::settle)?;
            transaction.step(Engine::check_growth)?;
            transaction.step(Engine::save).map(|()| value)
        });
        match outcome {
            Ok(value) => {
                let observed = observe(transaction.engine, value);
                transaction.is_open = false;
                transaction.engine.keep();
                Ok(observed)
            }
            Err(error) => Err(error.with_output(transaction.engine.take_report().output)),
        }
    }

    /// Runs the steps, lets `observe` see the result, and rolls back. No match fires.
    pub(crate) fn preview<T, U>(
        engine: &'a mut Engine,
        steps: impl FnOnce(&mut Transaction) -> Result<T>,
        observe: impl FnOnce(&mut Engine, T) -> U,
    ) -> Result<U> {
        let _span = tracing::info_span!("what_if").entered();
        engine.begin_preview();
        let mut transaction = Transaction { engine, failure: None, is_open: true };
        let value = steps(&mut transaction)?;
        transaction.step(Engine::settle)?;
        Ok(observe(transaction.engine, value))
    }

    pub(crate) fn step<T>(&mut self, step: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        step(self.engine).inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn edit(&mut self, clause: Clause, edit: fn(&mut Engine, &Parsed) -> Result<()>) -> Result<()> {
        self.step(|engine| {
            let clause = engine.parse(clause)?;
            engine.journal.note_place(clause.location.as_ref());
            edit(engine, &clause)
        })
    }

    /// Gives a fact or a rule the user's support.
    pub fn add(&mut self, clause: impl Into<Clause>) -> Result<()> {
        self.edit(clause.into(), Engine::add)
    }

    /// Withdraws the user's support from a rule, or from every fact that is an instance of a pattern.
    /// What is also derived stays.
    pub fn rem(&mut self, clause: impl Into<Clause>) -> Result<()> {
        self.edit(clause.into(), Engine::rem)
    }

    /// Overrules the rules: each instance of the pattern stays out until it is added again or has
    /// lost every justification.
    pub fn remove(&mut self, clause: impl Into<Clause>) -> Result<()> {
        self.edit(clause.into(), Engine::remove)
    }

    /// Makes one change of a [`Request`](crate::Request).
    pub fn apply(&mut self, edit: Edit) -> Result<()> {
        match edit {
            Edit::Add(clause) => self.add(clause),
            Edit::Rem(clause) => self.rem(clause),
        }
    }

    /// Does what `:- Goal.` does in a file.
    pub fn directive(&mut self, goal: impl Into<Clause>) -> Result<()> {
        self.edit(goal.into(), Engine::directive)
    }

    /// Loads the clauses and directives of a file.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.step(|engine| engine.load_file(path.as_ref()))
    }

    /// Loads files in order. An error lists what is wrong in all of them.
    pub fn load_files(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        self.step(|engine| engine.load_files(paths.into_iter()))
    }

    /// Loads a file again, and applies only the difference between what it gave before and what it gives
    /// now. A file that is new is simply loaded.
    ///
    /// A clause that it no longer has is withdrawn, unless another file has it too. One that it still has
    /// is left as it is, even if it was retracted since. Its queries run again, but a directive that runs
    /// a goal does so only if it is new. The files that it includes are reloaded with it.
    pub fn reload_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.reload(|transaction| transaction.step(|engine| engine.load_again(path.as_ref())))
    }

    /// Runs steps in which every file is loaded as by [`reload_file`](Transaction::reload_file).
    pub fn reload(&mut self, steps: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<()> {
        let replaced = self.engine.set_replacing(true);
        let outcome = steps(self);
        self.engine.set_replacing(replaced);
        outcome
    }

    /// Loads the clauses and directives of a text. Proofs and errors call it `name`.
    pub fn load_str(&mut self, name: &str, text: &str) -> Result<()> {
        self.step(|engine| engine.load_text(name, text))
    }
}

/// Rolls back on any way out but a commit, a panic in the caller's steps included.
impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if self.is_open {
            self.engine.abandon();
        }
        self.engine.tidy(self.failure.as_ref());
    }
}

impl std::fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transaction").field("failure", &self.failure).finish_non_exhaustive()
    }
}
