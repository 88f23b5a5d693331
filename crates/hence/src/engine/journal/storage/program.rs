//! The records of rules and predicates.

use std::sync::Arc;

use hence_compile::{Declared, Predicate, Table, form};
use hence_db::Batch;
use hence_prolog::Procedure;
use hence_store::Value;
use hence_syntax::Term;

use super::restore::{Failure, Records, understood};
use super::{differences, flag, number, read_number, record};
use crate::Location;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::program::{Definition, Program};

const DECLARED: [(Option<Declared>, &str); 4] = [
    (None, "none"),
    (Some(Declared::Forward), "forward"),
    (Some(Declared::Backward), "backward"),
    (Some(Declared::Table), "table"),
];

pub(super) fn clause_term(Parsed { term, names, location }: &Parsed) -> Term {
    let at = |at: &Location| {
        record(
            "at",
            [Term::atom(at.file()), number(at.line()), number(at.column()), Term::atom(at.excerpt())],
        )
    };
    record(
        "clause",
        [
            term.clone(),
            Term::compound("names", names.iter().cloned().map(Term::Atom)),
            location.as_ref().map_or("nowhere".into(), at),
        ],
    )
}

pub(super) fn read_clause(clause: &Term) -> Option<Parsed> {
    let ("clause", [term, names, at]) = clause.parts()? else { return None };
    let location = match at.parts()? {
        ("at", [file, line, column, excerpt]) => Some(Location::from_parts(
            file.name()?,
            read_number(line)?,
            read_number(column)?,
            excerpt.name()?,
        )),
        _ => None,
    };
    let names = names.args().iter().map(|name| name.name().map(Arc::from)).collect::<Option<_>>()?;
    Some(Parsed { term: term.clone(), names, location })
}

fn definition_term(definition: &Definition) -> Term {
    // A predicate's rules have records of their own, from which the verdict follows.
    let Definition {
        is_concluded,
        has_open_facts,
        is_conditioned,
        is_on_demand,
        is_dynamic,
        is_uncertain,
        declared,
        rules: _,
        verdict: _,
        procedure,
        foreign,
    } = definition;
    if foreign.is_some() {
        return "registered".into();
    }
    let traits = Term::compound(
        "traits",
        [is_concluded, has_open_facts, is_conditioned, is_on_demand, is_dynamic, is_uncertain]
            .map(|is_set| flag(*is_set)),
    );
    let declared = DECLARED.iter().find(|known| known.0 == *declared).map_or("none", |known| known.1);
    let clauses = Term::compound("clauses", procedure.iter().flat_map(Procedure::clauses).cloned());
    record("predicate", [traits, declared.into(), clauses])
}

pub(super) fn read_predicate(key: &Term) -> Option<Predicate> {
    let [name, arity] = key.args() else { return None };
    Some(Predicate { name: name.name()?.into(), arity: read_number(arity)? })
}

impl Engine {
    pub(super) fn write_program(&self, batch: &mut Batch, old: &Program) {
        let new = &self.program;
        if !new.rules.ptr_eq(&old.rules) {
            for (&id, rule) in differences(&old.rules, &new.rules, Arc::ptr_eq) {
                batch.set(&record("rule", [number(id)]), rule.map(|rule| clause_term(&rule.clause)).as_ref());
            }
        }
        if !new.definitions.ptr_eq(&old.definitions) {
            for (predicate, definition) in differences(&old.definitions, &new.definitions, Arc::ptr_eq) {
                let key = record("predicate", [Term::Atom(predicate.name.clone()), number(predicate.arity)]);
                batch.set(&key, definition.map(|definition| definition_term(definition)).as_ref());
            }
        }
        if !new.globals.ptr_eq(&old.globals) {
            for (key, value) in differences(&old.globals, &new.globals, Term::eq) {
                batch.set(&record("global", [key.clone()]), value);
            }
        }
        if !new.priorities.ptr_eq(&old.priorities) {
            for (rule, priority) in differences(&old.priorities, &new.priorities, i64::eq) {
                batch.set(&record("priority", [rule.clone()]), priority.copied().map(Term::Int).as_ref());
            }
        }
        if !new.tagged.ptr_eq(&old.tagged) {
            for relation in self.matched_tables() {
                let is_tagged = new.tagged.contains(&relation);
                if is_tagged != old.tagged.contains(&relation) {
                    let key = self.fact_key(relation, &vec![Value::ANY; self.tms.store[relation].arity()]);
                    batch.set(&Term::compound("tagged", key), is_tagged.then(|| flag(true)).as_ref());
                }
            }
        }
    }

    /// Defines the predicates, adds the rules under their old numbers, and compiles them.
    pub(super) fn restore_program(
        &mut self,
        predicates: &Records,
        rules: &Records,
        ops5: &Records,
    ) -> Result<(), Failure> {
        let mut procedures = Vec::new();
        for (key, value) in predicates {
            let predicate = understood(read_predicate(key))?;
            let is_registered =
                self.program.definition(&predicate).is_some_and(|known| known.foreign.is_some());
            match value.parts() {
                Some(("registered", [])) if !is_registered => {
                    return Err(format!(
                        "it needs {predicate}, which must be registered from Rust before it is opened"
                    )
                    .into());
                }
                _ if is_registered => {}
                _ => procedures.push((self.restore_definition(&predicate, value), predicate)),
            }
        }
        let read_rule =
            |(key, value): &(Term, Term)| Some((read_number(key.args().first()?)?, read_clause(value)?));
        let mut rules: Vec<(u64, Parsed)> = understood(rules.iter().map(read_rule).collect())?;
        rules.sort_unstable_by_key(|rule| rule.0);
        let ages = std::mem::take(&mut self.ages);
        let middle = self.next_age(false) - 1;
        for (id, clause) in &rules {
            let (name, form) = form(&clause.term).map_err(|bad| self.bad_rule(&bad, clause))?;
            self.ages = id.abs_diff(middle).saturating_sub(1);
            self.add_rule(clause, name, form, *id < middle)?;
        }
        self.ages = ages;
        understood(self.restore_ops5(ops5))?;
        self.open.unfinished.must_classify = true;
        self.recompile()?;
        for (clauses, predicate) in procedures {
            let clauses = understood(clauses)?;
            if self.edit_procedure(&predicate, |procedure| *procedure = Procedure::new()).is_some() {
                clauses
                    .iter()
                    .try_for_each(|clause| self.push_clause(&predicate, clause, false).map(drop))?;
            } else {
                let mut facts = clauses.iter().filter(|clause| clause.functor() != Some((":-", 2)));
                facts.try_for_each(|fact| self.add(&Parsed::of(fact)))?;
            }
        }
        Ok(self.recompile()?)
    }

    /// Returns its clauses, if it was a procedure.
    fn restore_definition<'a>(&mut self, predicate: &Predicate, value: &'a Term) -> Option<&'a [Term]> {
        let ("predicate", [traits, declared, clauses]) = value.parts()? else { return None };
        let declared = DECLARED.iter().find(|known| Some(known.1) == declared.name())?.0;
        let has = |at: usize| traits.args().get(at) == Some(&flag(true));
        self.redefine(predicate, |known| {
            (known.is_concluded, known.has_open_facts, known.is_conditioned, known.is_on_demand) =
                (has(0), has(1), has(2), has(3));
            (known.is_dynamic, known.declared) = (has(4), declared);
        });
        if has(5) {
            self.define(predicate, Table::Contributions);
        }
        Some(clauses.args())
    }
}
