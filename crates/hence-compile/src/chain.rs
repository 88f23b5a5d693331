//! The trigger chain: one disjunct of a rule, as a sequence of conditions and conclusions.

use hence_syntax::Term;

use crate::{Predicate, Table, Test, Variables, with_certainty};

/// How an aggregate turns its members' values into a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Reduction {
    Count,
    Sum,
    Min,
    Max,
    Set,
    Bag,
    /// As MYCIN combines certainty factors.
    Certainty,
}

impl Reduction {
    /// The one that the first argument of `aggregate_all` asks for.
    pub(crate) fn of(operation: &Term) -> Option<Reduction> {
        Some(match operation.functor()? {
            ("count", 0) => Reduction::Count,
            ("sum", 1) => Reduction::Sum,
            ("min", 1 | 2) => Reduction::Min,
            ("max", 1 | 2) => Reduction::Max,
            ("set", 1) => Reduction::Set,
            ("bag", 1) => Reduction::Bag,
            _ => return None,
        })
    }
}

/// One link of a chain.
#[derive(Clone, Debug)]
pub enum Condition {
    /// A fact unifies with the term, which is an atom or a compound. It may be `Fact cf Certainty`.
    Fact(Term),
    /// A conditioned fact unifies with the term, and its condition with the variable.
    Conditioned(Term, Term),
    /// A variable that stands for a condition.
    Variable(u32),
    /// The conjunction has no match.
    Absent {
        /// The conjunction.
        conditions: Vec<Condition>,
        /// It guards the else-branch of an if-then-else: what it would bind is its own.
        is_else: bool,
    },
    /// A test that needs no solver.
    Test(Test),
    /// A goal for the solver.
    Goal {
        /// The goal.
        goal: Term,
        /// Every solution counts, not only the first.
        all: bool,
    },
    /// `aggregate_all/3`.
    Aggregate {
        /// The first argument.
        operation: Term,
        /// The disjuncts of the second.
        branches: Vec<Vec<Condition>>,
        /// The third.
        result: Term,
    },
    /// `!`
    Cut,
}

/// One thing that a match brings about.
#[derive(Clone, Debug)]
pub enum Conclusion {
    /// The fact holds. If it is `Fact cf Factor`, the match contributes to its certainty.
    Fact(Term),
    /// The fact holds wherever the condition succeeds.
    Conditioned(Term, Term),
    /// The rule holds.
    Rule(Term),
    /// A variable that stands for conclusions.
    Variable(u32),
    /// The goal runs.
    Goal(Term),
    /// `+P`
    Add(Term),
    /// `-P`
    Rem(Term),
    /// The match is a conflict.
    False,
}

/// Conditions that all must hold, and what then follows.
#[derive(Clone, Debug)]
pub struct Chain {
    /// From left to right.
    pub conditions: Vec<Condition>,
    /// From left to right.
    pub conclusions: Vec<Conclusion>,
}

fn joined(operator: &str, empty: &str, terms: impl DoubleEndedIterator<Item = Term>) -> Term {
    terms
        .rev()
        .reduce(|rest, term| Term::compound(operator, [term, rest]))
        .unwrap_or_else(|| Term::atom(empty))
}

/// `A, B, C`
pub(crate) fn conjunction(terms: impl DoubleEndedIterator<Item = Term>) -> Term {
    joined(",", "true", terms)
}

fn braces(goal: Term) -> Term {
    Term::compound("{}", [goal])
}

/// How conditions are turned back into a term.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notation {
    /// As conditions of a `=>` rule.
    Rule,
    /// As a Prolog goal.
    Goal,
}

impl Condition {
    pub(crate) fn to_term(&self, notation: Notation) -> Term {
        let all = |conditions: &[Condition]| Condition::conjoin(conditions, notation);
        match self {
            Condition::Fact(term) | Condition::Conditioned(term, _) => term.clone(),
            Condition::Variable(variable) => Term::Var(*variable),
            Condition::Absent { conditions, .. } => Term::compound("\\+", [all(conditions)]),
            Condition::Test(test) => test.to_term(),
            Condition::Goal { goal, all: true } => goal.clone(),
            Condition::Goal { goal, .. } if notation == Notation::Rule => braces(goal.clone()),
            Condition::Goal { goal, .. } => Term::compound("once", [goal.clone()]),
            Condition::Aggregate { operation, branches, result } => {
                let branches = joined(";", "fail", branches.iter().map(|branch| all(branch)));
                Term::compound("aggregate_all", [operation.clone(), branches, result.clone()])
            }
            Condition::Cut => Term::atom("!"),
        }
    }

    /// The conditions as one term. A conditioned fact's own condition is left for a reading to add again.
    pub(crate) fn conjoin(conditions: &[Condition], notation: Notation) -> Term {
        let follows_conditioned =
            |at: usize| at > 0 && matches!(conditions[at - 1], Condition::Conditioned(..));
        let written = conditions.iter().enumerate().filter(|(at, _)| !follows_conditioned(*at));
        conjunction(written.map(|(_, condition)| condition.to_term(notation)))
    }

    /// The conditions nested directly within it.
    pub(crate) fn inner(&self) -> impl Iterator<Item = &Condition> {
        let branches = match self {
            Condition::Absent { conditions, .. } => std::slice::from_ref(conditions),
            Condition::Aggregate { branches, .. } => branches,
            _ => &[],
        };
        branches.iter().flatten()
    }

