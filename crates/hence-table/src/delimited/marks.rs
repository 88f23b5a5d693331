//! Decides what points and commas mean in the numbers of each column.

use hence_syntax::cite;

use super::records::{Field, Records};
use crate::doubts::Doubts;
use crate::number::{grouped, plain};
use crate::{Cell, Note};

const MARKS: [char; 2] = ['.', ','];

/// How the numbers of a column are written.
#[derive(Clone, Copy)]
pub(super) enum Marks {
    /// With a decimal point.
    Point,
    /// With a decimal point or a decimal comma.
    Either,
    /// With this decimal mark, and perhaps separators between the thousands.
    Known(char),
}

impl Marks {
    #[inline]
    pub fn read(self, text: &str) -> Option<Cell<'static>> {
        match self {
            _ if text.as_bytes().first().is_none_or(u8::is_ascii_alphabetic) => None,
            Marks::Point => plain(text, '.'),
            Marks::Either => plain(text, '.').or_else(|| plain(text, ',')),
            Marks::Known(mark) => grouped(text, mark),
        }
    }
}

/// What a column shows of one mark.
#[derive(Clone, Default)]
struct Evidence<'a> {
    /// Some number, such as `1,5`, can have it only as its decimal mark.
    is_decimal: bool,
    /// The first number, such as `1,500`, in which it could also separate thousands.
    ambiguous: Option<Field<'a>>,
}

/// The marks of the picked columns of a file with semicolons, where decimal commas are usual.
pub(super) fn survey(
    mut records: Records,
    picked: &[usize],
    doubts: &mut Doubts,
) -> Result<Vec<Marks>, Note> {
    let (mut columns, mut fields) = (vec![<[Evidence; 2]>::default(); picked.len()], Vec::new());
    // A record that cannot be read is reported in its turn.
    while let Ok(Some(_)) = records.next(&mut fields) {
        for (column, field) in columns.iter_mut().zip(picked.iter().filter_map(|&column| fields.get(column)))
        {
            for (side, evidence) in column.iter_mut().enumerate().filter(|(_, known)| !known.is_decimal) {
                if field.text.contains(MARKS[side]) && grouped(&field.text, MARKS[side]).is_some() {
                    match grouped(&field.text, MARKS[1 - side]) {
                        Some(_) => _ = evidence.ambiguous.get_or_insert_with(|| field.clone()),
                        None => evidence.is_decimal = true,
                    }
                }
            }
        }
    }
    let is_decimal = |side: usize| columns.iter().any(|column| column[side].is_decimal);
    let is_decimal = [is_decimal(0), is_decimal(1)];
    let has_comma = is_decimal[1] || columns.iter().any(|[_, comma]| comma.ambiguous.is_some());
    let ambiguity = |field: &Field| {
        let text = cite(&field.text);
        format!(
            "{text} may have a decimal mark or separate thousands; --decimal point or --decimal comma settles it"
        )
    };
    let decide = |column: &[Evidence; 2]| match column {
        [point, comma] if point.is_decimal != comma.is_decimal => {
            Ok(Marks::Known(MARKS[usize::from(comma.is_decimal)]))
        }
        [Evidence { ambiguous: Some(field), .. }, _] if has_comma => {
            Err(Note::new(field.at, ambiguity(field)))
        }
        [_, Evidence { ambiguous: Some(field), .. }] if is_decimal[0] => {
            Err(Note::new(field.at, ambiguity(field)))
        }
        [Evidence { ambiguous: Some(field), .. }, _] if !is_decimal[0] => {
            doubts.warn(field.at, format!("the point is read as a decimal point, but {}", ambiguity(field)));
            Ok(Marks::Either)
        }
        _ => Ok(Marks::Either),
    };
    columns.iter().map(decide).collect()
}
