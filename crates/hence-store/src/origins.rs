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
    #[inline]
    pub fn get(&self, row: Row) -> Origin {
        match self.pages.get(row as usize / PAGE) {
            Some(Some(page)) => page[row as usize % PAGE],
            _ => Origin::default(),
        }
    }

    #[inline]
    pub fn set(&mut self, row: Row, origin: Origin) {
        match self.pages.get_mut(row as usize / PAGE) {
            Some(Some(page)) => page[row as usize % PAGE] = origin,
            _ if origin == Origin::default() => {}
            _ => self.add_page(row as usize / PAGE)[row as usize % PAGE] = origin,
        }
    }

    /// Forgets the pages past the first `rows` rows.
    pub fn truncate(&mut self, rows: Row) {
        self.pages.truncate((rows as usize).div_ceil(PAGE));
        self.pages.shrink_to_fit();
    }

    #[inline(never)]
    fn add_page(&mut self, page: usize) -> &mut [Origin; PAGE] {
        self.pages.resize(self.pages.len().max(page + 1), None);
        self.pages[page].get_or_insert_default()
    }
}
