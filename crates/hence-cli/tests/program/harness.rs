//! Starting the program and collecting what it did.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fmt, fs, thread};

use serde_json::Value;
use tempfile::TempDir;

/// Long enough that only a hang reaches it.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The extensions of the knowledge bases in `kb/`.
pub const EXAMPLES: [&str; 4] = ["pl", "pfc", "lfa", "ops"];

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files below `folder` with one of these extensions, sorted.
pub fn files_below(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(&path, extensions));
        } else if extensions.iter().any(|wanted| path.extension().is_some_and(|found| found == *wanted)) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// The folder in which the program runs.
pub enum Folder {
    Repository,
    Scratch(TempDir),
}

/// A scratch folder that holds `text` as `kb.pl`.
pub fn kb(text: &str) -> Folder {
    Folder::Scratch(TempDir::new().unwrap()).with("kb.pl", text)
}

impl Folder {
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        assert!(matches!(self, Folder::Scratch(_)), "tests do not write to the repository");
        fs::write(self.path().join(name), content).unwrap();
    }

    pub fn path(&self) -> PathBuf {
        match self {
            Folder::Repository => repository(),
            Folder::Scratch(folder) => folder.path().to_owned(),
        }
    }

    /// The command, with both outputs piped.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hence"));
        command.current_dir(self.path());
        command.args(args).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn hence(&self, args: &[&str]) -> Outcome {
        self.hence_reading(args, "")
    }

    pub fn hence_reading(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        file.rewind().unwrap();
        finish(self.command(args).stdin(file).spawn().unwrap())
    }
}

/// Waits for the program, and kills it if it hangs.
pub fn finish(mut child: Child) -> Outcome {
    let (stdout, stderr) = (read_all(child.stdout.take()), read_all(child.stderr.take()));
    let stderr = stderr.recv_timeout(PATIENCE).unwrap_or_else(|_| {
        child.kill().unwrap();
        "killed: the program hung".to_owned()
    });
    Outcome { status: child.wait().unwrap().code(), stdout: stdout.recv().unwrap(), stderr }
}

fn read_all(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        sender.send(pipe.map(|pipe| std::io::read_to_string(pipe).unwrap()).unwrap_or_default())
    });
    receiver
}

pub struct Outcome {
    /// `None` if a signal ended the program.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Standard output, of a run that must have succeeded without a word on standard error.
    #[track_caller]
    pub fn clean(self) -> String {
        assert!(self.status == Some(0) && self.stderr.is_empty(), "{self}");
        self.stdout
    }

    /// The JSON value on each line of standard output.
    #[track_caller]
    pub fn objects(&self) -> Vec<Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}\n{self}"));
        self.stdout.lines().map(parse).collect()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.status {
            Some(status) => writeln!(f, "status {status}")?,
            None => writeln!(f, "killed")?,
        }
        for (name, text) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            if !text.is_empty() {
                write!(f, "--- {name}\n{text}")?;
            }
        }
        Ok(())
    }
}
