//! One line on standard error that shows how long work is going, if that is a terminal.
//!
//! A process has one terminal, so the state is global. Whatever writes to the terminal or waits for
//! input calls [`stop`] first.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use hence::Monitor;

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const PERIOD: Duration = Duration::from_millis(100);

struct Line {
    working_since: Option<Instant>,
    /// The columns that are written on.
    width: usize,
}

static LINE: Mutex<Line> = Mutex::new(Line { working_since: None, width: 0 });

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the progress of this knowledge base from now on.
pub fn follow(monitor: Monitor) {
    if !io::stderr().is_terminal() || env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return;
    }
    start();
    // Without a thread to spare, the work goes on unshown.
    let _ = thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(PERIOD);
            let mut line = line();
            if let Some(time) = line.working_since.map(|start| start.elapsed()).filter(|time| *time >= DELAY)
            {
                let (facts, rows) = (rounded(monitor.facts()), rounded(monitor.rows_visited()));
                line.draw(&format!("{:.1} s, {facts} facts, {rows} rows visited", time.as_secs_f64()));
            }
        }
    });
}

/// Work begins, with the cursor at the start of a line.
pub fn start() {
    line().working_since = Some(Instant::now());
}

/// Wipes the line, and keeps it away until the next [`start`].
pub fn stop() {
    let mut line = line();
    line.working_since = None;
    if line.width > 0 {
        line.draw("");
    }
}

/// Keeps the line away while waiting for input.
pub fn pause<T>(wait: impl FnOnce() -> T) -> T {
    stop();
    let input = wait();
    start();
    input
}

impl Line {
    /// Blanks cover the old text, which needs no escape sequence.
    fn draw(&mut self, text: &str) {
        let _ = io::stderr().write_all(format!("\r{text:0$}\r", self.width).as_bytes());
        self.width = text.len();
    }
}

/// Short, so that the line fits a narrow terminal.
fn rounded(count: u64) -> String {
    match count {
        0..10_000 => count.to_string(),
        10_000..1_000_000 => format!("{}k", count / 1000),
        _ => format!("{:.1}M", count as f64 / 1e6),
    }
}
