//! `hence watch`: one reply to each line of standard input.

use std::io::{self, IsTerminal};

use crate::Status;
use crate::args::{WATCH_LINES, WatchArgs};
use crate::base::Base;
use crate::console::Console;
use crate::failure::Stop;
use crate::input::Lines;
use crate::session::Session;

pub fn watch(args: &WatchArgs, kb: &mut impl Base, console: &mut Console) -> Result<Status, Stop> {
    let mut session = Session::new(args, kb, console);
    session.load()?;
    if io::stdin().is_terminal() && !session.console.is_json() {
        session.console.note(format_args!("{WATCH_LINES}\nFacts loaded: {}.", session.kb.len()))?;
    }
    let mut lines = Lines::new(args.options.limits.to_limits());
    loop {
        let Some(line) = session.wait(|| lines.read())?? else { return Ok(session.status()) };
        session.attempt(|session| session.reply(line.number, line.text()?))?;
    }
}
