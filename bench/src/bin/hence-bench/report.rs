//! The sections of the report: what each shows, and its target.

use clap::ValueEnum;

use crate::measure::{Job, Results};
use crate::options::{Options, Section};
use crate::peer::Peer;
use crate::sample::{Sample, median};
use crate::table::{Column, by_workload, markdown, number, ratio, times};
use crate::workload::Workload;

const RUN: Job = Job::Run(1);
const WATCH: Job = Job::Watch(1);
const ASCENT: Job = Job::Peer(Peer::Ascent);
const DIFFERENTIAL: Job = Job::Peer(Peer::Differential);
const CLIPS: Job = Job::Peer(Peer::Clips);

/// Hence's speed at the closure, as a multiple of Ascent's.
pub fn closure_speed(r: &Results) -> Option<f64> {
    ratio(r.seconds(ASCENT), r.seconds(RUN))
}

/// Hence's speed at the mean change, as a multiple of Differential Dataflow's.
pub fn change_speed(r: &Results) -> Option<f64> {
    ratio(mean_change(r, DIFFERENTIAL), mean_change(r, WATCH))
}

fn mean_change(r: &Results, job: Job) -> Option<f64> {
    r.best(job, Sample::mean_change)
}

fn median_change(r: &Results, job: Job) -> Option<f64> {
    r.best(job, Sample::median_change)
}

fn nth_change(r: &Results, job: Job, n: usize) -> Option<f64> {
    r.best(job, |sample| Some(sample.changes.get(n)?.micros))
}

/// `startup` holds the seconds of each run on a ten-line file.
pub fn report(options: &Options, results: &[Results], startup: &[f64]) -> String {
    let mut text = format!(
        "Seed {}, scale {}, best of {}, on one thread unless stated. A speed above 1× is in Hence's favour.\n\
         Means are geometric and leave out `rulebook`.\n",
        options.seed, options.scale, options.runs
    );
    let sections = Section::value_variants().iter().filter(|&&section| options.wants(section));
    let sections = sections.map(|section| match section {
        Section::Closure => closure(results),
        Section::Changes => changes(results),
        Section::Load => load(results),
        Section::Worst => worst(results),
        Section::Memory => memory(results),
        Section::Rulebook => rulebook(results, options.cap),
        Section::Productions => None,
        Section::Threads => threads(results),
        Section::Proof => proof(results),
        Section::Startup => start(startup),
        Section::Scaling => scaling(results),
    });
    text.extend(sections.flatten());
    text.extend(options.all_peers.then(|| all_peers(results, options.cap)).flatten());
    text
}

/// Which peers confirmed each workload's counts.
pub fn agreement(results: &[Results]) -> String {
    let lines = results.iter().map(|r| {
        let peers = Peer::ALL.into_iter().filter(|&peer| r.seconds(Job::Peer(peer)).is_some());
        let verdict = match Vec::from_iter(peers.map(Peer::name)).join(", ") {
            names if names.is_empty() => "no peer counted them".to_owned(),
            names => format!("same counts as {names}"),
        };
        let facts = r.facts(RUN).map(number).unwrap_or_default();
        let listing = if r.same_facts { "; same facts as gringo" } else { "" };
        format!("{}: {facts} facts; {verdict}{listing}\n", r.workload)
    });
    lines.collect()
}

fn section(title: &str, note: &str, table: Option<String>) -> Option<String> {
    Some(format!("\n## {title}\n\n{note}\n\n{}", table?))
}

fn closure(results: &[Results]) -> Option<String> {
    let columns = [
        Column::new("Facts", |r| r.facts(RUN)),
        Column::new("Hence, s", |r| r.seconds(RUN)),
        Column::new("Ascent, s", |r| r.seconds(ASCENT)),
        Column::ratio("Speed", closure_speed),
    ];
    let note = "`hence run --count`, the whole process. Target: a mean of 1.5×, and none below 0.9×.";
    section("Closure", note, by_workload(results, &columns))
}

