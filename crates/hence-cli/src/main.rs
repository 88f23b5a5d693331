//! The `hence` program. Each command is a module; all of them load through [`load`] and print through
//! [`console`].

mod args;
mod base;
mod check;
#[cfg(feature = "cluster")]
mod cluster;
mod console;
mod diagnose;
mod failure;
mod input;
mod load;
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

use args::Command;
use console::Console;
use failure::{Failure, Stop};

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    No = 1,
    Failed = 2,
}

fn main() -> ExitCode {
    let command = args::command();
    let options = command.options();
    let mut console = Console::new(options.format);
    let mut kb = Kb::new();
    if !command.is_on_cluster() {
        console::progress::follow(kb.monitor());
    }

    let outcome = execute(&command, &mut kb, &mut console);
    console::progress::stop();
    let stats = kb.stats();
    // A database must be closed. Otherwise freeing millions of facts would only delay the exit.
    if options.db.is_some() {
        drop(kb)
    } else {
        std::mem::forget(kb)
    }
    let status = match outcome {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(error) => {
            console::tell(format_args!("error: cannot write to standard output: {error}"));
            Status::Failed
        }
    };
    if options.stats && !command.is_on_cluster() {
        for (name, value) in stats.iter() {
            console::tell(format_args!("{name} {value}"));
        }
    }
    ExitCode::from(status as u8)
}

/// Runs the command and reports its failure. What is left to return is trouble with standard output.
fn execute(command: &Command, kb: &mut Kb, console: &mut Console) -> std::io::Result<Status> {
    let status = match dispatch(command, kb, console) {
        Ok(status) => status,
        Err(Stop::Output(error)) => return Err(error),
        Err(Stop::Failure(failure)) => report(&failure, console)?,
    };
    console.flush()?;
    Ok(status)
}

fn dispatch(command: &Command, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    #[cfg(feature = "cluster")]
    if command.is_on_cluster() {
        return cluster::execute(command, &command.options().cluster, console);
    }
    load::configure(kb, command)?;
    match command {
        Command::Run(args) => run::run(args, kb, console),
        Command::Why(args) => why::why(args, kb, console),
        Command::WhyNot(args) => why::why_not(args, kb, console),
        Command::Diagnose(args) => diagnose::diagnose(args, kb, console),
        Command::Watch(args) => watch::watch(args, kb, console),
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
