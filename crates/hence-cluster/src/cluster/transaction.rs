//! Changes, all or nothing.
//!
//! A transaction that settles and is then refused is taken back by its inverse. One that must be stopped
//! on the way is abandoned with its dataflow, which is later built anew from the given facts.

use std::time::Instant;

use hence::cluster::{Rules, Statement};
use hence::{Change, Error, Report, Result, Term};

use super::Cluster;
use crate::fault::Fault;
use crate::flow::Halt;
use crate::message::{Bounds, Command, Edit, Origin, Reply, Status};
use crate::pager::Pager;
use crate::row::Row;

/// Rows on their way through the joins of one worker may outnumber the facts allowed by this much.
const ROWS_PER_FACT: u64 = 4;
const ROWS_ANYWAY: u64 = 1_000_000;

const UNBOUNDED: Bounds = Bounds { time: None, room: u64::MAX, minds_memory: false, lists: false };

/// What all workers report when they have settled.
#[derive(Default)]
struct Settled {
    counts: Vec<i64>,
    changes: Vec<((usize, Row), i64)>,
}

impl Cluster {
    /// Runs the rules on the facts of the files, and answers their queries.
    pub fn load(&mut self) -> Result<Report> {
        self.begin();
        self.counts = self.settle(Some(false)).and_then(|settled| self.accept(settled))?.counts;
        let mut report = self.rules.take_report();
        for query in self.rules.take_queries() {
            Rules::report_query(&mut report, self.answer(query)?);
        }
        Ok(report)
    }

    /// Makes several changes to the facts, all or nothing.
    pub fn change(&mut self, edits: Vec<hence::Edit>) -> Result<Change> {
        let (mut added, mut removed) = (Vec::new(), Vec::new());
        for ((relation, row), diff) in self.transact(edits, true)? {
            if diff > 0 { &mut added } else { &mut removed }.push(self.fact(relation, &row));
        }
        Ok(self.rules.change(added, removed))
    }

    /// A [`change`](Cluster::change) that is not listed, as it may be millions of facts.
    pub fn apply(&mut self, edits: Vec<hence::Edit>) -> Result<Report> {
        self.transact(edits, false).map(|_| self.rules.take_report())
    }

    pub(super) fn fact(&self, relation: usize, row: &Row) -> Term {
        self.rules.fact(relation, row.terms())
    }

    /// The facts among these counts.
    pub(super) fn total(&self, counts: &[i64]) -> u64 {
        let is_visible =
            |relation| !self.plan.is_derived(relation) || self.plan.relations[relation].is_visible;
        let facts = counts.iter().enumerate().filter(|(relation, _)| is_visible(*relation));
        facts.map(|(_, count)| count).sum::<i64>().max(0) as u64
    }

    /// Builds the dataflow anew if it was abandoned. What it then derives was within the limits before.
    pub(super) fn prepare(&mut self) {
        if std::mem::take(&mut self.is_abandoned) {
            _ = self.settle(None);
        }
    }

    /// Begins a transaction or a question.
    pub(super) fn begin(&mut self) {
        self.prepare();
        self.deadline = self.plan.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    }

