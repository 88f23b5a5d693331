//! A join plan: steps over registers.

use hence_compile::{Comparison, Type};
use hence_store::{IndexId, RelationId, Value};
use hence_syntax::Term;

use crate::expression::Expression;

pub(crate) type Register = usize;
pub(crate) type Registers = smallvec::SmallVec<[Register; 2]>;

/// Which rows an atom sees, as an index into the bounds that a view gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// Every live row.
    Settled,
    /// A premise in the head's component that is written before the changed one.
    Earlier,
    /// Any other premise in the head's component.
    Later,
    /// Live and buried rows alike.
    Any,
}

impl Class {
    #[inline]
    pub fn is_ranked(self) -> bool {
        matches!(self, Class::Earlier | Class::Later)
    }
}

/// Copies a row into registers, and checks pairs of registers for equality.
#[derive(Clone, Debug, Default)]
pub(crate) struct Load {
    pub into: Register,
    /// Takes the number of the row.
    pub number: Option<Register>,
    pub checks: smallvec::SmallVec<[(Register, Register); 1]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub relation: RelationId,
    pub index: IndexId,
    pub key: Registers,
    pub class: Class,
    pub load: Load,
}

/// An arithmetic test, with what it takes to report an error in it.
#[derive(Clone, Debug)]
pub(crate) struct Arithmetic {
    pub left: Expression,
    pub outcome: Outcome,
    pub test: Term,
    pub operands: Vec<(u32, Register)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Store(Register),
    Compare(Comparison, Expression),
}

/// A list of steps has found a match when it runs off its end.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Runs the steps after it for each row.
    Scan(Scan),
    /// Each branch begins with a scan: runs the one with fewer rows.
    Either(Box<[Vec<Step>; 2]>),
    /// The row in these registers is there.
    Probe {
        relation: RelationId,
        row: Registers,
        class: Class,
        /// Takes its number.
        number: Option<Register>,
    },
    /// The row in these registers is not there.
    Missing {
        relation: RelationId,
        row: Registers,
    },
    Exists(Vec<Step>),
    Absent(Vec<Step>),
    /// Makes a compound of a name and arguments.
    Build {
        parts: Registers,
        into: Register,
        purpose: Purpose,
    },
    /// Takes a compound apart.
    Unpack {
        from: Register,
        name: Value,
        arity: usize,
        into: Register,
    },
    Same(Register, Register),
    Differ(Register, Register),
    Order(Comparison, Register, Register),
    Type(Type, Register),
    Arithmetic(Box<Arithmetic>),
    /// Goes on only the first time that the registers have these values.
    Distinct(Registers),
    /// Puts out a head, and looks for more.
    Emit(Registers),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To look up rows: a term that was never interned is in none.
    Key,
    Operand,
    Head,
}

#[derive(Clone, Debug)]
pub(crate) struct Code {
    /// Takes in the row that the plan starts from.
    pub start: Load,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The constants stay in place; the rest is scratch.
    pub registers: smallvec::SmallVec<[Value; 8]>,
    pub code: Code,
    /// It may make terms, so it cannot run on several threads.
    pub interns: bool,
    /// The column of the starting row that becomes the head's first, if one row may give many heads.
    pub leading: Option<usize>,
    /// The sizes on which the order of the joins was chosen; empty if there was no choice.
    pub sizes: Vec<(RelationId, usize)>,
    /// The body's literals in the order of their running.
    pub order: Vec<usize>,
}
