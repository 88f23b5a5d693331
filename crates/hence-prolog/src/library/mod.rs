//! The built-ins written in Prolog. The text is read when the first of them is called.
//!
//! A predicate of the library is visible to users only if `exports` lists it.

mod exports;

use std::sync::{Arc, LazyLock};

use foldhash::HashMap;
use hence_syntax::{Ops, Reader, Term};

pub(crate) use exports::ENTRIES;

use crate::Procedure;
use crate::clause::{Clause, Origin, split};

const SOURCES: [&str; 6] = [
    include_str!("control.pl"),
    include_str!("solutions.pl"),
    include_str!("lists.pl"),
    include_str!("sets.pl"),
    include_str!("apply.pl"),
    include_str!("checks.pl"),
];

/// For each name, its procedures by arity.
static PROCEDURES: LazyLock<HashMap<String, Vec<Procedure>>> = LazyLock::new(|| {
    let ops = Ops::default();
    let mut procedures: HashMap<String, Vec<Procedure>> = HashMap::default();
    for source in SOURCES {
        let mut reader = Reader::new(source);
        while let Some(clause) = reader.next_clause(&ops) {
            let clause = clause.expect("the library is well formed").term;
            let (name, arity) =
                split(&clause).ok().and_then(|(head, _)| head.functor()).expect("a clause has a head");
            let by_arity = procedures.entry(name.into()).or_default();
            by_arity.resize_with(by_arity.len().max(arity + 1), Procedure::new);
            by_arity[arity].add(&clause, Origin::Library, false).expect("the library is well formed");
        }
    }
    procedures
});

/// A predicate that the library defines.
pub(crate) fn procedure(name: &str, arity: usize) -> &'static Procedure {
    &PROCEDURES[name][arity]
}

/// For each control construct, a clause that takes the construct's arguments and runs it.
pub(crate) struct Control {
    pub and: Arc<Clause>,
    pub or: Arc<Clause>,
    pub if_then: Arc<Clause>,
    pub if_then_else: Arc<Clause>,
    pub soft_if_then: Arc<Clause>,
    pub soft_if_then_else: Arc<Clause>,
}

pub(crate) static CONTROL: LazyLock<Control> = LazyLock::new(|| {
    let pair = |name: &str| Term::compound(name, [Term::Var(0), Term::Var(1)]);
    let with_else = |name: &str| Term::compound(";", [pair(name), Term::Var(2)]);
    let clause = |construct: Term| {
        let clause = Term::compound(":-", [construct.clone(), construct]);
        Arc::new(Clause::compile(&clause, Origin::Control).expect("a control construct is callable"))
    };
    Control {
        and: clause(pair(",")),
        or: clause(pair(";")),
        if_then: clause(pair("->")),
        if_then_else: clause(with_else("->")),
        soft_if_then: clause(pair("*->")),
        soft_if_then_else: clause(with_else("*->")),
    }
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clause::{Callee, Instruction};

    fn is_defined(name: &str, arity: usize) -> bool {
        PROCEDURES.get(name).and_then(|by_arity| by_arity.get(arity)).is_some_and(|found| !found.is_empty())
    }

    #[test]
    fn every_export_is_defined() {
        for entry in ENTRIES {
            for arity in entry.arities() {
                assert!(is_defined(entry.name, arity), "{}/{arity}", entry.name);
            }
        }
    }

    #[test]
    fn every_call_in_the_library_is_defined() {
        for source in PROCEDURES.values().flatten().flat_map(Procedure::clauses) {
            for instruction in &Clause::compile(source, Origin::Library).unwrap().body {
                if let Instruction::Call { callee: Callee::Library(name, _), args } = instruction {
                    assert!(is_defined(name, args.len()), "{name}/{} in {source}", args.len());
                }
            }
        }
    }
}
