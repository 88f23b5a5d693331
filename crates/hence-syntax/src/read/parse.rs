//! Tokens to a term, by operator precedence. The stacks are on the heap, so any depth will do.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::lex::{Kind, Lexer, Token};
use super::number::negated;
use crate::ops::{COMMA_PRIORITY, MAX_PRIORITY, Op, Roles};
use crate::{NIL, Ops, Term};

/// Why a clause does not parse.
pub(super) enum Failure<'a> {
    /// `found` cannot stand where it does, which is inside `open`.
    Unexpected { found: Token<'a>, previous: Range<usize>, after_term: bool, open: Option<Open<'a>> },
    /// The term of the operator at `inner` cannot be an operand of the one at `outer`.
    Clash { outer: Range<usize>, inner: Range<usize> },
}

pub(super) enum Bracket<'a> {
    Round,
    Curly,
    Arguments(Cow<'a, str>),
    List,
    /// A list after its bar.
    Tail,
}

impl Bracket<'_> {
    pub fn closer(&self) -> char {
        match self {
            Bracket::Round | Bracket::Arguments(_) => ')',
            Bracket::Curly => '}',
            Bracket::List | Bracket::Tail => ']',
        }
    }
}

/// A bracket that is not closed yet, with the heights of the stacks when it opened.
pub(super) struct Open<'a> {
    pub bracket: Bracket<'a>,
    pub at: usize,
    terms: usize,
    pending: usize,
}

/// An operator that waits for its right operand.
struct Pending<'a> {
    name: &'a str,
    op: Op,
    arity: usize,
    range: Range<usize>,
}

/// The priority of a finished term, and the place of its principal operator.
#[derive(Default)]
struct Operand {
    priority: u16,
    range: Range<usize>,
}

/// The parser's working memory, kept from one clause to the next.
#[derive(Default)]
pub(super) struct Stacks<'a> {
    terms: Vec<Term>,
    pending: Vec<Pending<'a>>,
    open: Vec<Open<'a>>,
}

pub(super) struct Parser<'a, 'p> {
    lexer: &'p mut Lexer<'a>,
    ops: &'p Ops,
    stacks: &'p mut Stacks<'a>,
    /// Describes the top of `terms` after a term. `None` when a term must come next.
    operand: Option<Operand>,
    previous: Range<usize>,
    names: Vec<Arc<str>>,
    numbers: HashMap<&'a str, u32>,
}

type Whole = (Term, Vec<Arc<str>>, usize);
type Step<'a, T = ()> = Result<T, Box<Failure<'a>>>;

impl<'a, 'p> Parser<'a, 'p> {
    pub fn new(lexer: &'p mut Lexer<'a>, ops: &'p Ops, stacks: &'p mut Stacks<'a>) -> Self {
        stacks.terms.clear();
        stacks.pending.clear();
        stacks.open.clear();
        let previous = lexer.at..lexer.at;
        Parser { lexer, ops, stacks, operand: None, previous, names: Vec::new(), numbers: HashMap::default() }
    }

