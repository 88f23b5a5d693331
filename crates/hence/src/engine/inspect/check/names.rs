//! The findings about predicates: undefined ones, one name at two arities, and procedures.

use std::collections::BTreeMap;

use hence_compile::{Mode, Predicate, Reason, Table, Verdict};
use hence_store::{Map, Set};
use hence_syntax::Term;

use super::source::Mark;
use super::{Checker, Remark};
use crate::Severity;
use crate::clause::Parsed;
use crate::engine::inspect::hints::{near_predicates, series};

/// Looking for near names takes time for each pair of predicates, so it is done for only this many.
const MOST_GUESSES: usize = 200;

impl<'a> Checker<'a> {
    /// The predicates that have facts, rules or a declaration.
    fn defined(&self) -> Set<Predicate> {
        let concluded = self.network.ways.all.iter().filter_map(|way| Predicate::of(way.conclusion()?));
        self.engine.own_predicates().cloned().chain(concluded).collect()
    }

    /// Each condition and call, with its clause.
    fn uses(&self) -> Vec<(&'a Parsed, Term)> {
        let of_rules = self.network.ways.all.iter().zip(&self.network.reads);
        let of_rules =
            of_rules.flat_map(|(way, reads)| reads.iter().map(|read| (&way.rule.clause, read.term.clone())));
        let calls =
            |goal: &'a Parsed| self.engine.own_calls(&goal.term).into_iter().map(move |call| (goal, call));
        of_rules.chain(self.reading.goals.iter().flat_map(calls)).collect()
    }

    pub(super) fn undefined(&mut self) {
        let (defined, mut reported) = (self.defined(), Set::default());
        for (clause, term) in self.uses() {
            let Some(predicate) = Predicate::of(&term).filter(|predicate| !defined.contains(predicate))
            else {
                continue;
            };
            if self.network.may_be_added(&term) || !reported.insert(predicate.clone()) {
                continue;
            }
            let near = near_predicates(&predicate, defined.iter().filter(|_| reported.len() <= MOST_GUESSES));
            let message = format!("{predicate} is used, but has no facts or rules");
            let remark = match near.iter().find(|near| near.name == predicate.name) {
                _ if term.functor() == Some(("not", 1)) => Remark::warning(
                    "undefined",
                    message,
                    "write `~` for a negation; in a `=>` rule `not(P)` is an ordinary fact",
                ),
                Some(other) => Remark::warning(
                    "arity",
                    format!("{message}, unlike {other}"),
                    format!("give it {}", arguments(other)),
                ),
                None if near.is_empty() => Remark::warning(
                    "undefined",
                    message,
                    format!("define it, or declare `:- dynamic {predicate}.` if its facts come later"),
                ),
                None => Remark::warning(
                    "undefined",
                    message,
                    format!("write {}, if that is meant", series(near, "or")),
                ),
            };
            self.report(remark, clause, Some(&term));
        }
    }

