//! The rules in sorted order.

use std::fmt::{self, Display, Formatter};

use serde_json::{Value, json};

use super::without_nulls;
use crate::{Kb, Result, Transaction};

impl Kb {
    /// The rules, each after those whose conclusions unify with its conditions, and otherwise as written.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("rules", "b => c.\na => b.\nx => y.\ny => x.")?;
    /// assert_eq!(
    ///     kb.rule_order()?.to_string(),
    ///     "1. rules:2  a => b\n2. rules:1  b => c\n3. dead cycle\n   rules:3  x => y\n   rules:4  y => x\n"
    /// );
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn rule_order(&self) -> Result<RuleOrder> {
        Transaction::preview(
            &mut self.write(),
            |transaction| transaction.step(|engine| engine.rule_order()),
            |_, order| order,
        )
    }
}

/// The rules in sorted order. It displays as a numbered list.
#[derive(Clone, Debug)]
pub struct RuleOrder {
    pub(crate) groups: Vec<RuleGroup>,
}

/// One rule, or the rules of a cycle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleGroup {
    /// What kind of cycle the rules form, if they feed themselves.
    pub cycle: Option<Cycle>,
    /// The rules, as written.
    pub rules: Vec<SortedRule>,
}

/// Whether anything can start a cycle of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cycle {
    /// A fact or a rule from outside leads into it.
    Live,
    /// Each rule waits for another, so none can fire.
    Dead,
}

/// A rule in a [`RuleGroup`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SortedRule {
    /// Where it was read, as `file:line`.
    pub at: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// Its text.
    pub rule: String,
    /// False if it is in a dead cycle, or needs what only a dead cycle concludes.
    pub can_fire: bool,
}

impl Cycle {
    fn as_str(self) -> &'static str {
        if self == Cycle::Live { "live" } else { "dead" }
    }
}

impl RuleOrder {
    /// The groups in order.
    pub fn groups(&self) -> &[RuleGroup] {
        &self.groups
    }

    /// As a JSON array of `{"cycle": "live", "rules": [...]}`.
    pub fn to_json(&self) -> String {
        let rule = |rule: &SortedRule| {
            without_nulls(
                json!({ "at": rule.at, "name": rule.name, "rule": rule.rule, "can_fire": rule.can_fire }),
            )
        };
        let group = |group: &RuleGroup| {
            without_nulls(
                json!({ "cycle": group.cycle.map(Cycle::as_str), "rules": group.rules.iter().map(rule).collect::<Value>() }),
            )
        };
        self.groups.iter().map(group).collect::<Value>().to_string()
    }
}

impl Display for RuleOrder {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let width = self.groups.len().to_string().len();
        for (number, RuleGroup { cycle, rules }) in (1..).zip(&self.groups) {
            write!(out, "{number:width$}. ")?;
            cycle.iter().try_for_each(|cycle| writeln!(out, "{} cycle", cycle.as_str()))?;
            for rule in rules {
                cycle.iter().try_for_each(|_| write!(out, "{:width$}  ", ""))?;
                rule.at.iter().try_for_each(|at| write!(out, "{at}  "))?;
                rule.name.iter().try_for_each(|name| write!(out, "{name} :::: "))?;
                let is_stranded = !rule.can_fire && *cycle != Some(Cycle::Dead);
                writeln!(
                    out,
                    "{}{}",
                    rule.rule,
                    if is_stranded { "  (waits for a dead cycle)" } else { "" }
                )?;
            }
        }
        Ok(())
    }
}
