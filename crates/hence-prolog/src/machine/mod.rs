//! The solver's loop. Recursion in Prolog grows `frames` and the heap, never the native stack.

mod arguments;
mod call;
mod choice;
mod memory;
mod run;

use std::sync::Arc;

use foldhash::HashMap;
use hence_syntax::Term;

pub(crate) use choice::Matching;

use crate::builtins::Bag;
use crate::clause::Clause;
use crate::error::{Result, Stop};
use crate::heap::{Address, Bindings, Cell, Heap, Name};
use crate::{Host, Limits};
use call::Target;
use choice::Choice;

/// Calls `found` with the goal as each solution instantiates it, until `found` returns false.
///
/// A variable of the goal that stays unbound keeps its number, and new variables get higher ones.
pub fn solve(host: &mut dyn Host, goal: &Term, found: &mut dyn FnMut(Term) -> bool) -> Result<(), Stop> {
    let mut machine = Machine::new(host);
    let mut variables = Bindings::default();
    let goal = machine.heap.import_with(goal, &mut variables);
    machine.saved.push(goal);
    machine.saved.extend(variables.pairs().iter().map(|(_, address)| Cell::Ref(*address)));
    let mut flow = Flow::Call { goal, cut: 0 };
    while machine.next_solution(flow)? && found(machine.solution(&variables)?) {
        flow = Flow::Fail;
    }
    Ok(())
}

/// A clause being run.
#[derive(Clone)]
struct Activation {
    clause: Arc<Clause>,
    /// The index of the next instruction.
    step: u32,
    /// The address of the clause's slots.
    base: Address,
    /// The number of choice points that a cut leaves.
    cut: u32,
}

/// An activation that waits for a call to succeed, or for backtracking.
struct Frame {
    activation: Activation,
    continuation: Continuation,
}

/// One more than the index of the frame to resume; 0 when the whole goal is solved.
type Continuation = u32;

/// What the machine does next.
enum Flow {
    Run(Activation),
    /// Call a term, in which a cut leaves `cut` choice points.
    Call {
        goal: Cell,
        cut: u32,
    },
    Succeed,
    Fail,
}

pub(crate) struct Machine<'h> {
    pub host: &'h mut dyn Host,
    pub limits: Limits,
    pub heap: Heap,
    /// The solutions of each unfinished `findall/3`, innermost last.
    pub bags: Vec<Bag>,
    /// The output of the unfinished calls of `with_output_to/2`.
    pub captured: String,
    /// Where in `captured` each of them starts, innermost last.
    pub captures: Vec<usize>,
    /// The arguments of the call being made.
    args: Vec<Cell>,
    continuation: Continuation,
    /// Those above both the continuation and the newest choice point's share are dead.
    frames: Vec<Frame>,
    choices: Vec<Choice>,
    /// The goal, its variables, and then the arguments that each choice point keeps.
    saved: Vec<Cell>,
    /// What the host said of each predicate, since it last had a chance to change its mind.
    targets: HashMap<(Name, usize), Target>,
    /// The size of the heap, in bytes, at which to collect garbage.
    next_collection: usize,
}

impl<'h> Machine<'h> {
    fn new(host: &'h mut dyn Host) -> Machine<'h> {
        let mut limits = host.limits();
        limits.max_stack_bytes = limits.max_stack_bytes.min(memory::ADDRESSABLE_BYTES);
        Machine {
            host,
            limits,
            heap: Heap::new(),
            bags: Vec::new(),
            captured: String::new(),
            captures: Vec::new(),
            args: Vec::new(),
            continuation: 0,
            frames: Vec::new(),
            choices: Vec::new(),
            saved: Vec::with_capacity(16),
            targets: HashMap::default(),
            next_collection: memory::NURSERY_BYTES.min(limits.max_stack_bytes),
        }
    }

    /// Runs until the goal succeeds (true) or has no choice left (false).
    fn next_solution(&mut self, mut flow: Flow) -> Result<bool> {
        loop {
            self.checkpoint(&mut flow)?;
            let next = match flow {
                Flow::Run(activation) => self.run(activation),
                Flow::Call { goal, cut } => self.call_term(goal, cut),
                Flow::Succeed if self.continuation == 0 => return Ok(true),
                Flow::Succeed => Ok(Flow::Run(self.resume())),
                Flow::Fail if self.choices.is_empty() => return Ok(false),
                Flow::Fail => self.backtrack(),
            };
            flow = match next {
                Ok(flow) => flow,
                Err(Stop::Thrown(ball)) => self.unwind(ball)?,
                Err(stop) => return Err(stop),
            };
        }
    }

    fn solution(&self, variables: &Bindings) -> Result<Term> {
        let mut unbound = Bindings::default();
        for ((number, _), variable) in variables.pairs().iter().zip(&self.saved[1..]) {
            match self.heap.deref(*variable) {
                Cell::Ref(address) if unbound.number(address).is_none() => unbound.insert(*number, address),
                _ => unbound.reserve(*number),
            }
        }
        self.outgoing_with(self.saved[0], &mut unbound)
    }

    /// Makes `activation` the continuation.
    #[inline]
    fn suspend(&mut self, activation: Activation) {
        self.frames.truncate(self.live_frames() as usize);
        self.frames.push(Frame { activation, continuation: self.continuation });
        self.continuation = self.frames.len() as u32;
    }

    #[inline]
    fn resume(&mut self) -> Activation {
        let index = self.continuation as usize - 1;
        self.continuation = self.frames[index].continuation;
        if index < self.live_frames() as usize {
            return self.frames[index].activation.clone();
        }
        self.frames.truncate(index + 1);
        self.frames.pop().expect("the continuation is a frame").activation
    }

    #[inline]
    fn live_frames(&self) -> u32 {
        self.choices.last().map_or(0, |choice| choice.frames).max(self.continuation)
    }
}