    /// Whether it, or a condition at any depth within it, passes the test.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Condition) -> bool) -> bool {
        test(self) || self.inner().any(|inner| inner.any(test))
    }

    pub(crate) fn reads_facts(&self) -> bool {
        self.any(&mut |inner| {
            matches!(inner, Condition::Fact(_) | Condition::Conditioned(..) | Condition::Variable(_))
        })
    }

    /// The variable that stands for the fact or the conditions that it matches, if one does.
    pub(crate) fn placeholder(&self) -> Option<u32> {
        match self {
            Condition::Variable(variable) => Some(*variable),
            Condition::Fact(term) => with_certainty(term).and_then(|(fact, _)| match fact {
                Term::Var(variable) => Some(*variable),
                _ => None,
            }),
            _ => None,
        }
    }

    /// The relation and the row pattern of a condition that matches facts.
    pub(crate) fn pattern(&self) -> Option<(Predicate, Table, Vec<Term>)> {
        match self {
            Condition::Fact(term) => Some(match with_certainty(term) {
                Some((fact, certainty)) => (
                    Predicate::of(fact)?,
                    Table::Believed,
                    [fact.args(), std::slice::from_ref(certainty)].concat(),
                ),
                None => (Predicate::of(term)?, Table::Facts, term.args().to_vec()),
            }),
            Condition::Conditioned(fact, condition) => Some((
                Predicate::of(fact)?,
                Table::Conditioned,
                [fact.args(), std::slice::from_ref(condition)].concat(),
            )),
            _ => None,
        }
    }

    pub(crate) fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Condition {
        let mut all = |conditions: &[Condition]| conditions.iter().map(|inner| inner.map(change)).collect();
        match self {
            Condition::Absent { conditions, is_else } => {
                Condition::Absent { conditions: all(conditions), is_else: *is_else }
            }
            Condition::Aggregate { operation, branches, result } => Condition::Aggregate {
                branches: branches.iter().map(|branch| all(branch)).collect(),
                operation: change(operation),
                result: change(result),
            },
            Condition::Fact(fact) => Condition::Fact(change(fact)),
            Condition::Conditioned(fact, condition) => {
                Condition::Conditioned(change(fact), change(condition))
            }
            Condition::Test(test) => Condition::Test(test.map(change)),
            Condition::Goal { goal, all } => Condition::Goal { goal: change(goal), all: *all },
            Condition::Variable(variable) => match change(&Term::Var(*variable)) {
                Term::Var(renamed) => Condition::Variable(renamed),
                _ => self.clone(),
            },
            Condition::Cut => Condition::Cut,
        }
    }

    /// Every variable in it, at any depth.
    pub(crate) fn variables(&self) -> Variables {
        match self {
            Condition::Fact(term) | Condition::Goal { goal: term, .. } => term.variables().collect(),
            Condition::Conditioned(fact, condition) => {
                fact.variables().chain(condition.variables()).collect()
            }
            Condition::Test(test) => test.variables().collect(),
            _ => self.to_term(Notation::Rule).variables().collect(),
        }
    }
}

impl Conclusion {
    /// The conclusion, as it is written.
    pub fn to_term(&self) -> Term {
        match self {
            Conclusion::Fact(term) | Conclusion::Rule(term) => term.clone(),
            Conclusion::Conditioned(fact, condition) => {
                Term::compound("/", [fact.clone(), condition.clone()])
            }
            Conclusion::Variable(variable) => Term::Var(*variable),
            Conclusion::Goal(goal) => braces(goal.clone()),
            Conclusion::Add(term) => Term::compound("+", [term.clone()]),
            Conclusion::Rem(term) => Term::compound("-", [term.clone()]),
            Conclusion::False => Term::atom("false"),
        }
    }
}

impl Chain {
    /// The chain as Pfc's triggers: `pt(father(A,B), pt(parent(B,C), rhs([gf(A,C)])))`.
    pub fn to_term(&self) -> Term {
        let conclusions =
            Term::compound("rhs", [Term::list(self.conclusions.iter().map(Conclusion::to_term))]);
        self.conditions.iter().rfold(conclusions, |rest, condition| {
            let (link, term) = match condition {
                Condition::Cut => return Term::compound("cut", [rest]),
                Condition::Absent { conditions, .. } if condition.reads_facts() => {
                    ("nt", Condition::conjoin(conditions, Notation::Rule))
                }
                Condition::Conditioned(fact, goal) => {
                    ("pt", Term::compound("/", [fact.clone(), goal.clone()]))
                }
                Condition::Fact(_) | Condition::Variable(_) => ("pt", condition.to_term(Notation::Rule)),
                Condition::Aggregate { .. } => ("aggregate", condition.to_term(Notation::Rule)),
                Condition::Goal { .. } => ("call", condition.to_term(Notation::Rule)),
                Condition::Test(_) | Condition::Absent { .. } => ("test", condition.to_term(Notation::Rule)),
            };
            Term::compound(link, [term, rest])
        })
    }

    /// What is left of a chain, as a rule.
    pub(crate) fn remainder(conditions: &[Condition], conclusions: &[Conclusion]) -> Term {
        let conclusions = conjunction(conclusions.iter().map(Conclusion::to_term));
        Term::compound("=>", [Condition::conjoin(conditions, Notation::Rule), conclusions])
    }
}
