//! CSV and its kin, as people save them.

mod dialect;
mod header;
mod marks;
mod records;

use std::borrow::Cow;

use self::dialect::Sample;
use self::marks::Marks;
use self::records::{Field, Records};
use crate::doubts::Doubts;
use crate::{Cell, Format, Header, Note, Options, Row, columns, counted, guard};

pub(crate) struct Delimited<'a> {
    records: Records<'a>,
    /// Empty if there is none.
    header: Vec<Field<'a>>,
    /// How many fields each record must have, and the row that shows it.
    width: (usize, u32),
    picked: Vec<(usize, Marks)>,
    fields: Vec<Field<'a>>,
    /// The last row that was read.
    last: Option<(Row, Vec<Field<'a>>)>,
    has_repeated_header: bool,
}

impl<'a> Delimited<'a> {
    pub fn open(text: &'a str, start: usize, options: &Options, doubts: &mut Doubts) -> Result<Self, Note> {
        let mut records = dialect::open(text, start, options, doubts)?;
        let mut header = Vec::new();
        let first = match options.header {
            Header::Find if options.format != Some(Format::Facts) => {
                let sample = Sample::of(records);
                let position = header::find(&sample, doubts);
                header::check(&sample, position, doubts);
                (0..=position).try_fold(None, |_, _| records.next(&mut header))?
            }
            Header::Row(wanted) => match records.next(&mut header)? {
                Some(row) if row.number == wanted => Some(row),
                _ => {
                    return Err(Note::new(
                        start,
                        format!("--header-row names row {wanted}, which has no cells"),
                    ));
                }
            },
            Header::Find | Header::Absent => None,
        };
        let mut fields = Vec::new();
        let first_data = { records }.next(&mut fields)?;
        let first = first.or(first_data);
        if first.is_none() {
            header.clear();
        }
        let mut names: Vec<String> = header.iter().map(|field| field.text.to_string()).collect();
        let has_spare = |fields: &[Field]| {
            fields.len() > names.len() && fields[names.len()..].iter().all(|field| field.text.is_empty())
        };
        // Some programs end each row but the header with a delimiter, and some only the header.
        if first_data.is_some() && (header.is_empty() || (has_spare(&fields) && all(records, has_spare))) {
            names.resize(fields.len(), String::new());
        } else if first_data.is_some() && names.iter().skip(fields.len()).all(String::is_empty) {
            names.truncate(fields.len());
        }
        let picked = match first {
            None => Vec::new(),
            Some(first) if !options.columns.is_empty() => columns::pick(&options.columns, &names, first.at)?,
            Some(_) if header.is_empty() => (0..names.len()).collect(),
            Some(_) => in_use(records, &names),
        };
        doubts.set_names(columns::labels(&picked, &names));
        let marks = match options.decimal {
            Some(mark @ ('.' | ',')) => vec![Marks::Known(mark); picked.len()],
            Some(other) => {
                return Err(Note::new(start, format!("--decimal is a point or a comma, not {other:?}")));
            }
            None if records.delimiter == b';' => marks::survey(records, &picked, doubts)?,
            None => vec![Marks::Point; picked.len()],
        };
        let (width, picked) =
            ((names.len(), first.map_or(0, |row| row.number)), picked.into_iter().zip(marks).collect());
        Ok(Delimited { records, header, width, picked, fields, last: None, has_repeated_header: false })
    }

    pub fn next(&mut self, cells: &mut Vec<Cell<'a>>, doubts: &mut Doubts) -> Result<Option<Row>, Note> {
        let Some(row) = self.records.next(&mut self.fields)? else {
            if let Some((row, _)) = self.last.take().filter(|(_, fields)| header::is_total(fields)) {
                doubts.warn(
                    row.at,
                    format!("row {} looks like a total, but is read like the others", row.number),
                );
            }
            return Ok(None);
        };
        if self.fields.len() != self.width.0 {
            return Err(self.wrong_width(row));
        }
        if !self.has_repeated_header && header::repeats(&self.fields, &self.header) {
            self.has_repeated_header = true;
            doubts.warn(row.at, format!("row {} repeats the header, but is read as data", row.number));
        }
        for &(column, marks) in &self.picked {
            let field = &self.fields[column];
            let cell = match guard::unguarded(&field.text) {
                Some(text) => Cell::Text(text.to_owned().into()),
                None => {
                    let cell =
                        marks.read(&field.text).unwrap_or_else(|| Cell::Text(with_plain_line_ends(field)));
                    doubts.see(cells.len(), &cell, field.at, false);
                    cell
                }
            };
            cells.push(cell);
        }
        let last = self.last.get_or_insert((row, Vec::new()));
        last.0 = row;
        std::mem::swap(&mut last.1, &mut self.fields);
        Ok(Some(row))
    }

    pub fn header_at(&self) -> usize {
        self.header.first().map_or(0, |field| field.at)
    }

    pub fn delimiter(&self) -> u8 {
        self.records.delimiter
    }

    fn wrong_width(&self, row: Row) -> Note {
        let (width, model) = self.width;
        let model = if self.header.is_empty() { format!("row {model}") } else { "the header".to_owned() };
        let delimiter = dialect::name(self.records.delimiter);
        let advice = if self.last.is_none() {
            format!("; the cells are split at {delimiter} (see --delimiter, and --header-row for a title)")
        } else if self.fields.len() > width {
            format!("; a cell with a {delimiter} in it needs double quotes")
        } else {
            String::new()
        };
        let cells = counted(self.fields.len(), "cell");
        let at = self.fields.get(width).map_or(row.at, |extra| extra.at);
        Note::new(at, format!("row {} has {cells}, but {model} has {width}{advice}", row.number))
    }
}

/// A table means the same whichever way its lines end.
#[inline]
fn with_plain_line_ends<'a>(field: &Field<'a>) -> Cow<'a, str> {
    if field.is_quoted && field.text.contains('\r') {
        field.text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        field.text.clone()
    }
}

/// Whether this holds of every record that can be read.
fn all(mut records: Records, mut holds: impl FnMut(&[Field]) -> bool) -> bool {
    let mut fields = Vec::new();
    while let Ok(Some(_)) = records.next(&mut fields) {
        if !holds(&fields) {
            return false;
        }
    }
    true
}

/// The columns that have a name or a value. Spreadsheets save others beside a table.
fn in_use(records: Records, names: &[String]) -> Vec<usize> {
    let mut is_used: Vec<bool> = names.iter().map(|name| !name.is_empty()).collect();
    all(records, |fields| {
        is_used.iter_mut().zip(fields).for_each(|(is_used, field)| *is_used |= !field.text.is_empty());
        is_used.contains(&false)
    });
    (0..names.len()).filter(|&column| is_used[column]).collect()
}
