//! The knowledge bases of this folder, built into the program for `hence examples`.
#![warn(missing_docs)]

/// One file.
#[derive(Debug)]
pub struct Example {
    /// Its path within the folder.
    pub path: &'static str,
    /// What it shows.
    pub summary: &'static str,
    /// Its text.
    pub text: &'static str,
}

impl Example {
    /// Its name, which no other has even without the extension.
    pub fn name(&self) -> &'static str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }
}

macro_rules! examples {
    ($($path:literal: $summary:literal,)*) => {
        &[$(Example { path: $path, summary: $summary, text: include_str!($path) }),*]
    };
}

/// Every file, the easiest first.
pub const EXAMPLES: &[Example] = examples! {
    "birds.pl": "A default with exceptions",
    "crime.pl": "Named rules and a proof",
    "kinship.pfc": "Two-way rules, tests, disjunction, recursion",
    "access.pl": "Access control: Horn clauses, negation, a constraint",
    "packages.pl": "Package dependencies: cycles and an aggregate",
    "paper/family.pfc": "The triggers that rules become",
    "paper/marriage.pfc": "A default that depends on its own conclusions",
    "paper/moving.pfc": "A rule that removes a fact; a conditioned fact",
    "paper/display.pfc": "Actions that are undone",
    "circuit.pfc": "Rules that make rules, and finding a faulty part",
    "engine_trouble.pfc": "A diagnosis with certainty factors",
    "paper/fibonacci.pfc": "Counting by firing, with integers of any size",
    "paper/house_search.pfc": "Rules that add and remove facts",
    "paper/relatives.lfa": "LFA+ rule sets",
    "ops5/bricks.ops": "OPS5: negation and modify",
    "ops5/days.ops": "OPS5: compute",
    "ops5/monkey.ops": "OPS5: goals under MEA",
    "ops5/manners.ops": "OPS5: a search, which needs guests.dat",
    "ops5/guests.dat": "The guests for manners.ops",
};
