//! A clause compiled for the machine. It refers to no heap, so every goal and thread can share it.
//!
//! The variables of a clause are *slots*: a block of heap cells made each time the clause is tried.

mod compile;
mod pattern;

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use hence_syntax::Term;

pub(crate) use compile::{Origin, check_body, split};
pub(crate) use pattern::{Expression, Pattern, Symbol};

use crate::Procedure;
use crate::builtins::{Entry, Native};

pub(crate) struct Clause {
    pub source: Term,
    pub head: Box<[Pattern]>,
    pub body: Box<[Instruction]>,
    pub slots: u32,
}

/// A step of a body. Jumps only go forward, and the last step is `Return`.
pub(crate) enum Instruction {
    Call {
        callee: Callee,
        args: Box<[Pattern]>,
    },
    /// A built-in with at most one solution, which needs no frame.
    Native(NativeCall),
    /// Calls a term as part of this body, so that a cut in it cuts the clause.
    Interpret(Pattern),
    Unify(Pattern, Pattern),
    /// `is/2` on small integers, with `general` for all other values.
    Evaluate {
        result: Pattern,
        value: Expression,
        general: NativeCall,
    },
    /// A comparison of small integers, likewise. If it is false, jumps to `otherwise` or else fails.
    Compare {
        sides: [Expression; 2],
        holds: fn(Ordering) -> bool,
        general: NativeCall,
        otherwise: Option<usize>,
    },
    /// Leaves a choice point that resumes at this step.
    Try(usize),
    Jump(usize),
    /// Notes the number of choice points in a slot.
    Mark(u32),
    /// Removes the choice points made since the clause's predicate was called.
    Cut,
    /// Removes those made since the `Mark` of this slot.
    CutTo(u32),
    /// Removes only the first of those.
    SoftCut(u32),
    Return,
}

pub(crate) struct NativeCall {
    pub entry: &'static Entry,
    pub run: Native,
    pub args: Box<[Pattern]>,
}

pub(crate) enum Callee {
    /// A predicate that the host may define.
    Open(Symbol),
    /// A protected built-in, or any built-in called by the library.
    Builtin(&'static Entry),
    /// A predicate of the library called by the library, found on first use.
    Library(Arc<str>, OnceLock<&'static Procedure>),
}
