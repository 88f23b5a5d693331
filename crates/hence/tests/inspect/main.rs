//! Why not, diagnosis, checks, the order of the rules, and pictures.

mod check;
mod diagnose;
mod pictures;
mod random;
mod why_not;

use std::path::PathBuf;

use hence::Kb;

fn loaded(text: &str) -> Kb {
    let mut kb = Kb::new();
    kb.load_str("rules.pl", text).unwrap();
    kb
}

fn sample(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../kb").join(name)
}

fn pretty(json: &str) -> String {
    serde_json::to_string_pretty(&serde_json::from_str::<serde_json::Value>(json).unwrap()).unwrap()
}
