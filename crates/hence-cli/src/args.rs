//! The command line.

mod agenda;
mod edits;
mod format;
mod limits;
mod reading;

use std::path::{Path, PathBuf};

use clap::builder::Resettable;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, Args, CommandFactory, Parser, Subcommand};
use hence::History;

pub use agenda::AgendaFlags;
pub use edits::Edits;
pub use format::Format;
pub use limits::LimitFlags;
pub use reading::{ReadingFlags, is_standard_input};

pub const EXAMPLES: &str = "  hence examples birds > birds.pl
  hence why 'flies(pip)' birds.pl
  echo '+ injured(pip).' | hence watch birds.pl
  hence run rules.pl parent=people.csv --query 'ancestor(X, Y)' --format csv";
pub const EXIT_STATUS: &str = "0 done, 1 the answer is no, 2 bad input or a refused transaction.";

/// The lines that `watch` reads.
pub const WATCH_LINES: &str = "\
Each line of input is one transaction or one question:
  + parent(ann,bob).                  add a fact or a rule
  - (parent(X,Y) => older(X,Y)).      retract one
  - at(box,hall). + at(box,attic).    several changes, all or nothing
  ? ancestor(ann,Who).                query
  why ancestor(ann,bob).              proof
  why-not ancestor(bob,ann).          where each rule for it stops
  why-gone at(box,hall).              the change that took it, and how
  what-if - a. + b.                   the change that would be made; nothing is kept
  :- pfcTmsMode(local).               directive
  undo                                take back the last change
  pause                               let the matches of rules that act wait
  agenda                              list them
  step                                fire the first
  run                                 fire them all, and end the pause";

/// A forward-chaining rule engine that explains its conclusions and takes them back
#[derive(Parser)]
#[command(name = "hence", bin_name = "hence", version, after_help = format!("Examples:\n{EXAMPLES}\n\nExit status: {EXIT_STATUS}"))]
struct Cli {
    #[command(subcommand)]
    command: Option<Task>,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    Work(Box<Command>),
    #[command(flatten)]
    Show(Bundled),
}

/// What the program prints of its own.
#[derive(Subcommand)]
pub enum Bundled {
    /// List the example knowledge bases, or print one
    #[command(after_help = "Example:\n  hence examples birds > birds.pl")]
    Examples {
        /// The example to print, with or without its extension
        name: Option<String>,
    },
    /// Print the script with which a shell completes commands and options
    #[command(
        after_help = "Example:\n  hence completions bash > ~/.local/share/bash-completion/completions/hence"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  hence man > ~/.local/share/man/man1/hence.1")]
    Man,
}

/// The commands and their options.
pub fn definition() -> clap::Command {
    Cli::command()
}

/// What the command line asks for. After a mistake in it, or `--help`, the program ends here.
pub fn task() -> Task {
    let top_level = || Cli::parse_from(["hence", "repl"]).command.expect("`repl` is a command");
    let task =
        Cli::try_parse().unwrap_or_else(|error| with_tip(error).exit()).command.unwrap_or_else(top_level);
    if let Task::Work(command) = &task
        && let Some(mistake) = command.mistake()
    {
        clap::Error::raw(ErrorKind::ArgumentConflict, format!("{mistake}\n")).exit();
    }
    task
}

