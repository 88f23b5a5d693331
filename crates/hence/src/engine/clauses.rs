//! Adds and removes rules, and the clauses of procedures. They take effect at the next recompilation.

use std::sync::Arc;

use hence_compile::{Conclusion, Form, HornTraits, Predicate, Reason, Table, form, read_conclusions};
use hence_prolog::Procedure;
use hence_syntax::Term;

use super::Engine;
use super::program::{Definition, Rule, RuleId};
use crate::clause::Parsed;
use crate::foreign::Foreign;
use crate::{Code, Error, Result};

/// The predicates whose facts make a goal an action.
pub(super) const UNDO_METHODS: [&str; 2] = ["pfcUndo", "fcUndoMethod"];

impl Engine {
    /// Changes what is known of a predicate, which is the user's from then on.
    pub(super) fn redefine<T>(
        &mut self,
        predicate: &Predicate,
        change: impl FnOnce(&mut Definition) -> T,
    ) -> T {
        let before = self.program.kind(predicate);
        let result = change(Arc::make_mut(self.program.definitions.entry(predicate.clone()).or_default()));
        if self.program.kind(predicate) != before {
            self.open.unfinished.must_classify = true;
        }
        result
    }

    /// Notes that a predicate has, or may get, rows in this table.
    pub(super) fn define(&mut self, predicate: &Predicate, table: Table) {
        let is_known = |known: &Definition| match table {
            Table::Facts => true,
            Table::Conditioned => known.is_conditioned,
            Table::Demands => known.is_on_demand,
            _ => known.is_uncertain,
        };
        if !self.program.definition(predicate).is_some_and(is_known) {
            self.redefine(predicate, |definition| {
                definition.is_conditioned |= table == Table::Conditioned;
                definition.is_on_demand |= table == Table::Demands;
                definition.is_uncertain |= table == Table::Contributions;
            });
            self.open
                .unfinished
                .newly_uncertain
                .extend((table == Table::Contributions).then(|| predicate.clone()));
        }
        self.note_undo_methods(predicate);
    }

    pub(super) fn note_undo_methods(&mut self, changed: &Predicate) {
        self.open.unfinished.must_verify |= changed.arity == 2 && UNDO_METHODS.contains(&&*changed.name);
    }

    pub fn register(&mut self, predicate: Predicate, foreign: Foreign) -> Result<()> {
        let is_protected =
            hence_prolog::builtin(&predicate.name, predicate.arity).is_some_and(|builtin| builtin.protected);
        if is_protected || self.program.definition(&predicate).is_some_and(|known| known.foreign.is_none()) {
            return Err(Error::new(
                Code::BadRule,
                format!("{predicate} is defined already, and cannot be registered"),
                None,
            ));
        }
        self.redefine(&predicate, |definition| definition.foreign = Some(foreign));
        self.open.unfinished.must_classify = true;
        self.open.unfinished.changed_procedures.push(predicate);
        Ok(())
    }

    pub(super) fn check_not_foreign(&self, predicate: &Predicate) -> Result<()> {
        match self.program.definition(predicate).and_then(|definition| definition.foreign.as_ref()) {
            Some(_) => Err(Error::new(
                Code::BadRule,
                format!("{predicate} is registered from Rust, and cannot have clauses"),
                None,
            )),
            None => Ok(()),
        }
    }

    /// Changes the clauses of a predicate, if it is a procedure.
    pub(super) fn edit_procedure<T>(
        &mut self,
        predicate: &Predicate,
        edit: impl FnOnce(&mut Procedure) -> T,
    ) -> Option<T> {
        self.note_undo_methods(predicate);
        self.program
            .is_procedure(predicate)
            .then(|| self.redefine(predicate, |definition| definition.procedure.as_mut().map(edit)))?
    }

    /// Adds a clause to a predicate, if it is a procedure.
    pub(super) fn push_clause(&mut self, predicate: &Predicate, clause: &Term, first: bool) -> Result<bool> {
        let pushed = self.edit_procedure(predicate, |procedure| {
            if first { procedure.push_front(clause) } else { procedure.push_back(clause) }
        });
        pushed.transpose().map(|pushed| pushed.is_some()).map_err(|stop| self.stopped(stop, None))
    }

