//! Why a fact went. The engine goes back to just before the change that took it and proves it there;
//! then, just after that change, it follows the proof down to the first thing that no longer holds.

use hence_compile::{Predicate, Role};
use hence_store::{DEAD, Fact, Flags, RelationId, Set};
use hence_syntax::Term;

use super::history::{Entry, Place};
use super::reload::Values;
use crate::engine::Engine;
use crate::engine::goals::Access;
use crate::engine::relations::About;
use crate::{Gone, Loss, LossCause, LossLink, Proof, Result, Step, Support};

/// So many facts are explained, and the rest only counted.
const MOST_LOSSES: usize = 50;
/// So many new facts are named as what may have outdated a match.
const MOST_NEWS: usize = 5;

fn cite((text, line): &Place) -> String {
    if *line == 0 { text.to_string() } else { format!("{text}:{line}") }
}

/// A fact's proof from before a change.
struct Former {
    proof: Proof,
    /// The rules that rules had concluded, and that the change touched, each with its row.
    derived_rules: Vec<(Term, Fact)>,
}

impl Engine {
    pub fn why_gone(&mut self, pattern: &Term) -> Result<Gone> {
        let _span = tracing::info_span!("why_gone").entered();
        let (taken, more) = self.taken(pattern);
        let mut gone = Gone {
            pattern: pattern.clone(),
            losses: Vec::new(),
            more,
            holds: self.peek(|engine| Ok(!engine.unifying(pattern)?.is_empty()))?,
            remembered: self.journal.past.bounds.map(|_| self.undoable()),
            writer: self.writer(),
        };
        let oldest = taken.last().map_or(self.journal.past.entries.len(), |taken| taken.0);
        let mut entries = self.journal.past.entries.split_off(oldest);
        entries.iter_mut().rev().for_each(|entry| self.exchange(entry));
        // An error must not leave the engine in the past.
        let mut outcome = Ok(());
        for (at, entry) in (oldest..).zip(&mut entries) {
            let facts = taken.iter().filter(|taken| taken.0 == at && outcome.is_ok());
            let formers: Result<Vec<Former>> =
                facts.map(|taken| self.peek(|engine| engine.former(taken.1, entry))).collect();
            self.exchange(entry);
            outcome = outcome.and(formers).and_then(|formers| {
                formers.iter().try_for_each(|former| {
                    self.peek(|engine| engine.loss(former, entry)).map(|loss| gone.losses.push(loss))
                })
            });
        }
        self.journal.past.entries.append(&mut entries);
        gone.losses.sort_by(|a, b| a.fact().cmp(b.fact()));
        outcome.map(|()| gone)
    }

    /// Asks something, and leaves no trace.
    fn peek<T>(&mut self, question: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        self.begin_preview();
        let answer = question(self);
        self.abandon();
        answer
    }

    /// The matching facts that held once and do not now, latest first: the entry that took each, and
    /// its row before that. Also how many more there are.
    fn taken(&self, pattern: &Term) -> (Vec<(usize, Fact)>, usize) {
        let (mut taken, mut seen) = (Vec::new(), Set::<(RelationId, Values)>::default());
        let filters = self.filters(pattern);
        for (at, entry) in self.journal.past.entries.iter().enumerate().rev() {
            for filter in &filters {
                for (fact, old) in entry.image.used(|relation| relation == filter.relation) {
                    let is_taken = old.rank != DEAD
                        && self.passes(filter, old.values)
                        && self.tms.store[fact.relation].find_live(old.values).is_none()
                        && seen.insert((fact.relation, old.values.into()));
                    taken.extend((is_taken && taken.len() < MOST_LOSSES).then_some((at, fact)));
                }
            }
        }
        let more = seen.len() - taken.len();
        (taken, more)
    }

    /// Just before the entry, which holds the state after it.
    fn former(&mut self, fact: Fact, entry: &Entry) -> Result<Former> {
        let is_instance =
            |relation| matches!(self.relations.about(relation), About::Hidden(Role::Instance { .. }));
        let rows = entry.image.used(is_instance).map(|used| used.0).chain(entry.image.free(is_instance));
        let held = |fact: &Fact| self.tms.store[fact.relation].slot(fact.row).is_some();
        let derived_rules = rows.filter(held).map(|rule| (self.term_of(rule), rule)).collect();
        Ok(Former { proof: self.prove(vec![fact], false)?, derived_rules })
    }

