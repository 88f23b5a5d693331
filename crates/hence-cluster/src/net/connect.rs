//! Makes the connections. Each process calls those before it, and listens for those after it.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Roster;

const RETRY_AFTER: Duration = Duration::from_millis(20);
/// How long a caller has to say who it is, and one try at calling may take.
const MOMENT: Duration = Duration::from_secs(3);
const GREETING: &str = "hence-cluster";
const LONGEST_GREETING: usize = 200;

/// The first line each way. Every version must begin it with `GREETING` and its own name.
struct Greeting {
    version: String,
    process: usize,
    processes: usize,
    /// Which of the pair's two connections this is.
    line: usize,
}

/// Builds that differ here would send rows to different places, or misread them.
fn version() -> String {
    let sample: Vec<u8> = (0..=u8::MAX).collect();
    let hashes =
        (0..sample.len()).fold(0, |sum: u64, end| sum.rotate_left(1) ^ crate::row::hash(&sample[..end]));
    format!("{}+{:08x}", env!("CARGO_PKG_VERSION"), hashes as u32)
}

impl Greeting {
    fn write(roster: &Roster, line: usize, mut stream: &TcpStream) -> io::Result<()> {
        let (process, processes) = (roster.process, roster.hosts.len());
        stream.write_all(format!("{GREETING} {} {process} {processes} {line}\n", version()).as_bytes())
    }

    /// Takes no byte beyond the line. None if that is no greeting, or is not there by the deadline.
    fn read(mut stream: &TcpStream, deadline: Instant) -> Option<Greeting> {
        let (mut text, mut byte) = (Vec::new(), [0]);
        while byte != *b"\n" && text.len() < LONGEST_GREETING {
            stream.set_read_timeout(Some(deadline.checked_duration_since(Instant::now())?)).ok()?;
            stream.read_exact(&mut byte).ok()?;
            text.extend(byte);
        }
        stream.set_read_timeout(None).ok()?;
        let mut words = std::str::from_utf8(&text).ok()?.strip_prefix(GREETING)?.split_whitespace();
        let version = words.next()?.escape_debug().to_string();
        let mut number = || words.next().and_then(|word| word.parse().ok()).unwrap_or(usize::MAX);
        Some(Greeting { version, process: number(), processes: number(), line: number() })
    }

    fn check(&self, roster: &Roster) -> Result<(), String> {
        let (own, count) = (roster.name(roster.process), roster.hosts.len());
        let other = if self.process < count { roster.name(self.process) } else { "another process".into() };
        if self.version != version() {
            Err(format!("{other} is version {} of hence, but {own} is version {}", self.version, version()))
        } else if self.processes != count {
            Err(format!("{other} was given {} hosts, but {own} was given {count}", self.processes))
        } else {
            Ok(())
        }
    }
}

/// The two connections to each other process, by its number.
pub(crate) type Lines = Vec<[Option<TcpStream>; 2]>;

struct Meeting<'a> {
    roster: &'a Roster,
    deadline: Instant,
    /// The first thing that went wrong. It ends the meeting.
    failure: Mutex<Option<String>>,
}

/// Connects to every other process, within the roster's patience.
pub(crate) fn connect(roster: &Roster) -> Result<Lines, String> {
    let own = &roster.hosts[roster.process];
    let listener = TcpListener::bind(own)
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|cause| format!("process {} cannot listen on {own}: {cause}", roster.process))?;
    let meeting = Meeting { roster, deadline: Instant::now() + roster.patience, failure: Mutex::default() };
    let mut lines: Lines = roster.hosts.iter().map(|_| [None, None]).collect();
    let (earlier, later) = lines.split_at_mut(roster.process);
    let mut causes: Vec<Option<io::Error>> = roster.hosts.iter().map(|_| None).collect();
    std::thread::scope(|scope| {
        for ((process, pair), cause) in earlier.iter_mut().enumerate().zip(&mut causes) {
            let meeting = &meeting;
            scope.spawn(move || *cause = meeting.call(process, pair).err());
        }
        meeting.listen(&listener, &mut later[1..]);
    });
    if let Some(failure) = meeting.failure.into_inner().unwrap_or_else(PoisonError::into_inner) {
        return Err(failure);
    }
    let is_missing =
        |&process: &usize| process != roster.process && lines[process].iter().any(Option::is_none);
    let name = |process: usize| {
        roster.name(process) + &causes[process].as_ref().map_or(String::new(), |cause| format!(" [{cause}]"))
    };
    let missing: Vec<String> = (0..lines.len()).filter(is_missing).map(name).collect();
    if missing.is_empty() {
        return Ok(lines);
    }
    Err(format!(
        "{} did not arrive within {:?} (raise --patience to wait longer)",
        missing.join(" and "),
        roster.patience
    ))
}

