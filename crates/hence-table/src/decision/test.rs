//! What a cell asks of a value.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use hence_syntax::{Term, cite};

use crate::number::{grouped, plain};

/// A value, or a range of numbers or of dates.
#[derive(Clone)]
pub(super) enum Choice {
    Value(Term),
    /// At least one end is bounded.
    Range(Bound<Term>, Bound<Term>),
}

pub(super) enum Test {
    Any,
    /// Whether a fact without a value holds.
    Holds(bool),
    OneOf(Vec<Choice>),
    NoneOf(Vec<Choice>),
}

/// How the numbers within a cell are written.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    pub decimal: Option<char>,
    pub has_semicolons: bool,
}

pub(super) fn is_empty(text: &str) -> bool {
    matches!(text, "" | "-" | "–" | "—")
}

pub(super) fn is_any(text: &str) -> bool {
    is_empty(text) || text == "*" || text.eq_ignore_ascii_case("any")
}

fn without<'a>(text: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).map(str::trim)
}

/// `2024-01-31`, which sorts as text.
fn is_date(text: &str) -> bool {
    text.len() == 10
        && text
            .bytes()
            .enumerate()
            .all(|(at, byte)| if at == 4 || at == 7 { byte == b'-' } else { byte.is_ascii_digit() })
}

impl Test {
    pub fn read(cell: &Term, numbers: Numbers) -> Result<Test, String> {
        let Term::Atom(text) = cell else { return Ok(Test::OneOf(vec![Choice::Value(cell.clone())])) };
        if is_any(text) {
            return Ok(Test::Any);
        }
        let within_not =
            without(text, &["not(", "NOT(", "Not(", "not ("]).and_then(|rest| rest.strip_suffix(')'));
        let choices = |text| Ok(numbers.choices(text)?.into_iter().map(Choice::closed).collect());
        match within_not.or(without(text, &["<>", "!=", "\\==", "=\\=", "\\=", "≠"])) {
            Some(excluded) => choices(excluded).map(Test::NoneOf),
            None => choices(text).map(Test::OneOf),
        }
    }
}

impl Choice {
    /// The value, or the ends of the range.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let end = |bound| match bound {
            Included(end) | Excluded(end) => Some(end),
            Unbounded => None,
        };
        match self {
            Choice::Value(value) => [Some(value), None],
            Choice::Range(low, high) => [end(low.as_ref()), end(high.as_ref())],
        }
        .into_iter()
        .flatten()
    }

    /// A range of dates gets both ends, so that it takes in no other text.
    fn closed(self) -> Choice {
        let close =
            |bound, date: &str| if matches!(bound, Unbounded) { Included(Term::atom(date)) } else { bound };
        match (self.is_numeric(), self) {
            (false, Choice::Range(low, high)) => {
                Choice::Range(close(low, "0001-01-01"), close(high, "9999-12-31"))
            }
            (_, other) => other,
        }
    }

    pub fn is_numeric(&self) -> bool {
        self.terms().all(|term| term.name().is_none())
    }
}

impl Numbers {
    fn choices(self, text: &str) -> Result<Vec<Choice>, String> {
        let choices = self
            .split(text)?
            .into_iter()
            .map(|part| self.choice(part.trim()))
            .collect::<Result<Vec<_>, _>>()?;
        // `>=18, <65` would otherwise allow every number.
        Ok(match &choices[..] {
            [first, second] if text.contains(',') => match between(first, second) {
                Some(both) if both.terms().is_sorted() => vec![both],
                _ => choices,
            },
            _ => choices,
        })
    }

    /// Splits at `,`, `|` and `or`, but not within quotes, the brackets of a range or a number.
    fn split(self, text: &str) -> Result<Vec<&str>, String> {
        let (mut parts, mut start, mut closers) = (Vec::new(), 0, "");
        for (at, c) in text.char_indices().filter(|(_, c)| "'\"[]()|, ".contains(*c)) {
            if at < start {
                continue;
            }
            let (before, after) = (&text[start..at], &text[at + 1..]);
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            let is_in_number = digits > 0 && before.ends_with(|c: char| c.is_ascii_digit());
            let length = match c {
                _ if !closers.is_empty() => {
                    closers = if closers.contains(c) { "" } else { closers };
                    continue;
                }
                '\'' | '"' | '[' | ']' | '(' if before.trim_end().is_empty() => {
                    closers = if "'\"".contains(c) { &text[at..=at] } else { ")][" };
                    continue;
                }
                ',' if is_in_number
                    && self.decimal.map_or(self.has_semicolons, |mark| mark == ',' || digits == 3) =>
                {
                    continue;
                }
                ',' if is_in_number && digits == 3 => return Err(ambiguity(text)),
                ',' | '|' => 1,
                ' ' if after.starts_with("or ") => 4,
                _ => continue,
            };
            parts.push(before);
            start = at + length;
        }
        parts.push(&text[start..]);
        Ok(parts)
    }