    /// The row of a fact that holds or is overruled, and whether it holds.
    fn standing(&mut self, fact: &Term) -> Option<(Fact, bool)> {
        let (predicate, table, args) = crate::engine::edit::as_row(hence_compile::form(fact).ok()?.1)?;
        let (relation, values) = (self.relations.find(&predicate, table)?, self.tms.store.intern_row(&args));
        let row = self.tms.store[relation].find(&values)?;
        Some((Fact { relation, row }, self.tms.store[relation].is_live(row)))
    }

    fn has_gone(&mut self, premise: &Term, former: &Former) -> bool {
        match hence_compile::form(premise).map(|(_, form)| crate::engine::edit::as_row(form)) {
            Ok(Some(_)) => self.standing(premise).is_none_or(|(_, is_live)| !is_live),
            _ => former
                .derived_rules
                .iter()
                .any(|(rule, row)| rule == premise && self.tms.store[row.relation].slot(row.row).is_none()),
        }
    }

    /// Just after the entry, which holds the state before it.
    fn loss(&mut self, former: &Former, entry: &Entry) -> Result<Loss> {
        let (mut chain, mut next) = (Vec::new(), Some(former.proof.goals[0]));
        while let Some(step) = next.take().map(|at| &former.proof.steps[at]) {
            let justification = &step.justifications[0];
            let is_overruled = self
                .standing(&step.fact)
                .is_some_and(|(fact, _)| self.tms.store[fact.relation].flags(fact.row).has(Flags::BLOCKED));
            let cause = match justification.by {
                _ if is_overruled => LossCause::Overruled,
                Support::User | Support::Given => self.retraction(&step.fact, entry),
                Support::Kept => LossCause::Unsupported,
                _ if self.has_lost_rule(step, entry) => LossCause::RuleRetracted,
                _ => {
                    let mut premises = justification.premises.iter().zip(&justification.premise_steps);
                    match premises.find(|(premise, _)| self.has_gone(premise, former)) {
                        Some((premise, &at)) => {
                            next = Some(at);
                            LossCause::Premise(premise.clone())
                        }
                        None => self.obstacle(step, entry)?,
                    }
                }
            };
            chain.push(LossLink { fact: step.fact.clone(), justification: justification.clone(), cause });
        }
        Ok(Loss { change: entry.number, at: entry.provenance.place.as_ref().map(cite), chain })
    }

    fn retraction(&self, fact: &Term, entry: &Entry) -> LossCause {
        let is_its = |relation| {
            self.relations
                .as_visible(relation)
                .is_some_and(|(of, _)| Predicate::of(fact).as_ref() == Some(of))
        };
        let values: Option<Values> = fact.args().iter().map(|arg| self.tms.store.terms.find(arg)).collect();
        let row = entry
            .image
            .used(is_its)
            .find(|(_, old)| Some(old.values) == values.as_deref())
            .map(|used| used.0);
        match entry.provenance.removed_by_actions.iter().find(|removed| Some(removed.0) == row) {
            Some((_, rule)) => LossCause::Action(rule.as_ref().map(cite)),
            None => LossCause::Retracted,
        }
    }

    fn has_lost_rule(&self, step: &Step, entry: &Entry) -> bool {
        let Some(used) = step.justifications[0].rule.as_ref().map(|rule| rule.term.canonical()) else {
            return false;
        };
        let ids = entry.program.rules_by_identity.get(&used);
        ids.is_some() && !self.program.rules_by_identity.contains_key(&used)
    }

    /// What ended a match whose premises all still hold.
    fn obstacle(&mut self, step: &Step, entry: &Entry) -> Result<LossCause> {
        let justification = &step.justifications[0];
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
                    _ => facts.extend(self.unifying(part)?.into_iter().take(1)),
                }
            }
            return Ok(LossCause::Blocked { by: by.canonical(), proof: self.prove(facts, false)? });
        }
        let (mut read, mut parts) = (
            Set::default(),
            Vec::from_iter(justification.rule.iter().filter_map(|rule| conditions(&rule.term))),
        );
        while let Some(part) = parts.pop() {
            read.extend(
                Predicate::of(part).and_then(|of| self.relations.find(&of, hence_compile::Table::Facts)),
            );
            parts.extend(part.args());
        }
        let mut news = Vec::new();
        self.each_difference(&entry.image, |relation, values, came| {
            if came && news.len() < MOST_NEWS && read.contains(&relation) {
                news.extend(
                    self.tms.store[relation].find(values).map(|row| self.term_of(Fact { relation, row })),
                );
            }
        });
        news.sort_unstable();
        Ok(LossCause::Outdated(news))
    }
}

fn conditions(rule: &Term) -> Option<&Term> {
    match rule.parts()? {
        ("=>", [conditions, _]) | (":-" | "<=", [_, conditions]) => Some(conditions),
        _ => Some(rule),
    }
}
