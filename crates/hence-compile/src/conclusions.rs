//! Reads the conclusions of a rule.

use hence_syntax::Term;

use crate::clause::check_body;
use crate::conditions::check_depth;
use crate::error::{BadRule, bad};
use crate::{Conclusion, Form, Test, form};

/// The conclusions in a conjunction or a list, from left to right.
pub fn read_conclusions(whole: &Term) -> Result<Vec<Conclusion>, BadRule> {
    let (mut found, mut pending) = (Vec::new(), vec![whole]);
    while let Some(term) = pending.pop() {
        match term.parts() {
            Some(("," | "[|]", [first, rest])) => pending.extend([rest, first]),
            Some(("[]" | "true", [])) => {}
            _ => found.push(conclusion(term)?),
        }
    }
    Ok(found)
}

fn conclusion(term: &Term) -> Result<Conclusion, BadRule> {
    if let Term::Var(variable) = term {
        return Ok(Conclusion::Variable(*variable));
    }
    Ok(match term.parts() {
        Some(("false", [])) => Conclusion::False,
        Some(("{}", [goal])) => check_body(goal).map(|()| Conclusion::Goal(goal.clone()))?,
        Some(("+", [fact])) => Conclusion::Add(fact.clone()),
        Some(("-" | "~", [fact])) => Conclusion::Rem(fact.clone()),
        Some(("\\+", [_])) => {
            return bad("`{}` cannot be a conclusion; to withdraw a fact write `-Fact`", term);
        }
        // `fact/X \= Y`, as Pfc programs write it: the comparison binds less tightly than the slash.
        Some((name, [left, right])) if is_test(term) && is_conditioned_fact(left) => {
            let [fact, operand] = left.args() else { unreachable!("a slash has two arguments") };
            Conclusion::Conditioned(fact.clone(), Term::compound(name, [operand.clone(), right.clone()]))
        }
        _ if is_test(term) => Conclusion::Goal(term.clone()),
        _ => match form(term)?.1 {
            Form::Fact(fact) => check_depth(fact).map(|()| Conclusion::Fact(fact.clone()))?,
            Form::Conditioned(fact, condition) => {
                check_depth(term).map(|()| Conclusion::Conditioned(fact.clone(), condition.clone()))?
            }
            _ => Conclusion::Rule(term.clone()),
        },
    })
}

pub(crate) fn is_test(term: &Term) -> bool {
    Test::read(term).is_some() || term.functor() == Some(("\\=", 2))
}

fn is_conditioned_fact(term: &Term) -> bool {
    let is_function = |(name, arity)| hence_prolog::arith::Function::lookup(name, arity).is_some();
    matches!(term.parts(), Some(("/", [fact, _])) if fact.functor().is_some_and(|functor| !is_function(functor)))
}

/// The conclusions on one side of `<=>`, which must make sense as conditions too.
pub(crate) fn read_side(side: &Term) -> Result<Vec<Conclusion>, BadRule> {
    for term in crate::conditions::operands(side, ",") {
        let negated = |term: &Term| matches!(term.functor(), Some(("~", _) | ("\\+" | "-", 1)));
        if negated(term) || matches!(term.parts(), Some(("/", [fact, _])) if negated(fact)) {
            return bad("`<=>` would make the negation `{}` a conclusion; write two `=>` rules", term);
        }
        if matches!(term.functor(), Some((";" | "|" | "->", 2))) {
            return bad("`<=>` would make the disjunction `{}` a conclusion; write `=>` rules", term);
        }
    }
    read_conclusions(side)
}
