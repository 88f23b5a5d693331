//! Runs stratified rules across several processes, on Differential Dataflow.
//!
//! Every process reads the same files, compiles the same rules to the same dataflow, and keeps the
//! facts whose hash falls to it. Process 0 leads: it has the others change, settle and look up.
//!
//! Invariant: a reply is given only when every worker has settled, and a refused transaction leaves no
//! trace. The crate is part of the `hence` program: a process joins one cluster, for the rest of its life.
#![warn(missing_docs)]

mod check;
mod cluster;
mod encoding;
mod fault;
mod flow;
mod message;
mod net;
mod node;
mod options;
mod output;
mod pager;
mod pattern;
mod plan;
mod row;
mod share;
mod solver;
mod start;

pub use cluster::Cluster;
pub use options::Options;
