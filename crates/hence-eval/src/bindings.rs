//! Unification of owned terms.

use hence_syntax::Term;

/// The values of a rule's variables, and of those of the facts it has matched.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    values: Vec<Option<Term>>,
    trail: Vec<u32>,
}

/// A state of the bindings to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    variables: usize,
    trail: usize,
}

impl Bindings {
    /// This many variables, all free.
    pub fn new(variables: u32) -> Bindings {
        Bindings { values: vec![None; variables as usize], trail: Vec::new() }
    }

    /// Free variables, enough for a term.
    pub fn for_term(term: &Term) -> Bindings {
        Bindings::new(term.variables().max().map_or(0, |highest| highest + 1))
    }

    /// The number of variables, which is also the first unused one.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> u32 {
        self.values.len() as u32
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        Mark { variables: self.values.len(), trail: self.trail.len() }
    }

    /// Forgets what was bound since the mark.
    pub fn undo(&mut self, mark: Mark) {
        self.trail.drain(mark.trail..).for_each(|variable| self.values[variable as usize] = None);
        self.values.truncate(mark.variables);
    }

    fn follow<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Var(variable) = term
            && let Some(value) = &self.values[*variable as usize]
        {
            term = value;
        }
        term
    }

    /// The term with every bound variable replaced.
    pub fn resolve(&self, term: &Term) -> Term {
        let mut term = self.follow(term).clone();
        while term.variables().any(|variable| self.values[variable as usize].is_some()) {
            term = term.substitute(|variable| self.follow(&Term::Var(variable)).clone());
        }
        term
    }

    /// Whether the term resolves to one without variables.
    pub fn is_ground(&self, term: &Term) -> bool {
        match self.follow(term) {
            Term::Var(_) => false,
            term => term.is_ground() || self.resolve(term).is_ground(),
        }
    }

    /// Unifies patterns with terms from elsewhere, whose variables are first renamed apart.
    /// On failure some variables may stay bound.
    pub fn unify_apart(&mut self, patterns: &[Term], terms: impl IntoIterator<Item = Term>) -> bool {
        let first = self.values.len() as u32;
        patterns.iter().zip(terms).all(|(pattern, term)| {
            let needed = term.variables().map(|variable| (first + variable + 1) as usize).max().unwrap_or(0);
            self.values.resize(needed.max(self.values.len()), None);
            self.unify(pattern, &term.substitute(|variable| Term::Var(first + variable)))
        })
    }

    /// Unifies, with the occurs check. On failure some variables may stay bound.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let (mut next, mut pending) = (Some((left.clone(), right.clone())), Vec::new());
        while let Some((left, right)) = next {
            match (self.follow(&left).clone(), self.follow(&right).clone()) {
                (Term::Var(a), Term::Var(b)) if a == b => {}
                // The newer variable points to the older, so a rule's own variables stay in view.
                (Term::Var(a), Term::Var(b)) => self.bind(a.max(b), Term::Var(a.min(b))),
                (Term::Var(variable), value) | (value, Term::Var(variable)) => {
                    if !value.is_ground() && self.resolve(&value).variables().any(|inner| inner == variable) {
                        return false;
                    }
                    self.bind(variable, value);
                }
                (left, right) if left.is_ground() && right.is_ground() => {
                    if left != right {
                        return false;
                    }
                }
                (left, right) if left.functor() == right.functor() => {
                    pending.extend(left.args().iter().cloned().zip(right.args().iter().cloned()));
                }
                _ => return false,
            }
            next = pending.pop();
        }
        true
    }

    fn bind(&mut self, variable: u32, value: Term) {
        self.values[variable as usize] = Some(value);
        self.trail.push(variable);
    }
}
