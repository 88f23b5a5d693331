use std::sync::Arc;

use hence_syntax::{NIL, Term};

/// Why an expression has no value.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ArithError {
    /// The expression holds a variable.
    #[error("arithmetic on an unbound variable")]
    Unbound,
    /// The result would have more bits than allowed.
    #[error("the integer is too large")]
    TooLarge,
    /// No function or constant has this name and arity.
    #[error("{}", not_evaluable(name, *arity))]
    NotEvaluable {
        /// The name of the atom or compound.
        name: Arc<str>,
        /// Its number of arguments.
        arity: usize,
    },
    /// An argument is of the wrong type.
    #[error("`{found}` is not {}", wanted(expected))]
    Type {
        /// The ISO name of the type.
        expected: &'static str,
        /// The argument.
        found: Term,
    },
    /// An integer argument is out of range.
    #[error("`{found}` is not {}", wanted(expected))]
    Domain {
        /// The ISO name of the domain.
        expected: &'static str,
        /// The argument.
        found: Term,
    },
    /// Division by zero.
    #[error("division by zero")]
    ZeroDivisor,
    /// The function has no value there, like `sqrt(-1)`.
    #[error("the result is undefined")]
    Undefined,
    /// The result is beyond the largest float.
    #[error("the result is too large for a float")]
    FloatOverflow,
}

fn not_evaluable(name: &str, arity: usize) -> String {
    match arity {
        0 => format!("`{name}` is not a number"),
        _ => format!("`{name}/{arity}` is not an arithmetic function"),
    }
}

fn wanted(expected: &str) -> &'static str {
    match expected {
        "certainty" => "a certainty from -1 to 1",
        NIL | "character" => "a number",
        "not_less_than_zero" => "zero or more",
        "not_less_than_one" => "one or more",
        _ => "an integer",
    }
}

impl ArithError {
    /// The ISO error term: the `Formal` of `error(Formal, Context)`.
    pub fn to_term(&self) -> Term {
        let evaluation = |cause: &str| Term::compound("evaluation_error", [cause.into()]);
        match self {
            Self::Unbound => "instantiation_error".into(),
            Self::TooLarge => Term::compound("resource_error", ["integer_size".into()]),
            Self::NotEvaluable { name, arity } => {
                let indicator = Term::compound("/", [Term::Atom(name.clone()), (*arity).into()]);
                Term::compound("type_error", ["evaluable".into(), indicator])
            }
            Self::Type { expected, found } => {
                Term::compound("type_error", [(*expected).into(), found.clone()])
            }
            Self::Domain { expected, found } => {
                Term::compound("domain_error", [(*expected).into(), found.clone()])
            }
            Self::ZeroDivisor => evaluation("zero_divisor"),
            Self::Undefined => evaluation("undefined"),
            Self::FloatOverflow => evaluation("float_overflow"),
        }
    }
}
