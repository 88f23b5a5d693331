//! What each relation and producer stands for.

use std::sync::Arc;

use hence_compile::{Predicate, Role, Stage, Table, Written, stated_certainties};
use hence_store::{Fact, Map, RelationId, Store};
use hence_syntax::Term;
use hence_tms::{ProducerId, Watch};

use super::Engine;
use super::program::RuleId;
use crate::facts::fact_term;

/// Begins the names of hidden relations. It is a noncharacter, which no text should hold.
pub(super) const HIDDEN: char = '\u{FFFF}';

#[derive(Clone)]
pub(super) enum About {
    Predicate(Predicate, Table),
    Hidden(Role),
}

/// The rule that a producer or a stage is part of.
#[derive(Clone)]
pub(super) struct Owner {
    pub rule: RuleId,
    pub written: Arc<Written>,
}

#[derive(Default)]
pub(super) struct Relations {
    tables: Map<(Predicate, Table), RelationId>,
    about: Map<RelationId, About>,
    /// The relations of facts, plain and conditioned, in the order of their making.
    pub visible: Vec<(Predicate, Table, RelationId)>,
    pub stages: Map<RelationId, Arc<(Stage, Owner)>>,
    pub owners: Map<ProducerId, Owner>,
    /// Holds the most general term of each predicate.
    pub skeletons: Option<RelationId>,
    /// Holds each undoable action that has run, for as long as a match that ran it holds.
    pub done: Option<RelationId>,
    /// The relations that this transaction made, of predicates and of rules.
    made: Vec<RelationId>,
    /// The relations of the rules that it removed.
    pub retired: std::collections::BTreeSet<RelationId>,
}

impl Relations {
    pub fn find(&self, predicate: &Predicate, table: Table) -> Option<RelationId> {
        self.tables.get(&(predicate.clone(), table)).copied()
    }

    pub fn about(&self, relation: RelationId) -> &About {
        &self.about[&relation]
    }

    /// Whether its rows are steps on the way from facts to facts, which a proof leaves out.
    pub fn is_stage(&self, relation: RelationId) -> bool {
        matches!(
            self.about(relation),
            About::Hidden(Role::Stage)
                | About::Predicate(_, Table::Contributions | Table::Believed | Table::Likely)
        )
    }

    /// Whether its rows stand for no fact.
    pub fn is_hidden(&self, relation: RelationId) -> bool {
        matches!(self.about(relation), About::Hidden(_))
    }

    /// The fact, or the derived rule, that a row stands for. Any other hidden row is a conflict.
    pub fn term_of(&self, fact: Fact, store: &Store) -> Term {
        let row = store.row_terms(fact);
        match self.about(fact.relation) {
            About::Predicate(predicate, table) => fact_term(predicate, *table, row),
            About::Hidden(Role::Instance { rule, columns }) => {
                super::stages::bind(rule, columns, row).canonical()
            }
            About::Hidden(_) => Term::atom("false"),
        }
    }

    /// The predicate and table of a relation of facts.
    pub fn as_visible(&self, relation: RelationId) -> Option<(&Predicate, Table)> {
        match self.about(relation) {
            About::Predicate(predicate, table) if table.is_visible() => Some((predicate, *table)),
            _ => None,
        }
    }
}

impl Engine {
    /// One of a predicate's relations, made if need be.
    pub(super) fn relation(&mut self, predicate: &Predicate, table: Table) -> RelationId {
        self.relations.find(predicate, table).unwrap_or_else(|| {
            // What the user states of a certainty is listed only as part of the combined one.
            let is_hidden = !table.is_visible() || *predicate == stated_certainties();
            let relation = self.tms.create(predicate.arity + table.extra_columns(), is_hidden);
            self.relations.tables.insert((predicate.clone(), table), relation);
            self.relations.about.insert(relation, About::Predicate(predicate.clone(), table));
            self.relations.made.push(relation);
            if table.is_visible() {
                self.relations.visible.push((predicate.clone(), table, relation));
                if self.program.tracing.is_on() {
                    self.tms.watch(relation, Watch::Changes);
                }
            }
            relation
        })
    }

    /// A hidden relation that no rule owns, and that is never discarded.
    pub(super) fn permanent_relation(&mut self, arity: usize, role: Role) -> RelationId {
        let relation = self.tms.create(arity, true);
        self.relations.about.insert(relation, About::Hidden(role));
        relation
    }

    /// A hidden relation for a rule, which must list it among what it has installed.
    pub(super) fn hidden_relation(&mut self, arity: usize, role: Role) -> RelationId {
        let relation = self.permanent_relation(arity, role);
        self.relations.made.push(relation);
        relation
    }

    fn hidden_predicate(&self, relation: RelationId) -> Predicate {
        Predicate {
            name: format!("{HIDDEN}{}", relation.index()).into(),
            arity: self.tms.store[relation].arity(),
        }
    }

    /// A name for which [`Engine::relation`] gives this hidden relation.
    pub(super) fn name_hidden(&mut self, relation: RelationId) -> Arc<str> {
        let predicate = self.hidden_predicate(relation);
        self.relations.tables.insert((predicate.clone(), Table::Facts), relation);
        predicate.name
    }

    pub(super) fn discard_relations(&mut self, is_kept: bool) {
        let (made, retired) =
            (std::mem::take(&mut self.relations.made), std::mem::take(&mut self.relations.retired));
        for relation in if is_kept { retired.into_iter().collect() } else { made } {
            self.relations.tables.remove(&(self.hidden_predicate(relation), Table::Facts));
            self.tms.discard(relation);
            if let Some(About::Predicate(predicate, table)) = self.relations.about.remove(&relation) {
                self.relations.tables.remove(&(predicate, table));
                // The relations that were made last are listed last.
                self.relations.visible.pop_if(|_| table.is_visible());
            }
            self.relations.stages.remove(&relation);
        }
    }

    pub(super) fn term_of(&self, fact: Fact) -> Term {
        self.relations.term_of(fact, &self.tms.store)
    }
}
