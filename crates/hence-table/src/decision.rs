//! Decision tables: each row is a rule, from the cells on its left to those on its right.

mod audit;
mod heading;
mod regions;
mod rule;
mod test;

use std::sync::Arc;

use hence_syntax::{Term, cite};

use self::heading::{Heading, Headings};
use self::test::{Numbers, Test};
use crate::{Cell, Note, Options, Row, Table};

/// The rules of a decision table.
#[derive(Debug, Default)]
pub struct Decisions {
    /// The pattern of the facts that each column stands for.
    pub patterns: Vec<Term>,
    /// The offset of the header.
    pub header_at: usize,
    /// Each row that concludes something, its `=>` rule, and the names of that rule's variables.
    pub rules: Vec<(Row, Term, Vec<Arc<str>>)>,
    /// Rows that disagree or can never matter, and doubts about the file.
    pub warnings: Vec<Note>,
}

/// One row, understood.
struct Entry {
    row: Row,
    /// For each column of conditions.
    tests: Vec<Test>,
    /// It applies where no other row does.
    is_otherwise: bool,
    /// For each column of conclusions.
    outcomes: Vec<Option<Term>>,
}

impl Decisions {
    /// Reads a table. The errors are those of every row.
    pub fn read(text: &str, options: &Options) -> Result<Decisions, Vec<Note>> {
        let mut table = Table::open(text, options).map_err(|error| vec![error])?;
        let header_at = table.header_at();
        let headings = Headings::read(table.names()).map_err(|cause| vec![Note::new(header_at, cause)])?;
        let numbers = Numbers { decimal: options.decimal, has_semicolons: table.has_semicolons() };
        let (mut entries, mut errors, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        while let Ok(Some(row)) = table.next_row(&mut cells).map_err(|error| errors.push(error)) {
            match Entry::read(row, &cells, &headings, numbers) {
                Ok(entry) => entries.push(entry),
                Err(cause) => errors.push(Note::new(row.at, format!("row {}: {cause}", row.number))),
            }
        }
        let mut rules = Vec::new();
        for entry in &entries {
            match rule::of(entry, &entries, &headings) {
                Ok(rule) => rules.extend(rule.map(|(term, names)| (entry.row, term, names))),
                Err(cause) => {
                    errors.push(Note::new(entry.row.at, format!("row {}: {cause}", entry.row.number)))
                }
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut warnings = table.warnings_but_for_mixed_columns();
        warnings.extend(entries.is_empty().then(|| Note::new(header_at, "the decision table has no rows")));
        warnings.extend(audit::warnings(&entries, &headings));
        warnings.sort_by_key(|warning| warning.at);
        let patterns =
            headings.conditions.iter().chain(&headings.conclusions).map(|heading| heading.pattern.clone());
        Ok(Decisions { patterns: patterns.collect(), header_at, rules, warnings })
    }
}

impl Entry {
    fn read(row: Row, cells: &[Cell], headings: &Headings, numbers: Numbers) -> Result<Entry, String> {
        let cell = |heading: &Heading| match &cells[heading.column] {
            Cell::Other(word) if word.name() == Some("null") => Term::atom(""),
            cell => cell.to_term(),
        };
        let blame = |heading: &Heading, cause: String| format!("in column {}, {cause}", cite(&heading.label));
        let is_otherwise = |heading: &Heading| {
            cell(heading).name().is_some_and(|word| matches!(&*word.to_lowercase(), "otherwise" | "else"))
        };
        let test = |heading: &Heading| match cell(heading) {
            _ if is_otherwise(heading) => Ok(Test::Any),
            cell if heading.hole.is_none() => Ok(answer(&cell)?.map_or(Test::Any, Test::Holds)),
            cell => Test::read(&cell, numbers),
        };
        let outcome = |heading: &Heading| match cell(heading) {
            cell if heading.hole.is_none() => {
                Ok(answer(&cell)?.map(|holds| Term::atom(if holds { "yes" } else { "no" })))
            }
            cell => Ok(Some(cell).filter(|cell| !cell.name().is_some_and(test::is_empty))),
        };
        let tests =
            headings.conditions.iter().map(|heading| test(heading).map_err(|cause| blame(heading, cause)));
        let outcomes = headings
            .conclusions
            .iter()
            .map(|heading| outcome(heading).map_err(|cause| blame(heading, cause)));
        let entry = Entry {
            row,
            tests: tests.collect::<Result<_, _>>()?,
            is_otherwise: headings.conditions.iter().any(is_otherwise),
            outcomes: outcomes.collect::<Result<_, _>>()?,
        };
        if entry.is_otherwise && entry.tests.iter().any(|test| !matches!(test, Test::Any)) {
            return Err(
                "`otherwise` stands for the whole row, so its other conditions must be empty".to_owned()
            );
        }
        Ok(entry)
    }
}

/// What a cell says of a fact that has no value, but holds or does not.
fn answer(cell: &Term) -> Result<Option<bool>, String> {
    let word = cell.name().map_or_else(|| cell.to_string(), str::to_lowercase);
    match word.as_str() {
        "yes" | "y" | "true" | "x" | "1" | "✓" => Ok(Some(true)),
        "no" | "n" | "false" | "0" => Ok(Some(false)),
        _ if test::is_any(&word) => Ok(None),
        _ => Err(format!(
            "expected yes, no or -, found {}; for a column of values, put `?` in its heading where they go",
            cite(&word)
        )),
    }
}
