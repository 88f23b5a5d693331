//! `hence run` and `hence watch` with `--hosts`: one process of a cluster.

mod base;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use hence_cluster::Cluster;

use crate::Status;
use crate::args::{Command, Options, is_standard_input};
use crate::console::{self, Console};
use crate::failure::{Failure, Stop};

#[derive(Args, Clone)]
#[command(next_help_heading = "Cluster")]
pub struct ClusterFlags {
    /// Run on several processes, which listen on these addresses. Use a private network: there is no
    /// authentication or encryption
    #[arg(long, value_name = "HOST:PORT,...", value_delimiter = ',', requires = "process")]
    #[arg(conflicts_with_all = ["db", "strategy", "trace", "pause", "matching"])]
    hosts: Vec<String>,
    /// Which of the hosts this process is, from 0. Process 0 reads standard input and prints
    #[arg(long, value_name = "N", requires = "hosts")]
    process: Option<usize>,
    /// Have each process write its share of the facts to a file in DIR, in place of a listing
    #[arg(long, value_name = "DIR", requires = "hosts")]
    output: Option<PathBuf>,
    /// Give up on a process that has not arrived, or has been silent, for this long [default: 30]
    #[arg(long, value_name = "SECONDS", requires = "hosts")]
    patience: Option<u64>,
}

/// Another process is lost. What has been printed so far is not whole, as the status shows.
fn exit(error: hence::Error) -> ! {
    console::tell(Failure::from(error));
    std::process::exit(Status::Failed as i32)
}

fn join(flags: &ClusterFlags, options: &Options) -> Result<Cluster, Stop> {
    if options.files.iter().any(|file| is_standard_input(file)) {
        return Err(Failure::usage("every process of a cluster reads each FILE, so `-` cannot be one").into());
    }
    let mut settings = hence_cluster::Options::new(flags.hosts.clone(), flags.process.unwrap_or(0));
    (settings.threads, settings.limits) = (options.threads, options.limits.to_limits());
    settings.patience = flags.patience.map_or(settings.patience, Duration::from_secs);
    settings.output.clone_from(&flags.output);
    Ok(Cluster::join(&settings, &options.inputs()?, exit)?)
}

/// The flags of a command that is to run on a cluster. With `--output`, the files stand in for its listing.
pub fn flags(command: &mut Command) -> Option<ClusterFlags> {
    let flags = match command {
        Command::Run { args, cluster } => {
            args.quiet |= cluster.output.is_some();
            cluster
        }
        Command::Watch { cluster, .. } => cluster,
        _ => return None,
    };
    (!flags.hosts.is_empty()).then(|| flags.clone())
}

/// Carries out the command as this process's part of a cluster.
pub fn execute(command: &Command, flags: &ClusterFlags, console: &mut Console) -> Result<Status, Stop> {
    let is_leader = flags.process == Some(0);
    let mut cluster = match join(flags, command.options()) {
        // Only process 0 writes to standard output, even an error in JSON.
        Err(Stop::Failure(failure)) if !is_leader => {
            console::tell(failure);
            return Ok(Status::Failed);
        }
        joined => joined?,
    };
    if !is_leader {
        cluster.follow();
        return Ok(Status::Done);
    }
    let outcome = lead(command, &mut cluster, console);
    if command.options().stats {
        console::tell_stats(cluster.stats());
    }
    match &outcome {
        Err(Stop::Failure(failure)) => cluster.finish(Some(failure.message())),
        Err(Stop::Output(_)) if flags.output.is_some() => {
            cluster.finish(Some("its standard output is closed"))
        }
        _ => cluster.finish(None),
    }
    outcome
}

fn lead(command: &Command, cluster: &mut Cluster, console: &mut Console) -> Result<Status, Stop> {
    let status = match command {
        Command::Run { args, .. } => crate::run::run(args, cluster, console)?,
        Command::Watch { args, .. } => crate::watch::watch(args, cluster, console)?,
        _ => return Err(Failure::usage("only `run` and `watch` take --hosts").into()),
    };
    cluster.write_shares()?;
    Ok(status)
}
