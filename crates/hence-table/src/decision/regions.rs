//! Cuts the values of a column into regions that no cell tells apart, so that cells become finite sets.

use std::cmp::Ordering;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::Range;

use hence_syntax::Term;

use super::test::{Choice, Test};

/// Regions, as ascending ranges that are not empty and do not overlap.
#[derive(Clone)]
pub(super) struct Set(Vec<Range<usize>>);

impl Set {
    fn of(ranges: impl IntoIterator<Item = Range<usize>>) -> Set {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            last.end = if touches { last.end.max(next.end) } else { last.end };
            touches
        });
        Set(ranges)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From the first region to the last.
    pub fn hull(&self) -> Range<usize> {
        self.0.first().zip(self.0.last()).map_or(0..0, |(first, last)| first.start..last.end)
    }

    fn shared<'a>(&'a self, other: &'a Set) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().flat_map(|ours| {
            let theirs = &other.0[other.0.partition_point(|theirs| theirs.end <= ours.start)..];
            theirs
                .iter()
                .take_while(|theirs| theirs.start < ours.end)
                .map(|theirs| ours.start.max(theirs.start)..ours.end.min(theirs.end))
        })
    }

    pub fn meets(&self, other: &Set) -> bool {
        self.shared(other).next().is_some()
    }

    pub fn is_within(&self, other: &Set) -> bool {
        self.shared(other).eq(self.0.iter().cloned())
    }

    pub fn and(&self, other: &Set) -> Set {
        Set(self.shared(other).collect())
    }

    pub fn without(&self, other: &Set) -> Set {
        let starts = [0].into_iter().chain(other.0.iter().map(|range| range.end));
        let ends = other.0.iter().map(|range| range.start).chain([usize::MAX]);
        self.and(&Set::of(starts.zip(ends).map(|(start, end)| start..end)))
    }
}

/// The numbers and then the texts that a column names, each a region with a gap on either side. The last
/// region is that of having no value.
pub(super) struct Regions {
    numbers: Vec<Term>,
    texts: Vec<Term>,
}

fn float(term: &Term) -> Option<f64> {
    match term {
        Term::Int(integer) => Some(*integer as f64),
        Term::Float(float) => Some(*float),
        _ => None,
    }
}

/// The standard order, but that `1` and `1.0` are one number.
pub(super) fn by_value(left: &Term, right: &Term) -> Ordering {
    let whole = |term: &Term| match term {
        Term::Float(float) if float.fract() == 0.0 && float.abs() < 1e18 => Term::Int(*float as i64),
        other => other.clone(),
    };
    whole(left).cmp(&whole(right))
}

impl Regions {
    pub fn new<'a>(tests: impl Iterator<Item = &'a Test>) -> Regions {
        let choices = tests.flat_map(|test| {
            if let Test::OneOf(choices) | Test::NoneOf(choices) = test { &choices[..] } else { &[] }
        });
        let mut points: Vec<Term> = choices.flat_map(Choice::terms).cloned().collect();
        points.sort_by(by_value);
        points.dedup_by(|next, last| by_value(next, last).is_eq());
        let (numbers, texts) = points.into_iter().partition(|point| point.name().is_none());
        Regions { numbers, texts }
    }

    /// The points of one kind, and the region below the first of them.
    fn line(&self, is_numeric: bool) -> (&[Term], usize) {
        if is_numeric { (&self.numbers, 0) } else { (&self.texts, 2 * self.numbers.len() + 1) }
    }

    fn absent(&self) -> usize {
        2 * (self.numbers.len() + self.texts.len() + 1)
    }

    pub fn set(&self, test: &Test) -> Set {
        let one = |range: Range<usize>| Set::of([range]);
        let chosen = |choices: &[Choice]| Set::of(choices.iter().map(|choice| self.range(choice)));
        match test {
            Test::Any => one(0..self.absent() + 1),
            Test::Holds(true) => one(0..self.absent()),
            Test::Holds(false) => one(self.absent()..self.absent() + 1),
            Test::OneOf(choices) => chosen(choices),
            Test::NoneOf(choices) => one(0..self.absent()).without(&chosen(choices)),
        }
    }

    fn range(&self, choice: &Choice) -> Range<usize> {
        let (points, first) = self.line(choice.is_numeric());
        let region =
            |point: &Term| first + 1 + 2 * points.partition_point(|other| by_value(other, point).is_lt());
        let (low, high) = match choice {
            Choice::Value(value) => (Included(value), Included(value)),
            Choice::Range(low, high) => (low.as_ref(), high.as_ref()),
        };
        let start = match low {
            Included(end) => region(end),
            Excluded(end) => region(end) + 1,
            Unbounded => first,
        };
        match high {
            Included(end) => start..region(end) + 1,
            Excluded(end) => start..region(end),
            Unbounded => start..first + 2 * points.len() + 1,
        }
    }

    /// Words for some value in a set, to follow the name of the column.
    pub fn example(&self, set: &Set) -> String {
        let Range { start, end } = set.0[0];
        let is_numeric = start <= 2 * self.numbers.len();
        let (points, first) = self.line(is_numeric);
        let (offset, is_gap) = (start - first, (start - first) % 2 == 0);
        let (below, above) =
            ((offset / 2).checked_sub(1).and_then(|at| points.get(at)), points.get(offset / 2));
        match (below, above) {
            (_, Some(point)) if !is_gap || end > start + 1 => format!("is {point}"),
            (Some(below), Some(above)) => match float(below).zip(float(above)) {
                Some((low, high)) if low.floor() + 1.0 < high => format!("is {}", low.floor() + 1.0),
                _ => format!("is between {below} and {above}"),
            },
            (Some(below), None) if is_numeric => format!("is above {below}"),
            (None, Some(above)) if is_numeric => format!("is below {above}"),
            _ => "has another value".to_owned(),
        }
    }
}
