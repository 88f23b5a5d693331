//! A firing that only adds and withdraws plain facts works on rows, and makes no terms.

use std::sync::Arc;

use hence_compile::{Conclusion, Form, Kind, Predicate, Table, form, with_certainty};
use hence_store::{Fact, Flags, Origin, RelationId, Value};
use hence_syntax::Term;
use smallvec::SmallVec;

use super::Engine;
use super::agenda::{Acting, Activation};
use super::clauses::UNDO_METHODS;
use super::program::Definition;
use crate::{Location, Result};

enum Source {
    Column(usize),
    Constant(Value),
}

struct RowEdit {
    adds: bool,
    relation: RelationId,
    values: Vec<Source>,
}

struct Shortcut {
    acting: Arc<Acting>,
    location: Option<Location>,
    origin: Origin,
    edits: Vec<RowEdit>,
}

/// For each production that has fired, its shortcut if it has one. They hold for these definitions.
#[derive(Default)]
pub(super) struct Shortcuts {
    definitions: imbl::HashMap<Predicate, Arc<Definition>>,
    by_production: hence_store::Map<hence_tms::ProducerId, Option<Arc<Shortcut>>>,
}

impl Engine {
    fn row_edit(&mut self, conclusion: &Conclusion, columns: &[u32]) -> Option<RowEdit> {
        let (Conclusion::Add(fact) | Conclusion::Rem(fact)) = conclusion else { return None };
        let predicate = Predicate::of(fact)?;
        let is_plain = matches!(form(fact), Ok((None, Form::Fact(inner))) if inner == fact)
            && self.program.definition(&predicate).is_some()
            && self.program.kind(&predicate) == Kind::PLAIN
            && !(predicate.name.ends_with("TmsMode")
                || with_certainty(fact).is_some()
                || UNDO_METHODS.contains(&&*predicate.name));
        let relation = self.relations.find(&predicate, Table::Facts).filter(|_| is_plain)?;
        let source = |arg: &Term| match arg {
            Term::Var(variable) => columns.binary_search(variable).ok().map(Source::Column),
            Term::Compound(_) => None,
            constant => Some(Source::Constant(self.tms.store.terms.intern(constant))),
        };
        let values = fact.args().iter().map(source).collect::<Option<_>>()?;
        Some(RowEdit { adds: matches!(conclusion, Conclusion::Add(_)), relation, values })
    }

    fn shortcut(&mut self, acting: &Arc<Acting>) -> Option<Arc<Shortcut>> {
        if !self.shortcuts.definitions.ptr_eq(&self.program.definitions) {
            self.shortcuts =
                Shortcuts { definitions: self.program.definitions.clone(), ..Shortcuts::default() };
        }
        match self.shortcuts.by_production.get(&acting.id) {
            Some(known) if known.as_ref().is_none_or(|known| Arc::ptr_eq(&known.acting, acting)) => {
                known.clone()
            }
            _ => {
                let production = &acting.production;
                let edits: Option<Vec<RowEdit>> = production
                    .conclusions
                    .iter()
                    .map(|conclusion| self.row_edit(conclusion, &production.columns))
                    .collect();
                let location = self.location_of(acting.owner.rule);
                let origin = self.origin(location.as_ref());
                let shortcut =
                    edits.map(|edits| Arc::new(Shortcut { acting: acting.clone(), location, origin, edits }));
                self.shortcuts.by_production.insert(acting.id, shortcut.clone());
                shortcut
            }
        }
    }

    /// Carries out the conclusions of a match. False, with nothing done, if they need the general way.
    pub(super) fn take_shortcut(&mut self, fired: &Activation) -> Result<bool> {
        let is_ground = |shortcut: &Arc<Shortcut>, store: &hence_store::Store| {
            !fired.columns.iter().any(|value| value.is_open())
                && !shortcut.edits.iter().any(|edit| store[edit.relation].has_open_rows())
        };
        let Some(shortcut) = self.shortcut(&fired.acting).filter(|found| is_ground(found, &self.tms.store))
        else {
            return Ok(false);
        };
        for &RowEdit { adds, relation, ref values } in &shortcut.edits {
            let value = |source: &Source| match *source {
                Source::Column(column) => fired.columns[column],
                Source::Constant(constant) => constant,
            };
            let values: SmallVec<[Value; 8]> = values.iter().map(value).collect();
            if adds {
                let origin = Origin { age: self.next_age(false), ..shortcut.origin };
                self.give(relation, &values, Flags::USER, origin)?;
            } else if let Some(row) = self.tms.store[relation].find_live(&values) {
                let fact = Fact { relation, row };
                if self.tms.store[relation].flags(row).has(Flags::USER) {
                    self.tms.withdraw(fact, Flags::USER);
                    self.journal.note_action(&[fact], shortcut.location.as_ref());
                } else {
                    self.rem(&self.on_behalf_of(&fired.acting.owner, &self.term_of(fact)))?;
                }
            }
        }
        Ok(true)
    }
}
