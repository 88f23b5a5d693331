//! Rete as a plan: the matches of a rule's first two conditions, first three, and so on, are stored
//! in hidden relations, which rules that begin alike share.
//!
//! A prefix holds no negation, and the rule repeats its tests. So storing one changes no result.

use hence_store::RelationId;
use hence_syntax::Term;

use super::Lowering;
use crate::{Atom, Literal, Rule, Test, Variables};

/// A join of two atoms at the start of a rule. The first may stand for a shorter prefix.
#[derive(Clone, Debug)]
pub struct Prefix {
    /// Equal for prefixes that differ only in the names of their variables.
    pub identity: Term,
    /// The number of its variables, which are its columns.
    pub arity: usize,
    /// It begins a rule that acts.
    pub acts: bool,
    /// Its atoms share a variable.
    pub is_connected: bool,
    body: Vec<Literal>,
}

impl Prefix {
    /// The prefix, and the variables of the literals that its columns stand for.
    fn of(literals: &[Literal], acts: bool) -> (Prefix, Vec<Term>) {
        let mut columns = Vec::new();
        let mut column = |variable: u32| {
            columns.iter().position(|&known| known == variable).unwrap_or_else(|| {
                columns.push(variable);
                columns.len() - 1
            }) as u32
        };
        let (mut body, mut identity, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
        for literal in literals {
            let mut rename = |term: &Term| term.substitute(|variable| Term::Var(column(variable)));
            match literal {
                Literal::Atom(atom) => {
                    let args: Vec<Term> = atom.args.iter().map(rename).collect();
                    let number = atom.number.map(&mut column);
                    let parts = args.iter().cloned().chain(number.map(Term::Var));
                    identity.push(Term::compound(atom.relation.index().to_string(), parts));
                    body.push(Literal::Atom(Atom { relation: atom.relation, args, number }));
                    atoms.push(literal.variables());
                }
                Literal::Test(test) => {
                    let test = test.map(&mut rename);
                    identity.push(test.to_term());
                    body.push(Literal::Test(test));
                }
                Literal::Not { .. } => {}
            }
        }
        let is_connected = atoms.windows(2).all(|pair| !pair[0].among(pair[1].iter()).is_empty());
        let prefix =
            Prefix { identity: Term::list(identity), arity: columns.len(), acts, is_connected, body };
        (prefix, columns.into_iter().map(Term::Var).collect())
    }

    /// The rule that fills the relation for it.
    pub fn rule(&self, relation: RelationId) -> Rule {
        let head = Atom::new(relation, (0..self.arity as u32).map(Term::Var).collect());
        Rule { is_prefix: true, ..Rule::new(head, self.body.clone(), self.arity as u32) }
    }
}

/// Whether the test can raise an error, so that the conditions to its left must come first.
fn may_raise(test: &Test) -> bool {
    matches!(test, Test::Is(..) | Test::Compare(..))
}

impl Lowering<'_> {
    /// The body, going on from the longest prefix that the catalog stores. The last atom is in none.
    pub(super) fn with_stored_prefix(&mut self, mut body: Vec<Literal>, acts: bool) -> Vec<Literal> {
        let mut goes_on = false;
        loop {
            let mut atoms = (0..body.len()).filter(|&at| matches!(body[at], Literal::Atom(_)));
            let (Some(first), Some(second), Some(third)) = (atoms.next(), atoms.next(), atoms.next()) else {
                return body;
            };
            let (mut bound, mut joined, mut is_filtered) = (Variables::default(), Vec::new(), false);
            for (at, literal) in body[..third].iter().enumerate() {
                match literal {
                    Literal::Atom(atom) => bound.extend(atom.variables()),
                    // What a test binds, or a negation rules out, is not in the prefix.
                    Literal::Test(test) if !test.operands().all(|operand| bound.covers(operand)) => {
                        return body;
                    }
                    Literal::Test(test) if is_filtered && may_raise(test) => return body,
                    Literal::Test(_) if goes_on && at < second => continue,
                    Literal::Test(_) => {}
                    Literal::Not { .. } => is_filtered = true,
                }
                joined.push(literal.clone());
            }
            // An error in a test between the two must not depend on the second having a match.
            if body[..second]
                .iter()
                .any(|literal| matches!(literal, Literal::Test(test) if test.is_partial()))
            {
                return body;
            }
            let (prefix, columns) = Prefix::of(&joined, acts);
            let Some(relation) = self.catalog.prefix(&prefix, &self.written) else { return body };
            body.remove(second);
            body[first] = Literal::Atom(Atom::new(relation, columns));
            goes_on = true;
        }
    }
}
