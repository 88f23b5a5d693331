//! A condition of an outline.

use hence_syntax::Term;

use crate::chain::Notation;
use crate::{Condition, Reduction, Variables};

/// One condition, and how it shares variables with those to its left.
#[derive(Clone, Debug)]
pub struct Need {
    /// As a condition of a `=>` rule.
    pub term: Term,
    /// What kind of condition it is.
    pub kind: NeedKind,
    /// Its variables that have values when it is reached.
    pub inputs: Variables,
    /// The variables that it gives values.
    pub outputs: Variables,
}

/// How a [`Need`] is met.
#[derive(Clone, Debug)]
pub enum NeedKind {
    /// By a fact that unifies with it. It may be `Fact cf Certainty`.
    Fact,
    /// As the condition that is the variable's value.
    Variable,
    /// By a test, which always ends and reads no facts.
    Test,
    /// By the solver.
    Goal {
        /// The goal.
        goal: Term,
        /// Every solution counts, not only the first.
        all: bool,
    },
    /// When these have no match.
    Absent(Vec<Need>),
    /// By reducing the matches of the branches to the last argument of `aggregate_all/3`.
    Aggregate(Reduction, Vec<Vec<Need>>),
    /// Always.
    Cut,
}

impl Need {
    fn new(condition: &Condition, bound: &mut Variables) -> Need {
        let (term, variables) = (condition.to_term(Notation::Rule), condition.variables());
        let (inputs, inner) = (bound.among(variables.iter()), |inner| needs(inner, &mut bound.clone()));
        let kind = match condition {
            Condition::Fact(_) | Condition::Conditioned(..) => NeedKind::Fact,
            Condition::Variable(_) => NeedKind::Variable,
            Condition::Test(_) => NeedKind::Test,
            Condition::Goal { goal, all } => NeedKind::Goal { goal: goal.clone(), all: *all },
            Condition::Absent { conditions, .. } => NeedKind::Absent(inner(conditions)),
            Condition::Aggregate { operation, branches, .. } => NeedKind::Aggregate(
                Reduction::of(operation).unwrap_or(Reduction::Count),
                branches.iter().map(|branch| inner(branch)).collect(),
            ),
            Condition::Cut => NeedKind::Cut,
        };
        let given = match condition {
            Condition::Absent { .. } => Variables::default(),
            Condition::Aggregate { result, .. } => result.variables().collect(),
            _ => variables,
        };
        let outputs: Variables = given.iter().filter(|&variable| !bound.contains(variable)).collect();
        bound.extend(outputs.iter());
        Need { term, kind, inputs, outputs }
    }

    /// The conditions nested directly within it.
    pub fn inner(&self) -> impl Iterator<Item = &Need> {
        let branches = match &self.kind {
            NeedKind::Absent(needs) => std::slice::from_ref(needs),
            NeedKind::Aggregate(_, branches) => branches,
            _ => &[],
        };
        branches.iter().flatten()
    }

    /// It and the conditions at any depth within it, each with how many negations it stands in.
    pub fn nested(&self) -> Vec<(&Need, usize)> {
        let (mut found, mut next) = (vec![(self, 0)], 0);
        while let Some(&(need, negations)) = found.get(next) {
            let negations = negations + usize::from(matches!(need.kind, NeedKind::Absent(_)));
            found.extend(need.inner().map(|inner| (inner, negations)));
            next += 1;
        }
        found
    }
}

pub(super) fn needs(conditions: &[Condition], bound: &mut Variables) -> Vec<Need> {
    conditions.iter().map(|condition| Need::new(condition, bound)).collect()
}
