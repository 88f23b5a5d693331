//! Arithmetic on integers of any size and on floats. Nothing wraps, and small integers allocate nothing.

mod error;
mod float;
mod function;
mod integer;
mod number;

use foldhash::HashMap;
use hence_syntax::{CONS, NIL, Term};
use smallvec::SmallVec;

pub use error::ArithError;
pub use function::Function;
pub use number::Number;

/// Results are remembered only after this many steps, so that small expressions allocate nothing.
const STEPS_BEFORE_SHARING: usize = 256;

/// The value of an expression, as `is/2` gives it.
pub fn evaluate(term: &Term, max_integer_bits: u64) -> Result<Number, ArithError> {
    enum Step<'a> {
        Visit(&'a Term),
        Apply { function: Function, arity: usize, address: usize },
    }
    if let Some(number) = Number::from_term(term) {
        return Ok(number);
    }
    let mut steps: SmallVec<[Step; 16]> = SmallVec::new();
    let mut values: SmallVec<[Number; 8]> = SmallVec::new();
    let mut known: HashMap<usize, Number> = HashMap::default();
    let mut applied = 0;
    steps.push(Step::Visit(term));
    while let Some(step) = steps.pop() {
        match step {
            Step::Visit(term @ Term::Compound(compound)) if term.functor() != Some((CONS, 2)) => {
                let (name, arity, address) = (compound.name(), compound.args().len(), compound.address());
                if let Some(value) = known.get(&address) {
                    values.push(value.clone());
                    continue;
                }
                let function = Function::lookup(name, arity)
                    .ok_or_else(|| ArithError::NotEvaluable { name: name.clone(), arity })?;
                steps.push(Step::Apply { function, arity, address });
                steps.extend(compound.args().iter().rev().map(Step::Visit));
            }
            Step::Visit(leaf) => values.push(evaluate_leaf(leaf, max_integer_bits)?),
            Step::Apply { function, arity, address } => {
                let first = values.len() - arity;
                let value = function.apply(&values[first..], max_integer_bits)?;
                values.truncate(first);
                applied += 1;
                if applied > STEPS_BEFORE_SHARING {
                    known.insert(address, value.clone());
                }
                values.push(value);
            }
        }
    }
    Ok(values.pop().expect("an expression leaves one value"))
}

/// A number, a constant, or a character written as `"a"` or `[a]`.
fn evaluate_leaf(term: &Term, max_integer_bits: u64) -> Result<Number, ArithError> {
    let code = |text: &str, expected| {
        let mut chars = text.chars();
        match (chars.next(), chars.next()) {
            (Some(only), None) => Ok(Number::Int(only as i64)),
            _ => Err(ArithError::Type { expected, found: term.clone() }),
        }
    };
    match (term, term.args()) {
        (Term::Var(_), _) | (_, [Term::Var(_), _]) => Err(ArithError::Unbound),
        (Term::Atom(name), _) => Function::lookup(name, 0)
            .ok_or_else(|| ArithError::NotEvaluable { name: name.clone(), arity: 0 })?
            .apply(&[], max_integer_bits),
        (Term::Str(text), _) => code(text, NIL),
        (_, [Term::Int(code), Term::Atom(tail)]) if &**tail == NIL => Ok(Number::Int(*code)),
        (_, [Term::Atom(text), Term::Atom(tail)]) if &**tail == NIL => code(text, "character"),
        _ => Number::from_term(term).ok_or_else(|| ArithError::Type { expected: NIL, found: term.clone() }),
    }
}
