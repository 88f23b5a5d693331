//! Names for variables that have none.

use std::sync::Arc;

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
