//! Evaluation, comparison and counting.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Entry, native, searching};
use crate::arith::{self, Function, Number};
use crate::error::{Result, instantiation_error};
use crate::heap::Cell;
use crate::machine::Machine;

/// An expression nested deeper than this is copied off the heap, to be evaluated without recursion.
const MAX_NESTING: usize = 8;

pub(super) const ENTRIES: &[Entry] = &[
    native("is", 2, |m, args| Ok(m.unify_number(args[0], m.evaluate(args[1])?))).protected(),
    native("<", 2, |m, args| Ok(order(m, args)?.is_some_and(Ordering::is_lt))).protected(),
    native(">", 2, |m, args| Ok(order(m, args)?.is_some_and(Ordering::is_gt))).protected(),
    native("=<", 2, |m, args| Ok(order(m, args)?.is_some_and(Ordering::is_le))).protected(),
    native(">=", 2, |m, args| Ok(order(m, args)?.is_some_and(Ordering::is_ge))).protected(),
    native("=:=", 2, |m, args| Ok(order(m, args)?.is_some_and(Ordering::is_eq))).protected(),
    native("=\\=", 2, |m, args| Ok(order(m, args)?.is_none_or(Ordering::is_ne))).protected(),
    native("succ", 2, succ),
    native("plus", 3, plus),
    native("divmod", 4, divmod),
    searching("between", 3, between),
    native("$evaluate_all", 2, evaluate_all).protected(),
];

/// When the arithmetic comparison with this name holds.
pub(crate) fn comparison(name: &str) -> Option<fn(Ordering) -> bool> {
    Some(match name {
        "<" => Ordering::is_lt,
        ">" => Ordering::is_gt,
        "=<" => Ordering::is_le,
        ">=" => Ordering::is_ge,
        "=:=" => Ordering::is_eq,
        "=\\=" => Ordering::is_ne,
        _ => return None,
    })
}

impl Machine<'_> {
    pub fn evaluate(&self, expression: Cell) -> Result<Number> {
        self.evaluate_nested(expression, 0)
    }

    fn evaluate_nested(&self, expression: Cell, nesting: usize) -> Result<Number> {
        let value =
            match self.heap.deref(expression) {
                Cell::Int(value) => Number::Int(value),
                Cell::Float(bits) => Number::Float(f64::from_bits(bits)),
                cell => match self.heap.parts(cell).and_then(|(name, args)| {
                    Some((Function::lookup(self.heap.text(&name), args.len())?, args))
                }) {
                    Some((function, args)) if nesting < MAX_NESTING => {
                        let mut values: SmallVec<[Number; 3]> = SmallVec::new();
                        for arg in args {
                            values.push(self.evaluate_nested(*arg, nesting + 1)?);
                        }
                        function.apply(&values, self.limits.max_integer_bits)?
                    }
                    _ => arith::evaluate(&self.heap.export(cell)?, self.limits.max_integer_bits)?,
                },
            };
        if let Number::Big(big) = &value {
            self.heap.spend(big.bits() as usize / 64);
        }
        Ok(value)
    }

    fn unify_number(&mut self, cell: Cell, value: Number) -> bool {
        self.unify_term(cell, &value.into_term())
    }

    /// An integer of any size.
    fn whole_number(&self, cell: Cell) -> Result<Number> {
        self.integer(cell).and_then(|_| self.evaluate(cell))
    }

    fn unify_result(&mut self, cell: Cell, function: Function, args: [Number; 2]) -> Result<bool> {
        Ok(self.unify_number(cell, function.apply(&args, self.limits.max_integer_bits)?))
    }
}

fn order(m: &Machine, args: &[Cell]) -> Result<Option<Ordering>> {
    Ok(m.evaluate(args[0])?.compare(&m.evaluate(args[1])?))
}

fn evaluate_all(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let mut items = m.list(args[0])?;
    for item in &mut items {
        *item = m.heap.import(&m.evaluate(*item)?.into_term());
    }
    Ok(m.unify_list(args[1], items))
}

fn succ(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    for known in args.iter().filter(|arg| !arg.is_var()) {
        m.natural(*known)?;
    }
    match (args[0], args[1]) {
        (Cell::Ref(_), Cell::Ref(_)) => Err(instantiation_error()),
        (Cell::Ref(_), Cell::Int(0)) => Ok(false),
        (Cell::Ref(_), next) => {
            m.unify_result(args[0], Function::Subtract, [m.evaluate(next)?, Number::Int(1)])
        }
        (previous, _) => m.unify_result(args[1], Function::Add, [m.evaluate(previous)?, Number::Int(1)]),
    }
}

fn plus(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (result, function, known) = match *args {
        [unknown @ Cell::Ref(_), other, sum] | [other, unknown @ Cell::Ref(_), sum] => {
            (unknown, Function::Subtract, [sum, other])
        }
        _ => (args[2], Function::Add, [args[0], args[1]]),
    };
    let number =
        |cell: Cell| if cell.is_number() { m.evaluate(cell) } else { Err(m.type_error("integer", cell)) };
    m.unify_result(result, function, [number(known[0])?, number(known[1])?])
}

fn divmod(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let operands = [m.whole_number(args[0])?, m.whole_number(args[1])?];
    Ok(m.unify_result(args[2], Function::FloorDivide, operands.clone())?
        && m.unify_result(args[3], Function::Mod, operands)?)
}

fn between(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let low = m.whole_number(args[0])?;
    let high = match args[1] {
        Cell::Atom(name) if matches!(m.heap.text(&name), "inf" | "infinite") => Number::Float(f64::INFINITY),
        high => m.whole_number(high)?,
    };
    let in_order = |a: &Number, b: &Number| a.compare(b).is_some_and(Ordering::is_le);
    if !args[2].is_var() {
        let value = m.whole_number(args[2])?;
        return Ok(in_order(&low, &value) && in_order(&value, &high));
    }
    let upwards = std::iter::successors(Some(low), |last| {
        Function::Add.apply(&[last.clone(), Number::Int(1)], u64::MAX).ok()
    });
    Ok(m.offer(args[2], upwards.take_while(move |value| in_order(value, &high)).map(Number::into_term)))
}
