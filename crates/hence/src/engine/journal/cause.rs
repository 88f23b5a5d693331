//! Follows a proof from before a change down to what the change did. The engine is just after the
//! change, and its entry holds the state before it.

use hence_compile::{Predicate, Table, form, stated_certainties, with_certainty};
use hence_store::{Fact, Flags, RelationId, Set};
use hence_syntax::Term;

use super::history::{Entry, Place};
use crate::engine::Engine;
use crate::engine::edit::as_row;
use crate::engine::goals::Access;
use crate::{Justification, Loss, LossCause, LossLink, Proof, Result, Step, Support};

/// So many new facts are named as what may have outdated a match.
const MOST_NEWS: usize = 5;

/// A fact's proof from before a change.
pub(super) struct Former {
    pub proof: Proof,
    /// The rules that rules had concluded, and that the change touched, each with its row.
    pub derived_rules: Vec<(Term, Fact)>,
}

/// What ended a justification and, if that is a premise, its step.
type Ending = (LossCause, Option<usize>);

fn cite((text, line): &Place) -> String {
    if *line == 0 { text.to_string() } else { format!("{text}:{line}") }
}

fn conditions(rule: &Term) -> &Term {
    match rule.parts() {
        Some(("=>", [conditions, _]) | (":-" | "<=", [_, conditions])) => conditions,
        _ => rule,
    }
}

/// The table and the row of a fact as it is listed; `None` for a rule.
fn listed_row(fact: &Term) -> Option<(Predicate, Table, Vec<Term>)> {
    match with_certainty(fact) {
        Some((fact, certainty)) => Some((
            Predicate::of(fact)?,
            Table::Certain,
            [fact.args(), std::slice::from_ref(certainty)].concat(),
        )),
        None => as_row(form(fact).ok()?.1),
    }
}

impl Engine {
    pub(super) fn loss(&mut self, former: &Former, entry: &Entry) -> Result<Loss> {
        let (mut chain, mut next) = (Vec::new(), Some(former.proof.goals[0]));
        while let Some(step) = next.map(|at| &former.proof.steps[at]) {
            // A certainty has a justification for each contribution, of which any may have ended.
            let mut ended = None;
            for justification in &step.justifications {
                ended =
                    self.ending(step, justification, former, entry)?.map(|ending| (justification, ending));
                if ended.is_some() {
                    break;
                }
            }
            let outdated = || (&step.justifications[0], (LossCause::Outdated(self.news(step, entry)), None));
            let (justification, (cause, premise)) = ended.unwrap_or_else(outdated);
            chain.push(LossLink { fact: step.fact.clone(), justification: justification.clone(), cause });
            next = premise;
        }
        Ok(Loss { change: entry.number, at: entry.provenance.place.as_ref().map(cite), chain })
    }

    fn ending(
        &mut self,
        step: &Step,
        justification: &Justification,
        former: &Former,
        entry: &Entry,
    ) -> Result<Option<Ending>> {
        let is_overruled = |row: Fact| self.tms.store[row.relation].flags(row.row).has(Flags::BLOCKED);
        let cause = match justification.by {
            _ if self.row_now(&step.fact).is_some_and(is_overruled) => Some(LossCause::Overruled),
            Support::User | Support::Given => self.retraction(&step.fact, entry),
            _ if justification.firing.is_some() => self.retraction(&step.fact, entry),
            Support::Kept => Some(LossCause::Unsupported),
            _ if self.has_lost_rule(justification, entry) => Some(LossCause::RuleRetracted),
            _ => {
                let mut premises = justification.premises.iter().zip(&justification.premise_steps);
                if let Some((premise, &at)) = premises.find(|(premise, _)| self.has_gone(premise, former)) {
                    return Ok(Some((LossCause::Premise(premise.clone()), Some(at))));
                }
                self.blocker(justification)?
            }
        };
        Ok(cause.map(|cause| (cause, None)))
    }

    /// The row of a fact that holds or is overruled.
    fn row_now(&self, fact: &Term) -> Option<Fact> {
        let (predicate, table, args) = listed_row(fact)?;
        let relation = self.relations.find(&predicate, table)?;
        let row = Term::compound("row", args).canonical();
        let values: Vec<_> =
            row.args().iter().map(|arg| self.tms.store.terms.find(arg)).collect::<Option<_>>()?;
        Some(Fact { relation, row: self.tms.store[relation].find(&values)? })
    }

