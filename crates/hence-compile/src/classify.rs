//! Decides which Horn predicates are kept up to date and which are Prolog procedures.

use hence_store::Map;
use petgraph::graph::DiGraph;

use crate::conclusions::is_test;
use crate::{Call, Effects, HornTraits, Predicate};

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
    #[error("it reads {0} through a built-in, where changes cannot be followed")]
    ReadsUntracked(Predicate),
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

/// A Horn predicate.
pub struct Definition<'a> {
    /// Its name and arity.
    pub predicate: &'a Predicate,
    /// What a directive says of it.
    pub declared: Option<Declared>,
    /// It has had a fact with variables.
    pub has_open_facts: bool,
    /// Its rules.
    pub clauses: Vec<&'a HornTraits>,
}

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
        definitions.iter().map(|definition| (definition.predicate, graph.add_node(()))).collect();
    for Definition { predicate: caller, clauses, .. } in definitions {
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
        for Definition { predicate, .. } in component {
            self.verdicts.insert(
                predicate,
                Verdict { mode: Mode::Forward, obstacle: None, effects: Effects::default() },
            );
        }
        let members: hence_store::Set<&Predicate> =
            component.iter().map(|definition| definition.predicate).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for Definition { predicate, declared, has_open_facts, clauses } in component {
                if matches!(self.verdicts[predicate].mode, Mode::Procedure(_)) {
                    continue;
                }
                let mut obstacles: Vec<(usize, Reason)> = (clauses.iter().enumerate())
                    .filter_map(|(at, clause)| Some((at, self.obstacle(clause, *has_open_facts, &members)?)))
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
            for Definition { predicate, .. } in component {
                verdicts.entry(predicate).and_modify(|verdict| verdict.effects = effects);
            }
        };
        set(&mut self.verdicts, Effects::default());
        let clauses = component.iter().flat_map(|definition| &definition.clauses);
        let effects =
            clauses.fold(Effects::default(), |effects, clause| effects.and(self.effects(&clause.calls)));
        set(&mut self.verdicts, effects);
    }

    fn obstacle(
        &self,
        clause: &HornTraits,
        has_open_facts: bool,
        component: &hence_store::Set<&Predicate>,
    ) -> Option<Reason> {
        let (mut reads_facts, mut procedure, mut reader) = (false, None, None);
        for call in &clause.calls {
            let Call::Predicate { predicate, goal, tracked, braced } = call else { continue };
            match self.procedure(predicate) {
                // A call of itself reads facts only where it could not be a procedure's recursion.
                None if *tracked => {
                    reads_facts |= !component.contains(predicate) || (procedure.is_none() && !clause.builds)
                }
                None if *braced => {}
                None => reader = Some(Reason::ReadsUntracked(predicate.clone())),
                Some(Effects { acts: true, .. }) => return Some(Reason::SideEffect(predicate.clone())),
                Some(Effects { reads: true, .. }) => reader = Some(Reason::CallsReader(predicate.clone())),
                Some(_) if is_test(goal) => {}
                Some(_) => procedure = Some(predicate),
            }
        }
        // Run forward, a fact with variables fits whatever structure the clause asks for, again and again.
        let grows =
            clause.grows(|callee| component.contains(callee)) || (has_open_facts && clause.passes_structure);
        (clause.obstacle.clone())
            .or(reader)
            .or_else(|| {
                clause
                    .fed_by_head
                    .iter()
                    .any(|called| self.procedure(called).is_some())
                    .then_some(Reason::Unbound)
            })
            .or_else(|| procedure.filter(|_| !reads_facts).cloned().map(Reason::OnlyProcedures))
            .or_else(|| grows.then_some(Reason::Grows))
    }
}

/// Whether a tabled predicate with this obstacle can run as `<=` rules.
fn suits_demand(reason: &Reason) -> bool {
    matches!(
        reason,
        Reason::Unbound
            | Reason::Grows
            | Reason::OnlyProcedures(_)
            | Reason::CallsReader(_)
            | Reason::ReadsUntracked(_)
    )
}
