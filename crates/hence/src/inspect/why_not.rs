//! Why a goal does not hold.

mod json;
mod text;

use std::sync::Arc;

use hence_syntax::Term;

use crate::clause::Parsed;
use crate::proof::RuleText;
use crate::{Clause, Kb, Proof, Result, Transaction, Writer};

impl Kb {
    /// Where each rule that could conclude the goal stops. Nothing is kept and nothing with a side
    /// effect runs.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("birds", "bird(X), ~grounded(X) => flies(X).\nbird(pip).\ngrounded(pip).")?;
    /// assert_eq!(
    ///     kb.why_not("flies(pip)")?.to_string(),
    ///     "flies(pip) does not hold\n\
    ///      └─ birds:1  bird(X), ~grounded(X) => flies(X)\n   \
    ///         ├─ holds    bird(pip)\n   \
    ///         └─ blocked  ~grounded(pip)\n      \
    ///            └─ grounded(pip)  birds:3\n"
    /// );
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn why_not(&self, goal: impl Into<Clause>) -> Result<WhyNot> {
        let ask = |transaction: &mut Transaction| {
            transaction.step(|engine| engine.why_not(&engine.parse(goal.into())?))
        };
        Transaction::preview(&mut self.write(), ask, |_, why_not| why_not)
    }
}

/// Why a goal does not hold. It displays as a tree.
#[derive(Clone, Debug)]
pub struct WhyNot {
    pub(crate) goal: Parsed,
    pub(crate) answer: Option<Term>,
    pub(crate) gaps: Vec<Gap>,
    pub(crate) writer: Writer,
}

impl WhyNot {
    /// Whether the goal holds after all.
    pub fn holds(&self) -> bool {
        self.answer.is_some()
    }

    /// If the goal holds, an instance of it that does.
    pub fn answer(&self) -> Option<&Term> {
        self.answer.as_ref()
    }

    /// The goal, and then each missing fact that was followed. Empty if the goal holds.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }
}

/// Something that has no match.
#[derive(Clone, Debug)]
pub struct Gap {
    pub(crate) goal: Term,
    pub(crate) hints: Vec<String>,
    pub(crate) proof: Option<Proof>,
    pub(crate) misses: Vec<Miss>,
    pub(crate) omitted: usize,
}

impl Gap {
    /// What has no match.
    pub fn goal(&self) -> &Term {
        &self.goal
    }

    /// Remarks for people: near names, and facts that nearly match.
    pub fn hints(&self) -> &[String] {
        &self.hints
    }

    /// If the fact is there, but with too little certainty or another, the proof of that certainty.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// The nearest miss of each rule that could conclude it, and of each alternative of a disjunction.
    pub fn misses(&self) -> &[Miss] {
        &self.misses
    }

    /// How many misses were left out, none of them nearer than these.
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

/// How near one rule comes.
#[derive(Clone, Debug)]
pub struct Miss {
    pub(crate) rule: Option<Arc<RuleText>>,
    pub(crate) names: Arc<[Arc<str>]>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) outcome: MissOutcome,
    pub(crate) is_partial: bool,
}

impl Miss {
    /// The text of the rule. There is none if the conditions are the goal's own.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_ref().map(|rule| &*rule.compact)
    }

    /// The name of the rule.
    pub fn name(&self) -> Option<&str> {
        self.rule.as_ref()?.name.as_deref()
    }

    /// Where the rule was read, as `file:line`.
    pub fn at(&self) -> Option<&str> {
        self.rule.as_ref()?.at.as_deref()
    }

    /// The conditions from left to right, beginning with those of any rule that makes this one.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// What keeps the conclusion from holding.
    pub fn outcome(&self) -> MissOutcome {
        self.outcome
    }

    /// Whether there were too many partial matches to try them all, so that there may be a nearer one.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    pub(crate) fn says_the_same(&self, other: &Miss) -> bool {
        let said = |miss: &Miss| {
            miss.conditions.iter().map(|condition| condition.term.canonical()).collect::<Vec<_>>()
        };
        (self.at(), self.rule()) == (other.at(), other.rule()) && said(self) == said(other)
    }
}

