//! A set of facts in the standard order.

use std::collections::BTreeSet;

use hence_syntax::Term;

use super::bindings::is_vague;
use super::is_rule;

/// Facts, and the rules that were derived along with them.
#[derive(Clone, Default, PartialEq)]
pub struct Facts {
    ground: BTreeSet<Term>,
    /// Facts that hold the unknown value.
    vague: BTreeSet<Term>,
    rules: BTreeSet<Term>,
}

impl Facts {
    /// The facts proper.
    pub fn ground(&self) -> &BTreeSet<Term> {
        &self.ground
    }

    /// The derived rules, each in canonical form.
    pub fn rules(&self) -> &BTreeSet<Term> {
        &self.rules
    }

    /// Whether this is one of the facts or rules.
    pub fn contains(&self, term: &Term) -> bool {
        self.ground.contains(term) || self.vague.contains(term) || self.rules.contains(term)
    }

    pub(super) fn count(&self) -> usize {
        self.ground.len() + self.vague.len() + self.rules.len()
    }

    /// Every fact that may unify with `goal`. Those that share its name and its leading ground arguments
    /// stand together in the standard order, where a variable comes before any value.
    pub fn candidates<'a>(&'a self, goal: &'a Term) -> impl Iterator<Item = &'a Term> {
        let (name, args) = goal.parts().expect("a condition is bound before it is tried");
        let known = args.iter().take_while(|arg| arg.is_ground() && !is_vague(arg)).count();
        let least = (0..args.len()).map(|at| if at < known { args[at].clone() } else { Term::Var(0) });
        self.ground
            .range(Term::compound(name, least)..)
            .take_while(move |fact| fact.functor() == goal.functor() && fact.args()[..known] == args[..known])
            .chain(&self.vague)
    }
}

impl Extend<Term> for Facts {
    fn extend<I: IntoIterator<Item = Term>>(&mut self, terms: I) {
        for term in terms {
            if is_rule(&term) {
                self.rules.insert(term.canonical());
            } else {
                assert!(term.is_ground(), "the plain evaluator has no facts with variables: {term}");
                if is_vague(&term) { &mut self.vague } else { &mut self.ground }.insert(term);
            }
        }
    }
}

impl FromIterator<Term> for Facts {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Facts {
        let mut facts = Facts::default();
        facts.extend(terms);
        facts
    }
}
