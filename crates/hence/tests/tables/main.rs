//! Tables of facts, decision tables and LFA+, through the public API.

mod decisions;
mod facts;
mod forbidden;
mod lfa;

use std::path::PathBuf;

use hence::{Diagnostic, Kb, Report, Result};

/// A folder of files.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// A text without the folder's path in it.
    fn shorten(&self, text: impl ToString) -> String {
        text.to_string().replace(&*self.path("").to_string_lossy(), "")
    }
}

/// The answers to a query, between blanks.
fn answers(kb: &Kb, goal: &str) -> String {
    kb.query(goal).unwrap().iter().map(|answer| answer.term().to_string()).collect::<Vec<_>>().join(" ")
}

/// The warnings or the errors of a load, each after its line.
fn messages(loaded: &Result<Report>) -> Vec<String> {
    let placed =
        |said: &Diagnostic| format!("{}: {}", said.location().map_or(0, |at| at.line()), said.message());
    loaded
        .as_ref()
        .map_or_else(|error| error.diagnostics(), |report| report.warnings())
        .iter()
        .map(placed)
        .collect()
}

/// Checks that there is one message for each of `wanted`, and that it starts so.
#[track_caller]
fn assert_said(loaded: &Result<Report>, wanted: &[&str]) {
    let said = messages(loaded);
    let fits =
        said.len() == wanted.len() && said.iter().zip(wanted).all(|(said, start)| said.starts_with(start));
    assert!(fits, "{said:#?}");
}
