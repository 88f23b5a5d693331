//! Length and sorting.

use std::cmp::Ordering;

use hence_syntax::Term;

use super::{Entry, native, searching};
use crate::error::{Result, error};
use crate::heap::{Cell, Name};
use crate::machine::Machine;

pub(super) const ENTRIES: &[Entry] = &[
    searching("length", 2, length),
    native("sort", 2, |m, args| sort(m, args, Order { descending: false, distinct: true }, whole))
        .protected(),
    native("msort", 2, |m, args| sort(m, args, Order { descending: false, distinct: false }, whole)),
    native("keysort", 2, |m, args| sort(m, args, Order { descending: false, distinct: false }, pair_key))
        .protected(),
    native("sort", 4, sort_on_key),
    native("list_to_set", 2, list_to_set),
];

const PAIR: Name = Name::of("-");

fn length(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let wanted = m.optional_integer(args[1])?;
    if wanted.is_some_and(i64::is_negative) {
        return Err(m.domain_error("not_less_than_zero", args[1]));
    }
    let mut known = 0;
    match (m.heap.walk_list(args[0], |_| known += 1)?, wanted) {
        (Cell::NIL, _) => Ok(m.heap.unify(args[1], Cell::Int(known))),
        (Cell::Ref(_), Some(wanted)) if wanted < known => Ok(false),
        (tail @ Cell::Ref(_), Some(wanted)) => {
            m.reserve((wanted - known) as usize, 3 * size_of::<Cell>())?;
            // Each item is the variable in its own list cell.
            let first = m.heap.top() + 1;
            Ok(m.unify_list(tail, (0..(wanted - known) as u32).map(|index| Cell::Ref(first + 3 * index))))
        }
        (tail @ Cell::Ref(_), None) if tail == args[1] => Ok(false),
        (tail @ Cell::Ref(_), None) => {
            let wanted = m.heap.compound(PAIR, &[tail, args[1]]);
            let answer = move |extra: u32| {
                Term::compound(
                    "-",
                    [Term::list((0..extra).map(Term::Var)), Term::Int(known + i64::from(extra))],
                )
            };
            Ok(m.offer(wanted, (0..).map(answer)))
        }
        _ => Err(m.type_error("list", args[0])),
    }
}

#[derive(Clone, Copy)]
struct Order {
    descending: bool,
    distinct: bool,
}

fn whole(_: &Machine, item: Cell) -> Result<Cell> {
    Ok(item)
}

fn pair_key(m: &Machine, item: Cell) -> Result<Cell> {
    match m.heap.parts(item) {
        Some((PAIR, [key, _])) => Ok(*key),
        _ => Err(m.type_error("pair", item)),
    }
}

/// A stable sort. Unlike the standard library's it cannot panic on cyclic terms, whose order is not total.
fn merge_sort<T: Copy>(items: &mut [T], is_before: impl Fn(T, T) -> bool) {
    let (mut width, mut front) = (1, Vec::new());
    while width < items.len() {
        for runs in items.chunks_mut(2 * width).filter(|runs| runs.len() > width) {
            if !is_before(runs[width], runs[width - 1]) {
                continue;
            }
            front.clear();
            front.extend_from_slice(&runs[..width]);
            let (mut left, mut right) = (0, width);
            while left < width {
                let place = left + right - width;
                if right < runs.len() && is_before(runs[right], front[left]) {
                    runs[place] = runs[right];
                    right += 1;
                } else {
                    runs[place] = front[left];
                    left += 1;
                }
            }
        }
        width *= 2;
    }
}

/// Sorts the list `args[0]` into `args[1]`. Items with equal keys keep their order.
fn sort(
    m: &mut Machine,
    args: &[Cell],
    order: Order,
    key: impl Fn(&Machine, Cell) -> Result<Cell>,
) -> Result<bool> {
    let mut keyed =
        m.list(args[0])?.into_iter().map(|item| Ok((key(m, item)?, item))).collect::<Result<Vec<_>>>()?;
    merge_sort(&mut keyed, |a, b| {
        m.heap.compare(a.0, b.0) == if order.descending { Ordering::Greater } else { Ordering::Less }
    });
    if order.distinct {
        keyed.dedup_by(|a, b| m.heap.compare(a.0, b.0).is_eq());
    }
    Ok(m.unify_list(args[1], keyed.into_iter().map(|(_, item)| item)))
}

fn sort_on_key(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let position = m.natural(args[0])?;
    let order = match m.heap.text(&m.atom(args[1])?) {
        "@<" | "<" => Order { descending: false, distinct: true },
        "@=<" | "=<" => Order { descending: false, distinct: false },
        "@>" | ">" => Order { descending: true, distinct: true },
        "@>=" | ">=" => Order { descending: true, distinct: false },
        _ => return Err(m.domain_error("order", args[1])),
    };
    sort(m, &args[2..], order, |m, item| match item {
        _ if position == 0 => Ok(item),
        Cell::Struct(address) => match m.heap.structure(address).1.get(position - 1) {
            Some(key) => Ok(*key),
            None => Err(error("existence_error", ["argument".into(), position.into(), m.heap.export(item)?])),
        },
        _ => Err(m.type_error("compound", item)),
    })
}

fn list_to_set(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let items = m.list(args[0])?;
    let mut firsts: Vec<usize> = (0..items.len()).collect();
    merge_sort(&mut firsts, |a, b| m.heap.compare(items[a], items[b]).is_lt());
    firsts.dedup_by(|a, b| m.heap.compare(items[*a], items[*b]).is_eq());
    firsts.sort_unstable();
    Ok(m.unify_list(args[1], firsts.into_iter().map(|index| items[index])))
}
