//! Searches for hitting sets, the smallest first. A set that leaves a conflict grows by each change
//! that could end that conflict, so no set is tried that the proofs do not lead to.

use std::collections::BTreeSet;

use hence_store::Map;

use super::{Diagnosis, Repair, Shortfall};
use crate::engine::Engine;
use crate::engine::inspect::{Alteration, Levers, Suspects};
use crate::{Clause, Code, Error, Result, Transaction, Writer};

/// The search stops once it has this many sets of one size to try.
const MOST_SETS: usize = 200_000;
/// This many conflicts are remembered, to spare the trial of sets that leave one of them standing.
const MOST_REMEMBERED: usize = 256;

/// Sorted.
type Changes = Vec<Alteration>;
type Steps<'a> = &'a mut dyn FnMut(&mut Transaction) -> Result<()>;

enum Trial {
    Passed,
    Conflict(Error, Levers),
    Refused(Error),
}

struct Search<'a> {
    engine: &'a mut Engine,
    steps: Steps<'a>,
    blame: Vec<Clause>,
    /// Made in the first trial, which may declare operators.
    suspects: Option<Suspects>,
    writer: Writer,
    has_unfired: bool,
    /// The repairs so far, by their first change.
    repairs: Map<Alteration, Vec<Changes>>,
    remembered: Vec<Levers>,
    shortfall: Option<Shortfall>,
}

pub(super) fn diagnose(
    engine: &mut Engine,
    blame: Vec<Clause>,
    max_size: usize,
    steps: Steps,
) -> Result<Diagnosis> {
    let _span = tracing::info_span!("diagnose").entered();
    let (alarm, (suspects, writer, repairs, remembered, shortfall)) =
        (engine.new_alarm(), Default::default());
    let mut search =
        Search { engine, steps, blame, suspects, writer, has_unfired: false, repairs, remembered, shortfall };
    let (mut sets, mut found) = (BTreeSet::new(), Vec::new());
    let conflict = match search.trial(&[])? {
        Trial::Passed => None,
        Trial::Refused(error) => return Err(error),
        Trial::Conflict(error, levers) => {
            search.grow(&[], levers, &mut sets);
            Some(error)
        }
    };
    for size in 1.. {
        sets.retain(|set| !search.holds_a_repair(set));
        if sets.is_empty() {
            break;
        } else if size > max_size {
            search.shortfall.get_or_insert(Shortfall::Size(max_size));
            break;
        }
        for set in std::mem::take(&mut sets) {
            alarm.check().map_err(|limit| search.engine.overran(limit))?;
            if let Some(standing) = search.remembered.iter().find(|levers| leaves_standing(&set, levers)) {
                let levers = Levers { changes: standing.changes.clone(), ..Levers::default() };
                search.grow(&set, levers, &mut sets);
                continue;
            }
            match search.trial(&set)? {
                Trial::Passed => {
                    search.repairs.entry(set[0].clone()).or_default().push(set.clone());
                    found.push(Repair { changes: set, writer: search.writer.clone() });
                }
                Trial::Conflict(_, levers) => search.grow(&set, levers, &mut sets),
                Trial::Refused(error) if error.code() == Code::Cancelled => return Err(error),
                Trial::Refused(error) => search.shortfall = Some(Shortfall::Refusal(error.code())),
            }
        }
    }
    Ok(Diagnosis { conflict, repairs: found, shortfall: search.shortfall, has_unfired: search.has_unfired })
}

fn leaves_standing(set: &[Alteration], levers: &Levers) -> bool {
    set.iter().all(|change| change.fact.is_ground() && !levers.changes.contains(change))
        && levers.needs.as_ref().is_some_and(|needs| needs.iter().all(|need| set.contains(need)))
}

impl Search<'_> {
    fn trial(&mut self, changes: &[Alteration]) -> Result<Trial> {
        let Search { engine, steps, blame, suspects, writer, has_unfired, .. } = self;
        let mut trial = Ok(Trial::Passed);
        // The refusal, if there is one, has been looked into before the rollback.
        _ = Transaction::preview(
            engine,
            |transaction| {
                transaction.engine.put_on_trial(changes);
                let outcome = steps(transaction).and_then(|()| transaction.step(Engine::settle));
                let engine = &mut *transaction.engine;
                trial = (|| {
                    let refusal = match outcome.clone() {
                        Err(error) if error.code() != Code::Conflict => return Ok(Trial::Refused(error)),
                        outcome => outcome.err(),
                    };
                    let suspects = match suspects {
                        Some(known) => known,
                        None => suspects.insert(engine.suspects(std::mem::take(blame))?),
                    };
                    *writer = engine.writer();
                    let Some(error) = refusal else {
                        *has_unfired |= engine.has_waiting_matches()?;
                        return Ok(Trial::Passed);
                    };
                    let levers = error.proof().map(|proof| suspects.levers(engine, proof)).transpose()?;
                    Ok(Trial::Conflict(error, levers.unwrap_or_default()))
                })();
                outcome
            },
            |_, ()| (),
        );
        trial
    }

    /// Adds the sets that have one more change than one that leaves a conflict.
    fn grow(&mut self, set: &[Alteration], levers: Levers, sets: &mut BTreeSet<Changes>) {
        for change in levers.changes.iter().filter(|change| set.iter().all(|made| made.fact != change.fact)) {
            let mut larger = set.to_vec();
            larger.insert(set.partition_point(|made| made < change), change.clone());
            if self.holds_a_repair(&larger) {
                continue;
            } else if sets.len() == MOST_SETS {
                self.shortfall = Some(Shortfall::Work);
                break;
            }
            sets.insert(larger);
        }
        if levers.is_partial {
            self.shortfall = Some(Shortfall::Work);
        } else if levers.needs.is_some() && self.remembered.len() < MOST_REMEMBERED {
            self.remembered.push(levers);
        }
    }

    fn holds_a_repair(&self, set: &[Alteration]) -> bool {
        let mut repairs = set.iter().filter_map(|first| self.repairs.get(first)).flatten();
        repairs.any(|repair| repair.iter().all(|change| set.contains(change)))
    }
}
