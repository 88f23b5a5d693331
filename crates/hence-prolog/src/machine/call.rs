//! From a goal to the code that solves it. The goal's arguments are in `Machine::args`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::choice::Alternative;
use super::{Activation, Flow, Machine, Matching};
use crate::builtins::{self, Entry, Kind};
use crate::clause::{Callee, Clause};
use crate::error::{CYCLIC, Result};
use crate::heap::{Cell, Name};
use crate::library::{self, CONTROL};
use crate::procedure::{Key, Position};
use crate::{Definition, Procedure};

/// What a predicate's name stands for.
#[derive(Clone)]
pub(super) enum Target {
    Builtin(&'static Entry),
    Defined(Definition),
}

const AND: Name = Name::of(",");
const OR: Name = Name::of(";");
const IF: Name = Name::of("->");
const SOFT_IF: Name = Name::of("*->");
const CUT: Name = Name::of("!");
const MODULE: Name = Name::of(":");

impl Machine<'_> {
    #[inline]
    pub(super) fn call(&mut self, callee: &Callee) -> Result<Flow> {
        match callee {
            Callee::Open(symbol) => {
                let name = symbol.name(&mut self.heap);
                self.call_named(name)
            }
            Callee::Builtin(entry) => self.call_builtin(entry),
            Callee::Library(name, procedure) => {
                let procedure = procedure.get_or_init(|| library::procedure(name, self.args.len()));
                Ok(self.call_procedure(procedure))
            }
        }
    }

    /// A control construct runs as a small clause that inherits `cut`.
    pub(super) fn call_term(&mut self, goal: Cell, cut: u32) -> Result<Flow> {
        let Some((name, args)) = self.heap.parts(goal) else { return Err(self.type_error("callable", goal)) };
        self.args.clear();
        self.args.extend_from_slice(args);
        let clause = match (name, args) {
            (AND, [_, _]) => &CONTROL.and,
            (IF, [_, _]) => &CONTROL.if_then,
            (SOFT_IF, [_, _]) => &CONTROL.soft_if_then,
            (OR, [first, _]) => match self.heap.parts(*first) {
                Some((IF, [_, _])) => &CONTROL.if_then_else,
                Some((SOFT_IF, [_, _])) => &CONTROL.soft_if_then_else,
                _ => &CONTROL.or,
            },
            (CUT, []) => {
                self.cut_to(cut as usize);
                return Ok(Flow::Succeed);
            }
            _ => return self.call_named(name),
        };
        Ok(self.enter(clause, cut).map_or(Flow::Fail, Flow::Run))
    }

    #[inline]
    fn call_named(&mut self, name: Name) -> Result<Flow> {
        let target = match self.targets.get(&(name, self.args.len())) {
            Some(target) => target.clone(),
            None => self.find_target(name)?,
        };
        match target {
            Target::Builtin(entry) => self.call_builtin(entry),
            Target::Defined(Definition::Clauses(procedure)) => Ok(self.call_procedure(&procedure)),
            Target::Defined(Definition::Host) => self.call_host(name),
            Target::Defined(Definition::Both(procedure)) => {
                let goal = self.heap.compound(name, &self.args);
                let args = std::mem::replace(&mut self.args, vec![goal]);
                self.push_choice(self.heap.mark(), Alternative::Host);
                self.args = args;
                // A cut in one of the clauses removes the host's answers too.
                Ok(self.try_clauses(&procedure, Position::MIN, self.choices.len() as u32 - 1))
            }
            Target::Defined(Definition::Unknown) => {
                self.host.unknown(self.heap.text(&name), self.args.len());
                Ok(Flow::Fail)
            }
        }
    }

    fn find_target(&mut self, name: Name) -> Result<Target> {
        let (text, arity) = (self.heap.text(&name), self.args.len());
        let target = match builtins::lookup(text, arity) {
            Some(entry) if entry.about.protected => return Ok(Target::Builtin(entry)),
            entry => match (self.host.definition(text, arity)?, entry) {
                (Definition::Unknown, Some(entry)) => Target::Builtin(entry),
                (definition, _) => Target::Defined(definition),
            },
        };
        if !matches!(target, Target::Defined(Definition::Host)) {
            self.targets.insert((name, arity), target.clone());
        }
        Ok(target)
    }

