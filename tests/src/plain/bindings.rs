//! Unification, with a value that stands for the result of an aggregate whose members are not yet known.

use hence_syntax::Term;

const UNKNOWN: &str = "$unknown";

/// The value that may be any value.
pub(super) fn unknown() -> Term {
    Term::atom(UNKNOWN)
}

/// Whether the unknown value occurs in the term.
pub(super) fn is_vague(term: &Term) -> bool {
    term.name() == Some(UNKNOWN) || term.args().iter().any(is_vague)
}

/// The values of a rule's variables.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(u32, Term)>);

impl Bindings {
    /// The term with every bound variable replaced.
    pub fn resolve(&self, term: &Term) -> Term {
        term.substitute(|var| self.get(var).map_or(Term::Var(var), |value| self.resolve(value)))
    }

    /// These bindings, extended so that the terms are equal.
    pub fn unified(&self, left: &Term, right: &Term) -> Option<Bindings> {
        let mut extended = self.clone();
        extended.unify(left, right).then_some(extended)
    }

    /// These bindings, with the unknown value for each variable of the term that has none.
    pub(super) fn blurred(&self, term: &Term) -> Bindings {
        let mut extended = self.clone();
        extended.unify(term, &unknown());
        extended
    }

    /// Whether no variable holds the unknown value.
    pub(super) fn are_known(&self) -> bool {
        !self.0.iter().any(|(_, value)| is_vague(value))
    }

    fn get(&self, var: u32) -> Option<&Term> {
        self.0.iter().find(|(bound, _)| *bound == var).map(|(_, value)| value)
    }

    fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (left, right) {
            (Term::Var(var), other) | (other, Term::Var(var)) => match self.get(*var).cloned() {
                Some(value) => self.unify(&value, other),
                None => {
                    let value = self.resolve(other);
                    if value != Term::Var(*var) {
                        self.0.push((*var, value));
                    }
                    true
                }
            },
            (any, other) | (other, any) if any.name() == Some(UNKNOWN) => {
                other.args().iter().all(|arg| self.unify(arg, any))
            }
            (Term::Compound(_), Term::Compound(_)) => {
                left.functor() == right.functor()
                    && left.args().iter().zip(right.args()).all(|(left, right)| self.unify(left, right))
            }
            _ => left == right,
        }
    }
}
