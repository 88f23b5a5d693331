//! Watches one worker's time and room. Once it halts, the operators drop their rows, so the dataflow
//! runs dry and must be built anew.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use differential_dataflow::logging::{DifferentialEvent, DifferentialEventBuilder, Logger};
use hence::cluster::Ceiling;
use serde::{Deserialize, Serialize};

use crate::row::Shape;

/// Why a transaction cannot go on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Halt {
    Time,
    /// Too many rows are on their way. The last of them came from this part of a rule.
    Room(usize),
    /// A process holds more than this many bytes. The last row came from this part of a rule.
    Memory(usize, usize),
}

/// The clock and the sorters are read once for this many rows.
const ROWS_PER_LOOK: u64 = 4096;

pub(crate) struct Gauge {
    pub shape: Shape,
    pub deadline: Cell<Option<Instant>>,
    /// How many rows may be on their way into an index.
    pub room: Cell<u64>,
    /// How much memory the process may hold.
    pub ceiling: RefCell<Option<Ceiling>>,
    pub halt: Cell<Option<Halt>>,
    pub rows_visited: Cell<u64>,
    /// The rows that wait to be sorted into an index, as the sorters log them.
    waiting: Rc<Cell<isize>>,
    log: timely::logging_core::Logger<DifferentialEventBuilder>,
}

impl Gauge {
    pub fn new(shape: Shape) -> Gauge {
        let waiting = Rc::new(Cell::new(0));
        let counter = waiting.clone();
        let count = move |_: &Duration, events: &mut Option<Vec<(Duration, DifferentialEvent)>>| {
            for (_, event) in events.iter().flatten() {
                if let DifferentialEvent::Batcher(event) = event {
                    counter.set(counter.get() + event.records_diff);
                }
            }
        };
        Gauge {
            shape,
            deadline: Cell::new(None),
            room: Cell::new(u64::MAX),
            ceiling: RefCell::default(),
            halt: Cell::new(None),
            rows_visited: Cell::new(0),
            waiting,
            log: timely::logging_core::Logger::new(Instant::now(), Duration::ZERO, count),
        }
    }

    pub fn logger(&self) -> Logger {
        self.log.clone().into()
    }

    /// Counts a row for a part of a rule that has `unsent` of its own. False if the work must stop.
    #[inline]
    pub fn visit(&self, part: usize, unsent: u64) -> bool {
        self.rows_visited.set(self.rows_visited.get() + 1);
        if self.rows_visited.get().is_multiple_of(ROWS_PER_LOOK) && self.is_in_time() {
            self.log.flush();
            if self.waiting.get().max(0) as u64 + unsent > self.room.get() {
                self.halt.set(Some(Halt::Room(part)));
            } else if let Some(ceiling) = self.ceiling.borrow().as_ref().filter(|ceiling| ceiling.is_passed())
            {
                self.halt.set(Some(Halt::Memory(ceiling.bytes, part)));
            }
        }
        self.halt.get().is_none()
    }

    /// False if it has halted, as it does after the deadline.
    pub fn is_in_time(&self) -> bool {
        if self.halt.get().is_none() && self.deadline.get().is_some_and(|deadline| Instant::now() > deadline)
        {
            self.halt.set(Some(Halt::Time));
        }
        self.halt.get().is_none()
    }
}
