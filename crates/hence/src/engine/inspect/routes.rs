//! The routes of every rule, found by what they bring about.

use std::sync::Arc;

use hence_compile::{Mode, NeedKind, Outcome, Outliner, Predicate, Route, Table, without_certainty};
use hence_eval::Bindings;
use hence_store::{Fact, Map};
use hence_syntax::Term;

use crate::engine::Engine;
use crate::engine::program::{Rule, RuleId};
use crate::engine::stages::bind;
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
        let mut routes = self.outline(|outliner| outliner.routes(term, mode));
        routes.extend(self.routes_of_actions(id, &routes));
        routes.into_iter().map(|route| Way { id, rule: rule.clone(), route, is_procedure }).collect()
    }

    /// The actions of an OPS5 production are one goal, so what they make and remove is read from the production.
    fn routes_of_actions(&self, id: RuleId, routes: &[Route]) -> Vec<Route> {
        let Some((production, system)) = self.ops5_production(id).zip(self.program.ops5.system.as_ref())
        else {
            return Vec::new();
        };
        let of_route = |route: &Route| {
            let matched: Vec<&Term> = route
                .needs
                .iter()
                .filter(|need| matches!(need.kind, NeedKind::Fact))
                .map(|need| &need.term)
                .collect();
            let mut variables = self.program.rules[&id].clause.names.len() as u32;
            let fresh = || {
                variables += 1;
                Term::Var(variables - 1)
            };
            let outcome =
                |(fact, is_made)| if is_made { Outcome::Adds(fact) } else { Outcome::Withdraws(fact) };
            let effects = production.effects(&system.classes, &matched, fresh).into_iter();
            effects.map(|effect| Route { outcome: outcome(effect), ..route.clone() }).collect::<Vec<_>>()
        };
        routes.iter().flat_map(of_route).collect()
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

    /// The ways to a goal of the rules that were held in facts, and concluded through a variable.
    pub(super) fn built_ways(&self, ways: &Ways, goal: &Term) -> Vec<Way> {
        let mut ids: Vec<_> = ways.concluding(None).map(|way| way.id).collect();
        ids.dedup();
        let mut found = Vec::new();
        for (id, installed) in ids.into_iter().filter_map(|id| Some((id, self.program.installed.get(&id)?))) {
            let mut shapes: Vec<_> = installed.shapes.iter().collect();
            shapes.sort_unstable();
            for (shape, &relation) in
                shapes.into_iter().filter(|(shape, _)| shape.args()[0].name() == Some("true"))
            {
                let (rows, end) = (&self.tms.store[relation], Bindings::for_term(shape).len());
                let parameters: Vec<u32> = (end - rows.arity() as u32..end).collect();
                let concludes =
                    |way: &Way, goal: &Term| way.conclusion().is_some_and(|fact| unifies(fact, goal));
                let general = self.ways_of(id, shape);
                for row in rows.rows().iter().filter(|_| general.iter().any(|way| concludes(way, goal))) {
                    let rule = bind(shape, &parameters, self.tms.store.row_terms(Fact { relation, row }));
                    // Its variables must not take the names of the outer rule's.
                    let first = self.program.rules[&id].clause.names.len() as u32;
                    let rule = rule.substitute(|variable| Term::Var(first + variable));
                    found.extend(self.ways_of(id, &rule).into_iter().filter(|way| concludes(way, goal)));
                }
            }
        }
        found
    }

    /// Whether a rule that concludes a variable has ever concluded facts of this predicate.
    pub(super) fn has_concluded(&self, way: &Way, predicate: &Predicate) -> bool {
        let (installed, relation) =
            (self.program.installed.get(&way.id), self.relations.find(predicate, Table::Facts));
        installed.is_some_and(|installed| installed.links.keys().any(|&(_, target)| Some(target) == relation))
    }

    /// A way's rule, or the rule `inner` within it, as people are shown it.
    pub(super) fn text_of(&self, Way { id, rule, .. }: &Way, inner: &Term) -> RuleText {
        self.text_within(*id, inner, &rule.clause.names)
    }
}

/// Whether two terms, whose variables are their own, have a common instance.
pub(super) fn unifies(left: &Term, right: &Term) -> bool {
    Bindings::for_term(left).unify_apart(std::slice::from_ref(left), [right.clone()])
}

/// The bindings under which a way concludes a goal.
pub(super) fn aimed(way: &Way, goal: &Term) -> Option<Bindings> {
    let (conclusion, goal) = (way.conclusion()?, without_certainty(goal));
    let differ = |(a, b): (&Term, &Term)| a.is_ground() && b.is_ground() && a != b;
    if conclusion.args().iter().zip(goal.args()).any(differ) {
        return None;
    }
    let terms = way.route.needs.iter().map(|need| &need.term).chain([conclusion, &way.rule.clause.term]);
    let mut bindings = Bindings::new(terms.flat_map(Term::variables).max().map_or(0, |highest| highest + 1));
    bindings.unify_apart(std::slice::from_ref(conclusion), [goal.clone()]).then_some(bindings)
}
