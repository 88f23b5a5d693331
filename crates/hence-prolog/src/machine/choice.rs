//! Choice points: backtracking, cuts and exceptions.

use std::iter::Peekable;

use hence_syntax::Term;

use super::{Continuation, Flow, Machine};
use crate::Procedure;
use crate::error::{Result, Stop};
use crate::heap::{Cell, Mark, Name};
use crate::procedure::Position;

/// What a waiting answer is taken to cost.
const ANSWER_BYTES: usize = 128;

pub(super) struct Choice {
    pub mark: Mark,
    /// The number of frames that must be kept for it.
    pub frames: u32,
    /// The bytes of the answers waiting in this choice point and the older ones.
    pub answer_bytes: usize,
    /// Where its arguments start in `Machine::saved`.
    saved: u32,
    continuation: Continuation,
    alternative: Alternative,
}

pub(super) enum Alternative {
    /// Go on with the continuation, which is the other branch of a disjunction.
    Resume,
    Clauses {
        procedure: Procedure,
        from: Position,
        cut: u32,
    },
    /// Ask the host for the goal that is the one argument.
    Host,
    /// Match the one argument with each of these.
    Answers(Box<Peekable<Box<dyn Iterator<Item = Term>>>>, Matching),
    /// A `catch/3`. Its arguments are a variable that is bound while its goal has exited, and one for the ball.
    Catch {
        bags: usize,
        captures: usize,
    },
    Cancelled,
}

/// How an answer is matched.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Matching {
    Term,
    /// As `Head :- Body`, also if it is a fact.
    Clause,
    /// Likewise, and it is erased when it matches.
    Retract,
}

