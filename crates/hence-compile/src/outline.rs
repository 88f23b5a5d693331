//! A rule as the routes from its conditions to each thing that it brings about, for explaining and
//! checking it. A rule within a rule is flattened: its routes begin with the outer conditions.

mod need;

use std::sync::Arc;

use hence_syntax::Term;

use self::need::needs;
pub use self::need::{Need, NeedKind};
use crate::arrange::arrange;
use crate::conditions::{ConditionReader, Dialect, braced, operands};
use crate::{
    Call, Conclusion, Condition, Form, Kind, Mode, Predicate, Test, Variables, calls, form, read_conclusions,
    with_certainty,
};

/// Nested disjunctions multiply. Routes beyond this many in one rule are left out.
const MAX_ROUTES: usize = 20_000;
const MAX_RULE_NESTING: usize = 100;

/// What a route brings about. A term may be a variable.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The fact holds while the match does.
    Holds(Term),
    /// The fact is added for good.
    Adds(Term),
    /// The fact is withdrawn.
    Withdraws(Term),
    /// The goal runs, as an action.
    Runs(Term),
    /// A conflict.
    Conflict,
}

/// Conditions that together bring one thing about.
#[derive(Clone, Debug)]
pub struct Route {
    /// The innermost rule, without its name.
    pub rule: Term,
    /// The conditions from left to right, and then the goals among the earlier conclusions.
    pub needs: Arc<[Need]>,
    /// How many of them belong to the rules around the innermost.
    pub inherited: usize,
    /// If the outcome waits for the match to fire, how many of them make the match.
    pub fires_after: Option<usize>,
    /// It is only taken when its conclusion is asked for.
    pub is_asked: bool,
    /// What it brings about.
    pub outcome: Outcome,
    /// The certainty factor of the fact that it concludes.
    pub factor: Option<Term>,
}

/// Reads rules and conditions. What the compiler would refuse has no routes.
pub struct Outliner<'a> {
    /// How a condition on a predicate is matched.
    pub kind: &'a dyn Fn(&Predicate) -> Kind,
    /// Whether a goal among the conclusions is an action.
    pub acts: &'a dyn Fn(&Term) -> bool,
}

/// A route so far.
#[derive(Clone)]
struct Trail {
    route: Route,
    bound: Variables,
    /// The variables that only an action gives values.
    unknown: Variables,
    nesting: usize,
}

/// The fact of `Fact cf Certainty`; any other term as it is.
pub fn without_certainty(term: &Term) -> &Term {
    with_certainty(term).map_or(term, |(fact, _)| fact)
}

impl Trail {
    fn extend(&mut self, conditions: &[Condition]) {
        let more = needs(conditions, &mut self.bound);
        self.route.needs = self.route.needs.iter().cloned().chain(more).collect();
    }

    /// A goal among the conclusions is a need, unless it takes its values from an action.
    fn run(&mut self, goal: &Term) {
        if goal.variables().any(|variable| self.unknown.contains(variable)) {
            self.lose_track_of(goal);
        } else {
            self.extend(&braced(goal).unwrap_or_default());
        }
    }

    fn lose_track_of(&mut self, goal: &Term) {
        self.unknown.extend(goal.variables().filter(|&variable| !self.bound.contains(variable)));
    }

    fn state(&self, stated: &Term, for_good: bool, routes: &mut Vec<Route>) {
        let (fact, factor) =
            (without_certainty(stated).clone(), with_certainty(stated).map(|sides| sides.1.clone()));
        let outcome = if for_good { Outcome::Adds(fact) } else { Outcome::Holds(fact) };
        routes.push(Route { outcome, factor, ..self.route.clone() });
    }

    fn withdraw(&mut self, clauses: &Term, routes: &mut Vec<Route>) {
        self.fire();
        for clause in clauses.as_list().unwrap_or(vec![clauses]) {
            if matches!(clause, Term::Var(_)) || matches!(form(clause), Ok((_, Form::Fact(_)))) {
                self.end(Outcome::Withdraws(without_certainty(clause).clone()), routes);
            }
        }
    }

    fn fire(&mut self) {
        self.route.fires_after.get_or_insert(self.route.needs.len());
    }

    fn end(&self, outcome: Outcome, routes: &mut Vec<Route>) {
        routes.push(Route { outcome, ..self.route.clone() });
    }
}

