//! Finds the facts that match a pattern.

use hence_compile::{Atom, Kind, Predicate, Table, with_certainty};
use hence_eval::{Bindings, Matcher};
use hence_store::{Fact, Flags, Place, RelationId, Row, Value, key_of};
use hence_syntax::Term;
use hence_tms::Halt;

use super::Engine;
use crate::Result;

/// A relation this small is scanned, rather than given an index.
const SCANNED: Row = 32;

fn ground_columns(args: &[Term]) -> Vec<Place> {
    (0..args.len()).filter(|&column| args[column].is_ground()).map(Place::column).collect()
}

impl Engine {
    /// The live rows that unify with `args`, if they can be found without building an index.
    pub(super) fn rows_at_hand(&self, relation: RelationId, args: &[Term]) -> Option<Vec<Row>> {
        let (rows, terms, places) = (&self.tms.store[relation], &self.tms.store.terms, ground_columns(args));
        let is_open = rows.has_open_rows();
        let mut found = if places.is_empty()
            || (rows.extent() <= SCANNED && (is_open || places.len() < args.len()))
        {
            rows.rows().iter().collect()
        } else if is_open {
            return None;
        } else {
            let Some(values) =
                places.iter().map(|place| terms.find(&args[place.column])).collect::<Option<Vec<Value>>>()
            else {
                return Some(Vec::new());
            };
            if places.len() == args.len() {
                return Some(rows.find_live(&values).into_iter().collect());
            }
            rows.bucket(rows.find_index(&places)?, key_of(values)).to_vec()
        };
        let pattern = Term::compound("row", args.iter().cloned()).canonical();
        if !pattern.args().iter().zip(0..).all(|(arg, number)| *arg == Term::Var(number)) {
            let mut bindings = Bindings::for_term(&pattern);
            let mark = bindings.mark();
            found.retain(|&row| {
                bindings.undo(mark);
                bindings.unify_apart(pattern.args(), self.tms.store.row_terms(Fact { relation, row }))
            });
        }
        Some(found)
    }

    /// The live rows that unify with `args`.
    pub(super) fn rows_unifying(&mut self, relation: RelationId, args: &[Term]) -> Result<Vec<Row>> {
        if let Some(rows) = self.rows_at_hand(relation, args) {
            return Ok(rows);
        }
        self.tms.store.index_on(relation, &ground_columns(args));
        let (atom, mut found) = (Atom::new(relation, args.to_vec()), Vec::new());
        let searched = Matcher::each_row(&mut self.tms.store, &mut self.tms.meter, atom, &mut |_, rows| {
            found.extend(rows[0]);
            false
        });
        searched.map(|()| found).map_err(|limit| self.halted(Halt::Limit(limit, None)))
    }

    /// The live facts that unify with a pattern: a variable, a fact, or a conditioned fact.
    pub(super) fn unifying(&mut self, pattern: &Term) -> Result<Vec<Fact>> {
        let (fact, condition) = match pattern.parts() {
            Some(("/", [fact, condition])) if fact.name().is_some() => (fact, Some(condition)),
            _ => (pattern, None),
        };
        if let Term::Var(_) = fact {
            let rows = |&(_, _, relation): &(Predicate, Table, RelationId)| {
                self.tms.store[relation].rows().iter().map(|row| Fact { relation, row }).collect::<Vec<_>>()
            };
            return Ok(self.relations.visible.iter().flat_map(rows).collect());
        }
        let table = if condition.is_some() { Table::Conditioned } else { Table::Facts };
        let Some(relation) = Predicate::of(fact).and_then(|predicate| self.relations.find(&predicate, table))
        else {
            return Ok(Vec::new());
        };
        let args: Vec<Term> = fact.args().iter().chain(condition).cloned().collect();
        Ok(self.rows_unifying(relation, &args)?.into_iter().map(|row| Fact { relation, row }).collect())
    }

    /// The facts that answer a goal, each with an answer, once any `<=` rules have been asked.
    pub(super) fn answering(&mut self, goal: &Term) -> Result<Vec<(Fact, Term)>> {
        self.settle_for_reading()?;
        if let Some((fact, certainty)) = with_certainty(goal) {
            return self.answering_with_certainty(fact, certainty);
        }
        let predicate = Predicate::of(goal);
        let kind = predicate.as_ref().map(|predicate| self.program.kind(predicate));
        if let (Some(predicate), Some(Kind::Facts { on_demand: true, .. })) = (&predicate, kind) {
            let (demands, demand) = (self.relation(predicate, Table::Demands), self.intern_row(goal.args())?);
            self.tms.give(demands, &demand, Flags::GIVEN);
            self.settle_for_reading()?;
        }
        let mut answers = match (&predicate, kind) {
            (Some(predicate), Some(Kind::Facts { uncertain: true, .. })) => {
                self.believed(predicate, Table::Likely, goal.args())?
            }
            _ => {
                let mut facts = self.unifying(goal)?;
                facts.retain(|fact| !self.tms.store[fact.relation].is_hidden());
                self.sort_by_age(&mut facts);
                facts.into_iter().map(|fact| (fact, self.term_of(fact))).collect()
            }
        };
        if let Some(Kind::Facts { conditioned: true, .. }) = kind {
            let condition = Term::Var(Bindings::for_term(goal).len());
            let pattern = Term::compound("/", [goal.clone(), condition.clone()]);
            let mut facts = self.unifying(&pattern)?;
            self.sort_by_age(&mut facts);
            for (fact, term) in facts.into_iter().map(|fact| (fact, self.term_of(fact))).collect::<Vec<_>>() {
                let mut bindings = Bindings::for_term(&pattern);
                bindings.unify_apart(std::slice::from_ref(&pattern), [term]);
                answers.extend(
                    self.prove_once(&condition, &mut bindings)?
                        .then(|| (fact, bindings.resolve(goal).canonical())),
                );
            }
        }
        Ok(answers)
    }

    /// Puts facts in the order in which Prolog meets them: as they were added, then the derived ones
    /// in the standard order.
    pub(super) fn sort_by_age(&self, facts: &mut [Fact]) {
        let store = &self.tms.store;
        let age = |fact: &Fact| {
            if store[fact.relation].flags(fact.row).has(Flags::BASE) {
                store[fact.relation].origin(fact.row).age
            } else {
                u64::MAX
            }
        };
        facts.sort_by(|a, b| age(a).cmp(&age(b)).then_with(|| self.compare_facts(*a, *b)));
    }

    /// The standard order of two facts.
    pub(super) fn compare_facts(&self, a: Fact, b: Fact) -> std::cmp::Ordering {
        let store = &self.tms.store;
        if a.relation == b.relation {
            store.terms.compare_rows(store[a.relation].values(a.row), store[b.relation].values(b.row))
        } else {
            self.term_of(a).cmp(&self.term_of(b))
        }
    }
}
