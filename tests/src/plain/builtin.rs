//! The few built-ins that the generator draws, on small integers.

use hence_syntax::Term;

use super::Bindings;

/// The one error that a drawn program can raise.
pub(super) struct DivisionByZero;

/// Whether the goal only compares its arguments.
pub(super) fn is_comparison(goal: &Term) -> bool {
    matches!(
        goal.functor(),
        Some(("<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "==" | "\\==" | "\\=" | "@<", 2))
    )
}

pub(super) fn is_builtin(goal: &Term) -> bool {
    is_comparison(goal)
        || matches!(
            goal.functor(),
            Some(
                ("true" | "fail", 0)
                    | ("=" | "is" | "=.." | "succ" | "member" | "length", 2)
                    | ("between", 3)
            )
        )
}

/// Every solution of a goal whose bound variables are already replaced.
pub(super) fn call(goal: &Term, bindings: &Bindings) -> Result<Vec<Bindings>, DivisionByZero> {
    let test = |holds: bool| Vec::from_iter(holds.then(|| bindings.clone()));
    let unify = |left: &Term, right: &Term| Vec::from_iter(bindings.unified(left, right));
    let items = |list: &Term| list.as_list().expect("a list").into_iter().cloned().collect::<Vec<_>>();
    Ok(match goal.parts().expect("a callable goal") {
        ("true", []) => test(true),
        ("fail", []) => test(false),
        ("<", [a, b]) => test(value(a)? < value(b)?),
        (">", [a, b]) => test(value(a)? > value(b)?),
        ("=<", [a, b]) => test(value(a)? <= value(b)?),
        (">=", [a, b]) => test(value(a)? >= value(b)?),
        ("=:=", [a, b]) => test(value(a)? == value(b)?),
        ("=\\=", [a, b]) => test(value(a)? != value(b)?),
        ("==", [a, b]) => test(a == b),
        ("\\==", [a, b]) => test(a != b),
        ("@<", [a, b]) => test(a < b),
        ("\\=", [a, b]) => test(unify(a, b).is_empty()),
        ("=", [a, b]) => unify(a, b),
        ("is", [a, b]) => unify(a, &value(b)?.into()),
        ("succ", [Term::Int(a), b]) => unify(b, &(a + 1).into()),
        ("succ", [_, Term::Int(0)]) => test(false),
        ("succ", [a, Term::Int(b)]) => unify(a, &(b - 1).into()),
        ("between", [low, high, a]) => {
            (value(low)?..=value(high)?).flat_map(|n| unify(a, &n.into())).collect()
        }
        ("member", [a, list]) => items(list).iter().flat_map(|item| unify(a, item)).collect(),
        ("length", [list, a]) => unify(a, &items(list).len().into()),
        ("=..", [a, list]) => {
            let parts = items(list);
            unify(a, &Term::compound(parts[0].name().expect("a name"), parts[1..].iter().cloned()))
        }
        _ => panic!("the plain evaluator cannot run {goal}"),
    })
}

pub(super) fn value(expression: &Term) -> Result<i64, DivisionByZero> {
    if let Term::Int(number) = expression {
        return Ok(*number);
    }
    let args = expression.args().iter().map(value).collect::<Result<Vec<_>, _>>()?;
    Ok(match (expression.name(), &args[..]) {
        (Some("+"), [a, b]) => a + b,
        (Some("-"), [a, b]) => a - b,
        (Some("*"), [a, b]) => a * b,
        (Some("//"), [a, b]) => a.checked_div(*b).ok_or(DivisionByZero)?,
        (Some("mod"), [a, b]) if *b > 0 => a.rem_euclid(*b),
        (Some("min"), [a, b]) => *a.min(b),
        (Some("max"), [a, b]) => *a.max(b),
        (Some("abs"), [a]) => a.abs(),
        _ => panic!("the plain evaluator cannot compute {expression}"),
    })
}

/// The result of an aggregate, given its operation as each match instantiates it.
pub(super) fn fold(operation: &str, instances: &[Term]) -> Option<Term> {
    let args = || instances.iter().map(|instance| &instance.args()[0]);
    let numbers = || args().map(|arg| value(arg).ok().expect("no division in an aggregate"));
    match operation {
        "count" => Some(instances.len().into()),
        "sum" => Some(numbers().sum::<i64>().into()),
        "min" => numbers().min().map(Term::from),
        "max" => numbers().max().map(Term::from),
        "bag" | "set" => {
            let mut items: Vec<Term> = args().cloned().collect();
            items.sort();
            if operation == "set" {
                items.dedup();
            }
            Some(Term::list(items))
        }
        _ => panic!("the plain evaluator has no aggregate {operation}"),
    }
}
