//! The body of the flat rule that is being put together, and the ways to end it.

use hence_syntax::Term;

use super::Lowering;
use crate::{Atom, Lasting, Literal, Operator, Part, Role, Rule, Stage, Test, Variables};

#[derive(Clone, Default)]
pub(super) struct Body {
    pub literals: Vec<Literal>,
    /// The variables of the conditions so far, other than those local to a negation.
    pub bound: Variables,
    /// For a rule that acts: how many tests it makes.
    pub specificity: Option<u32>,
    /// For such a rule: the conditions so far that matched facts, in this stage or an earlier one.
    pub premises: Vec<Atom>,
    /// For a rule with a certainty: those of its uncertain premises so far.
    pub certainties: Option<Vec<Term>>,
    /// Variables whose values come from arithmetic, which no join can run backward.
    computed: Variables,
    /// The variables that went into that arithmetic.
    operands: Variables,
    /// It has a test that can raise an error even on numbers.
    pub is_partial: bool,
}

impl Body {
    pub fn of(atom: Atom) -> Body {
        let mut body = Body::default();
        body.push_atom(atom);
        body
    }

    pub fn push_atom(&mut self, atom: Atom) {
        self.bound.extend(atom.variables());
        self.literals.push(Literal::Atom(atom));
    }

    pub fn push_test(&mut self, test: Test) {
        let new: Variables = test.variables().filter(|&variable| !self.bound.contains(variable)).collect();
        if !new.is_empty() && (matches!(test, Test::Is(..)) || self.uses_computed(test.variables())) {
            self.operands.extend(self.bound.among(test.variables()).iter());
            self.computed.extend(new.iter());
        }
        self.bound.extend(new.iter());
        self.is_partial |= test.is_partial();
        self.literals.push(Literal::Test(test));
    }

    /// Goes on from the rows of a stage.
    pub fn restart(&mut self, stage: Atom) {
        let Body { specificity, premises, certainties, .. } = std::mem::take(self);
        *self = Body { specificity, premises, certainties, ..Body::of(stage) };
    }

    pub fn computes(&self) -> bool {
        !self.computed.is_empty()
    }

    pub fn uses_computed(&self, mut variables: impl Iterator<Item = u32>) -> bool {
        variables.any(|variable| self.computed.contains(variable))
    }

    /// Whether storing its matches would store a cross product.
    pub fn is_cross_product(&self) -> bool {
        let mut apart: Vec<Variables> = (self.literals.iter())
            .filter_map(|literal| match literal {
                Literal::Atom(atom) => Some(atom.args.iter().flat_map(Term::variables).collect()),
                _ => None,
            })
            .filter(|variables: &Variables| !variables.is_empty())
            .collect();
        let mut joined = apart.pop().unwrap_or_default();
        while let Some(at) = apart.iter().position(|next| !joined.among(next.iter()).is_empty()) {
            joined.extend(apart.swap_remove(at).iter());
        }
        !apart.is_empty()
    }
}

impl Lowering<'_> {
    /// A new hidden relation with a column for each variable.
    pub(super) fn hidden(&mut self, columns: &Variables, role: Role) -> Atom {
        Atom::new(self.catalog.hidden(columns.len(), role), columns.iter().map(Term::Var).collect())
    }

    pub(super) fn push_rule(&mut self, head: Atom, body: Vec<Literal>, lasting: Lasting) {
        let body = self.with_stored_prefix(body, false);
        self.push(Part::Rule(Rule { lasting, ..Rule::new(head, body, self.variables) }));
    }

    pub(super) fn emit(&mut self, head: Atom, body: &Body) {
        self.emit_lasting(head, body, Lasting::Never);
    }

    /// Ends the body with a head. A computed head does not lead back to its premises, so the
    /// operands are recorded beside it in a stage.
    pub(super) fn emit_lasting(&mut self, head: Atom, body: &Body, lasting: Lasting) {
        let mut columns = body.bound.among(head.variables());
        if !body.uses_computed(columns.iter())
            || body.operands.iter().all(|operand| columns.contains(operand))
        {
            return self.push_rule(head, body.literals.clone(), lasting);
        }
        columns.extend(body.operands.iter());
        let stage = self.hidden(&columns, Role::Stage);
        self.push_rule(stage.clone(), body.literals.clone(), Lasting::Never);
        self.push_rule(head, vec![Literal::Atom(stage)], lasting);
    }

    /// Stores the matches so far, and goes on from them.
    pub(super) fn store_matches(&mut self, body: &mut Body) {
        let stage = self.hidden(&body.bound, Role::Stage);
        self.emit(stage.clone(), body);
        body.restart(stage);
    }

    /// Ends the body with a stage that an operator takes up.
    pub(super) fn hand_over(&mut self, body: &Body, columns: &Variables, operator: Operator) {
        let stage = self.hidden(columns, Role::Stage);
        let (relation, columns) = (stage.relation, columns.iter().collect());
        self.emit(stage, body);
        self.push(Part::Stage(Stage { relation, columns, variables: self.variables, operator }));
    }
}
