//! Running the body of a clause up to its next call.

use smallvec::SmallVec;

use super::choice::Alternative;
use super::{Activation, Flow, Machine};
use crate::clause::{Instruction, NativeCall};
use crate::error::Result;
use crate::heap::{Address, Cell};

impl Machine<'_> {
    #[inline]
    pub(super) fn run(&mut self, activation: Activation) -> Result<Flow> {
        let Activation { clause, step, base, cut } = activation;
        let mut step = step as usize;
        let at = |step: usize| Activation { clause: clause.clone(), step: step as u32, base, cut };
        let is_last = |step: usize| matches!(clause.body[step], Instruction::Return);
        loop {
            step += 1;
            let succeeded = match &clause.body[step - 1] {
                Instruction::Call { callee, args } => {
                    self.args.clear();
                    for arg in args {
                        self.args.push(arg.build(&mut self.heap, base));
                    }
                    if !is_last(step) {
                        self.suspend(at(step));
                    }
                    return self.call(callee);
                }
                Instruction::Interpret(goal) => {
                    if !is_last(step) {
                        self.suspend(at(step));
                    }
                    return Ok(Flow::Call { goal: goal.build(&mut self.heap, base), cut });
                }
                Instruction::Return => return Ok(Flow::Succeed),
                Instruction::Native(call) => self.run_native(call, base)?,
                Instruction::Unify(left, right) => {
                    let left = left.build(&mut self.heap, base);
                    right.unify(&mut self.heap, base, left)
                }
                Instruction::Evaluate { result, value, general } => match value.small_value(&self.heap, base)
                {
                    Some(value) => result.unify(&mut self.heap, base, Cell::Int(value)),
                    None => self.run_native(general, base)?,
                },
                Instruction::Compare { sides: [left, right], holds, general, otherwise } => {
                    let held = match (left.small_value(&self.heap, base), right.small_value(&self.heap, base))
                    {
                        (Some(left), Some(right)) => holds(left.cmp(&right)),
                        _ => self.run_native(general, base)?,
                    };
                    if !held && let Some(target) = otherwise {
                        step = *target;
                        continue;
                    }
                    held
                }
                Instruction::Try(target) => {
                    let continuation = self.continuation;
                    self.suspend(at(*target));
                    self.args.clear();
                    self.push_choice(self.heap.mark(), Alternative::Resume);
                    self.continuation = continuation;
                    true
                }
                Instruction::Jump(target) => {
                    step = *target;
                    true
                }
                Instruction::Mark(slot) => {
                    self.heap.set(base + slot, Cell::Int(self.choices.len() as i64));
                    true
                }
                Instruction::Cut => {
                    self.cut_to(cut as usize);
                    true
                }
                Instruction::CutTo(slot) => {
                    self.cut_to(self.marked(base + slot));
                    true
                }
                Instruction::SoftCut(slot) => {
                    self.cancel_choice(self.marked(base + slot));
                    true
                }
            };
            if !succeeded {
                return Ok(Flow::Fail);
            }
        }
    }

    fn marked(&self, slot: Address) -> usize {
        let Cell::Int(choices) = self.heap.get(slot) else { unreachable!("a mark comes before its cut") };
        choices as usize
    }

    fn run_native(&mut self, call: &NativeCall, base: Address) -> Result<bool> {
        let args: SmallVec<[Cell; 6]> = call.args.iter().map(|arg| arg.build(&mut self.heap, base)).collect();
        (call.run)(self, &args).map_err(|stop| stop.within(call.entry.name, args.len()))
    }
}
