//! Withdraws what reloaded files no longer give, and has what stays cite the place where it now stands.

use std::sync::Arc;

use hence_compile::{Predicate, form};
use hence_store::{Fact, Flags, Origin, RelationId, Set, Value};
use hence_syntax::Term;

use super::files::Given;
use super::reload::{Lapsed, translated};
use crate::Result;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::edit::as_row;
use crate::engine::program::{Rule, RuleId};
use crate::facts::fact_term;

impl Engine {
    pub(super) fn withdraw_lapsed(&mut self, mut lapsed: Lapsed, surveyed: &[Arc<Given>]) -> Result<()> {
        let mut sources = lapsed.sources.clone();
        // A fact that has been a procedure's clause has no source any more.
        sources.extend(surveyed.iter().map(|given| given.source).chain([0]));
        // Backward, as a clause that stands twice is cited where it stands first.
        for given in surveyed.iter().rev() {
            for (&relation, rows) in &given.rows {
                for (values, line) in rows.iter().collect::<Vec<_>>().into_iter().rev() {
                    self.cite_row(relation, values, (given.source, line), &sources);
                }
            }
            given.clauses.iter().rev().for_each(|clause| self.cite_clause(clause, &sources));
        }
        self.spare_what_others_give(&mut lapsed, &sources);
        let (mut rows, mut clauses) = (Vec::from_iter(lapsed.rows), Vec::from_iter(lapsed.clauses));
        rows.sort_unstable();
        clauses.sort_unstable();
        rows.iter().for_each(|(relation, values)| self.withdraw_row(*relation, values, &sources));
        for clause in &clauses {
            match self.row_of(clause) {
                Some((relation, values)) => self.withdraw_row(relation, &values, &sources),
                None => self.cited_rule(clause, &sources).map_or(Ok(()), |id| self.remove_rule_by_id(id))?,
            }
        }
        lapsed.directives.iter().try_for_each(|directive| self.take_back(directive))
    }

    fn spare_what_others_give(&mut self, lapsed: &mut Lapsed, sources: &Set<u32>) {
        let relations: Set<RelationId> = lapsed.rows.iter().map(|row| row.0).collect();
        for given in self.journal.files.clone().values() {
            for (&relation, rows) in given.rows.iter().filter(|(relation, _)| relations.contains(relation)) {
                for (values, line) in rows.iter() {
                    if lapsed.rows.remove(&(relation, values.into())) {
                        self.cite_row(relation, values, (given.source, line), sources);
                    }
                }
            }
            for clause in &given.clauses {
                if !lapsed.clauses.is_empty() && lapsed.clauses.remove(&translated(&clause.term)) {
                    self.cite_clause(clause, sources);
                }
            }
            lapsed.directives.retain(|directive| !given.directives.contains(directive));
        }
    }

    fn row_of(&mut self, clause: &Term) -> Option<(RelationId, Vec<Value>)> {
        let (predicate, table, args) = as_row(form(clause).ok()?.1)?;
        Some((self.relation(&predicate, table), self.tms.store.intern_row(&args)))
    }

    /// The user's fact with these values, if it came from one of the sources.
    fn cited_row(&self, relation: RelationId, values: &[Value], sources: &Set<u32>) -> Option<Fact> {
        let rows = &self.tms.store[relation];
        let row = rows.find(values)?;
        (rows.flags(row).has(Flags::USER) && sources.contains(&rows.origin(row).source))
            .then_some(Fact { relation, row })
    }

    /// The rule that this clause is, if it came from one of the sources.
    fn cited_rule(&self, clause: &Term, sources: &Set<u32>) -> Option<RuleId> {
        let (name, form) = form(clause).ok()?;
        let is_cited = |id: &RuleId| {
            let rule = &self.program.rules[id];
            let source = rule.clause.location.as_ref().and_then(|at| self.source_numbers.get(at.file()));
            rule.name.as_ref().map(Term::canonical) == name.map(Term::canonical)
                && source.is_some_and(|source| sources.contains(source))
        };
        self.program.rules_by_identity.get(&form.to_term().canonical())?.iter().copied().find(is_cited)
    }

    fn cite_row(&mut self, relation: RelationId, values: &[Value], at: (u32, u32), sources: &Set<u32>) {
        let Some(Fact { row, .. }) = self.cited_row(relation, values, sources) else { return };
        let old = self.tms.store[relation].origin(row);
        if (old.source, old.line) != at {
            let origin = Origin { source: at.0, line: at.1, ..old };
            self.tms.store.edit(relation, |rows, _| rows.set_origin(row, origin));
        }
    }

    fn cite_clause(&mut self, clause: &Parsed, sources: &Set<u32>) {
        if let Some((relation, values)) = self.row_of(&clause.term) {
            let Origin { source, line, .. } = self.origin(clause.location.as_ref());
            return self.cite_row(relation, &values, (source, line), sources);
        }
        let Some(id) = self.cited_rule(&translated(&clause.term), sources) else { return };
        let rule = &self.program.rules[&id];
        if rule.clause.location != clause.location {
            let clause = Parsed { location: clause.location.clone(), ..rule.clause.clone() };
            let (name, identity, horn) = (rule.name.clone(), rule.identity.clone(), rule.horn.clone());
            self.program.rules.insert(id, Arc::new(Rule { clause, name, identity, horn }));
        }
    }

    fn withdraw_row(&mut self, relation: RelationId, values: &[Value], sources: &Set<u32>) {
        let Some((predicate, table)) =
            self.relations.as_visible(relation).map(|(of, table)| (of.clone(), table))
        else {
            return;
        };
        self.note_undo_methods(&predicate);
        if let Some(fact) = self.cited_row(relation, values, sources) {
            self.tms.withdraw(fact, Flags::USER);
        } else if self.program.is_procedure(&predicate) {
            let fact =
                fact_term(&predicate, table, values.iter().map(|&value| self.tms.store.terms.term(value)));
            self.edit_procedure(&predicate, |procedure| procedure.remove(&fact));
            self.open.unfinished.changed_procedures.push(predicate);
        }
    }

    /// Takes back a declaration that has a default to go back to.
    fn take_back(&mut self, directive: &Term) -> Result<()> {
        let mut pending = vec![directive];
        while let Some(goal) = pending.pop() {
            match goal.parts() {
                Some((",", both)) => pending.extend(both),
                Some(("priority", [rule, _])) => {
                    self.declare(&Term::compound("priority", [rule.clone(), 0.into()]))?
                }
                Some(("strategy", [_])) => {
                    self.declare(&Term::compound("strategy", [Term::list(["priority".into()])]))?
                }
                Some(("table" | "forward" | "backward", [predicates])) => self.undeclare(predicates),
                _ => {}
            }
        }
        Ok(())
    }

    fn undeclare(&mut self, predicates: &Term) {
        let mut pending = vec![predicates];
        while let Some(term) = pending.pop() {
            let Some((slash @ ("/" | "//"), [Term::Atom(name), Term::Int(arity)])) = term.parts() else {
                pending.extend(term.args());
                continue;
            };
            let predicate = Predicate { name: name.clone(), arity: *arity as usize + 2 * (slash.len() - 1) };
            self.redefine(&predicate, |definition| definition.declared = None);
            self.open.unfinished.must_classify = true;
        }
    }
}
