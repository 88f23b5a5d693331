//! The ways a goal stops early, and the ISO error terms.

use hence_syntax::Term;

use crate::arith::ArithError;

/// Why a goal neither succeeded nor failed.
#[derive(Clone, Debug)]
pub enum Stop {
    /// A ball was thrown. Only this can be caught by `catch/3`.
    Thrown(Term),
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit(Exceeded),
    /// The host stopped the goal, and keeps the reason.
    Host,
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    /// `max_stack_bytes`.
    Stack,
    /// `max_integer_bits`.
    IntegerSize,
    /// `max_depth`.
    Depth,
    /// `max_length`.
    Length,
    /// A term contains itself, so it passes any depth.
    Cycle,
}

pub(crate) type Result<T, E = Stop> = std::result::Result<T, E>;

pub(crate) const OUT_OF_STACK: Stop = Stop::Limit(Exceeded::Stack);
pub(crate) const TOO_DEEP: Stop = Stop::Limit(Exceeded::Depth);
pub(crate) const CYCLIC: Stop = Stop::Limit(Exceeded::Cycle);

/// The variable that stands for the context of an error until [`Stop::within`] fills it in.
const NO_CONTEXT: u32 = u32::MAX;

impl From<ArithError> for Stop {
    fn from(cause: ArithError) -> Stop {
        match cause {
            ArithError::TooLarge => Stop::Limit(Exceeded::IntegerSize),
            _ => throw(cause.to_term()),
        }
    }
}

impl Stop {
    /// Names the built-in in an error that was just raised.
    pub(crate) fn within(self, name: &str, arity: usize) -> Stop {
        if let Stop::Thrown(ball) = &self
            && let Some(("error", [formal, Term::Var(NO_CONTEXT)])) = ball.parts()
        {
            let predicate =
                Term::compound(":", ["system".into(), indicator(name.trim_start_matches('$'), arity)]);
            let context = Term::compound("context", [predicate, Term::Var(NO_CONTEXT)]);
            return Stop::Thrown(Term::compound("error", [formal.clone(), context]));
        }
        self
    }
}

pub(crate) fn indicator(name: &str, arity: usize) -> Term {
    Term::compound("/", [name.into(), arity.into()])
}

fn throw(formal: Term) -> Stop {
    Stop::Thrown(Term::compound("error", [formal, Term::Var(NO_CONTEXT)]))
}

/// `error(name(args...), _)`.
pub(crate) fn error(name: &str, args: impl IntoIterator<Item = Term>) -> Stop {
    throw(Term::compound(name, args))
}

pub(crate) fn instantiation_error() -> Stop {
    error("instantiation_error", [])
}

/// An instantiation error if `found` is a variable.
pub(crate) fn type_error(expected: &str, found: Term) -> Stop {
    match found {
        Term::Var(_) => instantiation_error(),
        _ => error("type_error", [expected.into(), found]),
    }
}

/// An instantiation error if `found` is a variable.
pub(crate) fn domain_error(expected: &str, found: Term) -> Stop {
    match found {
        Term::Var(_) => instantiation_error(),
        _ => error("domain_error", [expected.into(), found]),
    }
}

pub(crate) fn permission_error(action: &str, kind: &str, culprit: Term) -> Stop {
    error("permission_error", [action.into(), kind.into(), culprit])
}
