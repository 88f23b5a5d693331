//! JSON arrays and JSON Lines. A row is an object, an array or a single value.

pub(crate) mod value;

use std::collections::HashMap;

use hence_syntax::{Span, Term, cite};
use serde_json::value::RawValue;

use self::value::Fault;
use crate::doubts::Doubts;
use crate::{Cell, Format, Note, Options, Row, columns, counted};

pub(crate) struct Json<'a> {
    text: &'a str,
    rows: std::vec::IntoIter<&'a str>,
    /// The first row, which the others must be like.
    model: &'a str,
    /// The keys of the columns, or as many empty names as a row has values.
    names: Vec<String>,
    positions: HashMap<String, usize>,
    picked: Vec<usize>,
    /// Columns were asked for, so objects may have other keys and lack these.
    is_selective: bool,
    /// The place of the last row, from which lines are counted on.
    counted: Span,
    /// For an array on one line, how many rows have been read.
    position: Option<u32>,
}

/// Whether a text of unknown format is JSON.
pub(crate) fn starts(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"' | '}')) => true,
        (Some('['), Some(second)) => "[]{\"-".contains(second) || second.is_ascii_digit(),
        _ => false,
    }
}

fn kind(value: &str) -> &'static str {
    match value.as_bytes()[0] {
        b'{' => "an object",
        b'[' => "an array",
        _ => "a single value",
    }
}

fn offset(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// The values that follow each other in the text from `start` on.
fn values(text: &str, start: usize) -> Result<Vec<&str>, Note> {
    let stream = serde_json::Deserializer::from_str(&text[start..]).into_iter::<&RawValue>();
    stream.map(|value| value.map(RawValue::get)).collect::<Result<_, _>>().map_err(|error| {
        let above: usize =
            text[start..].split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = (start + above + error.column().saturating_sub(1)).min(text.trim_end().len());
        let at = (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, rest) = text.split_at(at);
        let hint = match rest.chars().next() {
            _ if error.is_eof() => "; is the file cut short?",
            Some('/' | '#') => "; JSON has no comments",
            Some('\'' | '‘' | '“' | '”') => "; JSON has only plain double quotes",
            Some(']' | '}') if before.trim_end().ends_with(',') => {
                "; JSON allows no comma after the last item"
            }
            Some(',') if before.ends_with(['}', ']']) => "; no comma stands between the rows of JSON Lines",
            _ if rest.starts_with("NaN") || rest.starts_with("Inf") => "; JSON has no NaN or Infinity",
            _ => "",
        };
        Note::new(at, format!("this is not JSON: {}{hint}", value::cause(&error)))
    })
}

impl<'a> Json<'a> {
    pub fn open(text: &'a str, start: usize, options: &Options, doubts: &mut Doubts) -> Result<Self, Note> {
        let note = |(part, cause): Fault| Note::new(offset(text, part), cause);
        let (mut rows, mut position) = (values(text, start)?, None);
        if let [only] = rows[..] {
            if only.starts_with('[') {
                let items = value::items(only).map_err(note)?;
                let are_objects = !items.is_empty() && items.iter().all(|item| item.starts_with('{'));
                if options.format != Some(Format::Jsonl) || are_objects {
                    (rows, position) = (items, (!only.contains(['\n', '\r'])).then_some(0));
                }
            } else if options.format == Some(Format::Json) {
                let advice =
                    "a table is `[row, row, ...]`, or has a row on each line and the extension .jsonl";
                return Err(note((
                    only,
                    format!("expected an array of rows, found {}; {advice}", kind(only)),
                )));
            }
        }
        let model = rows.first().copied().unwrap_or(&text[start..start]);
        let (is_selective, mut names, mut positions) =
            (!options.columns.is_empty(), Vec::new(), HashMap::new());
        if model.starts_with('{') {
            for row in
                rows.iter().take(if is_selective { rows.len() } else { 1 }).filter(|row| row.starts_with('{'))
            {
                for (key, _) in value::members(row).map_err(note)? {
                    if !positions.contains_key(&*key) {
                        positions.insert(key.to_string(), names.len());
                        names.push(key.into_owned());
                    }
                }
            }
        } else if !rows.is_empty() {
            let width = if model.starts_with('[') { value::items(model).map_err(note)?.len() } else { 1 };
            names.resize(width, String::new());
        }
        let picked = match rows[..] {
            [] => Vec::new(),
            _ if names.is_empty() => return Err(note((model, "the first row has no values".to_owned()))),
            _ if is_selective => columns::pick(&options.columns, &names, offset(text, model))?,
            _ => (0..names.len()).collect(),
        };
        doubts.set_names(columns::labels(&picked, &names));
        let counted = Span::at(text, 0..0);
        Ok(Json {
            text,
            rows: rows.into_iter(),
            model,
            names,
            positions,
            picked,
            is_selective,
            counted,
            position,
        })
    }

    pub fn next(&mut self, cells: &mut Vec<Cell<'a>>, doubts: &mut Doubts) -> Result<Option<Row>, Note> {
        let Some(row) = self.rows.next() else { return Ok(None) };
        let at = offset(self.text, row);
        self.counted = self.counted.advanced(self.text, at, at);
        self.position = self.position.map(|position| position.saturating_add(1));
        let number = self.position.unwrap_or(self.counted.line);
        let note =
            |(part, cause): Fault| Note::new(offset(self.text, part), format!("row {number}: {cause}"));
        let values = self.values_of(row).map_err(note)?;
        for value in self.picked.iter().map(|&column| values[column]) {
            let cell = value
                .map_or(Ok(Cell::Other(Term::atom("null"))), |value| value::cell(value, 0))
                .map_err(note)?;
            doubts.see(cells.len(), &cell, offset(self.text, value.unwrap_or(row)), true);
            cells.push(cell);
        }
        Ok(Some(Row { number, at }))
    }

    /// The value in each column of a row.
    fn values_of(&self, row: &'a str) -> Result<Vec<Option<&'a str>>, Fault<'a>> {
        const ADVICE: &str = "--columns picks the keys to read, and a missing one is then null";
        if kind(row) != kind(self.model) {
            return Err((row, format!("this is {}, but the first row is {}", kind(row), kind(self.model))));
        }
        if !row.starts_with('{') {
            let values = if row.starts_with('[') { value::items(row)? } else { vec![row] };
            if values.len() != self.names.len() {
                let (found, width) = (counted(values.len(), "value"), self.names.len());
                return Err((row, format!("it has {found}, but the first row has {width}")));
            }
            return Ok(values.into_iter().map(Some).collect());
        }
        let mut values = vec![None; self.names.len()];
        for (usual, (key, value)) in value::members(row)?.into_iter().enumerate() {
            let is_in_place = self.names.get(usual).is_some_and(|name| *name == key);
            let Some(&column) = (if is_in_place { Some(&usual) } else { self.positions.get(&*key) }) else {
                return Err((value, format!("the first row has no key {}; {ADVICE}", cite(&key))));
            };
            if values[column].replace(value).is_some() {
                return Err((value, format!("the key {} is given twice", cite(&key))));
            }
        }
        match values.iter().position(Option::is_none).filter(|_| !self.is_selective) {
            Some(column) => Err((row, format!("the key {} is missing; {ADVICE}", cite(&self.names[column])))),
            None => Ok(values),
        }
    }
}
