//! `--add` and `--rem`, whose order among each other matters and would be lost by two derived lists.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use hence::{Clause, Edit};

/// The edits in the order of the command line.
pub struct Edits(pub Vec<Edit>);

impl FromArgMatches for Edits {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let placed = |flag, edit: fn(Clause) -> Edit| {
            let positions = matches.indices_of(flag).into_iter().flatten();
            positions.zip(matches.get_many::<String>(flag).into_iter().flatten().map(Clause::from).map(edit))
        };
        let mut edits: Vec<_> = placed("add", Edit::Add).chain(placed("rem", Edit::Rem)).collect();
        edits.sort_by_key(|(position, _)| *position);
        Ok(Edits(edits.into_iter().map(|(_, edit)| edit).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl Args for Edits {
    fn augment_args(command: Command) -> Command {
        let flag = |name: &'static str| {
            Arg::new(name).long(name).value_name("TERM").action(ArgAction::Append).allow_hyphen_values(true)
        };
        command
            .arg(flag("add").help("Add a fact or rule after loading (repeatable, applied in order)"))
            .arg(flag("rem").help("Retract a fact or rule after loading (repeatable, applied in order)"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
