//! Loads rules and facts, and retracts each clause in turn. A refusal must change nothing, `undo` must
//! put back what was there, and where nothing acts, no fact may be left at the end.
#![no_main]

use hence::{History, Input};
use hence_fuzz::{facts, inspect, load};
use hence_syntax::{Ops, Reader};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(mut kb) = load(Input::read("fuzz.pl", text.as_bytes()).unwrap()) else { return };
    inspect(&kb);
    kb.keep_history(History::default());
    let mut reader = Reader::new(text);
    let mut must_empty =
        !["assert", "add", "Add", "<=", "?", "TmsMode"].iter().any(|word| text.contains(word));
    while let Some(clause) = reader.next_clause(&Ops::default()) {
        let Some(clause) =
            clause.ok().map(|clause| clause.term).filter(|term| term.functor() != Some((":-", 1)))
        else {
            must_empty = false;
            continue;
        };
        let (before, undoable) = (facts(&kb), kb.undoable());
        if kb.rem(clause.clone()).is_err() {
            assert_eq!(facts(&kb), before, "a refusal left a trace");
        } else if kb.undoable() > undoable {
            kb.undo().unwrap();
            assert_eq!(facts(&kb), before, "undo did not put back what was there");
        }
        must_empty &= kb.rem(clause).is_ok();
        kb.audit().unwrap();
    }
    if must_empty && kb.stats().firings == 0 {
        assert_eq!(facts(&kb), [], "facts outlived their support");
    }
});
