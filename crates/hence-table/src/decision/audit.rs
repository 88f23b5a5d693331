//! Finds the rows that disagree, and those that can never matter.
//!
//! A row is a box: a set of regions in each column. A case is taken to have one value in each.

use hence_syntax::cite;

use super::Entry;
use super::heading::Headings;
use super::regions::{Regions, Set, by_value};
use super::test::Test;
use crate::Note;

/// How many pairs of rows are compared.
const MOST_PAIRS: usize = 200_000_000;
/// How many rows that agree with a row are kept, and how many pieces they may cut it into.
const MOST_ALLIES: usize = 64;
const MOST_PIECES: usize = 256;

struct Audit<'a> {
    entries: &'a [Entry],
    headings: &'a Headings,
    regions: Vec<Regions>,
    boxes: Vec<Vec<Set>>,
    /// For each row, the first earlier one that it contradicts, and in which conclusion.
    rivals: Vec<Option<(usize, usize)>>,
    /// For each row, those that overlap it and share a conclusion with it.
    allies: Vec<Vec<usize>>,
}

pub(super) fn warnings(entries: &[Entry], headings: &Headings) -> Vec<Note> {
    let column = |column: usize| Regions::new(entries.iter().map(|entry| &entry.tests[column]));
    let regions: Vec<Regions> = (0..headings.conditions.len()).map(column).collect();
    let box_of =
        |entry: &Entry| regions.iter().zip(&entry.tests).map(|(regions, test)| regions.set(test)).collect();
    let (boxes, rows) = (entries.iter().map(box_of).collect(), entries.len());
    let mut audit =
        Audit { entries, headings, regions, boxes, rivals: vec![None; rows], allies: vec![Vec::new(); rows] };
    let mut notes = Vec::new();
    if !audit.compare_overlapping() {
        notes.push(Note::new(0, "the table is so large that not all its rows were compared"));
    }
    // From the last row up, so that of two equal rows the earlier is the one that matters.
    let mut is_idle = vec![false; rows];
    for (row, entry) in entries.iter().enumerate().rev() {
        let idleness = audit
            .idleness(row, &is_idle)
            .map(|cause| format!("row {} can never matter: {cause}", entry.row.number));
        is_idle[row] = idleness.is_some();
        notes.extend(
            audit
                .disagreement(row)
                .into_iter()
                .chain(idleness)
                .map(|message| Note::new(entry.row.at, message)),
        );
    }
    notes
}

fn meet(first: &[Set], second: &[Set]) -> bool {
    first.iter().zip(second).all(|(first, second)| first.meets(second))
}

