//! Finds the delimiter, from the first records.

use super::records::{Field, Quotes, Records};
use crate::doubts::Doubts;
use crate::{Format, Header, Note, Options, Row, number};

/// How many records the dialect and the header are found from.
const SAMPLE: usize = 100;

/// The first records, up to any that cannot be read.
pub(super) struct Sample<'a> {
    pub records: Vec<(Row, Vec<Field<'a>>)>,
    /// The most common number of fields; among equals, the latest, as titles come first.
    pub width: usize,
}

impl<'a> Sample<'a> {
    pub fn of(mut cursor: Records<'a>) -> Sample<'a> {
        let (mut records, mut fields) = (Vec::new(), Vec::new());
        while records.len() < SAMPLE
            && let Ok(Some(row)) = cursor.next(&mut fields)
        {
            records.push((row, std::mem::take(&mut fields)));
        }
        let mut sample = Sample { records, width: 0 };
        sample.width = sample.widths().max_by_key(|&width| sample.count(width)).unwrap_or(0);
        sample
    }

    fn widths(&self) -> impl Iterator<Item = usize> {
        self.records.iter().map(|(_, fields)| fields.len())
    }

    fn count(&self, width: usize) -> usize {
        self.widths().filter(|&other| other == width).count()
    }

    /// How many records are split alike.
    fn agreement(&self) -> usize {
        self.widths().filter(|&width| width > 1).map(|width| self.count(width)).max().unwrap_or(0)
    }

    fn has_decimal_comma(&self) -> bool {
        let mut fields = self.records.iter().flat_map(|(_, fields)| fields);
        fields.any(|field| field.text.contains(',') && number::grouped(&field.text, ',').is_some())
    }
}

pub(super) fn name(delimiter: u8) -> String {
    if delimiter == b'\t' { "tab".to_owned() } else { format!("'{}'", char::from(delimiter)) }
}

/// A cursor with the text's delimiter, past any `sep=` line and what is above a given header.
pub(super) fn open<'a>(
    text: &'a str,
    start: usize,
    options: &Options,
    doubts: &mut Doubts,
) -> Result<Records<'a>, Note> {
    let is_facts = options.format == Some(Format::Facts);
    let usual = if is_facts || options.format == Some(Format::Tsv) { b'\t' } else { b',' };
    let line = hence_syntax::Span::at(text, start..start).line;
    let mut cursor = Records { text, at: start, line, delimiter: usual, quotes: Quotes::Literal };
    let declared = if is_facts { Some(usual) } else { declared(&text[start..]) };
    if declared.is_some() && !is_facts {
        cursor.skip_line();
    }
    while matches!(options.header, Header::Row(row) if cursor.line < row) && cursor.at < text.len() {
        cursor.skip_line();
    }
    let with = |delimiter: u8| {
        let quotes = if delimiter == b'\t' { Quotes::Lenient } else { Quotes::Strict };
        Records { delimiter, quotes: if is_facts { Quotes::Literal } else { quotes }, ..cursor }
    };
    match (options.delimiter, declared) {
        (Some(given), _) if given.is_ascii() && can_delimit(given as u8) => Ok(with(given as u8)),
        (Some(given), _) => Err(Note::new(
            start,
            format!(
                "{given:?} cannot be the delimiter; --delimiter takes ASCII punctuation, a space or a tab"
            ),
        )),
        (None, Some(declared)) => Ok(with(declared)),
        (None, None) => Ok(with(sniff(with, usual, doubts))),
    }
}

fn can_delimit(byte: u8) -> bool {
    byte.is_ascii() && !byte.is_ascii_alphanumeric() && !matches!(byte, b'"' | b'\n' | b'\r')
}

/// The delimiter that a first line such as `sep=;` names.
fn declared(text: &str) -> Option<u8> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    match line.as_bytes().split_at_checked(4)? {
        (word, [delimiter, padding @ ..])
            if word.eq_ignore_ascii_case(b"sep=") && can_delimit(*delimiter) =>
        {
            padding.iter().all(|byte| byte == delimiter || *byte == b' ').then_some(*delimiter)
        }
        _ => None,
    }
}

/// The delimiter that splits the most records alike.
fn sniff<'a>(with: impl Fn(u8) -> Records<'a>, usual: u8, doubts: &mut Doubts) -> u8 {
    let mut candidates = Vec::new();
    for delimiter in *b"|;,\t" {
        let sample = Sample::of(with(delimiter));
        let agreement = sample.agreement();
        // A few semicolons in a single column do not make two of it.
        let is_convincing = sample.width > 1 && (agreement > 1 || sample.records[0].1.len() > 1);
        if delimiter == usual || is_convincing {
            let is_telling =
                agreement > 0 && (delimiter == b'\t' || (delimiter == b';' && sample.has_decimal_comma()));
            candidates.push((agreement, is_telling, delimiter == usual, delimiter));
        }
    }
    candidates.sort_unstable();
    match candidates[..] {
        [.., (second, _, _, rival), (best, false, _, chosen)] if second == best => {
            let (name, rival) = (name(chosen), name(rival));
            let message =
                format!("the cells are split at {name}, but {rival} fits as well; --delimiter settles it");
            doubts.warn(with(chosen).at, message);
            chosen
        }
        [.., (.., chosen)] => chosen,
        [] => usual,
    }
}
