//! Programs and changes drawn from a seed. Each seed allows only some of the language, so that rare
//! combinations come up often.

mod body;
mod puzzle;
pub mod random;
mod rules;
mod vocabulary;

use crate::case::{Case, Edit};
use random::Random;
use vocabulary::{DATA, DERIVED, GRAPH, META, Predicate, RESULTS, Sort, apply};

/// One seed in so many draws thousands of facts.
const LARGE_EVERY: u64 = 500;
/// One in so many draws a tangle of negations over a few atoms.
const PUZZLE_EVERY: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Negation,
    Unstratified,
    Disjunction,
    Forall,
    IfThenElse,
    Aggregates,
    RecursiveAggregates,
    Tests,
    Arithmetic,
    Division,
    Prolog,
    InnerRules,
    VariableLiterals,
    Constraints,
}

/// Each feature, and the percentage of seeds that allow it.
const FEATURES: [(Feature, usize); 14] = [
    (Feature::Negation, 70),
    (Feature::Unstratified, 40),
    (Feature::Disjunction, 35),
    (Feature::Forall, 25),
    (Feature::IfThenElse, 25),
    (Feature::Aggregates, 40),
    (Feature::RecursiveAggregates, 35),
    (Feature::Tests, 50),
    (Feature::Arithmetic, 35),
    (Feature::Division, 25),
    (Feature::Prolog, 20),
    (Feature::InnerRules, 20),
    (Feature::VariableLiterals, 15),
    (Feature::Constraints, 15),
];

struct Generator {
    random: Random,
    features: Vec<Feature>,
    predicates: Vec<Predicate>,
    /// Those that the rules so far conclude. Conditions prefer them, or most rules would never fire.
    concluded: Vec<Predicate>,
    /// The data is `blocks` separate graphs of `nodes` nodes, so that closures stay of its size.
    blocks: usize,
    nodes: usize,
    /// The block that constants come from.
    block: usize,
    acyclic: bool,
    /// The level of the rule being drawn, and whether it is a Horn clause.
    level: usize,
    horn: bool,
    variables: usize,
    names: usize,
}

/// The case for a seed.
pub fn case(seed: u64) -> Case {
    let generator = Generator::new(seed);
    if seed.is_multiple_of(PUZZLE_EVERY) { generator.puzzle() } else { generator.case() }
}

