//! Lists facts in the standard order of terms.

use std::collections::VecDeque;

use hence_compile::{Predicate, Table};
use hence_store::{Map, Relation, Row, Terms, Value};
use hence_syntax::Term;

/// The fact that a row stands for.
pub(crate) fn fact_term(predicate: &Predicate, table: Table, mut row: impl Iterator<Item = Term>) -> Term {
    let fact = Term::compound(predicate.name.clone(), row.by_ref().take(predicate.arity));
    match table {
        Table::Facts | Table::Demands | Table::Likely => fact,
        Table::Conditioned => Term::compound("/", std::iter::once(fact).chain(row)),
        Table::Certain | Table::Believed | Table::Contributions => {
            Term::compound("cf", std::iter::once(fact).chain(row.last()))
        }
    }
}

/// Rows of one predicate, sorted. Each distinct term is compared and held once; rows are its numbers.
#[derive(Clone, Debug)]
pub(crate) struct SortedRows {
    predicate: Predicate,
    terms: Vec<Term>,
    cells: Vec<u32>,
    remaining: std::ops::Range<usize>,
}

impl SortedRows {
    pub fn new(
        predicate: Predicate,
        relation: &Relation,
        rows: impl Iterator<Item = Row>,
        terms: &Terms,
    ) -> SortedRows {
        let (mut numbers, mut distinct, mut cells, mut count) =
            (Map::<Value, u32>::default(), Vec::new(), Vec::new(), 0);
        for row in rows {
            count += 1;
            cells.extend(relation.values(row).iter().map(|&value| {
                *numbers.entry(value).or_insert_with(|| {
                    distinct.push((value, distinct.len() as u32));
                    distinct.len() as u32 - 1
                })
            }));
        }
        distinct.sort_unstable_by(|a, b| terms.compare(a.0, b.0));
        let mut places = vec![0; distinct.len()];
        (0..).zip(&distinct).for_each(|(place, (_, number))| places[*number as usize] = place);
        cells.iter_mut().for_each(|cell| *cell = places[*cell as usize]);
        match predicate.arity {
            0 | 1 => cells.sort_unstable(),
            2 => cells
                .as_chunks_mut::<2>()
                .0
                .sort_unstable_by_key(|&[first, second]| u64::from(first) << 32 | u64::from(second)),
            arity => {
                let mut rows: Vec<&[u32]> = cells.chunks_exact(arity).collect();
                rows.sort_unstable();
                cells = rows.concat();
            }
        }
        let terms = distinct.into_iter().map(|(value, _)| terms.term(value)).collect();
        SortedRows { predicate, terms, cells, remaining: 0..count }
    }
}

impl Iterator for SortedRows {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        let row = &self.cells[self.remaining.next()? * self.predicate.arity..][..self.predicate.arity];
        Some(Term::compound(
            self.predicate.name.clone(),
            row.iter().map(|&cell| self.terms[cell as usize].clone()),
        ))
    }
}

/// Every fact that held when this was made, in the standard order of terms.
#[derive(Clone, Debug)]
pub struct Facts {
    /// In the order of their predicates.
    pub(crate) plain: VecDeque<SortedRows>,
    /// The facts with a condition or a certainty, sorted. They go where `(/)/2` and `cf/2` would.
    pub(crate) qualified: VecDeque<Term>,
}

impl Iterator for Facts {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        while let Some(rows) = self.plain.front_mut() {
            if self
                .qualified
                .front()
                .and_then(Predicate::of)
                .is_some_and(|qualifier| rows.predicate > qualifier)
            {
                break;
            }
            match rows.next() {
                None => self.plain.pop_front(),
                fact => return fact,
            };
        }
        self.qualified.pop_front()
    }
}
