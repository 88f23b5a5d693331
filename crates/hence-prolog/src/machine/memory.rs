//! Between two steps: the host's tick, garbage collection and the stack limit.

use super::{Activation, Flow, Machine};
use crate::error::{OUT_OF_STACK, Result};
use crate::heap::Cell;

/// The least that the heap may grow between two collections. It fits a processor's cache.
pub(super) const NURSERY_BYTES: usize = 1 << 20;
/// Keeps addresses within 32 bits, with room for one step to overshoot.
pub(super) const ADDRESSABLE_BYTES: usize = (1_usize << 29).saturating_mul(size_of::<Cell>());
const EFFORT_PER_TICK: usize = 4096;

impl Machine<'_> {
    #[inline]
    pub(super) fn checkpoint(&mut self, flow: &mut Flow) -> Result<()> {
        self.heap.spend(1);
        if self.heap.effort.get() < EFFORT_PER_TICK && self.heap.bytes() < self.next_collection {
            return Ok(());
        }
        self.pause(flow)
    }

    #[cold]
    fn pause(&mut self, flow: &mut Flow) -> Result<()> {
        self.heap.effort.set(0);
        self.host.tick()?;
        let limit = self.limits.max_stack_bytes;
        if self.heap.bytes() >= self.next_collection || self.bytes() > limit {
            self.collect_garbage(flow);
            // With less than an eighth free, the time would all go to collecting.
            if self.bytes() > limit - limit / 8 {
                return Err(OUT_OF_STACK);
            }
            self.next_collection =
                self.heap.bytes() + (2 * self.bytes()).max(NURSERY_BYTES).min(limit - self.bytes());
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.heap.bytes()
            + size_of_val(&*self.frames)
            + size_of_val(&*self.choices)
            + size_of_val(&*self.saved)
            + self.choices.last().map_or(0, |choice| choice.answer_bytes)
            + self.bags.last().map_or(0, |bag| bag.bytes)
            + self.captured.len()
    }

    /// Refuses to make `count` things of `size` bytes that could never fit.
    pub fn reserve(&self, count: usize, size: usize) -> Result<()> {
        if count.saturating_mul(size) > self.limits.max_stack_bytes { Err(OUT_OF_STACK) } else { Ok(()) }
    }

    fn collect_garbage(&mut self, flow: &mut Flow) {
        self.frames.truncate(self.live_frames() as usize);
        // The table is keyed by names, which may be freed.
        self.forget_definitions();
        let (running, goal) = match flow {
            Flow::Run(activation) => (Some(activation), None),
            Flow::Call { goal, .. } => (None, Some(goal)),
            Flow::Succeed | Flow::Fail => (None, None),
        };
        let mut activations: Vec<&mut Activation> =
            self.frames.iter_mut().map(|frame| &mut frame.activation).chain(running).collect();
        let mut cells: Vec<&mut Cell> = self.saved.iter_mut().chain(goal).collect();

        let mut live = self.heap.liveness();
        for Activation { base, clause, .. } in activations.iter().map(|activation| &**activation) {
            live.keep_block(&self.heap, *base..base + clause.slots);
        }
        cells.iter().for_each(|cell| live.keep(&self.heap, **cell));
        self.heap.compact(&mut live, self.choices.iter_mut().map(|choice| &mut choice.mark));
        activations.iter_mut().for_each(|activation| activation.base = live.moved(activation.base));
        cells.iter_mut().for_each(|cell| **cell = live.relocated(**cell));
    }
}
