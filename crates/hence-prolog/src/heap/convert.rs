//! Owned terms onto the heap and back, keeping their sharing.

use foldhash::HashMap;
use hence_syntax::{CONS, Term};
use smallvec::SmallVec;

use super::{Address, Cell, Heap};
use crate::error::{CYCLIC, Result};

/// Compounds are remembered only after this many, so that small terms need no table.
const COMPOUNDS_BEFORE_SHARING: usize = 128;
/// Up to this many variables are found by a scan, without a table.
const FEW_VARIABLES: usize = 8;

/// A one-to-one map between the variables of an owned term and those of the heap, in order of appearance.
#[derive(Default)]
pub(crate) struct Bindings {
    pairs: SmallVec<[(u32, Address); FEW_VARIABLES]>,
    /// Both directions, for the pairs after the first few.
    addresses: HashMap<u32, Address>,
    numbers: HashMap<Address, u32>,
    unused_number: u32,
}

impl Bindings {
    pub fn pairs(&self) -> &[(u32, Address)] {
        &self.pairs
    }

    /// Keeps `number` from being given to a new variable.
    pub fn reserve(&mut self, number: u32) {
        self.unused_number = self.unused_number.max(number.wrapping_add(1));
    }

    pub fn insert(&mut self, number: u32, address: Address) {
        if self.pairs.len() >= FEW_VARIABLES {
            self.addresses.insert(number, address);
            self.numbers.insert(address, number);
        }
        self.pairs.push((number, address));
        self.reserve(number);
    }

    fn address(&self, number: u32) -> Option<Address> {
        let early = self.pairs.iter().take(FEW_VARIABLES).find(|pair| pair.0 == number);
        early.map(|pair| pair.1).or_else(|| self.addresses.get(&number).copied())
    }

    pub fn number(&self, address: Address) -> Option<u32> {
        let early = self.pairs.iter().take(FEW_VARIABLES).find(|pair| pair.1 == address);
        early.map(|pair| pair.0).or_else(|| self.numbers.get(&address).copied())
    }

    fn number_or_new(&mut self, address: Address) -> u32 {
        self.number(address).unwrap_or_else(|| {
            let number = self.unused_number;
            self.insert(number, address);
            number
        })
    }
}

/// A term copied off the heap, with its measures.
#[derive(Clone)]
pub(crate) struct Exported {
    pub term: Term,
    /// The nesting of compounds, not counting the tails of lists.
    pub depth: usize,
    /// About the length of its text, where a shared part counts each time it is met.
    pub length: usize,
    /// About the memory it takes.
    pub bytes: usize,
}

impl Heap {
    /// A copy of `term` with new variables.
    pub fn import(&mut self, term: &Term) -> Cell {
        self.import_atomic(term).unwrap_or_else(|| self.import_with(term, &mut Bindings::default()))
    }

    /// A copy of `term` that uses the variables in `bindings`, and adds the others to it.
    pub fn import_with(&mut self, term: &Term, bindings: &mut Bindings) -> Cell {
        let mut shared: HashMap<usize, Cell> = HashMap::default();
        let mut compounds = 0;
        let root = self.variables(1);
        let mut pending: SmallVec<[(&Term, Address); 16]> = SmallVec::new();
        pending.push((term, root));
        while let Some((term, place)) = pending.pop() {
            let cell = match term {
                Term::Var(number) => Cell::Ref(bindings.address(*number).unwrap_or_else(|| {
                    bindings.insert(*number, place);
                    place
                })),
                Term::Compound(compound) => shared.get(&compound.address()).copied().unwrap_or_else(|| {
                    let (name, arity) = (self.name(compound.name()), compound.args().len() as u32);
                    let address = self.skeleton(name, arity);
                    pending.extend(compound.args().iter().zip(address + 1..address + 1 + arity).rev());
                    compounds += 1;
                    if compounds > COMPOUNDS_BEFORE_SHARING {
                        shared.insert(compound.address(), Cell::Struct(address));
                    }
                    Cell::Struct(address)
                }),
                _ => self.import_atomic(term).expect("what remains is atomic"),
            };
            self.set(place, cell);
        }
        self.spend(compounds);
        self.get(root)
    }

