//! `hence repl`: the top level. It takes what `watch` takes, bare goals and rules, and a few commands.

mod commands;
mod completion;
mod entry;
mod files;
mod keyboard;
mod listing;
mod predicates;
mod shape;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use hence::{Code, Kb};

use crate::Status;
use crate::args::WatchArgs;
use crate::console::{Console, interrupt};
use crate::failure::{Failure, Stop};
use crate::input::Lines;
use crate::session::Session;
use commands::Command;
use entry::{Entry, Gatherer};
use files::Files;
use keyboard::{Keyboard, Typed};

pub fn repl(args: &WatchArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    let is_at_prompt = io::stdin().is_terminal();
    interrupt::catch(kb.monitor(), !is_at_prompt)
        .map_err(|error| Failure::new(Code::Io, format_args!("cannot catch Ctrl-C: {error}")))?;
    let mut session = Session::new(args, kb, console);
    session.is_at_prompt = is_at_prompt;
    let mut top_level = TopLevel { session, files: Files::new(&args.options), gatherer: Gatherer::default() };
    if is_at_prompt { top_level.converse() } else { top_level.follow_script() }?;
    Ok(top_level.session.status())
}

struct TopLevel<'a> {
    session: Session<'a>,
    files: Files<'a>,
    gatherer: Gatherer,
}

impl TopLevel<'_> {
    fn follow_script(&mut self) -> Result<(), Stop> {
        self.session.load()?;
        let mut lines = Lines::new(self.session.kb.limits());
        while let Some(line) = self.session.wait(|| interrupt::between_work(|| lines.read()))?? {
            for entry in self.gatherer.push(line.number, &line.lossy_text(), line.text().err()) {
                if self.obey(entry)?.is_break() {
                    return Ok(());
                }
            }
        }
        self.obey_unfinished()
    }

    fn converse(&mut self) -> Result<(), Stop> {
        self.session.attempt(Session::load)?;
        let (version, facts) = (env!("CARGO_PKG_VERSION"), self.session.kb.len());
        let greeting =
            format!("Hence {version}. Facts loaded: {facts}. Type `help` for help, and Ctrl-D to leave.");
        self.session.console.note(greeting)?;
        let (mut keyboard, mut number) = (Keyboard::new()?, 0);
        loop {
            keyboard.learn_names(self.session.kb);
            let goes_on = self.gatherer.is_within_entry();
            let text = match self.session.wait(|| interrupt::between_work(|| keyboard.read(goes_on)))?? {
                Typed::Text(text) => text,
                Typed::Interrupt => {
                    self.gatherer = Gatherer::default();
                    continue;
                }
                Typed::End => return self.obey_unfinished(),
            };
            // Pasted text and recalled entries have several lines.
            for line in text.split('\n') {
                if interrupt::is_pending() {
                    self.session.console.note("interrupted: the remaining lines are dropped")?;
                    self.gatherer = Gatherer::default();
                    break;
                }
                number += 1;
                for entry in self.gatherer.push(number, line, None) {
                    keyboard.remember(&entry.text);
                    if self.obey(entry)?.is_break() {
                        return Ok(());
                    }
                }
            }
        }
    }

    fn obey_unfinished(&mut self) -> Result<(), Stop> {
        self.gatherer.finish().map_or(Ok(()), |entry| Ok(self.obey(entry).map(drop)?))
    }

    fn obey(&mut self, mut entry: Entry) -> io::Result<ControlFlow<()>> {
        match (entry.flaw.take(), entry.command()) {
            (Some(flaw), _) => self.session.attempt(|_| Err(flaw.into())),
            (_, Some((Command::Halt, _))) => return Ok(ControlFlow::Break(())),
            (_, Some((command, argument))) => {
                self.session.attempt(|session| command.obey(argument, entry.line, &mut self.files, session))
            }
            (_, None) => self.session.attempt(|session| session.reply(entry.line, &entry.request())),
        }?;
        Ok(ControlFlow::Continue(()))
    }
}
