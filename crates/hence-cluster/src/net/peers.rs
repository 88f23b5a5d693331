//! Keeps watch on the other processes, over the second connection to each.
//!
//! A line on it is empty (a pulse), `ready NOTE`, `end` or `fail MESSAGE`. Whoever hears one of the last
//! two passes it on before it exits, so every process gives the same cause.

use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpStream;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use super::Roster;

const PULSE: Duration = Duration::from_millis(250);
/// How long a process that is leaving waits for the others to hear of it.
pub(super) const FAREWELL: Duration = Duration::from_secs(2);
/// Stands for a line end within a message.
const LINE_END: &str = "\u{1e}";

#[derive(Default)]
struct State {
    /// None until the connections are made.
    lines: Option<Vec<TcpStream>>,
    /// They could not be.
    is_alone: bool,
    /// What each process said when it had read its files.
    notes: Vec<Option<String>>,
    /// How many have left.
    gone: usize,
    /// The first failure that another process told of.
    told: Option<String>,
    /// The files have been read, so this process can find no error of its own that would say more.
    is_running: bool,
    has_heard_end: bool,
    /// This process has said its last.
    is_leaving: bool,
}

pub(crate) struct Peers {
    roster: Roster,
    state: Mutex<State>,
    changed: Condvar,
    /// The thread to wake when the run ends.
    main: Thread,
    /// Ends the process.
    exit: Box<dyn Fn(String) + Send + Sync>,
}

pub(super) fn wait_for_exit() -> ! {
    loop {
        std::thread::park();
    }
}

impl Peers {
    pub fn new(roster: Roster, exit: Box<dyn Fn(String) + Send + Sync>) -> Arc<Peers> {
        let state = Mutex::new(State { notes: vec![None; roster.hosts.len()], ..State::default() });
        Arc::new(Peers { roster, state, changed: Condvar::new(), main: std::thread::current(), exit })
    }

    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state());
        self.changed.notify_all();
    }

    fn wait(&self, most: Duration, until: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_timeout_while(self.state(), most, |state| !until(state));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// A line that cannot be written is noticed by its reader.
    fn say(&self, line: &str) {
        let line = line.replace('\n', LINE_END) + "\n";
        self.state().lines.iter().flatten().for_each(|mut stream| _ = stream.write_all(line.as_bytes()));
    }

    /// Begins the watch, given the connection to each process.
    pub fn watch(self: &Arc<Self>, lines: Vec<Option<TcpStream>>) -> std::io::Result<()> {
        let mut writers = Vec::new();
        for (process, line) in lines.into_iter().enumerate() {
            let (Some(line), peers) = (line, self.clone()) else { continue };
            line.set_read_timeout(Some(self.roster.patience))?;
            line.set_write_timeout(Some(PULSE))?;
            writers.push(line.try_clone()?);
            std::thread::Builder::new().spawn(move || peers.listen(process, line))?;
        }
        self.change(|state| state.lines = Some(writers));
        let peers = self.clone();
        let pulse = move || {
            while !peers.state().is_leaving {
                peers.say("");
                std::thread::sleep(PULSE);
            }
        };
        std::thread::Builder::new().spawn(pulse).map(drop)
    }

    fn listen(&self, process: usize, line: TcpStream) {
        let (name, mut lines) = (self.roster.name(process), BufReader::new(line).lines());
        let (failure, is_told) = loop {
            let line = match lines.next() {
                Some(Ok(line)) => line,
                Some(Err(error)) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                    break (format!("{name} has been silent for {:?}", self.roster.patience), false);
                }
                _ => break (format!("{name} has died, or its connection is lost"), false),
            };
            match line.split_once(' ').unwrap_or((&line, "")) {
                ("ready", note) => self.change(|state| state.notes[process] = Some(note.into())),
                ("fail", message) => break (message.replace(LINE_END, "\n"), true),
                ("end", _) => {
                    self.change(|state| (state.has_heard_end, state.gone) = (true, state.gone + 1));
                    return self.main.unpark();
                }
                _ => {}
            }
        };
        let mut can_wait = false;
        self.change(|state| {
            state.gone += 1;
            state.told.get_or_insert_with(|| failure.clone());
            can_wait = state.has_heard_end || (is_told && !state.is_running);
        });
        if !can_wait {
            self.abort(failure);
        }
    }

    /// Says that this process has read its files, and waits for the note of each.
    pub fn exchange(&self, note: String) -> Result<Vec<String>, String> {
        drop(self.wait(Duration::MAX, |state| state.lines.is_some()));
        self.say(&format!("ready {note}"));
        self.change(|state| state.notes[self.roster.process] = Some(note));
        let is_whole = |state: &State| state.notes.iter().all(Option::is_some);
        let mut state = self.wait(Duration::MAX, |state| is_whole(state) || state.told.is_some());
        state.is_running = true;
        state.told.clone().map_or_else(|| Ok(state.notes.iter().flatten().cloned().collect()), Err)
    }

    pub fn has_heard_end(&self) -> bool {
        self.state().has_heard_end
    }

    /// Tells the others that the run has ended, or why it has failed. Only the first thread to call
    /// this comes back, so the process gives one cause.
    pub fn leave(&self, failure: Option<&str>) {
        if std::mem::replace(&mut self.state().is_leaving, true) {
            wait_for_exit();
        }
        // The others may be just starting, and would otherwise wait for this one in vain.
        drop(self.wait(FAREWELL, |state| state.lines.is_some() || state.is_alone));
        self.say(&failure.map_or("end".into(), |message| format!("fail {message}")));
        drop(self.wait(FAREWELL, |state| state.gone >= state.lines.as_ref().map_or(0, Vec::len)));
    }

    /// The connections could not be made.
    pub fn give_up(&self, message: String) -> ! {
        self.change(|state| state.is_alone = true);
        self.abort(message)
    }

    /// Ends the process, unless it is leaving anyway.
    pub fn abort(&self, message: String) -> ! {
        self.leave(Some(&message));
        (self.exit)(message);
        wait_for_exit()
    }
}
