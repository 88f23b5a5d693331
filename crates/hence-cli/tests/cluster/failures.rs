//! When one process is wrong, dead or absent, every other says so and stops.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use crate::harness::{Process, hosts, kb};

const COUNTING: &str = "n(X), {Y is X + 1} => n(Y).\n";
const WATCH: [&str; 4] = ["watch", "kb.pl", "--format", "jsonl"];

/// Connects to the first of some hosts, once the process that the test started listens there.
fn call_first(hosts: &str) -> TcpStream {
    let attempt = |_| {
        TcpStream::connect(hosts.split(',').next()?)
            .inspect_err(|_| std::thread::sleep(Duration::from_millis(20)))
            .ok()
    };
    (0..3000).find_map(attempt).expect("the process listens")
}

#[test]
fn a_killed_process_stops_the_others_at_work_or_at_rest() {
    for (victim, is_at_work) in [(0, true), (1, true), (2, true), (0, false), (2, false)] {
        let folder = kb(COUNTING);
        let mut processes = folder.start_all(3, &WATCH);
        assert_eq!(processes[0].reply()["facts"], 0);
        if is_at_work {
            processes[0].send("+ n(0).");
            std::thread::sleep(Duration::from_millis(200));
        }
        drop(processes.remove(victim));
        for outcome in processes.into_iter().map(Process::wait) {
            outcome.assert_failed_with(&format!("error[io]: process {victim} (127.0.0.1:"));
            assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
        }
    }
}

#[test]
fn a_run_that_loses_a_process_prints_and_writes_nothing() {
    let folder = kb(&format!("{COUNTING}n(0)."));
    let mut processes =
        folder.start_all(2, &["run", "kb.pl", "--count", "--output", "out", "--patience", "5"]);
    std::thread::sleep(Duration::from_secs(1));
    processes.pop();
    processes.remove(0).wait().assert_failed_with("process 1 (");
    assert_eq!(std::fs::read_dir(folder.0.path().join("out")).unwrap().count(), 0);
}

#[test]
fn a_process_that_never_arrives_is_named() {
    let folder = kb("p.");
    let waiting = [0, 1].map(|present| folder.join(&["run", "kb.pl", "--patience", "1"], &hosts(2), present));
    for (process, absent) in waiting.into_iter().zip([1, 0]) {
        let outcome = process.wait();
        outcome.assert_failed_with(&format!("process {absent} (127.0.0.1:"));
        outcome.assert_failed_with("did not arrive within 1s");
    }
}

/// Plays process 1 of two as far as the greetings, which it makes from those of a real process 1.
fn greet(hosts: &str, edit: impl Fn(&str) -> String) -> Vec<TcpStream> {
    let (folder, others) = (kb("p."), crate::harness::hosts(2));
    let listener = TcpListener::bind(others.split(',').next().unwrap()).unwrap();
    let (_real, mut greeting) = (folder.join(&["run", "kb.pl"], &others, 1), String::new());
    BufReader::new(listener.accept().unwrap().0).read_line(&mut greeting).unwrap();
    let mut lines = Vec::new();
    for line in [greeting.clone(), greeting.replace(" 0\n", " 1\n")].map(|line| (edit(&line), line)) {
        lines.push(call_first(hosts));
        lines.last().unwrap().write_all(line.0.as_bytes()).unwrap();
        if line.0 != line.1 {
            break;
        }
    }
    lines
}

#[test]
fn a_silent_process_is_given_up() {
    let (folder, hosts) = (kb("p."), hosts(2));
    let first = folder.join(&["run", "kb.pl", "--patience", "5"], &hosts, 0);
    let _lines = greet(&hosts, str::to_owned);
    first.wait().assert_failed_with("has been silent for 5s");
}

#[test]
fn another_version_is_named() {
    let (folder, hosts) = (kb("p."), hosts(2));
    let first = folder.join(&["run", "kb.pl"], &hosts, 0);
    let _lines = greet(&hosts, |line| line.replace(env!("CARGO_PKG_VERSION"), "99.0.0"));
    first.wait().assert_failed_with("is version 99.0.0");
}

#[test]
fn processes_that_were_given_different_things_all_say_so() {
    let folder = kb("p(X) => q(X). p(1).")
        .with("rules.pl", "p(X) => r(X). p(1).")
        .with("facts.pl", "p(X) => q(X). p(2).");
    for (other, cause) in [
        (&["run", "rules.pl"][..], "were given different rules"),
        (&["run", "facts.pl"], "were given different facts"),
        (&["run", "kb.pl", "--max-depth", "7"], "were given different limits"),
        (&["run", "kb.pl", "--output", "out"], "were given different --output"),
        (&["run", "missing.pl"], "cannot read missing.pl"),
    ] {
        let (hosts, usual) = (hosts(3), &["run", "kb.pl"][..]);
        let processes =
            [(usual, 0), (usual, 1), (other, 2)].map(|(args, process)| folder.join(args, &hosts, process));
        processes.map(Process::wait).iter().for_each(|outcome| outcome.assert_failed_with(cause));
    }
}

#[test]
fn lists_of_hosts_must_be_as_long() {
    let (folder, three) = (kb("p."), hosts(3));
    let two = three.rsplit_once(',').unwrap().0;
    for process in [folder.join(&["run", "kb.pl"], two, 0), folder.join(&["run", "kb.pl"], &three, 1)] {
        process.wait().assert_failed_with(" hosts, but process ");
    }
}

#[test]
fn a_caller_that_is_no_process_is_passed_over() {
    let (folder, hosts) = (kb("p."), hosts(2));
    let first = folder.join(&["run", "kb.pl"], &hosts, 0);
    call_first(&hosts).write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    let second = folder.join(&["run", "kb.pl"], &hosts, 1);
    assert_eq!((first.wait().stdout, second.wait().status), ("p.\n".into(), Some(0)));
}

#[test]
fn an_address_in_use_is_named() {
    let address = hosts(1);
    let _taken = TcpListener::bind(&address).unwrap();
    kb("p.")
        .join(&["run", "kb.pl"], &address, 0)
        .wait()
        .assert_failed_with(&format!("cannot listen on {address}"));
}

/// A listener on every address would also hold this port of the second loopback address.
#[cfg(target_os = "linux")]
#[test]
fn a_process_listens_only_on_its_own_address() {
    let (folder, hosts) = (kb("p."), hosts(2));
    let _first = folder.join(&["run", "kb.pl"], &hosts, 0);
    let port = call_first(&hosts).peer_addr().unwrap().port();
    assert!(TcpListener::bind(("127.0.0.2", port)).is_ok());
}
