//! The parts that a rule is compiled to.

use std::sync::Arc;

use hence_store::RelationId;
use hence_syntax::Term;

use crate::{Atom, Conclusion, Reduction, Rule};

/// A rule as its author wrote it, for proofs and messages.
#[derive(Debug)]
pub struct Written {
    /// The rule, without its name.
    pub rule: Term,
    /// The names of its variables.
    pub names: Arc<[Arc<str>]>,
}

/// Reduces the members of each group to one result.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// How.
    pub reduction: Reduction,
    /// A row for each group that is asked for.
    pub groups: RelationId,
    /// The group's columns, what tells the matches apart, and last the value.
    pub members: RelationId,
    /// The group's columns, and last the result.
    pub results: RelationId,
}

/// What is done with each match of a stage.
#[derive(Clone, Debug)]
pub enum Operator {
    /// Run a goal. Each solution is a row of `output`, which rests on the match.
    Call {
        /// The goal.
        goal: Term,
        /// Every solution counts, and the last column numbers them.
        all: bool,
        /// Where the solutions go.
        output: Atom,
    },
    /// Copy one match for each key to `output`.
    Cut {
        /// The columns of the key.
        key: Vec<usize>,
        /// Stages with equal terms here are disjuncts before one cut, and share its choices.
        family: Term,
        /// Where the chosen match goes.
        output: RelationId,
    },
    /// The rest of the rule is only known from the match: conclude it.
    Expand {
        /// That rule.
        rest: Term,
        /// The hidden relation that it concludes, if it is only one condition of a negation or an aggregate.
        output: Option<RelationId>,
    },
    /// The match is a conflict.
    Conflict,
}

impl Operator {
    /// The hidden relation from which the rule goes on.
    pub fn output(&self) -> Option<RelationId> {
        match self {
            Operator::Call { output, .. } => Some(output.relation),
            Operator::Cut { output, .. } => Some(*output),
            Operator::Expand { output, .. } => *output,
            Operator::Conflict => None,
        }
    }
}

/// A hidden relation of matches that flat rules cannot take further.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The matches.
    pub relation: RelationId,
    /// The variable of each column.
    pub columns: Vec<u32>,
    /// One more than the highest variable that the operator mentions.
    pub variables: u32,
    /// What is done with each.
    pub operator: Operator,
}

/// A row that a match of a [`Production`] is made of.
#[derive(Clone, Debug)]
pub struct Matched {
    /// The condition that it matches.
    pub atom: Atom,
    /// The column of the match that holds its number.
    pub column: usize,
}

/// A rule whose matches wait on the agenda. They are found like any others, but not stored as rows.
#[derive(Clone, Debug)]
pub struct Production {
    /// Its head stands for a match, in a relation that stays empty. A row that comes or goes makes
    /// exactly the matches that a join from it finds.
    pub rule: Rule,
    /// Has a match from the columns of one of `rule`'s for as long as no negation blocks that.
    pub recheck: Rule,
    /// The variable of each column.
    pub columns: Vec<u32>,
    /// The facts of a match, by condition, and then its hidden rows.
    pub rows: Vec<Matched>,
    /// How many of those are facts.
    pub premises: usize,
    /// The last of them is a row for the whole match, on which what the firing concludes can rest.
    pub is_stored: bool,
    /// How many tests its conditions make.
    pub specificity: u32,
    /// From the first action on.
    pub conclusions: Vec<Conclusion>,
}

/// One part of a compiled rule.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Part {
    Rule(Rule),
    Aggregate(Aggregate),
    Stage(Stage),
    Production(Production),
}
