//! Garbage collection: mark the live cells, then slide them down in their order.

use std::ops::Range;

use super::{Address, Cell, Heap, Mark};

/// Which cells and constants are live. Once marking is over, it tells where each cell goes.
pub(crate) struct Liveness {
    /// One bit for each cell.
    words: Vec<u64>,
    /// The number of live cells before each word.
    before: Vec<Address>,
    constants: Vec<bool>,
    pending: Vec<Cell>,
}

impl Liveness {
    pub fn keep(&mut self, heap: &Heap, root: Cell) {
        self.pending.push(root);
        self.drain(heap);
    }

    pub fn keep_block(&mut self, heap: &Heap, block: Range<Address>) {
        self.visit(heap, block);
        self.drain(heap);
    }

    fn drain(&mut self, heap: &Heap) {
        while let Some(cell) = self.pending.pop() {
            let constant = match cell {
                Cell::Ref(address) => {
                    self.visit(heap, address..address + 1);
                    None
                }
                Cell::Struct(address) if !self.is_live(address) => {
                    self.visit(heap, address..address + 1 + heap.structure(address).1.len() as u32);
                    None
                }
                Cell::Atom(name) | Cell::Str(name) | Cell::Functor(name, _) => name.index(),
                Cell::Big(index) => Some(index),
                _ => None,
            };
            if let Some(index) = constant {
                self.constants[index as usize] = true;
            }
        }
    }

    /// Backwards, so that the tail of a list is followed last and `pending` stays short.
    fn visit(&mut self, heap: &Heap, block: Range<Address>) {
        for address in block.rev() {
            if !self.is_live(address) {
                self.words[address as usize / 64] |= 1 << (address % 64);
                self.pending.push(heap.get(address));
            }
        }
    }

    fn is_live(&self, address: Address) -> bool {
        self.words[address as usize / 64] >> (address % 64) & 1 == 1
    }

    /// The new address of the first live cell at or after `address`.
    pub fn moved(&self, address: Address) -> Address {
        let word = address as usize / 64;
        self.before[word] + (self.words[word] & ((1 << (address % 64)) - 1)).count_ones()
    }

    pub fn relocated(&self, cell: Cell) -> Cell {
        match cell {
            Cell::Ref(address) => Cell::Ref(self.moved(address)),
            Cell::Struct(address) => Cell::Struct(self.moved(address)),
            other => other,
        }
    }
}

impl Heap {
    /// The start of a collection, with nothing marked.
    pub fn liveness(&self) -> Liveness {
        let (words, constants) = (vec![0; self.cells.len() / 64 + 1], vec![false; self.constants.len()]);
        Liveness { words, before: Vec::new(), constants, pending: Vec::new() }
    }

    /// Drops what is not live. `marks` are those that may yet be undone to, oldest first.
    pub fn compact<'a>(&mut self, live: &mut Liveness, marks: impl Iterator<Item = &'a mut Mark>) {
        let mut count = 0;
        for word in &live.words {
            live.before.push(count);
            count += word.count_ones();
        }
        let mut kept = 0;
        for (index, mut word) in live.words.iter().copied().enumerate() {
            while word != 0 {
                self.cells[kept] = live.relocated(self.cells[index * 64 + word.trailing_zeros() as usize]);
                kept += 1;
                word &= word - 1;
            }
        }
        self.cells.truncate(kept);
        self.constants.sweep(&live.constants);

        // A binding needs undoing only if the variable is older than the last mark made before it.
        let old_trail = std::mem::take(&mut self.trail);
        let (mut start, mut boundary) = (0, 0);
        let mut keep = |bindings: &[Address], boundary: Address| {
            let needed = bindings.iter().filter(|variable| **variable < boundary && live.is_live(**variable));
            self.trail.extend(needed.map(|variable| live.moved(*variable)));
            self.trail.len() as u32
        };
        for mark in marks {
            let trail = keep(&old_trail[start..mark.trail as usize], boundary);
            (start, boundary) = (mark.trail as usize, mark.cells);
            *mark = Mark { cells: live.moved(mark.cells), trail };
        }
        keep(&old_trail[start..], boundary);
        self.boundary = live.moved(boundary);
    }
}
