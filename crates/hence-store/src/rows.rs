//! Lists of row numbers.

use std::ops::Range;

use smallvec::SmallVec;

/// The number of a row within its relation.
pub type Row = u32;

/// A list of rows kept as runs, so that the millions added by one load take a few words.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    runs: SmallVec<[Range<Row>; 2]>,
    len: usize,
}

impl Rows {
    /// Appends one row.
    #[inline]
    pub fn push(&mut self, row: Row) {
        self.push_run(row..row + 1);
    }

    /// Appends consecutive rows.
    #[inline]
    pub fn push_run(&mut self, run: Range<Row>) {
        self.len += run.len();
        match self.runs.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ if run.is_empty() => {}
            _ => self.runs.push(run),
        }
    }

    /// Appends another list.
    pub fn append(&mut self, other: &Rows) {
        other.runs.iter().for_each(|run| self.push_run(run.clone()));
    }

    /// The rows, in the order of their adding.
    #[inline]
    pub fn iter(&self) -> Cursor<'_> {
        Cursor { run: 0..0, later: self.runs.iter() }
    }

    /// The runs of consecutive rows.
    pub fn runs(&self) -> &[Range<Row>] {
        &self.runs
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// Goes through a list of rows.
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    run: Range<Row>,
    later: std::slice::Iter<'a, Range<Row>>,
}

impl Cursor<'_> {
    /// Whether no row has been taken.
    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.run.end == 0
    }

    /// Whether no row is left.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.run.is_empty() && self.later.len() == 0
    }

    /// How many rows are left.
    pub fn remaining(&self) -> usize {
        self.run.len() + self.later.clone().map(|run| run.len()).sum::<usize>()
    }

    /// Takes up to this many rows.
    pub fn take_rows(&mut self, most: usize) -> Rows {
        let mut rows = Rows::default();
        while rows.len() < most
            && let Some(first) = self.next()
        {
            self.run.start = self.run.end.min(first.saturating_add((most - rows.len()) as Row));
            rows.push_run(first..self.run.start);
        }
        rows
    }
}

impl Iterator for Cursor<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        if self.run.start == self.run.end {
            self.run = self.later.next()?.clone();
        }
        self.run.start += 1;
        Some(self.run.start - 1)
    }
}

impl FromIterator<Row> for Rows {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Rows {
        let mut list = Rows::default();
        rows.into_iter().for_each(|row| list.push(row));
        list
    }
}
