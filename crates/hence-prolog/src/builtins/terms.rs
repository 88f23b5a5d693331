//! Type tests, unification, comparison, and taking terms apart.

use std::cmp::Ordering;

use hence_syntax::Term;

use super::{Entry, native};
use crate::error::{Result, instantiation_error};
use crate::heap::{Cell, Name};
use crate::machine::Machine;
use crate::variant::is_variant;

pub(super) const ENTRIES: &[Entry] = &[
    native("var", 1, |_, args| Ok(args[0].is_var())).protected(),
    native("nonvar", 1, |_, args| Ok(!args[0].is_var())).protected(),
    native("atom", 1, |_, args| Ok(matches!(args[0], Cell::Atom(_)) && args[0] != Cell::NIL)).protected(),
    native("number", 1, |_, args| Ok(args[0].is_number())).protected(),
    native("integer", 1, |_, args| Ok(matches!(args[0], Cell::Int(_) | Cell::Big(_)))).protected(),
    native("float", 1, |_, args| Ok(matches!(args[0], Cell::Float(_)))).protected(),
    native("atomic", 1, |_, args| Ok(args[0].is_atomic())).protected(),
    native("compound", 1, |_, args| Ok(matches!(args[0], Cell::Struct(_)))).protected(),
    native("callable", 1, |m, args| Ok(m.heap.parts(args[0]).is_some() && args[0] != Cell::NIL)).protected(),
    native("ground", 1, |m, args| Ok(m.heap.occurrences(args[0]).next().is_none())).protected(),
    native("acyclic_term", 1, |m, args| Ok(m.heap.export(args[0]).is_ok())).protected(),
    native("cyclic_term", 1, |m, args| Ok(m.heap.export(args[0]).is_err())),
    native("string", 1, |_, args| Ok(matches!(args[0], Cell::Str(_)))),
    native("is_list", 1, |m, args| Ok(matches!(m.heap.walk_list(args[0], |_| ()), Ok(Cell::NIL)))),
    native("=", 2, |m, args| Ok(m.heap.unify(args[0], args[1]))).protected(),
    native("\\=", 2, |m, args| Ok(!unifiable(m, args))).protected(),
    native("?=", 2, |m, args| Ok(order(m, args).is_eq() || !unifiable(m, args))),
    native("unify_with_occurs_check", 2, |m, args| Ok(m.heap.unify_with_occurs_check(args[0], args[1])))
        .protected(),
    native("subsumes_term", 2, subsumes_term).protected(),
    native("==", 2, |m, args| Ok(order(m, args).is_eq())).protected(),
    native("\\==", 2, |m, args| Ok(order(m, args).is_ne())).protected(),
    native("@<", 2, |m, args| Ok(order(m, args).is_lt())).protected(),
    native("@>", 2, |m, args| Ok(order(m, args).is_gt())).protected(),
    native("@=<", 2, |m, args| Ok(order(m, args).is_le())).protected(),
    native("@>=", 2, |m, args| Ok(order(m, args).is_ge())).protected(),
    native("compare", 3, compare).protected(),
    native("=@=", 2, variants),
    native("\\=@=", 2, |m, args| Ok(!variants(m, args)?)),
    native("functor", 3, functor).protected(),
    native("$arg", 3, arg).protected(),
    native("=..", 2, univ).protected(),
    native("compound_name_arity", 3, |m, args| compound_only(m, args[0]).and_then(|()| functor(m, args))),
    native("compound_name_arguments", 3, compound_name_arguments),
    native("copy_term", 2, copy_term).protected(),
    native("duplicate_term", 2, copy_term),
    native("term_variables", 2, term_variables).protected(),
    native("numbervars", 1, |m, args| numbervars(m, args[0], 0).map(|_| true)),
    native("numbervars", 3, |m, args| {
        let end = numbervars(m, args[0], m.integer(args[1])?)?;
        Ok(m.unify_term(args[2], &end))
    }),
];

fn order(m: &Machine, args: &[Cell]) -> Ordering {
    m.heap.compare(args[0], args[1])
}

