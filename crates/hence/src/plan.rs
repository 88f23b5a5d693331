//! How rules run, for people to read.

/// How one rule runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RulePlan {
    /// Where it was read, as `file:line`.
    pub at: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// Its text.
    pub rule: String,
    /// If it is a clause of a procedure, the reason. It then has no chains.
    pub procedure: Option<String>,
    /// Its `pt`/`nt` chains, one for each disjunct and for each rule within it.
    pub chains: Vec<String>,
    /// Its joins. Names that begin with `$` are the hidden stages of the rule.
    pub joins: Vec<Join>,
}

/// One order in which a rule's conditions are joined.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Join {
    /// What the join starts from: `on Condition` for a changed fact, or `check Head` for a conclusion in doubt.
    pub start: String,
    /// The other conditions, in order.
    pub steps: Vec<String>,
}
