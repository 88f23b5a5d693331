//! Questions about the rules: why not, diagnosis, checks and pictures.
//!
//! All of them read the rules as `routes`, not as the compiled network, so that they speak of the
//! conditions that were written.

mod check;
mod components;
mod graph;
mod hints;
mod levers;
mod miss;
mod nested;
mod network;
mod order;
mod probe;
mod routes;
mod rows;
mod search;
mod why_not;

use hence_compile::without_certainty;
use hence_eval::{Alarm, Exceeded};
use hence_store::{Fact, Flags};
use hence_syntax::Term;

pub(crate) use self::levers::{Levers, Suspects};
use super::Engine;
use crate::clause::Parsed;
use crate::{Error, Result};

/// A fact to add or to retract.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Alteration {
    pub is_added: bool,
    pub fact: Term,
}

/// What a check or a diagnosis keeps for the length of its transaction.
#[derive(Default)]
pub(super) struct Inspection {
    /// The changes on trial.
    trial: Vec<Alteration>,
    checking: Option<check::Reading>,
}

impl Engine {
    /// Makes these changes whenever the transaction settles, as if the files that it loads had been edited.
    pub fn put_on_trial(&mut self, changes: &[Alteration]) {
        self.open.inspection.trial = changes.to_vec();
    }

    /// An alarm for work that spans several transactions.
    pub fn new_alarm(&self) -> Alarm {
        let mut alarm = self.tms.meter.alarm.clone();
        alarm.set(self.deadline());
        alarm
    }

    pub fn overran(&self, limit: Exceeded) -> Error {
        self.over_limit(limit)
    }

    pub fn has_waiting_matches(&mut self) -> Result<bool> {
        Ok(!self.waiting()?.is_empty())
    }

    /// Called before the rules settle. False if they must not run.
    pub(super) fn is_to_settle(&mut self) -> Result<bool> {
        for at in 0..self.open.inspection.trial.len() {
            let Alteration { is_added, fact } = self.open.inspection.trial[at].clone();
            if is_added {
                self.add(&Parsed::of(&fact))?;
            } else if self.is_users(&fact)? {
                self.rem(&Parsed::of(&fact))?;
            }
        }
        Ok(self.open.inspection.checking.is_none())
    }

    fn is_users(&mut self, fact: &Term) -> Result<bool> {
        let (found, stated) = (self.unifying(fact)?, self.certainties_of(fact)?);
        let is_users = |row: &&Fact| self.tms.store[row.relation].flags(row.row).has(Flags::USER);
        Ok(found
            .iter()
            .chain(&stated)
            .filter(is_users)
            .any(|&row| without_certainty(&self.term_of(row)) == fact))
    }
}
