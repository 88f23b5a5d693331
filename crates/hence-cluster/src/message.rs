//! What workers ask of each other, and what they answer.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::flow::Halt;
use crate::row::Row;

/// When and where a fact was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub age: u64,
    pub source: u32,
    pub line: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Edit {
    Add(usize, Row, Origin),
    /// Withdraws the instances of a pattern, or without one every fact.
    Rem(Option<(usize, Row)>),
}

/// Asks for the next rows of a relation that match a pattern.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Scan {
    pub relation: usize,
    pub pattern: Row,
    pub after: Option<Row>,
    pub most: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Found {
    pub row: Row,
    /// The first round of its recursion in which it holds.
    pub rank: u32,
    /// If it is given.
    pub origin: Option<Origin>,
}

impl Found {
    /// Prolog meets facts as they were given, and then the derived ones.
    pub fn age(&self) -> u64 {
        self.origin.map_or(u64::MAX, |origin| origin.age)
    }
}

/// The bounds on one settling.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub time: Option<Duration>,
    /// The rows that may be on their way at one worker.
    pub room: u64,
    /// Whether each process holds to its own limit on memory.
    pub minds_memory: bool,
    /// Whether to report the facts that change.
    pub lists: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Command {
    /// Begins a transaction, with these changes to the given facts.
    Edit(Vec<Edit>),
    /// Takes back the last changes to the given facts.
    Undo,
    /// Runs the rules. [`Reply::Progress`] comes now and then, and [`Reply::Settled`] at the end.
    Settle(Bounds),
    /// Drops the dataflow. The next settling builds a new one.
    Abandon,
    Scan(Scan),
    /// For the first worker of a process: write its facts, of these names and arities, to a draft.
    Write(Vec<(usize, String, usize)>),
    /// Likewise: every draft is whole, so give it its name.
    Publish,
}

/// The state of one worker.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Status {
    /// The rows of each relation.
    pub counts: Vec<i64>,
    pub rows_visited: u64,
    pub halt: Option<Halt>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reply {
    Done,
    /// The positions of the edits that withdrew something.
    Withdrew(Vec<usize>),
    Progress(Status),
    /// With the facts that came and went.
    Settled(Status, Vec<((usize, Row), i64)>),
    Rows(Vec<Found>),
    Failed(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Message {
    Command(Command),
    Reply(Reply),
}
