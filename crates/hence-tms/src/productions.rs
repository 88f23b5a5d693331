//! The matches of rules that act. They are looked for only when all rows have settled, and are
//! handed out rather than stored: whoever keeps one asks later whether it still holds.

use hence_compile::Production;
use hence_eval::{Prepared, Start, View};
use hence_store::{Delta, Rank, RelationId, Row, Rows, Store, Value};
use smallvec::SmallVec;

use crate::producer::{Kind, Producer, Trigger};
use crate::{Halt, ProducerId, Tms};

/// Takes the columns of a production's new matches, one after the other. A match may come more than once.
pub trait Matches: FnMut(&Store, ProducerId, &[Value]) {}

impl<F: FnMut(&Store, ProducerId, &[Value])> Matches for F {}

impl Tms {
    /// Adds a production.
    pub fn add_production(&mut self, Production { rule, recheck, .. }: &Production) -> ProducerId {
        let producer = Producer::new(rule.head.relation, Kind::Rule(Prepared::new(rule.clone())), 0);
        self.add(Producer { recheck: Some(Box::new(Prepared::new(recheck.clone()))), ..producer })
    }

    /// Whether a production was added since [`Tms::match_new_productions`].
    #[inline]
    pub fn has_new_productions(&self) -> bool {
        !self.unmatched.is_empty()
    }

    /// Finds every match of the productions that were added since the last call.
    pub fn match_new_productions(&mut self, found: &mut impl Matches) -> Result<(), Halt> {
        for id in std::mem::take(&mut self.unmatched) {
            self.producers.get_mut(id).into_iter().for_each(|producer| producer.is_new = false);
            let (start, rows) = self.whole(id, View::below(Rank::MAX));
            self.find_matches(id, (start, &rows), found)?;
        }
        Ok(())
    }

    /// Finds the matches of the other productions that a net change has made. The rows must have
    /// settled, and not yet been swept.
    pub fn match_change(
        &mut self,
        relation: RelationId,
        delta: &Delta,
        found: &mut impl Matches,
    ) -> Result<(), Halt> {
        for (rows, added) in [(&delta.removed, false), (&delta.added, true)] {
            let lookup = &self.node(relation).productions;
            match rows.runs() {
                [] => {}
                // The usual firing changes one row of a relation.
                [run] if run.len() == 1 => {
                    let mut triggers = SmallVec::<[Trigger; 8]>::new();
                    let mut note = |trigger| {
                        if self.makes_matches(trigger, added) {
                            triggers.push(trigger);
                        }
                    };
                    lookup.general().iter().copied().for_each(&mut note);
                    lookup.each_keyed(self.store[relation].values(run.start), &self.store.terms, note);
                    triggers.iter().try_for_each(|&trigger| self.match_row(trigger, run.start, found))?;
                }
                _ => {
                    let wanted = |trigger| self.makes_matches(trigger, added);
                    for (trigger, rows) in
                        &lookup.route(&self.store[relation], rows, &self.store.terms, wanted)
                    {
                        self.find_matches(
                            trigger.producer,
                            (Start::At(trigger.input as usize), rows),
                            found,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn makes_matches(&self, trigger: Trigger, added: bool) -> bool {
        let production = self.producers.get(trigger.producer);
        production.is_some_and(|known| !known.is_new && known.is_positive(trigger.input) == added)
    }

    #[inline]
    fn match_row(&mut self, trigger: Trigger, row: Row, found: &mut impl Matches) -> Result<(), Halt> {
        let (id, heads) = (trigger.producer, &mut self.spare_heads);
        let Some(Producer { kind: Kind::Rule(rule), .. }) = self.producers.get_mut(id) else { return Ok(()) };
        let searched =
            rule.heads_from_row(trigger.input as usize, row, &mut self.store, &mut self.meter, heads);
        if !rule.doubts.is_empty() {
            self.doubtful.push(id);
        }
        if !heads.is_empty() {
            searched.iter().for_each(|()| found(&self.store, id, heads));
            heads.clear();
        }
        searched.map_err(|limit| Halt::Limit(limit, Some(id)))
    }

    fn find_matches(
        &mut self,
        id: ProducerId,
        from: (Start, &Rows),
        found: &mut impl Matches,
    ) -> Result<(), Halt> {
        self.each_batch(id, from, View::below(Rank::MAX), |tms, _, heads| {
            found(&tms.store, id, heads);
            Ok(())
        })
    }

    /// Whether no negation blocks a match whose rows are live.
    #[inline]
    pub fn is_unblocked(&mut self, id: ProducerId, columns: &[Value]) -> Result<bool, Halt> {
        let Some(recheck) = self.producers.get_mut(id).and_then(|producer| producer.recheck.as_mut()) else {
            return Ok(false);
        };
        if recheck.occurrences().len() == 1 {
            return Ok(true);
        }
        let holds = recheck.holds_for(columns, &mut self.store, &mut self.meter);
        // The production's own joins raise these.
        recheck.doubts.clear();
        holds.map_err(|limit| Halt::Limit(limit, Some(id)))
    }
}
