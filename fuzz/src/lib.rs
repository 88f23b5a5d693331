//! What the fuzz targets share.

use std::time::Duration;

use hence::{Input, Kb, Term};

/// A knowledge base that soon gives up, opens no file, and frees its terms at every chance.
pub fn small_kb() -> Kb {
    let mut kb = Kb::new();
    let mut limits = kb.limits();
    (limits.max_facts, limits.max_firings, limits.max_depth) = (300, 100, 40);
    (limits.max_integer_bits, limits.max_stack_bytes) = (4096, 1 << 20);
    limits.timeout = Some(Duration::from_millis(200));
    kb.set_limits(limits);
    kb.set_threads(1);
    kb.forbid_loading();
    kb.make_thrifty();
    kb
}

/// Every fact.
pub fn facts(kb: &Kb) -> Vec<Term> {
    kb.facts().collect()
}

/// Loads an input. If it is refused, the error must print and nothing may be left.
pub fn load(input: Input) -> Option<Kb> {
    let mut kb = small_kb();
    match kb.load(|tx| tx.load_inputs([input])) {
        Ok(_) => Some(kb),
        Err(error) => {
            assert!(!error.to_string().is_empty() && kb.is_empty());
            None
        }
    }
}

/// Checks the engine's invariants, and prints the proofs of a few facts.
pub fn inspect(kb: &Kb) {
    kb.audit().unwrap();
    for fact in kb.facts().take(4) {
        _ = kb.why(fact).map(|proof| proof.to_string());
    }
}

/// Loads bytes as a file of this name, and inspects the result.
pub fn load_and_inspect(name: &str, bytes: &[u8]) {
    load(Input::read(name, bytes).unwrap()).inspect(inspect);
}
