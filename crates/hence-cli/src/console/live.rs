//! What a knowledge base prints and reads while it works.

use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hence::Kb;

use super::{Stdout, progress};

/// What became of the text, for the console to know.
#[derive(Default)]
pub struct Trail {
    /// Whether the last line was left open, if anything was printed.
    pub is_mid_line: Option<bool>,
    /// The knowledge base hears only that it cannot print; the cause decides the exit status.
    pub failure: Option<io::Error>,
}

#[derive(Clone, Default)]
pub struct SharedTrail(Arc<Mutex<Trail>>);

impl SharedTrail {
    pub fn lock(&self) -> MutexGuard<'_, Trail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Printer {
    out: BufWriter<Stdout>,
    is_on_terminal: bool,
    /// Each piece goes out at once.
    is_prompt: bool,
    trail: SharedTrail,
}

impl Printer {
    fn noting_failure(&self, outcome: io::Result<()>) -> io::Result<()> {
        outcome.map_err(|error| self.trail.lock().failure.insert(error).kind().into())
    }
}

impl Write for Printer {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let Some(&last) = text.last() else { return Ok(0) };
        self.trail.lock().is_mid_line = Some(last != b'\n');
        let written = self.out.write_all(text);
        self.noting_failure(written)?;
        if self.is_prompt {
            self.flush()?;
        }
        if self.is_on_terminal && last == b'\n' {
            progress::start();
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.out.flush();
        self.noting_failure(flushed)
    }
}

/// Sends printed text to standard output. A file or a pipe gets it in blocks, unless it `is_traced`.
pub fn print(kb: &mut Kb, is_traced: bool, trail: SharedTrail) {
    let is_on_terminal = io::stdout().is_terminal();
    let out = BufWriter::new(Stdout(io::stdout()));
    kb.set_output(Printer { out, is_on_terminal, is_prompt: is_on_terminal || is_traced, trail });
}

struct Keys;

impl Read for Keys {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin();
        if input.is_terminal() { progress::pause(|| input.read(buffer)) } else { input.read(buffer) }
    }
}

/// Lets OPS5's `accept` read standard input.
pub fn read(kb: &mut Kb) {
    kb.set_input(BufReader::new(Keys));
}
