//! Markdown tables with a row for each workload.

use crate::measure::Results;
use crate::workload::Workload;

type Figure<'a> = Box<dyn Fn(&Results) -> Option<f64> + 'a>;

pub struct Column<'a> {
    title: &'a str,
    figure: Figure<'a>,
    is_ratio: bool,
}

impl<'a> Column<'a> {
    pub fn new(title: &'a str, figure: impl Fn(&Results) -> Option<f64> + 'a) -> Self {
        Column { title, figure: Box::new(figure), is_ratio: false }
    }

    /// A column that also gets a geometric mean.
    pub fn ratio(title: &'a str, figure: impl Fn(&Results) -> Option<f64> + 'a) -> Self {
        Column { is_ratio: true, ..Column::new(title, figure) }
    }

    fn cell(&self, value: Option<f64>) -> String {
        value.map(|value| if self.is_ratio { times(value) } else { number(value) }).unwrap_or_default()
    }
}

pub fn ratio(top: Option<f64>, bottom: Option<f64>) -> Option<f64> {
    Some(top? / bottom?).filter(|ratio| ratio.is_finite())
}

/// The geometric mean. It leaves out `rulebook`, which has targets of its own.
pub fn mean(results: &[Results], figure: impl Fn(&Results) -> Option<f64>) -> Option<f64> {
    let five = results.iter().filter(|results| results.workload != Workload::Rulebook);
    let logs: Vec<f64> = five.filter_map(figure).map(f64::ln).collect();
    (logs.len() > 1).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// At least two significant digits, with thousands marked.
pub fn number(value: f64) -> String {
    if value.fract() != 0.0 && value < 99.95 {
        let decimals = if value < 9.995 { (1.0 - value.log10().floor()).clamp(2.0, 6.0) as usize } else { 1 };
        return format!("{value:.decimals$}");
    }
    let mut digits = format!("{value:.0}");
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

pub fn times(ratio: f64) -> String {
    number(ratio) + "×"
}

pub fn markdown(titles: &[&str], rows: &[Vec<String>]) -> String {
    let rows: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|---|{}\n{rows}", titles.join(" | "), "--:|".repeat(titles.len() - 1))
}

/// Has a row for each workload with a figure in the last column. `None` if there is no such workload.
pub fn by_workload(results: &[Results], columns: &[Column]) -> Option<String> {
    let last = columns.last()?;
    let row = |label: String, value: &dyn Fn(&Column) -> Option<f64>| {
        Vec::from_iter(std::iter::once(label).chain(columns.iter().map(|column| column.cell(value(column)))))
    };
    let shown = results.iter().filter(|results| (last.figure)(results).is_some());
    let mut rows: Vec<_> =
        shown.map(|results| row(results.workload.to_string(), &|column| (column.figure)(results))).collect();
    let mean_of = |column: &Column| mean(results, &column.figure).filter(|_| column.is_ratio);
    if columns.iter().any(|column| mean_of(column).is_some()) {
        rows.push(row("**mean**".to_owned(), &mean_of));
    }
    let titles = Vec::from_iter(["Workload"].into_iter().chain(columns.iter().map(|column| column.title)));
    (!rows.is_empty()).then(|| markdown(&titles, &rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_leading_digits() {
        let values = [0.0, 0.00432, 0.5, 1.234, 12.34, 99.99, 135.0, 999.7, 3_946_176.0];
        assert_eq!(
            values.map(number),
            ["0", "0.0043", "0.50", "1.23", "12.3", "100", "135", "1,000", "3,946,176"]
        );
    }
}