/// A file in the place of the command is a common slip.
fn with_tip(mut error: clap::Error) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand).map(ContextValue::to_string);
    if let Some(file) = word.filter(|word| Path::new(word).is_file()) {
        let tip =
            format!("`hence run {file}` runs that file, and `hence repl {file}` opens it in the top level");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

#[derive(Subcommand)]
pub enum Command {
    /// Print every fact that holds, or the answers to queries
    #[command(mut_arg("format", format::also(Format::TABLES)))]
    Run {
        #[command(flatten)]
        args: RunArgs,
        #[cfg(feature = "cluster")]
        #[command(flatten)]
        cluster: crate::cluster::ClusterFlags,
    },
    /// Print a proof of each fact that matches a goal
    #[command(mut_arg("format", format::also(Format::PICTURES)))]
    Why(WhyArgs),
    /// Print where each rule that could conclude a goal stops
    #[command(mut_arg("format", format::also(&[])))]
    WhyNot(WhyNotArgs),
    /// Print each minimal set of changes that ends every conflict
    #[command(mut_arg("format", format::also(&[])))]
    Diagnose(DiagnoseArgs),
    /// Read changes from standard input and print what each did
    #[command(mut_arg("format", format::also(&[])), mut_arg("files", optional), after_help = WATCH_LINES)]
    Watch {
        #[command(flatten)]
        args: WatchArgs,
        #[cfg(feature = "cluster")]
        #[command(flatten)]
        cluster: crate::cluster::ClusterFlags,
    },
    /// Report mistakes without running anything
    #[command(mut_arg("format", format::also(&[])), mut_arg("db", |flag| flag.hide(true)))]
    Check(Options),
    /// Print each rule's trigger chains and join orders, and the rules' sorted order
    #[command(mut_arg("format", format::also(Format::PICTURES)))]
    Plan(Options),
    /// Print which predicates lead to which
    #[command(mut_arg("format", format::also(Format::PICTURES)))]
    Graph(Options),
    /// Open the interactive top level, as `hence` alone does
    #[command(mut_arg("format", format::also(&[])), mut_arg("files", optional))]
    Repl(WatchArgs),
    /// Serve the explorer to a browser, and print its URL
    #[command(mut_arg("format", format::also(&[])), mut_arg("files", optional))]
    Serve(ServeArgs),
}

fn optional(argument: Arg) -> Arg {
    argument.required_unless_present(Resettable::Reset)
}

impl Command {
    pub fn options(&self) -> &Options {
        match self {
            Command::Run { args, .. } => &args.options,
            Command::Why(args) => &args.options,
            Command::WhyNot(args) => &args.options,
            Command::Watch { args, .. } | Command::Repl(args) => &args.options,
            Command::Serve(args) => &args.options,
            Command::Diagnose(args) => &args.options,
            Command::Check(options) | Command::Plan(options) | Command::Graph(options) => options,
        }
    }

    /// Whether it is given no way to add anything.
    pub fn only_reads(&self) -> bool {
        let Options { files, edits, .. } = self.options();
        files.is_empty()
            && edits.0.is_empty()
            && !matches!(self, Command::Watch { .. } | Command::Repl(_) | Command::Serve(_))
    }

    /// What is wrong with arguments that are each right.
    fn mistake(&self) -> Option<&'static str> {
        let options = self.options();
        let files = || options.files.iter().map(PathBuf::as_path);
        let piped = files().filter(|file| is_standard_input(file)).count();
        Some(match self {
            Command::Watch { .. } | Command::Repl(_) if piped > 0 => {
                "this command reads its changes from standard input, so `-` cannot be a FILE"
            }
            Command::Check(_) if options.db.is_some() => "`check` reads files, and takes no --db",
            _ if piped > 1 => "standard input can be read only once, so only one FILE can be `-`",
            _ if options.reading.is_format_unused(files()) => {
                "--input-format is for `-` and NAME=FILE; name the table's predicate, as in parent=people.txt"
            }
            Command::Run { args, .. }
                if args.count && !args.queries.is_empty() && options.format != Format::Text =>
            {
                "only --format text can show both --count and --query"
            }
            Command::Run { args, .. }
                if args.queries.len() > 1 && Format::TABLES.contains(&options.format) =>
            {
                "a table holds the answers to one --query; for several, use --format json or jsonl"
            }
            _ => return None,
        })
    }
}

#[derive(Args)]
pub struct RunArgs {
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
    /// Show every justification of each fact
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct WhyNotArgs {
    /// What was expected to hold; it may hold variables
    pub goal: String,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct DiagnoseArgs {
    /// The facts that a change may add or retract (repeatable)
    #[arg(long, value_name = "PATTERN", required = true, allow_hyphen_values = true)]
    pub blame: Vec<String>,
    /// The most changes in a set
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub max_size: usize,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct WatchArgs {
    /// Do not list the facts that a change adds and removes
    #[arg(long, short)]
    pub quiet: bool,
    /// Remember the last N changes, for `undo` and `why-gone`
    #[arg(long, value_name = "N", default_value_t = History::default().max_changes)]
    pub history: usize,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct ServeArgs {
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub port: u16,
    #[command(flatten)]
    pub options: Options,
}

/// What every command takes.
#[derive(Args)]
pub struct Options {
    /// Rules and tables, loaded in order as one transaction. NAME=FILE names a table's predicate, and `-` is
    /// standard input
    #[arg(value_name = "FILE", required_unless_present = "db")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub edits: Edits,
    /// Keep the knowledge base in this file, and go on from what it holds
    #[arg(long, value_name = "PATH")]
    pub db: Option<PathBuf>,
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
    pub reading: ReadingFlags,
    #[command(flatten)]
    pub agenda: AgendaFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl Options {
    /// What the files on the command line stand for.
    pub fn inputs(&self) -> hence::Result<Vec<hence::Input>> {
        self.reading.inputs(&self.files, &self.limits.to_limits())
    }
}
