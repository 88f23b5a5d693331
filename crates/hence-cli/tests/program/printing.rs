//! Pfc's predicates that print for people, whose layout is free but whose content is not.

use crate::harness::kb;

/// What the knowledge base prints, on either stream, in reply to the input.
fn printed(input: &str) -> String {
    let outcome =
        kb("rain => wet.\nwet => slippery.\ncold.\n").hence_reading(&["watch", "kb.pl", "--quiet"], input);
    assert_eq!(outcome.status, Some(0), "{outcome}");
    outcome.stdout + &outcome.stderr
}

#[track_caller]
fn assert_mentions(input: &str, words: &[&str]) {
    let text = printed(input);
    assert!(words.iter().all(|word| text.contains(word)), "{words:?} are not all in\n{text}");
}

#[test]
fn why_prints_a_proof() {
    assert_mentions("+ rain.\n:- pfcWhy(slippery).", &["slippery", "wet", "rain", "kb.pl:2"]);
}

#[test]
fn print_db_lists_facts_and_rules() {
    assert_mentions(":- pfcPrintDB.", &["cold", "rain", "=>", "slippery"]);
}

#[test]
fn tracing_shows_what_comes_and_goes_until_it_is_turned_off() {
    for (on, off) in [("pfcTrace", "pfcNoTrace"), ("pfcTrace", "pfcUntrace"), ("pfcWatch", "pfcNoWatch")] {
        assert_mentions(&format!(":- {on}.\n+ rain."), &["wet", "slippery"]);
        assert_mentions(&format!("+ rain.\n:- {on}.\n- rain."), &["wet", "slippery"]);
        assert_eq!(printed(&format!(":- {on}.\n:- {off}.\n+ rain.")), "");
    }
}

#[test]
fn a_pattern_narrows_the_trace() {
    for (on, off) in
        [("pfcTrace(slippery)", "pfcUntrace(slippery)"), ("pfcSpy(slippery)", "pfcNospy(slippery)")]
    {
        assert_mentions(&format!(":- {on}.\n+ rain."), &["slippery"]);
        assert_eq!(printed(&format!(":- {on}.\n+ wind.")), "");
        assert_eq!(printed(&format!(":- {on}.\n:- {off}.\n+ rain.")), "");
    }
}

#[test]
fn halting_gives_its_reason() {
    assert_mentions(":- pfcHalt('time for tea').", &["time for tea"]);
    assert_mentions(":- pfcHalt('~w jobs left', [3]).", &["3 jobs left"]);
}
