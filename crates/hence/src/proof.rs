//! Why facts hold.

mod json;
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
}

impl Justification {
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
            self.steps.iter().flat_map(|step| &step.justifications[0].absent).cloned().collect();
        absent.sort_unstable();
        absent.dedup();
        absent
    }
}
