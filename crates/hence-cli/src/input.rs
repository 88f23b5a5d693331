//! The numbered lines of standard input, read as bytes so that a badly encoded one spoils only itself.

use std::borrow::Cow;
use std::io::{self, BufRead};

use hence::Code;

use crate::failure::{Failure, Place};

/// The file name of standard input in errors and proofs.
pub const SOURCE: &str = "<stdin>";

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Default)]
pub struct Lines {
    buffer: Vec<u8>,
    number: u32,
}

pub struct Line<'a> {
    pub number: u32,
    bytes: &'a [u8],
}

impl Lines {
    /// The next line without its ending, or `None` at the end of the input.
    pub fn read(&mut self) -> Result<Option<Line<'_>>, Failure> {
        self.number = self.number.saturating_add(1);
        self.buffer.clear();
        let length = io::stdin().lock().read_until(b'\n', &mut self.buffer).map_err(|error| {
            Failure::at(place(self.number, 1), Code::Io, format_args!("cannot read standard input: {error}"))
        })?;
        let mut bytes = self.buffer.as_slice();
        if self.number == 1 {
            bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
        }
        for ending in [b"\n", b"\r"] {
            bytes = bytes.strip_suffix(ending).unwrap_or(bytes);
        }
        Ok((length > 0).then_some(Line { number: self.number, bytes }))
    }
}

impl Line<'_> {
    /// With a stand-in for each byte that is not UTF-8.
    pub fn lossy_text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes)
    }

    pub fn text(&self) -> Result<&str, Failure> {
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
