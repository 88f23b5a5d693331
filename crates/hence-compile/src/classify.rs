//! Decides which Horn predicates are kept up to date and which are Prolog procedures.

use hence_store::Map;
use hence_syntax::Term;
use petgraph::graph::DiGraph;

use crate::arrange::{arrange, bindable};
use crate::conclusions::is_test;
use crate::conditions::{ConditionReader, Dialect, check_depth, operands};
use crate::{Call, Effects, Kind, Predicate, Variables, calls};

/// What a directive says of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    /// `:- forward`
    Forward,
    /// `:- backward`
    Backward,
    /// `:- table`
    Table,
}

/// Why a predicate is not kept up to date.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Reason {
    #[error("it is declared backward")]
    Declared,
    #[error("it has a cut")]
    Cut,
    #[error("it calls {0}, which has a side effect")]
    SideEffect(Predicate),
    #[error("it calls a goal that is only known when it runs")]
    UnknownGoal,
    #[error("it calls {0}, a procedure that reads facts")]
    CallsReader(Predicate),
    #[error("it calls the procedure {0} and reads no facts")]
    OnlyProcedures(Predicate),
    #[error("its body cannot bind a variable of its head or of a test")]
    Unbound,
    #[error("it makes ever larger terms")]
    Grows,
    #[error("it is too large to run forward")]
    TooLarge,
}

/// How a Horn predicate runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Its facts are kept up to date.
    Forward,
    /// As `<=` rules.
    OnDemand,
    /// When it is called.
    Procedure(Reason),
}

/// How a Horn predicate runs, and what calling it may do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// How it runs.
    pub mode: Mode,
    /// The clause that keeps it from running forward, by position, and how.
    pub obstacle: Option<(usize, Reason)>,
    /// What calling it may do.
    pub effects: Effects,
}

/// What one Horn clause shows of itself, whatever else is loaded.
#[derive(Clone, Debug)]
pub struct HornTraits {
    /// What its body calls.
    pub calls: Vec<Call>,
    /// Why it cannot run forward, if the clause alone is reason enough.
    pub obstacle: Option<Reason>,
    /// Its body is only plain calls, and its head wraps what they match in more structure.
    pub wraps: bool,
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
        let builds = head.args().iter().any(|arg| matches!(arg, Term::Compound(_)) && !arg.is_ground());
        let wraps = builds && {
            let goals = operands(body, ",");
            let matched = depths(&goals);
            let deeper =
                |(variable, depth): (&u32, &usize)| matched.get(variable).is_some_and(|known| known < depth);
            let is_own = |goal: &&Term| goal.functor() == head.functor();
            goals.len() == calls.len()
                && depths(&[head]).iter().any(deeper)
                && (!goals.iter().all(is_own) || feeds_back(head, &goals))
        };
        HornTraits { calls, obstacle, wraps }
    }

    /// Whether it can run forward whatever else is loaded, given which predicates are plain facts.
    pub fn is_self_evident(&self, is_facts: impl Fn(&Predicate) -> bool) -> bool {
        let is_harmless = |call: &Call| match call {
            Call::Predicate { predicate, goal, tracked, .. } => {
                is_test(goal) || (*tracked && is_facts(predicate))
            }
            _ => false,
        };
        self.obstacle.is_none() && self.calls.iter().all(is_harmless)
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
    let kind = &mut |_: &Predicate| Kind::Facts { conditioned: false, on_demand: false };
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

/// A Horn predicate: its name, its declaration and its clauses.
pub type Definition<'a> = (&'a Predicate, Option<Declared>, Vec<&'a HornTraits>);

struct Classifier<'a, F> {
    external: F,
    verdicts: Map<&'a Predicate, Verdict>,
}

/// Decides for every Horn predicate. `external` gives the effects of any other procedure or built-in,
/// and `None` for a predicate of facts.
pub fn classify<'a>(
    definitions: &[Definition<'a>],
    external: impl Fn(&Predicate) -> Option<Effects>,
) -> Map<&'a Predicate, Verdict> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Map<&Predicate, _> =
        definitions.iter().map(|definition| (definition.0, graph.add_node(()))).collect();
    for (caller, _, clauses) in definitions {
        for callee in
            clauses.iter().flat_map(|clause| clause.callees()).filter_map(|callee| nodes.get(callee))
        {
            graph.add_edge(nodes[caller], *callee, ());
        }
    }
    let mut classifier = Classifier { external, verdicts: Map::default() };
    for component in petgraph::algo::kosaraju_scc(&graph) {
        classifier.decide(&component.iter().map(|node| &definitions[node.index()]).collect::<Vec<_>>());
    }
    classifier.verdicts
}

