//! The least changes that let a transaction through which a constraint refuses.

mod search;

use std::fmt::{self, Display, Formatter};

use hence_syntax::Term;
use serde_json::{Value, json};

use super::without_nulls;
use crate::engine::inspect::Alteration;
use crate::{Clause, Code, Edit, Error, Kb, Result, Transaction, Writer};

impl Kb {
    /// Every minimal set of at most `max_size` changes with which a transaction breaks no constraint.
    ///
    /// A change adds a fact that matches one of the `blame` patterns and whose absence a conflict relies
    /// on, or retracts a matching fact of the user's. The steps run once for each set that is tried, as
    /// in [`what_if`](Kb::what_if): nothing is kept and no action runs. They may load the files that
    /// conflict. An error is returned if they are refused for anything but a conflict.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("lamp", "on, ~broken(bulb), ~broken(fuse) => lit. lit, dark => false. on.")?;
    /// let diagnosis = kb.diagnose(["broken(_)"], 3, |tx| tx.add("dark"))?;
    /// assert_eq!(diagnosis.to_string(), "+ broken(bulb).\n+ broken(fuse).\n");
    ///
    /// kb.transaction(|tx| {
    ///     tx.add("dark")?;
    ///     diagnosis.repairs()[0].edits().try_for_each(|edit| tx.apply(edit))
    /// })?;
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn diagnose(
        &self,
        blame: impl IntoIterator<Item = impl Into<Clause>>,
        max_size: usize,
        mut steps: impl FnMut(&mut Transaction) -> Result<()>,
    ) -> Result<Diagnosis> {
        search::diagnose(&mut self.write(), blame.into_iter().map(Into::into).collect(), max_size, &mut steps)
    }
}

/// The repairs of a transaction. It displays as one line for each.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    conflict: Option<Error>,
    repairs: Vec<Repair>,
    shortfall: Option<Shortfall>,
    /// Matches with actions were left waiting, with or without a repair.
    has_unfired: bool,
}

/// Why there may be further repairs.
#[derive(Clone, Copy, Debug)]
enum Shortfall {
    /// They would be larger than this.
    Size(usize),
    Work,
    /// A set of changes was refused for this, and not looked into.
    Refusal(Code),
}

impl Diagnosis {
    /// The conflict that refuses the transaction as it stands, with its proof; `None` if there is none.
    pub fn conflict(&self) -> Option<&Error> {
        self.conflict.as_ref()
    }

    /// The repairs, the smallest first.
    pub fn repairs(&self) -> &[Repair] {
        &self.repairs
    }

    /// Whether there is no other minimal repair, of any size.
    pub fn is_complete(&self) -> bool {
        self.shortfall.is_none()
    }

    /// What people should know besides the repairs: why there is none, or that there may be more.
    pub fn note(&self) -> Option<String> {
        let found =
            if self.repairs.is_empty() { "no repair was found" } else { "there may be further repairs" };
        let note = match self.shortfall {
            _ if self.conflict.is_none() => {
                Some("no constraint is broken, so there is nothing to repair".to_owned())
            }
            Some(Shortfall::Size(size)) => Some(format!(
                "{found}: larger sets of changes were not tried (raise --max-size above {size})"
            )),
            Some(Shortfall::Work) => Some(format!("{found}: not every possibility could be tried")),
            Some(Shortfall::Refusal(code)) => {
                Some(format!("{found}: some changes were refused with `{code}`"))
            }
            None if self.repairs.is_empty() => {
                Some("no changes to the facts that may be blamed end every conflict".to_owned())
            }
            None => None,
        };
        let unfired = self
            .has_unfired
            .then(|| "no action was run, so a conflict that one would cause is not seen".to_owned());
        note.into_iter().chain(unfired).reduce(|first, second| format!("{first}; {second}"))
    }

    /// As one JSON object: `{"conflict": true, "repairs": [...], "complete": true}`.
    pub fn to_json(&self) -> String {
        without_nulls(json!({
            "conflict": self.conflict.is_some(),
            "repairs": self.repairs.iter().map(Repair::to_value).collect::<Value>(),
            "complete": self.is_complete(),
            "note": self.note(),
        }))
        .to_string()
    }
}

impl Display for Diagnosis {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.repairs.iter().try_for_each(|repair| writeln!(out, "{repair}"))
    }
}

/// Changes that together end every conflict, and none of which can be spared. It displays as a line
/// of `hence watch`.
#[derive(Clone, Debug)]
pub struct Repair {
    changes: Vec<Alteration>,
    writer: Writer,
}

impl Repair {
    /// The facts to add.
    pub fn added(&self) -> impl Iterator<Item = &Term> {
        self.changes.iter().filter(|change| change.is_added).map(|change| &change.fact)
    }

    /// The facts to retract.
    pub fn removed(&self) -> impl Iterator<Item = &Term> {
        self.changes.iter().filter(|change| !change.is_added).map(|change| &change.fact)
    }

    /// The changes, for [`Transaction::apply`].
    pub fn edits(&self) -> impl Iterator<Item = Edit> {
        self.removed()
            .map(|fact| Edit::Rem(fact.into()))
            .chain(self.added().map(|fact| Edit::Add(fact.into())))
    }

    /// As one JSON object: `{"added": [...], "removed": [...], "line": ...}`.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    fn to_value(&self) -> Value {
        json!({
            "added": self.added().map(|fact| self.writer.term(fact)).collect::<Value>(),
            "removed": self.removed().map(|fact| self.writer.term(fact)).collect::<Value>(),
            "line": self.to_string(),
        })
    }
}

impl Display for Repair {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut line = String::new();
        for change in &self.changes {
            line.push_str(if change.is_added { " + " } else { " - " });
            self.writer.write_clause(&mut line, &change.fact);
        }
        out.write_str(line.trim_start())
    }
}
