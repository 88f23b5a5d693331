//! Tells the header from a title above it, and from data.

use hence_syntax::cite;

use super::dialect::Sample;
use super::records::Field;
use crate::doubts::Doubts;
use crate::number;

/// No more records than this are taken for a title.
const MOST_TITLES: usize = 20;

fn filled(fields: &[Field]) -> usize {
    fields.iter().filter(|field| !field.text.is_empty()).count()
}

/// Whether it is a number, a date or the like. Years are common as the names of columns.
fn is_value(text: &str) -> bool {
    let is_year = text.len() == 4 && text.parse().is_ok_and(|year: u32| (1900..2100).contains(&year));
    let is_figures = text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "+-/.,: ".contains(c));
    let is_address = text.split_once('@').is_some_and(|(user, host)| !user.is_empty() && host.contains('.'));
    !is_year && (is_figures || is_address || text.contains("://") || number::plain(text, '.').is_some())
}

/// The position of the header in the sample. What is not clearly a title is the header, so that rows
/// that are too wide for it are an error.
pub(super) fn find(sample: &Sample, doubts: &mut Doubts) -> usize {
    let records = &sample.records;
    let usual = || records.iter().map(|(_, fields)| fields).filter(|fields| fields.len() == sample.width);
    let fullest = usual().map(|fields| filled(fields)).max().unwrap_or(0);
    let follows_gap = |at: usize| records[at].0.number - records[at - 1].0.number > 1;
    // Details such as `Source:,HR` may be nearly as wide as a narrow table, but an empty row ends them.
    let pairs = records.iter().take_while(|(_, fields)| filled(fields) <= 2 && fullest > 2).count();
    let details = if pairs > 0 && pairs < records.len() && follows_gap(pairs) { pairs } else { 0 };
    let is_title = |at: usize, header: usize| {
        let fields = &records[at].1;
        // A data frame leaves the column of its index without a name.
        let lacks_one_name = fields.len() == 2 && fields[0].text.is_empty();
        let is_apart = fields[0].text.starts_with('#') || (at + 1..=header).any(follows_gap);
        at < details
            || (filled(fields) * 2 <= fullest && !lacks_one_name)
            || (fields.len() != sample.width && is_apart)
    };
    let can_head = |at: &usize| records[*at].1.len() == sample.width && filled(&records[*at].1) * 2 > fullest;
    let header = (details..records.len().min(MOST_TITLES + 1)).find(can_head).filter(|&header| {
        (0..header).all(|at| is_title(at, header))
            && (header == 0 || !records[header].1.iter().any(|field| is_value(&field.text)))
            && (header == 0 || header + 1 < records.len() || follows_gap(header))
    });
    if let Some(header @ 1..) = header {
        let (first, row) = (records[0].0, records[header].0.number);
        let message = format!(
            "the header is taken to be row {row}, and what is above it is left out as a title; \
             --header-row {row} confirms that, and --header-row {} or --no-header overrules it",
            first.number
        );
        doubts.warn(first.at, message);
    }
    header.unwrap_or(0)
}

/// Warns if the record at `header` looks like the rows below it.
pub(super) fn check(sample: &Sample, header: usize, doubts: &mut Doubts) {
    let Some(((row, names), below)) = sample.records[header..].split_first() else { return };
    let recurs = |name: &str| {
        let others = below.iter().filter(|(_, fields)| !repeats(fields, names));
        others.flat_map(|(_, fields)| fields).any(|field| field.text == name)
    };
    let heads_years = |column: usize| {
        let is_year = |field: &Field| field.text.len() == 4 && field.text.parse::<u32>().is_ok();
        is_year(&names[column]) && below.iter().all(|(_, fields)| fields.get(column).is_some_and(is_year))
    };
    let suspect = names.iter().enumerate().find(|(column, name)| {
        !name.text.is_empty() && (is_value(&name.text) || heads_years(*column) || recurs(&name.text))
    });
    let fullest = below.iter().map(|(_, fields)| filled(fields)).max().unwrap_or(0);
    let (at, cause) = match suspect {
        Some((_, name)) => (name.at, format!("looks like data ({})", cite(&name.text))),
        None if filled(names) * 2 < fullest => (row.at, "names few of the columns".to_owned()),
        None => return,
    };
    let row = row.number;
    let advice = format!("give --no-header if it is data, or --header-row {row} if it is the header");
    doubts.warn(at, format!("row {row} is taken as the header, but {cause}; {advice}"));
}

/// Whether a record says what the header says.
#[inline]
pub(super) fn repeats(fields: &[Field], header: &[Field]) -> bool {
    fields.iter().map(|field| &field.text).eq(header.iter().map(|field| &field.text))
}

/// Whether a record is labelled as a sum.
pub(super) fn is_total(fields: &[Field]) -> bool {
    const LABELS: [&str; 9] =
        ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"];
    let mut texts = fields.iter().map(|field| &*field.text).filter(|text| !text.is_empty());
    texts.next().is_some_and(|label| LABELS.contains(&label.trim_end_matches(':').to_lowercase().as_str()))
        && texts.any(is_value)
}
