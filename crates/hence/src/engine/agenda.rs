//! Keeps the agenda in step with the settled facts.

use std::sync::Arc;

use hence_agenda::{Agenda, Standing, Waiting};
use hence_compile::Production;
use hence_store::{Delta, Fact, RelationId, Store, Value};
use hence_tms::{ProducerId, Watch};
use smallvec::SmallVec;

use super::Engine;
use super::program::{Program, RuleId};
use super::relations::{Owner, Relations};
use crate::agenda::Ranking;
use crate::{Match, Result, Writer};

/// One disjunct of a rule with an action.
pub(super) struct Acting {
    pub id: ProducerId,
    pub production: Production,
    pub owner: Owner,
    /// If the rule is an OPS5 production, its actions.
    pub ops5: Option<super::ops5::Compiled>,
    /// Its place among the rule's.
    part: u32,
}

/// A match, as the agenda holds it.
#[derive(Clone)]
pub(super) struct Activation {
    pub acting: Arc<Acting>,
    pub columns: SmallVec<[Value; 6]>,
}

impl Activation {
    /// Its facts by condition, and then its hidden rows.
    pub fn rows(&self) -> impl Iterator<Item = Fact> + '_ {
        let rows = self.acting.production.rows.iter();
        rows.map(|matched| Fact {
            relation: matched.atom.relation,
            row: self.columns[matched.column].as_row(),
        })
    }

    pub fn premises(&self) -> impl Iterator<Item = Fact> + '_ {
        self.rows().take(self.acting.production.premises)
    }

    fn ages<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = u64> + 'a {
        self.rows().map(|fact| store[fact.relation].origin(fact.row).age)
    }
}

/// Whether a match's rows have held ever since it was found.
fn is_intact(waiting: &Waiting<Activation>, store: &Store) -> bool {
    waiting.item.ages(store).zip(waiting.ages()).all(|(now, &then)| now == then)
}

/// What it takes to give a match its turn, apart from the rows.
#[derive(Clone, Copy)]
struct Context<'a> {
    program: &'a Program,
    relations: &'a Relations,
    ranking: Option<&'a Ranking>,
}

impl Context<'_> {
    fn priority(&self, rule: RuleId) -> i64 {
        let Program { rules, priorities, .. } = self.program;
        let given = || priorities.get(rules.get(&rule)?.name.as_ref()?).copied();
        if priorities.is_empty() { 0 } else { given().unwrap_or(0) }
    }

    fn describe(&self, activation: &Activation, store: &Store) -> Match {
        let Owner { rule, written } = &activation.acting.owner;
        let added = self.program.rules.get(rule);
        Match {
            written: written.clone(),
            writer: Writer(self.program.ops.clone()),
            name: added.and_then(|added| added.name.clone()),
            location: added.and_then(|added| added.clause.location.clone()),
            priority: self.priority(*rule),
            facts: activation.premises().map(|fact| self.relations.term_of(fact, store)).collect(),
            ages: activation.ages(store).take(activation.acting.production.premises).collect(),
        }
    }

    fn schedule(
        &self,
        agenda: &mut Agenda<Activation>,
        activation: Activation,
        priority: i64,
        store: &Store,
    ) {
        let Acting { production, owner, part, .. } = &*activation.acting;
        let mut ages = SmallVec::<[u64; 8]>::new();
        activation.ages(store).for_each(|age| ages.push(age));
        let (specificity, premises) = (production.specificity, production.premises);
        let standing =
            Standing { rule: owner.rule, part: *part, priority, specificity, ages: &ages, premises };
        let rank = self.ranking.map(|ranking| ranking(&self.describe(&activation, store)));
        agenda.insert(activation, rank, &standing, &self.program.strategy);
    }
}

