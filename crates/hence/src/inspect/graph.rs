//! Which predicates lead to which.

use std::fmt::{self, Display, Formatter};

use serde_json::{Value, json};

use super::picture::{Arrow, Picture, Shape};
use crate::Kb;

impl Kb {
    /// The predicates, with an arrow from each condition of a rule to each of its conclusions.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("birds", "bird(X), ~grounded(X) => flies(X). bird(pip).")?;
    /// assert_eq!(kb.graph().to_string(), "bird/1 -> flies/1\ngrounded/1 -> flies/1  (not)\n");
    /// assert!(kb.graph().to_dot().starts_with("digraph"));
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn graph(&self) -> Graph {
        self.read().graph()
    }
}

/// The graph of the predicates. It displays as one line for each arrow, and for each predicate without any.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub name: String,
    pub kind: NodeKind,
    pub facts: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum NodeKind {
    Given,
    Derived,
    Procedure,
    Undefined,
    Conflict,
    Variable,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LinkKind {
    Supports,
    Negated,
    Aggregated,
    Called,
    Adds,
    Withdraws,
    Runs,
}

impl NodeKind {
    fn look(self) -> (&'static str, Shape) {
        match self {
            NodeKind::Given => ("given", Shape::Box),
            NodeKind::Derived => ("derived", Shape::Rounded),
            NodeKind::Procedure => ("procedure", Shape::Dashed),
            NodeKind::Undefined => ("undefined", Shape::Dashed),
            NodeKind::Conflict => ("conflict", Shape::Bold),
            NodeKind::Variable => ("variable", Shape::Dashed),
        }
    }
}

impl LinkKind {
    fn as_str(self) -> &'static str {
        match self {
            LinkKind::Supports => "supports",
            LinkKind::Negated => "not",
            LinkKind::Aggregated => "aggregate",
            LinkKind::Called => "call",
            LinkKind::Adds => "adds",
            LinkKind::Withdraws => "withdraws",
            LinkKind::Runs => "runs",
        }
    }

    fn label(self) -> Option<&'static str> {
        (self != LinkKind::Supports).then(|| self.as_str())
    }
}

impl Graph {
    /// In Graphviz's language.
    pub fn to_dot(&self) -> String {
        self.picture().to_dot("predicates")
    }

    /// As a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        self.picture().to_mermaid()
    }

    /// As one JSON object: `{"predicates": [...], "arrows": [...]}`.
    pub fn to_json(&self) -> String {
        let node =
            |node: &Node| json!({ "name": node.name, "kind": node.kind.look().0, "facts": node.facts });
        let link = |link: &Link| json!({ "from": self.nodes[link.from].name, "to": self.nodes[link.to].name, "kind": link.kind.as_str() });
        json!({
            "predicates": self.nodes.iter().map(node).collect::<Value>(),
            "arrows": self.links.iter().map(link).collect::<Value>(),
        })
        .to_string()
    }

    fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        for Node { name, kind, facts } in &self.nodes {
            let remark = match (kind, facts) {
                (NodeKind::Given | NodeKind::Derived, 1) => "1 fact".to_owned(),
                (NodeKind::Given | NodeKind::Derived, _) => format!("{facts} facts"),
                _ => kind.look().0.to_owned(),
            };
            picture.node(kind.look().1, [name.clone(), remark]);
        }
        for &Link { from, to, kind } in &self.links {
            let is_dashed = matches!(kind, LinkKind::Negated | LinkKind::Withdraws);
            picture.arrow(Arrow { from, to, label: kind.label(), is_dashed });
        }
        picture
    }
}

impl Display for Graph {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut is_linked = vec![false; self.nodes.len()];
        for &Link { from, to, kind } in &self.links {
            (is_linked[from], is_linked[to]) = (true, true);
            let label = kind.label().map(|label| format!("  ({label})")).unwrap_or_default();
            writeln!(out, "{} -> {}{label}", self.nodes[from].name, self.nodes[to].name)?;
        }
        let mut alone = self.nodes.iter().zip(is_linked).filter(|(_, is_linked)| !is_linked);
        alone.try_for_each(|(node, _)| writeln!(out, "{}", node.name))
    }
}