fn changes(results: &[Results]) -> Option<String> {
    let columns = [
        Column::new("Hence median, µs", |r| median_change(r, WATCH)),
        Column::new("Differential median, µs", |r| median_change(r, DIFFERENTIAL)),
        Column::ratio("Speed at the median", |r| {
            ratio(median_change(r, DIFFERENTIAL), median_change(r, WATCH))
        }),
        Column::new("Hence mean, µs", |r| mean_change(r, WATCH)),
        Column::new("Differential mean, µs", |r| mean_change(r, DIFFERENTIAL)),
        Column::ratio("Speed at the mean", change_speed),
    ];
    let note = "Single facts retracted and put back in `hence watch`, without reading and printing.\n\
                Target for the mean change: a mean of 10×, and none below 3×.";
    section("Changes", note, by_workload(results, &columns))
}

fn load(results: &[Results]) -> Option<String> {
    let first = |r: &Results| nth_change(r, WATCH, 0);
    let columns = [
        Column::new("`run`, s", |r| r.seconds(RUN)),
        Column::new("`watch`, s", |r| r.seconds(Job::Load)),
        Column::ratio("`watch` / `run`", |r| ratio(r.seconds(Job::Load), r.seconds(RUN))),
        Column::ratio("First / median", |r| ratio(first(r), median_change(r, WATCH))),
        Column::ratio("First / mean", |r| ratio(first(r), mean_change(r, WATCH))),
        Column::new("First change, µs", first),
        Column::new("The same later, µs", |r| r.best(WATCH, |sample| Some(sample.first_again?.micros))),
    ];
    let note = "The whole process of `watch` with no input, and its first change.\n\
                Target: at most 2× the time of `run`, and a first change like any other.";
    section("Loading and the first change", note, by_workload(results, &columns))
}

fn worst(results: &[Results]) -> Option<String> {
    let load = |r: &Results| r.best(Job::Worst, |sample| Some(sample.load?.micros / 1e3));
    let change = |r: &Results, n| Some(nth_change(r, Job::Worst, n)? / 1e3);
    let columns = [
        Column::new("Facts lost", |r| {
            r.best(Job::Worst, |sample| Some(sample.changes.last()?.growth as f64))
        }),
        Column::new("Load, ms", load),
        Column::new("Retract, ms", |r| change(r, 0)),
        Column::new("Put back, ms", |r| change(r, 1)),
        Column::ratio("Retract / load", |r| ratio(change(r, 0), load(r))),
        Column::ratio("Put back / load", |r| ratio(change(r, 1), load(r))),
    ];
    let note = "The fact `live` is a condition of every rule that reads only given facts.\n\
                Target: retracting it takes at most 2× the load of `watch`.";
    section("The worst change", note, by_workload(results, &columns))
}

fn memory(results: &[Results]) -> Option<String> {
    let columns = [
        Column::new("`run`, MB", |r| r.megabytes(RUN)),
        Column::new("`watch`, MB", |r| r.megabytes(WATCH)),
        Column::new("Ascent, MB", |r| r.megabytes(ASCENT)),
        Column::ratio("`run` / Ascent", |r| ratio(r.megabytes(RUN), r.megabytes(ASCENT))),
        Column::ratio("`watch` / Ascent", |r| ratio(r.megabytes(WATCH), r.megabytes(ASCENT))),
    ];
    let note = "Peak resident memory. Target: at most 1× for `run` and 2× for `watch`, on each.";
    section("Memory", note, by_workload(results, &columns))
}

fn rulebook(results: &[Results], cap: u32) -> Option<String> {
    let r = results.iter().find(|r| r.workload == Workload::Rulebook)?;
    let hence = r.seconds(RUN)?;
    let (clips, speed) = match r.seconds(CLIPS) {
        Some(clips) => (number(clips), times(clips / hence)),
        None if r.was_capped(CLIPS) => (format!("over {cap} s"), String::new()),
        None => ("not installed".to_owned(), String::new()),
    };
    let row = vec![r.workload.to_string(), number(hence), clips, speed, number(mean_change(r, WATCH)?)];
    let table = markdown(&["Workload", "Hence, s", "CLIPS, s", "Speed", "Mean change, µs"], &[row]);
    let note = "The whole process, against CLIPS with `logical`. Target: 10×, and a mean change under 50 µs.";
    section("Many rules", note, Some(table))
}

