//! The owned term. Nothing here recurses on depth, `Drop` included.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The name of the empty list.
pub const NIL: &str = "[]";
/// The name of a list cell.
pub const CONS: &str = "[|]";

/// A Prolog term that owns its data. Cloning is cheap, and `Ord` is the standard order of terms.
///
/// These are all the kinds that there will be, so a `match` needs no other arm. It displays as `writeq/1`
/// writes it.
///
/// ```
/// # use hence_syntax::Term;
/// let age = Term::compound("age", ["Ann O'Neil".into(), 61.into()]);
/// assert_eq!(age.to_string(), r"age('Ann O\'Neil',61)");
/// assert_eq!((age.args()[0].as_text(), age.args()[1].as_int()), (Some("Ann O'Neil"), Some(61)));
/// ```
#[derive(Clone)]
pub enum Term {
    /// A variable. Equal numbers within one clause are the same variable.
    Var(u32),
    /// An integer that fits 64 bits.
    Int(i64),
    /// An integer that does not fit 64 bits.
    Big(Big),
    /// A float.
    Float(f64),
    /// An atom.
    Atom(Arc<str>),
    /// A string, written in double quotes.
    Str(Arc<str>),
    /// A name with arguments. Lists are compounds too.
    Compound(Compound),
}

/// An integer outside the range of `i64`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Big(Arc<BigInt>);

impl Big {
    #[doc(hidden)]
    pub fn value(&self) -> &BigInt {
        &self.0
    }
}

/// In decimal.
impl fmt::Display for Big {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A name with one or more arguments.
#[derive(Clone)]
pub struct Compound(Arc<Node>);

struct Node {
    name: Arc<str>,
    args: Box<[Term]>,
    ground: bool,
}

impl Compound {
    /// The name before the bracket.
    pub fn name(&self) -> &Arc<str> {
        &self.0.name
    }

    /// The arguments.
    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// Equal for clones of one compound, so that a walk can visit a shared part once.
    #[doc(hidden)]
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}

impl fmt::Debug for Compound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&Term::Compound(self.clone()), f)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        fn detach(node: &mut Node, orphans: &mut Vec<Node>) {
            for arg in &mut node.args {
                if matches!(arg, Term::Compound(_))
                    && let Term::Compound(child) = std::mem::replace(arg, Term::Int(0))
                {
                    orphans.extend(Arc::into_inner(child.0));
                }
            }
        }
        let mut orphans = Vec::new();
        detach(self, &mut orphans);
        while let Some(mut node) = orphans.pop() {
            detach(&mut node, &mut orphans);
        }
    }
}

impl Term {
    /// An atom with exactly this text, which is not parsed.
    pub fn atom(name: impl Into<Arc<str>>) -> Term {
        Term::Atom(name.into())
    }

    /// A string with exactly this text.
    pub fn string(text: impl Into<Arc<str>>) -> Term {
        Term::Str(text.into())
    }

    /// `name(args...)`, or the atom `name` if there are no arguments.
    pub fn compound(name: impl Into<Arc<str>>, args: impl IntoIterator<Item = Term>) -> Term {
        let (name, args): (_, Box<[Term]>) = (name.into(), args.into_iter().collect());
        if args.is_empty() {
            return Term::Atom(name);
        }
        let ground = args.iter().all(Term::is_ground);
        Term::Compound(Compound(Arc::new(Node { name, args, ground })))
    }

