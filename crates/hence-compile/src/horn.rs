//! What one Horn clause shows of whether it can run forward.

use hence_store::Map;
use hence_syntax::Term;

use crate::arrange::{arrange, bindable};
use crate::conclusions::is_test;
use crate::conditions::{ConditionReader, Dialect, awaited_by, check_depth, has_input, operands};
use crate::{Call, Kind, Predicate, Reason, Variables, calls};

/// What one Horn clause shows of itself, whatever else is loaded.
#[derive(Clone, Debug)]
pub struct HornTraits {
    /// What its body calls.
    pub calls: Vec<Call>,
    /// Why it cannot run forward, if the clause alone is reason enough.
    pub obstacle: Option<Reason>,
    /// Its head wraps what its body matches in more structure; if so, that head and the goals.
    wrapped: Option<(Term, Vec<Term>)>,
    /// It calls itself with a compound that it builds or takes apart.
    pub passes_structure: bool,
    /// The built-ins that it calls with nothing to work on but variables of its head.
    pub(crate) fed_by_head: Vec<Predicate>,
    /// Its head has a compound with variables.
    pub(crate) builds: bool,
}

/// The depth of each variable's deepest occurrence.
fn depths(terms: &[&Term]) -> Map<u32, usize> {
    let mut deepest = Map::default();
    let mut pending: Vec<(&Term, usize)> = terms.iter().map(|&term| (term, 0)).collect();
    while let Some((term, depth)) = pending.pop() {
        if let Term::Var(variable) = term {
            deepest.entry(*variable).and_modify(|known| *known = depth.max(*known)).or_insert(depth);
        }
        pending.extend(term.args().iter().filter(|arg| !arg.is_ground()).map(|arg| (arg, depth + 1)));
    }
    deepest
}

/// Whether some variable of the goals lies deeper in the head.
fn is_deeper(head: &Term, goals: &[&Term]) -> bool {
    let matched = depths(goals);
    depths(&[head]).iter().any(|(variable, depth)| matched.get(variable).is_some_and(|known| known < depth))
}

/// Whether what a recursive clause builds in one argument can come round to be built on again.
fn feeds_back(head: &Term, goals: &[&Term]) -> bool {
    let columns = head.args().iter().enumerate();
    let flows = |from: usize, to: &Term| {
        goals.iter().any(|goal| {
            goal.args()[from].variables().any(|variable| to.variables().any(|used| used == variable))
        })
    };
    columns.clone().filter(|(_, arg)| matches!(arg, Term::Compound(_))).any(|(built, _)| {
        let (mut reached, mut next) = (vec![built], 0);
        while let Some(&from) = reached.get(next) {
            next += 1;
            for (to, _) in columns.clone().filter(|(_, arg)| flows(from, arg)) {
                if to == built {
                    return true;
                }
                reached.extend((!reached.contains(&to)).then_some(to));
            }
        }
        false
    })
}

/// The variables that the aggregates within a goal bind.
fn aggregate_results(goal: &Term) -> Variables {
    let (mut results, mut pending) = (Variables::default(), vec![goal]);
    while let Some(term) = pending.pop() {
        if let Some(("aggregate_all", [_, _, result])) = term.parts() {
            results.extend(result.variables());
        }
        pending.extend(term.args().iter().filter(|arg| !arg.is_ground()));
    }
    results
}

fn fed_by_head(head: &Term, goals: &[&Term]) -> Vec<Predicate> {
    let (mut from_left, mut found) = (Variables::default(), Vec::new());
    for goal in goals {
        let mut known = from_left.clone();
        known.extend(awaited_by(goal, goals).iter().chain(aggregate_results(goal).iter()));
        for call in calls(goal) {
            let Call::Predicate { predicate, goal, .. } = call else { continue };
            let is_library = || {
                hence_prolog::builtin(&predicate.name, predicate.arity)
                    .is_some_and(|builtin| !builtin.protected)
            };
            if !has_input(&goal, &known) && is_library() && has_input(&goal, &head.variables().collect()) {
                found.push(predicate);
            }
            known.extend(goal.variables());
        }
        from_left.extend(goal.variables());
    }
    found
}

