//! What one operator does with a row: takes it apart, tests it, and builds the next.

use std::rc::Rc;

use hence::Limits;

use super::Gauge;
use super::operators::{Combine, Pair, Updates};
use crate::check::Check;
use crate::fault::Fault;
use crate::pattern::{Pattern, Registers};
use crate::row::{Bytes, Row, hash};

/// The key under which a fault travels among the rows. No term begins so.
pub(super) const FAULT: &[u8] = &[u8::MAX];

/// A join without a key is spread over this many made-up ones.
pub(super) fn made_up_keys(gauge: &Gauge) -> u64 {
    16 * gauge.shape.workers() as u64
}

pub(super) fn made_up_key(number: u64) -> Row {
    Row::new(&number.to_be_bytes())
}

pub(super) enum Key {
    Built(Pattern),
    /// Built, and held to the limits.
    Checked(Pattern),
    /// Made up from the value.
    Spread,
}

pub(super) struct Program {
    /// For the key, and for one or two values.
    pub inputs: Vec<Pattern>,
    pub checks: Vec<Check>,
    pub key: Key,
    pub value: Pattern,
    pub part: usize,
    pub limits: Limits,
    pub gauge: Rc<Gauge>,
}

impl Program {
    pub fn may_raise(&self) -> bool {
        matches!(self.key, Key::Checked(_)) || self.checks.iter().any(Check::may_raise)
    }

    #[inline]
    fn run(&self, inputs: &[&[u8]], registers: &mut Registers) -> Option<Pair> {
        registers.undo(0);
        if !self.inputs.iter().zip(inputs).all(|(pattern, row)| registers.matches(pattern, row)) {
            return None;
        }
        self.conclude(registers).unwrap_or_else(|fault| Some((Row::new(FAULT), fault.row(self.part))))
    }

    fn conclude(&self, registers: &mut Registers) -> Result<Option<Pair>, Fault> {
        if !Check::all(&self.checks, registers, self.limits.max_integer_bits)? {
            return Ok(None);
        }
        let value = registers.row(&self.value);
        let key = match &self.key {
            Key::Built(key) => registers.row(key),
            Key::Checked(key) => {
                let key = registers.row(key);
                Fault::check(&key, &self.limits).map(|()| key)?
            }
            Key::Spread => made_up_key(hash(&value) % made_up_keys(&self.gauge)),
        };
        Ok(Some((key, value)))
    }

    pub fn mapping(self) -> Box<dyn FnMut(&mut Updates)> {
        let mut registers = Registers::default();
        Box::new(move |updates| {
            updates.retain_mut(|(pair, ..)| {
                let next =
                    self.gauge.visit(self.part, 0).then(|| self.run(&[&pair.0, &pair.1], &mut registers));
                next.flatten().map(|next| *pair = next).is_some()
            });
        })
    }

    pub fn joining(self) -> Combine {
        // A join holds back all that one key gives until that key is done.
        let (mut registers, mut key, mut unsent) = (Registers::default(), Vec::new(), 0);
        Box::new(move |inputs| {
            if Bytes(&key) != Bytes(inputs[0]) {
                inputs[0].clone_into(&mut key);
                unsent = 0;
            }
            let pair = self.gauge.visit(self.part, unsent).then(|| self.run(&inputs, &mut registers))??;
            unsent += 1;
            Some(pair)
        })
    }
}
