//! JSON values as cells. They are kept as text until then, so that numbers lose no digits.

use std::borrow::Cow;
use std::fmt;

use hence_syntax::Term;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::{Cell, number};

/// How deeply arrays and objects may nest within a cell.
pub(crate) const MOST_NESTING: usize = 100;

/// A fault, and the part of the text that has it.
pub(super) type Fault<'a> = (&'a str, String);

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<(&'a RawValue, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// What serde_json says, without the place.
pub(super) fn cause(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().to_owned()
}

/// The keys and values of an object, in order and with any repeats.
pub(super) fn members(object: &str) -> Result<Vec<(Cow<'_, str>, &str)>, Fault<'_>> {
    let members = serde_json::Deserializer::from_str(object).deserialize_map(Members);
    let members = members.map_err(|error| (object, cause(&error)))?;
    members.into_iter().map(|(key, value)| Ok((string(key.get())?, value.get()))).collect()
}

pub(super) fn items(array: &str) -> Result<Vec<&str>, Fault<'_>> {
    let items: Vec<&RawValue> = serde_json::from_str(array).map_err(|error| (array, cause(&error)))?;
    Ok(items.into_iter().map(RawValue::get).collect())
}

fn string(quoted: &str) -> Result<Cow<'_, str>, Fault<'_>> {
    if !quoted.contains('\\') {
        return Ok(quoted[1..quoted.len() - 1].into());
    }
    serde_json::from_str::<String>(quoted).map(Cow::Owned).map_err(|error| (quoted, cause(&error)))
}

/// `value` is well-formed, and lies within `depth` arrays and objects of its cell.
pub(super) fn cell(value: &str, depth: usize) -> Result<Cell<'_>, Fault<'_>> {
    let term = |inner| cell(inner, depth + 1).map(|cell| cell.to_term());
    Ok(match value.as_bytes()[0] {
        b'"' => Cell::Text(string(value)?),
        b't' | b'f' | b'n' => Cell::Other(Term::atom(value)),
        b'[' | b'{' if depth == MOST_NESTING => {
            return Err((value, format!("a value is nested more than {MOST_NESTING} deep")));
        }
        b'[' => Cell::Other(Term::list(items(value)?.into_iter().map(term).collect::<Result<Vec<_>, _>>()?)),
        b'{' => {
            let pair = |(key, inner): (Cow<str>, _)| Ok(Term::compound("=", [Term::atom(key), term(inner)?]));
            let pairs = members(value)?.into_iter().map(pair).collect::<Result<Vec<_>, _>>()?;
            Cell::Other(Term::compound("json", [Term::list(pairs)]))
        }
        _ => number::plain(value, '.')
            .ok_or_else(|| (value, "the number is out of a float's range".to_owned()))?,
    })
}