    /// To be called before the host does something that may change a definition.
    pub fn forget_definitions(&mut self) {
        self.targets.clear();
    }

    fn call_host(&mut self, name: Name) -> Result<Flow> {
        let goal = self.heap.compound(name, &self.args);
        self.ask_host(goal)
    }

    pub(super) fn ask_host(&mut self, goal: Cell) -> Result<Flow> {
        let question = self.outgoing(goal)?;
        self.forget_definitions();
        let answers = self.host.call(&question)?;
        Ok(Flow::from(self.offer_all(goal, answers, Matching::Term)))
    }

    fn call_builtin(&mut self, entry: &'static Entry) -> Result<Flow> {
        match entry.kind {
            Kind::Deterministic(run) | Kind::Searching(run) => {
                let args: SmallVec<[Cell; 6]> = self.args.iter().map(|arg| self.heap.deref(*arg)).collect();
                run(self, &args).map(Flow::from).map_err(|stop| stop.within(entry.name, args.len()))
            }
            Kind::Library => Ok(self.call_procedure(library::procedure(entry.name, self.args.len()))),
            Kind::Call => Ok(Flow::Call { goal: self.extended_goal()?, cut: self.choices.len() as u32 }),
            Kind::Control => unreachable!("control constructs are compiled or interpreted before any lookup"),
        }
    }

    /// The goal of `call/N`: its first argument with the others added, and without a module.
    fn extended_goal(&mut self) -> Result<Cell> {
        let (mut goal, extra) = (self.args[0], &self.args[1..]);
        if extra.is_empty() {
            return Ok(goal);
        }
        for _ in 0..=self.heap.top() {
            match self.heap.parts(goal) {
                Some((MODULE, [_, inner])) => goal = *inner,
                Some((name, own)) => {
                    let args: SmallVec<[Cell; 8]> = own.iter().chain(extra).copied().collect();
                    return Ok(self.heap.compound(name, &args));
                }
                None => return Err(self.type_error("callable", goal)),
            }
        }
        Err(CYCLIC)
    }

    #[inline]
    fn call_procedure(&mut self, procedure: &Procedure) -> Flow {
        self.try_clauses(procedure, Position::MIN, self.choices.len() as u32)
    }

    /// Enters the first clause whose head matches. A choice point is made only then, and only if the
    /// index has another candidate.
    pub(super) fn try_clauses(&mut self, procedure: &Procedure, from: Position, cut: u32) -> Flow {
        let key = Key::of_call(&self.heap, &self.args);
        let mut candidate = procedure.find(key, from);
        let (mark, boundary) = (self.heap.mark(), self.heap.boundary);
        while let Some((position, clause)) = candidate {
            candidate = procedure.find(key, position + 1);
            self.heap.boundary = if candidate.is_some() { mark.cells } else { boundary };
            if let Some(activation) = self.enter(clause, cut) {
                if let Some((from, _)) = candidate {
                    self.push_choice(mark, Alternative::Clauses { procedure: procedure.clone(), from, cut });
                }
                return Flow::Run(activation);
            }
            // After the last clause the bindings were not all trailed, so only backtracking can undo them.
            if candidate.is_some() {
                self.heap.undo(mark);
                self.heap.spend(1);
            }
        }
        Flow::Fail
    }

    #[inline]
    fn enter(&mut self, clause: &Arc<Clause>, cut: u32) -> Option<Activation> {
        let base = self.heap.variables(clause.slots);
        let matches = clause.head.len() == self.args.len()
            && clause
                .head
                .iter()
                .zip(&self.args)
                .all(|(pattern, arg)| pattern.unify(&mut self.heap, base, *arg));
        matches.then(|| Activation { clause: clause.clone(), step: 0, base, cut })
    }
}

impl From<bool> for Flow {
    fn from(succeeded: bool) -> Flow {
        if succeeded { Flow::Succeed } else { Flow::Fail }
    }
}
