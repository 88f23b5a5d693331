//! Certainty factors, as an aggregate over what each match contributes.

use std::sync::Arc;

use hence_prolog::arith::{self, Number};
use hence_syntax::Term;

use crate::error::{BadRule, bad};
use crate::{
    Aggregate, Atom, Catalog, Comparison, Compiled, Literal, Part, Predicate, Reduction, Role, Rule, Table,
    Test, Written,
};

/// A plain condition matches a fact that is more certain than this.
pub const THRESHOLD: f64 = 0.2;

/// The two sides of `Fact cf Certainty`.
pub fn with_certainty(term: &Term) -> Option<(&Term, &Term)> {
    if let Some(("cf", [fact, certainty])) = term.parts() { Some((fact, certainty)) } else { None }
}

/// The predicate whose facts are the certainties that the user has stated.
pub fn stated_certainties() -> Predicate {
    Predicate { name: "cf".into(), arity: 2 }
}

/// Refuses a factor that is known already, and is no number from -1 to 1.
pub(crate) fn check_factor(factor: &Term) -> Result<(), BadRule> {
    let is_within = |number: Number| {
        let beyond = |bound, side| number.compare(&Number::Int(bound)).is_none_or(|order| order == side);
        !beyond(-1, std::cmp::Ordering::Less) && !beyond(1, std::cmp::Ordering::Greater)
    };
    if factor.is_ground() && !arith::evaluate(factor, 1 << 12).is_ok_and(is_within) {
        return bad("a certainty must be a number from -1 to 1, which `{}` is not", factor);
    }
    Ok(())
}

pub(crate) fn is_likely(certainty: &Term) -> Test {
    Test::Compare(Comparison::Greater, certainty.clone(), Term::Float(THRESHOLD))
}

/// What fills the tables of a predicate from its contributions, stated certainties and plain facts.
pub fn compile_certainties(predicate: &Predicate, catalog: &mut dyn Catalog) -> Compiled {
    let (fact, arity) = (predicate.skeleton(), predicate.arity as u32);
    let [source, factor, value] = [0, 1, 2].map(|number| Term::Var(arity + number));
    let [facts, contributions, certain, believed, likely] =
        [Table::Facts, Table::Contributions, Table::Certain, Table::Believed, Table::Likely]
            .map(|table| catalog.relation(predicate, table));
    let [groups, refuted] = [(); 2].map(|()| catalog.hidden(predicate.arity, Role::Request));
    let members = catalog.hidden(predicate.arity + 2, Role::Stage);
    let stated =
        Atom::new(catalog.relation(&stated_certainties(), Table::Facts), vec![fact.clone(), factor.clone()]);
    let atom = |relation, extra: &[&Term]| {
        Atom::new(relation, fact.args().iter().chain(extra.iter().copied()).cloned().collect())
    };
    let row = |relation, extra: &[&Term]| Literal::Atom(atom(relation, extra));
    let rule = |head, body| Part::Rule(Rule::new(head, body, arity + 3));
    let (sure, as_float) =
        (Term::Float(1.0), Test::Is(value.clone(), Term::compound("float", [factor.clone()])));
    let as_stated = Term::compound("stated", [factor]);
    let parts = [
        rule(
            atom(contributions, &[&as_stated, &value]),
            vec![Literal::Atom(stated), Literal::Test(as_float)],
        ),
        rule(atom(groups, &[]), vec![row(contributions, &[&source, &value])]),
        rule(atom(refuted, &[]), vec![row(contributions, &[&source, &Term::Float(-1.0)])]),
        Part::Aggregate(Aggregate { reduction: Reduction::Certainty, groups, members, results: certain }),
        rule(atom(members, &[&source, &value]), vec![row(contributions, &[&source, &value])]),
        // A plain fact joins in only where there is something to combine it with.
        rule(atom(members, &[&"plain".into(), &sure]), vec![row(facts, &[]), row(groups, &[])]),
        rule(atom(believed, &[&value]), vec![row(certain, &[&value])]),
        rule(
            atom(believed, &[&sure]),
            vec![row(facts, &[]), Literal::Not { body: vec![row(refuted, &[])], shown: None }],
        ),
        rule(atom(likely, &[]), vec![row(believed, &[&value]), Literal::Test(is_likely(&value))]),
    ];
    let written = Arc::new(Written { rule: Term::compound("cf", [fact, value]), names: Arc::default() });
    Compiled { chains: Vec::new(), parts: parts.into_iter().map(|part| (part, written.clone())).collect() }
}
