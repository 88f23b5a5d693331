//! What `hence-cluster` needs of the engine: it reads and compiles rules here, and has its replies put
//! into words here. This is no part of the public API.
//!
//! Invariant: the engine within [`Rules`] is given no fact and never settles.
#![allow(missing_docs)]

mod load;
mod pieces;
mod replies;

use std::cell::RefCell;
use std::fmt::Display;
use std::sync::Arc;

use hence_compile::{
    Call, Compiled, Effects, Form, Mode, Operator, Part, Predicate, Role, Stage, Table, calls, compile, form,
};
use hence_store::{Map, RelationId};
use hence_syntax::{Ops, Term};

pub(super) use self::load::Diverted;
pub use self::load::Given;
pub use self::replies::Ground;
use super::Engine;
use super::clauses::UNDO_METHODS;
use super::relations::{About, Owner};
use crate::clause::{Parsed, subterms};
pub use crate::process_memory::{ceiling, give_back as give_back_memory};
use crate::proof::RuleText;
use crate::{Clause, Code, Edit, Error, Limits, Request, Result, Stats, Writer};
pub use hence_eval::Ceiling;

/// The number of a relation that has no rows.
const NO_RELATION: usize = u32::MAX as usize;

/// The rules of a knowledge base whose facts are elsewhere. Relations and parts go by their numbers.
pub struct Rules {
    engine: Engine,
    /// The predicates that only changes have named which were not accepted.
    unconfirmed: hence_store::Set<Predicate>,
    parts: Vec<(Part, Owner)>,
    /// The relations of facts.
    predicates: Map<usize, Predicate>,
    /// Those of the files.
    queries: Vec<Parsed>,
    texts: RefCell<Map<usize, Arc<RuleText>>>,
}

/// What the rows of a relation are.
pub enum Meaning {
    Facts,
    Stage,
    Request,
    /// Something that only this feature has.
    Other(&'static str),
}

/// What answers a call of a predicate.
pub enum Callee {
    Facts(usize),
    /// Nothing does.
    Empty,
    BuiltIn,
    /// One of the engine's own, such as `pfcFact/1`.
    Engine,
}

/// A query, or the pattern of a `why`.
pub struct Goal(Parsed);

impl Goal {
    pub fn term(&self) -> &Term {
        &self.0.term
    }
}

/// A fact to add, or a pattern to withdraw.
pub struct Statement {
    pub adds: bool,
    pub pattern: Term,
    /// None if the pattern is a variable.
    pub relation: Option<usize>,
    pub source: u32,
    pub line: u32,
    clause: Parsed,
}

impl Statement {
    pub fn place(&self, error: Error) -> Error {
        error.or_at(self.clause.location.as_ref())
    }
}

impl Rules {
    pub fn new(limits: Limits) -> Rules {
        let mut engine = Engine::new(limits);
        engine.begin();
        engine.tms.meter.limits.max_facts = limits.max_facts;
        engine.open.diverted = Some(Vec::new());
        let (parts, predicates, queries, texts, unconfirmed) = Default::default();
        Rules { engine, parts, predicates, queries, texts, unconfirmed }
    }

    pub fn refusal(what: impl Display) -> Error {
        Error::new(Code::BadRule, format!("a cluster does not support {what}"), None)
    }

    fn refuse<T>(&self, what: &str, clause: &Parsed) -> Result<T> {
        let text = self.writer().brief(&clause.term, &clause.names);
        Err(Rules::refusal(format_args!("{what}, as in `{text}`")).or_at(clause.location.as_ref()))
    }

