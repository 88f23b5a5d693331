//! Starting the processes of a cluster and collecting what they did.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

/// Long enough that only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(120);

/// An address on which nothing listens. The system gives no port this low to an outgoing connection.
pub fn free_address() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    loop {
        let port = 10_000
            + (std::process::id().wrapping_mul(997).wrapping_add(NEXT.fetch_add(1, Ordering::Relaxed)))
                % 20_000;
        let address = format!("127.0.0.1:{port}");
        if TcpListener::bind(&address).is_ok() {
            return address;
        }
    }
}

/// A value for `--hosts`.
pub fn hosts(count: usize) -> String {
    Vec::from_iter((0..count).map(|_| free_address())).join(",")
}

/// The folder in which the processes run.
pub struct Folder(pub TempDir);

/// A folder that holds `text` as `kb.pl`.
pub fn kb(text: &str) -> Folder {
    Folder(TempDir::new().unwrap()).with("kb.pl", text)
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Each line of JSON, without its time.
    pub fn replies(&self) -> Vec<Value> {
        self.stdout.lines().map(reply).collect()
    }

    #[track_caller]
    pub fn assert_failed_with(&self, cause: &str) {
        assert!(
            self.status == Some(2) && self.stdout.is_empty() && self.stderr.contains(cause),
            "no `{cause}` in {self:#?}"
        );
        assert!(!self.stderr.contains("panicked"), "{self:#?}");
    }
}

fn reply(line: &str) -> Value {
    let mut reply: Value = serde_json::from_str(line).unwrap_or_else(|error| panic!("{error} in `{line}`"));
    reply.as_object_mut().map(|fields| fields.remove("micros"));
    reply
}

/// A running process. It is killed if a test ends without waiting for it.
pub struct Process {
    pub child: Child,
    stdout: Option<BufReader<ChildStdout>>,
}

impl Process {
    pub fn send(&mut self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    pub fn reply(&mut self) -> Value {
        let mut line = String::new();
        self.stdout.as_mut().unwrap().read_line(&mut line).unwrap();
        reply(&line)
    }

    /// Gives it the rest of its input, and waits for it.
    pub fn feed(mut self, input: &str) -> Outcome {
        let (mut stdin, input) = (self.child.stdin.take().unwrap(), input.to_owned());
        thread::spawn(move || stdin.write_all(input.as_bytes()));
        self.wait()
    }

    /// Waits for it, with its input still open.
    pub fn wait(mut self) -> Outcome {
        fn drain(mut pipe: impl Read + Send + 'static) -> thread::JoinHandle<String> {
            thread::spawn(move || std::io::read_to_string(&mut pipe).unwrap())
        }
        let (stdout, stderr) = (drain(self.stdout.take().unwrap()), drain(self.child.stderr.take().unwrap()));
        let start = Instant::now();
        let status = loop {
            assert!(start.elapsed() < PATIENCE, "a process hangs");
            match self.child.try_wait().unwrap() {
                Some(status) => break status.code(),
                None => thread::sleep(Duration::from_millis(5)),
            }
        };
        Outcome { status, stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Folder {
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn start(&self, args: &[&str]) -> Process {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hence"));
        command.current_dir(self.0.path()).args(args);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Process { stdout: child.stdout.take().map(BufReader::new), child }
    }

    pub fn join(&self, args: &[&str], hosts: &str, process: usize) -> Process {
        self.start(&[args, &["--hosts", hosts, "--process", &process.to_string()]].concat())
    }

    /// The same command for each process.
    pub fn start_all(&self, count: usize, args: &[&str]) -> Vec<Process> {
        let hosts = hosts(count);
        (0..count).map(|process| self.join(args, &hosts, process)).collect()
    }

    /// What process 0 does. The others must print nothing, and fail only if it does.
    pub fn cluster(&self, count: usize, args: &[&str], input: &str) -> Outcome {
        let mut processes = self.start_all(count, args).into_iter();
        let first = processes.next().unwrap().feed(input);
        for other in processes.map(Process::wait) {
            let is_silent = other.status == Some(0) && other.stderr.is_empty();
            let has_failed =
                other.status == Some(2) && first.status == Some(2) && other.stderr.starts_with("error[");
            assert!(other.stdout.is_empty() && (is_silent || has_failed), "{other:#?} beside {first:#?}");
        }
        first
    }

    pub fn embedded(&self, args: &[&str], input: &str) -> Outcome {
        self.start(args).feed(input)
    }

    /// What two processes and the embedded engine both do.
    #[track_caller]
    pub fn agreed(&self, args: &[&str], input: &str) -> Outcome {
        let outcome = self.cluster(2, args, input);
        let embedded = self.embedded(args, input);
        assert!(outcome == embedded, "the cluster gave {outcome:#?}\nand the embedded engine {embedded:#?}");
        outcome
    }
}
