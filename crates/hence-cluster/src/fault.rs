//! Errors as rows. They flow like facts, so one counts only if it is still there when all has settled.

use hence::cluster::Rules;
use hence::{Code, Error, Limits};
use hence_prolog::arith::ArithError;
use hence_prolog::{Exceeded, Stop};
use hence_syntax::Term;

use crate::encoding;
use crate::row::Row;

/// Why a match cannot go on.
#[derive(Debug)]
pub(crate) struct Fault(Term);

/// A row may take this share of what a goal may hold, since it is copied several times.
const ROWS_IN_A_STACK: usize = 16;

impl Fault {
    pub fn arithmetic(test: Term, error: &ArithError) -> Fault {
        match error {
            ArithError::TooLarge => Fault(Term::atom("integer")),
            _ => Fault(Term::compound("arithmetic", [test, Term::string(error.to_string())])),
        }
    }

    pub fn stopped(goal: Term, stop: Stop) -> Fault {
        Fault(match stop {
            Stop::Thrown(ball) => Term::compound("thrown", [goal, ball]),
            Stop::Limit(Exceeded::Depth) => Term::atom("depth"),
            Stop::Limit(Exceeded::Length) => Term::atom("length"),
            Stop::Limit(Exceeded::Cycle) => Term::compound("cycle", [goal]),
            Stop::Limit(Exceeded::IntegerSize) => Term::atom("integer"),
            Stop::Limit(Exceeded::Stack) | Stop::Host => Term::compound("stack", [goal]),
        })
    }

    /// The goal left a variable without a value, and the rule goes on to use it.
    pub fn unbound(goal: Term) -> Fault {
        Fault(Term::compound("unbound", [goal]))
    }

    /// Refuses a row that is too large to keep.
    pub fn check(row: &[u8], limits: &Limits) -> Result<(), Fault> {
        if row.len() > limits.max_stack_bytes / ROWS_IN_A_STACK {
            Err(Fault(Term::atom("size")))
        } else if row.len() > limits.max_depth as usize && encoding::depth(row) > limits.max_depth {
            Err(Fault(Term::atom("depth")))
        } else {
            Ok(())
        }
    }

    /// The row for this fault in a part of a rule. Those of earlier rules sort first.
    pub fn row(self, part: usize) -> Row {
        Row::of(&[part.into(), self.0])
    }

    /// The error for such a row, which names the rule.
    pub fn blamed(row: &Row, rules: &Rules) -> Error {
        let [Term::Int(part), fault] = &row.terms()[..] else { unreachable!("`Fault::row` made it") };
        rules.blame(Fault(fault.clone()).error(Some(*part as usize), rules), *part as usize)
    }

    pub fn error(&self, part: Option<usize>, rules: &Rules) -> Error {
        match self.0.parts() {
            Some(("arithmetic", [test, Term::Str(cause)])) => {
                Rules::error(Code::Arithmetic, format!("`{}`: {cause}", rules.brief(test, part)))
            }
            Some(("thrown", [goal, ball])) => rules.stopped(Stop::Thrown(ball.clone()), Some(goal)),
            Some(("stack", [goal])) => rules.stopped(Stop::Limit(Exceeded::Stack), Some(goal)),
            Some(("cycle", [goal])) => rules.stopped(Stop::Limit(Exceeded::Cycle), Some(goal)),
            Some(("length", [])) => rules.stopped(Stop::Limit(Exceeded::Length), None),
            Some(("integer", [])) => rules.stopped(Stop::Limit(Exceeded::IntegerSize), None),
            Some(("depth", [])) => rules.stopped(Stop::Limit(Exceeded::Depth), None),
            Some(("unbound", [goal])) => {
                Rules::refusal(format_args!("the variable that `{}` leaves unbound", rules.brief(goal, part)))
            }
            _ => {
                let most = rules.limits().max_stack_bytes / ROWS_IN_A_STACK;
                let message =
                    format!("a fact takes more than {most} bytes (raise --max-stack to allow more)");
                Rules::error(Code::Limit, message)
            }
        }
    }
}
