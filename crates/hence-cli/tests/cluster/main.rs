//! Real processes of the program, on loopback, against the embedded engine.

mod failures;
mod harness;
mod random;
mod refusals;
mod replies;
