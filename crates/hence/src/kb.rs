//! The knowledge base.

use std::path::Path;
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use hence_syntax::Term;

use crate::engine::Engine;
use crate::{
    Answers, Change, Clause, Facts, Limits, Proof, Report, Request, Result, RulePlan, Stats, Subscription,
    Transaction, Writer,
};

struct Subscriber {
    id: Subscription,
    pattern: Term,
    notify: Box<dyn FnMut(&Change) + Send>,
}

/// Facts and rules, and all that follows from them.
///
/// Each change is a transaction: afterwards the facts are a stable model of the user's facts and
/// rules, or else it was refused and nothing has changed. Queries that cause no derivation run side
/// by side on any number of threads.
///
/// # Errors
///
/// Any method that returns a [`Result`] may meet any [`Code`](crate::Code): text may not parse, and the rules
/// that it sets off may refuse or pass a [limit](Limits). The knowledge base is then as it was. None panics
/// on bad input.
pub struct Kb {
    engine: RwLock<Engine>,
    subscribers: Mutex<Vec<Subscriber>>,
    subscriptions: u64,
}

impl Default for Kb {
    fn default() -> Kb {
        Kb::new()
    }
}

impl Kb {
    /// An empty knowledge base.
    pub fn new() -> Kb {
        let engine = RwLock::new(Engine::new(Limits::default()));
        Kb { engine, subscribers: Mutex::default(), subscriptions: 0 }
    }

    // A panic rolls its transaction back, so a poisoned lock guards nothing broken.
    pub(crate) fn read(&self) -> RwLockReadGuard<'_, Engine> {
        self.engine.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn write(&self) -> RwLockWriteGuard<'_, Engine> {
        self.engine.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a transaction, and then tells the subscribers.
    pub(crate) fn transact<T, U>(
        &self,
        steps: impl FnOnce(&mut Transaction) -> Result<T>,
        observe: impl FnOnce(&mut Engine, T) -> U,
    ) -> Result<U> {
        let mut subscribers = self.subscribers.lock().unwrap_or_else(PoisonError::into_inner);
        let (observed, changes) = Transaction::run(&mut self.write(), steps, |engine, value| {
            let changes: Vec<Change> =
                subscribers.iter().map(|subscriber| engine.change(Some(&subscriber.pattern))).collect();
            (observe(engine, value), changes)
        })?;
        for (subscriber, change) in
            subscribers.iter_mut().zip(changes).filter(|(_, change)| !change.is_empty())
        {
            (subscriber.notify)(&change);
        }
        Ok(observed)
    }

    /// Asks something that may build an index, or derive on demand.
    pub(crate) fn ask<T>(&self, question: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        self.transact(|transaction| transaction.step(question), |_, answer| answer)
    }

    /// Makes several changes, all or nothing.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("boxes", "at(T,_) => placed(T). at(box,hall).")?;
    /// let change = kb.transaction(|tx| {
    ///     tx.rem("at(box,hall)")?;
    ///     tx.add("at(box,attic)")
    /// })?;
    /// assert_eq!((change.removed().len(), change.added().len()), (1, 1));
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn transaction(&mut self, steps: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Change> {
        self.transact(steps, |engine, ()| Change { report: engine.take_report(), ..engine.change(None) })
    }

    /// Tells the subscribers of a change that was no transaction.
    pub(crate) fn announce(&mut self, change: &Change) {
        for subscriber in self.subscribers.get_mut().unwrap_or_else(PoisonError::into_inner) {
            let part = change.matching(&subscriber.pattern);
            if !part.is_empty() {
                (subscriber.notify)(&part);
            }
        }
    }

    /// A [`transaction`](Kb::transaction) that does not list its change, which may be millions of facts.
    pub fn load(&mut self, steps: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Report> {
        self.transact(steps, |engine, ()| engine.take_report())
    }

    /// Loads a file, all or nothing.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<Report> {
        self.load(|transaction| transaction.load_file(path))
    }

    /// Loads a text, all or nothing. Proofs and errors call it `name`.
    pub fn load_str(&mut self, name: &str, text: &str) -> Result<Report> {
        self.load(|transaction| transaction.load_str(name, text))
    }

    /// Adds a fact or a rule, as [`Transaction::add`] does.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.add("parent(X, Y) => older(X, Y)")?;
    /// let change = kb.add(hence::Term::compound("parent", ["ann".into(), "bob".into()]))?;
    /// assert_eq!(change.added()[0].to_string(), "older(ann,bob)");
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn add(&mut self, clause: impl Into<Clause>) -> Result<Change> {
        self.transaction(|transaction| transaction.add(clause))
    }

    /// Retracts a rule or facts, as [`Transaction::rem`] does. What rested on them alone goes too.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("loop", "a => b. b => a. a.")?;
    /// assert_eq!(kb.rem("a")?.removed().len(), 2);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn rem(&mut self, clause: impl Into<Clause>) -> Result<Change> {
        self.transaction(|transaction| transaction.rem(clause))
    }

    /// See [`Transaction::remove`].
    pub fn remove(&mut self, clause: impl Into<Clause>) -> Result<Change> {
        self.transaction(|transaction| transaction.remove(clause))
    }

    /// See [`Transaction::directive`].
    pub fn directive(&mut self, goal: impl Into<Clause>) -> Result<Change> {
        self.transaction(|transaction| transaction.directive(goal))
    }

