//! The rules, procedures and settings. Every part is persistent, so a copy for rollback is cheap.

use std::path::PathBuf;
use std::sync::Arc;

use hence_compile::{Call, Chain, Declared, Effects, HornTraits, Kind, Mode, Predicate, Verdict, calls};
use hence_prolog::Procedure;
use hence_store::{Map, RelationId};
use hence_syntax::{Ops, Term};
use hence_tms::ProducerId;

use super::agenda::Acting;
use super::prefixes::SharedPrefix;
use super::trace::Tracing;
use crate::clause::Parsed;
use crate::foreign::Foreign;
use hence_agenda::Strategy;

/// Names a rule. It is the rule's time tag, so the earlier rule has the lower.
pub(super) type RuleId = u64;

/// A rule as it was added.
pub(super) struct Rule {
    pub clause: Parsed,
    pub name: Option<Term>,
    /// The rule without its name, with its variables numbered in order.
    pub identity: Term,
    /// For a Horn clause: its predicate, and what it shows of itself.
    pub horn: Option<(Predicate, HornTraits)>,
}

/// All that a rule has put into the network.
#[derive(Clone, Default)]
pub(super) struct Installed {
    pub chains: Vec<Chain>,
    pub producers: Vec<ProducerId>,
    pub hidden: Vec<RelationId>,
    /// The catalog's answers that it was compiled with.
    pub kinds: Vec<(Predicate, Kind)>,
    pub actions: Vec<(Term, bool)>,
    pub undoable: Vec<(Term, bool)>,
    /// The prefixes that it begins with, stored or not, the shorter first.
    pub prefixes: Vec<Term>,
    /// The producers of recorded justifications, by source and target.
    pub links: Map<(RelationId, RelationId), ProducerId>,
    /// For each shape of rule that it has built at run time, the relation of the instances.
    pub shapes: Map<Term, RelationId>,
}

/// What is known of one predicate.
#[derive(Clone, Default)]
pub(super) struct Definition {
    /// A `=>` rule concludes it, or has done.
    pub is_concluded: bool,
    /// The user has given it a fact with variables.
    pub has_open_facts: bool,
    /// It is declared dynamic, so facts are expected.
    pub is_dynamic: bool,
    pub is_conditioned: bool,
    pub is_on_demand: bool,
    /// It has had a fact or a rule with a certainty.
    pub is_uncertain: bool,
    pub declared: Option<Declared>,
    /// Its Horn clauses.
    pub rules: imbl::OrdSet<RuleId>,
    /// Without one, it runs forward.
    pub verdict: Option<Verdict>,
    /// If it is a procedure: all its clauses, facts included.
    pub procedure: Option<Procedure>,
    pub foreign: Option<Foreign>,
}

impl Definition {
    pub fn mode(&self) -> &Mode {
        self.verdict.as_ref().map_or(&Mode::Forward, |verdict| &verdict.mode)
    }
}

#[derive(Clone, Default)]
pub(super) struct Program {
    pub ops: Ops,
    /// A predicate that is here is the user's, and replaces any built-in of its name.
    pub definitions: imbl::HashMap<Predicate, Arc<Definition>>,
    pub rules: imbl::OrdMap<RuleId, Arc<Rule>>,
    pub rules_by_identity: imbl::HashMap<Term, Vec<RuleId>>,
    pub installed: imbl::OrdMap<RuleId, Arc<Installed>>,
    /// Some Horn clause wraps terms, so that any new one may close a loop that grows them.
    pub has_wrapping: bool,
    pub productions: imbl::OrdMap<ProducerId, Arc<Acting>>,
    pub prefixes: imbl::HashMap<Term, SharedPrefix>,
    pub strategy: Strategy,
    /// It was set from outside, and directives leave it alone.
    pub is_strategy_fixed: bool,
    pub priorities: imbl::HashMap<Term, i64>,
    pub globals: imbl::HashMap<Term, Term>,
    pub is_halted: bool,
    pub ops5: super::ops5::State,
    pub tracing: Arc<Tracing>,
    /// The relations whose derived rows get time tags, as a rule with an action reads them.
    pub tagged: imbl::HashSet<RelationId>,
    /// How many predicates have their most general term in the relation of those, if it is in use.
    pub skeletons: Option<usize>,
    pub loaded: imbl::HashSet<PathBuf>,
}

impl Program {
    pub fn definition(&self, predicate: &Predicate) -> Option<&Definition> {
        self.definitions.get(predicate).map(|definition| &**definition)
    }

    /// The effects of a predicate that is called, but is no Horn predicate; `None` for one of facts.
    pub fn external(&self, predicate: &Predicate) -> Option<Effects> {
        match self.definition(predicate) {
            Some(definition) => definition
                .foreign
                .as_ref()
                .map(|foreign| Effects { acts: matches!(foreign, Foreign::Action { .. }), reads: false }),
            None => super::pfc::effects(predicate).or_else(|| {
                let builtin = hence_prolog::builtin(&predicate.name, predicate.arity)?;
                Some(Effects { acts: builtin.side_effect, reads: builtin.reads_database })
            }),
        }
    }

    /// The effects of calling a predicate.
    pub fn effects_of(&self, predicate: &Predicate) -> Effects {
        match self.definition(predicate).and_then(|definition| definition.verdict.as_ref()) {
            Some(Verdict { mode: Mode::Procedure(_), effects, .. }) => *effects,
            _ => self.external(predicate).unwrap_or(Effects { acts: false, reads: true }),
        }
    }

    /// The effects of running a goal.
    pub fn effects(&self, goal: &Term) -> Effects {
        calls(goal).iter().fold(Effects::default(), |effects, call| match call {
            Call::Predicate { predicate, .. } => effects.and(self.effects_of(predicate)),
            Call::Unknown => Effects::ANY,
            Call::Cut | Call::NoGoal(_) => effects,
        })
    }

    pub fn is_procedure(&self, predicate: &Predicate) -> bool {
        self.definition(predicate).is_some_and(|definition| definition.procedure.is_some())
    }

    pub fn kind(&self, predicate: &Predicate) -> Kind {
        match self.definition(predicate) {
            Some(definition) if definition.procedure.is_some() || definition.foreign.is_some() => {
                Kind::Procedure
            }
            Some(definition) => Kind::Facts {
                conditioned: definition.is_conditioned,
                uncertain: definition.is_uncertain,
                on_demand: definition.is_on_demand || *definition.mode() == Mode::OnDemand,
            },
            None if self.external(predicate).is_none()
                || (&*predicate.name, predicate.arity) == ("not", 1) =>
            {
                Kind::PLAIN
            }
            None if hence_prolog::builtin(&predicate.name, predicate.arity)
                .is_some_and(|builtin| builtin.protected) =>
            {
                Kind::Procedure
            }
            None => Kind::Library,
        }
    }
}
