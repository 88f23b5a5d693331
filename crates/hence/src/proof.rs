//! Why facts hold.

mod json;
mod picture;
mod text;

use std::sync::Arc;

use hence_syntax::Term;

use crate::Writer;

/// What a fact rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Support {
    /// The user added it, or an action did.
    User,
    /// It was asserted.
    Given,
    /// A rule concludes it.
    Rule,
    /// Nothing well founded: the TMS mode `local` or `none` keeps it.
    Kept,
}

/// A rule, as proofs show it.
#[derive(Debug)]
pub(crate) struct RuleText {
    pub term: Term,
    pub compact: String,
    pub spaced: String,
    pub name: Option<String>,
    pub at: Option<String>,
}

impl RuleText {
    /// The rule with its name, for people to read.
    pub fn named(&self) -> String {
        self.name.iter().map(|name| format!("{name} :::: ")).collect::<String>() + &self.spaced
    }
}

/// One way in which a fact holds.
#[derive(Clone, Debug)]
pub struct Justification {
    pub(crate) by: Support,
    pub(crate) at: Option<String>,
    pub(crate) rule: Option<Arc<RuleText>>,
    pub(crate) premises: Vec<Term>,
    /// The step of each premise, within a proof.
    pub(crate) premise_steps: Vec<usize>,
    pub(crate) absent: Vec<Term>,
    pub(crate) contribution: Option<f64>,
    pub(crate) firing: Option<u64>,
    pub(crate) consumed: Vec<Term>,
}

impl Justification {
    pub(crate) fn new(by: Support) -> Justification {
        Justification {
            by,
            at: None,
            rule: None,
            premises: Vec::new(),
            premise_steps: Vec::new(),
            absent: Vec::new(),
            contribution: None,
            firing: None,
            consumed: Vec::new(),
        }
    }

    /// What kind of support it is.
    pub fn by(&self) -> Support {
        self.by
    }

    /// Where the fact or the rule was read, as `file:line`.
    pub fn at(&self) -> Option<&str> {
        self.at.as_deref().or_else(|| self.rule.as_ref()?.at.as_deref())
    }

    /// The text of the rule.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_ref().map(|rule| &*rule.compact)
    }

    /// The name of the rule.
    pub fn name(&self) -> Option<&str> {
        self.rule.as_ref()?.name.as_deref()
    }

    /// The facts that matched the conditions, in their order. An aggregate's members, the facts that
    /// satisfy a `forall`, and the rule itself if another rule concluded it, are among them.
    pub fn premises(&self) -> &[Term] {
        &self.premises
    }

    /// The negated conditions, which nothing matches.
    pub fn absent(&self) -> &[Term] {
        &self.absent
    }

    /// What it adds to the fact's certainty, if the fact has one.
    pub fn contribution(&self) -> Option<f64> {
        self.contribution
    }

    /// The number of the firing that made the fact, if one did.
    pub fn firing(&self) -> Option<u64> {
        self.firing
    }

    /// The facts that the firing matched and that hold no longer. They are not steps of the proof.
    pub fn consumed(&self) -> &[Term] {
        &self.consumed
    }
}

/// One fact of a proof.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) fact: Term,
    pub(crate) justifications: Vec<Justification>,
}

impl Step {
    /// The fact.
    pub fn fact(&self) -> &Term {
        &self.fact
    }

    /// How it holds. There is at least one, and the first never leads back to the fact.
    pub fn justifications(&self) -> &[Justification] {
        &self.justifications
    }

    /// The justifications that it rests on: the first, or all if their certainties combine.
    pub(crate) fn grounds(&self) -> &[Justification] {
        let combines = self.justifications.iter().any(|justification| justification.contribution.is_some());
        if combines { &self.justifications } else { &self.justifications[..1] }
    }
}

/// A proof of some facts. It displays as a tree in which a shared part stands once.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub(crate) steps: Vec<Step>,
    pub(crate) goals: Vec<usize>,
    pub(crate) writer: Writer,
}

impl Proof {
    /// Each fact once, after the premises of its first justification.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps of the facts that were asked about, in the standard order of terms.
    pub fn goals(&self) -> &[usize] {
        &self.goals
    }

    /// Whether no fact matched.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The absences that it relies on, in the standard order of terms.
    pub fn assumptions(&self) -> Vec<Term> {
        let mut absent: Vec<Term> =
            self.steps.iter().flat_map(Step::grounds).flat_map(|ground| &ground.absent).cloned().collect();
        absent.sort_unstable();
        absent.dedup();
        absent
    }
}
