//! Joins the compiler, truth maintenance, the solver and the agenda into one engine.
//!
//! What a transaction may undo is in `tms`, `agenda` and `program`. A relation goes when the
//! transaction that made it is rolled back, or, if it is a rule's, when the one that retired it is kept.

mod actions;
mod agenda;
mod certainty;
mod clauses;
#[doc(hidden)]
#[allow(missing_debug_implementations)]
pub mod cluster;
mod collect;
mod declarations;
mod edit;
mod explain;
mod goals;
pub(crate) mod inspect;
pub(crate) mod journal;
mod listing;
mod load;
mod lookup;
mod memory;
mod messages;
mod network;
mod ops5;
mod pfc;
mod plans;
mod prefixes;
mod program;
mod recompile;
mod relations;
mod settle;
mod shortcuts;
mod stages;
pub(crate) mod tables;
mod tags;
mod trace;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use hence_agenda::Agenda;
use hence_compile::Predicate;
use hence_store::{Map, Origin, Set};
use hence_syntax::Term;
use hence_tms::Tms;

use self::agenda::Activation;
use self::program::Program;
use self::relations::Relations;
use self::settle::Unfinished;
use self::shortcuts::Shortcuts;
use crate::agenda::{FiringObserver, Ranking};
use crate::clause::Parsed;
use crate::foreign::Effect;
use crate::{Clause, Limits, Location, Matching, Monitor, Report, Result, Stats, Writer, process_memory};

#[derive(Default)]
pub(crate) struct Engine {
    tms: Tms,
    agenda: Agenda<Activation>,
    ranking: Option<Ranking>,
    pub firing_observer: Option<FiringObserver>,
    pub matching: Matching,
    shortcuts: Shortcuts,
    makings: ops5::Makings,
    pub console: crate::console::Console,
    program: Program,
    /// The program at the last commit.
    committed: Program,
    relations: Relations,
    limits: Limits,
    collector: collect::Collector,
    growth: memory::Growth,
    /// The names of the texts that were read, by an origin's source number less one.
    sources: Vec<Arc<str>>,
    source_numbers: Map<Arc<str>, u32>,
    /// How many time tags have been given out.
    ages: u64,
    firings: u64,
    /// The undefined predicates that have been warned of.
    unknown: Set<Predicate>,
    pub journal: journal::Journal,
    file_access: load::FileAccess,
    open: Open,
}

/// What lasts for one transaction.
#[derive(Default)]
struct Open {
    report: Report,
    unfinished: Unfinished,
    firings: u64,
    /// Goals of rules that are running. While one is, the agenda waits.
    acting: usize,
    /// Goals that are running within each other.
    nesting: usize,
    /// A load has met an error, and only reads on to find more.
    has_failed: bool,
    /// The files being loaded, outermost first.
    loading: Vec<PathBuf>,
    /// The `initialization` goals of the text being loaded.
    initialization: Vec<Parsed>,
    /// What reverses each effect that Rust code has had.
    reversals: Vec<(Effect, Vec<Term>)>,
    inspection: inspect::Inspection,
    /// On a cluster: what the loader has come upon, and left for the cluster's own.
    diverted: Option<Vec<cluster::Diverted>>,
}

/// Row numbers must fit an inline integer, with room for hidden rows.
const MOST_FACTS: u64 = 1 << 29;

impl Engine {
    pub fn new(limits: Limits) -> Engine {
        let mut engine = Engine::default();
        engine.set_limits(limits);
        engine
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn set_limits(&mut self, limits: Limits) {
        let Limits { max_depth, max_facts, max_integer_bits, .. } = limits;
        let max_facts = max_facts.min(MOST_FACTS);
        let max_length = limits.max_length();
        self.tms.meter.limits = hence_eval::Limits { max_depth, max_facts, max_integer_bits, max_length };
        self.tms.meter.alarm.ceiling = Some(process_memory::ceiling(&limits));
        self.limits = limits;
    }

    pub fn begin(&mut self) {
        let deadline = self.deadline();
        self.tms.meter.alarm.set(deadline);
    }

    fn deadline(&self) -> Option<Instant> {
        self.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout))
    }

    pub fn monitor(&self) -> Monitor {
        Monitor(self.tms.meter.alarm.signals.clone())
    }

    pub fn commit(&mut self) {
        self.tms.commit();
        self.agenda.commit();
        self.committed.clone_from(&self.program);
        self.end(true);
    }

    pub fn rollback(&mut self) {
        self.tms.rollback().iter().for_each(|producer| _ = self.relations.owners.remove(producer));
        self.shortcuts = Shortcuts::default();
        self.agenda.rollback();
        self.program.clone_from(&self.committed);
        // The refusal is the error to report; one in reversing an effect has nowhere to go.
        std::mem::take(&mut self.open.reversals)
            .into_iter()
            .rev()
            .for_each(|(reverse, args)| _ = reverse(&args));
        self.end(false);
    }

    fn end(&mut self, is_kept: bool) {
        self.discard_relations(is_kept);
        self.open = Open::default();
        // The next thing printed will fail too, and can say so.
        _ = self.console.flush();
        if self.console.output.is_none() {
            self.console.column = 0;
        }
        self.tms.meter.alarm.clear();
    }

    pub fn take_report(&mut self) -> Report {
        std::mem::take(&mut self.open.report)
    }

    pub fn parse(&self, clause: Clause) -> Result<Parsed> {
        clause
            .text()
            .and_then(|text| self.ops5_goal(text))
            .map_or_else(|| clause.parse(&self.program.ops), Ok)
    }

    pub fn writer(&self) -> Writer {
        Writer(self.program.ops.clone())
    }

    pub fn stats(&self) -> Stats {
        let (facts, rules) = (self.tms.store.facts() as u64, self.program.rules.len() as u64);
        Stats { facts, rules, firings: self.firings, rows_visited: self.tms.meter.rows_visited }
    }

    pub fn prepare(&mut self) {
        let _span = tracing::info_span!("prepare").entered();
        self.tms.prepare();
    }

    pub fn set_threads(&mut self, threads: usize) {
        self.tms.threads = hence_eval::Threads::new(threads);
    }

    pub fn make_hasty(&mut self) {
        self.tms.meter.is_hasty = true;
    }

    pub fn audit(&mut self) -> Result<(), String> {
        // What was stored may be beyond the present limits.
        self.tms.meter.limits =
            hence_eval::Limits { max_depth: u32::MAX, max_length: u32::MAX, ..self.tms.meter.limits };
        let outcome = self.tms.audit();
        self.set_limits(self.limits);
        outcome
    }

    /// A time tag newer than all others; with `first`, older than all others.
    fn next_age(&mut self, first: bool) -> u64 {
        const MIDDLE: u64 = 1 << 62;
        self.ages += 1;
        if first { MIDDLE - self.ages } else { MIDDLE + self.ages }
    }

    /// An origin at this place, without a time tag.
    fn origin(&mut self, location: Option<&Location>) -> Origin {
        location.map_or_else(Origin::default, |at| Origin {
            age: 0,
            source: self.source_number(at.file()),
            line: at.line(),
        })
    }

    fn location_of(&self, rule: program::RuleId) -> Option<Location> {
        self.program.rules.get(&rule).and_then(|rule| rule.clause.location.clone())
    }

    fn source_number(&mut self, name: &str) -> u32 {
        self.source_numbers.get(name).copied().unwrap_or_else(|| {
            self.sources.push(name.into());
            self.source_numbers.insert(name.into(), self.sources.len() as u32);
            self.sources.len() as u32
        })
    }
}
