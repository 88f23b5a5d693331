//! `add`, `rem`, `remove`, `assert` and `retract`.

use hence_compile::{Form, Predicate, Table, form};
use hence_eval::Bindings;
use hence_store::{Fact, Flags, Origin, RelationId, Value};
use hence_syntax::Term;
use hence_tms::Halt;

use super::Engine;
use crate::clause::Parsed;
use crate::{Code, Error, Result};

/// The table and the row pattern of a plain or conditioned fact.
pub(super) fn as_row(form: Form) -> Option<(Predicate, Table, Vec<Term>)> {
    match form {
        Form::Fact(fact) => Some((Predicate::of(fact)?, Table::Facts, fact.args().to_vec())),
        Form::Conditioned(fact, condition) => Some((
            Predicate::of(fact)?,
            Table::Conditioned,
            [fact.args(), std::slice::from_ref(condition)].concat(),
        )),
        _ => None,
    }
}

/// Whether `term` is `pattern` with values for some variables.
fn is_instance(term: &Term, pattern: &Term) -> bool {
    let mut bindings = Bindings::for_term(pattern);
    bindings.unify_apart(std::slice::from_ref(pattern), [term.clone()])
        && bindings.resolve(pattern).canonical() == term.canonical()
}

impl Engine {
    /// Does something to a clause, or to each in a list of them. An error is the clause's.
    fn for_each(
        &mut self,
        clause: &Parsed,
        mut edit: impl FnMut(&mut Engine, &Parsed) -> Result<()>,
    ) -> Result<()> {
        let done = match clause.term.as_list() {
            Some(items) => items.into_iter().try_for_each(|item| edit(self, &clause.with(item))),
            None => edit(self, clause),
        };
        done.map_err(|error| error.or_at(clause.location.as_ref()))
    }

    pub fn add(&mut self, clause: &Parsed) -> Result<()> {
        self.for_each(clause, |engine, clause| engine.insert(clause, Flags::USER, false))
    }

    /// Adds a fact or a rule with the user's support or as given; with `first`, before the others.
    pub(super) fn insert(&mut self, clause: &Parsed, support: Flags, first: bool) -> Result<()> {
        if clause.term.functor() == Some(("-->", 2)) {
            let translated =
                hence_prolog::translate_dcg(&clause.term).map_err(|stop| self.stopped(stop, None))?;
            return self.insert(
                &Parsed { location: clause.location.clone(), ..Parsed::of(&translated) },
                support,
                first,
            );
        }
        let (name, form) = form(&clause.term).map_err(|bad| self.bad_rule(&bad, clause))?;
        let Some((predicate, table, args)) = as_row(form) else {
            return self.add_rule(clause, name, form, first);
        };
        self.check_not_foreign(&predicate)?;
        self.admit_certainty(form, clause)?;
        if let (Form::Fact(fact), true) = (form, self.program.is_procedure(&predicate)) {
            return self.insert_unit_clause(&predicate, &fact.canonical(), support, first);
        }
        if let ("pfcTmsMode" | "fcTmsMode", [mode @ Term::Atom(_)]) = (&*predicate.name, &args[..]) {
            self.set_mode(mode)?;
        }
        self.define(&predicate, table);
        if !args.iter().all(Term::is_ground)
            && self.program.definition(&predicate).is_some_and(|known| !known.has_open_facts)
        {
            self.open.unfinished.must_classify |= self.redefine(&predicate, |definition| {
                definition.has_open_facts = true;
                !definition.rules.is_empty()
            });
        }
        let (relation, values) = (self.relation(&predicate, table), self.intern_row(&args)?);
        let origin = Origin { age: self.next_age(first), ..self.origin(clause.location.as_ref()) };
        self.give(relation, &values, support, origin)
    }

    fn insert_unit_clause(
        &mut self,
        predicate: &Predicate,
        fact: &Term,
        support: Flags,
        first: bool,
    ) -> Result<()> {
        if support == Flags::USER {
            if self.clauses_of(predicate, fact).contains(fact) {
                return Ok(());
            }
            self.open.unfinished.changed_procedures.push(predicate.clone());
        }
        self.push_clause(predicate, fact, first).map(drop)
    }

    pub(super) fn intern_row(&mut self, args: &[Term]) -> Result<Vec<Value>> {
        let (store, meter) = (&mut self.tms.store, &mut self.tms.meter);
        let held = store.terms.bytes();
        let values = store.intern_row(args);
        meter.count_bytes(store.terms.bytes() - held);
        let admitted = values.iter().try_for_each(|&value| meter.limits.admit(value, &store.terms));
        admitted.and_then(|()| meter.count_stored()).map_err(|limit| self.over_limit(limit))?;
        Ok(values)
    }

    /// Gives a row support, and with it an origin if it had none of that kind.
    pub(super) fn give(
        &mut self,
        relation: RelationId,
        values: &[Value],
        support: Flags,
        origin: Origin,
    ) -> Result<()> {
        let (fact, had) = self.tms.give(relation, values, support);
        if !had.has(Flags::USER | support) {
            self.stamp(fact, origin, support);
        }
        self.check_size(relation)
    }

    pub(super) fn check_size(&mut self, relation: RelationId) -> Result<()> {
        self.tms.check_size(relation).map_err(|limit| self.halted(Halt::Limit(limit, None)))
    }

