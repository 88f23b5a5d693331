//! The records of rows: facts, and what rests on matches.

use std::collections::BTreeSet;

use hence_compile::{Predicate, Table};
use hence_db::Batch;
use hence_eval::Bindings;
use hence_store::{DEAD, Fact, Flags, Image, Origin, RelationId, Row, Slot, Value};
use hence_syntax::Term;

use super::layout::{Derived, Layout};
use super::{number, read_number, record};
use crate::engine::Engine;
use crate::engine::relations::About;

/// The name of each table's records. Contributions to a certainty have none: they are always derived again.
const TABLES: [(Table, &str); 6] = [
    (Table::Facts, "fact"),
    (Table::Conditioned, "conditioned"),
    (Table::Demands, "demand"),
    (Table::Certain, "certain"),
    (Table::Believed, "believed"),
    (Table::Likely, "likely"),
];

/// Bits of a row's standing.
const FLAGS: [(Flags, u8); 3] = [(Flags::USER, 1), (Flags::GIVEN, 2), (Flags::BLOCKED, 4)];
const BELIEVED: u8 = 8;

/// The value of a fact's record.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Standing {
    bits: u8,
    pub origin: Origin,
}

impl Standing {
    fn of(slot: Slot, derived: Derived) -> Option<Standing> {
        let bits = FLAGS.iter().filter(|(flag, _)| slot.flags.has(*flag)).map(|(_, bit)| bit).sum();
        match derived {
            _ if bits != 0 => Some(Standing { bits, origin: slot.origin }),
            Derived::None => None,
            Derived::Tagged => Some(Standing { bits, origin: slot.origin }),
            Derived::Believed => Some(Standing { bits: BELIEVED, origin: slot.origin }),
        }
    }

    fn to_term(self) -> Term {
        let Origin { age, source, line } = self.origin;
        record("is", [number(self.bits), number(age), number(source), number(line)])
    }

    pub fn read(term: &Term) -> Option<Standing> {
        let ("is", [bits, age, source, line]) = term.parts()? else { return None };
        let origin =
            Origin { age: read_number(age)?, source: read_number(source)?, line: read_number(line)? };
        Some(Standing { bits: read_number(bits)?, origin })
    }

    pub fn flags(self) -> Flags {
        FLAGS.iter().filter(|(_, bit)| self.bits & bit != 0).fold(Flags::NONE, |all, (flag, _)| all | *flag)
    }

    pub fn is_believed(self) -> bool {
        self.bits & BELIEVED != 0
    }
}

impl Engine {
    fn terms<'a>(&'a self, values: &'a [Value]) -> impl Iterator<Item = Term> + 'a {
        values.iter().map(|&value| self.tms.store.terms.term(value))
    }