/// A case whose rules are all in the file and make no rules, and whose changes are to facts. It is mostly stratified.
pub fn fixed_rules_case(seed: u64) -> Case {
    use Feature::{InnerRules, RecursiveAggregates, Unstratified, VariableLiterals};
    let mut generator = Generator::new(seed);
    generator.features.retain(|feature| {
        ![Unstratified, RecursiveAggregates, InnerRules, VariableLiterals].contains(feature)
    });
    generator.predicates.retain(|predicate| META.iter().all(|meta| meta.name != predicate.name));
    let mut case = generator.case();
    for step in &mut case.steps {
        for edit in step.extract_if(.., |(Edit::Add(clause) | Edit::Rem(clause))| {
            clause.contains(":-") || clause.contains("=>")
        }) {
            case.clauses.extend(if let Edit::Add(rule) = edit { Some(rule) } else { None });
        }
    }
    case.steps.retain(|step| !step.is_empty());
    case
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Random::new(seed);
        let large = seed % LARGE_EVERY == LARGE_EVERY - 1;
        let features = FEATURES.iter().filter(|(_, chance)| random.percent(*chance));
        let mut features: Vec<Feature> = features.map(|(feature, _)| *feature).collect();
        features.retain(|feature| !large || *feature != Feature::VariableLiterals);

        let mut predicates = GRAPH.to_vec();
        predicates.extend(DATA.iter().filter(|_| random.percent(30)));
        if features.contains(&Feature::VariableLiterals) {
            predicates.extend(META);
        }
        // A narrow choice of predicates makes dense loops.
        let mut derived = DERIVED[..if !large && random.percent(25) { 5 } else { DERIVED.len() }].to_vec();
        random.shuffle(&mut derived);
        derived.truncate(random.between(2, 6));
        if features.contains(&Feature::Aggregates) {
            derived.extend(RESULTS.iter().filter(|_| random.percent(65)));
        }
        let levels = random.between(1, 4);
        predicates.extend(derived.iter().map(|&p| Predicate { level: random.between(1, levels), ..p }));

        Generator {
            blocks: if large { random.between(100, 400) } else { 1 },
            nodes: if large { 4 } else { random.between(2, 5) },
            acyclic: random.percent(if large { 60 } else { 30 }),
            random,
            features,
            predicates,
            concluded: Vec::new(),
            block: 0,
            level: 0,
            horn: false,
            variables: 0,
            names: 0,
        }
    }

    fn allows(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn is_large(&self) -> bool {
        self.blocks > 1
    }

    fn case(mut self) -> Case {
        let mut facts = Vec::new();
        for predicate in self.predicates.clone() {
            if predicate.level == 0 || self.random.percent(20) {
                facts.extend(self.facts(predicate));
            }
        }
        let mut rules = Vec::new();
        for _ in 0..self.random.between(1, if self.is_large() { 4 } else { 7 }) {
            rules.extend(self.rules());
        }
        // A refused load leaves nothing to change, so what is likely to be refused mostly comes later.
        let risky = self.allows(Feature::Unstratified) || self.allows(Feature::Constraints);
        let loaded =
            if risky && self.random.percent(60) { self.random.below(rules.len()) } else { rules.len() };
        let waiting = rules.split_off(loaded);
        let mut clauses = [&rules[..], &facts[..]].concat();
        if self.random.percent(30) {
            self.random.shuffle(&mut clauses);
        }

        let mut steps: Vec<Vec<Edit>> = waiting.iter().map(|rule| vec![Edit::Add(rule.clone())]).collect();
        rules.extend(waiting);
        let mut history = History { facts, rules, retracted: Vec::new() };
        for _ in 0..self.random.between(4, if self.is_large() { 6 } else { 12 }) {
            let edits = if self.random.percent(65) { 1 } else { self.random.between(2, 5) };
            steps.push((0..edits).flat_map(|_| self.edits(&mut history)).collect());
        }
        self.with_settings(clauses, steps)
    }

    fn with_settings(mut self, clauses: Vec<String>, steps: Vec<Vec<Edit>>) -> Case {
        let is_hasty = self.random.pick(&[false, false, true]);
        Case {
            is_hasty,
            prepare_after: self.random.pick(&[None, None, Some(0), Some(1), Some(1), Some(3)]),
            threads: self.random.pick(if self.is_large() || is_hasty {
                &[1, 2, 3, 0]
            } else {
                &[1, 1, 1, 1, 1, 1, 2, 0][..]
            }),
            prove_every: self.random.pick(&[1, 1, 1, 4]),
            matching: self.random.pick(&[
                hence::Matching::Auto,
                hence::Matching::Rete,
                hence::Matching::Treat,
            ]),
            clauses,
            steps,
        }
    }

    /// About as many facts as make a relation neither empty nor full.
    fn facts(&mut self, predicate: Predicate) -> Vec<String> {
        let count = match predicate.sorts {
            [] => self.random.below(2),
            [Sort::Node, ..] if predicate.level > 0 => self.blocks,
            [Sort::Node, ..] => self.blocks * self.random.between(2, self.nodes + 2),
            _ => self.random.between(1, 3),
        };
        (0..count).map(|_| self.fact(predicate)).collect()
    }

    fn edits(&mut self, history: &mut History) -> Vec<Edit> {
        let given = self.random.percent(75);
        let predicate = self.random.any(self.predicates.iter().copied().filter(|p| (p.level == 0) == given));
        let predicate = predicate.unwrap_or(GRAPH[1]);
        let bulk = self.random.percent(if self.is_large() { 50 } else { 8 });
        match self.random.below(20) {
            0..=5 => {
                let facts = if bulk { self.facts(predicate) } else { vec![self.fact(predicate)] };
                history.facts.extend(facts.iter().cloned());
                facts.into_iter().map(Edit::Add).collect()
            }
            6..=11 if !history.facts.is_empty() => {
                let count = if bulk { history.facts.len() / self.random.between(2, 10) } else { 1 };
                (0..count.max(1)).map(|_| self.retract(&mut history.facts, &mut history.retracted)).collect()
            }
            12 | 13 => {
                let rules = self.rules();
                history.rules.extend(rules.iter().cloned());
                rules.into_iter().map(Edit::Add).collect()
            }
            14 | 15 if !history.rules.is_empty() => {
                vec![self.retract(&mut history.rules, &mut history.retracted)]
            }
            16..=18 if !history.retracted.is_empty() => {
                let clause = history.retracted.swap_remove(self.random.below(history.retracted.len()));
                let is_rule = clause.contains(":-") || clause.contains("=>");
                if is_rule { &mut history.rules } else { &mut history.facts }.push(clause.clone());
                vec![Edit::Add(clause)]
            }
            _ => {
                let mut args = self.arguments(predicate);
                for arg in &mut args {
                    if self.random.percent(55) {
                        *arg = self.random.pick(&["_", "_", "X"]).into();
                    }
                }
                vec![Edit::Rem(apply(predicate.name, &args))]
            }
        }
    }

    fn retract(&mut self, present: &mut Vec<String>, retracted: &mut Vec<String>) -> Edit {
        let clause = present.swap_remove(self.random.below(present.len()));
        retracted.push(clause.clone());
        // Only variables have a `V`, and renaming them leaves a rule the same.
        Edit::Rem(if self.random.percent(30) { clause.replace('V', "W") } else { clause })
    }
}

/// What has been added and retracted, supposing that nothing was refused.
struct History {
    facts: Vec<String>,
    rules: Vec<String>,
    retracted: Vec<String>,
}
