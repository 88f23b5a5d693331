//! Builds an engine from its records. No goal runs and no match fires.
//!
//! The facts that negations chose or firings concluded are pinned, as if asserted, while the rules
//! settle. Each match that turns up gets back what rested on it. Then the pins come out.

use std::collections::BTreeMap;
use std::path::Path;

use hence_compile::{Predicate, Table};
use hence_store::{Fact, Flags, Map, RelationId, Row, Set, Value};
use hence_syntax::Term;
use hence_tms::{Progress, Watch};

use super::layout::{Derived, Layout};
use super::program::read_predicate;
use super::read_number;
use super::rows::Standing;
use crate::engine::Engine;
use crate::engine::program::Program;
use crate::engine::relations::About;

pub(super) type Records = Vec<(Term, Term)>;
pub(super) type Failure = Box<dyn std::error::Error>;

pub(super) fn understood<T>(read: Option<T>) -> Result<T, Failure> {
    read.ok_or_else(|| hence_db::Error::Damaged("a record cannot be read".into()).into())
}

/// The records that must wait until all have been read.
#[derive(Default)]
pub(super) struct Stored {
    pub settings: Map<Term, Term>,
    /// How many facts there were.
    pub facts: usize,
    sources: BTreeMap<u32, Term>,
    predicates: Records,
    rules: Records,
    files: Records,
    ops5: Records,
    makings: Records,
    matches: Map<Term, Term>,
    tagged: Vec<RelationId>,
    /// The rows that were neither added nor asserted.
    derived: Vec<(RelationId, Vec<Value>, Standing)>,
    demands: Set<Fact>,
}

impl Stored {
    /// The predicates of a program that are not recorded as registered.
    pub fn unknown_predicates(&self, program: &Program) -> Vec<Predicate> {
        let registered = self.predicates.iter().filter(|record| record.1 == Term::atom("registered"));
        let recorded: Set<Predicate> = registered.filter_map(|record| read_predicate(&record.0)).collect();
        program.definitions.keys().filter(|known| !recorded.contains(known)).cloned().collect()
    }

    pub fn derived_relations(&self) -> Map<RelationId, Derived> {
        let kind =
            |standing: &Standing| if standing.is_believed() { Derived::Believed } else { Derived::Tagged };
        let held = self.derived.iter().filter(|row| !row.2.flags().has(Flags::BLOCKED));
        held.map(|(relation, _, standing)| (*relation, kind(standing))).collect()
    }
}

/// The matches that are yet to turn up, and the names of their relations.
struct Recall {
    matches: Map<Term, Term>,
    layout: Layout,
    /// How many stages and productions the layout has seen.
    parts: usize,
}

impl Engine {
    /// `None` if the record is not understood.
    pub(super) fn take_record(&mut self, stored: &mut Stored, key: Term, value: Term) -> Option<()> {
        match key.parts()? {
            ("state", []) => {
                let [ages, facts] = value.args() else { return None };
                (self.ages, stored.facts) = (read_number(ages)?, read_number(facts)?);
            }
            ("mode" | "strategy" | "halted" | "op" | "fired" | "waiting", _) => {
                drop(stored.settings.insert(key, value))
            }
            ("source", [number]) => drop(stored.sources.insert(read_number(number)?, value)),
            ("global", [name]) => drop(self.program.globals.insert(name.clone(), value)),
            ("priority", [rule]) => drop(self.program.priorities.insert(rule.clone(), read_number(&value)?)),
            ("tagged", [predicate]) => stored.tagged.push(self.read_fact_key(predicate)?.0),
            ("predicate", _) => stored.predicates.push((key, value)),
            ("rule", _) => stored.rules.push((key, value)),
            ("ops5" | "ops5_text" | "production", _) => stored.ops5.push((key, value)),
            ("made", _) => stored.makings.push((key, value)),
            ("file", _) => stored.files.push((key, value)),
            ("match", _) => drop(stored.matches.insert(key, value)),
            _ => {
                let ((relation, values), standing) = (self.read_fact_key(&key)?, Standing::read(&value)?);
                if standing.flags().has(Flags::BASE) {
                    let (fact, _) = self.tms.give(relation, &values, standing.flags());
                    self.tms.store.edit(relation, |rows, _| rows.set_origin(fact.row, standing.origin));
                    stored.demands.extend(self.is_demands(relation).then_some(fact));
                } else {
                    stored.derived.push((relation, values, standing));
                }
            }
        }
        Some(())
    }

    fn is_demands(&self, relation: RelationId) -> bool {
        matches!(self.relations.about(relation), About::Predicate(_, Table::Demands))
    }

