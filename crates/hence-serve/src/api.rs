//! The JSON routes. Each reply is bounded, however large the knowledge base is.

pub mod change;
pub mod listing;
pub mod proof;
pub mod source;

use hence::{Diagnostic, Support, Term, Writer};
use serde::Deserialize;
use serde_json::Value;

use crate::failure::Failure;

pub type Reply = Result<Value, Failure>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    goal: String,
}

fn texts<'a>(terms: impl IntoIterator<Item = &'a Term>, writer: &Writer) -> Value {
    terms.into_iter().map(|term| writer.term(term)).collect()
}

fn support_name(support: Support) -> &'static str {
    match support {
        Support::User => "user",
        Support::Given => "given",
        Support::Kept => "kept",
        _ => "rule",
    }
}

/// Adds the fields that have a value.
fn set_present<const N: usize>(object: &mut Value, fields: [(&str, Option<&str>); N]) {
    for (key, text) in fields {
        if let Some(text) = text {
            object[key] = text.into();
        }
    }
}

/// The text, or its first `most` bytes and an ellipsis.
fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().find(|&(at, _)| at >= most) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// Adds what a transaction printed and warned of.
fn set_said(object: &mut Value, output: &str, warnings: &[Diagnostic]) {
    object["output"] = abridged(output, 20_000).into();
    object["warnings"] = warnings.iter().take(20).map(|one| one.to_string().trim_end().to_owned()).collect();
}
