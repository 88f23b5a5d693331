//! The top level's own commands.

use hence::Code;

use super::files::Files;
use super::listing::list;
use crate::args::WATCH_LINES;
use crate::console::interrupt;
use crate::failure::{Failure, Stop};
use crate::input::place;
use crate::plan::print_plans;
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Load,
    Reload,
    Listing,
    Check,
    Plan,
    Step,
    /// A word that `watch` takes.
    Watched(&'static str),
    Stats,
    Help,
    Halt,
}

pub struct Known {
    command: Command,
    /// The first is the one that `help` shows.
    pub names: &'static [&'static str],
    argument: &'static str,
    purpose: &'static str,
}

const fn known(
    command: Command,
    names: &'static [&'static str],
    argument: &'static str,
    purpose: &'static str,
) -> Known {
    Known { command, names, argument, purpose }
}

pub const COMMANDS: &[Known] = &[
    known(Command::Load, &["load"], "FILE", "load a file"),
    known(Command::Reload, &["reload", "make"], "[FILE]", "apply what was edited in a file, or in all"),
    known(Command::Listing, &["listing"], "[NAME]", "the rules and facts, or those of one predicate"),
    known(Command::Check, &["check"], "", "look for mistakes in the files"),
    known(Command::Plan, &["plan"], "", "how each rule runs"),
    known(Command::Step, &["step"], "N", "fire N matches, one by one"),
    known(Command::Stats, &["stats"], "", "the size, and the work done"),
    known(Command::Help, &["help"], "", "this text"),
    known(Command::Halt, &["halt", "quit", "exit"], "", "leave; so does Ctrl-D"),
];

/// The lines of `watch` that have no clause. `step` is one too.
pub const WATCHED: [&str; 4] = ["undo", "pause", "agenda", "run"];

/// Other spellings, each of an argument between brackets.
const AS_IN_PROLOG: [(&str, char, Command); 3] =
    [("listing(", ')', Command::Listing), ("consult(", ')', Command::Load), ("[", ']', Command::Load)];

const CLAUSES: &str = "\
A clause ends with a full stop, and may take several lines.
  ancestor(ann,Who).                  a bare goal is asked
  parent(X,Y) => older(X,Y).          a bare rule is added";

const KEYS: &str = "Tab completes names, Up and Ctrl-R recall, Ctrl-C abandons a transaction.";

impl Command {
    /// The command and its argument. `step(X)` and `run => go` are none: they are about the user's predicates.
    pub fn read(text: &str) -> Option<(Command, &str)> {
        let text = text.split(" %").next()?.trim();
        let text = text.strip_suffix('.').unwrap_or(text);
        for (opening, closing, command) in AS_IN_PROLOG {
            let argument = text.strip_prefix(opening).and_then(|rest| rest.strip_suffix(closing));
            if let Some(argument) = argument.filter(|argument| !argument.contains([',', '(', '=', '|'])) {
                return Some((command, argument.trim()));
            }
        }
        let (name, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let command = match WATCHED.into_iter().find(|word| *word == name) {
            Some(word) => Command::Watched(word),
            None => COMMANDS.iter().find(|known| known.names.contains(&name))?.command,
        };
        let argument = argument.trim();
        (!argument.starts_with([':', '=', '<', ',', ';'])).then_some((command, argument))
    }

    pub fn obey(
        self,
        argument: &str,
        line: u32,
        files: &mut Files,
        session: &mut Session,
    ) -> Result<(), Stop> {
        match (self, argument) {
            (Command::Reload, "") => files.reload(session),
            (Command::Load | Command::Reload, file) if !file.is_empty() => files.load(file, session),
            (Command::Watched(word), "") => session.reply(line, word),
            (Command::Listing, predicate) => list(predicate, line, session),
            (Command::Check, "") => files.check(line, session),
            (Command::Plan, "") => print_plans(session.kb, session.console),
            (Command::Step, count) => {
                let count: u64 =
                    if count.is_empty() { Ok(1) } else { count.parse() }.map_err(|_| self.misused(line))?;
                for _ in 0..count {
                    if interrupt::is_pending() || !session.step(line)? {
                        break;
                    }
                }
                Ok(())
            }
            (Command::Stats, "") => stats(session),
            (Command::Help, _) => help(session),
            _ => Err(self.misused(line).into()),
        }
    }

    fn misused(self, line: u32) -> Failure {
        let usage = match self {
            Command::Watched(word) => word.to_owned(),
            _ => COMMANDS.iter().filter(|known| known.command == self).map(Known::usage).collect(),
        };
        Failure::at(place(line, 1), Code::Syntax, format_args!("expected `{usage}`"))
    }
}

impl Known {
    fn usage(&self) -> String {
        format!("{} {}", self.names[0], self.argument).trim_end().to_owned()
    }
}

fn stats(session: &mut Session) -> Result<(), Stop> {
    let mut counts = session.kb.stats().iter();
    if session.console.is_json() {
        counts
            .try_fold(session.console.object()?, |object, (name, count)| object.field(name, count))?
            .end()?;
    } else {
        counts.try_for_each(|(name, count)| session.console.line(format_args!("{name} {count}")))?;
    }
    Ok(())
}

fn help(session: &mut Session) -> Result<(), Stop> {
    let commands: String =
        COMMANDS.iter().map(|known| format!("  {:36}{}\n", known.usage(), known.purpose)).collect();
    let (_, requests) = WATCH_LINES.split_once('\n').unwrap_or_default();
    let text = format!("{CLAUSES}\n{requests}\n\nFurther commands, each on one line:\n{commands}\n{KEYS}");
    if session.console.is_json() {
        session.console.object()?.field("help", text)?.end()?;
    } else {
        session.console.line(text)?;
    }
    Ok(())
}
