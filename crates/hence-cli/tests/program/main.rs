//! End-to-end tests: each runs the `hence` program.

mod agenda;
mod cases;
mod check;
mod database;
mod diagnose;
mod examples;
mod harness;
mod manual;
mod memory;
mod messages;
mod ops5;
mod plan;
mod printing;
#[cfg(unix)]
mod pseudo_terminal;
mod repl;
mod run;
mod serve;
mod tables;
#[cfg(unix)]
mod terminal;
mod watch;
mod why;
mod why_not;
