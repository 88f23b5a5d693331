//! The routes of every rule, found by what they bring about.

use std::sync::Arc;

use hence_compile::{Mode, Outcome, Outliner, Predicate, Route};
use hence_store::Map;
use hence_syntax::Term;

use crate::engine::Engine;
use crate::engine::program::{Rule, RuleId};
use crate::proof::RuleText;

/// A route, and the rule that it belongs to.
#[derive(Clone)]
pub(super) struct Way {
    pub id: RuleId,
    pub rule: Arc<Rule>,
    pub route: Route,
    /// The rule is a clause of a procedure.
    pub is_procedure: bool,
}

impl Way {
    /// The fact that it makes hold, for a while or for good. It may be a variable.
    pub fn conclusion(&self) -> Option<&Term> {
        match &self.route.outcome {
            Outcome::Holds(fact) | Outcome::Adds(fact) => Some(fact),
            _ => None,
        }
    }
}

pub(super) struct Ways {
    /// In the order of the rules.
    pub all: Vec<Way>,
    /// Those that conclude or withdraw each predicate; under `None`, those that do so to a variable.
    by_predicate: Map<Option<Predicate>, Vec<usize>>,
}

impl Ways {
    /// The ways that conclude or withdraw facts of a predicate or, for `None`, a variable.
    pub fn about(&self, predicate: Option<&Predicate>) -> impl Iterator<Item = &Way> + use<'_> {
        self.by_predicate.get(&predicate.cloned()).into_iter().flatten().map(|&at| &self.all[at])
    }

    pub fn concluding(&self, predicate: Option<&Predicate>) -> impl Iterator<Item = &Way> + use<'_> {
        self.about(predicate).filter(|way| way.conclusion().is_some())
    }
}

impl Engine {
    pub(super) fn outline<T>(&self, read: impl FnOnce(&Outliner) -> T) -> T {
        read(&Outliner {
            kind: &|predicate| self.program.kind(predicate),
            acts: &|goal| self.is_action(goal),
        })
    }

    /// The ways of a term that is the rule `id`, or was built by it.
    pub(super) fn ways_of(&self, id: RuleId, term: &Term) -> Vec<Way> {
        let rule = &self.program.rules[&id];
        let definition = rule.horn.as_ref().and_then(|(predicate, _)| self.program.definition(predicate));
        let mode = definition.map_or(&Mode::Forward, |definition| definition.mode());
        let is_procedure = matches!(mode, Mode::Procedure(_));
        let routes = self.outline(|outliner| outliner.routes(term, mode));
        routes.into_iter().map(|route| Way { id, rule: rule.clone(), route, is_procedure }).collect()
    }

    pub(super) fn ways(&self) -> Ways {
        let all: Vec<Way> =
            self.program.rules.iter().flat_map(|(&id, rule)| self.ways_of(id, &rule.clause.term)).collect();
        let mut by_predicate = Map::<_, Vec<usize>>::default();
        for (at, way) in all.iter().enumerate() {
            if let Outcome::Holds(fact) | Outcome::Adds(fact) | Outcome::Withdraws(fact) = &way.route.outcome
            {
                by_predicate.entry(Predicate::of(fact)).or_default().push(at);
            }
        }
        Ways { all, by_predicate }
    }

    /// A rule, or the rule `inner` within it, as people are shown it.
    pub(super) fn text_of(&self, rule: &Rule, inner: &Term) -> RuleText {
        let (writer, names) = (self.writer(), &rule.clause.names);
        RuleText {
            term: inner.clone(),
            compact: writer.named(inner, names),
            spaced: writer.spaced(inner, names),
            name: rule.name.as_ref().map(|name| writer.named(name, names)),
            at: rule.clause.location.as_ref().map(|location| location.brief()),
        }
    }
}
