//! `timed REPORT CAP PROGRAM ARG...`: runs a program and writes its wall time and peak memory to
//! the file `REPORT`, as JSON. After `CAP` seconds (`inf` for never) it is killed, and the report is `null`.
//!
//! This is a process of its own because a child's peak memory starts at its parent's.

use std::process::Command;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

const BYTES_PER_RSS_UNIT: f64 = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [report, cap, program, args @ ..] = args.as_slice() else {
        bail!("expected REPORT CAP PROGRAM ARG...");
    };
    let cap = Duration::try_from_secs_f64(cap.parse()?).unwrap_or(Duration::MAX);

    let start = Instant::now();
    let mut child =
        Command::new(program).args(args).spawn().with_context(|| format!("cannot run {program}"))?;
    let pid = Pid::from_raw(child.id().try_into()?);
    let (ended, end) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        end.recv_timeout(cap) == Err(mpsc::RecvTimeoutError::Timeout) && kill(pid, Signal::SIGKILL).is_ok()
    });
    let status = child.wait()?;
    let seconds = start.elapsed().as_secs_f64();
    drop(ended);

    let usage = if watchdog.join().is_ok_and(|killed| killed) {
        Value::Null
    } else {
        ensure!(status.success(), "{program} ended with {status}");
        let peak = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 * BYTES_PER_RSS_UNIT;
        json!({"seconds": seconds, "megabytes": peak / 1e6})
    };
    std::fs::write(report, usage.to_string()).with_context(|| format!("cannot write {report}"))
}