    /// The term up to the next full stop, the names of its variables, and the offset where it ends.
    /// `None` if it has more than `most_tokens`; it is then passed over.
    pub fn clause(mut self, stop_optional: bool, most_tokens: usize) -> Step<'a, Option<Whole>> {
        for _ in 0..most_tokens {
            let token = self.lexer.next();
            let start = token.range.start;
            let end = match token.kind {
                Kind::FullStop => token.range.end,
                Kind::EndOfText if stop_optional => self.previous.end,
                _ => {
                    self.take(token)?;
                    self.previous = start..self.lexer.at;
                    continue;
                }
            };
            if self.stacks.open.is_empty()
                && self.finish_item()?
                && let Some(term) = self.stacks.terms.pop()
            {
                return Ok(Some((term, self.names, end)));
            }
            return Err(self.unexpected(token));
        }
        while !matches!(self.lexer.next().kind, Kind::FullStop | Kind::EndOfText) {}
        Ok(None)
    }

    fn take(&mut self, token: Token<'a>) -> Step<'a> {
        let range = token.range.clone();
        let accepted = match token.kind {
            Kind::Name(name) => self.name(name, range)?,
            Kind::Punctuation(mark) => self.punctuation(mark, range)?,
            Kind::Quoted(name) if self.operand.is_none() => {
                self.atom_or_compound(name);
                return Ok(());
            }
            Kind::Variable(name) if self.operand.is_none() => {
                let variable = self.variable(name);
                self.push(variable);
                true
            }
            Kind::Literal(term) if self.operand.is_none() => {
                self.push(term);
                return Ok(());
            }
            _ => false,
        };
        if accepted { Ok(()) } else { Err(self.unexpected(token)) }
    }

    fn unexpected(&mut self, found: Token<'a>) -> Box<Failure<'a>> {
        let (previous, after_term) = (self.previous.clone(), self.operand.is_some());
        Box::new(Failure::Unexpected { found, previous, after_term, open: self.stacks.open.pop() })
    }

    fn variable(&mut self, name: &'a str) -> Term {
        let mut fresh = || {
            self.names.push(name.into());
            (self.names.len() - 1) as u32
        };
        Term::Var(if name == "_" { fresh() } else { *self.numbers.entry(name).or_insert_with(fresh) })
    }

    /// Returns whether the name can stand here.
    fn name(&mut self, name: &'a str, range: Range<usize>) -> Step<'a, bool> {
        if self.operand.is_some() {
            if self.operator(name, self.ops.roles(name), range.clone())? {
                return Ok(true);
            }
            if name != "!"
                || !self.is_cut_without_comma()
                || !self.operator(",", self.ops.roles(","), range.clone())?
            {
                return Ok(false);
            }
        }
        match self.lexer.rest().as_bytes().first() {
            Some(b'(') => self.atom_or_compound(name.into()),
            Some(b'0'..=b'9') if name == "-" => {
                let digits = self.lexer.next();
                let Kind::Literal(number) = digits.kind else { return Err(self.unexpected(digits)) };
                self.push(negated(number));
            }
            _ => {
                let roles = self.ops.roles(name);
                if let Some(op) = roles.prefix {
                    self.stacks.pending.push(Pending { name, op, arity: 1, range });
                } else if self.outranks_pending(roles) && self.end_without_operand() {
                    return self.operator(name, roles, range);
                } else {
                    self.push(Term::atom(name));
                }
            }
        }
        Ok(true)
    }

    /// With two operators in a row, whether the second is the one that acts, as in `- * a` or `table = X`.
    fn outranks_pending(&self, second: Roles) -> bool {
        let both = self.last_pending().zip(second.infix.or(second.postfix));
        both.is_some_and(|(first, op)| op.left() > first.op.priority || self.term_follows())
    }

    /// Whether the next token starts a term, unless it is taken for an operator's bare name.
    fn term_follows(&self) -> bool {
        let mut ahead = *self.lexer;
        match ahead.next().kind {
            Kind::Name("-") if ahead.rest().starts_with(|c: char| c.is_ascii_digit()) => true,
            Kind::Name(name) => {
                self.ops.roles(name).prefix.is_some() || !self.ops.contains(name) || ahead.eat(b'(')
            }
            Kind::Punctuation(mark) => matches!(mark, '(' | '[' | '{'),
            Kind::FullStop | Kind::EndOfText => false,
            _ => true,
        }
    }

    /// Takes an infix or postfix operator after a term. Returns false if the name is neither.
    fn operator(&mut self, name: &'a str, roles: Roles, range: Range<usize>) -> Step<'a, bool> {
        let infix = roles.infix.filter(|_| roles.postfix.is_none() || self.term_follows());
        let Some(op) = infix.or(roles.postfix) else { return Ok(false) };
        // `a**b**c` is no standard term, but can only mean one thing.
        let op = if name == "**" { op.nesting_to_the_right() } else { op };
        self.reduce(op.left())?;
        self.take_operand(op.left(), &range)?;
        if infix.is_some() {
            self.stacks.pending.push(Pending { name, op, arity: 2, range });
        } else {
            self.apply(Pending { name, op, arity: 1, range });
        }
        Ok(true)
    }

    /// Returns whether the mark can stand here.
    fn punctuation(&mut self, mark: char, range: Range<usize>) -> Step<'a, bool> {
        let innermost = self.stacks.open.last().map(|open| &open.bracket);
        match (mark, innermost) {
            ('(' | '[' | '{', _) if self.operand.is_some() => return Ok(false),
            ('(', _) => self.open(Bracket::Round),
            ('[', _) => self.open_or_atom(Bracket::List, NIL),
            ('{', _) => self.open_or_atom(Bracket::Curly, "{}"),
            (',' | '|', Some(Bracket::Tail)) => return Ok(false),
            (',', Some(Bracket::Arguments(_))) | (',' | '|', Some(Bracket::List)) => {
                if !self.finish_item()? {
                    return Ok(false);
                }
                self.operand = None;
                if let ('|', Some(list)) = (mark, self.stacks.open.last_mut()) {
                    list.bracket = Bracket::Tail;
                }
            }
            (',' | '|', _) => {
                let name = if mark == ',' { "," } else { "|" };
                return Ok(self.end_without_operand() && self.operator(name, self.ops.roles(name), range)?);
            }
            (_, Some(bracket)) if bracket.closer() == mark => {
                if !self.finish_item()? {
                    return Ok(false);
                }
                self.close();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether the `!` just read is a cut whose comma was left out. In `f(hello!)` and `X !== Y` it is not.
    fn is_cut_without_comma(&self) -> bool {
        let in_conjunction = self
            .stacks
            .open
            .last()
            .is_none_or(|open| matches!(open.bracket, Bracket::Round | Bracket::Curly));
        in_conjunction
            && match self.lexer.peek().kind {
                Kind::Name(next) => self.ops.roles(next).infix.is_some_and(|op| op.priority > COMMA_PRIORITY),
                Kind::Punctuation(mark) => mark != '(',
                _ => true,
            }
    }

    fn push(&mut self, term: Term) {
        self.stacks.terms.push(term);
        self.operand = Some(Operand::default());
    }

    fn atom_or_compound(&mut self, name: Cow<'a, str>) {
        if self.lexer.eat(b'(') { self.open(Bracket::Arguments(name)) } else { self.push(Term::atom(name)) }
    }

    /// Opens `bracket`, unless it closes at once and so spells the atom `empty`.
    fn open_or_atom(&mut self, bracket: Bracket<'a>, empty: &'a str) {
        let mut ahead = *self.lexer;
        ahead.skip_layout();
        if ahead.eat(bracket.closer() as u8) {
            *self.lexer = ahead;
            self.atom_or_compound(empty.into());
        } else {
            self.open(bracket);
        }
    }

    fn open(&mut self, bracket: Bracket<'a>) {
        let Stacks { terms, pending, open } = self.stacks;
        open.push(Open { bracket, at: self.lexer.at - 1, terms: terms.len(), pending: pending.len() });
    }

    fn close(&mut self) {
        self.operand = Some(Operand::default());
        let Some(Open { bracket, terms: first, .. }) = self.stacks.open.pop() else { return };
        let terms = &mut self.stacks.terms;
        let term = match bracket {
            Bracket::Round => return,
            Bracket::Curly => Term::compound("{}", terms.drain(first..)),
            Bracket::Arguments(name) => Term::compound(name, terms.drain(first..)),
            Bracket::List => Term::list(terms.drain(first..)),
            Bracket::Tail => {
                let tail = terms.remove(terms.len() - 1);
                Term::list_with_tail(terms.drain(first..), tail)
            }
        };
        terms.push(term);
    }

    /// The latest operator within the innermost bracket.
    fn last_pending(&self) -> Option<&Pending<'a>> {
        self.stacks.pending[self.stacks.open.last().map_or(0, |open| open.pending)..].last()
    }

    fn pop_pending_if(&mut self, wanted: impl FnOnce(&Pending) -> bool) -> Option<Pending<'a>> {
        if self.last_pending().is_some_and(wanted) { self.stacks.pending.pop() } else { None }
    }

    /// No operand is coming, so a prefix operator that waits for one is an atom after all.
    /// Returns whether a term is now complete.
    fn end_without_operand(&mut self) -> bool {
        if self.operand.is_none()
            && let Some(prefix) = self.pop_pending_if(|last| last.arity == 1)
        {
            self.push(Term::atom(prefix.name));
        }
        self.operand.is_some()
    }

    /// Completes an argument, an item or the clause. Returns false if a term is missing.
    fn finish_item(&mut self) -> Step<'a, bool> {
        let complete = self.end_without_operand();
        if complete {
            self.reduce(MAX_PRIORITY)?;
        }
        Ok(complete)
    }

    /// Applies the waiting operators whose priority is at most `limit`.
    fn reduce(&mut self, limit: u16) -> Step<'a> {
        while let Some(pending) = self.pop_pending_if(|last| last.op.priority <= limit) {
            self.take_operand(pending.op.right(), &pending.range)?;
            self.apply(pending);
        }
        Ok(())
    }

    fn take_operand(&mut self, limit: u16, outer: &Range<usize>) -> Step<'a> {
        match self.operand.take() {
            Some(Operand { priority, range }) if priority > limit => {
                Err(Box::new(Failure::Clash { outer: outer.clone(), inner: range }))
            }
            _ => Ok(()),
        }
    }

    fn apply(&mut self, Pending { name, op, arity, range }: Pending) {
        let terms = &mut self.stacks.terms;
        let term = Term::compound(name, terms.drain(terms.len() - arity..));
        terms.push(term);
        self.operand = Some(Operand { priority: op.priority, range });
    }
}
