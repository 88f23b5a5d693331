//! Two production systems, in OPS5 for Hence and in CLIPS's own language.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::case::write;
use crate::options::Options;
use crate::peer::Peer;
use crate::process::{self, Usage};
use crate::table::{markdown, number, times};

/// A class, and its attributes with their values.
type Element = (&'static str, Vec<(&'static str, String)>);

/// Checks the lines that a program printed.
type Check = Box<dyn Fn(&[String]) -> Result<()>>;

struct Benchmark {
    title: String,
    ops5: &'static str,
    clips: &'static str,
    elements: Vec<Element>,
    firings: u64,
    check: Check,
}

fn counter(scale: f64) -> Benchmark {
    let limit = (1e6 * scale) as u64;
    Benchmark {
        title: format!("Counter, {}", number(limit as f64)),
        ops5: include_str!("../../../programs/counter.ops"),
        clips: include_str!("../../../programs/counter.clp"),
        elements: vec![("counter", vec![("value", "0".into()), ("limit", limit.to_string())])],
        firings: limit + 1,
        check: Box::new(move |lines| {
            ensure!(lines == [limit.to_string()], "it counted to {lines:?}");
            Ok(())
        }),
    }
}

/// Each guest has two or all of three hobbies, so any two share one and the search never goes back.
fn manners(scale: f64, seed: u64) -> Benchmark {
    let guests = ((64.0 * scale.sqrt()) as u64).max(2) * 2;
    let mut elements = Vec::new();
    for guest in 0..guests {
        let left_out = (guest + seed).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        for hobby in (0..3).filter(|hobby| left_out % 6 != *hobby) {
            let sex = ["m", "f"][guest as usize % 2];
            elements.push((
                "guest",
                vec![("name", format!("n{guest}")), ("sex", sex.into()), ("hobby", format!("h{hobby}"))],
            ));
        }
    }
    let setting = |class, attribute, value: &dyn ToString| (class, vec![(attribute, value.to_string())]);
    elements.extend([
        setting("table", "seats", &guests),
        setting("next", "id", &1),
        setting("phase", "name", &"start"),
    ]);
    let check = move |lines: &[String]| {
        let place = |line: &String| {
            line.split_once(" n").and_then(|(seat, guest)| Some((seat.parse().ok()?, guest.parse().ok()?)))
        };
        let mut places: Vec<(u64, u64)> =
            lines.iter().map(place).collect::<Option<_>>().context("a line is no place")?;
        places.sort_unstable();
        let seated: BTreeSet<u64> = places.iter().map(|place| place.1).collect();
        ensure!(
            places.iter().map(|place| place.0).eq(1..=guests) && seated.into_iter().eq(0..guests),
            "not everyone has one seat"
        );
        ensure!(
            places.windows(2).all(|pair| pair[0].1 % 2 != pair[1].1 % 2),
            "two neighbours are of one sex"
        );
        Ok(())
    };
    Benchmark {
        title: format!("Manners, {guests} guests"),
        ops5: include_str!("../../../../kb/ops5/manners.ops"),
        clips: include_str!("../../../programs/manners.clp"),
        elements,
        firings: guests * (guests - 1) / 2 + 4 * guests - 1,
        check: Box::new(check),
    }
}

impl Benchmark {
    fn data(&self, form: impl Fn(&str, String) -> String, field: impl Fn(&str, &str) -> String) -> String {
        let fields =
            |fields: &[(&str, String)]| fields.iter().map(|(name, value)| field(name, value)).collect();
        self.elements.iter().map(|(class, own)| form(class, fields(own))).collect()
    }

    /// The least time and memory of some runs, each of which must print the right thing.
    fn best(&self, options: &Options, program: &Path, args: &[&str]) -> Result<Usage> {
        let mut best = Usage { seconds: f64::MAX, megabytes: f64::MAX };
        for _ in 0..if options.counts_only { 1 } else { options.runs } {
            let run = process::run(&options.out, program, args, "")?;
            (self.check)(&run.lines()?.collect::<Result<Vec<_>, _>>()?)
                .with_context(|| format!("{} on {}", program.display(), self.title))?;
            best = Usage {
                seconds: best.seconds.min(run.usage.seconds),
                megabytes: best.megabytes.min(run.usage.megabytes),
            };
        }
        Ok(best)
    }

    fn hence(&self, options: &Options, matching: &str) -> Result<Usage> {
        let file = options.out.join("production.ops");
        let data = self.data(
            |class, fields| format!("(make {class}{fields})\n"),
            |name, value| format!(" ^{name} {value}"),
        );
        write(&file, &(self.ops5.to_owned() + &data))?;
        // With the limit, a search that went back would be refused.
        let (file, most) = (file.to_string_lossy(), self.firings.to_string());
        self.best(
            options,
            &options.hence,
            &["run", &file, "--quiet", "--threads", "1", "--match", matching, "--max-firings", &most],
        )
    }

    fn clips(&self, options: &Options) -> Result<Usage> {
        let file = options.out.join("production.clp");
        let data = self.data(
            |class, fields| format!("  ({class}{fields})\n"),
            |name, value| format!(" ({name} {value})"),
        );
        write(&file, &format!("{}(deffacts start\n{data})\n(reset)\n(run)\n(exit)\n", self.clips))?;
        self.best(options, Path::new("clips"), &["-f2", &file.to_string_lossy()])
    }
}

/// Runs both, and gives their section of the report.
pub fn measure(options: &Options) -> Result<String> {
    let mut rows = Vec::new();
    for benchmark in [manners(options.scale, options.seed), counter(options.scale)] {
        let clips = Peer::Clips.is_installed().then(|| benchmark.clips(options)).transpose()?;
        let mut row = |engine: &str, usage: Usage| {
            let speed = clips.map(|clips| times(clips.seconds / usage.seconds)).unwrap_or_default();
            let (title, firings) = (benchmark.title.clone(), number(benchmark.firings as f64));
            rows.push(vec![
                title,
                firings,
                engine.to_owned(),
                number(usage.seconds),
                number(usage.megabytes),
                speed,
            ]);
        };
        for (matching, engine) in
            [("auto", "Hence"), ("treat", "`--match treat`"), ("rete", "`--match rete`")]
        {
            row(engine, benchmark.hence(options, matching)?);
        }
        clips.into_iter().for_each(|usage| row("CLIPS", usage));
    }
    let note = "The whole process. Target for the default: 3× the speed of CLIPS, in less memory.";
    let table = markdown(&["Program", "Firings", "Engine", "Seconds", "MB", "Speed"], &rows);
    Ok(format!("\n## Production systems\n\n{note}\n\n{table}"))
}
