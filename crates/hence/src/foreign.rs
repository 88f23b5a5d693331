//! Predicates written in Rust.

use std::sync::Arc;

use hence_compile::Predicate;
use hence_syntax::Term;

use crate::{Kb, Result};

/// Runs an action, or undoes one. An error refuses the transaction.
pub(crate) type Effect = Arc<dyn Fn(&[Term]) -> Result<(), String> + Send + Sync>;
/// The arguments as a call leaves them, if it succeeds.
pub(crate) type Pure = Arc<dyn Fn(&[Term]) -> Option<Vec<Term>> + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Foreign {
    Pure(Pure),
    Action { run: Effect, undo: Option<Effect> },
}

/// Rules and goals call these like any procedure. Register them before loading the rules that do.
impl Kb {
    /// Makes `name/arity` a test. It must give the same answer whenever it is given the same arguments.
    ///
    /// ```
    /// # use hence::{Kb, Term};
    /// let mut kb = Kb::new();
    /// kb.register_test("secure", 1, |args| args[0].name().is_some_and(|url| url.starts_with("https:")))?;
    /// kb.load_str("links", "link(U), \\+ secure(U) => risky(U). link('http://a'). link('https://b').")?;
    /// assert_eq!(kb.query("risky(U)")?.len(), 1);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn register_test(
        &mut self,
        name: &str,
        arity: usize,
        test: impl Fn(&[Term]) -> bool + Send + Sync + 'static,
    ) -> Result<()> {
        self.register(name, arity, Foreign::Pure(Arc::new(move |args| test(args).then(|| args.to_vec()))))
    }

    /// Makes a predicate of `inputs + 1` arguments, the last being the function's value for the
    /// others. It fails where the function gives `None`, and must always give the same value.
    ///
    /// ```
    /// # use hence::{Kb, Term};
    /// let mut kb = Kb::new();
    /// kb.register_function("domain", 1, |args| Some(args[0].name()?.split_once('@')?.1.into()))?;
    /// kb.load_str("mail", "mail(M), domain(M, D) => seen(D). mail('ann@example.org').")?;
    /// assert_eq!(kb.query("seen(D)")?.iter().next().unwrap()["D"], Term::atom("example.org"));
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn register_function(
        &mut self,
        name: &str,
        inputs: usize,
        function: impl Fn(&[Term]) -> Option<Term> + Send + Sync + 'static,
    ) -> Result<()> {
        let call = move |args: &[Term]| Some([&args[..inputs], &[function(&args[..inputs])?]].concat());
        self.register(name, inputs + 1, Foreign::Pure(Arc::new(call)))
    }

    /// Makes `name/arity` an action. An error from it refuses the transaction.
    pub fn register_action(
        &mut self,
        name: &str,
        arity: usize,
        run: impl Fn(&[Term]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Result<()> {
        self.register(name, arity, Foreign::Action { run: Arc::new(run), undo: None })
    }

    /// Makes `name/arity` an action that is undone when the last match that ran it ceases to hold.
    /// A refused transaction also undoes the ones that it ran, and runs again the ones that it undid.
    pub fn register_undoable_action(
        &mut self,
        name: &str,
        arity: usize,
        run: impl Fn(&[Term]) -> Result<(), String> + Send + Sync + 'static,
        undo: impl Fn(&[Term]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Result<()> {
        self.register(name, arity, Foreign::Action { run: Arc::new(run), undo: Some(Arc::new(undo)) })
    }

    fn register(&mut self, name: &str, arity: usize, foreign: Foreign) -> Result<()> {
        let predicate = Predicate { name: name.into(), arity };
        self.load(|transaction| transaction.step(|engine| engine.register(predicate, foreign))).map(drop)
    }
}
