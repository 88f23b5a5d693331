//! Lines to entries. A command ends with its line, and anything else with a full stop or an empty line.

use super::commands::Command;
use super::shape::{Ending, Shape, is_in_word};
use crate::failure::Failure;

/// What a line of `watch` begins with, if it has a clause.
const SIGNS: [&str; 4] = ["+", "-", "?", ":-"];
pub const QUESTIONS: [&str; 4] = ["why", "why-not", "why-gone", "what-if"];

#[derive(Default)]
pub struct Entry {
    /// Its first line in the input.
    pub line: u32,
    /// As it was typed.
    pub text: String,
    /// Why one of its lines could not be decoded.
    pub flaw: Option<Failure>,
    shape: Shape,
}

impl Entry {
    pub fn command(&self) -> Option<(Command, &str)> {
        Command::read(&self.text)
    }

    /// The entry as `watch` would take it: a bare rule is added, and a bare goal is asked.
    pub fn request(&self) -> String {
        let mark = match self.shape.is_rule {
            _ if is_marked(after_comments(&self.text)) => "",
            true => "+ ",
            false => "? ",
        };
        format!("{mark}{}", self.text)
    }

    /// Whether its full stop was left out, as `watch` allows, and this line begins the next.
    fn ends_before(&self, line: &str) -> bool {
        let begins_entry = is_marked(line) && !line.starts_with(":-") || Command::read(line).is_some();
        self.shape.ending() == Ending::Term && !line.starts_with(char::is_whitespace) && begins_entry
    }
}

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let Some((_, rest)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) else {
            return text;
        };
        text = rest;
    }
}

fn is_marked(text: &str) -> bool {
    SIGNS.iter().any(|sign| text.starts_with(sign))
        || QUESTIONS
            .iter()
            .filter_map(|word| text.strip_prefix(word))
            .any(|rest| !rest.starts_with(is_in_word))
}

/// Gathers lines into entries.
#[derive(Default)]
pub struct Gatherer {
    open: Option<Entry>,
}

impl Gatherer {
    pub fn is_within_entry(&self) -> bool {
        self.open.is_some()
    }

    /// The entries that this line ends.
    pub fn push(
        &mut self,
        number: u32,
        line: &str,
        flaw: Option<Failure>,
    ) -> impl Iterator<Item = Entry> + use<> {
        let earlier = self.open.take_if(|open| open.ends_before(line));
        let mut entry = self.open.take().unwrap_or(Entry { line: number, ..Entry::default() });
        entry.flaw = entry.flaw.or(flaw);
        let is_whole = if line.trim().is_empty() && !entry.shape.is_in_comment() {
            true
        } else {
            entry.text += if entry.text.is_empty() { "" } else { "\n" };
            entry.text += line;
            entry.shape.read(line);
            matches!(entry.shape.ending(), Ending::FullStop | Ending::Nothing)
                || entry.line == number && entry.command().is_some()
        };
        self.open = Some(entry);
        earlier.into_iter().chain(if is_whole { self.finish() } else { None })
    }

    /// The entry that is open, unless it holds only comments.
    pub fn finish(&mut self) -> Option<Entry> {
        self.open.take().filter(|entry| entry.shape.ending() != Ending::Nothing)
    }
}
