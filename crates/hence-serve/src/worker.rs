//! Gives the knowledge base one task at a time, off the thread that answers requests.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use hence::Monitor;
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::session::Session;

/// How soon abandoned work is stopped.
const TICK: Duration = Duration::from_millis(50);

pub struct Worker {
    session: Arc<tokio::sync::Mutex<Session>>,
    monitor: Monitor,
    /// What can be told without waiting for the session.
    status: Mutex<Status>,
}

#[derive(Default)]
struct Status {
    revision: u64,
    running: Option<Running>,
}

struct Running {
    name: &'static str,
    since: Instant,
    /// Lives for as long as someone waits for the result.
    waiter: Weak<()>,
}

impl Worker {
    pub fn new(session: Session) -> Arc<Worker> {
        let monitor = session.kb.monitor();
        Arc::new(Worker { session: Arc::new(session.into()), monitor, status: Mutex::default() })
    }

    fn lock_status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for its turn and runs a task. If the future is dropped, the task is abandoned.
    pub async fn run<T: Send + 'static>(
        self: Arc<Self>,
        name: &'static str,
        task: impl FnOnce(&mut Session) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let mut session = self.session.clone().lock_owned().await;
        let waiter = Arc::new(());
        self.lock_status().running =
            Some(Running { name, since: Instant::now(), waiter: Arc::downgrade(&waiter) });
        let outcome = tokio::task::spawn_blocking(move || {
            // A panic rolls its transaction back, so the session is fit for the next task.
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| task(&mut session)));
            *self.lock_status() = Status { revision: session.revision, running: None };
            outcome.ok()
        });
        outcome.await.ok().flatten().unwrap_or_else(|| {
            let message = format!("`{name}` met a fault in Hence; see the server's standard error");
            Err(Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", message))
        })
    }

    /// Abandons the running task. False if there is none.
    pub fn cancel(&self) -> bool {
        let mut status = self.lock_status();
        status.running.iter_mut().for_each(|running| running.waiter = Weak::new());
        status.running.is_some()
    }

    /// A cancellation reaches only a transaction that has begun, so it is repeated until the task
    /// ends. The lock keeps it from reaching the next task.
    pub async fn stop_abandoned_tasks(self: Arc<Self>) {
        loop {
            tokio::time::sleep(TICK).await;
            let status = self.lock_status();
            if status.running.as_ref().is_some_and(|running| running.waiter.strong_count() == 0) {
                self.monitor.cancel();
            }
        }
    }

    pub fn status(&self) -> Value {
        let status = self.lock_status();
        let busy = status.running.as_ref().map(|running| {
            let millis = running.since.elapsed().as_millis() as u64;
            json!({ "task": running.name, "millis": millis, "facts": self.monitor.facts() })
        });
        json!({ "revision": status.revision, "busy": busy })
    }
}
