//! What the compiler needs to know of the rest of the knowledge base.

use std::fmt;
use std::sync::Arc;

use hence_store::RelationId;
use hence_syntax::Term;

use crate::{Prefix, Written};

/// A name and an arity, in the standard order of the terms that have them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate {
    /// The number of arguments.
    pub arity: usize,
    /// The name.
    pub name: Arc<str>,
}

impl Predicate {
    /// The predicate of an atom or a compound.
    pub fn of(term: &Term) -> Option<Predicate> {
        match term {
            Term::Atom(name) => Some(Predicate { name: name.clone(), arity: 0 }),
            Term::Compound(term) => Some(Predicate { name: term.name().clone(), arity: term.args().len() }),
            _ => None,
        }
    }

    /// Its most general term.
    pub fn skeleton(&self) -> Term {
        Term::compound(self.name.clone(), (0..self.arity as u32).map(Term::Var))
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", Term::Atom(self.name.clone()), self.arity)
    }
}

/// How a condition on a predicate is matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Against facts.
    Facts {
        /// Some of them may carry a condition.
        conditioned: bool,
        /// It has `<=` rules, which the condition must ask.
        on_demand: bool,
        /// Some of them may have a certainty.
        uncertain: bool,
    },
    /// By calling it.
    Procedure,
    /// By calling a built-in, which facts of the same name would replace.
    Library,
}

impl Kind {
    /// Against facts, and nothing more.
    pub const PLAIN: Kind = Kind::Facts { conditioned: false, on_demand: false, uncertain: false };
}

/// The relations that a predicate can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Table {
    /// Its facts.
    Facts,
    /// Its conditioned facts: the arguments, then the condition.
    Conditioned,
    /// The patterns that have been asked of its `<=` rules.
    Demands,
    /// What bears on the certainty of its facts: the arguments, what tells the sources apart, and how much.
    Contributions,
    /// What the contributions to a fact come to: the arguments, then the certainty.
    Certain,
    /// What `P cf C` matches: those, and the plain facts with a certainty of 1.
    Believed,
    /// What a plain condition matches: the believed facts that are above the threshold.
    Likely,
}

impl Table {
    /// How many columns it has after the arguments.
    pub fn extra_columns(self) -> usize {
        match self {
            Table::Facts | Table::Demands | Table::Likely => 0,
            Table::Conditioned | Table::Certain | Table::Believed => 1,
            Table::Contributions => 2,
        }
    }

    /// Whether its rows are facts of the knowledge base.
    pub fn is_visible(self) -> bool {
        matches!(self, Table::Facts | Table::Conditioned | Table::Certain)
    }
}

/// What a row of a hidden relation means to a proof.
#[derive(Clone, Debug)]
pub enum Role {
    /// A partial match: its premises are premises of whatever it supports.
    Stage,
    /// It only says that something is asked for, and proves nothing.
    Request,
    /// An instance of a rule that a rule concluded.
    Instance {
        /// The inner rule.
        rule: Term,
        /// The variable of each column.
        columns: Vec<u32>,
    },
}

/// The compiler's view of the knowledge base. A rule must be compiled again when an answer changes.
pub trait Catalog {
    /// How a condition on this predicate is matched.
    fn kind(&mut self, predicate: &Predicate) -> Kind;
    /// Whether this goal, as a conclusion, is an action.
    fn acts(&mut self, goal: &Term) -> bool;
    /// Whether this action may have to be undone when its match goes.
    fn is_undoable(&mut self, _goal: &Term) -> bool {
        false
    }
    /// The relation that stores the matches of a rule's first conditions, if they are to be stored.
    /// Rules that begin alike offer equal `prefix`es.
    fn prefix(&mut self, _prefix: &Prefix, _written: &Arc<Written>) -> Option<RelationId> {
        None
    }
    /// One of the predicate's relations, to read.
    fn relation(&mut self, predicate: &Predicate, table: Table) -> RelationId;
    /// Notes that the rule gives the predicate facts, conditioned facts, certainties, or an answer to demands.
    fn define(&mut self, predicate: &Predicate, table: Table);
    /// The relation that holds the most general term of each predicate.
    fn skeletons(&mut self) -> RelationId;
    /// A name under which a rule built at run time can conclude rows of a hidden relation.
    fn name(&mut self, hidden: RelationId) -> Arc<str>;
    /// A new hidden relation that belongs to the rule.
    fn hidden(&mut self, arity: usize, role: Role) -> RelationId;
}
