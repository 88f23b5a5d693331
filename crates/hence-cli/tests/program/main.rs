//! End-to-end tests: each runs the `hence` program.

mod cases;
mod examples;
mod harness;
mod messages;
mod plan;
mod printing;
mod run;
mod watch;
mod why;
