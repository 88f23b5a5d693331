//! How rules run, for people to read.

use crate::Kb;
use crate::inspect::picture::Picture;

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
    /// Its joins. Names that begin with `$` are the hidden stages of the rule, and stored prefixes.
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

/// The network that the rules were compiled to: predicates, the patterns that facts are matched
/// against, the joins, and the partial matches that are stored between them. A pattern or a prefix
/// that several rules share is one node.
pub struct Network(Picture);

impl Network {
    /// In the language of Graphviz.
    pub fn to_dot(&self) -> String {
        self.0.to_dot("network")
    }

    /// In the language of Mermaid.
    pub fn to_mermaid(&self) -> String {
        self.0.to_mermaid()
    }
}

impl std::fmt::Debug for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Network").finish_non_exhaustive()
    }
}

impl Kb {
    /// The network as it is now.
    pub fn network(&self) -> Network {
        Network(self.write().draw_network())
    }
}
