//! Finds the rows that may match a pattern. A question should leave no index behind for later changes
//! to keep up, so a relation is scanned until that has cost about what the index would.

use hence_compile::{Predicate, Table, without_certainty};
use hence_store::{Fact, Place, Row, Value, key_of};
use hence_syntax::Term;

use super::probe::Prober;
use crate::Result;

const SCANS_BEFORE_AN_INDEX: u32 = 4;
/// A relation this small is always scanned.
const SMALL: usize = 32;
/// Up to this many rows are put in the standard order, so that history does not show in the answer.
const SORTED: usize = 2000;

fn ground_places(pattern: &Term) -> Vec<Place> {
    let args = pattern.args().iter().enumerate();
    args.filter(|(_, arg)| arg.is_ground()).map(|(column, _)| Place::column(column)).collect()
}

impl Prober<'_> {
    /// The live rows that agree with the ground arguments of a pattern.
    pub fn candidates(&mut self, pattern: &Term, table: Table) -> Result<Vec<Fact>> {
        let relations = &self.engine.relations;
        let Some(relation) = Predicate::of(pattern).and_then(|predicate| relations.find(&predicate, table))
        else {
            return Ok(Vec::new());
        };
        let (store, places) = (&mut self.engine.tms.store, ground_places(pattern));
        let values: Vec<Option<Value>> =
            places.iter().map(|place| store.terms.find(&pattern.args()[place.column])).collect();
        let key: Option<Vec<Value>> = values.iter().copied().collect();
        let agrees = |row: &[Value]| {
            let mut cells = places.iter().map(|place| row[place.column]).zip(&values);
            cells.all(|(cell, value)| cell.is_open() || Some(cell) == *value)
        };
        let mut is_scanned = store[relation].has_open_rows() || places.is_empty();
        let mut found: Vec<Row> = Vec::new();
        match key.filter(|_| !is_scanned) {
            Some(key) if key.len() == store[relation].arity() => {
                found.extend(store[relation].find_live(&key))
            }
            Some(key) => {
                let scans = self.scans.entry((relation, places.clone())).or_default();
                *scans += u32::from(store[relation].len() > SMALL);
                is_scanned = *scans <= SCANS_BEFORE_AN_INDEX && store[relation].find_index(&places).is_none();
                if !is_scanned {
                    let index = store.index_on(relation, &places);
                    found.extend(store[relation].bucket(index, key_of(key)));
                    found.retain(|&row| agrees(store[relation].values(row)));
                }
            }
            None => {}
        }
        let rows = &store[relation];
        if is_scanned {
            // Most rows differ in the first place, which is quick to tell.
            let first = places.first().zip(values.first()).filter(|_| !rows.has_open_rows());
            let may_agree =
                |row: &[Value]| first.is_none_or(|(place, value)| Some(row[place.column]) == *value);
            for run in rows.rows().runs() {
                found.extend(
                    run.clone().filter(|&row| may_agree(rows.values(row)) && agrees(rows.values(row))),
                );
            }
        }
        if found.len() <= SORTED {
            found.sort_unstable_by(|&a, &b| store.terms.compare_rows(rows.values(a), rows.values(b)));
        }
        let steps =
            found.len().min(SORTED) / 4 + if is_scanned { rows.len() / 256 } else { found.len() / 256 };
        self.count(steps)?;
        Ok(found.into_iter().map(|row| Fact { relation, row }).collect())
    }

    /// About how many rows [`Prober::candidates`] would give.
    pub fn estimate(&mut self, pattern: &Term) -> f64 {
        let (engine, pattern) = (&*self.engine, without_certainty(pattern));
        let table = |predicate: &Predicate| {
            if engine.is_uncertain(predicate) { Table::Believed } else { Table::Facts }
        };
        match Predicate::of(pattern)
            .and_then(|predicate| engine.relations.find(&predicate, table(&predicate)))
        {
            Some(_) if pattern.is_ground() => 1.0,
            Some(relation) => self.engine.tms.store.fanout(relation, &ground_places(pattern)),
            None => 0.0,
        }
    }
}
