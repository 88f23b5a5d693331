//! What one run of one engine showed, and whether two runs agree.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::process::{Finished, Usage};

/// The number of facts of each `name/arity`.
pub type Counts = BTreeMap<String, i64>;

/// One transaction: its time, and the facts it added less those it removed.
#[derive(Clone, Copy, Deserialize)]
pub struct Effect {
    pub micros: f64,
    pub growth: i64,
}

/// An engine fills in what it reports.
#[derive(Default)]
pub struct Sample {
    pub usage: Usage,
    pub counts: Option<Counts>,
    pub load: Option<Effect>,
    pub changes: Vec<Effect>,
    /// The first change, made again after all the others.
    pub first_again: Option<Effect>,
}

impl Sample {
    /// From output in the form of `hence run --count`.
    pub fn of_counts(run: &Finished) -> Result<Sample> {
        let mut counts = Counts::new();
        for line in run.lines()? {
            let line = line?;
            let parsed = line.split_once(' ').and_then(|(name, count)| Some((name, count.parse().ok()?)));
            let (predicate, count) = parsed.with_context(|| format!("expected a count, found `{line}`"))?;
            counts.insert(predicate.to_owned(), count);
        }
        Ok(Sample { usage: run.usage, counts: Some(counts), ..Sample::default() })
    }

    pub fn facts(&self) -> i64 {
        self.counts.iter().flat_map(Counts::values).sum()
    }

    pub fn mean_change(&self) -> Option<f64> {
        let total: f64 = self.changes.iter().map(|change| change.micros).sum();
        (!self.changes.is_empty()).then(|| total / self.changes.len() as f64)
    }

    pub fn median_change(&self) -> Option<f64> {
        median(self.changes.iter().map(|change| change.micros))
    }

    /// Fails unless both have the same count of each of `predicates`, if both count.
    pub fn check_counts(&self, other: &Sample, predicates: &BTreeSet<String>) -> Result<()> {
        let (Some(ours), Some(theirs)) = (&self.counts, &other.counts) else { return Ok(()) };
        for predicate in predicates {
            let [ours, theirs] = [ours, theirs].map(|counts| counts.get(predicate).copied().unwrap_or(0));
            ensure!(ours == theirs, "{predicate} has {ours} facts against {theirs}");
        }
        Ok(())
    }

    /// Fails unless each change grew the number of facts by as much in both.
    pub fn check_changes(&self, other: &Sample) -> Result<()> {
        let (ours, theirs) = (self.changes.len(), other.changes.len());
        ensure!(ours == theirs, "{ours} changes against {theirs}");
        for (line, (ours, theirs)) in (1..).zip(self.changes.iter().zip(&other.changes)) {
            let (ours, theirs) = (ours.growth, theirs.growth);
            ensure!(ours == theirs, "change {line} makes {ours:+} facts against {theirs:+}");
        }
        Ok(())
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(counts: &[(&str, i64)], growths: &[i64]) -> Sample {
        Sample {
            counts: Some(counts.iter().map(|&(name, count)| (name.to_owned(), count)).collect()),
            changes: growths.iter().map(|&growth| Effect { micros: 1.0, growth }).collect(),
            ..Sample::default()
        }
    }

    #[test]
    fn a_predicate_that_is_not_listed_has_no_facts() {
        let predicates = BTreeSet::from(["p/1".to_owned()]);
        assert!(sample(&[], &[]).check_counts(&sample(&[("p/1", 0)], &[]), &predicates).is_ok());
        let error = sample(&[], &[]).check_counts(&sample(&[("p/1", 2)], &[]), &predicates).unwrap_err();
        assert_eq!(error.to_string(), "p/1 has 0 facts against 2");
    }

    #[test]
    fn changes_that_differ_are_caught_though_they_cancel() {
        let error = sample(&[], &[-3, 3]).check_changes(&sample(&[], &[-2, 2])).unwrap_err();
        assert_eq!(error.to_string(), "change 1 makes -3 facts against -2");
    }
}
