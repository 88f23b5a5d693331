//! What if, history, reloading, browsing and storage, through the public API.

mod browse;
mod gone;
mod reload;
mod script;
mod storage;
mod undo;
mod what_if;

use hence::{History, Kb, Term};

fn texts<'a>(terms: impl IntoIterator<Item = &'a Term>) -> String {
    terms.into_iter().map(Term::to_string).collect::<Vec<_>>().join(" ")
}

fn facts(kb: &Kb) -> String {
    texts(&kb.facts().collect::<Vec<_>>())
}

/// A knowledge base that remembers what happens after this text.
fn remembering(text: &str) -> Kb {
    let mut kb = Kb::new();
    // Terms are then freed after each change, so one that only history holds must be kept for it.
    kb.make_thrifty();
    kb.load_str("kb.pl", text).unwrap();
    kb.keep_history(History::default());
    kb
}

/// Does what `hence watch` does with a line that changes something.
fn watch(kb: &mut Kb, number: u32, line: &str) -> hence::Result<hence::Change> {
    match kb.read_request("<stdin>", number, line)? {
        Some(hence::Request::Change(edits)) => {
            kb.transaction(|tx| edits.into_iter().try_for_each(|edit| tx.apply(edit)))
        }
        Some(hence::Request::Directive(goal)) => kb.directive(goal),
        other => panic!("{other:?} is no change"),
    }
}
