//! Runs what the chosen sections need on one workload, in turn, and checks that the engines agree.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use crate::case::Case;
use crate::hence::{Hence, LIVE, Proof};
use crate::options::{Options, Section};
use crate::peer::{Peer, listed_facts};
use crate::program::Atom;
use crate::sample::Sample;
use crate::workload::Workload;

/// Listings at one and two threads are compared at no more than this scale.
const LISTING_SCALE: f64 = 0.1;

/// One process to time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Job {
    /// `run --count` on so many threads.
    Run(u8),
    /// `watch` with the changes on so many threads.
    Watch(u8),
    Load,
    Worst,
    /// `run --count` at ten times the scale.
    Tenfold,
    Peer(Peer),
}

impl Job {
    fn name(self) -> String {
        match self {
            Job::Run(threads) => format!("hence run --threads {threads}"),
            Job::Watch(threads) => format!("hence watch --threads {threads}"),
            Job::Load => "the load of hence watch".to_owned(),
            Job::Worst => "the worst change".to_owned(),
            Job::Tenfold => "hence run at ten times the scale".to_owned(),
            Job::Peer(peer) => peer.name().to_owned(),
        }
    }
}

/// All that was measured on one workload.
pub struct Results {
    pub workload: Workload,
    /// A job that reached the cap is here with no samples.
    samples: BTreeMap<Job, Vec<Sample>>,
    pub proofs: Vec<Proof>,
    /// How much ten times the scale grew the closure, or for `rulebook` the rules.
    pub growth: Option<f64>,
    /// Whether every fact was compared with gringo's.
    pub same_facts: bool,
}

impl Results {
    /// The least `figure` over the runs of `job`.
    pub fn best(&self, job: Job, figure: impl Fn(&Sample) -> Option<f64>) -> Option<f64> {
        self.samples.get(&job)?.iter().filter_map(figure).min_by(f64::total_cmp)
    }

    pub fn seconds(&self, job: Job) -> Option<f64> {
        self.best(job, |sample| Some(sample.usage.seconds))
    }

    pub fn megabytes(&self, job: Job) -> Option<f64> {
        self.best(job, |sample| Some(sample.usage.megabytes))
    }

    pub fn facts(&self, job: Job) -> Option<f64> {
        self.best(job, |sample| Some(sample.facts() as f64))
    }

    pub fn was_capped(&self, job: Job) -> bool {
        self.samples.get(&job).is_some_and(Vec::is_empty)
    }

    /// Checks `sample` against the first run and the first watch of Hence, which go before the rest.
    fn check(&self, job: Job, sample: &Sample, case: &Case) -> Result<()> {
        let first = |job| self.samples.get(&job).and_then(|samples| samples.first());
        let Some(run) = first(Job::Run(1)).filter(|_| job != Job::Tenfold) else { return Ok(()) };
        sample.check_counts(run, &case.program.derived())?;
        if let Some(load) = sample.load {
            let expected = run.facts() + i64::from(job == Job::Worst);
            ensure!(load.growth == expected, "{} facts loaded against {expected}", load.growth);
        }
        match (job, first(Job::Watch(1))) {
            (Job::Watch(_) | Job::Peer(Peer::Differential), Some(watch)) => sample.check_changes(watch),
            _ => Ok(()),
        }
    }
}

fn jobs(options: &Options, workload: Workload) -> Vec<Job> {
    use Section::*;
    let any = |sections: &[Section]| sections.iter().any(|&section| options.wants(section));
    let rulebook = workload == Workload::Rulebook && options.wants(Rulebook);
    let wanted = [
        (Job::Run(1), true),
        (Job::Watch(1), rulebook || any(&[Changes, Load, Memory, Threads])),
        (Job::Run(2), any(&[Threads])),
        (Job::Watch(2), any(&[Threads])),
        (Job::Load, any(&[Load])),
        (Job::Worst, any(&[Worst])),
        // The package index does not grow past scale 1.
        (Job::Tenfold, any(&[Scaling]) && (workload != Workload::Debian || options.scale <= 0.1)),
    ];
    let peers = Peer::ALL.map(|peer| {
        let needed = match peer {
            Peer::Ascent => any(&[Closure, Memory]),
            Peer::Differential => any(&[Changes]),
            Peer::Clips => rulebook,
            Peer::Gringo | Peer::Swipl => false,
        };
        (Job::Peer(peer), (needed || options.all_peers) && peer.can_run(workload))
    });
    wanted.into_iter().chain(peers).filter_map(|(job, wanted)| wanted.then_some(job)).collect()
}

