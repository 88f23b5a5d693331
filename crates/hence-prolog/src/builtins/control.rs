//! Control constructs, and the primitives under the library's `catch/3` and `findall/3`.

use hence_syntax::Term;

use super::{Entry, Kind, native, searching};
use crate::arith::{Function, Number};
use crate::error::{Result, Stop, instantiation_error};
use crate::heap::{Bindings, Cell};
use crate::machine::Machine;

const fn connective(name: &'static str) -> Entry {
    Entry::new(name, 2, Kind::Control).protected().calls(&[(0, 0), (1, 0)])
}

const fn call(goal: &'static [(usize, usize)]) -> Entry {
    Entry::new("call", goal[0].1 + 1, Kind::Call).protected().calls(goal)
}

pub(super) const ENTRIES: &[Entry] = &[
    connective(","),
    connective(";"),
    connective("->"),
    connective("*->"),
    Entry::new("!", 0, Kind::Control).protected(),
    call(&[(0, 0)]),
    call(&[(0, 1)]),
    call(&[(0, 2)]),
    call(&[(0, 3)]),
    call(&[(0, 4)]),
    call(&[(0, 5)]),
    call(&[(0, 6)]),
    call(&[(0, 7)]),
    native("true", 0, |_, _| Ok(true)).protected(),
    native("otherwise", 0, |_, _| Ok(true)),
    native("fail", 0, |_, _| Ok(false)).protected(),
    native("false", 0, |_, _| Ok(false)).protected(),
    native("throw", 1, throw).protected(),
    searching("$enter_catch", 2, enter_catch).protected(),
    native("$exit_catch", 1, |m, args| Ok(m.exit_catch(args[0]))).protected(),
    native("$open_bag", 0, open_bag).protected(),
    native("$add_to_bag", 1, add_to_bag).protected(),
    native("$add_to_sum", 1, add_to_sum).protected(),
    native("$close_bag", 2, close_bag).protected(),
    native("$phrase", 4, phrase).protected(),
];

/// Solutions kept off the heap, where backtracking does not reach them.
pub(crate) struct Bag {
    items: Vec<Term>,
    /// The size of this bag and of those around it.
    pub bytes: usize,
}

fn throw(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    Err(if args[0].is_var() { instantiation_error() } else { Stop::Thrown(m.outgoing(args[0])?) })
}

fn enter_catch(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    m.enter_catch(args[0], args[1]);
    Ok(true)
}

fn open_bag(m: &mut Machine, _: &[Cell]) -> Result<bool> {
    let bytes = m.bags.last().map_or(0, |outer| outer.bytes) + size_of::<Bag>();
    m.bags.push(Bag { items: Vec::new(), bytes });
    Ok(true)
}

fn add_to_bag(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let copy = m.heap.export_with(args[0], &mut Bindings::default())?;
    let Some(bag) = m.bags.last_mut() else { return Ok(false) };
    bag.items.push(copy.term);
    bag.bytes += copy.bytes;
    let bytes = bag.bytes;
    m.reserve(bytes, 1).map(|()| true)
}

/// Adds to the number that is the bag's only item.
fn add_to_sum(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let value = m.evaluate(args[0])?;
    let Some([sum]) = m.bags.last_mut().map(|bag| &mut bag.items[..]) else { return Ok(false) };
    let Some(old) = Number::from_term(sum) else { return Ok(false) };
    *sum = Function::Add.apply(&[old, value], m.limits.max_integer_bits)?.into_term();
    Ok(true)
}

fn close_bag(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let Some(bag) = m.bags.pop() else { return Ok(false) };
    let items: Vec<Cell> = bag.items.into_iter().map(|item| m.heap.import(&item)).collect();
    let list = m.heap.list(items, args[1]);
    Ok(m.heap.unify(args[0], list))
}

/// `'$phrase'(Body, Start, End, Goal)`: `Goal` parses `Body` from `Start` to `End`.
fn phrase(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let mut bindings = Bindings::default();
    let mut copy = |cell| m.heap.export_with(cell, &mut bindings).map(|copy| copy.term);
    let (body, start, end) = (copy(args[0])?, copy(args[1])?, copy(args[2])?);
    let goal = crate::dcg::translate_body(&body, start, end, &mut (bindings.pairs().len() as u32))?;
    let goal = m.heap.import_with(&goal, &mut bindings);
    Ok(m.heap.unify(args[3], goal))
}
