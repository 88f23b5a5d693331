//! The steps that build terms, take them apart, and test them.

use hence_compile::{Atom, Comparison, Test};
use hence_prolog::arith::Function;
use hence_store::Value;
use hence_syntax::Term;

use super::{Planner, Scope};
use crate::expression::{Expression, Operation};
use crate::plan::{Arithmetic, Load, Outcome, Purpose, Register, Step};

impl Planner<'_> {
    /// The first of `count` new registers.
    fn allocate(&mut self, count: usize) -> Register {
        self.registers.resize(self.registers.len() + count, Value::ANY);
        self.registers.len() - count
    }

    fn constant(&mut self, term: &Term) -> Register {
        self.registers.push(self.store.terms.intern(term));
        self.registers.len() - 1
    }

    /// The register that will hold a term whose variables all have values.
    pub(super) fn build(
        &mut self,
        term: &Term,
        purpose: Purpose,
        scope: &Scope,
        steps: &mut Vec<Step>,
    ) -> Register {
        match term {
            Term::Var(variable) => scope.get(*variable).expect("a safe rule binds what it builds"),
            Term::Compound(compound) if !term.is_ground() => {
                let name = self.constant(&Term::Atom(compound.name().clone()));
                let args = compound.args().iter().map(|arg| self.build(arg, purpose, scope, steps));
                let parts = std::iter::once(name).chain(args).collect();
                let into = self.allocate(1);
                self.interns |= purpose != Purpose::Key;
                steps.push(Step::Build { parts, into, purpose });
                into
            }
            ground => self.constant(ground),
        }
    }

    /// Matches a pattern against the value in a register.
    fn unify(&mut self, pattern: &Term, value: Register, scope: &mut Scope, steps: &mut Vec<Step>) {
        match pattern {
            Term::Var(variable) if scope.get(*variable).is_none() => {
                scope.0[*variable as usize] = Some(value)
            }
            Term::Compound(compound) if !pattern.is_ground() => {
                let (name, arity) = (self.store.terms.atom(compound.name()), compound.args().len());
                let into = self.allocate(arity);
                steps.push(Step::Unpack { from: value, name, arity, into });
                (into..)
                    .zip(compound.args())
                    .for_each(|(register, arg)| self.unify(arg, register, scope, steps));
            }
            known => {
                let expected = self.build(known, Purpose::Key, scope, steps);
                steps.push(Step::Same(value, expected));
            }
        }
    }

    /// The register for the number of the atom's row, if it asks for that.
    pub(super) fn number(
        &mut self,
        atom: &Atom,
        scope: &mut Scope,
        steps: &mut Vec<Step>,
    ) -> Option<Register> {
        let (variable, register) = (atom.number?, self.allocate(1));
        self.unify(&Term::Var(variable), register, scope, steps);
        Some(register)
    }

    /// Matches an atom against a row, but for the columns that are certain to match.
    pub(super) fn load(
        &mut self,
        atom: &Atom,
        is_certain: impl Fn(usize) -> bool,
        scope: &mut Scope,
        steps: &mut Vec<Step>,
    ) -> Load {
        let args = &atom.args;
        let mut load = Load { into: self.allocate(args.len()), ..Load::default() };
        for (column, arg) in args.iter().enumerate().filter(|(column, _)| !is_certain(*column)) {
            self.unify(arg, load.into + column, scope, steps);
            if let [Step::Same(value, expected)] = steps[..] {
                load.checks.push((value, expected));
                steps.clear();
            }
        }
        Load { number: self.number(atom, scope, steps), ..load }
    }

    pub(super) fn test(&mut self, test: &Test, scope: &mut Scope, steps: &mut Vec<Step>) {
        match test {
            Test::Unify(left, right) => {
                let (known, pattern) = if scope.covers(left) { (left, right) } else { (right, left) };
                let value = self.build(known, Purpose::Operand, scope, steps);
                self.unify(pattern, value, scope, steps);
            }
            Test::Is(result, expression) => {
                let into = self.allocate(1);
                self.interns = true;
                self.arithmetic(test, expression, Outcome::Store(into), scope, steps);
                self.unify(result, into, scope, steps);
            }
            Test::Compare(how, left, right) => {
                let outcome = Outcome::Compare(*how, self.expression(right, scope, steps));
                self.arithmetic(test, left, outcome, scope, steps);
            }
            Test::Order(how, left, right) => {
                let [left, right] =
                    [left, right].map(|term| self.build(term, Purpose::Operand, scope, steps));
                steps.push(match how {
                    Comparison::Equal => Step::Same(left, right),
                    Comparison::Different => Step::Differ(left, right),
                    _ => Step::Order(*how, left, right),
                });
            }
            Test::Type(kind, term) => {
                let value = self.build(term, Purpose::Operand, scope, steps);
                steps.push(Step::Type(*kind, value));
            }
        }
    }

    fn arithmetic(
        &mut self,
        test: &Test,
        left: &Term,
        outcome: Outcome,
        scope: &Scope,
        steps: &mut Vec<Step>,
    ) {
        let left = self.expression(left, scope, steps);
        let evaluated = test.operands().skip(usize::from(matches!(test, Test::Is(..))));
        let operands = evaluated
            .flat_map(Term::variables)
            .filter_map(|variable| Some((variable, scope.get(variable)?)))
            .collect();
        steps.push(Step::Arithmetic(Box::new(Arithmetic { left, outcome, test: test.to_term(), operands })));
    }

    fn expression(&mut self, term: &Term, scope: &Scope, steps: &mut Vec<Step>) -> Expression {
        let function = term
            .functor()
            .filter(|_| !term.is_ground())
            .and_then(|(name, arity)| Function::lookup(name, arity));
        let Some(function) = function else {
            return Expression(vec![Operation::Push(self.build(term, Purpose::Operand, scope, steps))]);
        };
        let operands = term.args().iter().flat_map(|arg| self.expression(arg, scope, steps).0);
        Expression(operands.chain([Operation::Apply(function, term.args().len())]).collect())
    }
}