    /// A proper list.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Term {
        Term::list_with_tail(items, Term::atom(NIL))
    }

    /// `[items... | tail]`.
    pub fn list_with_tail(items: impl IntoIterator<Item = Term>, tail: Term) -> Term {
        let cons: Arc<str> = CONS.into();
        let items: Vec<Term> = items.into_iter().collect();
        items.into_iter().rfold(tail, |rest, item| Term::compound(cons.clone(), [item, rest]))
    }

    /// An integer of any size, in its one representation.
    #[doc(hidden)]
    pub fn big(value: BigInt) -> Term {
        value.to_i64().map_or_else(|| Term::Big(Big(Arc::new(value))), Term::Int)
    }

    /// The value of an integer that fits 64 bits.
    pub fn as_int(&self) -> Option<i64> {
        if let Term::Int(integer) = *self { Some(integer) } else { None }
    }

    /// The value of a float, or the float nearest to an integer.
    pub fn as_float(&self) -> Option<f64> {
        match self {
            Term::Float(float) => Some(*float),
            Term::Int(integer) => Some(*integer as f64),
            Term::Big(big) => big.0.to_f64(),
            _ => None,
        }
    }

    /// The text of an atom or a string, without quotes or escapes.
    pub fn as_text(&self) -> Option<&str> {
        if let Term::Atom(text) | Term::Str(text) = self { Some(text) } else { None }
    }

    /// The name of an atom or a compound.
    pub fn name(&self) -> Option<&str> {
        self.functor().map(|(name, _)| name)
    }

    /// The name and arity of an atom or a compound.
    pub fn functor(&self) -> Option<(&str, usize)> {
        match self {
            Term::Atom(name) => Some((name, 0)),
            Term::Compound(compound) => Some((compound.name(), compound.args().len())),
            _ => None,
        }
    }

    /// The arguments of a compound; empty for any other term.
    pub fn args(&self) -> &[Term] {
        match self {
            Term::Compound(compound) => compound.args(),
            _ => &[],
        }
    }

    /// The name and arguments of an atom or a compound, for use in a `match`.
    pub fn parts(&self) -> Option<(&str, &[Term])> {
        self.name().map(|name| (name, self.args()))
    }

    /// Whether the term holds no variable. Takes constant time.
    pub fn is_ground(&self) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Compound(compound) => compound.0.ground,
            _ => true,
        }
    }

    /// The items of a proper list.
    pub fn as_list(&self) -> Option<Vec<&Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        loop {
            match rest.parts()? {
                (NIL, []) => return Some(items),
                (CONS, [item, tail]) => {
                    items.push(item);
                    rest = tail;
                }
                _ => return None,
            }
        }
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = u32> + '_ {
        let mut pending = if self.is_ground() { Vec::new() } else { vec![self] };
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Term::Var(number) => return Some(*number),
                    term => pending.extend(term.args().iter().rev().filter(|arg| !arg.is_ground())),
                }
            }
        })
    }

    /// The term with each variable replaced, from left to right. Replacements are not searched again.
    pub fn substitute(&self, mut replace: impl FnMut(u32) -> Term) -> Term {
        let mut open: Vec<(&Compound, Vec<Term>)> = Vec::new();
        let mut next = self;
        loop {
            let mut done = match next {
                Term::Var(number) => replace(*number),
                Term::Compound(compound) if !compound.0.ground => {
                    open.push((compound, Vec::with_capacity(compound.args().len())));
                    next = &compound.args()[0];
                    continue;
                }
                ground => ground.clone(),
            };
            loop {
                let Some((compound, mut args)) = open.pop() else { return done };
                args.push(done);
                if let Some(arg) = compound.args().get(args.len()) {
                    open.push((compound, args));
                    next = arg;
                    break;
                }
                done = Term::compound(compound.name().clone(), args);
            }
        }
    }

    /// The term with its variables numbered from 0 in order of appearance, so that variants are equal.
    pub fn canonical(&self) -> Term {
        let mut numbers = std::collections::HashMap::new();
        self.substitute(|old| {
            let next = numbers.len() as u32;
            Term::Var(*numbers.entry(old).or_insert(next))
        })
    }
}

/// Text becomes an atom, unparsed.
impl From<&str> for Term {
    fn from(name: &str) -> Term {
        Term::atom(name)
    }
}

/// Text becomes an atom, unparsed.
impl From<String> for Term {
    fn from(name: String) -> Term {
        Term::atom(name)
    }
}

/// The atom `true` or `false`.
impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::atom(if value { "true" } else { "false" })
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term::Float(value)
    }
}

macro_rules! from_integer {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Term {
            #[allow(clippy::unnecessary_fallible_conversions, reason = "some of the types need it")]
            fn from(value: $integer) -> Term {
                i64::try_from(value).map_or_else(|_| Term::big(value.into()), Term::Int)
            }
        }
    )*};
}
from_integer!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
