//! The goals that the evaluator runs itself, without the solver.

use std::cmp::Ordering;

use hence_syntax::Term;

use crate::Variables;

/// Which outcomes of a comparison are a success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `<`, `@<`
    Less,
    /// `=<`, `@=<`
    AtMost,
    /// `=:=`, `==`
    Equal,
    /// `=\=`, `\==`
    Different,
    /// `>=`, `@>=`
    AtLeast,
    /// `>`, `@>`
    Greater,
}

const COMPARISONS: [(Comparison, &str, &str); 6] = [
    (Comparison::Less, "<", "@<"),
    (Comparison::AtMost, "=<", "@=<"),
    (Comparison::Equal, "=:=", "=="),
    (Comparison::Different, "=\\=", "\\=="),
    (Comparison::AtLeast, ">=", "@>="),
    (Comparison::Greater, ">", "@>"),
];

impl Comparison {
    /// Whether this outcome is a success. `None` is the outcome for NaN.
    #[inline]
    pub fn accepts(self, order: Option<Ordering>) -> bool {
        match self {
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::AtMost => order.is_some_and(Ordering::is_le),
            Comparison::Equal => order.is_some_and(Ordering::is_eq),
            Comparison::Different => order.is_none_or(Ordering::is_ne),
            Comparison::AtLeast => order.is_some_and(Ordering::is_ge),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
        }
    }
}

/// A type test, named as in Prolog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Type {
    Var,
    Nonvar,
    Atom,
    Number,
    Integer,
    Float,
    Atomic,
    Compound,
}

const TYPES: [(Type, &str); 8] = [
    (Type::Var, "var"),
    (Type::Nonvar, "nonvar"),
    (Type::Atom, "atom"),
    (Type::Number, "number"),
    (Type::Integer, "integer"),
    (Type::Float, "float"),
    (Type::Atomic, "atomic"),
    (Type::Compound, "compound"),
];

impl Type {
    /// Whether the term has this type.
    pub fn accepts(self, term: &Term) -> bool {
        match self {
            Type::Var => matches!(term, Term::Var(_)),
            Type::Nonvar => !matches!(term, Term::Var(_)),
            Type::Atom => matches!(term, Term::Atom(_)),
            Type::Number => matches!(term, Term::Int(_) | Term::Big(_) | Term::Float(_)),
            Type::Integer => matches!(term, Term::Int(_) | Term::Big(_)),
            Type::Float => matches!(term, Term::Float(_)),
            Type::Atomic => !matches!(term, Term::Var(_) | Term::Compound(_)),
            Type::Compound => matches!(term, Term::Compound(_)),
        }
    }
}

/// A goal with at most one solution that reads no facts.
#[derive(Clone, Debug)]
pub enum Test {
    /// `A = B`
    Unify(Term, Term),
    /// `Result is Expression`
    Is(Term, Term),
    /// An arithmetic comparison.
    Compare(Comparison, Term, Term),
    /// A comparison in the standard order of terms.
    Order(Comparison, Term, Term),
    /// A type test.
    Type(Type, Term),
}

impl Test {
    /// The test that this goal is, if it is one.
    pub fn read(goal: &Term) -> Option<Test> {
        match goal.parts()? {
            ("=", [left, right]) => Some(Test::Unify(left.clone(), right.clone())),
            ("is", [result, expression]) => Some(Test::Is(result.clone(), expression.clone())),
            (name, [term]) => {
                TYPES.iter().find(|known| known.1 == name).map(|known| Test::Type(known.0, term.clone()))
            }
            (name, [left, right]) => {
                let &(how, arithmetic, _) =
                    COMPARISONS.iter().find(|known| known.1 == name || known.2 == name)?;
                let test = if name == arithmetic { Test::Compare } else { Test::Order };
                Some(test(how, left.clone(), right.clone()))
            }
            _ => None,
        }
    }

    /// The goal, as it is written.
    pub fn to_term(&self) -> Term {
        let name = match self {
            Test::Unify(..) => "=",
            Test::Is(..) => "is",
            Test::Compare(how, ..) => COMPARISONS[*how as usize].1,
            Test::Order(how, ..) => COMPARISONS[*how as usize].2,
            Test::Type(kind, _) => TYPES[*kind as usize].1,
        };
        Term::compound(name, self.operands().cloned())
    }

    /// Its one or two arguments.
    pub fn operands(&self) -> impl Iterator<Item = &Term> {
        let (first, second) = match self {
            Test::Unify(a, b) | Test::Is(a, b) | Test::Compare(_, a, b) | Test::Order(_, a, b) => {
                (a, Some(b))
            }
            Test::Type(_, term) => (term, None),
        };
        std::iter::once(first).chain(second)
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.operands().flat_map(Term::variables)
    }

    /// Whether it can run once these variables have values. It then binds all its others.
    pub fn is_ready(&self, bound: &Variables) -> bool {
        let known = |term: &Term| bound.covers(term);
        match self {
            Test::Unify(left, right) => known(left) || known(right),
            Test::Is(_, expression) => known(expression),
            _ => self.operands().all(known),
        }
    }

    /// Whether it can raise an error even on numbers, as a division can.
    pub fn is_partial(&self) -> bool {
        let mut pending: Vec<&Term> =
            self.operands().filter(|_| matches!(self, Test::Is(..) | Test::Compare(..))).collect();
        while let Some(term) = pending.pop() {
            match term.parts() {
                Some(("/" | "//" | "mod" | "rem" | "div", [left, Term::Int(divisor)])) if *divisor != 0 => {
                    pending.push(left)
                }
                Some(("+" | "-" | "*" | "min" | "max" | "abs" | "sign", args)) => pending.extend(args),
                Some((_, [_, ..])) => return true,
                _ => {}
            }
        }
        false
    }

    /// The test with each operand changed.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Test {
        match self {
            Test::Unify(a, b) => Test::Unify(change(a), change(b)),
            Test::Is(a, b) => Test::Is(change(a), change(b)),
            Test::Compare(how, a, b) => Test::Compare(*how, change(a), change(b)),
            Test::Order(how, a, b) => Test::Order(*how, change(a), change(b)),
            Test::Type(kind, term) => Test::Type(*kind, change(term)),
        }
    }
}
