//! The lines around a place in a loaded file.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde::Deserialize;
use serde_json::json;

use super::{Reply, abridged};
use crate::failure::Failure;
use crate::session::Session;

const LINES_BEFORE: usize = 40;
const LINES: usize = 120;
const MOST_LINE_BYTES: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    at: String,
}

pub fn around(session: &mut Session, Place { at }: Place) -> Reply {
    let Some((name, Ok(line @ 1..))) = at.rsplit_once(':').map(|(name, line)| (name, line.parse::<usize>()))
    else {
        return Err(Failure::bad_request("`at` must be `file:line`, as in a proof"));
    };
    // The request's text only picks from the loaded files; it is never used as a path.
    let Some(path) = session.kb.files().into_iter().find(|path| path.to_string_lossy() == name) else {
        return Err(Failure::not_found(format!("{name} is not a loaded file")));
    };
    if session.unloaded.contains(&path) {
        return Err(Failure::not_found(format!("{name} is no longer as it was loaded")));
    }
    let first = line.saturating_sub(LINES_BEFORE).max(1);
    let lines =
        read(&path, first).map_err(|error| Failure::not_found(format!("cannot read {name}: {error}")))?;
    if line - first >= lines.len() {
        return Err(Failure::not_found(format!("{name} has no line {line}")));
    }
    Ok(json!({ "first": first, "line": line, "lines": lines }))
}

fn read(path: &Path, first: usize) -> io::Result<Vec<String>> {
    // Opening a named pipe again would wait for ever.
    if !path.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut reader = BufReader::new(File::open(path)?);
    for _ in 1..first {
        if reader.skip_until(b'\n')? == 0 {
            break;
        }
    }
    let text = |line: Vec<u8>| abridged(String::from_utf8_lossy(&line).trim_end(), MOST_LINE_BYTES);
    reader.split(b'\n').take(LINES).map(|line| line.map(text)).collect()
}