    /// The live facts that are instances of a pattern, which may be a variable.
    fn instances(&mut self, pattern: &Term) -> Result<Vec<Fact>> {
        let mut facts = self.unifying(pattern)?;
        facts.retain(|&fact| {
            !self.tms.store[fact.relation].has_open_rows() || is_instance(&self.term_of(fact), pattern)
        });
        facts.extend(self.certainties_of(pattern)?);
        Ok(facts)
    }

    /// Removes a rule, or the unit clauses of a procedure. If `clause` is a pattern for facts instead, returns it.
    fn remove_clauses(&mut self, clause: &Parsed, is_quiet: bool) -> Result<Option<Term>> {
        if let Term::Var(_) = clause.term {
            return Ok(Some(clause.term.clone()));
        }
        let (name, form) = form(&clause.term).map_err(|bad| self.bad_rule(&bad, clause))?;
        let is_removed = match (form, as_row(form)) {
            (Form::Fact(pattern), Some((predicate, ..))) if self.program.is_procedure(&predicate) => {
                let mut units = self.clauses_of(&predicate, pattern);
                units.retain(|unit| is_instance(unit, pattern));
                self.edit_procedure(&predicate, |procedure| {
                    units.iter().for_each(|unit| _ = procedure.remove(unit))
                });
                self.open.unfinished.changed_procedures.push(predicate);
                if units.is_empty() {
                    return Ok(Some(pattern.clone()));
                }
                true
            }
            (_, Some((predicate, ..))) => {
                self.note_undo_methods(&predicate);
                return Ok(Some(form.to_term()));
            }
            (_, None) => self.remove_rule(name, form)?,
        };
        if !is_removed && !is_quiet {
            let rule = self.writer().brief(&clause.term, &clause.names);
            self.warn(
                format!("nothing to withdraw: the rule `{rule}` was not added"),
                clause.location.as_ref(),
            );
        }
        Ok(None)
    }

    pub fn rem(&mut self, clause: &Parsed) -> Result<()> {
        self.for_each(clause, |engine, clause| {
            // An action may well withdraw what is not there, and would say so at every firing.
            let is_quiet = engine.open.acting > 0;
            let Some(pattern) = engine.remove_clauses(clause, is_quiet)? else { return Ok(()) };
            let instances = engine.instances(&pattern)?;
            let is_users = |fact: &&Fact| engine.tms.store[fact.relation].flags(fact.row).has(Flags::USER);
            let withdrawn: Vec<Fact> = instances.iter().filter(is_users).copied().collect();
            withdrawn.iter().for_each(|&fact| engine.tms.withdraw(fact, Flags::USER));
            if engine.open.acting > 0 {
                engine.journal.note_action(&withdrawn, clause.location.as_ref());
            }
            if withdrawn.is_empty() && !(is_quiet && instances.is_empty()) {
                engine.warn_of_nothing_to_withdraw(clause, instances.first().copied())?;
            }
            Ok(())
        })
    }

    pub fn remove(&mut self, clause: &Parsed) -> Result<()> {
        self.for_each(clause, |engine, clause| {
            let Some(pattern) = engine.remove_clauses(clause, engine.open.acting > 0)? else { return Ok(()) };
            engine.settle_rules()?;
            engine.instances(&pattern)?.into_iter().for_each(|fact| engine.tms.overrule(fact));
            Ok(())
        })
    }

    /// The clauses of a procedure that may match a head.
    fn clauses_of(&self, predicate: &Predicate, head: &Term) -> Vec<Term> {
        let procedure =
            self.program.definition(predicate).and_then(|definition| definition.procedure.as_ref());
        procedure.map(|procedure| procedure.candidates(head).cloned().collect()).unwrap_or_default()
    }

    /// What `clause/2` and `retract/1` see: the facts that were added or asserted, and the Horn clauses.
    pub(super) fn stored_clauses(&mut self, head: &Term) -> Result<Vec<Term>> {
        self.recompile()?;
        let Some(predicate) = Predicate::of(head) else { return Ok(Vec::new()) };
        if self.program.is_procedure(&predicate) {
            return Ok(self.clauses_of(&predicate, head));
        }
        let mut clauses = Vec::new();
        for fact in self.unifying(head)? {
            let rows = &self.tms.store[fact.relation];
            clauses.extend(
                rows.flags(fact.row)
                    .has(Flags::BASE)
                    .then(|| (rows.origin(fact.row).age, self.term_of(fact))),
            );
        }
        let rules = self.program.definition(&predicate).into_iter().flat_map(|definition| &definition.rules);
        clauses.extend(rules.map(|id| (*id, self.program.rules[id].identity.clone())));
        clauses.sort_by_key(|(age, _)| *age);
        Ok(clauses.into_iter().map(|(_, clause)| clause).collect())
    }

    /// Removes one of [`Engine::stored_clauses`]. False if it is gone already.
    pub(super) fn erase(&mut self, clause: &Term) -> Result<bool> {
        let (_, form) = form(clause).map_err(|bad| Error::new(Code::BadRule, bad.to_string(), None))?;
        let Some((predicate, table, args)) = as_row(form) else { return self.remove_rule(None, form) };
        if let Some(is_removed) = self.edit_procedure(&predicate, |procedure| procedure.remove(clause)) {
            return Ok(is_removed);
        }
        let (relation, values) = (self.relation(&predicate, table), self.tms.store.intern_row(&args));
        let row = self.tms.store[relation]
            .find(&values)
            .filter(|&row| self.tms.store[relation].flags(row).has(Flags::BASE));
        row.into_iter().for_each(|row| self.tms.withdraw(Fact { relation, row }, Flags::BASE));
        Ok(row.is_some())
    }
}
