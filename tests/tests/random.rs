//! Seeded random programs and changes, checked after every step.
//!
//! `HENCE_SEEDS=0..100000 cargo test --release -p hence-tests --test random` picks the seeds.
//! `HENCE_FAILURES=50` goes on until that many have failed, and `HENCE_PATIENCE=1` gives up on a
//! transaction after that many seconds.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, panic, thread};

use hence_tests::generate;
use hence_tests::run::{Failure, Tally, run};

const DEFAULT_SEEDS: Range<u64> = 0..2000;
/// Shrinking stops after running about this many clauses.
const SHRINK_BUDGET: usize = 500_000;

thread_local! {
    static SHRINKING: Cell<bool> = const { Cell::new(false) };
}

fn seeds() -> Range<u64> {
    let Ok(text) = env::var("HENCE_SEEDS") else { return DEFAULT_SEEDS };
    let range = text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.filter(|range| !range.is_empty()).unwrap_or_else(|| panic!("HENCE_SEEDS={text} is not like 0..100"))
}

/// The search stops at this many failing seeds.
fn failures() -> usize {
    env::var("HENCE_FAILURES").map_or(5, |text| text.parse().expect("HENCE_FAILURES is a number"))
}

/// When a transaction counts as hung. The largest take a fraction of a second.
fn patience() -> Duration {
    Duration::from_secs_f64(
        env::var("HENCE_PATIENCE").map_or(30.0, |text| text.parse().expect("HENCE_PATIENCE is in seconds")),
    )
}

/// The smallest case that shows the failure.
fn report(seed: u64, failure: Failure) -> String {
    let mut case = generate::case(seed);
    case.steps.truncate(failure.step);
    let same_failure =
        |case: &_, patience| run(case, patience).err().filter(|other| other.kind() == failure.kind());
    let size = case.clauses.len() + 100;
    SHRINKING.set(true);
    let small = case.shrink(SHRINK_BUDGET / size, |case| {
        same_failure(case, Duration::from_millis(size as u64)).is_some()
    });
    SHRINKING.set(false);
    let (small, Failure { step, message }) = match same_failure(&small, patience()) {
        Some(confirmed) => (small, confirmed),
        None => (case, failure),
    };
    format!("% HENCE_SEEDS={seed}..{}\n{small}% At step {step}, the load being 0: {message}\n", seed + 1)
}

#[test]
fn the_engine_agrees_with_the_plain_evaluator() {
    let print_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !SHRINKING.get() {
            print_panic(info);
        }
    }));

    let (pending, total, failed) = (Mutex::new(seeds()), Mutex::new(Tally::new()), Mutex::new(Vec::new()));
    let next_seed = || pending.lock().unwrap().next().filter(|_| failed.lock().unwrap().len() < failures());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(seed) = next_seed() {
                    match run(&generate::case(seed), patience()) {
                        Ok(tally) => {
                            let mut total = total.lock().unwrap();
                            tally
                                .into_iter()
                                .for_each(|(key, count)| *total.entry(key).or_default() += count);
                        }
                        Err(failure) => {
                            println!("{}", report(seed, failure));
                            failed.lock().unwrap().push(seed);
                        }
                    }
                }
            });
        }
    });

    let (total, failed) = (total.into_inner().unwrap(), failed.into_inner().unwrap());
    println!("transactions: {total:?}");
    assert!(failed.is_empty(), "the seeds {failed:?} failed, as printed above");
    if seeds().count() >= DEFAULT_SEEDS.count() {
        for code in ["odd_loop", "aggregate_loop", "conflict"] {
            assert!(total.contains_key(code), "no seed drew a transaction that is refused with {code}");
        }
        assert!(total["accepted"] * 10 > total.values().sum::<usize>() * 8, "too many refusals");
    }
}
