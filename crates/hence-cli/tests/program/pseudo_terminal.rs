//! The program on a pseudo-terminal.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use pty_process::Size;
use pty_process::blocking::{Command, Pty, open};

use crate::harness::{Folder, PATIENCE};

pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    arriving: mpsc::Receiver<Vec<u8>>,
    /// What has arrived and no expectation has used up.
    unread: Vec<u8>,
}

impl Folder {
    /// The command for a colour terminal, with this folder as the home.
    pub fn terminal_command(&self, args: &[&str]) -> Command {
        let command = Command::new(env!("CARGO_BIN_EXE_hence")).args(args).current_dir(self.path());
        command.env_clear().env("TERM", "xterm").env("HOME", self.path())
    }

    /// Starts the top level without colour, and waits for its prompt.
    pub fn top_level(&self, args: &[&str]) -> Terminal {
        let mut terminal = Terminal::start(self.terminal_command(args).env("NO_COLOR", "1"));
        terminal.expect("hence> ");
        terminal
    }
}

impl Terminal {
    pub fn start(command: Command) -> Terminal {
        let (pty, end) = open().unwrap();
        pty.resize(Size::new(500, 200)).unwrap();
        let child = command.spawn(end).unwrap();
        let (pty, (sender, arriving)) = (Arc::new(pty), mpsc::channel());
        let screen = pty.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = (&*screen).read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Terminal { pty, child, arriving, unread: Vec::new() }
    }

    pub fn press(&mut self, keys: impl AsRef<[u8]>) {
        (&*self.pty).write_all(keys.as_ref()).unwrap();
    }

    /// Waits for the text, and gives what came before it.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let used: Vec<u8> = self.unread.drain(..at + text.len()).take(at).collect();
                return String::from_utf8_lossy(&used).into_owned();
            }
            match self.arriving.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => {
                    let last = &self.unread[self.unread.len().saturating_sub(1000)..];
                    panic!("no {text:?} in the output that ends {:?}", String::from_utf8_lossy(last))
                }
            }
        }
    }

    /// Presses the keys and Enter at a prompt, and gives the reply.
    #[track_caller]
    pub fn enter(&mut self, keys: &str) -> String {
        self.press(format!("{keys}\r"));
        self.expect("\x1b[?2004l\r\n");
        self.reply()
    }

    /// What comes before the next prompt. The editor turns bracketed paste on for each.
    #[track_caller]
    pub fn reply(&mut self) -> String {
        let reply = self.expect("\x1b[?2004h");
        self.expect("> ");
        reply.replace("\r\n", "\n")
    }

    /// Waits for the end, and gives the exit status and the rest of the output.
    pub fn finish(mut self) -> (Option<i32>, String) {
        loop {
            match self.arriving.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
                Err(mpsc::RecvTimeoutError::Timeout) => panic!("the program hung"),
            }
        }
        (self.child.wait().unwrap().code(), String::from_utf8_lossy(&self.unread).into_owned())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
