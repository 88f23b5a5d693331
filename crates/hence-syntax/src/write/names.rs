//! Names for variables that have none.

use std::sync::Arc;

use crate::Term;

use foldhash::{HashMap, HashSet};

/// The name at `index` in `A`, `B`, ... `Z`, `A1`, `B1`, ...
pub(super) fn letter_name(index: u64) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

/// Hands out letter names in order of asking, passing over those that are taken.
pub(super) struct FreshNames<'a> {
    taken: HashSet<&'a str>,
    given: HashMap<u32, u64>,
    next: u64,
}

impl<'a> FreshNames<'a> {
    pub fn avoiding(taken: &'a [Arc<str>]) -> Self {
        FreshNames { taken: taken.iter().map(|name| &**name).collect(), given: HashMap::default(), next: 0 }
    }

    pub fn name(&mut self, variable: u32) -> String {
        letter_name(*self.given.entry(variable).or_insert_with(|| {
            while self.taken.contains(letter_name(self.next).as_str()) {
                self.next += 1;
            }
            self.next += 1;
            self.next - 1
        }))
    }
}

/// For a clause that a program has made: the clause with its variables numbered in order, and their
/// names. `wanted` names them by their old numbers. One that occurs once is `_`, and no two others are alike.
pub fn with_names<'a>(clause: &Term, wanted: impl Fn(u32) -> &'a str) -> (Term, Vec<Arc<str>>) {
    let (canonical, mut uses) = (clause.canonical(), Vec::<(&str, usize)>::new());
    for (old, new) in clause.variables().zip(canonical.variables()) {
        if new as usize == uses.len() {
            uses.push((wanted(old), 0));
        }
        uses[new as usize].1 += 1;
    }
    let mut taken = std::collections::HashSet::new();
    let name = |(wanted, count): (&str, usize)| {
        let candidates = (2..).map(|number| format!("{wanted}{number}"));
        let mut candidates = (wanted != "_").then(|| wanted.to_owned()).into_iter().chain(candidates);
        if count == 1 { None } else { candidates.find(|name| taken.insert(name.clone())) }
            .map_or("_".into(), Arc::from)
    };
    (canonical, uses.into_iter().map(name).collect())
}
