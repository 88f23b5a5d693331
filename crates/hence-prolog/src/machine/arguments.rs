//! How built-ins read their arguments and give their results.

use std::sync::Arc;

use hence_syntax::Term;

use super::Machine;
use crate::error::{Exceeded, Result, Stop, TOO_DEEP, domain_error, instantiation_error, type_error};
use crate::heap::{Bindings, Cell, Name};

impl Machine<'_> {
    /// A copy of a term for the host, within the limits on depth and length.
    pub fn outgoing(&self, cell: Cell) -> Result<Term> {
        self.outgoing_with(cell, &mut Bindings::default())
    }

    pub(super) fn outgoing_with(&self, cell: Cell, bindings: &mut Bindings) -> Result<Term> {
        let copy = self.heap.export_with(cell, bindings)?;
        if copy.depth > self.limits.max_depth {
            return Err(TOO_DEEP);
        }
        if copy.length > self.limits.max_length {
            return Err(Stop::Limit(Exceeded::Length));
        }
        Ok(copy.term)
    }

    /// A copy of a term whose text would fit in memory, and names for its variables made from their addresses.
    pub fn printable(&self, cell: Cell) -> Result<(Term, Vec<Arc<str>>)> {
        let mut bindings = Bindings::default();
        let copy = self.heap.export_with(cell, &mut bindings)?;
        self.reserve(copy.length, 1)?;
        self.heap.spend(copy.length / 16);
        Ok((copy.term, bindings.pairs().iter().map(|(_, address)| format!("_{address}").into()).collect()))
    }

    /// Unifies with a copy of `term` that has new variables.
    pub fn unify_term(&mut self, cell: Cell, term: &Term) -> bool {
        let copy = self.heap.import(term);
        self.heap.unify(cell, copy)
    }

    pub fn unify_list(&mut self, cell: Cell, items: impl IntoIterator<Item = Cell>) -> bool {
        let list = self.heap.list(items, Cell::NIL);
        self.heap.unify(cell, list)
    }

    /// An instantiation error if `found` is a variable.
    pub fn type_error(&self, expected: &str, found: Cell) -> Stop {
        self.heap.export(found).map_or_else(|stop| stop, |found| type_error(expected, found))
    }

    /// An instantiation error if `found` is a variable.
    pub fn domain_error(&self, expected: &str, found: Cell) -> Stop {
        self.heap.export(found).map_or_else(|stop| stop, |found| domain_error(expected, found))
    }

    pub fn atom(&self, cell: Cell) -> Result<Name> {
        match self.heap.deref(cell) {
            Cell::Atom(name) => Ok(name),
            other => Err(self.type_error("atom", other)),
        }
    }

    /// An integer used as a size or a position. A big one is cut down to the nearest that fits.
    pub fn integer(&self, cell: Cell) -> Result<i64> {
        match self.heap.deref(cell) {
            Cell::Int(value) => Ok(value),
            big @ Cell::Big(_) => {
                Ok(if self.heap.compare(big, Cell::Int(0)).is_lt() { i64::MIN } else { i64::MAX })
            }
            other => Err(self.type_error("integer", other)),
        }
    }

    pub fn optional_integer(&self, cell: Cell) -> Result<Option<i64>> {
        if self.heap.deref(cell).is_var() { Ok(None) } else { self.integer(cell).map(Some) }
    }

    pub fn natural(&self, cell: Cell) -> Result<usize> {
        usize::try_from(self.integer(cell)?).map_err(|_| self.domain_error("not_less_than_zero", cell))
    }

    /// The items of a proper list.
    pub fn list(&self, cell: Cell) -> Result<Vec<Cell>> {
        let mut items = Vec::new();
        match self.heap.walk_list(cell, |item| items.push(item))? {
            Cell::NIL => Ok(items),
            Cell::Ref(_) => Err(instantiation_error()),
            _ => Err(self.type_error("list", cell)),
        }
    }
}
