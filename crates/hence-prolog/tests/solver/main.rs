//! The solver, run against a small host that keeps everything in memory.

mod arithmetic;
mod host;
mod interface;
mod limits;
mod swipl;