fn unifiable(m: &mut Machine, args: &[Cell]) -> bool {
    m.heap.probe(|heap| heap.unify(args[0], args[1]))
}

fn variants(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    Ok(is_variant(&m.heap.export(args[0])?, &m.heap.export(args[1])?))
}

/// The unification must leave the variables of the specific term unbound and distinct.
fn subsumes_term(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let specific = m.heap.term_variables(args[1]);
    Ok(m.heap.probe(|heap| {
        let mut seen = foldhash::HashSet::default();
        heap.unify(args[0], args[1])
            && specific
                .iter()
                .all(|old| matches!(heap.deref(Cell::Ref(*old)), Cell::Ref(now) if seen.insert(now)))
    }))
}

fn compare(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    const ORDERS: [Name; 3] = [Name::of("<"), Name::of("="), Name::of(">")];
    if !args[0].is_var() && !ORDERS.contains(&m.atom(args[0])?) {
        return Err(m.domain_error("order", args[0]));
    }
    let name = ORDERS[(order(m, &args[1..]) as i8 + 1) as usize];
    Ok(m.heap.unify(args[0], Cell::Atom(name)))
}

fn functor(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if !args[0].is_var() {
        let (name, arity) =
            m.heap.parts(args[0]).map_or((args[0], 0), |(name, own)| (Cell::Atom(name), own.len()));
        return Ok(m.heap.unify(args[1], name) && m.heap.unify(args[2], Cell::Int(arity as i64)));
    }
    if !args[1].is_atomic() {
        return Err(m.type_error("atomic", args[1]));
    }
    let term = match (args[1], m.natural(args[2])?) {
        (atomic, 0) => atomic,
        (Cell::Atom(name), arity) => {
            m.reserve(arity, size_of::<Cell>())?;
            m.heap.spend(arity / 16);
            Cell::Struct(m.heap.skeleton(name, arity as u32))
        }
        (other, _) => return Err(m.type_error("atom", other)),
    };
    Ok(m.heap.unify(args[0], term))
}

fn arg(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let Cell::Struct(address) = args[1] else { return Err(m.type_error("compound", args[1])) };
    let index = usize::try_from(m.integer(args[0])?).ok().and_then(|index| index.checked_sub(1));
    let found = index.and_then(|index| m.heap.structure(address).1.get(index).copied());
    Ok(found.is_some_and(|found| m.heap.unify(args[2], found)))
}

fn univ(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if !args[0].is_var() {
        let items = match m.heap.parts(args[0]) {
            Some((name, own)) => [&[Cell::Atom(name)], own].concat(),
            None => vec![args[0]],
        };
        return Ok(m.unify_list(args[1], items));
    }
    let term = match m.list(args[1])?[..] {
        [] => return Err(m.domain_error("non_empty_list", args[1])),
        [Cell::Ref(_), ..] => return Err(instantiation_error()),
        [only] if only.is_atomic() => only,
        [only] => return Err(m.type_error("atomic", only)),
        [name, ref own @ ..] => m.heap.compound(m.atom(name)?, own),
    };
    Ok(m.heap.unify(args[0], term))
}

fn compound_only(m: &Machine, term: Cell) -> Result<()> {
    if term.is_atomic() { Err(m.type_error("compound", term)) } else { Ok(()) }
}

fn compound_name_arguments(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    compound_only(m, args[0])?;
    let list = m.heap.list([args[1]], args[2]);
    univ(m, &[args[0], list])
}

fn copy_term(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if m.heap.occurrences(args[0]).next().is_none() {
        return Ok(m.heap.unify(args[0], args[1]));
    }
    Ok(m.unify_term(args[1], &m.heap.export(args[0])?))
}

fn term_variables(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    Ok(m.unify_list(args[1], m.heap.term_variables(args[0]).into_iter().map(Cell::Ref)))
}

/// Returns the first number that was not used.
fn numbervars(m: &mut Machine, term: Cell, start: i64) -> Result<Term> {
    let mut number = i128::from(start);
    for variable in m.heap.term_variables(term) {
        m.unify_term(Cell::Ref(variable), &Term::compound("$VAR", [number.into()]));
        number += 1;
    }
    Ok(number.into())
}