    /// The answers to a Prolog goal. One that asks a `<=` rule, or has side effects, is a transaction.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("ages", "age(ann,61). age(bob,35).")?;
    /// for answer in kb.query("age(Who, N), N > 60")? {
    ///     assert_eq!(answer["Who"].to_string(), "ann");
    /// }
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn query(&self, goal: impl Into<Clause>) -> Result<Answers> {
        let _span = tracing::info_span!("query").entered();
        let goal = {
            let engine = self.read();
            let goal = engine.parse(goal.into())?;
            if let Some(answers) = engine.query_shared(&goal) {
                return answers;
            }
            goal
        };
        self.transact(
            |transaction| transaction.step(|engine| engine.query(&goal)),
            |engine, mut answers| {
                Report { output: answers.output, warnings: answers.warnings, .. } = engine.take_report();
                answers
            },
        )
    }

    /// A proof of each fact that matches; empty if none does.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("weather", "rain => wet. rain.")?;
    /// let proof = kb.why("wet")?;
    /// assert_eq!(proof.to_string(), "wet\n└─ weather:1  rain => wet\n   └─ rain  weather:1\n");
    /// assert_eq!(proof.steps().len(), 2);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn why(&self, goal: impl Into<Clause>) -> Result<Proof> {
        self.ask(|engine| engine.why(&engine.parse(goal.into())?, false))
    }

    /// Like [`why`](Kb::why), with every justification of every fact in it.
    pub fn why_all(&self, goal: impl Into<Clause>) -> Result<Proof> {
        self.ask(|engine| engine.why(&engine.parse(goal.into())?, true))
    }

    /// Every justification of each fact that matches, without the proofs of their premises.
    pub fn justifications(&self, goal: impl Into<Clause>) -> Result<Vec<crate::Step>> {
        self.ask(|engine| engine.justifications(&engine.parse(goal.into())?))
    }

    /// The absences that the proofs of the matching facts rely on.
    pub fn assumptions(&self, goal: impl Into<Clause>) -> Result<Vec<Term>> {
        Ok(self.why(goal)?.assumptions())
    }

    /// The facts that have a matching fact as a premise.
    pub fn children(&self, goal: impl Into<Clause>) -> Result<Vec<Term>> {
        self.ask(|engine| engine.dependents(&engine.parse(goal.into())?, false))
    }

    /// The facts that a matching fact helps to justify, directly or not.
    pub fn dependents(&self, goal: impl Into<Clause>) -> Result<Vec<Term>> {
        self.ask(|engine| engine.dependents(&engine.parse(goal.into())?, true))
    }

    /// Calls `notify` after each transaction that changes facts that unify with the pattern, with
    /// that part of its net change. It must not use this knowledge base.
    ///
    /// ```
    /// let (mut kb, (sender, alerts)) = (hence::Kb::new(), std::sync::mpsc::channel());
    /// kb.add("smoke(Room) => alert(Room)")?;
    /// kb.subscribe("alert(_)", move |change| sender.send(change.added().to_vec()).unwrap())?;
    /// kb.add("smoke(hall)")?;
    /// assert_eq!(alerts.recv().unwrap()[0].to_string(), "alert(hall)");
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn subscribe(
        &mut self,
        pattern: impl Into<Clause>,
        notify: impl FnMut(&Change) + Send + 'static,
    ) -> Result<Subscription> {
        let pattern = self.read().parse(pattern.into())?.term;
        self.subscriptions += 1;
        let subscriber =
            Subscriber { id: Subscription(self.subscriptions), pattern, notify: Box::new(notify) };
        self.subscribers.get_mut().unwrap_or_else(PoisonError::into_inner).push(subscriber);
        Ok(Subscription(self.subscriptions))
    }

    /// Ends a subscription.
    pub fn unsubscribe(&mut self, subscription: Subscription) {
        self.subscribers
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|subscriber| subscriber.id != subscription);
    }

    /// Builds the plans and indexes that changes and proofs need. Otherwise the first to need one builds it.
    pub fn prepare(&mut self) {
        self.write().prepare();
    }

    /// Every fact.
    pub fn facts(&self) -> Facts {
        self.read().facts()
    }

    /// Each predicate that has facts, as `name/arity`, and how many; by name and then arity.
    pub fn counts(&self) -> Vec<(String, usize)> {
        self.read().counts()
    }

    /// The number of facts.
    pub fn len(&self) -> usize {
        self.stats().facts as usize
    }

    /// Whether there is no fact.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its size, and the work done so far.
    pub fn stats(&self) -> Stats {
        self.read().stats()
    }

    /// How each rule runs, given the facts as they are.
    pub fn plans(&self) -> Vec<RulePlan> {
        self.write().plans()
    }

    /// The limits.
    pub fn limits(&self) -> Limits {
        self.read().limits()
    }

    /// Sets the limits for later transactions.
    pub fn set_limits(&mut self, limits: Limits) {
        self.write().set_limits(limits);
    }

    /// Sets how many threads a large transaction may use; 0, the default, is one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.write().set_threads(threads);
    }

    /// A writer with the present operators.
    pub fn writer(&self) -> Writer {
        self.read().writer()
    }

    /// Reads one line of the language of `hence watch`; `None` if it is blank. Proofs and errors cite
    /// it as this line of `source`.
    pub fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>> {
        Request::read(source, line, text, &self.writer().0)
    }

    /// Has the engine take, for a few rows, the ways that it otherwise takes only for many.
    #[doc(hidden)]
    pub fn make_hasty(&mut self) {
        self.write().make_hasty();
    }

    /// Has the engine free its unused terms at every chance.
    #[doc(hidden)]
    pub fn make_thrifty(&mut self) {
        self.write().make_thrifty();
    }

    /// Checks the engine's invariants.
    #[doc(hidden)]
    pub fn audit(&self) -> Result<(), String> {
        self.write().audit()
    }
}

impl std::fmt::Debug for Kb {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Kb").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
