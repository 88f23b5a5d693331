//! The places in a rule where a changed row can matter.

use hence_compile::{Atom, Literal};
use hence_store::RelationId;
use smallvec::{SmallVec, smallvec};

/// One atom of a rule's body, at any depth of negation.
#[derive(Clone, Debug)]
pub struct Occurrence {
    /// The relation that it reads.
    pub relation: RelationId,
    /// Its position in the body, then within each negation on the way down to it.
    pub(crate) path: SmallVec<[usize; 2]>,
}

impl Occurrence {
    /// Whether a new row can only make matches, not end them: it is under an even number of negations.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.path.len() % 2 == 1
    }

    /// Whether it is within a negation.
    #[inline]
    pub fn is_nested(&self) -> bool {
        self.path.len() > 1
    }

    pub(crate) fn all(body: &[Literal]) -> Vec<Occurrence> {
        let mut found = Vec::new();
        for (at, literal) in body.iter().enumerate() {
            match literal {
                Literal::Atom(atom) => {
                    found.push(Occurrence { relation: atom.relation, path: smallvec![at] })
                }
                Literal::Not { body, .. } => {
                    found.extend(Occurrence::all(body).into_iter().map(|mut inner| {
                        inner.path.insert(0, at);
                        inner
                    }))
                }
                Literal::Test(_) => {}
            }
        }
        found
    }

    /// Each conjunction on the way down to the atom, with the position taken in it.
    fn levels<'a>(&self, mut body: &'a [Literal]) -> impl Iterator<Item = (&'a [Literal], usize)> {
        self.path.iter().map(move |&at| {
            let level = body;
            if let Literal::Not { body: inner, .. } = &body[at] {
                body = inner;
            }
            (level, at)
        })
    }

    pub(crate) fn atom<'a>(&self, body: &'a [Literal]) -> &'a Atom {
        match self.levels(body).last().map(|(level, at)| &level[at]) {
            Some(Literal::Atom(atom)) => atom,
            _ => unreachable!("an occurrence's path ends at an atom"),
        }
    }

    /// The atoms and tests beside it in the negations around it. A change to the atom matters only
    /// where these match too, before or after the change, so they lead from it to the outer variables.
    pub(crate) fn neighbours<'a>(&self, body: &'a [Literal]) -> impl Iterator<Item = &'a Literal> {
        let beside = |(level, taken): (&'a [Literal], usize)| {
            level.iter().enumerate().filter(move |(at, _)| *at != taken).map(|(_, literal)| literal)
        };
        self.levels(body).skip(1).flat_map(beside).filter(|literal| !matches!(literal, Literal::Not { .. }))
    }
}
