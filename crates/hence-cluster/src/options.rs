//! How a process joins a cluster.

use std::path::PathBuf;
use std::time::Duration;

use hence::Limits;

use crate::net::Roster;

/// How a process joins a cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The address of each process, as `host:port`.
    pub hosts: Vec<String>,
    /// Which of them this is.
    pub process: usize,
    /// The most workers that it runs; 0 is one for each core. All run as many as the one with the fewest.
    pub threads: usize,
    /// How long another process may take to arrive, or stay silent. At least a second.
    pub patience: Duration,
    /// The same for every process.
    pub limits: Limits,
    /// The folder for [`Cluster::write_shares`](crate::Cluster::write_shares).
    pub output: Option<PathBuf>,
}

/// Each pair of workers has buffers of its own.
const MOST_THREADS: usize = 256;
const PATIENCE: std::ops::RangeInclusive<Duration> = Duration::from_secs(1)..=Duration::from_secs(86_400);

impl Options {
    /// One worker for each core, 30 seconds of patience, and the default limits.
    pub fn new(hosts: Vec<String>, process: usize) -> Options {
        let (limits, patience) = (Limits::default(), Duration::from_secs(30));
        Options { hosts, process, threads: 0, patience, limits, output: None }
    }

    pub(crate) fn roster(&self) -> Result<Roster, String> {
        let Options { hosts, process, patience, .. } = self.clone();
        for (at, host) in hosts.iter().enumerate() {
            let is_port = |port: &str| port.parse::<u16>().is_ok_and(|port| port != 0);
            if !host.rsplit_once(':').is_some_and(|(name, port)| !name.is_empty() && is_port(port)) {
                return Err(format!("expected a host and a port in --hosts, such as a:2101, found `{host}`"));
            }
            if hosts[..at].contains(host) {
                return Err(format!(
                    "{host} stands twice in --hosts; each process needs an address of its own"
                ));
            }
        }
        if process >= hosts.len() {
            Err(format!(
                "there is no process {process}: --hosts lists {}, and they count from 0",
                hosts.len()
            ))
        } else if !PATIENCE.contains(&patience) {
            Err("--patience must be between a second and a day".into())
        } else if self.threads > MOST_THREADS {
            Err(format!("a process of a cluster can have at most {MOST_THREADS} threads"))
        } else {
            Ok(Roster { hosts, process, patience })
        }
    }
}
