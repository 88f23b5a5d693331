//! What the host keeps: clauses, globals and operators.

use hence_syntax::{OpError, Term};

use super::{Entry, builtin, native, searching};
use crate::clause::{check_body, split};
use crate::error::{Result, error, indicator, permission_error};
use crate::heap::{Bindings, Cell, Name};
use crate::machine::{Machine, Matching};

pub(super) const ENTRIES: &[Entry] = &[
    native("assert", 1, |m, args| assert(m, args[0], false)).acts(),
    native("assertz", 1, |m, args| assert(m, args[0], false)).protected().acts(),
    native("asserta", 1, |m, args| assert(m, args[0], true)).protected().acts(),
    searching("clause", 2, |m, args| search(m, args[0], args[1], Matching::Clause)).protected().reads(),
    searching("retract", 1, retract).protected().acts().reads(),
    native("nb_setval", 2, set_value).acts(),
    native("nb_getval", 2, get_value).reads(),
    native("flag", 3, flag).acts().reads(),
    native("gensym", 2, gensym).acts(),
    native("reset_gensym", 1, reset_gensym).acts(),
    native("op", 3, op).protected().acts(),
    searching("current_op", 3, current_op).protected(),
    native("dcg_translate_rule", 2, dcg_translate_rule),
];

const NECK: Name = Name::of(":-");

/// Refuses a head that is not callable, or that is protected.
fn check_head(head: &Term, to_modify: bool) -> Result<()> {
    let (action, kind) =
        if to_modify { ("modify", "static_procedure") } else { ("access", "private_procedure") };
    match split(head)?.0.functor() {
        Some((name, arity)) if builtin(name, arity).is_some_and(|about| about.protected) => {
            Err(permission_error(action, kind, indicator(name, arity)))
        }
        _ => Ok(()),
    }
}

fn assert(m: &mut Machine, clause: Cell, first: bool) -> Result<bool> {
    let clause = m.outgoing(clause)?;
    let (head, body) = split(&clause)?;
    check_head(head, true)?;
    body.map_or(Ok(()), check_body)?;
    let is_fact = body.is_some_and(|body| body.functor() == Some(("true", 0)));
    m.forget_definitions();
    m.host.assert(if is_fact { head } else { &clause }, first).map(|()| true)
}

fn search(m: &mut Machine, head: Cell, body: Cell, matching: Matching) -> Result<bool> {
    let pattern = m.outgoing(head)?;
    check_head(&pattern, matching == Matching::Retract)?;
    let candidates = m.host.clauses(&pattern)?;
    let wanted = m.heap.compound(NECK, &[head, body]);
    Ok(m.offer_all(wanted, candidates, matching))
}

fn retract(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (head, body) = match m.heap.parts(args[0]) {
        Some((NECK, [head, body])) => (*head, *body),
        _ => (args[0], Cell::Atom(const { Name::of("true") })),
    };
    search(m, head, body, Matching::Retract)
}

/// Each kind of global has keys of its own.
fn key(m: &Machine, kind: &str, name: Cell) -> Result<Term> {
    let name = m.heap.export_atomic(name).ok_or_else(|| m.type_error("atom", name))?;
    Ok(Term::compound(kind, [name]))
}

fn set_value(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    m.atom(args[0])?;
    let (key, value) = (key(m, "value", args[0])?, m.outgoing(args[1])?);
    m.host.set_global(&key, value).map(|()| true)
}

fn get_value(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let key = key(m, "value", args[0])?;
    let value = m
        .host
        .global(&key)?
        .ok_or_else(|| error("existence_error", ["variable".into(), key.args()[0].clone()]))?;
    Ok(m.unify_term(args[1], &value))
}

fn flag(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let key = key(m, "flag", args[0])?;
    let old = m.host.global(&key)?.unwrap_or(Term::Int(0));
    if !m.unify_term(args[1], &old) {
        return Ok(false);
    }
    let new = match m.heap.deref(args[2]) {
        atom @ Cell::Atom(_) => m.heap.export(atom)?,
        expression => m.evaluate(expression)?.into_term(),
    };
    m.host.set_global(&key, new).map(|()| true)
}

fn gensym(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let key = key(m, "gensym", args[0])?;
    let count = match m.host.global(&key)? {
        Some(Term::Int(count)) => count + 1,
        _ => 1,
    };
    m.host.set_global(&key, Term::Int(count))?;
    Ok(m.unify_term(args[1], &Term::atom(format!("{}{count}", m.text(args[0])?))))
}

fn reset_gensym(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let key = key(m, "gensym", args[0])?;
    m.host.set_global(&key, Term::Int(0)).map(|()| true)
}

fn op(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (priority, kind) = (m.integer(args[0])?, m.heap.shared_text(m.atom(args[1])?));
    let names = match args[2] {
        Cell::Struct(_) | Cell::NIL => m.list(args[2])?,
        name => vec![name],
    };
    for name in names {
        let name = m.heap.shared_text(m.atom(name)?);
        // A trial on a copy gives the ISO error, and leaves the host only declarations that are valid.
        match m.host.ops().clone().declare(priority, &kind, &name) {
            Ok(()) => m.host.declare_op(priority, &kind, &name)?,
            Err(OpError::Priority(_)) => return Err(m.domain_error("operator_priority", args[0])),
            Err(OpError::Kind(_)) => return Err(m.domain_error("operator_specifier", args[1])),
            Err(OpError::Reserved(_)) => {
                let action = if &*name == "," { "modify" } else { "create" };
                return Err(permission_error(action, "operator", Term::Atom(name)));
            }
        }
    }
    Ok(true)
}

fn current_op(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let wanted = m.heap.export_atomic(args[2]);
    let matching = m
        .host
        .ops()
        .iter()
        .filter(|(.., name)| wanted.as_ref().is_none_or(|wanted| wanted.name() == Some(name)));
    let answers = matching
        .map(|(priority, kind, name)| {
            Term::compound("op", [Term::Int(priority.into()), kind.into(), name.into()])
        })
        .collect();
    let goal = m.heap.compound(const { Name::of("op") }, args);
    Ok(m.offer_all(goal, answers, Matching::Term))
}

fn dcg_translate_rule(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let mut bindings = Bindings::default();
    let rule = m.heap.export_with(args[0], &mut bindings)?.term;
    let clause = m.heap.import_with(&crate::translate_dcg(&rule)?, &mut bindings);
    Ok(m.heap.unify(args[1], clause))
}