    fn same_rules(&self, identity: &Term) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.program
            .rules_by_identity
            .get(identity)
            .into_iter()
            .flatten()
            .map(|id| (*id, &*self.program.rules[id]))
    }

    pub(super) fn add_rule(
        &mut self,
        clause: &Parsed,
        name: Option<&Term>,
        form: Form,
        first: bool,
    ) -> Result<()> {
        let identity = form.to_term().canonical();
        if self.same_rules(&identity).any(|(_, known)| known.name.as_ref() == name) {
            return Ok(());
        }
        let horn = match form {
            Form::Horn(head, body) if !matches!(head.functor(), Some(("false", 0) | ("cf", 2))) => {
                Predicate::of(head).map(|head_of| (head_of, HornTraits::of(head, body)))
            }
            _ => None,
        };
        self.warn_of_singletons(clause, form, horn.as_ref());
        let id = self.next_age(first);
        if let Some((predicate, traits)) = &horn {
            self.check_not_foreign(predicate)?;
            self.program.has_wrapping |= traits.wraps();
            let is_plain = |predicate: &Predicate| self.program.kind(predicate) == hence_compile::Kind::PLAIN;
            let changes_nothing =
                traits.is_self_evident(is_plain) && is_plain(predicate) && !self.program.has_wrapping;
            self.open.unfinished.must_classify |= !changes_nothing;
            self.redefine(predicate, |definition| definition.rules.insert(id));
            self.push_clause(predicate, &identity, first)?;
            self.open.unfinished.changed_procedures.extend((!changes_nothing).then(|| predicate.clone()));
        }
        self.enter_rule(id, Rule { clause: clause.clone(), name: name.cloned(), identity, horn });
        Ok(())
    }

    /// Removes the rule, under this name if one is given. False if there is none.
    pub(super) fn remove_rule(&mut self, name: Option<&Term>, form: Form) -> Result<bool> {
        let identity = form.to_term().canonical();
        let named =
            |(id, rule): (RuleId, &Rule)| (name.is_none() || rule.name.as_ref() == name).then_some(id);
        let ids: Vec<RuleId> = self.same_rules(&identity).filter_map(named).collect();
        ids.iter().try_for_each(|&id| self.remove_rule_by_id(id))?;
        Ok(!ids.is_empty())
    }

    /// Puts another `=>` rule in the place of one, so that it is as early as that was.
    pub(super) fn replace_rule(&mut self, id: RuleId, clause: Parsed) -> Result<()> {
        let (name, form) = form(&clause.term).map_err(|bad| self.bad_rule(&bad, &clause))?;
        let (name, identity) = (name.cloned(), form.to_term().canonical());
        self.remove_rule_by_id(id)?;
        self.enter_rule(id, Rule { clause, name, identity, horn: None });
        Ok(())
    }

    fn enter_rule(&mut self, id: RuleId, rule: Rule) {
        self.program.rules_by_identity.entry(rule.identity.clone()).or_default().push(id);
        self.program.rules.insert(id, Arc::new(rule));
        self.open.unfinished.uncompiled.push(id);
    }

    pub(super) fn remove_rule_by_id(&mut self, id: RuleId) -> Result<()> {
        self.uninstall(id)?;
        let Some(rule) = self.program.rules.remove(&id) else { return Ok(()) };
        let same = self.program.rules_by_identity.entry(rule.identity.clone()).or_default();
        same.retain(|&known| known != id);
        if same.is_empty() {
            self.program.rules_by_identity.remove(&rule.identity);
        }
        if let Some((predicate, _)) = &rule.horn {
            let has_verdict = self.redefine(predicate, |definition| {
                definition.rules.remove(&id);
                definition.verdict.is_some()
            });
            self.edit_procedure(predicate, |procedure| procedure.remove(&rule.identity));
            self.open.unfinished.must_classify |= has_verdict;
            self.open.unfinished.changed_procedures.extend(has_verdict.then(|| predicate.clone()));
        }
        Ok(())
    }

    /// A slip in a variable's name makes a head that holds for anything, or hides a predicate as a procedure.
    pub(super) fn warn_of_singletons(
        &mut self,
        clause: &Parsed,
        form_of_clause: Form,
        horn: Option<&(Predicate, HornTraits)>,
    ) {
        let heads = match form_of_clause {
            Form::Horn(head, _) | Form::OnDemand(head, _) => vec![head.clone()],
            Form::Forward(_, right) | Form::Both(_, right) => {
                let concluded = |conclusion| match conclusion {
                    Conclusion::Fact(fact) => Some(fact),
                    Conclusion::Add(added) => matches!(form(&added), Ok((_, Form::Fact(_)))).then_some(added),
                    _ => None,
                };
                read_conclusions(right).unwrap_or_default().into_iter().filter_map(concluded).collect()
            }
            Form::Fact(_) | Form::Conditioned(..) => return,
        };
        let mut occurrences = vec![0_u32; clause.names.len()];
        clause.term.variables().for_each(|variable| {
            occurrences.get_mut(variable as usize).into_iter().for_each(|count| *count += 1)
        });
        for variable in heads
            .iter()
            .flat_map(Term::variables)
            .filter(|&variable| occurrences.get(variable as usize) == Some(&1))
        {
            let name = &clause.names[variable as usize];
            let effect = match horn {
                Some((predicate, traits)) if traits.obstacle == Some(Reason::Unbound) => {
                    format!(
                        ", which makes {predicate} a procedure: it has no facts, and is only run when called"
                    )
                }
                _ => ", so it stands for anything".to_owned(),
            };
            if !name.starts_with('_') {
                let message = format!(
                    "the variable {name} occurs only in the head{effect}; if that is meant, write _{name}"
                );
                self.warn(message, clause.location.as_ref());
            }
        }
    }
}