    fn has_gone(&self, premise: &Term, former: &Former) -> bool {
        if listed_row(premise).is_some() {
            return self.row_now(premise).is_none_or(|row| !self.tms.store.is_live(row));
        }
        let is_gone = |row: &Fact| self.tms.store[row.relation].slot(row.row).is_none();
        former.derived_rules.iter().any(|(rule, row)| rule == premise && is_gone(row))
    }

    /// How the fact lost its support; for a certainty, how one that was stated did, if any did.
    fn retraction(&self, fact: &Term, entry: &Entry) -> Option<LossCause> {
        let store = &self.tms.store;
        let withdrawn = |predicate: &Predicate, table, start: &[Term]| {
            let relation = self.relations.find(predicate, table)?;
            let start: Vec<_> = start.iter().map(|arg| store.terms.find(arg)).collect::<Option<_>>()?;
            let mut rows = entry.image.used(|used| used == relation);
            let is_base = |row| store[relation].slot(row).is_some_and(|now| now.flags.has(Flags::BASE));
            rows.find(|(row, old)| {
                old.values.starts_with(&start) && old.flags.has(Flags::BASE) && !is_base(row.row)
            })
            .map(|(row, _)| row)
        };
        let row = match with_certainty(fact) {
            Some((fact, _)) => withdrawn(&stated_certainties(), Table::Facts, std::slice::from_ref(fact))
                .or_else(|| withdrawn(&Predicate::of(fact)?, Table::Facts, fact.args())),
            None => listed_row(fact).and_then(|(predicate, table, args)| withdrawn(&predicate, table, &args)),
        }?;
        Some(match entry.provenance.removed_by_actions.iter().find(|removed| removed.0 == row) {
            Some((_, rule)) => LossCause::Action(rule.as_ref().map(cite)),
            None => LossCause::Retracted,
        })
    }

    fn has_lost_rule(&self, justification: &Justification, entry: &Entry) -> bool {
        justification.rule.as_ref().map(|rule| rule.term.canonical()).is_some_and(|used| {
            entry.program.rules_by_identity.contains_key(&used)
                && !self.program.rules_by_identity.contains_key(&used)
        })
    }

    fn blocker(&mut self, justification: &Justification) -> Result<Option<LossCause>> {
        for absent in &justification.absent {
            let found = self.solutions(&Term::compound("pfc", [absent.clone()]), Access::Everything, 1);
            let Some(by) = found.ok().and_then(|mut found| Some(found.pop()?.args()[0].clone())) else {
                continue;
            };
            let (mut facts, mut parts) = (Vec::new(), vec![&by]);
            while let Some(part) = parts.pop() {
                match part.parts() {
                    Some(("," | ";", [left, right])) => parts.extend([right, left]),
                    Some(("/", [fact, _])) => parts.push(fact),
                    Some(_) => facts.extend(self.answering(part)?.first().map(|answer| answer.0)),
                    None => {}
                }
            }
            return Ok(Some(LossCause::Blocked { by: by.canonical(), proof: self.prove(facts, false)? }));
        }
        Ok(None)
    }

    /// Some of the new facts that a fact's rule reads; for a certainty, the new one.
    fn news(&self, step: &Step, entry: &Entry) -> Vec<Term> {
        let certain = with_certainty(&step.fact).map(|(fact, _)| fact);
        let rule = step.justifications[0].rule.as_ref().map(|rule| conditions(&rule.term));
        let mut read = Set::<RelationId>::default();
        for part in certain.or(rule).into_iter().flat_map(crate::clause::subterms) {
            let relation = |table| self.relations.find(&Predicate::of(part)?, table);
            read.extend([Table::Facts, Table::Certain].into_iter().filter_map(relation));
        }
        let mut news = Vec::new();
        self.each_difference(&entry.image, |relation, values, came| {
            if came && news.len() < MOST_NEWS && read.contains(&relation) {
                let new =
                    self.tms.store[relation].find(values).map(|row| self.term_of(Fact { relation, row }));
                news.extend(
                    new.filter(|new| {
                        certain.is_none() || with_certainty(new).map(|(fact, _)| fact) == certain
                    }),
                );
            }
        });
        news.sort_unstable();
        news
    }
}
