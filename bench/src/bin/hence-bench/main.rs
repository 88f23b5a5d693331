//! The benchmark: generates the workloads, runs Hence and its peers on them, and reports ratios.

mod case;
mod chart;
mod debian;
mod dialect;
mod hence;
mod measure;
mod options;
mod peer;
mod process;
mod productions;
mod program;
mod report;
mod sample;
mod table;
mod workload;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use case::Case;
use hence::Hence;
use options::{Options, Section};
use peer::Peer;
use workload::Workload;

/// Start-up is so short that each run repeats it.
const STARTS_PER_RUN: u32 = 10;

/// Whether anything that was asked for runs on `workload`.
fn is_needed(options: &Options, workload: Workload) -> bool {
    let named = options.workloads.is_empty() || options.workloads.contains(&workload);
    let runs_on_it = |&section: &Section| match section {
        Section::Startup | Section::Productions => false,
        Section::Rulebook => workload == Workload::Rulebook,
        Section::Closure | Section::Changes | Section::Memory => workload != Workload::Rulebook,
        _ => true,
    };
    let measured =
        Section::value_variants().iter().any(|section| options.wants(*section) && runs_on_it(section));
    named && (measured || options.facts || options.all_peers)
}

fn main() -> Result<()> {
    let options = Options::parse();
    ensure!(
        options.generate || options.hence.is_file(),
        "{} is missing: run `cargo build --release`, or name the program with --hence",
        options.hence.display()
    );
    for peer in Peer::ALL.into_iter().filter(|peer| !options.generate && !peer.is_installed()) {
        eprintln!("{} is not installed, so it is left out", peer.name());
    }

    let mut results = Vec::new();
    for &workload in Workload::value_variants().iter().filter(|&&workload| is_needed(&options, workload)) {
        match Case::generate(workload, options.seed, options.scale, &options.out)? {
            None => eprintln!("{workload}: skipped, as `apt-cache dumpavail` lists no packages"),
            Some(case) if options.generate => println!("{}", case.path("pl")),
            Some(case) => {
                results.push(measure::measure(&options, &case).with_context(|| format!("on {workload}"))?)
            }
        }
    }

    if options.counts_only {
        print!("{}", report::agreement(&results));
    } else if !options.generate {
        let starts = if options.wants(Section::Startup) { options.runs * STARTS_PER_RUN } else { 0 };
        let startup = Hence(&options.hence).startup(&options.out, starts)?;
        eprint!("{}", report::agreement(&results));
        print!("{}", report::report(&options, &results, &startup));
    }
    if options.wants(Section::Productions) && options.workloads.is_empty() && !options.generate {
        let section = productions::measure(&options)?;
        print!("{}", if options.counts_only { "manners, counter: the right results\n" } else { &section });
    }
    if let Some(file) = &options.chart {
        case::write(file, &chart::svg(&results))?;
    }
    Ok(())
}
