//! Exceptions in plain words.

use hence_syntax::{NIL, Term};

/// A culprit is shown with at most this many parts, as it may be huge.
const MAX_PARTS: usize = 40;

/// What went wrong, for a ball that nothing caught. It names the built-in if the ball does.
pub fn describe(ball: &Term) -> String {
    let Some(cause) = formal(ball).and_then(cause) else {
        return format!("uncaught exception {}", quote(ball));
    };
    match predicate(ball) {
        Some((name, arity)) => format!("{cause}, in {name}/{arity}"),
        None => cause,
    }
}

/// Whether the ball is an error in evaluating an expression that has no unbound variable.
pub fn is_arithmetic_error(ball: &Term) -> bool {
    let evaluates =
        predicate(ball).is_some_and(|(name, _)| name == "is" || crate::builtins::comparison(name).is_some());
    match formal(ball).and_then(Term::parts) {
        Some(("evaluation_error", [_])) => true,
        Some(("type_error" | "domain_error", [expected, _])) => {
            evaluates || expected.name() == Some("evaluable")
        }
        _ => false,
    }
}

/// Whether the ball says that an argument was unbound.
pub fn is_instantiation_error(ball: &Term) -> bool {
    formal(ball).and_then(Term::functor) == Some(("instantiation_error", 0))
}

fn formal(ball: &Term) -> Option<&Term> {
    ball.args().first().filter(|_| ball.functor() == Some(("error", 2)))
}

fn predicate(ball: &Term) -> Option<(&str, i64)> {
    let ("context", [culprit, _]) = ball.args().get(1)?.parts()? else { return None };
    let indicator = if let Some((":", [_, inner])) = culprit.parts() { inner } else { culprit };
    match indicator.parts()? {
        ("/", [Term::Atom(name), Term::Int(arity)]) => Some((name, *arity)),
        _ => None,
    }
}

fn cause(formal: &Term) -> Option<String> {
    Some(match formal.parts()? {
        ("instantiation_error", []) => "an argument is not sufficiently instantiated".into(),
        ("uninstantiation_error", [found]) => format!("expected a variable, found {}", quote(found)),
        ("type_error", [expected, found]) if expected.name() == Some("evaluable") => match found.parts()? {
            ("/", [name, Term::Int(0)]) => format!("{} is not a number", quote(name)),
            _ => format!("{} is not an arithmetic function", quote(found)),
        },
        ("type_error" | "domain_error", [expected, found]) => {
            format!("expected {}, found {}", noun(expected), quote(found))
        }
        ("evaluation_error", [kind]) => match kind.name()? {
            "zero_divisor" => "division by zero".into(),
            "undefined" => "the result is undefined".into(),
            "float_overflow" => "the result is too large for a float".into(),
            _ => return None,
        },
        ("existence_error", [kind, missing, ..]) => format!("there is no {} {}", words(kind), quote(missing)),
        ("permission_error", [action, kind, culprit]) => {
            format!("no permission to {} the {} {}", words(action), words(kind), quote(culprit))
        }
        ("syntax_error", [message]) => format!("syntax error: {}", words(message)),
        ("format", [message]) => words(message),
        ("format_argument_type", [directive, found]) => {
            format!("`~{}` cannot write {}", words(directive), quote(found))
        }
        ("assertion_failed", [goal]) => format!("the assertion {} failed", quote(goal)),
        _ => return None,
    })
}

fn words(term: &Term) -> String {
    match term {
        Term::Atom(text) | Term::Str(text) if text.contains(' ') => text.to_string(),
        Term::Atom(text) | Term::Str(text) => text.replace('_', " "),
        _ => quote(term),
    }
}

fn noun(kind: &Term) -> String {
    match kind.parts() {
        Some((NIL, [])) => "a number".into(),
        Some(("callable", [])) => "a goal".into(),
        Some(("atomic", [])) => "an atomic term".into(),
        Some(("not_less_than_zero" | "nonneg", [])) => "an integer that is zero or more".into(),
        Some(("not_less_than_one", [])) => "an integer that is one or more".into(),
        Some((name, [])) => {
            format!("{} {}", if name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" }, words(kind))
        }
        _ => quote(kind),
    }
}

fn quote(term: &Term) -> String {
    format!("`{}`", abridge(term, &mut { MAX_PARTS }))
}

/// The first `budget` parts of a term. The budget bounds the recursion too.
fn abridge(term: &Term, budget: &mut usize) -> Term {
    let Some(left) = budget.checked_sub(1) else { return "...".into() };
    *budget = left;
    term.parts().map_or_else(
        || term.clone(),
        |(name, args)| Term::compound(name, args.iter().take(MAX_PARTS).map(|arg| abridge(arg, budget))),
    )
}
