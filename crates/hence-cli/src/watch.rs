//! `hence watch`: one reply to each line of standard input.

mod input;

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use hence::{Answers, Change, Edit, Kb, Request, Term, Transaction};
use serde_json::Value;

use crate::Status;
use crate::args::{WATCH_LINES, WatchArgs};
use crate::console::Console;
use crate::failure::Stop;
use crate::load::load;
use crate::transcript::Transcript;
use crate::why::print_proof;
use input::{Line, Lines, SOURCE};

pub fn watch(args: &WatchArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    let mut session = Session { args, kb, console };
    session.load()?;
    let mut lines = Lines::new(io::stdin().lock());
    let mut status = Status::Done;
    loop {
        // Whoever is at the other end may wait for a reply before sending more.
        session.console.end_line()?;
        session.console.flush()?;
        let Some(line) = lines.read()? else { return Ok(status) };
        match session.reply(&line) {
            Err(Stop::Failure(failure)) => {
                failure.show(session.console)?;
                status = Status::Failed;
            }
            outcome => outcome?,
        }
    }
}

struct Session<'a> {
    args: &'a WatchArgs,
    kb: &'a mut Kb,
    console: &'a mut Console,
}

impl Session<'_> {
    fn load(&mut self) -> Result<(), Stop> {
        let mut said = Transcript::default();
        let start = Instant::now();
        let loaded =
            load(self.kb, &self.args.files, &self.args.options, &mut said).map(|()| self.kb.prepare());
        let took = start.elapsed();

        if self.console.is_json() {
            loaded?;
            self.console
                .object()?
                .field("facts", self.kb.len())?
                .field("output", said.output())?
                .unless_empty("warnings", said.warnings.as_slice())?
                .unless_empty("queries", queries(self.kb, &said))?
                .field("micros", micros(took))?
                .end()?;
        } else {
            said.show(&self.kb.writer(), self.console)?;
            loaded?;
            if io::stdin().is_terminal() {
                self.console.note(format_args!("{WATCH_LINES}\nFacts loaded: {}.", self.kb.len()))?;
            }
        }
        Ok(())
    }

    fn reply(&mut self, line: &Line) -> Result<(), Stop> {
        match self.kb.read_request(SOURCE, line.number, line.text()?)? {
            None if self.console.is_json() => self.console.object()?.end()?,
            None => {}
            Some(Request::Change(edits)) => self.change(|tx| {
                edits.into_iter().try_for_each(|edit| match edit {
                    Edit::Add(clause) => tx.add(clause),
                    Edit::Rem(clause) => tx.rem(clause),
                    other => unreachable!("`watch` has no arm for {other:?}"),
                })
            })?,
            Some(Request::Directive(goal)) => self.change(|tx| tx.directive(goal))?,
            Some(Request::Query(goal)) => {
                let answers = self.kb.query(goal)?;
                self.print_answers(&answers, line)?;
            }
            Some(Request::Why(goal)) => {
                let proof = self.kb.why(goal)?;
                print_proof(&proof, self.console)?;
                if proof.is_empty() && !self.console.is_json() {
                    self.console.note(format_args!("{SOURCE}:{}: no fact matches", line.number))?;
                }
            }
            Some(other) => unreachable!("`watch` has no arm for {other:?}"),
        }
        Ok(())
    }

    fn change(&mut self, steps: impl FnOnce(&mut Transaction) -> hence::Result<()>) -> Result<(), Stop> {
        let start = Instant::now();
        let change = self.kb.transaction(steps)?;
        let took = start.elapsed();
        Ok(self.print_change(&change, took)?)
    }

    fn print_change(&mut self, change: &Change, took: Duration) -> io::Result<()> {
        let writer = self.kb.writer();
        let mut said = Transcript::default();
        said.record_report(change.report());

        if self.console.is_json() {
            let mut object = self.console.object()?;
            if !self.args.quiet {
                object = object.terms("added", &writer, change.added())?;
                object = object.terms("removed", &writer, change.removed())?;
            }
            return object
                .field("output", said.output())?
                .field("warnings", said.warnings.as_slice())?
                .unless_empty("queries", queries(self.kb, &said))?
                .field("micros", micros(took))?
                .end();
        }
        if !self.args.quiet {
            self.console.clauses(&writer, "- ", change.removed())?;
            self.console.clauses(&writer, "+ ", change.added())?;
        }
        said.show(&writer, self.console)
    }

    fn print_answers(&mut self, answers: &Answers, line: &Line) -> io::Result<()> {
        let writer = self.kb.writer();
        let mut said = Transcript::default();
        said.record_query(answers);

        if self.console.is_json() {
            return self
                .console
                .object()?
                .terms("answers", &writer, said.queries().flatten())?
                .unless_empty("output", said.output())?
                .unless_empty("warnings", said.warnings)?
                .end();
        }
        said.show(&writer, self.console)?;
        if answers.is_empty() {
            self.console.note(format_args!("{SOURCE}:{}: no answers", line.number))?;
        }
        Ok(())
    }
}

/// A list of answers for each `?-` in the files that a transaction loaded.
fn queries(kb: &Kb, said: &Transcript) -> Value {
    let texts = |answers: &[Term]| {
        let writer = kb.writer();
        answers.iter().map(|answer| writer.term(answer)).collect::<Value>()
    };
    said.queries().map(texts).collect()
}

fn micros(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}
