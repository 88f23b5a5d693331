//! From a term to a [`Clause`].
//!
//! Recursion stops at `MAX_NESTING`, and expansion after `MAX_NODES`, so that a deep or heavily shared
//! term is safe. What lies beyond stays an owned term, which is copied or interpreted when it is reached.

use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use hence_syntax::Term;

use super::{Callee, Clause, Expression, Instruction, NativeCall, Pattern, Symbol};
use crate::arith::Function;
use crate::builtins::{self, Kind};
use crate::error::{Result, error, type_error};
use crate::heap::{Cell, Name};
use crate::variant::variables;

const MAX_NESTING: usize = 32;
const MAX_NODES: usize = 10_000;

/// Who wrote a clause, which decides what its goals refer to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    User,
    /// Its goals never refer to a user's predicate.
    Library,
    /// It stands for a control construct, so a variable goal is part of its body.
    Control,
}

/// The head of a clause, which must be callable, and its body if it has one.
pub(crate) fn split(clause: &Term) -> Result<(&Term, Option<&Term>)> {
    let (head, body) = match clause.parts() {
        Some((":-", [head, body])) => (head, Some(body)),
        _ => (clause, None),
    };
    head.name().map(|_| (head, body)).ok_or_else(|| type_error("callable", head.clone()))
}

/// Refuses a body with a number or a string in the place of a goal.
pub(crate) fn check_body(body: &Term) -> Result<()> {
    let mut seen = HashSet::default();
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match (goal, goal.functor()) {
            (Term::Compound(control), Some(("," | ";" | "->" | "*->", 2) | ("\\+", 1))) => {
                if seen.insert(control.address()) {
                    pending.extend(control.args());
                }
            }
            (Term::Var(_), _) | (_, Some(_)) => {}
            _ => return Err(error("type_error", ["callable".into(), body.clone()])),
        }
    }
    Ok(())
}

impl Clause {
    pub fn compile(source: &Term, origin: Origin) -> Result<Clause> {
        let (head, body) = split(source)?;
        let mut compiler =
            Compiler { origin, slots: HashMap::default(), slot_count: 0, nodes: 0, code: Vec::new() };
        let head = head.args().iter().map(|arg| compiler.pattern(arg, 0, Pattern::First)).collect();
        if let Some(body) = body {
            check_body(body)?;
            compiler.body(body, 0, None);
        }
        let mut code = compiler.code;
        code.push(Instruction::Return);
        // A jump to the end becomes a return, which makes the call before it a last call.
        for index in (0..code.len()).rev() {
            if matches!(code[index], Instruction::Jump(target) if matches!(code[target], Instruction::Return))
            {
                code[index] = Instruction::Return;
            }
        }
        Ok(Clause { source: source.clone(), head, body: code.into(), slots: compiler.slot_count })
    }
}

struct Compiler {
    origin: Origin,
    slots: HashMap<u32, u32>,
    slot_count: u32,
    nodes: usize,
    code: Vec<Instruction>,
}

impl Compiler {
    fn new_slot(&mut self) -> u32 {
        self.slot_count += 1;
        self.slot_count - 1
    }

    fn slot(&mut self, variable: u32) -> u32 {
        self.slots.get(&variable).copied().unwrap_or_else(|| {
            let slot = self.new_slot();
            self.slots.insert(variable, slot);
            slot
        })
    }

    fn may_expand(&mut self, nesting: usize) -> bool {
        self.nodes += 1;
        nesting < MAX_NESTING && self.nodes < MAX_NODES
    }

    /// `first` makes the pattern of a variable that has not occurred yet.
    fn pattern(&mut self, term: &Term, nesting: usize, first: fn(u32) -> Pattern) -> Pattern {
        let constant = match term {
            Term::Var(variable) if self.slots.contains_key(variable) => {
                return Pattern::Slot(self.slot(*variable));
            }
            Term::Var(variable) => return first(self.slot(*variable)),
            Term::Compound(compound) if self.may_expand(nesting) => {
                let args = compound.args().iter().map(|arg| self.pattern(arg, nesting + 1, first)).collect();
                return Pattern::Struct(Symbol::new(compound.name()), args);
            }
            Term::Int(value) => Some(Cell::Int(*value)),
            Term::Float(value) => Some(Cell::Float(value.to_bits())),
            Term::Atom(text) => Name::short(text).map(Cell::Atom),
            Term::Str(text) => Name::short(text).map(Cell::Str),
            _ => None,
        };
        constant.map(Pattern::Constant).unwrap_or_else(|| {
            let mut slots: Vec<_> = variables(term).map(|variable| (variable, self.slot(variable))).collect();
            slots.sort_unstable();
            slots.dedup();
            Pattern::Owned(Box::new((term.clone(), slots)))
        })
    }

    fn argument(&mut self, term: &Term) -> Pattern {
        self.pattern(term, 0, Pattern::Slot)
    }

