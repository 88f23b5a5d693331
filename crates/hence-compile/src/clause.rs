//! Tells the forms of clause apart.

use hence_syntax::Term;

use crate::certainty::check_factor;
use crate::error::{BadRule, LESS_OR_EQUAL, bad};
use crate::{Call, calls, with_certainty};

/// What a clause is. A rule's name is not part of it.
#[derive(Clone, Copy, Debug)]
pub enum Form<'a> {
    /// `fact` or `=> fact`
    Fact(&'a Term),
    /// `fact/condition`
    Conditioned(&'a Term, &'a Term),
    /// `Head :- Body`, where the head may be `false`.
    Horn(&'a Term, &'a Term),
    /// `Conditions => Conclusions`
    Forward(&'a Term, &'a Term),
    /// `P <=> Q`
    Both(&'a Term, &'a Term),
    /// `Head <= Conditions`
    OnDemand(&'a Term, &'a Term),
}

impl Form<'_> {
    /// The clause, without its name.
    pub fn to_term(self) -> Term {
        let (operator, left, right) = match self {
            Form::Fact(fact) => return fact.clone(),
            Form::Conditioned(left, right) => ("/", left, right),
            Form::Horn(left, right) => (":-", left, right),
            Form::Forward(left, right) => ("=>", left, right),
            Form::Both(left, right) => ("<=>", left, right),
            Form::OnDemand(left, right) => ("<=", left, right),
        };
        Term::compound(operator, [left.clone(), right.clone()])
    }
}

/// The name of a clause, if it has one, and its form.
pub fn form(clause: &Term) -> Result<(Option<&Term>, Form<'_>), BadRule> {
    let (mut name, mut rest) = (None, clause);
    loop {
        match rest.parts() {
            Some(("::::", [given, rule])) => (name, rest) = (Some(given), rule),
            Some(("=>", [fact])) => rest = fact,
            _ => break,
        }
    }
    let form = match rest.parts() {
        Some((":-", [head, body])) => {
            let head = match head.parts() {
                Some(("::::", [given, head])) => {
                    name = Some(given);
                    head
                }
                _ => head,
            };
            check_body(body)?;
            Form::Horn(if head.parts() == Some(("false", &[])) { head } else { check_fact(head)? }, body)
        }
        Some(("=>", [conditions, conclusions])) => Form::Forward(conditions, conclusions),
        Some(("<=>", [left, right])) => Form::Both(left, right),
        Some(("<=", [head, conditions])) if check_fact(head).is_ok() => Form::OnDemand(head, conditions),
        Some(("<=", [..])) => return bad(LESS_OR_EQUAL, rest),
        Some(("/", [fact, condition])) if fact.name().is_some() => {
            Form::Conditioned(check_fact(fact)?, condition)
        }
        _ => Form::Fact(check_fact(rest)?),
    };
    Ok((name, form))
}

/// Rejects what no body can mean, whether it runs forward or as a procedure.
pub(crate) fn check_body(body: &Term) -> Result<(), BadRule> {
    calls(body).into_iter().try_for_each(|call| match call {
        Call::Predicate { goal, .. } if goal.functor() == Some(("<=", 2)) => bad(LESS_OR_EQUAL, &goal),
        Call::NoGoal(term) => bad("`{}` is not a goal", &term),
        _ => Ok(()),
    })
}

/// The term, if it can be a fact or the head of a clause.
pub(crate) fn check_fact(term: &Term) -> Result<&Term, BadRule> {
    let Some((name, arity)) = term.functor() else {
        return bad("`{}` cannot be a fact: it must be a name, alone or with arguments", term);
    };
    let message = match (name, arity) {
        ("cf", 2) => match &term.args()[0] {
            inner if with_certainty(inner).is_some() => "`{}` has two certainties",
            Term::Var(_) => return check_factor(&term.args()[1]).map(|()| term),
            inner => return check_fact(inner).and(check_factor(&term.args()[1])).map(|()| term),
        },
        (",", 2) => "`{}` is several facts in one; end each with a full stop",
        (";" | "|" | "->" | "*->", 2) => "a disjunction cannot be a fact or a conclusion: `{}`",
        ("~" | "\\+" | "-", 1) => "a negation cannot be a fact or the head of a clause: `{}`",
        ("+", 1) => "`{}` is an action, which can only be a conclusion of a `=>` rule",
        (":-" | "?-" | "=>" | "<=>" | "<=" | "::::" | "-->", 1 | 2) => {
            "a rule or a directive cannot stand here: `{}`"
        }
        ("[|]", 2) | ("[]", 0) | ("{}", 1) => "`{}` cannot be a fact or the head of a clause",
        ("not", 1) => return Ok(term),
        _ if hence_prolog::builtin(name, arity).is_some_and(|builtin| builtin.protected) => {
            "`{}` is a built-in and cannot be a fact or be defined again; to run it, put it in braces or after `:-`"
        }
        _ => return Ok(term),
    };
    bad(message, term)
}
