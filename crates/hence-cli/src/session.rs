//! A knowledge base that answers requests one by one, for `watch` and the top level.

mod agenda;

use std::fmt::Display;
use std::io;
use std::time::{Duration, Instant};

use hence::{Answer, Answers, Change, Code, Edit, History, Kb, Request, Transaction};
use serde_json::Value;

use crate::Status;
use crate::args::WatchArgs;
use crate::base::Base;
use crate::console::{ADDED, Console, REMOVED, progress};
use crate::failure::{Failure, Stop};
use crate::input::{SOURCE, place};
use crate::load::{load, load_aloud};
use crate::transcript::Transcript;

/// At a prompt, a change lists at most this many facts of each sign.
const LISTED_AT_A_PROMPT: usize = 100;

pub struct Session<'a, B = Kb> {
    args: &'a WatchArgs,
    pub kb: &'a mut B,
    pub console: &'a mut Console,
    /// Someone reads the replies as they type.
    pub is_at_prompt: bool,
    has_failed: bool,
}

impl<'a, B: Base> Session<'a, B> {
    pub fn new(args: &'a WatchArgs, kb: &'a mut B, console: &'a mut Console) -> Self {
        Session { args, kb, console, is_at_prompt: false, has_failed: false }
    }

    pub fn status(&self) -> Status {
        if self.has_failed && !self.is_at_prompt { Status::Failed } else { Status::Done }
    }

    /// Waits for input. Whoever is at the other end may first want the last reply.
    pub fn wait<T>(&mut self, read: impl FnOnce() -> T) -> io::Result<T> {
        self.console.end_line()?;
        self.console.flush()?;
        Ok(progress::pause(read))
    }

