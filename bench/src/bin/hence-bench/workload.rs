//! The generator: each workload's rules, facts and changes, fixed by a seed and a scale.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use clap::ValueEnum;

use crate::debian;
use crate::program::{Atom, Program, Rule};

/// How many facts are retracted and put back.
const RETRACTIONS: usize = 200;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Workload {
    /// Paths in a random graph: circular support nearly everywhere
    Reach,
    /// Same generation in a random tree: a three-way recursive join
    Generation,
    /// Andersen's points-to analysis: non-linear recursion
    Pointers,
    /// Nested groups and folders: strata and negation
    Access,
    /// This machine's package index: real data
    Debian,
    /// 10,000 rules over one predicate, told apart by their constants
    Rulebook,
}

impl Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

impl Workload {
    /// The program and its changes, as `hence watch` reads them. The closure grows about as `scale`
    /// does. `None` for `debian` on a machine with no package index.
    pub fn generate(self, seed: u64, scale: f64) -> Option<(Program, String)> {
        let rng = &mut SplitMix64(seed);
        let program = match self {
            Workload::Reach => reach(rng, scale),
            Workload::Generation => generation(rng, scale),
            Workload::Pointers => pointers(rng, scale),
            Workload::Access => access(rng, scale),
            Workload::Debian => packages(scale)?,
            Workload::Rulebook => rulebook(rng, scale),
        };
        let picks = (0..RETRACTIONS).map(|_| &program.facts[rng.below(program.facts.len())]);
        let changes = picks.map(|fact| format!("- {fact}.\n+ {fact}.\n")).collect();
        Some((program, changes))
    }
}

/// Written out here so that no upgrade of a crate can change the data.
pub struct SplitMix64(pub u64);

impl SplitMix64 {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    fn pairs(&mut self, count: usize, left: usize, right: usize) -> BTreeSet<[usize; 2]> {
        (0..count).map(|_| [self.below(left), self.below(right)]).collect()
    }

    /// Child and parent in random trees of `size` nodes each.
    fn forest(&mut self, nodes: usize, size: usize) -> Vec<[usize; 2]> {
        (0..nodes).filter(|i| i % size != 0).map(|i| [i, i - i % size + self.below(i % size)]).collect()
    }
}

fn scaled(size: u32, factor: f64) -> usize {
    (f64::from(size) * factor) as usize
}

fn relation(name: &str, rows: impl IntoIterator<Item = [usize; 2]>) -> impl Iterator<Item = Atom> {
    rows.into_iter().map(move |row| Atom::new(name, row))
}

fn program(rules: &[&str], facts: impl IntoIterator<Item = Atom>) -> Program {
    Program { rules: rules.iter().copied().map(Rule::parse).collect(), facts: facts.into_iter().collect() }
}

fn reach(rng: &mut SplitMix64, scale: f64) -> Program {
    let nodes = scaled(2000, scale.sqrt());
    let rules = ["path(X,Y) :- edge(X,Y).", "path(X,Z) :- path(X,Y), edge(Y,Z)."];
    program(&rules, relation("edge", rng.pairs(5 * nodes, nodes, nodes)))
}

fn generation(rng: &mut SplitMix64, scale: f64) -> Program {
    let nodes = scaled(7000, scale.sqrt());
    let rules = [
        r"same(X,Y) :- parent(P,X), parent(P,Y), X \== Y.",
        "same(X,Y) :- parent(A,X), same(A,B), parent(B,Y).",
    ];
    program(&rules, relation("parent", (1..nodes).map(|child| [rng.below(child), child])))
}

fn pointers(rng: &mut SplitMix64, scale: f64) -> Program {
    const VARIABLES: usize = 200;
    let rules = [
        "points(Y,X) :- address(Y,X).",
        "points(Y,X) :- assign(Y,Z), points(Z,X).",
        "points(Y,W) :- load(Y,X), points(X,Z), points(Z,W).",
        "points(Z,W) :- store(Y,X), points(Y,Z), points(X,W).",
    ];
    let mut facts = Vec::new();
    for (name, per_module) in [("address", 80), ("assign", 140), ("load", 35), ("store", 35)] {
        for module in 0..scaled(400, scale) {
            let local = rng.pairs(per_module, VARIABLES, VARIABLES);
            facts.extend(relation(name, local.iter().map(|pair| pair.map(|v| module * VARIABLES + v))));
        }
    }
    program(&rules, facts)
}

fn access(rng: &mut SplitMix64, scale: f64) -> Program {
    let [users, groups, folders] = [30_000, 3000, 30_000].map(|size| scaled(size, scale));
    let rules = [
        "belongs(U,G) :- joined(U,G).",
        "belongs(U,H) :- belongs(U,G), subgroup(G,H).",
        "granted(G,F) :- grant(G,F).",
        "granted(G,F) :- granted(G,P), inside(F,P).",
        "denied(U,F) :- deny(G,F), belongs(U,G).",
        r"reads(U,F) :- belongs(U,G), granted(G,F), \+ denied(U,F).",
    ];
    let grants = rng.pairs(2 * groups, groups, folders);
    let facts = relation("joined", rng.pairs(2 * users, users, groups))
        .chain(relation("subgroup", rng.forest(groups, 30)))
        .chain(relation("inside", rng.forest(folders, 100)))
        .chain(relation("grant", grants.clone()))
        .chain(relation("deny", grants.into_iter().filter(|_| rng.below(10) == 0)));
    program(&rules, facts)
}

fn packages(scale: f64) -> Option<Program> {
    let rules = [
        "needs(P,Q) :- depends(P,Q).",
        "needs(P,R) :- needs(P,Q), depends(Q,R).",
        "circular(P) :- needs(P,P).",
        "wanted(Q) :- depends(_,Q).",
        r"leaf(P) :- package(P), \+ wanted(P).",
    ];
    Some(program(&rules, debian::facts(scale)?))
}

fn rulebook(rng: &mut SplitMix64, scale: f64) -> Program {
    const LAYERS: usize = 10;
    const ITEMS: usize = 1000;
    const FEATURES_PER_ITEM: usize = 50;
    let width = scaled(1000, scale);
    let (mut rules, mut facts) = (Vec::new(), Vec::new());
    for layer in 0..LAYERS {
        for i in 0..width {
            let (next, near) = (layer + 1, (i + 1 + rng.below(3)) % width);
            rules.push(Rule::parse(&format!(
                "has(X,f{next}_{i}) :- has(X,f{layer}_{i}), has(X,f{layer}_{near})."
            )));
        }
    }
    for item in 0..ITEMS {
        let start = rng.below(width);
        let features = (0..FEATURES_PER_ITEM).map(|step| format!("f0_{}", (start + step) % width));
        facts.extend(features.map(|feature| Atom::new("has", [item.to_string(), feature])));
    }
    Program { rules, facts }
}