    pub(super) fn restore(&mut self, stored: Stored, folder: &Path) -> Result<(), Failure> {
        for (&number, name) in &stored.sources {
            understood(name.name().filter(|name| self.source_number(name) == number))?;
        }
        understood(stored.files.iter().try_for_each(|(key, value)| self.restore_file(key, value, folder)))?;
        let mode = understood(self.restore_settings(&stored.settings))?;
        self.restore_program(&stored.predicates, &stored.rules, &stored.ops5)?;
        understood(stored.makings.iter().try_for_each(|(key, value)| self.restore_making(key, value)))?;

        let pinned = self.pin(&stored.derived, &stored.matches);
        let mut recall = Recall { matches: stored.matches, layout: Layout::default(), parts: usize::MAX };
        self.settle_recalling(&mut recall)?;
        // A state on the way here may have asked for more, or have let an overruled fact off.
        let demands =
            self.program.definitions.keys().filter_map(|known| self.relations.find(known, Table::Demands));
        for relation in demands.collect::<Vec<_>>() {
            let rows = self.tms.store[relation].rows();
            let unasked =
                rows.iter().map(|row| Fact { relation, row }).filter(|fact| !stored.demands.contains(fact));
            unasked.for_each(|fact| self.tms.withdraw(fact, Flags::BASE));
        }
        self.block(&stored.derived);
        self.settle_recalling(&mut recall)?;
        self.tms.set_mode(mode);
        self.settle_recalling(&mut recall)?;
        self.tms.release(&pinned).map_err(|halt| self.halted(halt))?;
        self.settle_recalling(&mut recall)?;

        for (relation, values, standing) in &stored.derived {
            if let Some(row) = self.tms.store[*relation].find(values) {
                self.tms.store.edit(*relation, |rows, _| rows.set_origin(row, standing.origin));
            }
        }
        stored.tagged.into_iter().for_each(|relation| self.start_tagging(relation));
        self.settle_logic()?;
        self.restore_agenda(&stored.settings, &self.layout());
        Ok(())
    }

    /// Keeps the overruled rows out.
    fn block(&mut self, derived: &[(RelationId, Vec<Value>, Standing)]) {
        for &(relation, ref values, _) in derived.iter().filter(|row| row.2.flags().has(Flags::BLOCKED)) {
            let row = self.tms.store.edit(relation, |rows, terms| rows.reserve(values, terms));
            self.tms.store.edit(relation, |rows, _| rows.set_flags(row, Flags::BLOCKED, true));
            if self.tms.store[relation].is_live(row) {
                self.tms.withdraw(Fact { relation, row }, Flags::BASE);
            }
        }
    }

    fn pin(
        &mut self,
        derived: &[(RelationId, Vec<Value>, Standing)],
        matches: &Map<Term, Term>,
    ) -> Vec<Fact> {
        self.block(derived);
        let believed = derived.iter().filter(|row| row.2.is_believed()).map(|row| (row.0, row.1.clone()));
        let concluded = matches.values().flat_map(Term::args).filter_map(|target| self.read_fact_key(target));
        let mut rows: Vec<_> = believed.chain(concluded).collect();
        let mut pinned = Vec::new();
        for (relation, values) in rows.drain(..) {
            let known = &self.tms.store[relation];
            if known.find(&values).is_none_or(|row| !known.flags(row).has(Flags::BASE | Flags::BLOCKED)) {
                pinned.push(self.tms.give(relation, &values, Flags::GIVEN).0);
            }
        }
        pinned
    }

    /// Settles the rules, with the records in place of goals, cuts and firings.
    fn settle_recalling(&mut self, recall: &mut Recall) -> Result<(), Failure> {
        loop {
            self.recompile()?;
            let Progress::Changed(relation, delta) =
                self.tms.settle(false).map_err(|halt| self.halted(halt))?
            else {
                return Ok(());
            };
            let parts = self.relations.stages.len() + self.program.productions.len();
            if self.relations.is_hidden(relation) && std::mem::replace(&mut recall.parts, parts) != parts {
                recall.layout = self.layout();
            }
            let is_recorded =
                recall.layout.matches.contains_key(&relation) && !self.relations.retired.contains(&relation);
            let is_stage = self.tms.watched(relation) == Some(Watch::Feedback);
            for row in delta.added.iter().filter(|_| is_recorded) {
                let rows = &self.tms.store[relation];
                if rows.is_live(row) {
                    let gave =
                        recall.matches.remove(&self.match_key(relation, rows.values(row), &recall.layout));
                    gave.iter()
                        .flat_map(Term::args)
                        .try_for_each(|target| self.relink(relation, row, &recall.layout, target))?;
                    self.tms.store.edit(relation, |rows, _| rows.set_flags(row, Flags::MARK, is_stage));
                }
            }
            if !is_recorded || !is_stage {
                self.follow(relation, delta)?;
            }
        }
    }

    fn relink(
        &mut self,
        relation: RelationId,
        row: Row,
        layout: &Layout,
        target: &Term,
    ) -> Result<(), Failure> {
        let matches = &layout.matches[&relation];
        let targets = match (target.parts(), matches.output) {
            (Some(("row", args)), Some(output)) => {
                vec![(output, understood(self.read_hidden_terms(output, args, layout))?)]
            }
            (Some(("done", action)), _) => vec![(self.done_relation(), self.tms.store.intern_row(action))],
            (Some(("rule", [rule])), _) => self.targets(rule, &matches.owner)?,
            _ => vec![understood(self.read_fact_key(target))?],
        };
        for (target, values) in targets {
            understood((self.tms.store[target].arity() == values.len()).then_some(()))?;
            self.link(Fact { relation, row }, &matches.owner, target, &values);
        }
        Ok(())
    }
}