impl Engine {
    fn context(&self) -> Context<'_> {
        Context { program: &self.program, relations: &self.relations, ranking: self.ranking.as_ref() }
    }

    /// Puts one disjunct of a rule with an action into the network.
    pub(super) fn add_production(
        &mut self,
        mut production: Production,
        owner: Owner,
        part: usize,
    ) -> ProducerId {
        let ops5 = self.compile_ops5(&mut production, owner.rule);
        production.rows.iter().for_each(|matched| self.start_tagging(matched.atom.relation));
        let id = self.tms.add_production(&production);
        self.tms.inputs(id).into_iter().for_each(|input| self.tms.watch(input, Watch::Changes));
        self.program
            .productions
            .insert(id, Arc::new(Acting { id, production, owner, ops5, part: part as u32 }));
        id
    }

    /// Forgets those of these producers that are productions, and their matches.
    pub(super) fn remove_productions(&mut self, producers: &[ProducerId]) {
        if producers.iter().filter(|id| self.program.productions.remove(id).is_some()).count() > 0 {
            self.reorder(|_| {});
        }
    }

    /// Puts on the agenda the matches that a net change has made, and those of any new rule.
    pub(super) fn schedule(&mut self, changes: &[(RelationId, Delta)]) -> Result<()> {
        let Engine { tms, agenda, program, relations, ranking, .. } = self;
        agenda.weed(|waiting| {
            is_intact(waiting, &tms.store) && waiting.item.rows().all(|row| tms.store.is_live(row))
        });
        let context = Context { program, relations, ranking: ranking.as_ref() };
        let found = &mut |store: &Store, id, matches: &[Value]| {
            let acting = &program.productions[&id];
            let (width, priority) = (acting.production.columns.len(), context.priority(acting.owner.rule));
            for columns in matches.chunks_exact(width.max(1)) {
                let activation =
                    Activation { acting: acting.clone(), columns: SmallVec::from_slice(&columns[..width]) };
                context.schedule(agenda, activation, priority, store);
            }
        };
        (changes.iter().try_for_each(|(relation, delta)| tms.match_change(*relation, delta, found)))
            .and_then(|()| if tms.has_new_productions() { tms.match_new_productions(found) } else { Ok(()) })
            .map_err(|halt| self.halted(halt))
    }

    /// Makes a change that bears on the order of the waiting matches, and gives each its turn anew.
    pub(super) fn reorder(&mut self, change: impl FnOnce(&mut Engine)) {
        let mut waiting = self.agenda.drain();
        waiting.retain(|waiting| {
            self.program.productions.contains_key(&waiting.item.acting.id)
                && is_intact(waiting, &self.tms.store)
        });
        change(self);
        let context =
            Context { program: &self.program, relations: &self.relations, ranking: self.ranking.as_ref() };
        for Waiting { item, .. } in waiting {
            let priority = context.priority(item.acting.owner.rule);
            context.schedule(&mut self.agenda, item, priority, &self.tms.store);
        }
    }

    fn still_holds(&mut self, waiting: &Waiting<Activation>) -> Result<bool> {
        let Activation { acting, columns } = &waiting.item;
        Ok(is_intact(waiting, &self.tms.store)
            && self.tms.is_unblocked(acting.id, columns).map_err(|halt| self.halted(halt))?)
    }

    /// Takes the match whose turn it is. The logical rules must have settled.
    pub(super) fn next_match(&mut self) -> Result<Option<Activation>> {
        while let Some(waiting) = self.agenda.pop() {
            if self.still_holds(&waiting)? {
                self.agenda.note_firing(&waiting);
                return Ok(Some(waiting.item));
            }
        }
        Ok(None)
    }

    /// The waiting matches, in turn. The logical rules must have settled.
    pub(super) fn waiting(&mut self) -> Result<Vec<Activation>> {
        let mut holding = Vec::new();
        for waiting in self.agenda.in_turn() {
            holding.extend(self.still_holds(&waiting)?.then_some(waiting.item));
        }
        Ok(holding)
    }

    pub(super) fn describe(&self, activation: &Activation) -> Match {
        self.context().describe(activation, &self.tms.store)
    }

    pub fn agenda(&mut self) -> Result<Vec<Match>> {
        self.settle_logic()?;
        Ok(self.waiting()?.iter().map(|activation| self.describe(activation)).collect())
    }

    pub fn set_ranking(&mut self, ranking: Option<Ranking>) {
        self.reorder(|engine| engine.ranking = ranking);
    }

    /// Has the matches wait, or go on firing.
    pub fn set_halted(&mut self, is_halted: bool) {
        self.program.is_halted = is_halted;
    }

    /// Halts, and fires the next match alone.
    pub fn step_once(&mut self) -> Result<Option<Match>> {
        self.program.is_halted = true;
        self.settle_logic()?;
        let Some(activation) = self.next_match()? else { return Ok(None) };
        let fired = self.describe(&activation);
        self.fire(&activation).map(|()| Some(fired))
    }
}