    #[inline]
    fn import_atomic(&mut self, term: &Term) -> Option<Cell> {
        Some(match term {
            Term::Int(value) => Cell::Int(*value),
            Term::Float(value) => Cell::Float(value.to_bits()),
            Term::Big(big) => self.big(big),
            Term::Atom(text) => Cell::Atom(self.name(text)),
            Term::Str(text) => Cell::Str(self.name(text)),
            Term::Var(_) | Term::Compound(_) => return None,
        })
    }

    /// The owned form of a cell that is neither a variable nor a compound.
    #[inline]
    pub fn export_atomic(&self, cell: Cell) -> Option<Term> {
        Some(match cell {
            Cell::Int(value) => Term::Int(value),
            Cell::Float(bits) => Term::Float(f64::from_bits(bits)),
            Cell::Big(index) => self.constant(index).clone(),
            Cell::Atom(name) => Term::Atom(self.shared_text(name)),
            Cell::Str(name) => Term::Str(self.shared_text(name)),
            _ => return None,
        })
    }

    /// An owned copy with its variables numbered from 0.
    pub fn export(&self, cell: Cell) -> Result<Term> {
        Ok(self.export_with(cell, &mut Bindings::default())?.term)
    }

    /// An owned copy that uses the numbers in `bindings`, and adds the others to it. A cyclic term is refused.
    pub fn export_with(&self, cell: Cell, bindings: &mut Bindings) -> Result<Exported> {
        /// A compound whose finished arguments are on top of `done`.
        struct Open {
            address: Address,
            first: usize,
            depth: usize,
            length: usize,
        }
        let mut open: SmallVec<[Open; 8]> = SmallVec::new();
        let mut done: SmallVec<[Term; 16]> = SmallVec::new();
        // `None` marks a compound that is still open: meeting it again means a cycle.
        let mut shared: HashMap<Address, Option<(Term, usize, usize)>> = HashMap::default();
        let mut last_name: Option<(super::Name, std::sync::Arc<str>)> = None;
        let (mut compounds, mut bytes, mut next) = (0, 0, cell);
        loop {
            let (mut term, mut depth, mut length) = match self.deref(next) {
                Cell::Ref(address) => (Term::Var(bindings.number_or_new(address)), 0, 1),
                Cell::Struct(address) => match shared.get(&address) {
                    Some(known) => known.clone().ok_or(CYCLIC)?,
                    None => {
                        compounds += 1;
                        if compounds > COMPOUNDS_BEFORE_SHARING {
                            shared.insert(address, None);
                        }
                        open.push(Open { address, first: done.len(), depth: 1, length: 2 });
                        next = self.get(address + 1);
                        continue;
                    }
                },
                atomic => {
                    let term = self.export_atomic(atomic).expect("what remains is atomic");
                    let length = match &term {
                        Term::Atom(text) | Term::Str(text) => text.len(),
                        Term::Big(big) => big.value().bits() as usize / 3,
                        _ => 1,
                    };
                    bytes += length;
                    (term, 0, length)
                }
            };
            loop {
                bytes += size_of::<Term>();
                let Some(parent) = open.last_mut() else {
                    self.spend(compounds);
                    return Ok(Exported { term, depth, length, bytes: bytes + compounds * 64 });
                };
                let (name, args) = self.structure(parent.address);
                done.push(term);
                let filled = done.len() - parent.first;
                let is_tail = filled == 2 && args.len() == 2 && name == const { super::Name::of(CONS) };
                parent.depth = parent.depth.max(depth + usize::from(!is_tail));
                parent.length = parent.length.saturating_add(length);
                if let Some(arg) = args.get(filled) {
                    next = *arg;
                    break;
                }
                let text = match last_name.take() {
                    Some((last, text)) if last == name => text,
                    _ => self.shared_text(name),
                };
                (depth, length) = (parent.depth, parent.length);
                term = Term::compound(text.clone(), done.drain(parent.first..));
                last_name = Some((name, text));
                if let Some(entry) = shared.get_mut(&parent.address) {
                    *entry = Some((term.clone(), depth, length));
                }
                open.pop();
            }
        }
    }
}