    fn expression(&mut self, term: &Term, nesting: usize) -> Expression {
        match (term, term.parts()) {
            (Term::Int(value), _) => Expression::Int(*value),
            (Term::Var(variable), _) => Expression::Slot(self.slot(*variable)),
            (_, Some((name, [left, right]))) if self.may_expand(nesting) => match Function::lookup(name, 2) {
                Some(function) => Expression::Binary(
                    function,
                    Box::new([left, right].map(|side| self.expression(side, nesting + 1))),
                ),
                None => Expression::Other,
            },
            _ => Expression::Other,
        }
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.code.push(instruction);
        self.code.len() - 1
    }

    /// Makes the step at `index` lead to the next step to be emitted.
    fn land(&mut self, index: usize) {
        let here = self.code.len();
        match &mut self.code[index] {
            Instruction::Try(target) | Instruction::Jump(target) => *target = here,
            Instruction::Compare { otherwise, .. } => *otherwise = Some(here),
            _ => unreachable!("only jumps have targets"),
        }
    }

    fn mark(&mut self) -> u32 {
        let slot = self.new_slot();
        self.emit(Instruction::Mark(slot));
        slot
    }

    /// Inside a condition, `cut` is the slot that a cut goes back to.
    fn body(&mut self, mut goal: &Term, nesting: usize, cut: Option<u32>) {
        let mut exits = Vec::new();
        loop {
            let is_control = matches!(goal.functor(), Some(("," | ";" | "->" | "*->", 2) | ("\\+", 1)));
            if is_control && !self.may_expand(nesting) {
                self.interpret(goal, cut.is_none());
                break;
            }
            match goal.parts() {
                Some((",", [first, rest])) => {
                    self.body(first, nesting + 1, cut);
                    goal = rest;
                }
                Some((";", [first, rest])) => {
                    let (alternative, then) = match first.parts() {
                        Some((arrow @ ("->" | "*->"), [condition, then])) => {
                            (self.condition(condition, arrow == "*->", nesting), then)
                        }
                        _ => (self.emit(Instruction::Try(0)), first),
                    };
                    self.body(then, nesting + 1, cut);
                    exits.push(self.emit(Instruction::Jump(0)));
                    self.land(alternative);
                    goal = rest;
                }
                Some((arrow @ ("->" | "*->"), [condition, then])) => {
                    let start = self.mark();
                    self.body(condition, nesting + 1, Some(start));
                    if arrow == "->" {
                        self.emit(Instruction::CutTo(start));
                    }
                    goal = then;
                }
                Some(("\\+", [condition])) => {
                    let alternative = self.condition(condition, false, nesting);
                    self.goal("fail", &[]);
                    self.land(alternative);
                    break;
                }
                Some(("!", [])) => {
                    self.emit(cut.map_or(Instruction::Cut, Instruction::CutTo));
                    break;
                }
                Some(("true", [])) => break,
                Some((name, args)) => break self.goal(name, args),
                None => break self.interpret(goal, self.origin == Origin::Control && cut.is_none()),
            }
        }
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    /// Emits the test of an if-then-else, and returns the step that leads to the else branch.
    fn condition(&mut self, condition: &Term, soft: bool, nesting: usize) -> usize {
        if let Some((name, args @ [_, _])) = condition.parts()
            && builtins::comparison(name).is_some()
        {
            self.goal(name, args);
            return self.code.len() - 1;
        }
        let before = self.mark();
        let alternative = self.emit(Instruction::Try(0));
        let after = self.mark();
        self.body(condition, nesting + 1, Some(after));
        self.emit(if soft { Instruction::SoftCut(before) } else { Instruction::CutTo(before) });
        alternative
    }

    fn interpret(&mut self, goal: &Term, shares_cut: bool) {
        if shares_cut {
            let goal = self.argument(goal);
            self.emit(Instruction::Interpret(goal));
        } else {
            self.goal("call", std::slice::from_ref(goal));
        }
    }

    fn goal(&mut self, name: &str, terms: &[Term]) {
        let entry = builtins::lookup(name, terms.len())
            .filter(|entry| entry.about.protected || self.origin != Origin::User);
        let args = terms.iter().map(|term| self.argument(term)).collect();
        let instruction = match entry.map(|entry| (entry, entry.kind)) {
            Some((entry, Kind::Deterministic(run))) => {
                self.specialize(NativeCall { entry, run, args }, terms)
            }
            Some((entry, _)) => Instruction::Call { callee: Callee::Builtin(entry), args },
            None if self.origin == Origin::User => {
                Instruction::Call { callee: Callee::Open(Symbol::new(name)), args }
            }
            None => Instruction::Call { callee: Callee::Library(name.into(), OnceLock::new()), args },
        };
        self.emit(instruction);
    }

    fn specialize(&mut self, general: NativeCall, terms: &[Term]) -> Instruction {
        match (general.entry.name, terms, builtins::comparison(general.entry.name)) {
            ("=", [left, right], _) => Instruction::Unify(self.argument(left), self.argument(right)),
            ("is", [result, value], _) => Instruction::Evaluate {
                result: self.argument(result),
                value: self.expression(value, 0),
                general,
            },
            (_, [left, right], Some(holds)) => {
                let sides = [left, right].map(|side| self.expression(side, 0));
                Instruction::Compare { sides, holds, general, otherwise: None }
            }
            _ => Instruction::Native(general),
        }
    }
}
