//! The lines that show and work the agenda.

use hence::{Match, Writer};
use serde_json::{Value, json};

use super::Session;
use crate::base::Base;
use crate::failure::Stop;
use crate::input::SOURCE;
use crate::transcript::Transcript;

impl<B: Base> Session<'_, B> {
    /// Replies to the line, if it is one of these.
    pub(super) fn work_agenda(&mut self, line: u32, text: &str) -> Option<Result<(), Stop>> {
        let word = text.split('%').next()?.trim();
        Some(match word.strip_suffix('.').unwrap_or(word) {
            "agenda" => self.list_agenda(line),
            "pause" => self.change(|kb| kb.embedded("an agenda")?.directive("pfcHalt")),
            "step" => self.step(line).map(drop),
            "run" => self.change(|kb| kb.embedded("an agenda")?.resume()),
            _ => return None,
        })
    }

    fn list_agenda(&mut self, line: u32) -> Result<(), Stop> {
        let (agenda, writer) = (self.kb.embedded("an agenda")?.agenda()?, self.kb.writer());
        if self.console.is_json() {
            let matches: Value = agenda.iter().map(|waiting| to_json(waiting, &writer)).collect();
            return Ok(self.console.object()?.field("agenda", matches)?.end()?);
        }
        if agenda.is_empty() {
            self.remark(line, "no match waits; matches wait only after `pause`")?;
        }
        Ok((1..)
            .zip(&agenda)
            .try_for_each(|(place, waiting)| self.console.line(format_args!("{place}. {waiting}")))?)
    }

    /// Fires the next match, and tells whether there was one.
    pub fn step(&mut self, line: u32) -> Result<bool, Stop> {
        let (step, took) = self.timed(|kb| kb.embedded("an agenda")?.step())?;
        let ((fired, change), mut said) = (step.unzip(), Transcript::default());
        match &fired {
            None => said.warnings.push(format!("{SOURCE}:{line}: no match waits")),
            Some(_) if self.console.is_json() => {}
            Some(fired) => self.console.line(format_args!("fired {fired}"))?,
        }
        let described = fired.as_ref().map(|fired| to_json(fired, &self.kb.writer()));
        self.print_change(&change.unwrap_or_default(), described, said, took)?;
        Ok(fired.is_some())
    }
}

fn to_json(waiting: &Match, writer: &Writer) -> Value {
    json!({
        "at": waiting.location().map(|at| format!("{}:{}", at.file(), at.line())),
        "name": waiting.name().map(|name| writer.term(name)),
        "rule": waiting.rule(),
        "priority": waiting.priority(),
        "facts": waiting.facts().iter().map(|fact| writer.term(fact)).collect::<Value>(),
    })
}
