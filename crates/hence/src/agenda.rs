//! The matches of rules that act: their order, and firing them one at a time.

use std::fmt;
use std::sync::Arc;

use hence_compile::Written;
use hence_syntax::Term;

use crate::{Change, Clause, Kb, Location, Result, Writer};

pub(crate) type Ranking = Box<dyn Fn(&Match) -> Term + Send + Sync>;
pub(crate) type FiringObserver = Box<dyn FnMut(&Match) + Send + Sync>;

/// A match of a rule with an action. It displays as the rule's name or place, and the facts.
#[derive(Clone, Debug)]
pub struct Match {
    pub(crate) written: Arc<Written>,
    pub(crate) writer: Writer,
    pub(crate) name: Option<Term>,
    pub(crate) location: Option<Location>,
    pub(crate) priority: i64,
    pub(crate) facts: Vec<Term>,
    pub(crate) ages: Vec<u64>,
}

impl Match {
    /// The name of the rule.
    pub fn name(&self) -> Option<&Term> {
        self.name.as_ref()
    }

    /// Where the rule was read.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The text of the rule.
    pub fn rule(&self) -> String {
        self.writer.spaced(&self.written.rule, &self.written.names)
    }

    /// The priority of the rule.
    pub fn priority(&self) -> i64 {
        self.priority
    }

    /// The facts that matched the conditions, in their order.
    pub fn facts(&self) -> &[Term] {
        &self.facts
    }

    /// For each of those facts, a number that is higher for a newer one. Only their order has a meaning.
    pub fn ages(&self) -> &[u64] {
        &self.ages
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, &self.location) {
            (Some(name), _) => f.write_str(&self.writer.term(name))?,
            (None, Some(location)) => f.write_str(&location.brief())?,
            (None, None) => write!(f, "({})", self.rule())?,
        }
        (self.facts.iter().enumerate()).try_for_each(|(at, fact)| {
            write!(f, "{}{}", if at == 0 { ": " } else { ", " }, self.writer.term(fact))
        })
    }
}

/// Whether the matches of a rule's first conditions are stored. It changes no fact and no order of firing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Matching {
    /// Only where many rules that act begin with the same join.
    #[default]
    Auto,
    /// For every rule, in the order written. Rules that begin alike share them.
    Rete,
    /// Never: each change is joined afresh, in the best order.
    Treat,
}

impl Kb {
    /// Orders the agenda from now on, whatever `:- strategy(...)` directives say. The term is one that
    /// such a directive takes: `lex`, `mea`, or a list such as `[priority, fifo]`.
    pub fn set_strategy(&mut self, strategy: impl Into<Clause>) -> Result<()> {
        self.load(|tx| tx.step(|engine| engine.set_strategy(&engine.parse(strategy.into())?.term, true)))
            .map(drop)
    }

    /// Orders the agenda by a key of your own: the least, in the standard order of terms, fires first.
    /// The strategy decides among equal keys. The key must be the same whenever the match is.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.order_by(|waiting| waiting.facts()[0].args()[1].clone());
    /// let report = kb.load_str("jobs", "due(Job,_) => {write(Job)}. due(a,3). due(b,1). due(c,2).")?;
    /// assert_eq!(report.output(), "bca");
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn order_by(&mut self, key: impl Fn(&Match) -> Term + Send + Sync + 'static) {
        let mut engine = self.write();
        engine.set_ranking(Some(Box::new(key)));
        engine.keep();
    }

    /// Calls `observe` with each match just before it fires. It must not use this knowledge base.
    pub fn on_firing(&mut self, observe: impl FnMut(&Match) + Send + Sync + 'static) {
        self.write().firing_observer = Some(Box::new(observe));
    }

    /// Chooses how the rules that are added from now on are matched.
    pub fn set_matching(&mut self, matching: Matching) {
        self.write().matching = matching;
    }

    /// Has matches wait on the agenda from now on, as `pfcHalt` does.
    pub fn halt(&mut self) {
        let mut engine = self.write();
        engine.set_halted(true);
        engine.keep();
    }

    /// Fires the waiting matches, and later ones as they come, as `pfcRun` does.
    pub fn resume(&mut self) -> Result<Change> {
        self.transaction(|tx| {
            tx.step(|engine| {
                engine.set_halted(false);
                Ok(())
            })
        })
    }

    /// The matches that wait, in the order in which they would fire if nothing changed.
    pub fn agenda(&self) -> Result<Vec<Match>> {
        self.ask(|engine| engine.agenda())
    }

    /// Fires the next match alone; any others go on waiting. `None` if none waits.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.halt();
    /// kb.load_str("jobs", "start :::: job(J) => +busy(J). job(a). job(b).")?;
    /// let (fired, change) = kb.step()?.unwrap();
    /// assert_eq!((fired.to_string(), change.added()[0].to_string()), ("start: job(a)".into(), "busy(a)".into()));
    /// assert_eq!(kb.agenda()?.len(), 1);
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn step(&mut self) -> Result<Option<(Match, Change)>> {
        let mut fired = None;
        let change = self.transaction(|tx| tx.step(|engine| engine.step_once().map(|step| fired = step)))?;
        Ok(fired.map(|fired| (fired, change)))
    }
}