impl<'a, F: Fn(&Predicate) -> Option<Effects>> Classifier<'a, F> {
    /// The effects of a procedure; `None` for a predicate that is matched against facts.
    fn procedure(&self, predicate: &Predicate) -> Option<Effects> {
        match self.verdicts.get(predicate) {
            Some(verdict) => matches!(verdict.mode, Mode::Procedure(_)).then_some(verdict.effects),
            None => (self.external)(predicate),
        }
    }

    fn effects(&self, calls: &[Call]) -> Effects {
        calls.iter().fold(Effects::default(), |effects, call| match call {
            Call::Predicate { predicate, .. } => {
                effects.and(self.procedure(predicate).unwrap_or(Effects { acts: false, reads: true }))
            }
            Call::Unknown => Effects::ANY,
            Call::Cut | Call::NoGoal(_) => effects,
        })
    }

    /// Decides for predicates that call each other. They start out forward, and only ever cease to be.
    fn decide(&mut self, component: &[&Definition<'a>]) {
        for (predicate, ..) in component {
            self.verdicts.insert(
                predicate,
                Verdict { mode: Mode::Forward, obstacle: None, effects: Effects::default() },
            );
        }
        let members: hence_store::Set<&Predicate> = component.iter().map(|definition| definition.0).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (predicate, declared, clauses) in component {
                if matches!(self.verdicts[predicate].mode, Mode::Procedure(_)) {
                    continue;
                }
                let mut obstacles: Vec<(usize, Reason)> = (clauses.iter().enumerate())
                    .filter_map(|(at, clause)| Some((at, self.obstacle(clause, &members)?)))
                    .collect();
                obstacles.sort_by_key(|(_, reason)| suits_demand(reason));
                let obstacle = obstacles.into_iter().next();
                let mode = match (declared, &obstacle) {
                    (Some(Declared::Backward), _) => Mode::Procedure(Reason::Declared),
                    (_, None)
                    | (Some(Declared::Forward), Some((_, Reason::Grows | Reason::OnlyProcedures(_)))) => {
                        Mode::Forward
                    }
                    (Some(Declared::Table), Some((_, reason))) if suits_demand(reason) => Mode::OnDemand,
                    (_, Some((_, reason))) => Mode::Procedure(reason.clone()),
                };
                changed |= matches!(mode, Mode::Procedure(_));
                // Until the component is decided, a call back into it counts as reading facts.
                self.verdicts.insert(
                    predicate,
                    Verdict { mode, obstacle, effects: Effects { acts: false, reads: true } },
                );
            }
        }
        self.settle_effects(component);
    }

    fn settle_effects(&mut self, component: &[&Definition<'a>]) {
        let set = |verdicts: &mut Map<&'a Predicate, Verdict>, effects| {
            for (predicate, ..) in component {
                verdicts.entry(predicate).and_modify(|verdict| verdict.effects = effects);
            }
        };
        set(&mut self.verdicts, Effects::default());
        let clauses = component.iter().flat_map(|definition| &definition.2);
        let effects =
            clauses.fold(Effects::default(), |effects, clause| effects.and(self.effects(&clause.calls)));
        set(&mut self.verdicts, effects);
    }

    fn obstacle(&self, clause: &HornTraits, component: &hence_store::Set<&Predicate>) -> Option<Reason> {
        let (mut reads_facts, mut procedure, mut reader) = (false, None, None);
        for call in &clause.calls {
            let Call::Predicate { predicate, goal, tracked, braced } = call else { continue };
            match self.procedure(predicate) {
                None if *tracked => reads_facts = true,
                None if *braced => {}
                Some(Effects { acts: true, .. }) => return Some(Reason::SideEffect(predicate.clone())),
                None | Some(Effects { reads: true, .. }) => reader = Some(predicate),
                Some(_) if is_test(goal) => {}
                Some(_) => procedure = Some(predicate),
            }
        }
        let grows = clause.wraps && clause.callees().all(|callee| component.contains(callee));
        (clause.obstacle.clone())
            .or_else(|| reader.cloned().map(Reason::CallsReader))
            .or_else(|| procedure.filter(|_| !reads_facts).cloned().map(Reason::OnlyProcedures))
            .or_else(|| grows.then_some(Reason::Grows))
    }
}

/// Whether a tabled predicate with this obstacle can run as `<=` rules.
fn suits_demand(reason: &Reason) -> bool {
    matches!(reason, Reason::Unbound | Reason::Grows | Reason::OnlyProcedures(_) | Reason::CallsReader(_))
}
