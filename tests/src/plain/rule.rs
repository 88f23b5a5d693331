//! Every form of rule, reduced to conditions and conclusions.

use hence_syntax::Term;

use super::Bindings;
use super::builtin::{call, is_builtin, is_comparison};

/// What a rule asks.
#[derive(Clone)]
pub enum Condition {
    /// A fact unifies with this.
    Fact(Term),
    /// A built-in succeeds.
    Builtin(Term),
    /// All hold, from left to right.
    And(Vec<Condition>),
    /// One holds.
    Or(Vec<Condition>),
    /// There is no match.
    Not(Box<Condition>),
    /// The first match only.
    Once(Box<Condition>),
    /// `aggregate_all(Operation, Members, Result)`.
    Aggregate(Term, Box<Condition>, Term),
}

/// One direction of a rule.
pub struct Rule {
    /// The clause it was read from.
    pub clause: Term,
    /// The left side.
    pub conditions: Condition,
    conclusions: Vec<Term>,
}

/// Whether the clause is a rule and not a fact.
pub fn is_rule(clause: &Term) -> bool {
    matches!(clause.functor(), Some((":-" | "=>" | "<=>" | "::::", 2)))
}

impl Rule {
    /// The one or two rules that a clause stands for.
    pub fn read(clause: &Term) -> Vec<Rule> {
        let rule = |conditions: Vec<Term>, conclusions: &Term| Rule {
            clause: clause.clone(),
            conditions: Condition::all(&conditions),
            conclusions: conjuncts(conclusions),
        };
        match Rule::unnamed(clause).parts() {
            Some((":-", [head, body])) => vec![rule(tests_after_bindings(conjuncts(body)), head)],
            Some(("=>", [left, right])) => vec![rule(conjuncts(left), right)],
            Some(("<=>", [left, right])) => vec![rule(conjuncts(left), right), rule(conjuncts(right), left)],
            _ => panic!("{clause} is not a rule"),
        }
    }

    /// The clause without its name.
    pub fn unnamed(clause: &Term) -> Term {
        match clause.parts() {
            Some(("::::", [_, rule])) => rule.clone(),
            Some((":-", [head, body])) if head.functor() == Some(("::::", 2)) => {
                Term::compound(":-", [head.args()[1].clone(), body.clone()])
            }
            _ => clause.clone(),
        }
    }

    /// False only if no conclusion can be a fact of the goal's predicate.
    pub fn may_conclude(&self, goal: &Term) -> bool {
        let is_open = |term: &Term| term.functor().is_none() || term.as_list().is_some();
        self.conclusions
            .iter()
            .any(|conclusion| is_open(conclusion) || conclusion.functor() == goal.functor())
    }

    /// The facts and rules that a match gives.
    pub fn conclude(&self, bindings: &Bindings) -> Vec<Term> {
        let (mut bindings, mut concluded) = (bindings.clone(), Vec::new());
        for conclusion in &self.conclusions {
            let conclusion = bindings.resolve(conclusion);
            if let Some(("{}", [goals])) = conclusion.parts() {
                for goal in conjuncts(goals) {
                    match call(&bindings.resolve(&goal), &bindings)
                        .ok()
                        .and_then(|all| all.into_iter().next())
                    {
                        Some(first) => bindings = first,
                        None => return concluded,
                    }
                }
            } else if let Some(items) = conclusion.as_list() {
                concluded.extend(items.into_iter().map(Term::canonical));
            } else {
                concluded.push(conclusion.canonical());
            }
        }
        concluded
    }
}

impl Condition {
    /// Reads a body, or a part of one. `not/1` is always negation here.
    pub fn read(term: &Term) -> Condition {
        use Condition::{Aggregate, And, Builtin, Fact, Not, Once, Or};
        let (read, not) = (Condition::read, |inner| Not(Box::new(inner)));
        let Some((name, args)) = term.parts() else { return Fact(term.clone()) };
        match (name, args) {
            (",", [_, _]) => Condition::all(&conjuncts(term)),
            (";", [left, otherwise]) => match left.parts() {
                Some(("->", [test, _])) => {
                    Or(vec![Condition::all(left.args()), And(vec![not(read(test)), read(otherwise)])])
                }
                _ => Or(vec![read(left), read(otherwise)]),
            },
            ("~", [_, ..]) | ("\\+" | "not" | "-", [_]) => not(Condition::all(args)),
            ("/", [left, test]) => match left.parts() {
                Some(("-", [fact])) => not(And(vec![read(fact), read(test)])),
                _ => And(vec![read(left), Once(Box::new(read(test)))]),
            },
            ("forall", [each, then]) => not(And(vec![read(each), not(read(then))])),
            ("{}", [goal]) => Once(Box::new(read(goal))),
            ("aggregate_all", [operation, members, result]) => {
                Aggregate(operation.clone(), Box::new(read(members)), result.clone())
            }
            _ if is_builtin(term) => Builtin(term.clone()),
            _ => Fact(term.clone()),
        }
    }

    fn all(terms: &[Term]) -> Condition {
        match terms {
            [only] => Condition::read(only),
            _ => Condition::And(terms.iter().map(Condition::read).collect()),
        }
    }

    /// This condition and all those within it.
    pub fn parts(&self) -> Vec<&Condition> {
        let inner = match self {
            Condition::Fact(_) | Condition::Builtin(_) => &[],
            Condition::And(parts) | Condition::Or(parts) => &parts[..],
            Condition::Not(inner) | Condition::Once(inner) | Condition::Aggregate(_, inner, _) => {
                std::slice::from_ref(&**inner)
            }
        };
        std::iter::once(self).chain(inner.iter().flat_map(Condition::parts)).collect()
    }

    /// The patterns that it matches against facts, at any depth.
    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        self.parts().into_iter().filter_map(|part| match part {
            Condition::Fact(pattern) => Some(pattern),
            _ => None,
        })
    }
}

fn conjuncts(term: &Term) -> Vec<Term> {
    match term.parts() {
        Some((",", parts @ [_, _])) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![term.clone()],
    }
}

/// Moves each test of a Horn body to just after the last condition that binds one of its variables.
fn tests_after_bindings(body: Vec<Term>) -> Vec<Term> {
    let is_test = |goal: &Term| is_comparison(goal) || matches!(goal.name(), Some("\\+" | "not" | "forall"));
    let binder =
        |var| body.iter().position(|goal| !is_test(goal) && goal.variables().any(|other| other == var));
    let place = |at: usize| match is_test(&body[at]) {
        true => (body[at].variables().filter_map(binder).fold(at, usize::max), true),
        false => (at, false),
    };
    let mut order: Vec<usize> = (0..body.len()).collect();
    order.sort_by_cached_key(|&at| place(at));
    order.into_iter().map(|at| body[at].clone()).collect()
}
