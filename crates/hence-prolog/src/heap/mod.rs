//! The terms of one running goal: an array of cells, and a trail of the bindings to undo.
//!
//! Invariants:
//! - A lower address is older. Collection keeps the order, so variables compare by address.
//! - A variable is bound only to an older variable or to a term that is not a variable.
//! - Two constants are the same term exactly when their cells are equal.
//! - Terms may be cyclic or heavily shared, and every walk ends on them.

mod collect;
mod constants;
mod convert;
mod walk;

use hence_syntax::{CONS, NIL};

pub(crate) use constants::Name;
pub(crate) use convert::Bindings;

use crate::error::{CYCLIC, Result};
use constants::Constants;

pub(crate) type Address = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    /// A variable, which is unbound if the cell at that address refers to itself.
    Ref(Address),
    Int(i64),
    /// The bits of a float.
    Float(u64),
    /// An index into the constants.
    Big(u32),
    Atom(Name),
    Str(Name),
    /// A compound: the address of its `Functor`, which its arguments follow.
    Struct(Address),
    Functor(Name, u32),
}

impl Cell {
    pub const NIL: Cell = Cell::Atom(Name::of(NIL));
    pub const CONS: Cell = Cell::Functor(Name::of(CONS), 2);

    pub fn is_var(self) -> bool {
        matches!(self, Cell::Ref(_))
    }

    pub fn is_number(self) -> bool {
        matches!(self, Cell::Int(_) | Cell::Big(_) | Cell::Float(_))
    }

    pub fn is_atomic(self) -> bool {
        !matches!(self, Cell::Ref(_) | Cell::Struct(_))
    }
}

/// A state of the heap to return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub cells: Address,
    trail: u32,
}

pub(crate) struct Heap {
    cells: Vec<Cell>,
    trail: Vec<Address>,
    /// Bindings below this address are trailed: backtracking discards the cells above it anyway.
    pub boundary: Address,
    constants: Constants,
    /// Work done since the host last had a chance to stop the run, in units of about one inference.
    pub effort: std::cell::Cell<usize>,
}

impl Heap {
    pub fn new() -> Heap {
        let cells = Vec::with_capacity(60);
        Heap { cells, trail: Vec::new(), boundary: 0, constants: Constants::default(), effort: 0.into() }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.trail) + self.constants.bytes
    }

    #[inline]
    pub fn spend(&self, effort: usize) {
        self.effort.set(self.effort.get() + effort);
    }

    #[inline]
    pub fn top(&self) -> Address {
        self.cells.len() as Address
    }

    #[inline]
    pub fn get(&self, address: Address) -> Cell {
        self.cells[address as usize]
    }

    /// Overwrites a cell without trailing it.
    #[inline]
    pub fn set(&mut self, address: Address, cell: Cell) {
        self.cells[address as usize] = cell;
    }

    #[inline]
    pub fn deref(&self, cell: Cell) -> Cell {
        if let Cell::Ref(address) = cell { self.value_at(address) } else { cell }
    }

    /// The cell at `address`, dereferenced.
    #[inline]
    pub fn value_at(&self, mut address: Address) -> Cell {
        loop {
            match &self.cells[address as usize] {
                Cell::Ref(next) if *next != address => address = *next,
                cell => return *cell,
            }
        }
    }

    #[inline]
    pub fn bind(&mut self, variable: Address, value: Cell) {
        self.set(variable, value);
        if variable < self.boundary {
            self.trail.push(variable);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { cells: self.top(), trail: self.trail.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for variable in self.trail.drain(mark.trail as usize..) {
            self.cells[variable as usize] = Cell::Ref(variable);
        }
        self.cells.truncate(mark.cells as usize);
    }

    /// Runs `test` and undoes its bindings.
    pub fn probe<T>(&mut self, test: impl FnOnce(&mut Heap) -> T) -> T {
        let mark = self.mark();
        let boundary = std::mem::replace(&mut self.boundary, mark.cells);
        let result = test(self);
        self.undo(mark);
        self.boundary = boundary;
        result
    }

    /// The address of the first of `count` new variables.
    #[inline]
    pub fn variables(&mut self, count: u32) -> Address {
        let first = self.top();
        self.cells.extend((first..first + count).map(Cell::Ref));
        first
    }

    /// The address of a new compound whose arguments are new variables.
    #[inline]
    pub fn skeleton(&mut self, name: Name, arity: u32) -> Address {
        let address = self.top();
        self.cells.push(Cell::Functor(name, arity));
        self.variables(arity);
        address
    }

    /// A compound, or an atom if there are no arguments.
    pub fn compound(&mut self, name: Name, args: &[Cell]) -> Cell {
        if args.is_empty() {
            return Cell::Atom(name);
        }
        let address = self.top();
        self.cells.push(Cell::Functor(name, args.len() as u32));
        self.cells.extend_from_slice(args);
        Cell::Struct(address)
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let first = self.top();
        for item in items {
            self.cells.extend([Cell::CONS, item, Cell::Struct(self.top() + 3)]);
        }
        if self.top() == first {
            return tail;
        }
        self.spend((self.top() - first) as usize / 16);
        self.set(self.top() - 1, tail);
        Cell::Struct(first)
    }

    /// The name and arguments of the compound at `address`.
    #[inline]
    pub fn structure(&self, address: Address) -> (Name, &[Cell]) {
        let Cell::Functor(name, arity) = self.get(address) else {
            unreachable!("a compound starts with its functor")
        };
        (name, &self.cells[address as usize + 1..][..arity as usize])
    }

    /// The name and arguments of an atom or a compound.
    #[inline]
    pub fn parts(&self, cell: Cell) -> Option<(Name, &[Cell])> {
        match self.deref(cell) {
            Cell::Atom(name) => Some((name, &[])),
            Cell::Struct(address) => Some(self.structure(address)),
            _ => None,
        }
    }

    /// Visits the items of a list, and returns what ends it: `[]` if it is a proper list.
    pub fn walk_list(&self, list: Cell, mut visit: impl FnMut(Cell)) -> Result<Cell> {
        let mut rest = self.deref(list);
        for length in 0..=self.cells.len() / 3 {
            match rest {
                Cell::Struct(address) if self.get(address) == Cell::CONS => {
                    visit(self.value_at(address + 1));
                    rest = self.value_at(address + 2);
                }
                end => {
                    self.spend(length / 4);
                    return Ok(end);
                }
            }
        }
        Err(CYCLIC)
    }
}