impl Meeting<'_> {
    fn fail(&self, message: String) {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message);
    }

    fn is_open(&self) -> bool {
        Instant::now() < self.deadline && self.failure.lock().is_ok_and(|failure| failure.is_none())
    }

    /// The error is why the last try failed.
    fn call(&self, process: usize, pair: &mut [Option<TcpStream>; 2]) -> io::Result<()> {
        let mut outcome = Ok(());
        while let Some(line) = pair.iter().position(Option::is_none).filter(|_| self.is_open()) {
            outcome = self.try_calling(process, line).map(|stream| pair[line] = Some(stream));
            if outcome.is_err() {
                std::thread::sleep(RETRY_AFTER);
            }
        }
        outcome
    }

    fn try_calling(&self, process: usize, line: usize) -> io::Result<TcpStream> {
        let mut stream = Err(io::Error::other("the name has no address"));
        for address in self.roster.hosts[process].to_socket_addrs()? {
            stream =
                stream.or_else(|_| TcpStream::connect_timeout(&address, MOMENT.min(self.roster.patience)));
        }
        let stream = stream?;
        // A call to a port of this machine on which nobody listens may reach itself.
        if stream.local_addr()? == stream.peer_addr()? {
            return Err(io::ErrorKind::ConnectionRefused.into());
        }
        stream.set_nodelay(true)?;
        Greeting::write(self.roster, line, &stream)?;
        let greeting = Greeting::read(&stream, self.deadline);
        let greeting =
            greeting.ok_or_else(|| io::Error::other("what listens there does not answer as hence does"))?;
        match greeting.check(self.roster) {
            Err(message) => self.fail(message),
            Ok(()) if greeting.process != process => self.fail(format!(
                "expected {}, but found process {} there; give each process the same --hosts",
                self.roster.name(process),
                greeting.process
            )),
            Ok(()) => {}
        }
        Ok(stream)
    }

    fn listen(&self, listener: &TcpListener, later: &mut [[Option<TcpStream>; 2]]) {
        while later.iter().flatten().any(Option::is_none) && self.is_open() {
            let Ok((stream, _)) = listener.accept() else {
                std::thread::sleep(RETRY_AFTER);
                continue;
            };
            let Some(greeting) = self.answer(&stream) else { continue };
            let place = greeting.process.checked_sub(self.roster.process + 1);
            match (
                greeting.check(self.roster),
                place.and_then(|place| later.get_mut(place)?.get_mut(greeting.line)),
            ) {
                (Err(message), _) => self.fail(message),
                (Ok(()), Some(slot @ None)) => *slot = Some(stream),
                _ => self.fail(format!("two processes were started with --process {}", greeting.process)),
            }
        }
    }

    /// None for a caller that is no process of a cluster.
    fn answer(&self, stream: &TcpStream) -> Option<Greeting> {
        stream.set_nonblocking(false).and_then(|()| stream.set_nodelay(true)).ok()?;
        let greeting = Greeting::read(stream, self.deadline.min(Instant::now() + MOMENT))?;
        Greeting::write(self.roster, greeting.line, stream).ok()?;
        Some(greeting)
    }
}
