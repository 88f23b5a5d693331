//! A text of clauses, a few whole lines at a time, so that no process holds all the facts of a large file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use hence_syntax::Span;

use crate::engine::Engine;
use crate::{Input, Result};

const PIECE: usize = 1 << 20;
/// A clause that still has an error with this much text after its start is taken to have one.
const LONGEST_DOUBT: usize = 64 * PIECE;

pub(super) struct Pieces {
    text: String,
    lines_before: u32,
    /// None once all has been read.
    rest: Option<BufReader<File>>,
}

/// Appends about this many bytes, up to the end of a line. False at the end of the file.
fn read_lines(file: &mut BufReader<File>, size: usize, text: &mut String) -> io::Result<bool> {
    let mut bytes = Vec::new();
    file.take(size as u64).read_to_end(&mut bytes)?;
    file.read_until(b'\n', &mut bytes)?;
    text.push_str(std::str::from_utf8(&bytes).map_err(io::Error::other)?);
    Ok(!file.fill_buf()?.is_empty())
}

/// The file, if it is large and needs no decoding.
fn large_and_plain(input: &Input) -> Option<BufReader<File>> {
    let is_large =
        std::fs::metadata(&input.path).is_ok_and(|file| file.is_file() && file.len() > PIECE as u64);
    let open = || File::open(&input.path).ok().map(BufReader::new);
    let (mut file, mut text) =
        ((is_large && input.is_file() && input.encoding.is_none()).then(open)??, String::new());
    while read_lines(&mut file, PIECE, &mut text).ok().filter(|_| !text.contains('\0'))? {
        text.clear();
    }
    open()
}

impl Pieces {
    pub fn open(input: &Input, engine: &mut Engine) -> Result<Pieces> {
        let rest = large_and_plain(input);
        let text = if rest.is_some() {
            String::new()
        } else {
            engine.decode(input, &input.bytes(&engine.limits)?)?.into_owned()
        };
        Ok(Pieces { text, lines_before: 0, rest })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn lines_before(&self) -> u32 {
        self.lines_before
    }

    pub fn is_last(&self) -> bool {
        self.rest.is_none()
    }

    /// Whether the clause at `start` may only seem wrong because the piece ends within it.
    pub fn may_mend(&self, start: usize, reaches_end: bool) -> bool {
        !self.is_last() && (reaches_end || self.text.len() - start < LONGEST_DOUBT)
    }

    /// Drops the text that is used, and at least doubles what is left. Lines and columns stay as they are.
    pub fn advance(&mut self, used: usize) -> io::Result<()> {
        let Span { line, column, .. } = Span::at(&self.text, used..used);
        self.lines_before = self.lines_before.saturating_add(line - 1);
        self.text.replace_range(..used, &" ".repeat(column as usize - 1));
        if let Some(file) = &mut self.rest
            && !read_lines(file, PIECE.max(self.text.len()), &mut self.text)?
        {
            self.rest = None;
        }
        Ok(())
    }
}
