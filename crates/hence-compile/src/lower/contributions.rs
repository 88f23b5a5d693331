//! Ends a body with what it contributes to the certainty of a fact.

use hence_syntax::Term;

use super::Lowering;
use super::body::Body;
use crate::error::BadRule;
use crate::{Conclusion, Condition, Role, Table, Test, with_certainty};

/// The fact and the factor, if the conclusion has a certainty.
pub(super) fn contribution(conclusion: &Conclusion) -> Option<(&Term, &Term)> {
    if let Conclusion::Fact(term) = conclusion { with_certainty(term) } else { None }
}

/// The conclusions, with each factor multiplied by the least certain premise.
pub(super) fn weighed(conclusions: &[Conclusion], body: &Body) -> Vec<Conclusion> {
    let least =
        body.certainties.iter().flatten().cloned().reduce(|least, next| Term::compound("min", [least, next]));
    let weigh = |conclusion: &Conclusion| {
        let ((fact, factor), least) = (contribution(conclusion)?, least.clone()?);
        Some(Conclusion::Fact(Term::compound(
            "cf",
            [fact.clone(), Term::compound("*", [factor.clone(), least])],
        )))
    };
    conclusions.iter().map(|conclusion| weigh(conclusion).unwrap_or_else(|| conclusion.clone())).collect()
}

impl Lowering<'_> {
    pub(super) fn contribute(&mut self, mut body: Body, fact: &Term, amount: &Term) -> Result<(), BadRule> {
        // The number of a relation of its own tells this conclusion from all others, and the values one match from the next.
        let conclusion = self.catalog.hidden(0, Role::Request).index();
        let source =
            Term::compound("match", [conclusion.into()].into_iter().chain(body.bound.iter().map(Term::Var)));
        let value = Term::Var(self.fresh());
        let evaluation = Test::Is(value.clone(), Term::compound("float", [amount.clone()]));
        self.condition(&mut body, &Condition::Test(evaluation))?;
        let mut head = self.head(fact, Table::Contributions, Some(&source))?;
        head.args.push(value);
        self.emit(head, &body);
        Ok(())
    }
}
