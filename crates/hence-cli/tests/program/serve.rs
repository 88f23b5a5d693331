//! `hence serve`, as a command. The routes and the page are checked in their crate.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::harness::kb;

#[test]
fn it_prints_a_url_that_serves_the_page() {
    let folder = kb("a.");
    let mut child = folder.command(&["serve", "kb.pl", "--port", "0"]).spawn().unwrap();
    let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let fetch = || {
        let (host, path) = url.strip_prefix("http://")?.split_once('/')?;
        let (mut stream, mut reply) = (TcpStream::connect(host).ok()?, String::new());
        write!(stream, "GET /{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").ok()?;
        stream.read_to_string(&mut reply).ok().map(|_| reply)
    };
    let reply = url.starts_with("http://127.0.0.1:").then(fetch).flatten();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(reply.as_ref().is_some_and(|reply| reply.starts_with("HTTP/1.1 200")), "{url}: {reply:?}");
}

#[test]
fn a_port_in_use_and_a_bad_file_have_status_two() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (text, cause) in [("a.", port.as_str()), ("a(.", "kb.pl:1")] {
        let outcome = kb(text).hence(&["serve", "kb.pl", "--port", &port]);
        assert!(
            outcome.status == Some(2) && outcome.stdout.is_empty() && outcome.stderr.contains(cause),
            "{outcome}"
        );
    }
}
