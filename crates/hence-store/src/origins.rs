//! Where and when a row was added. Most derived rows have no origin and pay nothing for it.

use crate::Row;

/// Where a fact was read, and its place in the order of adding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// Higher is newer; 0 for a row that has no time tag.
    pub age: u64,
    /// The number of the source text; 0 for none.
    pub source: u32,
    /// The line in that text.
    pub line: u32,
}

const PAGE: usize = 16;

#[derive(Default)]
pub(crate) struct Origins {
    pages: Vec<Option<Box<[Origin; PAGE]>>>,
}

impl Origins {
    pub fn get(&self, row: Row) -> Origin {
        match self.pages.get(row as usize / PAGE) {
            Some(Some(page)) => page[row as usize % PAGE],
            _ => Origin::default(),
        }
    }

    pub fn set(&mut self, row: Row, origin: Origin) {
        if self.get(row) == origin {
            return;
        }
        let page = row as usize / PAGE;
        if page >= self.pages.len() {
            self.pages.resize(page + 1, None);
        }
        self.pages[page].get_or_insert_default()[row as usize % PAGE] = origin;
    }
}
