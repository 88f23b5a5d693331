//! Drives the `hence` program.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::case::Case;
use crate::process::{self, Finished};
use crate::sample::{Effect, Sample};
use crate::workload::SplitMix64;

/// The fact that nearly everything rests on in a case's `live.pl`.
pub const LIVE: &str = "live";
const PROOFS: usize = 100;

const TEN_LINES: &str = r"flies(X) :- bird(X), \+ grounded(X).
bird(X) :- penguin(X).
bird(X) :- sparrow(X).
grounded(X) :- penguin(X).
grounded(X) :- injured(X).
penguin(pingu).
sparrow(pip).
sparrow(jack).
injured(jack).
bird(tweety).
";

/// A line of `watch --format jsonl`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Reply {
    facts: i64,
    micros: Option<f64>,
    added: Vec<IgnoredAny>,
    removed: Vec<IgnoredAny>,
    steps: Vec<IgnoredAny>,
    error: Option<serde_json::Value>,
}

impl Reply {
    fn parse(line: &str) -> Result<Reply> {
        let reply: Reply = serde_json::from_str(line).context("cannot read a reply of `hence watch`")?;
        match reply.error {
            Some(error) => bail!("`hence watch` answered {error}"),
            None => Ok(reply),
        }
    }

    fn effect(self) -> Result<Effect> {
        let growth = self.facts + self.added.len() as i64 - self.removed.len() as i64;
        Ok(Effect { micros: self.micros.context("a reply of `hence watch` has no time")?, growth })
    }
}

/// One `why`, from writing the question to having read the answer.
pub struct Proof {
    pub micros: f64,
    pub steps: usize,
}

#[derive(Clone, Copy)]
pub struct Hence<'a>(pub &'a Path);

impl Hence<'_> {
    pub fn count(self, case: &Case, threads: u8) -> Result<Sample> {
        let args = ["run", &case.path("pl"), "--count", "--threads", &threads.to_string()];
        Sample::of_counts(&process::run(&case.dir, self.0, &args, "")?)
    }

    pub fn list(self, case: &Case, threads: u8) -> Result<Finished> {
        process::run(&case.dir, self.0, &["run", &case.path("pl"), "--threads", &threads.to_string()], "")
    }

    pub fn listing_hash(self, case: &Case, threads: u8) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        for line in self.list(case, threads)?.lines()? {
            line?.hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    /// `watch` with nothing to do but load.
    pub fn load(self, case: &Case) -> Result<Sample> {
        self.watch(case, "pl", "", 1)
    }

    pub fn changes(self, case: &Case, threads: u8) -> Result<Sample> {
        let first_pair: String = case.changes.split_inclusive('\n').take(2).collect();
        let mut sample = self.watch(case, "pl", &(case.changes.clone() + &first_pair), threads)?;
        sample.first_again = sample.changes.split_off(sample.changes.len() - 2).first().copied();
        Ok(sample)
    }

    pub fn worst_change(self, case: &Case) -> Result<Sample> {
        self.watch(case, "live.pl", &format!("- {LIVE}.\n+ {LIVE}.\n"), 1)
    }

    /// `changes` must put back all that it retracts.
    fn watch(self, case: &Case, extension: &str, changes: &str, threads: u8) -> Result<Sample> {
        let args = ["watch", &case.path(extension), "--format", "jsonl", "--threads", &threads.to_string()];
        let run = process::run(&case.dir, self.0, &args, changes)?;
        let mut effects = run.lines()?.map(|line| Reply::parse(&line?)?.effect());
        let load = effects.next().context("`hence watch` printed nothing")??;
        let effects = effects.collect::<Result<Vec<_>>>()?;
        let (replies, asked) = (effects.len(), changes.lines().count());
        ensure!(replies == asked, "`hence watch` answered {replies} of {asked} changes");
        let drift: i64 = effects.iter().map(|effect| effect.growth).sum();
        ensure!(drift == 0, "with every fact put back, the count is off by {drift:+}");
        Ok(Sample { usage: run.usage, load: Some(load), changes: effects, ..Sample::default() })
    }

    /// Asks why of facts drawn at random from the `facts` facts of the listing, given ones included.
    pub fn proofs(self, case: &Case, facts: usize, seed: u64) -> Result<Vec<Proof>> {
        let mut rng = SplitMix64(seed);
        let drawn: BTreeSet<_> = (0..PROOFS).map(|_| rng.below(facts.max(1))).collect();
        let listing = self.list(case, 1)?.lines()?.enumerate();
        let goals = listing.filter_map(|(at, fact)| drawn.contains(&at).then_some(fact));
        let goals = goals.collect::<Result<Vec<_>, _>>()?;
        let mut child = Command::new(self.0)
            .args(["watch", &case.path("pl"), "--format", "jsonl", "--threads", "1"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).context("no pipe to Hence")?;
        let mut replies = BufReader::new(output).lines();
        let mut reply = || anyhow::Ok(replies.next().context("`hence watch` ended early")??);
        Reply::parse(&reply()?)?;
        let ask = |goal: &String| {
            let start = Instant::now();
            input.write_all(format!("why {goal}\n").as_bytes())?;
            let line = reply()?;
            let micros = start.elapsed().as_secs_f64() * 1e6;
            let steps = Reply::parse(&line)?.steps.len();
            ensure!(steps > 0, "no proof of {goal}");
            Ok(Proof { micros, steps })
        };
        let proofs = goals.iter().map(ask).collect();
        drop(input);
        child.wait()?;
        proofs
    }

    /// The seconds that each of `runs` runs takes on a ten-line file.
    pub fn startup(self, dir: &Path, runs: u32) -> Result<Vec<f64>> {
        let file = dir.join("ten-lines.pl");
        crate::case::write(&file, TEN_LINES)?;
        let args = ["run", &file.to_string_lossy()];
        (0..runs).map(|_| Ok(process::run(dir, self.0, &args, "")?.usage.seconds)).collect()
    }
}
