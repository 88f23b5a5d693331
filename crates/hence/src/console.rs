//! Where printed text goes, and where `accept` reads.

use std::io::{BufRead, Write};

use crate::{Code, Error, Kb, Result};

#[derive(Default)]
pub(crate) struct Console {
    pub output: Option<Box<dyn Write + Send + Sync>>,
    input: Option<Box<dyn BufRead + Send + Sync>>,
    /// What has been read and not yet used.
    unused: String,
    /// How many characters the line being printed has.
    pub column: usize,
}

fn failed(what: &str, cause: std::io::Error) -> Error {
    Error::new(Code::Io, format!("cannot {what}: {cause}"), None)
}

impl Console {
    pub fn advance(&mut self, text: &str) {
        let (before, line) = text.rsplit_once('\n').map_or((self.column, text), |(_, line)| (0, line));
        self.column = before + line.chars().count();
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.output
            .iter_mut()
            .try_for_each(|output| output.write_all(text.as_bytes()))
            .map_err(|cause| failed("print", cause))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.iter_mut().try_for_each(|output| output.flush()).map_err(|cause| failed("print", cause))
    }

    /// What is unused, after reading a line if `more`; `None` if there is none to read.
    pub fn input(&mut self, more: bool) -> Result<Option<&mut String>> {
        if more {
            self.flush()?;
            let read = self.input.as_mut().map_or(Ok(0), |input| input.read_line(&mut self.unused));
            if read.map_err(|cause| failed("read the input", cause))? == 0 {
                self.unused.clear();
                return Ok(None);
            }
        }
        Ok(Some(&mut self.unused))
    }
}

impl Kb {
    /// Sends what is printed here as it is printed, rather than into each [`Report`](crate::Report). It is
    /// flushed before input is read, and when a transaction ends. A report still has what follows a `?-`
    /// in a file, so that the answers keep their place, and what a transaction that is only tried prints.
    pub fn set_output(&mut self, output: impl Write + Send + Sync + 'static) {
        self.write().console.output = Some(Box::new(output));
    }

    /// Says where OPS5's `accept` and `acceptline` read. Until then they meet the end of a file.
    pub fn set_input(&mut self, input: impl BufRead + Send + Sync + 'static) {
        self.write().console.input = Some(Box::new(input));
    }
}
