//! The walk that writes a term, with brackets and blanks only where they are needed.

use super::Style;
use super::atomic::{float_text, is_bare, push_quoted};
use super::names::{FreshNames, letter_name};
use crate::chars::{completes_not_equal, continues_word, is_symbol, starts_word};
use crate::ops::{COMMA_PRIORITY, MAX_PRIORITY, Op};
use crate::{CONS, NIL, Term};

const ARGUMENT_PRIORITY: u16 = COMMA_PRIORITY - 1;
/// The spaced style sets off the operators from the comparisons up.
const SPACED_PRIORITY: u16 = 700;

/// Where a term stands.
#[derive(Clone, Copy)]
struct Slot {
    /// The highest priority that needs no brackets here.
    limit: u16,
    side: Side,
    spaced: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    /// Not next to an operator.
    Alone,
    Left,
    /// After an operator of this priority.
    Right(u16),
}

const ARGUMENT: Slot = Slot { limit: ARGUMENT_PRIORITY, side: Side::Alone, spaced: false };

/// What is left to write once the current term is done.
enum Task<'t> {
    Arguments(&'t [Term]),
    ListTail(&'t Term),
    Infix { name: &'t str, op: Op, right: &'t Term, spaced: bool },
    Postfix(&'t str),
    Close(char),
}

/// The term to descend into, if any.
type Next<'t> = Option<(&'t Term, Slot)>;

pub(super) struct Writer<'w, 't> {
    style: &'w Style<'w>,
    out: &'w mut String,
    /// The offset in `out` where this term starts.
    start: usize,
    /// The latest prefix operator, and the offset in `out` after it.
    prefix: Option<(&'t str, usize)>,
    tasks: Vec<Task<'t>>,
    fresh: Option<FreshNames<'w>>,
}

impl<'w, 't> Writer<'w, 't> {
    pub fn new(style: &'w Style<'w>, out: &'w mut String) -> Self {
        Writer { style, start: out.len(), out, prefix: None, tasks: Vec::new(), fresh: None }
    }

    pub fn write(&mut self, term: &'t Term) {
        let limit = self.style.priority;
        let side = if limit < ARGUMENT_PRIORITY { Side::Left } else { Side::Alone };
        let mut next = Some((term, Slot { limit, side, spaced: self.style.spaced }));
        loop {
            next = match next {
                Some((term, slot)) => self.term(term, slot),
                None => match self.tasks.pop() {
                    Some(task) => self.resume(task),
                    None => return,
                },
            };
        }
    }

    fn term(&mut self, term: &'t Term, slot: Slot) -> Next<'t> {
        match term {
            Term::Compound(compound) => return self.compound(compound.name(), compound.args(), slot),
            Term::Atom(name) if slot.side != Side::Alone && self.style.ops.contains(name) => {
                self.open('(', ')');
                self.atom(name);
            }
            Term::Atom(name) => self.atom(name),
            Term::Str(text) if self.style.quoted => push_quoted(self.out, text, '"'),
            Term::Str(text) => self.token(text),
            Term::Int(value) => self.token(itoa::Buffer::new().format(*value)),
            Term::Big(big) => self.token(&big.value().to_string()),
            Term::Float(value) => self.token(&float_text(*value)),
            Term::Var(number) => self.variable(*number),
        }
        None
    }

    fn compound(&mut self, name: &'t str, args: &'t [Term], slot: Slot) -> Next<'t> {
        match (name, args) {
            (CONS, [item, tail]) => {
                self.out.push('[');
                self.tasks.push(Task::ListTail(tail));
                Some((item, ARGUMENT))
            }
            ("{}", [inside]) => {
                self.open('{', '}');
                Some((inside, Slot { limit: MAX_PRIORITY, side: Side::Alone, ..slot }))
            }
            ("$VAR", [Term::Int(index @ 0..)]) if self.style.number_vars => {
                self.token(&letter_name(index.unsigned_abs()));
                None
            }
            _ => self.operation(name, args, slot).or_else(|| {
                self.atom(name);
                self.out.push('(');
                self.arguments(args)
            }),
        }
    }

    /// Starts the term in operator notation. Writes nothing and returns `None` if it has none.
    fn operation(&mut self, name: &'t str, args: &'t [Term], slot: Slot) -> Next<'t> {
        if self.style.ignore_ops || args.len() > 2 || !self.style.ops.contains(name) {
            return None;
        }
        // A name in quotes is never read as an operator.
        if !is_bare(name) && name != "," && name != "|" {
            return None;
        }
        let (roles, spaced) = (self.style.ops.roles(name), slot.spaced);
        if let ([operand], Some(op)) = (args, roles.prefix) {
            if op.priority > slot.limit {
                self.open('(', ')');
            }
            self.token(name);
            self.prefix = Some((name, self.out.len()));
            if spaced && is_set_off(name, op) {
                self.out.push(' ');
            }
            return Some((operand, Slot { limit: op.right(), side: Side::Right(op.priority), spaced }));
        }
        let (op, task) = match (args, roles.infix, roles.postfix) {
            ([_, right], Some(op), _) => (op, Task::Infix { name, op, right, spaced }),
            // One that is also infix could take what follows for its right operand.
            ([_], None, Some(op)) => (op, Task::Postfix(name)),
            _ => return None,
        };
        // The second case is `xfy` before `yfx` at one priority, which is read as grouped to the left.
        if op.priority > slot.limit || slot.side == Side::Right(op.left()) {
            self.open('(', ')');
        }
        self.tasks.push(task);
        Some((&args[0], Slot { limit: op.left(), side: Side::Left, spaced }))
    }

    /// Writes atomic arguments straight away, so that a flat fact needs no stack.
    fn arguments(&mut self, mut args: &'t [Term]) -> Next<'t> {
        while let [arg, rest @ ..] = args {
            if matches!(arg, Term::Compound(_)) {
                self.tasks.push(if rest.is_empty() { Task::Close(')') } else { Task::Arguments(rest) });
                return Some((arg, ARGUMENT));
            }
            self.term(arg, ARGUMENT);
            self.out.push(if rest.is_empty() { ')' } else { ',' });
            args = rest;
        }
        None
    }

    fn resume(&mut self, task: Task<'t>) -> Next<'t> {
        match task {
            Task::Arguments(rest) => {
                self.out.push(',');
                return self.arguments(rest);
            }
            Task::ListTail(tail) => return self.list_tail(tail),
            Task::Infix { name, op, right, spaced } => {
                let set_off = spaced && is_set_off(name, op);
                let blank_before = name != "," && (set_off || self.would_join(name));
                self.out.push_str(if blank_before { " " } else { "" });
                self.out.push_str(name);
                self.out.push_str(if blank_before || set_off { " " } else { "" });
                return Some((right, Slot { limit: op.right(), side: Side::Right(op.priority), spaced }));
            }
            Task::Postfix(name) => self.token(name),
            Task::Close(bracket) => self.out.push(bracket),
        }
        None
    }

    fn list_tail(&mut self, tail: &'t Term) -> Next<'t> {
        let (separator, task, next) = match tail.parts() {
            Some((NIL, [])) => {
                self.out.push(']');
                return None;
            }
            Some((CONS, [item, rest])) => (',', Task::ListTail(rest), item),
            _ => ('|', Task::Close(']'), tail),
        };
        self.out.push(separator);
        self.tasks.push(task);
        Some((next, ARGUMENT))
    }

    fn variable(&mut self, number: u32) {
        let names = self.style.names;
        if let Some(name) = names.get(number as usize) {
            self.token(name);
        } else {
            let name = self.fresh.get_or_insert_with(|| FreshNames::avoiding(names)).name(number);
            self.token(&name);
        }
    }

    fn atom(&mut self, name: &str) {
        if self.style.quoted && !is_bare(name) { push_quoted(self.out, name, '\'') } else { self.token(name) }
    }

    fn open(&mut self, opener: char, closer: char) {
        self.token(opener.encode_utf8(&mut [0; 4]));
        self.tasks.push(Task::Close(closer));
    }

    /// Appends `text`, after a blank if it would otherwise be read as part of the token before.
    #[inline]
    pub fn token(&mut self, text: &str) {
        if self.would_join(text) {
            self.out.push(' ');
        }
        self.out.push_str(text);
    }

    #[inline]
    fn would_join(&self, text: &str) -> bool {
        let written = &self.out[self.start..];
        let (Some(last), Some(first)) = (written.chars().next_back(), text.chars().next()) else {
            return false;
        };
        let prefix = self.prefix.filter(|&(_, end)| end == self.out.len());
        (continues_word(last) && continues_word(first))
            || (is_symbol(last) && is_symbol(first))
            || (written == "#" && first == '!')
            || (last == '!' && completes_not_equal(text))
            || prefix.is_some_and(|(name, _)| matches!((name, first), (_, '(' | '{') | ("-", '0'..='9')))
    }
}

fn is_set_off(name: &str, op: Op) -> bool {
    op.priority >= SPACED_PRIORITY || name.starts_with(starts_word)
}
