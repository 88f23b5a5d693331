//! Making, trying and undoing changes.

use std::collections::HashSet;

use axum::http::StatusCode;
use hence::{Change, PredicateChange, Request, Term, Transaction, Writer};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Reply, abridged, set_said};
use crate::failure::Failure;
use crate::session::Session;

/// What proofs and errors call text that came in a request.
const SOURCE: &str = "<page>";
/// Of the facts that came, and of those that went, this many are listed.
const LISTED: usize = 100;
/// A change of more facts than this is sampled rather than gone through.
const MOST_EXAMINED: usize = 200_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    edits: Option<String>,
    text: Option<String>,
    #[serde(default)]
    shown: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Undo {
    #[serde(default)]
    shown: Vec<String>,
}

type Steps<'a> = Box<dyn FnOnce(&mut Transaction) -> hence::Result<()> + 'a>;

impl Edit {
    fn steps(&self, session: &Session) -> Result<Steps<'_>, Failure> {
        let line = match (&self.edits, &self.text) {
            (Some(line), None) => line,
            (None, Some(text)) => return Ok(Box::new(|tx| tx.load_str(SOURCE, text))),
            _ => return Err(Failure::bad_request("give either `edits` or `text`")),
        };
        match session.kb.read_request(SOURCE, 1, line).map_err(|error| session.refusal(&error))? {
            Some(Request::Change(edits)) => {
                Ok(Box::new(|tx| edits.into_iter().try_for_each(|edit| tx.apply(edit))))
            }
            Some(Request::Directive(goal)) => Ok(Box::new(|tx| tx.directive(goal))),
            _ => Err(Failure::bad_request("`edits` must be changes, as in `- a. + b.`, or a directive")),
        }
    }
}

pub fn what_if(session: &mut Session, edit: Edit) -> Reply {
    let change = session.kb.what_if(edit.steps(session)?).map_err(|error| session.refusal(&error))?;
    let mut described = describe(&change, &edit.shown, &session.kb.writer());
    described["unfired"] = change.unfired().into();
    Ok(described)
}

pub fn change(session: &mut Session, edit: Edit) -> Reply {
    let steps = edit.steps(session)?;
    let change = session.kb.transaction(steps).map_err(|error| session.refusal(&error))?;
    let described = describe(&change, &edit.shown, &session.kb.writer());
    let label = edit.edits.or(edit.text).unwrap_or_default();
    session.record("edit", &abridged(label.trim(), 500), described.clone());
    Ok(described)
}

pub fn undo(session: &mut Session, Undo { shown }: Undo) -> Reply {
    let Some(change) = session.kb.undo().map_err(|error| session.refusal(&error))? else {
        return Err(Failure::new(StatusCode::CONFLICT, "nothing_to_undo", "there is no change to undo"));
    };
    let described = describe(&change, &shown, &session.kb.writer());
    session.record("undo", "Undo", described.clone());
    Ok(described)
}

/// How much changed, and some of it. Those of the `shown` facts that went are listed as well.
pub fn describe(change: &Change, shown: &[String], writer: &Writer) -> Value {
    let tallies = change.summary(LISTED);
    let added = sample(&tallies, |tally| &tally.some_added);
    let mut removed = sample(&tallies, |tally| &tally.some_removed);
    let total: usize = tallies.iter().map(|tally| tally.removed).sum();
    if !shown.is_empty() && (removed.len() + 1..=MOST_EXAMINED).contains(&total) {
        let shown: HashSet<&String> = shown.iter().collect();
        removed.extend(change.removed().iter().filter(|fact| shown.contains(&writer.term(fact))));
        removed.sort_unstable();
        removed.dedup();
    }
    let counts = tallies
        .iter()
        .map(|tally| json!({ "predicate": tally.predicate, "added": tally.added, "removed": tally.removed }));
    let mut described = json!({
        "counts": counts.collect::<Value>(),
        "added": super::texts(added, writer),
        "removed": super::texts(removed, writer),
    });
    set_said(&mut described, change.report().output(), change.report().warnings());
    described
}

/// Takes from the predicates in turn, so that a large one does not crowd out the others.
fn sample(tallies: &[PredicateChange], side: fn(&PredicateChange) -> &[Term]) -> Vec<&Term> {
    let in_turn = (0..LISTED).flat_map(|at| tallies.iter().filter_map(move |tally| side(tally).get(at)));
    let mut facts: Vec<&Term> = in_turn.take(LISTED).collect();
    facts.sort_unstable();
    facts
}
