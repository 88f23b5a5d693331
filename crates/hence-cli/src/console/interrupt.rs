//! Ctrl-C in the top level: it cancels the running transaction, or cuts a listing short.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{process, thread};

use hence::Monitor;

/// What a shell reports of a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static IS_PENDING: AtomicBool = AtomicBool::new(false);
static IS_WAITING: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C ends only the present work. With none, it ends a program that `is_scripted`.
pub fn catch(monitor: Monitor, is_scripted: bool) -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(move || {
        if !IS_WAITING.load(Relaxed) {
            IS_PENDING.store(true, Relaxed);
        } else if is_scripted {
            process::exit(INTERRUPTED);
        }
        // A cancellation reaches only a transaction that has begun, and one may be about to.
        while is_pending() {
            monitor.cancel();
            thread::sleep(Duration::from_millis(10));
        }
    })
}

/// Whether Ctrl-C was pressed during the present work.
pub fn is_pending() -> bool {
    IS_PENDING.load(Relaxed)
}

/// Ends the present work, and waits for the next.
pub fn between_work<T>(wait: impl FnOnce() -> T) -> T {
    IS_WAITING.store(true, Relaxed);
    IS_PENDING.store(false, Relaxed);
    let next = wait();
    IS_WAITING.store(false, Relaxed);
    next
}
