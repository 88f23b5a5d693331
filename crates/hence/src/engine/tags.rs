//! Time tags. In a relation that a rule with an action reads, a row has one from when it comes to
//! hold until a sweep finds it dead. So a waiting match holds on to its rows by their tags.

use hence_store::{Delta, Fact, Flags, Origin, RelationId};
use hence_tms::Watch;

use super::Engine;

impl Engine {
    /// From now on the relation's rows have time tags; those that are there get theirs now.
    pub(super) fn start_tagging(&mut self, relation: RelationId) {
        if self.program.tagged.insert(relation).is_none() {
            self.tms.watch(relation, Watch::Ages);
            let rows = &self.tms.store[relation];
            let untagged = rows.rows().iter().filter(|&row| rows.origin(row).age == 0).collect::<Vec<_>>();
            self.tag(untagged.into_iter().map(|row| Fact { relation, row }).collect());
        }
    }

    /// Gives the derived rows that have come their tags.
    pub(super) fn tag_arrivals(&mut self, changes: &[(RelationId, Delta)]) {
        let mut untagged = Vec::new();
        for &(relation, ref delta) in changes {
            if self.tms.watched(relation) == Some(Watch::Ages) {
                let derived = delta.added.iter().filter(|&row| self.tms.store[relation].origin(row).age == 0);
                untagged.extend(derived.map(|row| Fact { relation, row }));
            }
        }
        if !untagged.is_empty() {
            self.tag(untagged);
        }
    }

    /// Facts get their tags in the standard order, and hidden rows theirs after them.
    fn tag(&mut self, mut rows: Vec<Fact>) {
        let group = |row: Fact| self.relations.is_hidden(row.relation).then_some(row.relation);
        rows.sort_by(|&a, &b| group(a).cmp(&group(b)).then_with(|| self.compare_facts(a, b)));
        for Fact { relation, row } in rows {
            let age = self.next_age(false);
            self.tms.store.edit(relation, |rows, _| rows.set_origin(row, Origin { age, ..rows.origin(row) }));
        }
    }

    /// Records where and when a row got this support. One that held all along keeps its time tag,
    /// unless it is asserted: Prolog then meets it in its new place.
    pub(super) fn stamp(&mut self, fact: Fact, mut origin: Origin, support: Flags) {
        let former = self.tms.store[fact.relation].origin(fact.row).age;
        let held = former != 0 && self.tms.watched(fact.relation) == Some(Watch::Ages);
        if held && (support == Flags::USER || origin.age == 0) {
            origin.age = former;
        }
        let set = |engine: &mut Engine| {
            engine.tms.store.edit(fact.relation, |rows, _| rows.set_origin(fact.row, origin))
        };
        if held && origin.age != former { self.reorder(set) } else { set(self) }
    }
}