/// What keeps a rule's conclusion from holding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MissOutcome {
    /// A condition is missing, failed or blocked.
    Stops,
    /// The match waits on the agenda.
    Waiting,
    /// The match has fired: an action failed or gave another value, or the fact was withdrawn since.
    Fired,
    /// The rule concludes it, but `remove` keeps it out.
    Overruled,
    /// The rule contributes to its certainty, which comes to too little or to another.
    Certainty,
    /// A goal that reads facts succeeds now, but did not when it ran.
    Stale,
    /// A cut in an earlier clause keeps this one from being tried.
    CutOff,
    /// A condition could not be tried.
    Undecided,
}

impl MissOutcome {
    /// Its name in JSON, and what is said of it.
    fn words(self) -> (&'static str, Option<&'static str>) {
        let (name, sentence) = match self {
            MissOutcome::Stops => return ("stops", None),
            MissOutcome::Waiting => {
                ("waiting", "the match waits on the agenda, which is halted; `pfcRun` lets it fire")
            }
            MissOutcome::Fired => (
                "fired",
                "the match has fired, but an action failed or gave another value, or the fact was withdrawn since",
            ),
            MissOutcome::Overruled => {
                ("overruled", "the rule concludes it, but `remove` keeps it out until it is added again")
            }
            MissOutcome::Certainty => ("certainty", "the rule contributes to its certainty"),
            MissOutcome::Stale => {
                ("stale", "a goal here reads facts that have changed since it ran, and it is not run again")
            }
            MissOutcome::CutOff => ("cut_off", "a cut in an earlier clause keeps this one from being tried"),
            MissOutcome::Undecided => ("undecided", "where it stops could not be decided"),
        };
        (name, Some(sentence))
    }
}

/// One condition of a near miss, with the values that it had.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(crate) term: Term,
    pub(crate) status: ConditionStatus,
    pub(crate) detail: Option<String>,
    pub(crate) gap: Option<usize>,
    pub(crate) by: Vec<Term>,
    pub(crate) absent: Vec<Term>,
    pub(crate) proof: Option<Proof>,
}

impl Condition {
    pub(crate) fn new(term: Term, status: ConditionStatus) -> Condition {
        Condition { term, status, detail: None, gap: None, by: Vec::new(), absent: Vec::new(), proof: None }
    }

    /// The condition.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// How it stands.
    pub fn status(&self) -> ConditionStatus {
        self.status
    }

    /// A remark for people, such as what an aggregate gives instead.
    pub fn detail(&self) -> Option<&str> {
        self.detail.as_deref()
    }

    /// Which of [`WhyNot::gaps`] explains what is missing or absent. It may lead back: rules have cycles.
    pub fn gap(&self) -> Option<usize> {
        self.gap
    }

    /// The facts that block it.
    pub fn blockers(&self) -> &[Term] {
        &self.by
    }

    /// The absences that block it, as with the case for which a `forall` fails.
    pub fn absent(&self) -> &[Term] {
        &self.absent
    }

    /// The proof of the facts that block it.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }
}

/// How a condition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConditionStatus {
    /// It is met.
    Holds,
    /// Nothing matches it.
    Missing,
    /// It is a test, a goal or an aggregate, and fails.
    Failed,
    /// It is a negation, and what it negates holds.
    Blocked,
    /// It needs a value from a condition that is not met, or cannot be run.
    Untried,
}

impl ConditionStatus {
    /// Its name in text and in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            ConditionStatus::Holds => "holds",
            ConditionStatus::Missing => "missing",
            ConditionStatus::Failed => "failed",
            ConditionStatus::Blocked => "blocked",
            ConditionStatus::Untried => "untried",
        }
    }
}
