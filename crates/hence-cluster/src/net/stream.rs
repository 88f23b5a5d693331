//! The connection that Timely Dataflow gets. It never shows an error, at which that would panic.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;

use timely::communication::allocator::zero_copy::stream::Stream;

use super::Peers;
use super::peers::{FAREWELL, wait_for_exit};

pub(crate) struct Quiet {
    pub stream: TcpStream,
    /// The process at the other end.
    pub process: usize,
    pub peers: Arc<Peers>,
}

impl Quiet {
    fn insist(&mut self, mut transfer: impl FnMut(&mut TcpStream) -> io::Result<usize>) -> usize {
        loop {
            match transfer(&mut self.stream) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => break,
                Ok(count) => return count,
            }
        }
        // Mostly the other has left, and the second connection is about to say why.
        std::thread::sleep(FAREWELL);
        if self.peers.has_heard_end() {
            wait_for_exit();
        }
        self.peers.abort(format!("the connection to {} is lost", self.peers.roster().name(self.process)))
    }
}

impl Read for Quiet {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(if buffer.is_empty() { 0 } else { self.insist(|stream| stream.read(buffer)) })
    }
}

impl Write for Quiet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(if bytes.is_empty() { 0 } else { self.insist(|stream| stream.write(bytes)) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Quiet {
    fn try_clone(&self) -> io::Result<Quiet> {
        Ok(Quiet { stream: self.stream.try_clone()?, process: self.process, peers: self.peers.clone() })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
