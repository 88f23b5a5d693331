//! Flat rules: what the evaluator runs.

use hence_store::RelationId;
use hence_syntax::Term;

use crate::Test;

/// A set of variables, in rising order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variables(Vec<u32>);

impl Variables {
    /// Whether the variable is in the set.
    pub fn contains(&self, variable: u32) -> bool {
        self.0.binary_search(&variable).is_ok()
    }

    /// Whether every variable of the term is in the set.
    pub fn covers(&self, term: &Term) -> bool {
        match term {
            Term::Var(variable) => self.contains(*variable),
            term => term.variables().all(|variable| self.contains(variable)),
        }
    }

    /// The variables.
    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().copied()
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no variable.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those of `variables` that are in the set.
    pub fn among(&self, variables: impl IntoIterator<Item = u32>) -> Variables {
        variables.into_iter().filter(|&variable| self.contains(variable)).collect()
    }

    /// Adds what these tests bind, in whatever order they can run.
    pub fn close_under(&mut self, mut tests: Vec<&Test>) {
        while let Some(at) = tests.iter().position(|test| test.is_ready(self)) {
            self.extend(tests.remove(at).variables());
        }
    }
}

impl Extend<u32> for Variables {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, variables: I) {
        for variable in variables {
            if let Err(at) = self.0.binary_search(&variable) {
                self.0.insert(at, variable);
            }
        }
    }
}

impl FromIterator<u32> for Variables {
    fn from_iter<I: IntoIterator<Item = u32>>(variables: I) -> Variables {
        let mut set = Variables::default();
        set.extend(variables);
        set
    }
}

/// A pattern for the rows of a relation.
#[derive(Clone, Debug)]
pub struct Atom {
    /// The relation.
    pub relation: RelationId,
    /// A pattern for each column.
    pub args: Vec<Term>,
    /// The variable that stands for the number of the matching row.
    pub number: Option<u32>,
}

impl Atom {
    /// A pattern that says nothing of the row's number.
    pub fn new(relation: RelationId, args: Vec<Term>) -> Atom {
        Atom { relation, args, number: None }
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.args.iter().flat_map(Term::variables).chain(self.number)
    }
}

/// One condition of a flat rule.
#[derive(Clone, Debug)]
pub enum Literal {
    /// A row matches.
    Atom(Atom),
    /// The test succeeds.
    Test(Test),
    /// The conjunction has no match. Its own variables occur nowhere else in the rule.
    Not {
        /// The conjunction.
        body: Vec<Literal>,
        /// How a proof shows the absence; `None` if no fact is involved.
        shown: Option<Term>,
    },
}

impl Literal {
    /// Every variable in it, at any depth.
    pub fn variables(&self) -> Variables {
        match self {
            Literal::Atom(atom) => atom.variables().collect(),
            Literal::Test(test) => test.variables().collect(),
            Literal::Not { body, .. } => body.iter().flat_map(|inner| inner.variables().0).collect(),
        }
    }

    /// The variables that have values after a conjunction, given those that had before.
    pub fn bound_by(body: &[Literal], before: &Variables) -> Variables {
        let (mut bound, mut tests) = (before.clone(), Vec::new());
        for literal in body {
            match literal {
                Literal::Atom(atom) => bound.extend(atom.variables()),
                Literal::Test(test) => tests.push(test),
                Literal::Not { .. } => {}
            }
        }
        bound.close_under(tests);
        bound
    }
}

/// `head` holds for each match of `body`. The literals are in the order written, which matters only
/// to arithmetic errors and to proofs.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The conclusion.
    pub head: Atom,
    /// The conditions.
    pub body: Vec<Literal>,
    /// One more than the highest variable.
    pub variables: u32,
    /// What becomes of the head when the match goes.
    pub lasting: Lasting,
    /// It stores the start of other rules, which test again; so a test on a value with variables passes.
    pub is_prefix: bool,
}

/// Whether a head is kept for good, even when its match goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lasting {
    /// It is not.
    Never,
    /// If it depends on itself. A request within a negation must outlast the facts that wait for its answer.
    InALoop,
    /// It is.
    Always,
}

impl Rule {
    /// A rule whose head goes with its match.
    pub fn new(head: Atom, body: Vec<Literal>, variables: u32) -> Rule {
        Rule { head, body, variables, lasting: Lasting::Never, is_prefix: false }
    }

    /// Whether matching ground rows gives every variable a ground value.
    pub fn is_safe(&self) -> bool {
        fn tests_can_run(body: &[Literal], before: &Variables) -> bool {
            let bound = Literal::bound_by(body, before);
            body.iter().all(|literal| match literal {
                Literal::Atom(_) => true,
                Literal::Test(test) => test.is_ready(&bound),
                Literal::Not { body, .. } => tests_can_run(body, &bound),
            })
        }
        let bound = Literal::bound_by(&self.body, &Variables::default());
        self.head.args.iter().all(|arg| bound.covers(arg)) && tests_can_run(&self.body, &bound)
    }
}
