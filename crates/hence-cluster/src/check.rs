//! The conditions that read no facts, compiled for the variables that have values when they run.

use hence_compile::{Comparison, Test, Type, Variables};
use hence_prolog::arith::{self, Number};
use hence_syntax::Term;

use crate::encoding;
use crate::fault::Fault;
use crate::pattern::{Pattern, Registers};

/// A test that is ready to run.
#[derive(Clone, Debug)]
pub(crate) enum Check {
    Unify {
        known: Pattern,
        other: Pattern,
    },
    Is(Arithmetic, Term, Pattern),
    Compare(Arithmetic, Comparison, Term, Term),
    Order(Comparison, Pattern, Pattern),
    Type(Type, Pattern),
    /// Not all of these succeed.
    Not(Vec<Check>),
}

/// What it takes to evaluate the expressions of a test, and to show the test if one has no value.
#[derive(Clone, Debug)]
pub(crate) struct Arithmetic {
    goal: Term,
    bound: Variables,
}

impl Arithmetic {
    fn value(&self, expression: &Term, registers: &Registers, max_bits: u64) -> Result<Number, Fault> {
        arith::evaluate(&registers.resolve(expression, &self.bound), max_bits)
            .map_err(|error| Fault::arithmetic(registers.resolve(&self.goal, &self.bound), &error))
    }
}

impl Check {
    /// The test must be ready. What it binds is added to `bound`.
    pub fn new(test: &Test, bound: &mut Variables) -> Check {
        let template = |term| Pattern::template(std::slice::from_ref(term));
        let arithmetic = Arithmetic { goal: test.to_term(), bound: bound.among(test.variables()) };
        match test {
            Test::Unify(left, right) => {
                let (known, other) = if bound.covers(left) { (left, right) } else { (right, left) };
                Check::Unify {
                    known: template(known),
                    other: Pattern::new(std::slice::from_ref(other), bound),
                }
            }
            Test::Is(result, expression) => {
                Check::Is(arithmetic, expression.clone(), Pattern::new(std::slice::from_ref(result), bound))
            }
            Test::Compare(how, left, right) => Check::Compare(arithmetic, *how, left.clone(), right.clone()),
            Test::Order(how, left, right) => Check::Order(*how, template(left), template(right)),
            Test::Type(kind, term) => Check::Type(*kind, template(term)),
        }
    }

    pub fn may_raise(&self) -> bool {
        match self {
            Check::Is(..) | Check::Compare(..) => true,
            Check::Not(checks) => checks.iter().any(Check::may_raise),
            _ => false,
        }
    }

    /// Whether they all succeed, from left to right.
    #[inline]
    pub fn all(checks: &[Check], registers: &mut Registers, max_bits: u64) -> Result<bool, Fault> {
        for check in checks {
            if !check.run(registers, max_bits)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn run(&self, registers: &mut Registers, max_bits: u64) -> Result<bool, Fault> {
        Ok(match self {
            Check::Unify { known, other } => {
                let value = registers.build(known);
                registers.matches_at(other, value.start)
            }
            Check::Is(arithmetic, expression, result) => {
                let value = arithmetic.value(expression, registers, max_bits)?;
                let start = registers.write(&value.into_term());
                registers.matches_at(result, start)
            }
            Check::Compare(arithmetic, how, left, right) => {
                let value = |expression| arithmetic.value(expression, registers, max_bits);
                how.accepts(value(left)?.compare(&value(right)?))
            }
            Check::Order(how, left, right) => {
                let (left, right) = (registers.build(left), registers.build(right));
                how.accepts(Some(registers.get(left).cmp(registers.get(right))))
            }
            Check::Type(kind, term) => {
                let value = registers.build(term);
                kind.accepts(&encoding::read(registers.get(value)))
            }
            Check::Not(checks) => !Check::all(checks, registers, max_bits)?,
        })
    }
}