    fn choice(self, text: &str) -> Result<Choice, String> {
        let quoted = ['\'', '"'].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
        if let Some(literal) = quoted {
            return Ok(Choice::Value(Term::atom(literal)));
        }
        let range = match text.split_once(" and ").or(text.split_once('&')) {
            Some((first, second)) => self
                .comparison(first.trim())?
                .zip(self.comparison(second.trim())?)
                .and_then(|(a, b)| between(&a, &b)),
            None => self.comparison(text)?,
        };
        if let Some(range) = range.or(self.range(text)?) {
            let is_of_one_kind = range.is_numeric() || range.terms().all(|end| end.name().is_some());
            return if is_of_one_kind {
                Ok(range)
            } else {
                Err(format!("{} has a number and a date", cite(text)))
            };
        }
        let value = without(text, &["==", "="]).unwrap_or(text);
        let is_botched = value.contains("..") && value.contains(|c: char| c.is_ascii_digit());
        if value.is_empty() || is_botched || value.starts_with(['<', '>', '≤', '≥']) {
            let forms = "a value, a comparison such as `<18`, or a range such as `18..64`, of plain numbers or ISO dates";
            return Err(format!(
                "expected {forms}, found {}; to match that very text, put it in single quotes",
                cite(text)
            ));
        }
        Ok(Choice::Value(self.end(value)?.unwrap_or_else(|| Term::atom(value))))
    }

    fn comparison(self, text: &str) -> Result<Option<Choice>, String> {
        type Make = fn(Term) -> Choice;
        let forms: [(Option<&str>, Make); 4] = [
            (without(text, &["<=", "=<", "≤"]), |end| Choice::Range(Unbounded, Included(end))),
            (without(text, &[">=", "=>", "≥"]).or(text.strip_suffix('+')), |end| {
                Choice::Range(Included(end), Unbounded)
            }),
            (without(text, &["<"]), |end| Choice::Range(Unbounded, Excluded(end))),
            (without(text, &[">"]), |end| Choice::Range(Excluded(end), Unbounded)),
        ];
        let Some((end, make)) = forms.into_iter().find_map(|(end, make)| Some((end?, make))) else {
            return Ok(None);
        };
        Ok(self.end(end)?.map(make))
    }

    fn range(self, text: &str) -> Result<Option<Choice>, String> {
        let bracketed =
            text.strip_prefix(['[', '(', ']']).and_then(|inner| inner.strip_suffix([']', ')', '[']));
        let inner = bracketed.unwrap_or(text);
        let separators = ["..", "…", " to ", "–", "-"]
            .into_iter()
            .chain(bracketed.map(|_| [";", ","]).into_iter().flatten());
        // Between two dates, the third dash is the one.
        for (at, separator) in separators.flat_map(|separator| inner.match_indices(separator).take(3)) {
            let (low, high) = (inner[..at].trim(), inner[at + separator.len()..].trim());
            let bound = |text: &str, is_open: bool| -> Result<_, String> {
                let end = self.end(text)?.map(if is_open { Excluded } else { Included });
                Ok(end.or((text.is_empty() && separator == "..").then_some(Unbounded)))
            };
            let is_bracketed = bracketed.is_some();
            let ends = bound(low, is_bracketed && !text.starts_with('['))?
                .zip(bound(high, is_bracketed && !text.ends_with(']'))?);
            let range = ends.map(|(low, high)| Choice::Range(low, high));
            // `555-12` is a code, and not a range with nothing in it.
            let is_meant =
                |range: &Choice| range.terms().count() > 0 && (separator != "-" || range.terms().is_sorted());
            if let Some(range) = range.filter(is_meant) {
                return Ok(Some(range));
            }
        }
        Ok(None)
    }

    /// A number or a date.
    fn end(self, text: &str) -> Result<Option<Term>, String> {
        let text = text.trim();
        let number = match self.decimal {
            Some(mark) => grouped(text, mark),
            None if !self.has_semicolons => plain(text, '.'),
            None if text.contains('.') && !text.contains(',') && grouped(text, ',').is_some() => {
                return Err(ambiguity(text));
            }
            None => plain(text, '.').or_else(|| grouped(text, ',')),
        };
        Ok(number.map(|number| number.to_term()).or_else(|| is_date(text).then(|| Term::atom(text))))
    }
}

/// The range of a lower and an upper limit, in either order.
fn between(first: &Choice, second: &Choice) -> Option<Choice> {
    match (first, second) {
        (Choice::Range(low, Unbounded), Choice::Range(Unbounded, high))
        | (Choice::Range(Unbounded, high), Choice::Range(low, Unbounded))
            if first.is_numeric() == second.is_numeric() =>
        {
            Some(Choice::Range(low.clone(), high.clone()))
        }
        _ => None,
    }
}

fn ambiguity(text: &str) -> String {
    format!(
        "{} may have a separator between thousands; take it out, put a blank after a comma between values, \
         or give the option decimal(point) or decimal(comma)",
        cite(text)
    )
}
