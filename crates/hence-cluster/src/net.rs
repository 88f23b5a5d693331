//! The connections between the processes.
//!
//! Each pair has two. Timely Dataflow has the first to itself. It waits for ever and panics at a broken
//! connection, so the connections are made here, and the second shows whether the other is still there.

mod connect;
mod peers;
mod stream;

use std::time::Duration;

pub(crate) use self::connect::connect;
pub(crate) use self::peers::Peers;
pub(crate) use self::stream::Quiet;

/// The processes of a cluster, and which of them this is.
#[derive(Clone, Debug)]
pub(crate) struct Roster {
    pub hosts: Vec<String>,
    pub process: usize,
    /// How long another may take to arrive, or stay silent.
    pub patience: Duration,
}

impl Roster {
    /// How messages call a process.
    pub fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.hosts[process])
    }
}