impl HornTraits {
    /// Examines a clause.
    pub fn of(head: &Term, body: &Term) -> HornTraits {
        let calls = calls(body);
        let obstacle = if calls.iter().any(|call| matches!(call, Call::Cut)) {
            Some(Reason::Cut)
        } else if calls.iter().any(|call| matches!(call, Call::Unknown)) {
            Some(Reason::UnknownGoal)
        } else {
            binding_obstacle(head, body)
        };
        let has_structure =
            |term: &Term| term.args().iter().any(|arg| matches!(arg, Term::Compound(_)) && !arg.is_ground());
        let (builds, goals) = (has_structure(head), operands(body, ","));
        let own: Vec<&Term> = goals.iter().copied().filter(|goal| goal.functor() == head.functor()).collect();
        let wraps = builds && is_deeper(head, &goals) && (own.is_empty() || feeds_back(head, &own));
        let wrapped = wraps.then(|| (head.clone(), goals.iter().copied().cloned().collect()));
        HornTraits {
            fed_by_head: fed_by_head(head, &goals),
            calls,
            obstacle,
            wrapped,
            passes_structure: own.into_iter().any(has_structure),
            builds,
        }
    }

    /// Whether its head wraps what its body matches in more structure.
    pub fn wraps(&self) -> bool {
        self.wrapped.is_some()
    }

    /// Whether it wraps what a recursive call gives, and no other condition looks at that.
    pub(crate) fn grows(&self, is_recursive: impl Fn(&Predicate) -> bool) -> bool {
        let Some((head, goals)) = &self.wrapped else { return false };
        let (recursive, others): (Vec<&Term>, Vec<&Term>) =
            goals.iter().partition(|goal| Predicate::of(goal).is_some_and(|called| is_recursive(&called)));
        let mut given: Variables = recursive.iter().flat_map(|goal| goal.variables()).collect();
        let stops = |goal: &&Term| match goal.parts() {
            Some(("is", [Term::Var(result), _])) if !given.contains(*result) => {
                given.extend([*result]);
                false
            }
            _ => !given.among(goal.variables()).is_empty(),
        };
        let is_direct = recursive.iter().any(|goal| goal.functor() == head.functor());
        (is_direct || others.is_empty()) && is_deeper(head, &recursive) && !others.iter().any(stops)
    }

    /// Whether it can run forward whatever else is loaded, given which predicates are plain facts.
    pub fn is_self_evident(&self, is_facts: impl Fn(&Predicate) -> bool) -> bool {
        let is_harmless = |call: &Call| match call {
            Call::Predicate { predicate, goal, tracked, .. } => {
                is_test(goal) || (*tracked && is_facts(predicate))
            }
            _ => false,
        };
        self.obstacle.is_none() && !self.passes_structure && self.calls.iter().all(is_harmless)
    }

    /// The predicates that it calls.
    pub fn callees(&self) -> impl Iterator<Item = &Predicate> {
        self.calls.iter().filter_map(|call| match call {
            Call::Predicate { predicate, .. } => Some(predicate),
            _ => None,
        })
    }
}

fn binding_obstacle(head: &Term, body: &Term) -> Option<Reason> {
    let mut variables = head.variables().chain(body.variables()).max().map_or(0, |highest| highest + 1);
    let kind = &mut |_: &Predicate| Kind::PLAIN;
    let mut reader = ConditionReader {
        dialect: Dialect::Horn,
        built: false,
        kind,
        variables: &mut variables,
        seen: Variables::default(),
    };
    let Ok(disjuncts) = check_depth(head).and_then(|()| reader.read(body)) else {
        return Some(Reason::TooLarge);
    };
    let none = Variables::default();
    disjuncts.into_iter().find_map(|conditions| {
        let (bound, mut unbound) = (bindable(&conditions, &none), Variables::default());
        arrange(conditions, &none, &mut unbound);
        (!bound.covers(head) || !unbound.is_empty()).then_some(Reason::Unbound)
    })
}
