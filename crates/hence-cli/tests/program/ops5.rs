//! OPS5 programs at the command line. The language is checked in the crates.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::harness::{Folder, finish, kb};

pub const GREETER: &str = "\
(literalize guest name)
(p ask (start) --> (remove 1) (write |Name?|) (make guest ^name (accept)))
(p greet (guest ^name <name>) --> (write (crlf) hello <name> (crlf)))
";

fn greeter() -> Folder {
    kb("").with("greet.ops", GREETER).with("data.dat", "(make start)")
}

#[test]
fn working_memory_follows_what_the_program_writes() {
    let run = |flags: &[&str]| {
        greeter().hence_reading(&[&["run", "greet.ops", "data.dat"], flags].concat(), "ann\n").clean()
    };
    let written = run(&["--quiet"]);
    assert_eq!(written.split_whitespace().collect::<Vec<_>>(), ["Name?", "hello", "ann"]);
    assert!(run(&[]).strip_prefix(&written).is_some_and(|facts| facts.starts_with("guest(ann,")));
}

#[test]
fn the_question_comes_before_the_answer_is_read() {
    let folder = greeter();
    let mut child = folder.command(&["run", "greet.ops", "data.dat"]).stdin(Stdio::piped()).spawn().unwrap();
    let mut question = [0; 5];
    child.stdout.as_mut().unwrap().read_exact(&mut question).unwrap();
    assert_eq!(&question, b"Name?");
    child.stdin.take().unwrap().write_all(b"bob\n").unwrap();
    assert!(finish(child).clean().contains("hello bob"));
}

#[test]
fn why_lets_the_program_read_too() {
    let outcome = greeter().hence_reading(&["why", "(guest)", "greet.ops", "data.dat"], "ann\n");
    assert!(outcome.status == Some(0) && outcome.stdout.contains("ann"), "{outcome}");
    assert!(outcome.stderr.contains("hello ann") && !outcome.stdout.contains("Name?\n"), "{outcome}");
}
