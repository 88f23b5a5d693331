//! Text and big integers. Short text lives in the cell; the rest is interned for the life of its cells.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use hence_syntax::Term;

use super::{Cell, Heap};

/// The text of an atom or a string: up to seven bytes and their count, or an index into the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(align(8))]
pub(crate) struct Name([u8; 8]);

const INTERNED: u8 = u8::MAX;
/// What an entry of the table costs beside its text or digits.
const ENTRY_BYTES: usize = 96;

impl Name {
    /// The name of a text that needs no table, and so means the same on every heap.
    pub const fn short(text: &str) -> Option<Name> {
        let (text, mut bytes) = (text.as_bytes(), [0; 8]);
        if text.len() >= bytes.len() {
            return None;
        }
        let mut index = 0;
        while index < text.len() {
            bytes[index] = text[index];
            index += 1;
        }
        bytes[7] = text.len() as u8;
        Some(Name(bytes))
    }

    /// For constants of up to seven bytes.
    pub const fn of(text: &str) -> Name {
        Name::short(text).expect("a short name")
    }

    /// A hash of `text` that agrees with [`Heap::fingerprint`].
    pub fn fingerprint(text: &str) -> u64 {
        Name::short(text)
            .map_or_else(|| FixedState::default().hash_one(text), |name| u64::from_le_bytes(name.0))
    }

    fn interned(index: u32) -> Name {
        Name((u64::from(INTERNED) << 56 | u64::from(index)).to_le_bytes())
    }

    #[inline]
    pub(super) fn index(self) -> Option<u32> {
        (self.0[7] == INTERNED).then(|| u64::from_le_bytes(self.0) as u32)
    }
}

#[derive(Default)]
pub(super) struct Constants {
    /// An atom for each text, a big integer, or a variable where the entry is free.
    entries: Vec<Term>,
    free: Vec<u32>,
    texts: HashMap<Arc<str>, u32>,
    integers: HashMap<hence_syntax::Big, u32>,
    pub bytes: usize,
}

fn bytes_of(constant: &Term) -> usize {
    match constant {
        Term::Big(big) => ENTRY_BYTES + big.value().bits() as usize / 8,
        _ => constant.name().map_or(0, |text| ENTRY_BYTES + text.len()),
    }
}

impl Constants {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    fn add(&mut self, constant: Term) -> u32 {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push(Term::Var(0));
            self.entries.len() as u32 - 1
        });
        self.bytes += bytes_of(&constant);
        self.entries[index as usize] = constant;
        index
    }

    pub fn sweep(&mut self, live: &[bool]) {
        for (index, entry) in self.entries.iter_mut().enumerate().filter(|(index, _)| !live[*index]) {
            self.bytes -= bytes_of(entry);
            self.free.extend(
                match std::mem::replace(entry, Term::Var(0)) {
                    Term::Atom(text) => self.texts.remove(&text),
                    Term::Big(big) => self.integers.remove(&big),
                    _ => None,
                }
                .map(|_| index as u32),
            );
        }
    }
}

impl Heap {
    pub fn name(&mut self, text: &Arc<str>) -> Name {
        Name::short(text).unwrap_or_else(|| self.intern(text, || text.clone()))
    }

    pub fn name_of(&mut self, text: &str) -> Name {
        Name::short(text).unwrap_or_else(|| self.intern(text, || text.into()))
    }

    fn intern(&mut self, text: &str, share: impl FnOnce() -> Arc<str>) -> Name {
        self.spend(text.len() / 64);
        Name::interned(self.constants.texts.get(text).copied().unwrap_or_else(|| {
            let text = share();
            let index = self.constants.add(Term::Atom(text.clone()));
            self.constants.texts.insert(text, index);
            index
        }))
    }

    pub(super) fn big(&mut self, big: &hence_syntax::Big) -> Cell {
        self.spend(big.value().bits() as usize / 64);
        Cell::Big(self.constants.integers.get(big).copied().unwrap_or_else(|| {
            let index = self.constants.add(Term::Big(big.clone()));
            self.constants.integers.insert(big.clone(), index);
            index
        }))
    }

    pub(super) fn constant(&self, index: u32) -> &Term {
        self.spend(bytes_of(&self.constants.entries[index as usize]) / 256);
        &self.constants.entries[index as usize]
    }

    pub fn text<'a>(&'a self, name: &'a Name) -> &'a str {
        match name.index() {
            Some(index) => self.constant(index).name(),
            None => std::str::from_utf8(&name.0[..name.0[7] as usize]).ok(),
        }
        .expect("a name stands for text")
    }

    pub fn shared_text(&self, name: Name) -> Arc<str> {
        match name.index().map(|index| self.constant(index)) {
            Some(Term::Atom(text)) => text.clone(),
            _ => self.text(&name).into(),
        }
    }

    /// A hash of the text that is the same on every heap.
    #[inline]
    pub fn fingerprint(&self, name: Name) -> u64 {
        match name.index() {
            Some(_) => Name::fingerprint(self.text(&name)),
            None => u64::from_le_bytes(name.0),
        }
    }
}