    /// Does something whose failure is shown, and ends nothing else.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Stop>) -> io::Result<()> {
        match work(self) {
            Ok(()) => Ok(()),
            Err(Stop::Output(error)) => Err(error),
            Err(Stop::Failure(failure)) => {
                self.has_failed = true;
                failure.show(self.console)
            }
        }
    }

    /// Loads what the command line names.
    pub fn load(&mut self) -> Result<(), Stop> {
        let (options, mut said, start) = (&self.args.options, Transcript::default(), Instant::now());
        let loaded = if self.console.is_json() {
            load(self.kb, options, &mut said).map_err(Stop::from)
        } else {
            load_aloud(self.kb, options, self.console).map(drop)
        };
        if let Ok(kb) = self.kb.embedded("history") {
            kb.prepare();
            // From here on, so that `undo` stops at what was loaded.
            let mut history = History::default();
            history.max_changes = self.args.history;
            kb.keep_history(history);
        }
        let took = start.elapsed();
        loaded?;
        if self.console.is_json() {
            self.console
                .object()?
                .field("facts", self.kb.len())?
                .field("output", said.output())?
                .unless_empty("warnings", said.warnings.as_slice())?
                .unless_empty("queries", queries(self.kb, &said))?
                .field("micros", micros(took))?
                .end()?;
        }
        Ok(())
    }

    /// Replies to a request that begins on this line of the input.
    pub fn reply(&mut self, line: u32, text: &str) -> Result<(), Stop> {
        if let Some(outcome) = self.work_agenda(line, text) {
            return outcome;
        }
        match self.kb.read_request(SOURCE, line, text)? {
            None if self.console.is_json() => self.console.object()?.end()?,
            None => {}
            Some(Request::Change(edits)) => self.change(|kb| kb.change(edits))?,
            Some(Request::WhatIf(edits)) => {
                self.change(|kb| kb.embedded("what-if")?.what_if(|tx| apply(edits, tx)))?
            }
            Some(Request::Directive(goal)) => {
                self.change(|kb| kb.embedded("directives after loading")?.directive(goal))?
            }
            Some(Request::Query(goal)) => {
                let answers = self.console.around(|| self.kb.query(goal))??;
                let is_empty = answers.is_empty();
                // A ground goal of an unknown predicate was most likely meant as a fact.
                let seems_a_fact =
                    self.is_at_prompt && answers.variables().is_empty() && !answers.warnings().is_empty();
                self.print_answers(answers)?;
                if is_empty {
                    self.remark(
                        line,
                        if seems_a_fact {
                            "no answers; to add a fact, put + before it"
                        } else {
                            "no answers"
                        },
                    )?;
                }
            }
            Some(Request::Why(goal)) => {
                let proof = self.kb.why(goal)?;
                self.console.explanation(&proof, || proof.to_json())?;
                if proof.is_empty() {
                    self.remark(line, "no fact matches")?;
                }
            }
            Some(Request::WhyNot(goal)) => {
                let reasons = self.kb.embedded("why-not")?.why_not(goal)?;
                self.console.explanation(&reasons, || reasons.to_json())?;
            }
            Some(Request::WhyGone(fact)) => {
                let gone = self.kb.embedded("why-gone")?.why_gone(fact)?;
                self.console.explanation(&gone, || gone.to_json())?;
            }
            Some(Request::Undo) => self.undo(line)?,
            Some(_) => Err(Failure::at(place(line, 1), Code::Syntax, "this program takes no such request"))?,
        }
        Ok(())
    }

    /// With nothing to undo, the reply is an empty change and a warning.
    fn undo(&mut self, line: u32) -> Result<(), Stop> {
        let ((change, took), mut said) =
            (self.timed(|kb| kb.embedded("undo")?.undo())?, Transcript::default());
        let change = change.unwrap_or_else(|| {
            said.warnings.push(format!("{SOURCE}:{line}: there is no remembered change to undo"));
            Change::default()
        });
        Ok(self.print_change(&change, None, said, took)?)
    }

    /// Says why a reply in text is empty.
    pub fn remark(&mut self, line: u32, remark: impl Display) -> io::Result<()> {
        match (self.console.is_json(), self.is_at_prompt) {
            (true, _) => Ok(()),
            (false, true) => self.console.note(remark),
            (false, false) => self.console.note(format_args!("{SOURCE}:{line}: {remark}")),
        }
    }

    /// Makes a change, and prints it.
    pub fn change(&mut self, make: impl FnOnce(&mut B) -> hence::Result<Change>) -> Result<(), Stop> {
        let (change, took) = self.timed(make)?;
        Ok(self.print_change(&change, None, Transcript::default(), took)?)
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut B) -> hence::Result<T>) -> Result<(T, Duration), Stop> {
        let (outcome, took) = self.console.around(|| {
            let start = Instant::now();
            (work(self.kb), start.elapsed())
        })?;
        Ok((outcome?, took))
    }

    fn print_change(
        &mut self,
        change: &Change,
        fired: Option<Value>,
        mut said: Transcript,
        took: Duration,
    ) -> io::Result<()> {
        let writer = self.kb.writer();
        said.record_report(change.report());

        if self.console.is_json() {
            let mut object = self.console.object()?;
            if let Some(fired) = fired {
                object = object.field("fired", fired)?;
            }
            if !self.args.quiet {
                object = object.terms("added", &writer, change.added())?;
                object = object.terms("removed", &writer, change.removed())?;
            }
            if change.unfired() > 0 {
                object = object.field("unfired", change.unfired())?;
            }
            return object
                .field("output", said.output())?
                .field("warnings", said.warnings.as_slice())?
                .unless_empty("queries", queries(self.kb, &said))?
                .field("micros", micros(took))?
                .end();
        }
        if !self.args.quiet {
            let listed = if self.is_at_prompt { LISTED_AT_A_PROMPT } else { usize::MAX };
            for (mark, facts) in [(("- ", REMOVED), change.removed()), (("+ ", ADDED), change.added())] {
                self.console.marked_clauses(&writer, mark, facts.iter().take(listed))?;
                if facts.len() > listed {
                    self.console.line(format_args!("{}... and {} more", mark.0, facts.len() - listed))?;
                }
            }
        }
        said.show(&writer, self.console)?;
        if change.unfired() > 0 {
            self.console.note(format_args!(
                "actions that would run next, and were not tried: {}",
                change.unfired()
            ))?;
        }
        Ok(())
    }

    fn print_answers(&mut self, answers: Answers) -> io::Result<()> {
        let writer = self.kb.writer();
        let mut said = Transcript::default();
        said.record_query(answers);

        if !self.console.is_json() {
            return said.show(&writer, self.console);
        }
        self.console
            .object()?
            .terms("answers", &writer, said.queries().flatten().map(Answer::term))?
            .unless_empty("output", said.output())?
            .unless_empty("warnings", said.warnings)?
            .end()
    }
}

fn apply(edits: Vec<Edit>, tx: &mut Transaction) -> hence::Result<()> {
    edits.into_iter().try_for_each(|edit| tx.apply(edit))
}

/// A list of answers for each `?-` in the files that a transaction loaded.
fn queries(kb: &impl Base, said: &Transcript) -> Value {
    let texts = |answers: &Answers| {
        let writer = kb.writer();
        answers.iter().map(|answer| writer.term(answer.term())).collect::<Value>()
    };
    said.queries().map(texts).collect()
}

fn micros(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}
