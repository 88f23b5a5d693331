//! Reads and runs OPS5.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hence_fuzz::load_and_inspect("fuzz.ops", bytes));