fn rescaled(options: &Options, case: &Case, scale: f64) -> Result<Case> {
    let dir = case.dir.join(format!("scale-{scale}"));
    Case::generate(case.workload, options.seed, scale, &dir)?.context("the workload's data has gone")
}

pub fn measure(options: &Options, case: &Case) -> Result<Results> {
    let (hence, workload) = (Hence(&options.hence), case.workload);
    let jobs = jobs(options, workload);
    let tenfold =
        jobs.contains(&Job::Tenfold).then(|| rescaled(options, case, options.scale * 10.0)).transpose()?;
    if jobs.contains(&Job::Worst) {
        case.write("live.pl", &case.program.resting_on(&Atom::parse(LIVE)).to_string())?;
    }
    let run = |job| match job {
        Job::Run(threads) => hence.count(case, threads).map(Some),
        Job::Watch(threads) => hence.changes(case, threads).map(Some),
        Job::Load => hence.load(case).map(Some),
        Job::Worst => hence.worst_change(case).map(Some),
        Job::Tenfold => tenfold.as_ref().map(|case| hence.count(case, 1)).transpose(),
        Job::Peer(peer) => peer.measure(case, options.cap),
    };

    let mut results =
        Results { workload, samples: BTreeMap::new(), proofs: Vec::new(), growth: None, same_facts: false };
    // The engines take turns, so that a slow spell of the machine falls on all alike.
    let runs = if options.counts_only { 1 } else { options.runs };
    for round in 1..=runs {
        eprintln!("{workload}: run {round} of {runs}");
        for &job in &jobs {
            if results.was_capped(job) {
                continue;
            }
            let sample = run(job).with_context(|| job.name())?;
            if let Some(sample) = &sample {
                results
                    .check(job, sample, case)
                    .with_context(|| format!("{} disagrees with Hence", job.name()))?;
            }
            results.samples.entry(job).or_default().extend(sample);
        }
    }

    let facts = results.facts(Job::Run(1)).unwrap_or(0.0);
    results.growth = tenfold.and_then(|tenfold| match workload {
        Workload::Rulebook => Some(tenfold.program.rules.len() as f64 / case.program.rules.len() as f64),
        _ => Some(results.facts(Job::Tenfold)? / facts),
    });
    if options.wants(Section::Threads) {
        let small = rescaled(options, case, options.scale.min(LISTING_SCALE))?;
        let same = hence.listing_hash(&small, 1)? == hence.listing_hash(&small, 2)?;
        ensure!(same, "one thread and two list {} differently", small.path("pl"));
    }
    if options.wants(Section::Proof) {
        results.proofs = hence.proofs(case, facts as usize, options.seed)?;
    }
    if options.facts && Peer::Gringo.is_installed() {
        results.same_facts = compare_with_gringo(hence, case, options.cap)?;
    }
    Ok(results)
}

/// Fails if the facts differ. `false` if gringo reached the cap.
fn compare_with_gringo(hence: Hence, case: &Case, cap: u32) -> Result<bool> {
    let Some(gringo) = Peer::Gringo.run(case, cap)? else {
        eprintln!("{}: facts not compared, as gringo took over {cap} s", case.workload);
        return Ok(false);
    };
    let theirs = listed_facts(&gringo)?;
    let ours = listed_facts(&hence.list(case, 1)?)?;
    match ours.symmetric_difference(&theirs).next() {
        Some(fact) => bail!("only {} has {fact}", if ours.contains(fact) { "Hence" } else { "gringo" }),
        None => Ok(true),
    }
}