    /// A name at two arities is usual for procedures, and where one is defined through the other.
    pub(super) fn arities(&mut self) {
        let (program, ways) = (&self.engine.program, &self.network.ways);
        let mut by_name = BTreeMap::<_, Vec<Predicate>>::new();
        for predicate in self.defined().into_iter().filter(|predicate| !program.is_procedure(predicate)) {
            by_name.entry(predicate.name.clone()).or_default().push(predicate);
        }
        let (mut related, mut uses) = (Set::default(), Map::<Predicate, usize>::default());
        for (way, reads) in ways.all.iter().zip(&self.network.reads) {
            let head = way.conclusion().and_then(Predicate::of);
            for read in reads.iter().filter_map(|read| Predicate::of(&read.term)) {
                *uses.entry(read.clone()).or_default() += 1;
                related.extend(
                    head.iter().flat_map(|head| [(head.clone(), read.clone()), (read.clone(), head.clone())]),
                );
            }
        }
        let weight = |predicate: &Predicate| {
            self.engine.count_of(predicate)
                + ways.concluding(Some(predicate)).count()
                + uses.get(predicate).unwrap_or(&0)
        };
        let is_declared = |predicate: &Predicate| {
            program.definition(predicate).is_some_and(|known| known.is_dynamic || known.foreign.is_some())
        };
        let mut odd = Vec::new();
        for mut same in by_name.into_values().filter(|same| same.len() > 1) {
            same.sort_by_key(|predicate| {
                (!is_declared(predicate), std::cmp::Reverse(weight(predicate)), predicate.arity)
            });
            let is_meant =
                |other: &Predicate| is_declared(other) || related.contains(&(same[0].clone(), other.clone()));
            odd.extend(
                same[1..]
                    .iter()
                    .filter(|other| !is_meant(other))
                    .map(|other| (other.clone(), same[0].clone())),
            );
        }
        for (predicate, usual) in odd {
            let message = format!("{predicate} has the name of {usual}, but is another predicate");
            let fix = format!(
                "give it {} or another name, or declare `:- dynamic {predicate}.`",
                arguments(&usual)
            );
            self.report_definition(Remark::warning("arity", message, fix), &predicate);
        }
    }

    /// Reports a finding at a predicate's first rule, or else at one of its facts.
    fn report_definition(&mut self, remark: Remark, predicate: &Predicate) {
        if let Some(way) = self.network.ways.concluding(Some(predicate)).next() {
            return self.report(remark, &way.rule.clause, way.conclusion());
        }
        let engine = self.engine;
        let rows = engine.relations.find(predicate, Table::Facts).map(|relation| &engine.tms.store[relation]);
        let origin = rows.and_then(|rows| Some(rows.origin(rows.rows().iter().next()?)));
        let at = origin.and_then(|origin| {
            Some(
                self.reading
                    .sources
                    .line(engine.sources.get((origin.source as usize).checked_sub(1)?)?, origin.line),
            )
        });
        self.report_at(remark, at.as_ref(), Mark::Word(&predicate.name));
    }

    pub(super) fn procedures(&mut self) {
        let program = &self.engine.program;
        for (predicate, known) in program
            .definitions
            .iter()
            .filter(|(_, known)| known.verdict.is_some())
            .collect::<BTreeMap<_, _>>()
        {
            let Some(Verdict { mode: Mode::Procedure(reason), obstacle, .. }) = &known.verdict else {
                continue;
            };
            let fix = match reason {
                Reason::Declared => {
                    "to keep its facts up to date, take out the `backward` declaration".to_owned()
                }
                Reason::Unbound => format!(
                    "to keep its facts up to date, bind each variable in the body; `:- table {predicate}.` keeps those that are asked for"
                ),
                Reason::Grows => {
                    "to keep its facts up to date, add a condition that bounds the terms".to_owned()
                }
                Reason::OnlyProcedures(_) => {
                    format!("to keep its facts up to date, declare `:- forward {predicate}.`")
                }
                _ => {
                    "none is needed if it is only called; to keep its facts up to date, write it without that"
                        .to_owned()
                }
            };
            let message = format!("{predicate} is a procedure, run when called, because {reason}");
            let remark = Remark { severity: Severity::Note, ..Remark::warning("procedure", message, fix) };
            let culprit =
                obstacle.as_ref().filter(|_| *reason != Reason::Declared).map_or(0, |obstacle| obstacle.0);
            match known.rules.iter().nth(culprit).map(|id| &program.rules[id].clause) {
                Some(clause) => self.report_at(remark, clause.location.as_ref(), Mark::Word(&predicate.name)),
                None => self.report_at(remark, None, Mark::Clause),
            }
        }
    }
}

fn arguments(predicate: &Predicate) -> String {
    format!("{} argument{}", predicate.arity, if predicate.arity == 1 { "" } else { "s" })
}