fn threads(results: &[Results]) -> Option<String> {
    let (run, watch) = (Job::Run(2), Job::Watch(2));
    let columns = [
        Column::new("One, s", |r| r.seconds(RUN)),
        Column::new("Two, s", |r| r.seconds(run)),
        Column::ratio("Closure", |r| ratio(r.seconds(RUN), r.seconds(run))),
        Column::ratio("Median change", |r| ratio(median_change(r, WATCH), median_change(r, watch))),
        Column::ratio("Mean change", |r| ratio(mean_change(r, WATCH), mean_change(r, watch))),
    ];
    let note = "The speed of two threads against one. Both list the same facts in the same order at a small scale.\n\
                Target: a mean of 1.5× for the closure, and changes no slower.";
    section("Two threads", note, by_workload(results, &columns))
}

fn proof(results: &[Results]) -> Option<String> {
    let columns = [
        Column::new("Facts", |r| r.facts(RUN)),
        Column::new("Median steps", |r| median(r.proofs.iter().map(|proof| proof.steps as f64))),
        Column::new("Median, µs", |r| median(r.proofs.iter().map(|proof| proof.micros))),
        Column::new("Slowest, µs", |r| r.proofs.iter().map(|proof| proof.micros).max_by(f64::total_cmp)),
    ];
    let note = "The round trip of `why` in `watch`, asked once of each of 100 facts drawn at random.\n\
                Target: about a millisecond.";
    section("Proofs", note, by_workload(results, &columns))
}

fn start(seconds: &[f64]) -> Option<String> {
    let millis = || seconds.iter().map(|seconds| seconds * 1e3);
    let row =
        vec!["ten lines".to_owned(), number(millis().min_by(f64::total_cmp)?), number(median(millis())?)];
    let note = "`hence run`, the whole process, on all cores. Target: under 5 ms.";
    section("Start-up", note, Some(markdown(&["File", "Best, ms", "Median, ms"], &[row])))
}

fn scaling(results: &[Results]) -> Option<String> {
    let per_tenfold = |r: &Results, figure: fn(&Results, Job) -> Option<f64>| {
        Some(ratio(figure(r, Job::Tenfold), figure(r, RUN))?.powf(1.0 / r.growth?.log10()))
    };
    let columns = [
        Column::new("Facts", |r| r.facts(Job::Tenfold)),
        Column::new("Time, s", |r| r.seconds(Job::Tenfold)),
        Column::new("Memory, MB", |r| r.megabytes(Job::Tenfold)),
        Column::ratio("Growth", |r| r.growth),
        Column::ratio("Time per tenfold", |r| per_tenfold(r, Results::seconds)),
        Column::ratio("Memory per tenfold", |r| per_tenfold(r, Results::megabytes)),
    ];
    let note = "`hence run --count` at ten times the scale. Growth is in facts, or for `rulebook` in rules.\n\
                Target: at most 15× the time and 12× the memory for tenfold growth.";
    section("Scaling", note, by_workload(results, &columns))
}

fn all_peers(results: &[Results], cap: u32) -> Option<String> {
    let cell = |r: &Results, job| match r.seconds(job).zip(r.megabytes(job)) {
        Some((seconds, megabytes)) => format!("{} / {}", number(seconds), number(megabytes.round())),
        None if r.was_capped(job) => format!("over {cap} s"),
        None => String::new(),
    };
    let jobs = Vec::from_iter([RUN].into_iter().chain(Peer::ALL.map(Job::Peer)));
    let row = |r: &Results| {
        [r.workload.to_string()].into_iter().chain(jobs.iter().map(|&job| cell(r, job))).collect()
    };
    let titles = [&["Workload", "Hence"][..], &Peer::ALL.map(Peer::name)].concat();
    let note = "Seconds and peak megabytes for the closure. Differential Dataflow's time leaves out reading;\n\
                gringo's includes printing every fact.";
    section("All peers", note, Some(markdown(&titles, &Vec::from_iter(results.iter().map(row)))))
}
