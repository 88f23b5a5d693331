//! All relations and their terms, with transactions over the whole.

use std::ops::Index;

use hence_syntax::Term;

use crate::{IndexId, Marks, Place, Relation, Row, Terms, Value};

/// Names a relation of a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(u32);

impl RelationId {
    /// A small number, for tables beside the store.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One row of one relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    /// The relation.
    pub relation: RelationId,
    /// The row.
    pub row: Row,
}

/// A set of relations that lists its members.
#[derive(Default)]
struct Noted {
    list: Vec<RelationId>,
    member: Vec<bool>,
}

impl Noted {
    #[inline]
    fn note(&mut self, id: RelationId) {
        if self.member.len() <= id.index() {
            self.member.resize(id.index() + 1, false);
        }
        if !std::mem::replace(&mut self.member[id.index()], true) {
            self.list.push(id);
        }
    }

    fn drain(&mut self) -> impl Iterator<Item = RelationId> {
        self.list.drain(..).inspect(|id| self.member[id.index()] = false)
    }
}

/// The relations and the terms in them. A transaction is always open.
#[derive(Default)]
pub struct Store {
    /// The interned terms.
    pub terms: Terms,
    relations: Vec<Relation>,
    discarded: Vec<RelationId>,
    edited: Noted,
    unswept: Noted,
    /// Live rows: of facts, then of hidden relations.
    live: [usize; 2],
    live_at_commit: [usize; 2],
}

impl Index<RelationId> for Store {
    type Output = Relation;

    #[inline]
    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.index()]
    }
}

impl Store {
    /// Makes an empty relation. A rollback empties it again but does not remove it.
    pub fn create(&mut self, arity: usize, hidden: bool) -> RelationId {
        let id = self.discarded.pop().unwrap_or_else(|| {
            self.relations.push(Relation::default());
            RelationId(self.relations.len() as u32 - 1)
        });
        self.relations[id.index()] = Relation::new(arity, hidden);
        id
    }

    /// Removes a relation that nothing refers to, right after a commit or a rollback.
    pub fn discard(&mut self, id: RelationId) {
        let relation = std::mem::take(&mut self.relations[id.index()]);
        self.live[usize::from(relation.is_hidden())] -= relation.len();
        self.live_at_commit = self.live;
        self.discarded.push(id);
    }

    /// Every relation. A discarded one is there too, empty.
    pub fn ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len() as u32).map(RelationId)
    }

    /// Changes a relation as part of the transaction.
    #[inline]
    pub fn edit<T>(&mut self, id: RelationId, edit: impl FnOnce(&mut Relation, &Terms) -> T) -> T {
        let relation = &mut self.relations[id.index()];
        let live = &mut self.live[usize::from(relation.is_hidden())];
        *live -= relation.len();
        let result = edit(relation, &self.terms);
        *live += relation.len();
        self.edited.note(id);
        if relation.has_buried() {
            self.unswept.note(id);
        }
        result
    }

    /// The relations, indexed by [`RelationId::index`], beside the terms for a join to add to.
    #[inline]
    pub fn split(&mut self) -> (&[Relation], &mut Terms) {
        (&self.relations, &mut self.terms)
    }

    /// Like [`Store::edit`], while the other relations are read. This one's place among them is empty.
    pub fn edit_beside<T>(
        &mut self,
        id: RelationId,
        edit: impl FnOnce(&mut Relation, &[Relation], &Terms) -> T,
    ) -> T {
        let mut relation = self.edit(id, |relation, _| {
            std::mem::replace(relation, Relation::new(relation.arity(), relation.is_hidden()))
        });
        let result = edit(&mut relation, &self.relations, &self.terms);
        self.edit(id, |place, _| *place = relation);
        result
    }

    /// See [`Relation::index`].
    pub fn index_on(&mut self, id: RelationId, places: &[Place]) -> IndexId {
        self.relations[id.index()].index(places, &self.terms)
    }

    /// See [`Relation::fanout`].
    pub fn fanout(&mut self, id: RelationId, places: &[Place]) -> f64 {
        self.relations[id.index()].fanout(places, &self.terms)
    }

    /// Does now what the first removal from each index would have to do.
    pub fn expect_removals(&mut self) {
        self.relations.iter_mut().for_each(Relation::expect_removals);
    }

    /// Marks the terms that rows and indexes hold.
    pub fn mark(&mut self, marks: &mut Marks) {
        self.relations.iter_mut().for_each(|relation| relation.mark(marks));
    }

    /// The number of live facts.
    pub fn facts(&self) -> usize {
        self.live[0]
    }

    /// The number of live rows, hidden or not.
    pub fn rows(&self) -> usize {
        self.live[0] + self.live[1]
    }

    /// The number of live rows in hidden relations.
    pub fn hidden_rows(&self) -> usize {
        self.live[1]
    }

    /// Whether a row holds.
    #[inline]
    pub fn is_live(&self, fact: Fact) -> bool {
        self[fact.relation].is_live(fact.row)
    }

    /// The values of a row, as terms.
    pub fn row_terms(&self, fact: Fact) -> impl Iterator<Item = Term> + '_ {
        self[fact.relation].values(fact.row).iter().map(|&value| self.terms.term(value))
    }

    /// The values for a row of these terms, with their variables numbered so that variants are equal.
    pub fn intern_row(&mut self, args: &[Term]) -> Vec<Value> {
        if args.iter().all(Term::is_ground) {
            return args.iter().map(|arg| self.terms.intern(arg)).collect();
        }
        let row = Term::compound("row", args.iter().cloned()).canonical();
        row.args().iter().map(|arg| self.terms.intern(arg)).collect()
    }

    /// The relations that the transaction has changed.
    pub fn edited(&self) -> &[RelationId] {
        &self.edited.list
    }

    /// The relations with buried rows.
    pub fn unswept(&self) -> &[RelationId] {
        &self.unswept.list
    }

    /// Forgets the buried rows. Nothing may still refer to one that the transaction made.
    pub fn sweep(&mut self) {
        self.unswept.drain().for_each(|id| self.relations[id.index()].sweep());
    }

    /// Keeps the transaction's changes. Every change must have been published.
    pub fn commit(&mut self) {
        self.unswept.drain().for_each(drop);
        self.edited.drain().for_each(|id| self.relations[id.index()].commit());
        self.live_at_commit = self.live;
    }

    /// Puts every row back as it was at the last commit.
    pub fn rollback(&mut self) {
        self.unswept.drain().for_each(drop);
        self.edited.drain().for_each(|id| self.relations[id.index()].rollback(&self.terms));
        self.live = self.live_at_commit;
    }
}