    /// Compiles the rules that have been loaded, once more, to keep their parts.
    fn compile(&mut self) -> Result<()> {
        self.engine.recompile()?;
        for (id, rule) in self.engine.program.rules.clone() {
            if let Some((predicate, _)) = &rule.horn {
                let what = match self.engine.program.definition(predicate).map(|known| known.mode()) {
                    Some(Mode::Procedure(reason)) => {
                        Some(format!("procedures ({predicate} is one, because {reason})"))
                    }
                    Some(Mode::OnDemand) => {
                        Some(format!("tabled predicates that run on demand, like {predicate}"))
                    }
                    _ => None,
                };
                if let Some(what) = what {
                    return Err(self.engine.blame(Rules::refusal(what), id));
                }
            }
            let installed = self.engine.install(id, |catalog| {
                let parts = compile(&rule.clause.term, rule.clause.names.clone(), false, catalog)?.parts;
                self.parts
                    .extend(parts.into_iter().map(|(part, written)| (part, Owner { rule: id, written })));
                Ok(Compiled::default())
            });
            installed.map_err(|bad| self.engine.bad_rule(&bad, &rule.clause))?;
        }
        for (predicate, _, relation) in &self.engine.relations.visible {
            if self.engine.program.is_procedure(predicate) {
                return Err(Rules::refusal(format_args!("procedures, and {predicate} is declared one")));
            }
            self.predicates.insert(relation.index(), predicate.clone());
        }
        Ok(())
    }

    /// The parts of all rules in order, each with the rule as it was written.
    pub fn parts(&self) -> impl Iterator<Item = (&Part, &Term)> {
        self.parts.iter().map(|(part, owner)| (part, &owner.written.rule))
    }

    /// A number that no relation of the rules or the facts has.
    pub fn spare_relation(&mut self) -> usize {
        self.engine.permanent_relation(0, Role::Request).index()
    }

    /// The arity of each relation.
    pub fn arities(&self) -> impl Iterator<Item = usize> {
        self.engine.tms.store.ids().map(|relation| self.engine.tms.store[relation].arity())
    }

    pub fn meaning(&self, relation: usize) -> Meaning {
        let relation = self.engine.tms.store.ids().nth(relation).expect("a part names it");
        match self.engine.relations.about(relation) {
            About::Predicate(_, Table::Facts) => Meaning::Facts,
            About::Predicate(_, Table::Conditioned) => Meaning::Other("conditioned facts"),
            About::Predicate(_, Table::Demands) => Meaning::Other("`<=` rules"),
            About::Predicate(..) => Meaning::Other("certainties"),
            About::Hidden(Role::Stage) => Meaning::Stage,
            About::Hidden(Role::Request) => Meaning::Request,
            About::Hidden(Role::Instance { .. }) => Meaning::Other("rules that make rules"),
        }
    }

    /// Each predicate that may have facts and its relation, in the standard order.
    pub fn predicates(&self) -> Vec<(Predicate, usize)> {
        let mut all =
            Vec::from_iter(self.predicates.iter().map(|(relation, known)| (known.clone(), *relation)));
        all.sort_unstable();
        all
    }

    /// The fact that a row stands for. A hidden row is a conflict.
    pub fn fact(&self, relation: usize, args: Vec<Term>) -> Term {
        match self.predicates.get(&relation) {
            Some(predicate) => Term::compound(predicate.name.clone(), args),
            None => Term::atom("false"),
        }
    }

    /// Whether a goal needs nothing but the built-ins that have no effects.
    pub fn is_pure(&self, goal: &Term) -> bool {
        self.engine.program.effects(goal) == Effects::default()
    }

    pub fn callee(&self, predicate: &Predicate) -> Callee {
        let is_defined = self.engine.program.definition(predicate).is_some();
        match self.engine.relations.find(predicate, Table::Facts) {
            _ if !is_defined && super::pfc::effects(predicate).is_some() => Callee::Engine,
            _ if !is_defined && self.engine.program.external(predicate).is_some() => Callee::BuiltIn,
            Some(relation) => Callee::Facts(relation.index()),
            None => Callee::Empty,
        }
    }