    pub(super) fn check_time(&self) -> Result<()> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        if is_late { Err(self.rules.out_of_time()) } else { Ok(()) }
    }

    fn transact(&mut self, edits: Vec<hence::Edit>, lists: bool) -> Result<Vec<((usize, Row), i64)>> {
        self.begin();
        let statements = self.rules.statements(edits)?;
        let edits = statements.iter().map(|statement| self.edit(statement)).collect::<Result<_>>()?;
        let everyone = self.node.everyone();
        let mut withdrew = vec![false; statements.len()];
        for reply in self.node.ask(everyone.clone(), &Command::Edit(edits)) {
            let Reply::Withdrew(positions) = reply else { continue };
            positions.into_iter().for_each(|at| withdrew[at] = true);
        }
        let mut idle =
            statements.iter().zip(withdrew).filter(|(statement, withdrew)| !statement.adds && !withdrew);
        let outcome = (idle.try_for_each(|(statement, _)| self.warn_of_nothing_to_withdraw(statement)))
            .and_then(|()| self.settle(Some(lists)))
            .and_then(|settled| self.accept(settled));
        let settled = outcome.inspect_err(|_| {
            self.rules.take_report();
            self.node.ask(everyone, &Command::Undo);
            if !self.is_abandoned {
                _ = self.settle(None);
            }
        })?;
        self.rules.confirm(&statements);
        self.counts = settled.counts;
        Ok(settled.changes)
    }

    fn edit(&mut self, statement: &Statement) -> Result<Edit> {
        let row = Row::of(statement.pattern.args());
        let Some(relation) = statement.relation.filter(|_| statement.adds) else {
            return Ok(Edit::Rem(statement.relation.map(|relation| (relation, row))));
        };
        Fault::check(&row, &self.plan.limits)
            .map_err(|fault| statement.place(fault.error(None, &self.rules)))?;
        self.ages += 1;
        Ok(Edit::Add(
            relation,
            row,
            Origin { age: self.ages, source: statement.source, line: statement.line },
        ))
    }

    /// Runs the rules to their end. With `lists` the limits hold, and passing one abandons the dataflow.
    fn settle(&mut self, lists: Option<bool>) -> Result<Settled> {
        // On the way, the facts that are to go may be counted beside those that have come.
        let most =
            lists.map_or(u64::MAX, |_| self.plan.limits.max_facts.saturating_add(self.total(&self.counts)));
        let bounds = lists.map_or(UNBOUNDED, |lists| Bounds {
            time: self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())),
            room: most.saturating_mul(ROWS_PER_FACT).saturating_add(ROWS_ANYWAY),
            minds_memory: true,
            lists,
        });
        let everyone = self.node.everyone();
        let mut busy = self.node.tell(everyone.clone(), &Command::Settle(bounds));
        let (mut statuses, mut settled) = (vec![Status::default(); busy], Settled::default());
        while busy > 0 {
            let (from, status) = match self.next_reply() {
                Some((from, Reply::Progress(status))) => (from, status),
                Some((from, Reply::Settled(status, changes))) => {
                    settled.changes.extend(changes);
                    busy -= 1;
                    (from, status)
                }
                _ => continue,
            };
            settled.counts.resize(settled.counts.len().max(status.counts.len()), 0);
            let before = std::mem::replace(&mut statuses[from], status);
            settled.counts.iter_mut().zip(&statuses[from].counts).for_each(|(sum, count)| *sum += count);
            settled.counts.iter_mut().zip(&before.counts).for_each(|(sum, count)| *sum -= count);
            let refusal = match statuses[from].halt {
                Some(Halt::Room(part)) => self.rules.blame(self.rules.too_many_facts(), part),
                Some(Halt::Memory(bytes, part)) => {
                    self.rules.blame(hence::cluster::Rules::out_of_memory(bytes), part)
                }
                _ if self.total(&settled.counts) > most => {
                    self.blame_growth(self.rules.too_many_facts(), &settled)
                }
                None if lists.is_none() || self.check_time().is_ok() => continue,
                _ => self.blame_growth(self.rules.out_of_time(), &settled),
            };
            self.is_abandoned = true;
            self.node.ask(everyone, &Command::Abandon);
            return Err(refusal);
        }
        self.rows_visited = statuses.iter().map(|status| status.rows_visited).sum();
        Ok(settled)
    }

    /// Names a rule of the derived predicate that has grown most: one of its recursion, if it has any.
    fn blame_growth(&self, error: Error, settled: &Settled) -> Error {
        let relations = self.plan.relations.iter().zip(&settled.counts).enumerate();
        let growth = relations.filter(|(_, (relation, _))| relation.is_visible);
        match growth.max_by_key(|(number, (_, count))| **count - self.count(*number) as i64) {
            Some((number, (_, &count))) if count > self.count(number) as i64 => {
                self.rules.blame(error, self.plan.chief_part(number))
            }
            _ => error,
        }
    }

    /// Refuses settled facts that are too many, raise an error or break a constraint.
    fn accept(&mut self, settled: Settled) -> Result<Settled> {
        if self.total(&settled.counts) > self.plan.limits.max_facts {
            return Err(self.blame_growth(self.rules.too_many_facts(), &settled));
        }
        if settled.counts[self.plan.faults] > 0
            && let Some(first) =
                Pager::all(&self.node, self.node.everyone(), self.plan.faults, 2).next(&mut self.node)
        {
            return Err(Fault::blamed(&first.row, &self.rules));
        }
        match self.plan.constraints.iter().find(|(relation, _)| settled.counts[*relation] > 0) {
            Some(&(relation, part)) => {
                let conflict = self.rules.blame(Rules::conflict(), part);
                Err(Rules::with_proof(conflict, self.prove(&[(relation, Vec::new())])?))
            }
            None => Ok(settled),
        }
    }
}