impl Machine<'_> {
    /// Leaves a choice point that returns to `mark` with the present arguments and continuation.
    #[inline]
    pub(super) fn push_choice(&mut self, mark: Mark, alternative: Alternative) {
        self.choices.push(Choice {
            mark,
            frames: self.live_frames(),
            answer_bytes: self.choices.last().map_or(0, |choice| choice.answer_bytes),
            saved: self.saved.len() as u32,
            continuation: self.continuation,
            alternative,
        });
        self.saved.extend_from_slice(&self.args);
        self.heap.boundary = mark.cells;
    }

    #[inline]
    pub(super) fn cut_to(&mut self, choices: usize) {
        if let Some(oldest) = self.choices.get(choices) {
            self.saved.truncate(oldest.saved as usize);
            self.choices.truncate(choices);
            self.heap.boundary = self.choices.last().map_or(0, |choice| choice.mark.cells);
        }
    }

    pub(super) fn cancel_choice(&mut self, index: usize) {
        if index + 1 == self.choices.len() {
            self.cut_to(index);
        } else {
            self.choices[index].alternative = Alternative::Cancelled;
        }
    }

    /// Removes the newest choice point and returns to its state.
    #[inline]
    fn pop_choice(&mut self) -> Choice {
        let choice = self.choices.pop().expect("there is a choice point");
        self.heap.undo(choice.mark);
        self.heap.boundary = self.choices.last().map_or(0, |older| older.mark.cells);
        self.frames.truncate(choice.frames as usize);
        self.continuation = choice.continuation;
        self.args.clear();
        self.args.extend_from_slice(&self.saved[choice.saved as usize..]);
        self.saved.truncate(choice.saved as usize);
        choice
    }

    pub(super) fn backtrack(&mut self) -> Result<Flow> {
        let choice = self.pop_choice();
        match choice.alternative {
            Alternative::Resume => Ok(Flow::Succeed),
            Alternative::Clauses { procedure, from, cut } => Ok(self.try_clauses(&procedure, from, cut)),
            Alternative::Host => self.ask_host(self.args[0]),
            Alternative::Answers(mut answers, matching) => {
                let Some(answer) = answers.next() else { return Ok(Flow::Fail) };
                if answers.peek().is_some() {
                    self.push_answers(Alternative::Answers(answers, matching), choice.answer_bytes);
                }
                self.match_answer(self.args[0], &answer, matching).map(Flow::from)
            }
            Alternative::Catch { .. } | Alternative::Cancelled => Ok(Flow::Fail),
        }
    }

    fn push_answers(&mut self, answers: Alternative, answer_bytes: usize) {
        self.push_choice(self.heap.mark(), answers);
        self.choices.last_mut().expect("one was just pushed").answer_bytes = answer_bytes;
    }

    fn match_answer(&mut self, wanted: Cell, answer: &Term, matching: Matching) -> Result<bool> {
        let mut cell = self.heap.import(answer);
        if matching != Matching::Term && answer.functor() != Some((":-", 2)) {
            cell =
                self.heap.compound(const { Name::of(":-") }, &[cell, Cell::Atom(const { Name::of("true") })]);
        }
        if !self.heap.unify(wanted, cell) {
            return Ok(false);
        }
        if matching == Matching::Retract {
            self.forget_definitions();
            return self.host.erase(answer);
        }
        Ok(true)
    }

    /// Unifies `wanted` with each of `answers` on backtracking. The result is that of the built-in that
    /// calls this, which must be `Kind::Searching`: it fails into the choice point left here.
    pub fn offer(&mut self, wanted: Cell, answers: impl Iterator<Item = Term> + 'static) -> bool {
        self.leave_answers(wanted, Box::new(answers), Matching::Term, 1)
    }

    /// Like `offer`, for answers that are already made.
    pub fn offer_all(&mut self, wanted: Cell, answers: Vec<Term>, matching: Matching) -> bool {
        self.heap.spend(answers.len() / 4);
        match (&answers[..], matching) {
            ([], _) => false,
            ([only], Matching::Term) => self.unify_term(wanted, only),
            (_, _) => {
                let count = answers.len();
                self.leave_answers(wanted, Box::new(answers.into_iter()), matching, count)
            }
        }
    }

    fn leave_answers(
        &mut self,
        wanted: Cell,
        answers: Box<dyn Iterator<Item = Term>>,
        matching: Matching,
        held: usize,
    ) -> bool {
        self.args.clear();
        self.args.push(wanted);
        let bytes = self.choices.last().map_or(0, |choice| choice.answer_bytes) + held * ANSWER_BYTES;
        self.push_answers(Alternative::Answers(Box::new(answers.peekable()), matching), bytes);
        false
    }

    /// Makes an exception return to the present continuation, with `caught` bound to `ball(Ball)`.
    pub fn enter_catch(&mut self, exited: Cell, caught: Cell) {
        self.args.clear();
        self.args.extend([exited, caught]);
        self.push_choice(
            self.heap.mark(),
            Alternative::Catch { bags: self.bags.len(), captures: self.captures.len() },
        );
    }

    /// Switches off the catch of `exited` until backtracking returns into its goal.
    pub fn exit_catch(&mut self, exited: Cell) -> bool {
        if self.newest_catch() == Some(exited) {
            self.cut_to(self.choices.len() - 1);
            return true;
        }
        self.heap.unify(exited, Cell::NIL)
    }

    /// The `exited` flag of the newest choice point, if that is a catch.
    fn newest_catch(&self) -> Option<Cell> {
        let choice =
            self.choices.last().filter(|choice| matches!(choice.alternative, Alternative::Catch { .. }))?;
        Some(self.heap.deref(self.saved[choice.saved as usize]))
    }

    /// Hands the ball to the innermost `catch/3` whose goal is running.
    pub(super) fn unwind(&mut self, ball: Term) -> Result<Flow> {
        while !self.newest_catch().is_some_and(Cell::is_var) {
            let Some(older) = self.choices.len().checked_sub(1) else {
                // The round trip numbers the ball's variables from 0, as the host expects.
                let ball = self.heap.import(&ball);
                return Err(Stop::Thrown(self.heap.export(ball)?));
            };
            self.cut_to(older);
        }
        if let Alternative::Catch { bags, captures } = self.pop_choice().alternative {
            self.bags.truncate(bags);
            self.captured.truncate(self.captures.get(captures).copied().unwrap_or(usize::MAX));
            self.captures.truncate(captures);
        }
        Ok(Flow::from(self.unify_term(self.args[1], &Term::compound("ball", [ball]))))
    }
}
