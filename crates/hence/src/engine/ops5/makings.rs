//! Which firing made each element, and from what.
//!
//! A record lies where its element's row does, and counts only while that row has its time tag. So
//! nothing need be erased or rolled back, and the records take no more room than working memory.

use std::sync::Arc;

use hence_ops5::Element;
use hence_store::{Fact, Marks, Value};

use crate::engine::Engine;
use crate::engine::agenda::Acting;
use crate::engine::relations::Owner;

#[derive(Clone, Default)]
pub(in crate::engine) struct Making {
    pub tag: Value,
    pub floats: u128,
    pub firing: u64,
    /// `None` for an element made at the top level.
    pub by: Option<Arc<Acting>>,
    /// The rows of the matched elements, one after the other.
    pub matched: Vec<Value>,
}

/// By relation and row.
#[derive(Default)]
pub(in crate::engine) struct Makings(Vec<Vec<Making>>);

/// What a proof says of an element that a firing made.
pub(in crate::engine) struct Made {
    pub firing: u64,
    pub owner: Owner,
    /// The matched elements that are still there.
    pub premises: Vec<Fact>,
    pub consumed: Vec<hence_syntax::Term>,
}

impl Making {
    pub fn mark(&self, marks: &mut Marks) {
        marks.values(&[self.tag]);
        marks.values(&self.matched);
    }
}

impl Makings {
    pub fn mark(&self, marks: &mut Marks) {
        self.0.iter().flatten().for_each(|making| making.mark(marks));
    }

    #[inline]
    pub fn get(&self, fact: Fact, values: &[Value]) -> Option<&Making> {
        self.0
            .get(fact.relation.index())?
            .get(fact.row as usize)
            .filter(|making| Some(&making.tag) == values.last())
    }

    #[inline]
    pub fn place(&mut self, Fact { relation, row }: Fact) -> &mut Making {
        if self.0.len() <= relation.index() {
            self.0.resize_with(relation.index() + 1, Vec::new);
        }
        let own = &mut self.0[relation.index()];
        if own.len() <= row as usize {
            own.resize_with(row as usize + 1, Making::default);
        }
        &mut own[row as usize]
    }

    #[inline]
    pub(super) fn record(
        &mut self,
        element: &Element,
        firing: u64,
        by: Option<&Arc<Acting>>,
        matched: &[Element],
    ) {
        let making = self.place(element.fact);
        (making.tag, making.floats, making.firing) =
            (element.values[element.values.len() - 1], element.floats, firing);
        if making.by.as_ref().map(Arc::as_ptr) != by.map(Arc::as_ptr) {
            making.by = by.cloned();
        }
        making.matched.clear();
        matched.iter().for_each(|element| making.matched.extend_from_slice(&element.values));
    }

    pub(super) fn carry_over(&mut self, from: &Element, to: &Element) {
        *self.place(to.fact) = self.get(from.fact, &from.values).cloned().unwrap_or_default();
    }
}

impl Engine {
    #[inline]
    pub(super) fn element(&self, fact: Fact) -> Element {
        let values = self.tms.store[fact.relation].values(fact.row);
        let floats = self.makings.get(fact, values).map_or(0, |making| making.floats);
        Element { fact, values: smallvec::SmallVec::from_slice(values), floats }
    }

    pub(in crate::engine) fn making_of(&self, fact: Fact) -> Option<Made> {
        let store = &self.tms.store;
        let making = self.makings.get(fact, store[fact.relation].values(fact.row))?;
        let (acting, mut rest) = (making.by.as_ref()?, &making.matched[..]);
        let mut made = Made {
            firing: making.firing,
            owner: acting.owner.clone(),
            premises: Vec::new(),
            consumed: Vec::new(),
        };
        for relation in
            acting.production.rows[..acting.production.premises].iter().map(|matched| matched.atom.relation)
        {
            let values = rest.split_off(..store[relation].arity())?;
            match store[relation].find_live(values) {
                Some(row) => made.premises.push(Fact { relation, row }),
                None => {
                    let (predicate, table) = self.relations.as_visible(relation)?;
                    made.consumed.push(crate::facts::fact_term(
                        predicate,
                        table,
                        values.iter().map(|&value| store.terms.term(value)),
                    ));
                }
            }
        }
        Some(made)
    }
}
