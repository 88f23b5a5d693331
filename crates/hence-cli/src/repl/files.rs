//! The files of the top level: `load`, `reload` and `check`.

use std::path::PathBuf;
use std::{env, slice};

use hence::Kb;

use crate::args::{Options, ReadingFlags, is_standard_input};
use crate::check::print_findings;
use crate::failure::{Failure, Stop};
use crate::session::Session;

/// The files that the user named. Those that they include are reloaded with them.
pub struct Files<'a> {
    reading: &'a ReadingFlags,
    /// As on the command line.
    named: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    pub fn new(options: &'a Options) -> Self {
        Files { reading: &options.reading, named: options.files.clone() }
    }

    /// Loads a file, or what was edited in it.
    pub fn load(&mut self, argument: &str, session: &mut Session) -> Result<(), Stop> {
        let (path, is_first) = (path(argument), session.kb.files().is_empty());
        if is_standard_input(&path) {
            return Err(Failure::usage("the top level cannot load its own input").into());
        }
        self.apply(slice::from_ref(&path), session)?;
        // The command line's files were refused, and the user has turned to others.
        if is_first {
            self.named.clear();
        }
        if !self.named.contains(&path) {
            self.named.push(path);
        }
        Ok(())
    }

    pub fn reload(&self, session: &mut Session) -> Result<(), Stop> {
        self.apply(self.named()?, session)
    }

    fn named(&self) -> Result<&[PathBuf], Failure> {
        if self.named.is_empty() {
            return Err(Failure::usage("no file has been named; `load FILE` loads one"));
        }
        Ok(&self.named)
    }

    /// Checks the files as they now are, apart from the knowledge base.
    pub fn check(&self, line: u32, session: &mut Session) -> Result<(), Stop> {
        let inputs = self.reading.inputs(self.named()?, &session.kb.limits())?;
        let mut apart = Kb::new();
        apart.set_limits(session.kb.limits());
        let findings = apart.check(|tx| tx.load_inputs(inputs))?;
        print_findings(&findings, session.console)?;
        if findings.is_empty() {
            session.remark(line, "no mistake was found in the files")?;
        }
        Ok(())
    }

    fn apply(&self, files: &[PathBuf], session: &mut Session) -> Result<(), Stop> {
        let inputs = self.reading.inputs(files, &session.kb.limits())?;
        session.change(|kb| kb.transaction(|tx| tx.reload(|tx| tx.load_inputs(inputs))))
    }
}

/// The file that an argument names. It may be quoted, or escaped as Tab leaves it, and lack its extension.
fn path(argument: &str) -> PathBuf {
    let quoted = ['\'', '"'].into_iter().find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let name = match quoted {
        Some(name) => name.into(),
        None => rustyline::completion::unescape(argument, cfg!(unix).then_some('\\')),
    };
    let with = |extension| match (name.strip_prefix("~/"), env::home_dir()) {
        (Some(rest), Some(home)) => home.join(format!("{rest}{extension}")),
        _ => PathBuf::from(format!("{name}{extension}")),
    };
    ["", ".pl", ".pfc"].into_iter().map(with).find(|path| path.is_file()).unwrap_or_else(|| with(""))
}
