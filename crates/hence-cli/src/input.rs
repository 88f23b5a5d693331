//! The numbered lines of standard input, read as bytes so that a badly encoded one spoils only itself.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use hence::{Code, Limits};

use crate::failure::{Failure, Place};

/// The file name of standard input in errors and proofs.
pub const SOURCE: &str = "<stdin>";

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Reading a line may take this many times its length.
const MEMORY_PER_BYTE: usize = 128;

pub struct Lines {
    buffer: Vec<u8>,
    longest: usize,
    number: u32,
}

pub struct Line<'a> {
    pub number: u32,
    bytes: &'a [u8],
    is_cut: bool,
}

impl Lines {
    pub fn new(limits: Limits) -> Lines {
        Lines { buffer: Vec::new(), longest: limits.max_memory_bytes / MEMORY_PER_BYTE, number: 0 }
    }

    /// The next line without its ending, or `None` at the end of the input.
    pub fn read(&mut self) -> Result<Option<Line<'_>>, Failure> {
        self.number = self.number.saturating_add(1);
        let length = self.fill().map_err(|error| {
            Failure::at(place(self.number, 1), Code::Io, format_args!("cannot read standard input: {error}"))
        })?;
        let mut bytes = self.buffer.as_slice();
        if self.number == 1 {
            bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
        }
        for ending in [b"\n", b"\r"] {
            bytes = bytes.strip_suffix(ending).unwrap_or(bytes);
        }
        let is_cut = length > self.longest;
        Ok((length > 0).then_some(Line {
            number: self.number,
            bytes: if is_cut { &[] } else { bytes },
            is_cut,
        }))
    }

    /// Reads a line, or the start of one that is too long. The rest of that is passed over next time.
    fn fill(&mut self) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        if self.buffer.len() > self.longest && !self.buffer.ends_with(b"\n") {
            input.skip_until(b'\n')?;
        }
        self.buffer.clear();
        input.take(self.longest as u64 + 1).read_until(b'\n', &mut self.buffer)
    }
}

impl Line<'_> {
    /// With a stand-in for each byte that is not UTF-8.
    pub fn lossy_text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes)
    }

    pub fn text(&self) -> Result<&str, Failure> {
        if self.is_cut {
            let cause = "the line is too long for the memory (raise --max-memory to allow more)";
            return Err(Failure::at(place(self.number, 1), Code::Limit, cause));
        }
        std::str::from_utf8(self.bytes).map_err(|error| {
            let (valid, rest) = self.bytes.split_at(error.valid_up_to());
            let column = String::from_utf8_lossy(valid).chars().count() + 1;
            let cause = format!("the byte {:#04x} is not UTF-8; convert the input to UTF-8", rest[0]);
            Failure::at(place(self.number, u32::try_from(column).unwrap_or(u32::MAX)), Code::Syntax, cause)
        })
    }
}

pub fn place(line: u32, column: u32) -> Place {
    Place { file: SOURCE.to_owned(), line, column }
}
