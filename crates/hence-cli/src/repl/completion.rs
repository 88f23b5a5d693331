//! What Tab completes: predicates, commands, and the file after `load`.

use std::collections::BTreeSet;

use hence::Kb;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{COMMANDS, Command, WATCHED};
use super::entry::QUESTIONS;
use super::predicates::{name_and_arity, predicates};
use super::shape::is_in_word;

#[derive(Default)]
pub struct Names {
    /// Each name as it is written, and its arity.
    predicates: BTreeSet<(String, usize)>,
    /// How many rules there were when they were last looked through, which takes long if they are many.
    rules: u64,
    files: FilenameCompleter,
}

impl Names {
    pub fn learn(&mut self, kb: &Kb) {
        let rules = kb.stats().rules;
        if std::mem::replace(&mut self.rules, rules) != rules {
            self.predicates = predicates(kb).into_iter().map(|known| (known.name, known.arity)).collect();
        }
        let counts = kb.counts();
        let with_facts = counts.iter().filter_map(|(indicator, _)| name_and_arity(indicator));
        self.predicates.extend(with_facts.map(|(name, arity)| (name.to_owned(), arity)));
    }
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let before = typed.trim_end_matches(is_in_word);
        let command = Command::read(before).map(|(command, _)| command);
        if matches!(command, Some(Command::Load | Command::Reload)) {
            return self.files.complete_path(line, cursor);
        }
        // A question such as `why-not` is one word, and a quoted name begins with its quote.
        let is_in_question = QUESTIONS.iter().any(|word| word.starts_with(typed.trim_start()));
        let start = match before.strip_suffix('\'') {
            _ if is_in_question => typed.len() - typed.trim_start().len(),
            unquoted => unquoted.unwrap_or(before).len(),
        };
        let (before, word) = typed.split_at(start);

        let is_alone = command.is_some() || line[cursor..].starts_with('(');
        let predicates = self.predicates.iter().map(|(name, arity)| Pair {
            display: format!("{name}/{arity}"),
            replacement: format!("{name}{}", if is_alone || *arity == 0 { "" } else { "(" }),
        });
        let words = COMMANDS.iter().map(|known| known.names[0]).chain(WATCHED).chain(QUESTIONS);
        let words = words.filter(|_| before.trim().is_empty());
        let words = words.map(|word| Pair { display: word.to_owned(), replacement: format!("{word} ") });
        Ok((start, words.chain(predicates).filter(|pair| pair.replacement.starts_with(word)).collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
