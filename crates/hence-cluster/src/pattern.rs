//! Matches and builds rows without decoding them.

use std::ops::Range;

use hence_compile::Variables;
use hence_syntax::Term;

use crate::encoding;
use crate::row::Row;

#[derive(Clone, Debug)]
enum Piece {
    Bytes(Vec<u8>),
    /// A variable that has a value by now.
    Known(usize),
    /// A variable that gets its value here.
    New(usize),
}

/// A series of terms with variables, laid out as its instances are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern(Vec<Piece>);

impl Pattern {
    /// Adds its variables to those that are `bound`.
    pub fn new(terms: &[Term], bound: &mut Variables) -> Pattern {
        let (mut pieces, mut pending) = (Vec::new(), Vec::from_iter(terms.iter().rev()));
        while let Some(term) = pending.pop() {
            match (term, pieces.last_mut()) {
                (Term::Var(variable), _) if bound.contains(*variable) => {
                    pieces.push(Piece::Known(*variable as usize));
                }
                (Term::Var(variable), _) => {
                    bound.extend([*variable]);
                    pieces.push(Piece::New(*variable as usize));
                }
                (_, Some(Piece::Bytes(bytes))) => encoding::write_head(term, bytes),
                _ => {
                    let mut bytes = Vec::new();
                    encoding::write_head(term, &mut bytes);
                    pieces.push(Piece::Bytes(bytes));
                }
            }
            pending.extend(term.args().iter().rev());
        }
        Pattern(pieces)
    }

    /// A pattern to build with.
    pub fn template(terms: &[Term]) -> Pattern {
        Pattern::new(terms, &mut Variables::default())
    }

    /// What every instance begins with.
    pub fn prefix(&self) -> &[u8] {
        if let Some(Piece::Bytes(bytes)) = self.0.first() { bytes } else { &[] }
    }
}

/// The variables as a series of terms.
pub(crate) fn variables(numbers: &[u32]) -> Vec<Term> {
    numbers.iter().copied().map(Term::Var).collect()
}

/// The values of variables, as places in one buffer. Which of them have one, the patterns know.
#[derive(Debug, Default)]
pub(crate) struct Registers {
    bytes: Vec<u8>,
    values: Vec<Range<usize>>,
}

impl Registers {
    pub fn mark(&self) -> usize {
        self.bytes.len()
    }

    /// Drops the values that came after a mark.
    pub fn undo(&mut self, mark: usize) {
        self.bytes.truncate(mark);
    }

    pub fn get(&self, place: Range<usize>) -> &[u8] {
        &self.bytes[place]
    }

    /// Whether the row begins with an instance of the pattern.
    #[inline]
    pub fn matches(&mut self, pattern: &Pattern, row: &[u8]) -> bool {
        let start = self.mark();
        self.bytes.extend_from_slice(row);
        self.matches_at(pattern, start)
    }

    /// Likewise, dropping all earlier values.
    pub fn matches_afresh(&mut self, pattern: &Pattern, row: &[u8]) -> bool {
        self.undo(0);
        self.matches(pattern, row)
    }

    /// Likewise for what was just built at `at`.
    pub fn matches_at(&mut self, pattern: &Pattern, mut at: usize) -> bool {
        pattern.0.iter().all(|piece| {
            let rest = &self.bytes[at..];
            let expected = match piece {
                Piece::Bytes(bytes) => bytes,
                Piece::Known(variable) => &self.bytes[self.values[*variable].clone()],
                Piece::New(variable) => {
                    if *variable >= self.values.len() {
                        self.values.resize(variable + 1, 0..0);
                    }
                    self.values[*variable] = at..at + encoding::length(rest);
                    at = self.values[*variable].end;
                    return true;
                }
            };
            at += expected.len();
            rest.starts_with(expected)
        })
    }

    /// Builds the instance of a pattern whose variables all have values.
    #[inline]
    pub fn build(&mut self, pattern: &Pattern) -> Range<usize> {
        let start = self.mark();
        for piece in &pattern.0 {
            match piece {
                Piece::Bytes(bytes) => self.bytes.extend_from_slice(bytes),
                Piece::Known(variable) | Piece::New(variable) => {
                    self.bytes.extend_from_within(self.values[*variable].clone());
                }
            }
        }
        start..self.mark()
    }

    /// Builds a term, and gives its start.
    pub fn write(&mut self, term: &Term) -> usize {
        let start = self.mark();
        encoding::write(term, &mut self.bytes);
        start
    }

    #[inline]
    pub fn row(&mut self, pattern: &Pattern) -> Row {
        let place = self.build(pattern);
        Row::new(self.get(place))
    }

    /// The term with the values of those of its variables that are `bound`.
    pub fn resolve(&self, term: &Term, bound: &Variables) -> Term {
        term.substitute(|variable| match bound.contains(variable) {
            true => encoding::read(self.get(self.values[variable as usize].clone())),
            false => Term::Var(variable),
        })
    }
}
