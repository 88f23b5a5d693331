//! Notices cells that are read as the rules say, but perhaps not as their author meant.

use hence_syntax::cite;

use crate::cell::is_blank;
use crate::{Cell, Note, number};

/// The warnings about one table. A column gets at most one of each kind.
#[derive(Default)]
pub(crate) struct Doubts {
    notes: Vec<Note>,
    columns: Vec<Column>,
    has_odd_letters: bool,
    has_capital_truth: bool,
}

#[derive(Default)]
struct Column {
    name: String,
    numbers: usize,
    texts: usize,
    /// The first text that is neither empty nor a code such as `007`, and its offset.
    first_text: Option<(usize, String)>,
    has_lookalike: bool,
}

impl Doubts {
    pub fn set_names(&mut self, names: Vec<String>) {
        self.columns = names.into_iter().map(|name| Column { name, ..Column::default() }).collect();
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    pub fn warn(&mut self, at: usize, message: String) {
        self.notes.push(Note::new(at, message));
    }

    /// Looks at the cell at offset `at`. `is_typed` if the format itself tells text from numbers.
    #[inline]
    pub fn see(&mut self, column: usize, cell: &Cell, at: usize, is_typed: bool) {
        match cell {
            Cell::Text(text) if text.is_empty() => {}
            Cell::Text(text) => self.see_text(column, text, at, is_typed),
            Cell::Other(term) if term.name().is_some() => {}
            _ => self.columns[column].numbers += 1,
        }
    }

    fn see_text(&mut self, column: usize, text: &str, at: usize, is_typed: bool) {
        let is_padded = || is_typed && (text.starts_with(is_blank) || text.ends_with(is_blank));
        if !self.has_odd_letters && (!text.is_ascii() || is_padded()) {
            let oddity = if is_padded() { Some("a blank at one end") } else { invisible_difference(text) };
            if let Some(oddity) = oddity {
                self.has_odd_letters = true;
                self.warn(
                    at,
                    format!("{} has {oddity}, so it differs from the same text typed plainly", cite(text)),
                );
            }
        }
        if matches!(text, "TRUE" | "FALSE" | "True" | "False")
            && !std::mem::replace(&mut self.has_capital_truth, true)
        {
            let small = text.to_lowercase();
            self.warn(
                at,
                format!("`{text}` keeps its capitals, so rules must write '{text}' in quotes, not {small}"),
            );
        }
        let column = &mut self.columns[column];
        let is_wordy = text.as_bytes()[0].is_ascii_alphabetic();
        if !is_wordy && !column.has_lookalike {
            if let Some(advice) = lookalike(text, is_typed) {
                column.has_lookalike = true;
                let message =
                    format!("{} in column {} is read as text; {advice}", cite(text), cite(&column.name));
                return self.warn(at, message);
            }
            if text.starts_with(['0', '+']) && text[1..].bytes().all(|byte| byte.is_ascii_digit()) {
                return;
            }
        }
        column.texts += 1;
        column.first_text.get_or_insert_with(|| (at, text.to_owned()));
    }

    pub fn into_notes(mut self, minds_mixing: bool) -> Vec<Note> {
        for column in self
            .columns
            .iter()
            .filter(|column| minds_mixing && !column.has_lookalike && column.numbers > column.texts)
        {
            self.notes.extend(column.first_text.as_ref().map(|(at, text)| {
                let name = cite(&column.name);
                Note::new(
                    *at,
                    format!("{} is read as text, though column {name} has mostly numbers", cite(text)),
                )
            }));
        }
        self.notes.sort_by_key(|note| note.at);
        self.notes
    }
}

fn invisible_difference(text: &str) -> Option<&'static str> {
    let mut previous = ' ';
    text.chars().find_map(|c| match (std::mem::replace(&mut previous, c), c) {
        (_, '\u{a0}' | '\u{202f}') if text.contains(char::is_alphabetic) => Some("a no-break space"),
        (_, '\u{200b}' | '\u{ad}' | '\u{feff}') => Some("an invisible character"),
        ('A'..='z', '\u{300}'..='\u{36f}') => Some("an accent stored apart from its letter"),
        ('A'..='z', '’' | '–') if !text.ends_with(c) => Some("a typographic apostrophe or dash"),
        (_, char::REPLACEMENT_CHARACTER) => Some("a character that was lost before the file was saved"),
        _ => None,
    })
}

/// What to do about a text that a person would take for a number.
fn lookalike(text: &str, is_typed: bool) -> Option<&'static str> {
    let reads = |text: &str, mark| number::grouped(text, mark).is_some();
    if number::plain(text, '.').is_some() {
        return is_typed.then_some("if it is a number, write it without quotes");
    }
    if !is_typed && text.contains([',', '\u{a0}', '\u{202f}']) {
        match (reads(text, '.'), reads(text, ',')) {
            (true, true) => return Some("if it is a number, give --decimal point or --decimal comma"),
            (true, false) => return Some("if it is a number, give --decimal point"),
            (false, true) => return Some("if it is a number, give --decimal comma"),
            (false, false) => {}
        }
    }
    let bare = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .or_else(|| text.strip_suffix('-'))
        .unwrap_or_else(|| text.trim_start_matches('-').trim_matches(['$', '€', '£', '¥', '%']).trim());
    let is_dressed = bare.len() < text.len() && (reads(bare, '.') || reads(bare, ','));
    let is_wide =
        text.chars().all(|c| matches!(c, '０'..='９' | '．' | '－' | '.' | '-')) && !text.is_ascii();
    (is_dressed || is_wide).then_some("a number has only plain digits, a decimal mark and a `-` before it")
}
