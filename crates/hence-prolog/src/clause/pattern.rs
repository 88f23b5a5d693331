//! The terms in a clause, ready to be matched against the heap or built on it.
//!
//! A pattern nests only to a fixed depth, below which it keeps the owned term, so recursion here is bounded.

use std::sync::Arc;

use hence_syntax::Term;

use crate::arith::Function;
use crate::heap::{Address, Bindings, Cell, Heap, Name};

/// A name that is not yet tied to a heap.
pub(crate) enum Symbol {
    Short(Name),
    Long(Arc<str>),
}

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        Name::short(text).map_or_else(|| Symbol::Long(text.into()), Symbol::Short)
    }

    #[inline]
    pub fn name(&self, heap: &mut Heap) -> Name {
        match self {
            Symbol::Short(name) => *name,
            Symbol::Long(text) => heap.name(text),
        }
    }
}

pub(crate) enum Pattern {
    /// The first occurrence of a variable in a head.
    First(u32),
    Slot(u32),
    /// A constant that is the same cell on every heap.
    Constant(Cell),
    Struct(Symbol, Box<[Pattern]>),
    /// Any term, with the slot of each of its variables.
    Owned(Box<(Term, Vec<(u32, u32)>)>),
}

impl Pattern {
    /// The term, for the slots at `base`.
    #[inline]
    pub fn build(&self, heap: &mut Heap, base: Address) -> Cell {
        match self {
            Pattern::First(slot) | Pattern::Slot(slot) => heap.value_at(base + slot),
            Pattern::Constant(cell) => *cell,
            _ => self.build_new(heap, base),
        }
    }

    fn build_new(&self, heap: &mut Heap, base: Address) -> Cell {
        match self {
            Pattern::Struct(symbol, args) => {
                let name = symbol.name(heap);
                let address = heap.skeleton(name, args.len() as u32);
                for (place, arg) in (address + 1..).zip(args) {
                    let cell = arg.build(heap, base);
                    heap.set(place, cell);
                }
                Cell::Struct(address)
            }
            Pattern::Owned(owned) if owned.1.is_empty() => heap.import(&owned.0),
            Pattern::Owned(owned) => {
                let mut bindings = Bindings::default();
                owned.1.iter().for_each(|(number, slot)| bindings.insert(*number, base + slot));
                let cell = heap.import_with(&owned.0, &mut bindings);
                heap.deref(cell)
            }
            _ => self.build(heap, base),
        }
    }

    /// Unifies with `value`, building only the parts that meet a variable.
    #[inline]
    pub fn unify(&self, heap: &mut Heap, base: Address, value: Cell) -> bool {
        match self {
            Pattern::First(slot) => {
                heap.set(base + slot, heap.deref(value));
                true
            }
            _ => self.unify_known(heap, base, value),
        }
    }

    fn unify_known(&self, heap: &mut Heap, base: Address, value: Cell) -> bool {
        match (self, heap.deref(value)) {
            (Pattern::Struct(symbol, args), Cell::Struct(address)) => {
                Cell::Functor(symbol.name(heap), args.len() as u32) == heap.get(address)
                    && (address + 1..).zip(args).all(|(place, arg)| arg.unify(heap, base, Cell::Ref(place)))
            }
            (Pattern::Constant(constant), value) if !value.is_var() => *constant == value,
            (Pattern::Struct(..), Cell::Ref(variable)) => {
                let built = self.build_new(heap, base);
                heap.bind(variable, built);
                true
            }
            (_, value) => {
                let built = self.build(heap, base);
                heap.unify(built, value)
            }
        }
    }
}

/// An arithmetic expression, as far as it can be evaluated on small integers alone.
pub(crate) enum Expression {
    Int(i64),
    Slot(u32),
    Binary(Function, Box<[Expression; 2]>),
    Other,
}

impl Expression {
    #[inline]
    pub fn small_value(&self, heap: &Heap, base: Address) -> Option<i64> {
        match self {
            Expression::Int(value) => Some(*value),
            Expression::Slot(slot) => match heap.value_at(base + slot) {
                Cell::Int(value) => Some(value),
                _ => None,
            },
            Expression::Binary(function, sides) => Self::apply(*function, sides, heap, base),
            Expression::Other => None,
        }
    }

    fn apply(function: Function, [left, right]: &[Expression; 2], heap: &Heap, base: Address) -> Option<i64> {
        function.apply_small(left.small_value(heap, base)?, right.small_value(heap, base)?)
    }
}