    /// The fact, or the pattern of facts, that a clause is; `None` for a rule.
    fn as_fact<'a>(&self, clause: &'a Parsed, may_be_open: bool) -> Result<Option<&'a Term>> {
        if subterms(&clause.term).any(|part| part.functor() == Some(("cf", 2))) {
            return self.refuse("certainties", clause);
        }
        match form(&clause.term).map_err(|bad| self.engine.bad_rule(&bad, clause))?.1 {
            Form::Fact(fact) if !may_be_open && !fact.is_ground() => {
                self.refuse("facts with variables", clause)
            }
            Form::Fact(fact)
                if fact
                    .name()
                    .is_some_and(|name| name.ends_with("fcTmsMode") || UNDO_METHODS.contains(&name)) =>
            {
                self.refuse("undo methods and TMS modes", clause)
            }
            Form::Fact(fact) => Ok(Some(fact)),
            Form::Conditioned(..) => self.refuse("conditioned facts", clause),
            _ => Ok(None),
        }
    }

    /// The relation for a predicate's facts, which replace any built-in of its name.
    fn relation(&mut self, predicate: Predicate) -> usize {
        self.engine.define(&predicate, Table::Facts);
        let relation = self.engine.relation(&predicate, Table::Facts).index();
        self.predicates.insert(relation, predicate);
        relation
    }

    /// The facts and patterns of some edits, in order. Any rule among them is refused.
    pub fn statements(&mut self, edits: Vec<Edit>) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        for edit in edits {
            let adds = matches!(edit, Edit::Add(_));
            let (Edit::Add(whole) | Edit::Rem(whole)) = edit;
            let whole = self.engine.parse(whole)?;
            for item in whole.term.as_list().unwrap_or_else(|| vec![&whole.term]) {
                statements.push(self.statement(whole.with(item), adds)?);
            }
        }
        Ok(statements)
    }

    /// Notes that a change was accepted.
    pub fn confirm(&mut self, statements: &[Statement]) {
        let added = statements.iter().filter(|statement| statement.adds);
        for predicate in added.filter_map(|statement| Predicate::of(&statement.pattern)) {
            self.unconfirmed.remove(&predicate);
        }
    }

    fn statement(&mut self, clause: Parsed, adds: bool) -> Result<Statement> {
        let pattern = match &clause.term {
            Term::Var(_) if !adds => Some(&clause.term),
            _ => self.as_fact(&clause, !adds)?,
        };
        let Some(pattern) = pattern.cloned() else {
            return self.refuse("adding or retracting a rule", &clause);
        };
        let relation = match Predicate::of(&pattern) {
            Some(predicate) if adds && self.is_called(&predicate) => {
                return self.refuse("new facts that replace a built-in which a rule calls", &clause);
            }
            Some(predicate) if adds => {
                self.unconfirmed.extend(self.engine.is_undefined(&predicate).then(|| predicate.clone()));
                Some(self.relation(predicate))
            }
            Some(predicate) => Some(
                self.engine.relations.find(&predicate, Table::Facts).map_or(NO_RELATION, RelationId::index),
            ),
            None => None,
        };
        let origin = self.engine.origin(clause.location.as_ref());
        Ok(Statement { adds, pattern, relation, source: origin.source, line: origin.line, clause })
    }

    /// Whether some rule calls this predicate as a built-in.
    fn is_called(&self, predicate: &Predicate) -> bool {
        let is_it =
            |call: &Call| matches!(call, Call::Predicate { predicate: called, .. } if called == predicate);
        let calls_it = |(part, _): &(Part, Owner)| match part {
            Part::Stage(Stage { operator: Operator::Call { goal, .. }, .. }) => calls(goal).iter().any(is_it),
            _ => false,
        };
        self.engine.program.external(predicate).is_some() && self.parts.iter().any(calls_it)
    }

    pub fn parse(&self, goal: Clause) -> Result<Goal> {
        self.engine.parse(goal).map(Goal)
    }

    pub fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>> {
        Request::read(source, line, text, self.ops())
    }

    pub fn ops(&self) -> &Ops {
        &self.engine.program.ops
    }

    pub fn writer(&self) -> Writer {
        self.engine.writer()
    }

    pub fn limits(&self) -> Limits {
        self.engine.limits
    }

    /// Only the number of rules is filled in.
    pub fn stats(&self) -> Stats {
        self.engine.stats()
    }
}

pub fn solver_limits(limits: &Limits) -> hence_prolog::Limits {
    super::goals::solver_limits(limits)
}
