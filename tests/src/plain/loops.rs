//! The reasons that the ground program gives for refusing it.

use std::collections::{HashMap, HashSet};

use hence_syntax::Term;

use super::{Bounds, Match, Mode, Program, Rule, Use, World};

/// What each possible fact depends on, through the rule instances that may hold.
pub struct Loops<'a> {
    bounds: &'a Bounds,
    uses: HashMap<Term, Vec<Use>>,
    raised: bool,
}

impl<'a> Loops<'a> {
    /// Grounds the program over its bounds.
    pub fn new(program: &Program, bounds: &'a Bounds) -> Self {
        let world = World::new(&bounds.sure, &bounds.maybe).tracing();
        let mut uses: HashMap<Term, Vec<Use>> = HashMap::new();
        for rule in program.rules.union(bounds.maybe.rules()).flat_map(Rule::read) {
            let mut start = Match::default();
            if !program.rules.contains(&rule.clause) {
                start.uses.push(Use { fact: rule.clause.clone(), negations: 0, aggregated: false });
            }
            for found in world.solve(&rule.conditions, Mode::Maybe, &start) {
                for fact in rule.conclude(&found.bindings) {
                    uses.entry(fact).or_default().extend(found.uses.iter().cloned());
                }
            }
        }
        Loops { bounds, uses, raised: world.raised() }
    }

    /// Whether a fact that the bounds leave open depends on its own absence, through other open facts.
    pub fn has_odd_loop(&self) -> bool {
        let open = |fact: &Term| !self.bounds.sure.contains(fact);
        self.has_loop(open, |odd, used| odd != (used.negations % 2 == 1))
    }

    /// Whether a possible fact depends on itself through an aggregate.
    pub fn has_aggregate_loop(&self) -> bool {
        self.has_loop(|_| true, |aggregated, used| aggregated || used.aggregated)
    }

    /// Whether running some rule from left to right may divide by zero.
    pub fn may_raise(&self) -> bool {
        self.raised
    }

    /// Whether a walk `within` some facts returns to its start with a flag set that `step` updates.
    fn has_loop(&self, within: impl Fn(&Term) -> bool, step: impl Fn(bool, &Use) -> bool) -> bool {
        self.uses.keys().filter(|start| within(start)).any(|start| {
            let (mut seen, mut pending) = (HashSet::new(), vec![(start, false)]);
            while let Some((fact, flag)) = pending.pop() {
                let uses = self.uses.get(fact).into_iter().flatten().filter(|used| within(&used.fact));
                pending.extend(
                    uses.map(|used| (&used.fact, step(flag, used))).filter(|next| seen.insert(*next)),
                );
            }
            seen.contains(&(start, true))
        })
    }
}