    /// The relations of predicates that conditions match.
    pub(super) fn matched_tables(&self) -> impl Iterator<Item = RelationId> + '_ {
        self.relations.visible.iter().flat_map(|(predicate, table, relation)| {
            let tables = if *table == Table::Certain { &[Table::Believed, Table::Likely][..] } else { &[] };
            tables.iter().filter_map(|&table| self.relations.find(predicate, table)).chain([*relation])
        })
    }

    /// The key of a predicate's row; `None` for a hidden one.
    pub(super) fn fact_key(&self, relation: RelationId, values: &[Value]) -> Option<Term> {
        let About::Predicate(predicate, table) = self.relations.about(relation) else { return None };
        let name = TABLES.iter().find(|known| known.0 == *table)?.1;
        Some(Term::compound(name, [Term::Atom(predicate.name.clone())].into_iter().chain(self.terms(values))))
    }

    /// The row that [`Engine::fact_key`] names.
    pub(super) fn read_fact_key(&mut self, key: &Term) -> Option<(RelationId, Vec<Value>)> {
        let (kind, [Term::Atom(name), args @ ..]) = key.parts()? else { return None };
        let &(table, _) = TABLES.iter().find(|known| known.1 == kind)?;
        let predicate =
            Predicate { name: name.clone(), arity: args.len().checked_sub(table.extra_columns())? };
        Some((self.relation(&predicate, table), self.tms.store.intern_row(args)))
    }

    /// The values of a hidden row, with the key of each fact in place of its number.
    pub(super) fn hidden_terms(&self, relation: RelationId, values: &[Value], layout: &Layout) -> Vec<Term> {
        let mut terms: Vec<Term> = self.terms(values).collect();
        for (column, numbered) in layout.numbered.get(&relation).into_iter().flatten().enumerate() {
            let key = |facts| self.fact_key(facts, self.tms.store[facts].values(values[column].as_row()));
            numbered.and_then(key).into_iter().for_each(|key| terms[column] = key);
        }
        terms
    }

    /// The values that [`Engine::hidden_terms`] stand for.
    pub(super) fn read_hidden_terms(
        &mut self,
        relation: RelationId,
        terms: &[Term],
        layout: &Layout,
    ) -> Option<Vec<Value>> {
        let mut terms = terms.to_vec();
        for (term, numbered) in terms.iter_mut().zip(layout.numbered.get(&relation).into_iter().flatten()) {
            if numbered.is_some() {
                let (facts, values) = self.read_fact_key(term)?;
                *term = number(self.tms.store[facts].find(&values)?);
            }
        }
        Some(self.tms.store.intern_row(&terms))
    }

    pub(super) fn match_key(&self, relation: RelationId, values: &[Value], layout: &Layout) -> Term {
        let name = layout.matches[&relation].name.clone();
        Term::compound("match", [name].into_iter().chain(self.hidden_terms(relation, values, layout)))
    }

    /// `new` is the layout now, if it is not the `old` one.
    pub(super) fn write_rows(&self, batch: &mut Batch, image: &Image, old: &Layout, new: Option<&Layout>) {
        let now = new.unwrap_or(old);
        let is_fact = |relation| !self.relations.is_hidden(relation);
        let is_relaid = |relation| is_fact(relation) && old.derived(relation) != now.derived(relation);
        let mut write = |Fact { relation, row }, then: Option<Slot>| {
            let slot = self.tms.store[relation].slot(row);
            let before = then.and_then(|slot| Standing::of(slot, old.derived(relation)));
            let after = slot.and_then(|slot| Standing::of(slot, now.derived(relation)));
            if before != after
                && let Some(key) = slot.or(then).and_then(|slot| self.fact_key(relation, slot.values))
            {
                batch.set(&key, after.map(Standing::to_term).as_ref());
            }
        };
        let mut touched = hence_store::Set::default();
        let used = image.used(is_fact).map(|(fact, slot)| (fact, Some(slot)));
        for (fact, then) in used.chain(image.free(is_fact).map(|fact| (fact, None))) {
            touched.extend(is_relaid(fact.relation).then_some(fact));
            write(fact, then);
        }
        for relation in new.iter().flat_map(|_| self.matched_tables()).filter(|&known| is_relaid(known)) {
            let rows = &self.tms.store[relation];
            for fact in
                rows.rows().iter().map(|row| Fact { relation, row }).filter(|fact| !touched.contains(fact))
            {
                write(fact, rows.slot(fact.row));
            }
        }
        self.write_matches(batch, image, old, new);
    }

    fn write_matches(&self, batch: &mut Batch, image: &Image, old: &Layout, new: Option<&Layout>) {
        let (store, now) = (&self.tms.store, new.unwrap_or(old));
        let all_rows =
            |relation| store[relation].rows().iter().map(|row| Fact { relation, row }).collect::<Vec<_>>();
        let is_renamed = |relation: &RelationId| {
            old.matches.get(relation).map(|known| &known.name)
                != now.matches.get(relation).map(|known| &known.name)
        };
        // A key may pass from one relation to another, so all removals go first.
        for (fact, slot) in image.used(|relation| old.matches.contains_key(&relation)) {
            if slot.rank != DEAD
                && (is_renamed(&fact.relation) || store[fact.relation].slot(fact.row).is_none())
            {
                batch.set(&self.match_key(fact.relation, slot.values, old), None);
            }
        }
        for &relation in new.iter().flat_map(|_| old.matches.keys()).filter(|known| is_renamed(known)) {
            for Fact { row, .. } in all_rows(relation) {
                batch.set(&self.match_key(relation, store[relation].values(row), old), None);
            }
        }
        let is_table = |relation| now.tables.contains_key(&relation) || old.tables.contains_key(&relation);
        let made = image.free(is_table).filter_map(|link| Some((link, store[link.relation].slot(link.row)?)));
        let source = |(link, slot): (Fact, Slot)| {
            let relation = *now.tables.get(&link.relation).or(old.tables.get(&link.relation))?;
            Some(Fact { relation, row: slot.values[0].as_small()? as Row })
        };
        let mut relinked: BTreeSet<Fact> = image.used(is_table).chain(made).filter_map(source).collect();
        relinked.extend(
            new.iter()
                .flat_map(|new| new.matches.keys())
                .filter(|known| is_renamed(known))
                .flat_map(|&known| all_rows(known)),
        );
        for Fact { relation, row } in relinked {
            let (Some(matches), Some(slot)) = (now.matches.get(&relation), store[relation].slot(row)) else {
                continue;
            };
            let linked = |&(id, target): &_| {
                self.tms.linked(id, row).into_iter().map(move |row| Fact { relation: target, row })
            };
            let targets: Vec<Term> =
                matches.links.iter().flat_map(linked).map(|target| self.target(target, now)).collect();
            batch.set(
                &self.match_key(relation, slot.values, now),
                (!targets.is_empty()).then(|| Term::compound("gave", targets)).as_ref(),
            );
        }
    }

    /// Names a row that rests on a match.
    fn target(&self, Fact { relation, row }: Fact, layout: &Layout) -> Term {
        let values = self.tms.store[relation].values(row);
        if let Some(shape) = layout.shapes.get(&relation) {
            let end = Bindings::for_term(shape).len();
            let parameters: Vec<u32> = (end - values.len() as u32..end).collect();
            return record("rule", [crate::engine::stages::bind(shape, &parameters, self.terms(values))]);
        }
        let kind = if Some(relation) == self.relations.done { "done" } else { "row" };
        self.fact_key(relation, values)
            .unwrap_or_else(|| Term::compound(kind, self.hidden_terms(relation, values, layout)))
    }
}
