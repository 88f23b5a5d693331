//! Runs an engine as a process of its own, under `timed`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// Whole-process wall time and peak memory.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct Usage {
    pub seconds: f64,
    pub megabytes: f64,
}

/// Its output stays in a file, and is valid until the next process runs in the same folder.
pub struct Finished {
    pub usage: Usage,
    output: PathBuf,
}

impl Finished {
    pub fn lines(&self) -> Result<Lines<BufReader<File>>> {
        Ok(BufReader::new(File::open(&self.output)?).lines())
    }
}

/// Another program of this crate.
pub fn sibling(name: &str) -> Result<PathBuf> {
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(path.is_file(), "{} is missing: build all of this crate's programs", path.display());
    Ok(path)
}

pub fn is_installed(program: &str) -> bool {
    std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|dir| dir.join(program).is_file()))
}

/// Runs `program` to its end with `input` as standard input, keeping scratch files in `dir`.
pub fn run(dir: &Path, program: &Path, args: &[&str], input: &str) -> Result<Finished> {
    run_capped(dir, program, args, input, f64::INFINITY)?.context("a process with no cap was stopped")
}

/// As [`run`], but `None` if it took over `cap` seconds.
pub fn run_capped(
    dir: &Path,
    program: &Path,
    args: &[&str],
    input: &str,
    cap: f64,
) -> Result<Option<Finished>> {
    let [stdin, output, report] = ["stdin", "stdout", "usage"].map(|name| dir.join(name));
    crate::case::write(&stdin, input)?;
    let ended = Command::new(sibling("timed")?)
        .arg(&report)
        .arg(cap.to_string())
        .arg(program)
        .args(args)
        .stdin(File::open(&stdin)?)
        .stdout(File::create(&output)?)
        .stderr(Stdio::piped())
        .output()?;
    let errors = String::from_utf8_lossy(&ended.stderr);
    ensure!(
        ended.status.success(),
        "`{} {}` failed:\n{}",
        program.display(),
        args.join(" "),
        errors.trim_end()
    );
    let usage: Option<Usage> = serde_json::from_str(&fs::read_to_string(report)?)?;
    Ok(usage.map(|usage| Finished { usage, output }))
}
