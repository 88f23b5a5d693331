//! Certainty factors: stating them, asking for them, and where each comes from.

use hence_compile::{
    BadRule, Form, Kind, Predicate, Table, compile_certainties, stated_certainties, with_certainty,
};
use hence_eval::Bindings;
use hence_store::Fact;
use hence_syntax::Term;

use super::Engine;
use crate::Result;
use crate::clause::Parsed;

impl Engine {
    pub(super) fn is_uncertain(&self, predicate: &Predicate) -> bool {
        matches!(self.program.kind(predicate), Kind::Facts { uncertain: true, .. })
    }

    /// Readies the predicate of a fact that is stated with a certainty.
    pub(super) fn admit_certainty(&mut self, form: Form, clause: &Parsed) -> Result<()> {
        let (Form::Fact(stated) | Form::Conditioned(stated, _)) = form else { return Ok(()) };
        let Some((fact, _)) = with_certainty(stated) else { return Ok(()) };
        let Some(predicate) =
            Predicate::of(fact).filter(|_| stated.is_ground() && matches!(form, Form::Fact(_)))
        else {
            let message = "a fact with a certainty can have neither variables nor a condition: `{}`";
            return Err(self.bad_rule(&BadRule { message, culprit: form.to_term() }, clause));
        };
        self.check_not_foreign(&predicate)?;
        self.define(&predicate, Table::Contributions);
        Ok(())
    }

    /// Puts into the network what combines the certainties of each predicate that has just got its first.
    pub(super) fn install_certainties(&mut self) {
        for predicate in std::mem::take(&mut self.open.unfinished.newly_uncertain) {
            let id = self.next_age(false);
            _ = self.install(id, |catalog| Ok(compile_certainties(&predicate, catalog)));
        }
    }

    /// The stated and the combined certainties of the facts that unify with a pattern.
    pub(super) fn certainties_of(&mut self, pattern: &Term) -> Result<Vec<Fact>> {
        let Some(predicate) = Predicate::of(pattern).filter(|predicate| self.is_uncertain(predicate)) else {
            return Ok(Vec::new());
        };
        let (any, mut found) = (Term::Var(Bindings::for_term(pattern).len()), Vec::new());
        for (predicate, table, args) in [
            (stated_certainties(), Table::Facts, vec![pattern.clone(), any.clone()]),
            (predicate, Table::Certain, [pattern.args(), &[any]].concat()),
        ] {
            let relation = self.relation(&predicate, table);
            found.extend(self.rows_unifying(relation, &args)?.into_iter().map(|row| Fact { relation, row }));
        }
        Ok(found)
    }

    /// The rows of the believed or the likely facts that unify with `args`, in the standard order:
    /// for each, the fact that explains it, and its term.
    pub(super) fn believed(
        &mut self,
        predicate: &Predicate,
        table: Table,
        args: &[Term],
    ) -> Result<Vec<(Fact, Term)>> {
        let [relation, certain, plain] =
            [table, Table::Certain, Table::Facts].map(|table| self.relation(predicate, table));
        let mut answers = Vec::new();
        for row in self.rows_unifying(relation, args)? {
            let values = self.tms.store[relation].values(row)[..predicate.arity].to_vec();
            let combined = hence_tms::rows_with_prefix(certain, &values, &mut self.tms.store).pop();
            let fact = (combined.map(|row| Fact { relation: certain, row }))
                .or_else(|| Some(Fact { relation: plain, row: self.tms.store[plain].find_live(&values)? }));
            answers.extend(fact.map(|fact| (fact, self.term_of(Fact { relation, row }))));
        }
        answers.sort_by(|a, b| a.1.cmp(&b.1));
        Ok(answers)
    }

    /// The answers to `Fact cf Certainty`, each with the fact that explains it.
    pub(super) fn answering_with_certainty(
        &mut self,
        fact: &Term,
        certainty: &Term,
    ) -> Result<Vec<(Fact, Term)>> {
        let (mut answers, goal) = (Vec::new(), Term::compound("cf", [fact.clone(), certainty.clone()]));
        let mut predicates: Vec<Predicate> = match fact {
            Term::Var(_) => self.listed_tables().map(|listed| listed.0.clone()).collect(),
            _ => Predicate::of(fact).into_iter().filter(|_| with_certainty(fact).is_none()).collect(),
        };
        predicates.sort_unstable();
        predicates.dedup();
        for predicate in predicates {
            let fact = if let Term::Var(_) = fact { predicate.skeleton() } else { fact.clone() };
            // This also asks any `<=` rules.
            let likely = self.answering(&fact)?;
            if self.is_uncertain(&predicate) {
                let any = Term::Var(Bindings::for_term(&fact).len());
                answers.extend(self.believed(
                    &predicate,
                    Table::Believed,
                    &[fact.args(), &[any]].concat(),
                )?);
            } else {
                let sure = |(fact, term)| (fact, Term::compound("cf", [term, Term::Float(1.0)]));
                answers.extend(likely.into_iter().map(sure));
            }
        }
        let asked = std::slice::from_ref(&goal);
        answers.retain(|(_, answer)| Bindings::for_term(&goal).unify_apart(asked, [answer.clone()]));
        Ok(answers)
    }

    /// For a combined certainty: how much each source contributes, and the row that does. That is a
    /// stated certainty, a plain fact, or the contribution of a match.
    pub(super) fn contributions(&mut self, combined: Fact) -> Result<Vec<(f64, Fact)>> {
        let mut found = Vec::new();
        for member in self.premises_of(combined)?.into_iter().skip(1) {
            let Some(Term::Float(amount)) = self.tms.store.row_terms(member).last() else { continue };
            let Some(&source) = self.premises_of(member)?.first() else { continue };
            let key = self.tms.store.row_terms(member).nth(self.tms.store[member.relation].arity() - 2);
            let is_stated = key.is_some_and(|key| key.name() == Some("stated"));
            found.extend(
                (if is_stated { self.premises_of(source)?.pop() } else { Some(source) })
                    .map(|row| (amount, row)),
            );
        }
        Ok(found)
    }

    fn premises_of(&mut self, row: Fact) -> Result<Vec<Fact>> {
        let founding = self.tms.founding(row).map_err(|halt| self.halted(halt))?;
        Ok(founding.map(|founding| founding.premises).unwrap_or_default())
    }
}
