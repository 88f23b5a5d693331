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
    pub fn iter(&self) -> impl Iterator<Item = Row> + '_ {
        self.runs.iter().cloned().flatten()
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

impl FromIterator<Row> for Rows {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Rows {
        let mut list = Rows::default();
        rows.into_iter().for_each(|row| list.push(row));
        list
    }
}
