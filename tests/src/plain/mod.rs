//! The meaning of a knowledge base, computed from nothing each time by trying every rule until no fact is new.
//!
//! Facts are ground. A constraint concludes the fact `false`. A derived rule is kept among the facts.

mod bindings;
mod builtin;
mod facts;
mod loops;
mod rule;
mod solve;

use std::collections::BTreeSet;

use hence_syntax::Term;

pub use bindings::Bindings;
pub use facts::Facts;
pub use loops::Loops;
pub use rule::{Condition, Rule, is_rule};
pub use solve::{Match, Mode, Use, World};

/// What the user has added and not retracted.
#[derive(Clone, Default)]
pub struct Program {
    /// The facts with the user's support.
    pub facts: BTreeSet<Term>,
    /// The rules, each in canonical form.
    pub rules: BTreeSet<Term>,
}

/// What every stable model holds, and what one may hold. They are equal if the program is stratified.
pub struct Bounds {
    /// The facts of every model.
    pub sure: Facts,
    /// No model has a fact outside these.
    pub maybe: Facts,
}

impl Bounds {
    /// The model, if the rules leave no choice.
    pub fn only_model(&self) -> Option<&Facts> {
        (self.sure == self.maybe).then_some(&self.sure)
    }
}

impl Program {
    /// Gives a fact or a rule the user's support.
    pub fn add(&mut self, clause: &Term) {
        if is_rule(clause) { &mut self.rules } else { &mut self.facts }.insert(clause.canonical());
    }

    /// Withdraws it from every instance of a pattern, or from a rule, whose name may be left out.
    pub fn rem(&mut self, clause: &Term) {
        if is_rule(clause) {
            let clause = clause.canonical();
            self.rules.retain(|rule| *rule != clause && Rule::unnamed(rule) != clause);
        } else if clause.is_ground() {
            self.facts.remove(clause);
        } else {
            self.facts.retain(|fact| Bindings::default().unified(clause, fact).is_none());
        }
    }

    /// The least model of the reduct: what follows if negations and aggregates are read in `assumed`.
    /// `assumed` is a stable model exactly if this gives it back.
    pub fn consequences(&self, assumed: &BTreeSet<Term>) -> Facts {
        self.grow(Facts::default(), Mode::Sure, &assumed.iter().cloned().collect())
    }

    /// Whether `facts` is a stable model that breaks no constraint.
    pub fn is_model(&self, facts: &BTreeSet<Term>) -> bool {
        self.consequences(facts).ground() == facts
    }

    /// The well-founded model, by the alternating fixpoint.
    pub fn bounds(&self) -> Bounds {
        let mut sure = Facts::default();
        loop {
            let maybe = self.grow(sure.clone(), Mode::Maybe, &sure);
            let more = self.grow(sure.clone(), Mode::Sure, &maybe);
            if more == sure {
                return Bounds { sure, maybe };
            }
            sure = more;
        }
    }

    /// Closes one side of a world under the rules while the other stays fixed.
    fn grow(&self, mut facts: Facts, mode: Mode, other: &Facts) -> Facts {
        facts.extend(self.facts.iter().cloned());
        let given: Vec<Rule> = self.rules.iter().flat_map(Rule::read).collect();
        loop {
            let before = facts.count();
            let derived: Vec<Rule> = facts.rules().iter().flat_map(Rule::read).collect();
            for rule in given.iter().chain(&derived) {
                let world = match mode {
                    Mode::Sure => World::new(&facts, other),
                    Mode::Maybe => World::new(other, &facts),
                };
                let matches = world.solve(&rule.conditions, mode, &Match::default());
                facts.extend(matches.iter().flat_map(|found| rule.conclude(&found.bindings)));
            }
            if facts.count() == before {
                return facts;
            }
        }
    }
}
