//! Writes answers and other rows as tables.

use std::collections::HashSet;
use std::io;

use hence_syntax::{Style, Term};
use hence_table::TableWriter;

use crate::{Answer, Answers, TableFormat, Writer};

impl Writer {
    /// Writes rows as they come, so `out` should be buffered. Without `columns` there is no header, and
    /// the rows of JSON are arrays.
    ///
    /// Atoms and numbers load again as they were, and no cell is a formula to a spreadsheet.
    pub fn write_table(
        &self,
        out: impl io::Write,
        format: TableFormat,
        columns: &[&str],
        rows: impl IntoIterator<Item = impl AsRef<[Term]>>,
    ) -> io::Result<()> {
        let mut table = TableWriter::new(out, format.inner(), columns, Style::writeq(&self.0))?;
        rows.into_iter().try_for_each(|row| table.row(row.as_ref()))?;
        table.finish()
    }

    /// Writes a table with a column for each of the query's [variables](Answers::variables), and no row
    /// twice. A query without any has the one column `answer`, which holds the goal if that is true.
    ///
    /// ```
    /// let mut kb = hence::Kb::new();
    /// kb.load_str("notes", "note(ann, '=1+1'). note(bob, 2).")?;
    /// let mut out = Vec::new();
    /// kb.writer().write_answers(&mut out, hence::TableFormat::Csv, &kb.query("note(Who, What)")?)?;
    /// assert_eq!(out, b"Who,What\nann,'=1+1\nbob,2\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_answers(
        &self,
        out: impl io::Write,
        format: TableFormat,
        answers: &Answers,
    ) -> io::Result<()> {
        let columns: Vec<&str> = answers.variables().iter().map(|name| &**name).collect();
        if columns.is_empty() {
            return self.write_table(
                out,
                format,
                &["answer"],
                answers.iter().map(|answer| [answer.term().clone()]),
            );
        }
        let row =
            |answer: &Answer| -> Vec<Term> { columns.iter().map(|&name| answer[name].clone()).collect() };
        let (can_repeat, mut seen) = (answers.hides_variables(), HashSet::new());
        let rows = answers.iter().map(row).filter(|row| !can_repeat || seen.insert(row.clone()));
        self.write_table(out, format, &columns, rows)
    }
}
