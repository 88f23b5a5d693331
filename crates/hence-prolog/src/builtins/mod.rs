//! The table of built-ins. Each module lists its own beside their code.

mod arithmetic;
mod characters;
mod control;
mod database;
mod lists;
mod output;
mod substrings;
mod terms;
mod text;

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use foldhash::HashMap;

pub(crate) use arithmetic::comparison;
pub(crate) use control::Bag;
pub(crate) use output::write_with_options;
pub(crate) use text::text_of;

use crate::error::Result;
use crate::heap::Cell;
use crate::library;
use crate::machine::Machine;

/// What is known about a built-in without running it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Builtin {
    /// Users cannot redefine it: it is a control construct or one of ISO's core built-ins.
    pub protected: bool,
    /// It may print, or change the database, the operators or a global.
    pub side_effect: bool,
    /// It looks at clauses or globals.
    pub reads_database: bool,
    /// The index of each argument that it calls, and the number of arguments added in that call.
    pub goal_arguments: &'static [(usize, usize)],
}

/// Describes the built-in with this name and arity.
pub fn builtin(name: &str, arity: usize) -> Option<Builtin> {
    lookup(name, arity).map(|entry| entry.about)
}

/// A built-in written in Rust. Its arguments are dereferenced, and it returns whether it succeeded.
pub(crate) type Native = fn(&mut Machine, &[Cell]) -> Result<bool>;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// It leaves no choice point.
    Deterministic(Native),
    /// It may leave one, so it is called with its continuation in place.
    Searching(Native),
    Library,
    /// `call/N`.
    Call,
    /// A construct that the compiler and the machine know by name.
    Control,
}

pub(crate) struct Entry {
    pub name: &'static str,
    arities: (usize, usize),
    pub kind: Kind,
    pub about: Builtin,
}

impl Entry {
    pub const fn new(name: &'static str, arity: usize, kind: Kind) -> Entry {
        let about =
            Builtin { protected: false, side_effect: false, reads_database: false, goal_arguments: &[] };
        Entry { name, arities: (arity, arity), kind, about }
    }

    /// The entry stands for each arity up to this one.
    pub const fn up_to(mut self, arity: usize) -> Entry {
        self.arities.1 = arity;
        self
    }

    pub const fn protected(mut self) -> Entry {
        self.about.protected = true;
        self
    }

    pub const fn acts(mut self) -> Entry {
        self.about.side_effect = true;
        self
    }

    pub const fn reads(mut self) -> Entry {
        self.about.reads_database = true;
        self
    }

    pub const fn calls(mut self, goal_arguments: &'static [(usize, usize)]) -> Entry {
        self.about.goal_arguments = goal_arguments;
        self
    }

    pub fn arities(&self) -> RangeInclusive<usize> {
        self.arities.0..=self.arities.1
    }
}

const fn native(name: &'static str, arity: usize, run: Native) -> Entry {
    Entry::new(name, arity, Kind::Deterministic(run))
}

const fn searching(name: &'static str, arity: usize, run: Native) -> Entry {
    Entry::new(name, arity, Kind::Searching(run))
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    [
        arithmetic::ENTRIES,
        characters::ENTRIES,
        control::ENTRIES,
        database::ENTRIES,
        library::ENTRIES,
        lists::ENTRIES,
        output::ENTRIES,
        substrings::ENTRIES,
        terms::ENTRIES,
        text::ENTRIES,
    ]
    .into_iter()
    .flatten()
}

pub(crate) fn lookup(name: &str, arity: usize) -> Option<&'static Entry> {
    static BY_NAME: LazyLock<HashMap<&str, Vec<&Entry>>> = LazyLock::new(|| {
        let mut by_name: HashMap<_, Vec<_>> = HashMap::default();
        entries().for_each(|entry| by_name.entry(entry.name).or_default().push(entry));
        by_name
    });
    BY_NAME.get(name)?.iter().copied().find(|entry| entry.arities().contains(&arity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_each_built_in_in_the_right_column() {
        let mut listed = HashMap::default();
        let manual = include_str!("../../../../docs/builtins.md");
        for row in manual.lines().take_while(|line| *line != "## Options") {
            for (column, cell) in row.split('|').skip(2).enumerate() {
                for (name, arities) in cell.split('`').filter_map(|word| word.rsplit_once('/')) {
                    let (low, high) = arities.split_once('-').unwrap_or((arities, arities));
                    let arities = low.parse::<usize>().unwrap()..=high.parse().unwrap();
                    listed.extend(arities.map(|arity| ((name, arity), column == 0)));
                }
            }
        }
        for entry in entries().filter(|entry| !entry.name.starts_with('$')) {
            for arity in entry.arities() {
                assert_eq!(
                    listed.remove(&(entry.name, arity)),
                    Some(entry.about.protected),
                    "{}/{arity}",
                    entry.name
                );
            }
        }
        assert!(listed.is_empty(), "{listed:?}");
    }
}