impl Audit<'_> {
    /// Sweeps along the column that sets the rows furthest apart. False if it gave up.
    fn compare_overlapping(&mut self) -> bool {
        let sweep = |column: usize| {
            let mut hulls: Vec<_> = self.boxes.iter().map(|sets| sets[column].hull()).zip(0..).collect();
            hulls.sort_by_key(|(hull, row): &(_, usize)| (hull.start, *row));
            let reach = hulls
                .iter()
                .map(|(hull, row)| (*row, hulls.partition_point(|(other, _)| other.start < hull.end)));
            reach.collect::<Vec<_>>()
        };
        let sweeps = (0..self.regions.len()).map(sweep);
        let order = sweeps
            .min_by_key(|order| order.iter().map(|(_, reach)| reach).sum::<usize>())
            .unwrap_or_default();
        let mut pairs = 0;
        for (position, &(row, reach)) in order.iter().enumerate() {
            for &(other, _) in order.get(position + 1..reach).unwrap_or_default() {
                if self.entries[row].is_otherwise == self.entries[other].is_otherwise
                    && meet(&self.boxes[row], &self.boxes[other])
                {
                    self.compare(row.min(other), row.max(other));
                    pairs += 9;
                }
                pairs += 1;
            }
            if pairs > MOST_PAIRS {
                return false;
            }
        }
        true
    }

    /// Whether two rows give the same value in a column of conclusions, if both give one.
    fn agree(&self, first: usize, second: usize, column: usize) -> Option<bool> {
        let outcome = |row: usize| self.entries[row].outcomes[column].as_ref();
        Some(by_value(outcome(first)?, outcome(second)?).is_eq())
    }

    fn compare(&mut self, earlier: usize, later: usize) {
        let columns = || 0..self.headings.conclusions.len();
        let disputed = columns().find(|&column| self.agree(earlier, later, column) == Some(false));
        let is_ally = columns().any(|column| self.agree(earlier, later, column) == Some(true));
        self.rivals[later] =
            self.rivals[later].into_iter().chain(disputed.map(|column| (earlier, column))).min();
        for (row, ally) in [(earlier, later), (later, earlier)].into_iter().filter(|_| is_ally) {
            let contains =
                self.boxes[row].iter().zip(&self.boxes[ally]).all(|(ours, theirs)| ours.is_within(theirs));
            let allies = &mut self.allies[row];
            if allies.len() < MOST_ALLIES * (1 + usize::from(contains)) {
                allies.insert(if contains { 0 } else { allies.len() }, ally);
            }
        }
    }

    fn disagreement(&self, row: usize) -> Option<String> {
        let (rival, column) = self.rivals[row]?;
        let (ours, theirs) = (&self.entries[row], &self.entries[rival]);
        let example = |(at, heading): (usize, &super::Heading)| {
            let words = match (&ours.tests[at], &theirs.tests[at]) {
                (Test::Any, Test::Any) => return None,
                (Test::Holds(holds), _) | (_, Test::Holds(holds)) => {
                    if *holds { "holds" } else { "does not hold" }.to_owned()
                }
                _ => self.regions[at].example(&self.boxes[row][at].and(&self.boxes[rival][at])),
            };
            Some(format!("{} {words}", cite(&heading.label)))
        };
        let case: Vec<String> = self.headings.conditions.iter().enumerate().filter_map(example).collect();
        let case = if case.is_empty() {
            "to the same cases".to_owned()
        } else {
            format!("when {}", case.join(" and "))
        };
        Some(format!(
            "rows {} and {} overlap and disagree: both apply {case}, and give {} as {} and {}",
            theirs.row.number,
            ours.row.number,
            cite(&self.headings.conclusions[column].label),
            theirs.outcomes[column].as_ref()?,
            ours.outcomes[column].as_ref()?,
        ))
    }

    /// Why the table would mean the same without a row, given that the idle ones are gone too.
    fn idleness(&self, row: usize, is_idle: &[bool]) -> Option<String> {
        let entry = &self.entries[row];
        if let Some(column) = self.boxes[row].iter().position(Set::is_empty) {
            return Some(format!(
                "no value passes its test of {}",
                cite(&self.headings.conditions[column].label)
            ));
        }
        if entry.outcomes.iter().all(Option::is_none) {
            return Some("it concludes nothing".to_owned());
        }
        if entry.is_otherwise {
            let others = (0..self.entries.len()).filter(|&other| !self.entries[other].is_otherwise);
            if self.cover(row, others).is_some() {
                return Some("the other rows leave no case for it".to_owned());
            }
        }
        let mut rows = Vec::new();
        for column in (0..entry.outcomes.len()).filter(|&column| entry.outcomes[column].is_some()) {
            let agrees = |&ally: &usize| !is_idle[ally] && self.agree(row, ally, column) == Some(true);
            rows.extend(self.cover(row, self.allies[row].iter().copied().filter(agrees))?);
        }
        rows.sort_unstable();
        rows.dedup();
        let numbers: Vec<String> = rows.iter().map(|&row| self.entries[row].row.number.to_string()).collect();
        let subject = if numbers.len() == 1 {
            format!("row {} gives", numbers[0])
        } else {
            format!("rows {} give", numbers.join(", "))
        };
        Some(format!("{subject} the same in every case that it applies to"))
    }

    /// Some of `others` that together apply wherever a row does.
    fn cover(&self, row: usize, others: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        let (mut pieces, mut used) = (vec![self.boxes[row].clone()], Vec::new());
        for other in others {
            let cutter = &self.boxes[other];
            let (hit, missed): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| meet(piece, cutter));
            used.extend((!hit.is_empty()).then_some(other));
            pieces = missed;
            for mut piece in hit {
                for (column, set) in cutter.iter().enumerate() {
                    let mut outside = piece.clone();
                    outside[column] = piece[column].without(set);
                    piece[column] = piece[column].and(set);
                    pieces.extend((!outside[column].is_empty()).then_some(outside));
                }
            }
            if pieces.is_empty() || pieces.len() > MOST_PIECES {
                break;
            }
        }
        pieces.is_empty().then_some(used)
    }
}
