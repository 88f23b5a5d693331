//! The manual page, made from the definition of the command line.

use clap::{Arg, Args, Command};
use roff::{Roff, bold, italic, roman};

use crate::args::{self, Options, WATCH_LINES};

const DESCRIPTION: &str = "Hence loads facts, Horn clauses and Pfc rules in Prolog syntax, and keeps all that \
follows from them. It shows why a fact holds, and withdraws it when its reasons go. It also reads OPS5, LFA+, \
and tables in CSV, TSV and JSON. With no command it opens the interactive top level.";

const ENVIRONMENT: [(&str, &str); 2] = [
    (
        "HENCE_HISTORY",
        "The file of the top level's earlier entries, in place of ~/.hence_history; empty for none",
    ),
    ("NO_COLOR", "If it is set, the output has no colour"),
];

/// The page, in roff.
pub fn page() -> String {
    let (mut program, mut shared) = (args::definition(), Options::augment_args(Command::new("hence")));
    program.build();
    shared.build();
    let mut page = Roff::new();
    page.control("TH", ["HENCE", "1", "\"\"", concat!("hence ", env!("CARGO_PKG_VERSION"))]);
    page.control("SH", ["NAME"]).text([roman(format!("hence - {}", about(&program)))]);
    page.control("SH", ["SYNOPSIS"]).text([bold("hence"), roman(" ["), italic("COMMAND"), roman("]")]);
    page.control("SH", ["DESCRIPTION"]).text([roman(DESCRIPTION)]);

    page.control("SH", ["COMMANDS"]);
    for command in program.get_subcommands_mut().filter(|command| command.get_name() != "help") {
        let usage = command.render_usage().to_string();
        page.control("SS", [usage.trim_start_matches("Usage: ")]).text([roman(about(command))]);
        let is_own = |arg: &&Arg| shared.get_arguments().all(|common| common.get_id() != arg.get_id());
        command.get_arguments().filter(is_own).for_each(|arg| describe(arg, &mut page));
    }
    page.control("SH", ["OPTIONS"]).text([roman("Every command that loads files takes these.")]);
    shared.get_arguments().for_each(|arg| describe(arg, &mut page));

    verbatim(page.control("SH", ["INPUT OF WATCH"]), WATCH_LINES);
    page.control("SH", ["ENVIRONMENT"]);
    for (name, meaning) in ENVIRONMENT {
        page.control("TP", []).text([bold(name)]).text([roman(meaning)]);
    }
    page.control("SH", ["EXIT STATUS"]).text([roman(args::EXIT_STATUS)]);
    verbatim(page.control("SH", ["EXAMPLES"]), args::EXAMPLES);
    page.render()
}

fn about(command: &Command) -> String {
    command.get_about().map(ToString::to_string).unwrap_or_default()
}

fn verbatim(page: &mut Roff, text: &str) {
    page.control("nf", []);
    text.lines().for_each(|line| _ = page.text([roman(line)]));
    page.control("fi", []);
}

fn describe(arg: &Arg, page: &mut Roff) {
    if arg.is_hide_set() {
        return;
    }
    let mut text = arg.get_help().map(ToString::to_string).unwrap_or_default();
    if arg.get_action().takes_values() {
        let values = arg.get_possible_values();
        let names: Vec<&str> = values.iter().map(|value| value.get_name()).collect();
        if !names.is_empty() {
            text += &format!(" [one of: {}]", names.join(", "));
        }
        if let [default] = arg.get_default_values() {
            text += &format!(" [default: {}]", default.display());
        }
    }
    let short = arg.get_short().map(|letter| format!("-{letter}, ")).unwrap_or_default();
    page.control("TP", []).text([bold(format!("{short}{arg}"))]).text([roman(text)]);
}