impl Outliner<'_> {
    /// The routes of a rule. `mode` is how its predicate runs, if it is a Horn clause.
    pub fn routes(&self, rule: &Term, mode: &Mode) -> Vec<Route> {
        let route = Route {
            rule: rule.clone(),
            needs: Arc::default(),
            inherited: 0,
            fires_after: None,
            is_asked: false,
            outcome: Outcome::Conflict,
            factor: None,
        };
        let mut routes = Vec::new();
        self.rule(
            Trail { route, bound: Variables::default(), unknown: Variables::default(), nesting: 0 },
            rule,
            mode,
            &mut routes,
        );
        routes
    }

    /// The alternatives of some conditions of a `=>` rule or, with `is_goal`, of a Prolog goal.
    pub fn alternatives(&self, conditions: &Term, is_goal: bool) -> Vec<Vec<Need>> {
        let (none, dialect) = (Variables::default(), if is_goal { Dialect::Horn } else { Dialect::Pfc });
        self.read(conditions, dialect, &none).iter().map(|chain| needs(chain, &mut none.clone())).collect()
    }

    fn read(&self, conditions: &Term, dialect: Dialect, seen: &Variables) -> Vec<Vec<Condition>> {
        // A conditioned fact is left to whoever matches the condition.
        let kind = &mut |predicate: &Predicate| {
            let mut kind = (self.kind)(predicate);
            if let Kind::Facts { conditioned, .. } = &mut kind {
                *conditioned = false;
            }
            kind
        };
        let mut reader =
            ConditionReader { dialect, built: false, kind, variables: &mut 0, seen: seen.clone() };
        // The body of a procedure may be more than a chain can hold.
        reader
            .read(conditions)
            .unwrap_or_else(|_| vec![vec![Condition::Goal { goal: conditions.clone(), all: true }]])
    }

    fn rule(&self, mut trail: Trail, rule: &Term, mode: &Mode, routes: &mut Vec<Route>) {
        let Ok((_, form)) = form(rule) else { return };
        let sides = match form {
            Form::Fact(_) | Form::Conditioned(..) => {
                return self.conclude(trail, &form.to_term(), false, routes);
            }
            Form::Horn(head, body) | Form::OnDemand(head, body) => vec![(body, head)],
            Form::Forward(left, right) => vec![(left, right)],
            Form::Both(left, right) => vec![(left, right), (right, left)],
        };
        let dialect = if matches!(form, Form::Horn(..)) { Dialect::Horn } else { Dialect::Pfc };
        (trail.route.rule, trail.route.inherited) = (form.to_term(), trail.route.needs.len());
        if matches!(form, Form::OnDemand(..)) || *mode != Mode::Forward {
            trail.route.is_asked = true;
            trail.bound.extend(sides[0].1.variables());
        }
        for (conditions, conclusions) in sides {
            for mut chain in self.read(conditions, dialect, &trail.bound) {
                if dialect == Dialect::Horn && !matches!(mode, Mode::Procedure(_)) {
                    chain = arrange(chain, &trail.bound, &mut Variables::default());
                }
                if routes.len() < MAX_ROUTES {
                    let mut trail = trail.clone();
                    trail.extend(&chain);
                    self.conclude(trail, conclusions, false, routes);
                }
            }
        }
    }

    fn conclude(&self, mut trail: Trail, conclusions: &Term, for_good: bool, routes: &mut Vec<Route>) {
        trail.nesting += 1;
        if trail.nesting > MAX_RULE_NESTING {
            return;
        }
        for conclusion in read_conclusions(conclusions).unwrap_or_default() {
            match conclusion {
                Conclusion::Fact(fact) => trail.state(&fact, for_good, routes),
                Conclusion::Variable(variable) => trail.state(&Term::Var(variable), for_good, routes),
                Conclusion::Conditioned(fact, goal) => {
                    let mut trail = trail.clone();
                    trail.bound.extend(fact.variables());
                    trail.extend(&[Condition::Goal { goal, all: false }]);
                    trail.state(&fact, for_good, routes);
                }
                Conclusion::False => trail.end(Outcome::Conflict, routes),
                Conclusion::Rule(rule) => self.rule(trail.clone(), &rule, &Mode::Forward, routes),
                Conclusion::Goal(goal) if (self.acts)(&goal) => self.act(&mut trail, &goal, routes),
                Conclusion::Goal(goal) => trail.run(&goal),
                Conclusion::Add(added) => {
                    trail.fire();
                    self.conclude(trail.clone(), &added, true, routes);
                }
                Conclusion::Rem(withdrawn) => trail.withdraw(&withdrawn, routes),
            }
        }
    }

    /// An action's own tests are needs, and its calls of `add`, `retract` and the like are outcomes.
    fn act(&self, trail: &mut Trail, action: &Term, routes: &mut Vec<Route>) {
        trail.fire();
        for goal in operands(action, ",") {
            if Test::read(goal).is_some() {
                trail.run(goal);
                continue;
            }
            trail.lose_track_of(goal);
            trail.end(Outcome::Runs(goal.clone()), routes);
            for (clause, is_added) in edits(goal) {
                if is_added {
                    self.conclude(trail.clone(), &clause, true, routes)
                } else {
                    trail.withdraw(&clause, routes)
                }
            }
        }
    }
}

/// The clauses that a goal's own text adds or takes away, each with whether it is added.
pub fn edits(goal: &Term) -> Vec<(Term, bool)> {
    let edit = |call: Call| {
        let Call::Predicate { goal, .. } = call else { return None };
        let is_added = match goal.functor()? {
            ("add" | "pfcAdd" | "fcAdd" | "assert" | "asserta" | "assertz", 1) => true,
            ("rem" | "pfcRem" | "fcRem" | "rem2" | "remove" | "retract" | "retractall", 1) => false,
            _ => return None,
        };
        Some((goal.args()[0].clone(), is_added))
    };
    calls(goal).into_iter().filter_map(edit).collect()
}
