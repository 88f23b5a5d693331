//! The order of a rule's conditions in the dataflow.
//!
//! A condition that can raise an error waits for all to its left, so it raises none that running them
//! from left to right would not. Otherwise tests go first, and facts in the order written, except that
//! one which shares no variable with those before it waits.

use hence_compile::{Literal, Test, Variables};

fn contains(literal: &Literal, wanted: fn(&Literal) -> bool) -> bool {
    wanted(literal)
        || matches!(literal, Literal::Not { body, .. } if body.iter().any(|inner| contains(inner, wanted)))
}

pub(super) fn reads_facts(literal: &Literal) -> bool {
    contains(literal, |inner| matches!(inner, Literal::Atom(_)))
}

pub(super) fn may_build(literal: &Literal) -> bool {
    matches!(literal, Literal::Test(Test::Unify(..)))
}

fn may_raise(literal: &Literal) -> bool {
    contains(literal, |inner| matches!(inner, Literal::Test(Test::Is(..) | Test::Compare(..))))
}

/// The conjunction in the order in which it runs, given the variables that have values `before`.
pub(super) fn in_order<'a>(body: &'a [Literal], before: &Variables) -> Vec<&'a Literal> {
    let (after, mut bound) = (Literal::bound_by(body, before), before.clone());
    let (mut rest, mut order) = (Vec::from_iter(body), Vec::new());
    while !rest.is_empty() {
        let literal = rest.remove(next(&rest, &bound, &after));
        if !matches!(literal, Literal::Not { .. }) {
            bound.extend(literal.variables().iter());
        }
        order.push(literal);
    }
    order
}

fn next(rest: &[&Literal], bound: &Variables, after: &Variables) -> usize {
    let is_ready = |literal: &Literal| match literal {
        Literal::Atom(_) => false,
        Literal::Test(test) => test.is_ready(bound),
        Literal::Not { .. } => {
            after.among(literal.variables().iter()).iter().all(|shared| bound.contains(shared))
        }
    };
    let is_atom = |literal: &Literal| matches!(literal, Literal::Atom(_));
    let is_filter =
        |literal: &Literal| is_atom(literal) && literal.variables().iter().all(|used| bound.contains(used));
    let is_joined =
        |literal: &Literal| is_atom(literal) && !bound.among(literal.variables().iter()).is_empty();
    let free = &rest[..rest.iter().position(|literal| may_raise(literal)).map_or(rest.len(), |at| at.max(1))];
    let find = |among: &[&Literal], wanted: &dyn Fn(&Literal) -> bool| {
        among.iter().position(|literal| wanted(literal))
    };
    let first_atom = find(free, &is_atom);
    (first_atom.filter(|_| bound.is_empty()))
        .or_else(|| find(free, &|literal| is_ready(literal) && !reads_facts(literal)))
        .or_else(|| find(free, &is_filter))
        .or_else(|| find(free, &is_ready))
        .or_else(|| find(rest, &is_joined))
        .or(first_atom)
        .or_else(|| find(rest, &is_atom))
        .or_else(|| find(rest, &is_ready))
        .expect("the rule is safe")
}
