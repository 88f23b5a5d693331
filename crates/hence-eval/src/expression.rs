//! Arithmetic over registers.

use hence_prolog::arith::{self, ArithError, Function, Number};
use hence_store::{Terms, Value};
use smallvec::SmallVec;

use crate::plan::Register;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    /// Pushes the value of the term in a register, which may itself be an expression.
    Push(Register),
    Apply(Function, usize),
}

/// An expression in postfix order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expression(pub Vec<Operation>);

impl Expression {
    #[inline]
    pub fn evaluate(&self, registers: &[Value], terms: &Terms, max_bits: u64) -> Result<Number, ArithError> {
        let number = |register: Register| match registers[register].as_small() {
            Some(small) => Ok(Number::Int(small)),
            None => arith::evaluate(&terms.term(registers[register]), max_bits),
        };
        match self.0[..] {
            [Operation::Push(only)] => number(only),
            [Operation::Push(left), Operation::Push(right), Operation::Apply(function, 2)] => {
                function.apply(&[number(left)?, number(right)?], max_bits)
            }
            _ => {
                let mut stack = SmallVec::<[Number; 4]>::new();
                for &operation in &self.0 {
                    let (result, kept) = match operation {
                        Operation::Push(register) => (number(register)?, stack.len()),
                        Operation::Apply(function, arity) => {
                            (function.apply(&stack[stack.len() - arity..], max_bits)?, stack.len() - arity)
                        }
                    };
                    stack.truncate(kept);
                    stack.push(result);
                }
                Ok(stack.swap_remove(0))
            }
        }
    }
}
