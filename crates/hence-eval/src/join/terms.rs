//! The steps of a join that look inside terms.

use std::ops::Deref;

use hence_prolog::arith::{ArithError, Number};
use hence_store::Terms;
use hence_syntax::Term;

use super::Join;
use crate::Doubt;
use crate::expression::{Expression, Operation};
use crate::plan::{Arithmetic, Outcome, Purpose, Register, Step};

/// The terms, which a join may add to unless it shares them with other threads.
pub(crate) enum TermAccess<'a> {
    Shared(&'a Terms),
    Growing(&'a mut Terms),
}

impl Deref for TermAccess<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        match self {
            TermAccess::Shared(terms) => terms,
            TermAccess::Growing(terms) => terms,
        }
    }
}

impl TermAccess<'_> {
    fn growing(&mut self) -> &mut Terms {
        match self {
            TermAccess::Growing(terms) => terms,
            TermAccess::Shared(_) => unreachable!("a plan that makes terms runs on one thread"),
        }
    }
}

impl Join<'_> {
    #[inline(never)]
    pub(super) fn term_step(&mut self, step: &Step) -> bool {
        match step {
            Step::Build { parts, into, purpose } => {
                let parts = self.values(parts);
                let only_look = *purpose == Purpose::Key || (*purpose == Purpose::Head && self.view.lost);
                let built = if only_look {
                    self.terms.find_compound(&parts)
                } else {
                    Some(self.terms.growing().compound(&parts))
                };
                let Some(built) = built else { return false };
                if *purpose != Purpose::Key
                    && !self.view.lost
                    && let Err(limit) = self.meter.limits.admit(built, &self.terms)
                {
                    self.exceeded = Some(limit);
                }
                self.registers[*into] = built;
                true
            }
            Step::Unpack { from, name, arity, into } => match self.terms.parts(self.registers[*from]) {
                [found, args @ ..] if found == name && args.len() == *arity => {
                    self.registers[*into..][..*arity].copy_from_slice(args);
                    true
                }
                _ => false,
            },
            Step::Order(how, left, right) => {
                how.accepts(Some(self.terms.compare(self.registers[*left], self.registers[*right])))
            }
            Step::Type(kind, value) => kind.accepts(&self.terms.term(self.registers[*value])),
            Step::Arithmetic(arithmetic) => self.arithmetic(arithmetic).unwrap_or_else(|_| {
                self.doubt(arithmetic);
                false
            }),
            Step::Distinct(registers) => {
                let values = self.values(registers);
                self.seen.get_or_insert_default().insert(values)
            }
            _ => unreachable!("`run` takes the other steps"),
        }
    }

    /// The outcome of a step that only compares two small integers.
    #[inline(always)]
    pub(super) fn compare_small(&self, step: &Arithmetic) -> Option<bool> {
        let Outcome::Compare(how, right) = &step.outcome else { return None };
        let small = |side: &Expression| match side.0[..] {
            [Operation::Push(register)] => self.registers[register].as_small(),
            _ => None,
        };
        Some(how.accepts(Some(small(&step.left)?.cmp(&small(right)?))))
    }

    fn arithmetic(&mut self, step: &Arithmetic) -> Result<bool, ArithError> {
        let max_bits = self.meter.limits.max_integer_bits;
        let left = step.left.evaluate(self.registers, &self.terms, max_bits)?;
        match (&step.outcome, left) {
            (Outcome::Compare(how, right), left) => {
                return Ok(how.accepts(left.compare(&right.evaluate(
                    self.registers,
                    &self.terms,
                    max_bits,
                )?)));
            }
            (Outcome::Store(into), Number::Int(integer)) => {
                self.registers[*into] = self.terms.growing().integer(integer)
            }
            (Outcome::Store(into), number) => {
                self.registers[*into] = self.terms.growing().intern(&number.into_term());
                self.meter.count_bytes(self.terms.length(self.registers[*into]) as usize);
            }
        }
        Ok(true)
    }

    #[cold]
    fn doubt(&mut self, step: &Arithmetic) {
        if !self.view.lost {
            let value = |&(variable, register): &(u32, Register)| {
                (variable, self.terms.term(self.registers[register]))
            };
            let operands: Vec<(u32, Term)> = step.operands.iter().map(value).collect();
            self.doubts.insert(Doubt { test: step.test.clone(), operands });
        }
    }
}
