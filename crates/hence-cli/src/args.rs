//! The command line.

mod edits;
mod limits;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub use edits::{Edit, Edits};
pub use limits::LimitFlags;

const OVERVIEW: &str = "\
Examples:
  hence run kb/kinship.pfc --query 'grandparent(X, Y)'
  hence why 'flies(pip)' kb/birds.pl
  echo '+ injured(pip).' | hence watch kb/birds.pl

Exit status: 0 done, 1 the answer is no, 2 bad input or a refused transaction.";

/// The lines that `watch` reads.
pub const WATCH_LINES: &str = "\
Each line of input is one transaction or one question:
  + parent(ann,bob).                  add a fact or a rule
  - (parent(X,Y) => older(X,Y)).      retract one
  - at(box,hall). + at(box,attic).    several changes, all or nothing
  ? ancestor(ann,Who).                query
  why ancestor(ann,bob).              proof
  what-if - a. + b.                   the change that would be made; nothing is kept
  :- pfcTmsMode(local).               directive";

/// A forward-chaining rule engine that explains its conclusions and takes them back
#[derive(Parser)]
#[command(name = "hence", bin_name = "hence", version, after_help = OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

/// What the command line asks for. After a mistake in it, or `--help`, the program ends here.
pub fn command() -> Command {
    let top_level = || Cli::parse_from(["hence", "repl"]).command.expect("`repl` is a command");
    Cli::parse().command.unwrap_or_else(top_level)
}

#[derive(Subcommand)]
pub enum Command {
    /// Print every fact that holds, or the answers to queries
    Run(RunArgs),
    /// Print a proof of each fact that matches a goal
    Why(WhyArgs),
    /// Read changes from standard input and print what each did
    #[command(after_help = WATCH_LINES)]
    Watch(WatchArgs),
    /// Print each rule's trigger chains and join orders
    Plan(PlanArgs),
    /// Open the interactive top level, as `hence` alone does
    Repl(WatchArgs),
}

impl Command {
    pub fn options(&self) -> &Options {
        match self {
            Command::Run(args) => &args.options,
            Command::Why(args) => &args.options,
            Command::Watch(args) | Command::Repl(args) => &args.options,
            Command::Plan(args) => &args.options,
        }
    }
}

#[derive(Args)]
pub struct RunArgs {
    /// Knowledge bases, loaded in order as one transaction
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print the answers to GOAL in place of the facts (repeatable)
    #[arg(long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    pub queries: Vec<String>,
    /// Print the number of facts of each predicate in place of the facts
    #[arg(long)]
    pub count: bool,
    /// List no facts
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct WhyArgs {
    /// The fact to explain; it may hold variables
    pub goal: String,
    /// Knowledge bases, loaded in order as one transaction
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Show every justification of each fact
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct WatchArgs {
    /// Knowledge bases, loaded in order as one transaction
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Do not list the facts that a change adds and removes
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct PlanArgs {
    /// Knowledge bases, loaded in order as one transaction
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

/// What every command takes.
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub edits: Edits,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Use at most N threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
    /// Print counters of the work done to standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Jsonl,
}
