//! Decodes the records of a database. What decodes must encode so that it decodes alike.
#![no_main]

use hence_db::{decode, encode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(encoded) = decode(bytes).as_ref().map(encode) else { return };
    assert_eq!(decode(&encoded).as_ref().map(encode), Some(encoded));
});
