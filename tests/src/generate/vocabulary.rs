//! The predicates of drawn programs, and their facts. Each argument has a sort, which keeps every model
//! finite and arithmetic free of type errors.

use super::Generator;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// A vertex of a graph.
    Node,
    /// A small natural number.
    Num,
    /// A compound of nodes and numbers.
    Shape,
    /// What an aggregate counted or summed. It never selects the group of another, or there would be no end.
    Total,
    /// What an aggregate collected.
    List,
    /// A fact, to be used as a condition or a conclusion.
    Claim,
    /// The name of a predicate on two nodes.
    Name,
}

use Sort::{Claim, List, Name, Node, Num, Shape, Total};

#[derive(Clone, Copy, PartialEq)]
pub struct Predicate {
    pub name: &'static str,
    pub sorts: &'static [Sort],
    /// Negations and aggregates read only lower levels, except in programs that are meant to loop.
    pub level: usize,
}

const fn predicate(name: &'static str, sorts: &'static [Sort]) -> Predicate {
    Predicate { name, sorts, level: 0 }
}

pub const GRAPH: [Predicate; 3] =
    [predicate("n", &[Node]), predicate("e", &[Node, Node]), predicate("w", &[Node, Num])];
pub const DATA: [Predicate; 5] = [
    predicate("z", &[]),
    predicate("k", &[Num]),
    predicate("d", &[Node, Node]),
    predicate("t", &[Node, Node, Num]),
    predicate("h", &[Node, Shape]),
];
pub const DERIVED: [Predicate; 13] = [
    predicate("u", &[]),
    predicate("v", &[]),
    predicate("p", &[Node]),
    predicate("q", &[Node]),
    predicate("r", &[Node]),
    predicate("c", &[Num]),
    predicate("p", &[Node, Node]),
    predicate("s", &[Node, Node]),
    predicate("l", &[Node, Node]),
    predicate("m", &[Node, Num]),
    predicate("g", &[Node, Shape]),
    predicate("x", &[Node, Node, Num]),
    predicate("y", &[Node, Node, Node]),
];
pub const RESULTS: [Predicate; 3] =
    [predicate("cost", &[Node, Total]), predicate("all", &[Total]), predicate("items", &[Node, List])];
pub const META: [Predicate; 2] = [predicate("claim", &[Claim]), predicate("rel", &[Name])];

pub fn apply(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.into() } else { format!("{name}({})", args.join(",")) }
}

impl Generator {
    /// A fact whose nodes all lie in one block.
    pub(super) fn fact(&mut self, predicate: Predicate) -> String {
        let args = self.arguments(predicate);
        apply(predicate.name, &args)
    }

    pub(super) fn arguments(&mut self, predicate: Predicate) -> Vec<String> {
        self.block = self.random.below(self.blocks);
        let mut args: Vec<String> = predicate.sorts.iter().map(|&sort| self.constant(sort)).collect();
        if self.acyclic && predicate.level == 0 && predicate.sorts.starts_with(&[Node, Node]) {
            let from = self.random.below(self.nodes - 1);
            let to = self.random.between(from + 1, self.nodes - 1);
            (args[0], args[1]) = (self.node(from), self.node(to));
        }
        args
    }

    pub(super) fn constant(&mut self, sort: Sort) -> String {
        match sort {
            Node => {
                let index = self.random.below(self.nodes);
                self.node(index)
            }
            Num | Total => self.random.below(4).to_string(),
            Shape => self.shape(Generator::constant),
            List => self.random.pick(&["[]", "[1]", "[a,b]"]).into(),
            Claim => {
                let plain = self.predicates.iter().filter(|p| !p.sorts.contains(&Claim) && p.sorts != [Name]);
                let predicate = self.random.any(plain.copied()).unwrap_or(GRAPH[0]);
                self.fact(predicate)
            }
            Name => self.with_sorts(&[Node, Node]).unwrap_or(GRAPH[1]).name.into(),
        }
    }

    /// A compound whose parts `part` draws.
    pub(super) fn shape(&mut self, mut part: impl FnMut(&mut Self, Sort) -> String) -> String {
        match self.random.below(7) {
            0..=2 => format!("f({})", part(self, Node)),
            3 | 4 => format!("f({},{})", part(self, Node), part(self, Num)),
            5 => format!("[{},f({})]", part(self, Num), part(self, Node)),
            _ => "none".into(),
        }
    }

    pub(super) fn with_sorts(&mut self, sorts: &[Sort]) -> Option<Predicate> {
        self.random.any(self.predicates.iter().copied().filter(|predicate| predicate.sorts == sorts))
    }

    fn node(&self, index: usize) -> String {
        match self.is_large() {
            true => (self.block * self.nodes + index).to_string(),
            false => ["a", "b", "c", "'D d'", "-7"][index].into(),
        }
    }
}
