//! Drives the engines that Hence is measured against.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::case::Case;
use crate::dialect;
use crate::process::{self, Finished};
use crate::program::Atom;
use crate::sample::{Counts, Effect, Sample};
use crate::workload::Workload;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Peer {
    Ascent,
    Differential,
    Gringo,
    Swipl,
    Clips,
}

/// What `peer-differential` prints.
#[derive(Deserialize)]
struct DataflowReport {
    micros: f64,
    counts: Counts,
    changes: Vec<Effect>,
}

impl Peer {
    pub const ALL: [Peer; 5] = [Peer::Ascent, Peer::Differential, Peer::Gringo, Peer::Swipl, Peer::Clips];

    pub fn name(self) -> &'static str {
        match self {
            Peer::Ascent => "Ascent",
            Peer::Differential => "Differential Dataflow",
            Peer::Gringo => "gringo",
            Peer::Swipl => "SWI-Prolog",
            Peer::Clips => "CLIPS",
        }
    }

    fn program(self) -> &'static str {
        match self {
            Peer::Ascent => "peer-ascent",
            Peer::Differential => "peer-differential",
            Peer::Gringo => "gringo",
            Peer::Swipl => "swipl",
            Peer::Clips => "clips",
        }
    }

    /// Whether its rules are written in Rust, in this crate.
    fn is_compiled(self) -> bool {
        matches!(self, Peer::Ascent | Peer::Differential)
    }

    pub fn is_installed(self) -> bool {
        self.is_compiled() || process::is_installed(self.program())
    }

    pub fn can_run(self, workload: Workload) -> bool {
        self.is_installed() && !(self.is_compiled() && workload == Workload::Rulebook)
    }

    /// `None` if it was stopped after `cap` seconds.
    pub fn measure(self, case: &Case, cap: u32) -> Result<Option<Sample>> {
        let read = match self {
            Peer::Differential => read_dataflow,
            Peer::Gringo => count_listing,
            Peer::Ascent | Peer::Swipl | Peer::Clips => Sample::of_counts,
        };
        self.run(case, cap)?.as_ref().map(read).transpose()
    }

    /// The cap does not apply to the compiled peers, which the targets depend on.
    pub fn run(self, case: &Case, cap: u32) -> Result<Option<Finished>> {
        let program = &case.program;
        let (flags, file): (&[&str], _) = match self {
            Peer::Ascent | Peer::Differential => {
                let args = [&*case.dir.to_string_lossy(), &case.workload.to_string()];
                return process::run(&case.dir, &process::sibling(self.program())?, &args, "").map(Some);
            }
            Peer::Gringo => (&["--text"], case.write("lp", &dialect::gringo(program))?),
            Peer::Swipl => (
                &["--table-space=16g", "--stack-limit=8g", "-q", "-g", "main", "-t", "halt"],
                case.write("tabled.pl", &dialect::swipl(program))?,
            ),
            Peer::Clips => {
                let facts = case.write("fct", &dialect::clips_facts(program))?;
                (&["-f2"], case.write("clp", &dialect::clips(program, &facts))?)
            }
        };
        process::run_capped(&case.dir, Path::new(self.program()), &[flags, &[&file]].concat(), "", cap.into())
    }
}

/// The time is that of the closure alone, since the process goes on to make the changes.
fn read_dataflow(run: &Finished) -> Result<Sample> {
    let report: DataflowReport = serde_json::from_str(&run.lines()?.next().context("no report")??)?;
    let usage = process::Usage { seconds: report.micros / 1e6, ..run.usage };
    Ok(Sample { usage, counts: Some(report.counts), changes: report.changes, ..Sample::default() })
}

fn count_listing(run: &Finished) -> Result<Sample> {
    let mut counts = Counts::new();
    for line in run.lines()? {
        *counts.entry(Atom::parse(line?.trim_end_matches('.')).predicate()).or_default() += 1;
    }
    Ok(Sample { usage: run.usage, counts: Some(counts), ..Sample::default() })
}

/// The facts that Hence or gringo listed, without the quotes in which they differ.
pub fn listed_facts(run: &Finished) -> Result<BTreeSet<String>> {
    run.lines()?.map(|line| Ok(line?.replace(['\'', '"'], ""))).collect()
}
