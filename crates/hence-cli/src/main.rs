//! The `hence` program. Each command is a module; all of them load through [`load`] and print through
//! [`console`].

mod args;
mod base;
mod bundled;
mod check;
#[cfg(feature = "cluster")]
mod cluster;
mod console;
mod diagnose;
mod failure;
mod input;
mod load;
mod manual;
mod plan;
mod repl;
mod run;
mod serve;
mod session;
mod transcript;
mod watch;
mod why;

use std::io::ErrorKind;
use std::process::ExitCode;

use hence::Kb;

use args::{Command, Format, Task};
use console::{Console, progress};
use failure::{Failure, Stop};

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    No = 1,
    Failed = 2,
}

fn main() -> ExitCode {
    match args::task() {
        Task::Work(mut command) => work(&mut command),
        Task::Show(what) => {
            let mut console = Console::new(Format::Text);
            finish(bundled::show(&what, &mut console), &mut console)
        }
    }
}

fn work(command: &mut Command) -> ExitCode {
    let mut console = Console::new(command.options().format);
    #[cfg(feature = "cluster")]
    if let Some(flags) = cluster::flags(command) {
        return finish(cluster::execute(command, &flags, &mut console), &mut console);
    }

    let mut kb = Kb::new();
    progress::follow(kb.monitor());
    let status = finish(execute(command, &mut kb, &mut console), &mut console);
    if command.options().stats {
        console::tell_stats(kb.stats());
    }
    // A database must be closed. Otherwise freeing millions of facts would only delay the exit.
    if command.options().db.is_none() {
        std::mem::forget(kb);
    }
    status
}

/// Reports any failure, and gives the exit status.
fn finish(outcome: Result<Status, Stop>, console: &mut Console) -> ExitCode {
    progress::stop();
    let status = match outcome {
        Ok(status) => Ok(status),
        Err(Stop::Output(error)) => Err(error),
        Err(Stop::Failure(failure)) => report(&failure, console),
    };
    let status = match status.and_then(|status| console.flush().map(|()| status)) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Status::Done,
        Err(error) => {
            console::tell(format_args!("error: cannot write to standard output: {error}"));
            Status::Failed
        }
    };
    ExitCode::from(status as u8)
}

fn execute(command: &Command, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load::configure(kb, command)?;
    load::connect(kb, command, console);
    match command {
        Command::Run { args, .. } => run::run(args, kb, console),
        Command::Why(args) => why::why(args, kb, console),
        Command::WhyNot(args) => why::why_not(args, kb, console),
        Command::Diagnose(args) => diagnose::diagnose(args, kb, console),
        Command::Watch { args, .. } => watch::watch(args, kb, console),
        Command::Check(options) => check::check(options, kb, console),
        Command::Plan(options) => plan::plan(options, kb, console),
        Command::Graph(options) => plan::graph(options, kb, console),
        Command::Repl(args) => repl::repl(args, kb, console),
        Command::Serve(args) => serve::serve(args, kb, console),
    }
}

/// A failure that ends the program goes to standard error in every format, since standard output may
/// lead to a program that does not show it.
fn report(failure: &Failure, console: &mut Console) -> std::io::Result<Status> {
    failure.show(console)?;
    if console.is_json() {
        console.note(failure)?;
    }
    Ok(Status::Failed)
}
