//! The command line.

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use crate::workload::Workload;

/// Runs Hence and its peers in turn, checks that they agree, and prints ratios as Markdown tables.
#[derive(Parser)]
pub struct Options {
    /// The workloads to run [default: all]
    pub workloads: Vec<Workload>,
    /// Measure only these sections [default: all but scaling]
    #[arg(long, value_delimiter = ',', value_name = "SECTION,...")]
    pub only: Vec<Section>,
    /// Fixes the generated data
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Grows each closure about this much; `debian` only shrinks
    #[arg(long, default_value_t = 1.0, value_parser = scale)]
    pub scale: f64,
    /// Take the best of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    pub runs: u32,
    /// Also run gringo, SWI-Prolog and CLIPS on every workload, where installed
    #[arg(long)]
    pub all_peers: bool,
    /// Stop gringo, SWI-Prolog or CLIPS after this long
    #[arg(long, default_value_t = 150, value_name = "SECONDS")]
    pub cap: u32,
    /// Also compare every fact with gringo's, where installed
    #[arg(long)]
    pub facts: bool,
    /// Also compare ten times the scale with the scale
    #[arg(long)]
    pub scaling: bool,
    /// Run each engine once and only check that they agree
    #[arg(long, conflicts_with_all = ["only", "runs", "scaling", "chart"])]
    pub counts_only: bool,
    /// Only write the workloads, as NAME.pl and NAME.changes
    #[arg(long, conflicts_with_all = ["only", "counts_only", "facts", "scaling", "chart"])]
    pub generate: bool,
    /// Draw the closure and change ratios as an SVG file
    #[arg(long, value_name = "FILE")]
    pub chart: Option<PathBuf>,
    /// The program to measure
    #[arg(long, default_value = "target/release/hence", value_name = "FILE")]
    pub hence: PathBuf,
    /// Where the workloads and the engines' output go
    #[arg(long, default_value = "bench/out", value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Section {
    /// `run --count` against Ascent
    Closure,
    /// A change in `watch` against Differential Dataflow
    Changes,
    /// The load of `watch` against `run`, and the first change against the rest
    Load,
    /// Retracting a fact that nearly everything rests on, against a fresh load
    Worst,
    /// Peak memory against Ascent
    Memory,
    /// `rulebook` against CLIPS
    Rulebook,
    /// Miss Manners and a counter, in OPS5, against CLIPS
    Productions,
    /// Two threads against one
    Threads,
    /// The round trip of `why` in `watch`
    Proof,
    /// A ten-line file
    Startup,
    /// Ten times the scale against the scale
    Scaling,
}

impl Options {
    pub fn wants(&self, section: Section) -> bool {
        let named = self.only.contains(&section);
        match section {
            Section::Closure | Section::Changes | Section::Rulebook | Section::Productions
                if self.counts_only =>
            {
                true
            }
            _ if self.counts_only => false,
            Section::Scaling => named || self.scaling,
            Section::Closure | Section::Changes if self.chart.is_some() => true,
            _ => named || self.only.is_empty(),
        }
    }
}

fn scale(text: &str) -> Result<f64, &'static str> {
    // Below 0.01 some workloads have no facts.
    text.parse()
        .ok()
        .filter(|scale| (0.01..=1000.0).contains(scale))
        .ok_or("expected a number from 0.01 to 1000")
}
