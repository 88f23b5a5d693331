//! The explorer of a Hence knowledge base: one page for a browser, and the JSON routes behind it.
//!
//! ```no_run
//! let mut kb = hence::Kb::new();
//! kb.load_file("kb/birds.pl")?;
//! hence_serve::serve(kb, 0, |url| Ok(println!("{url}")))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod api;
mod failure;
mod follow;
mod guard;
mod page;
mod routes;
mod session;
mod worker;

use std::io;
use std::net::Ipv4Addr;

use hence::Kb;
use tokio::net::TcpListener;

use follow::Followed;
use guard::Guard;
use session::Session;
use worker::Worker;

/// Serves the explorer on 127.0.0.1 until the process ends. Port 0 picks a free port.
///
/// `ready` is given the URL, which holds the token that every route requires, once requests are
/// taken. Edits to the files that `kb` has loaded are applied as they are saved, and no request can
/// load another file. If `kb` has no time limit, each request gets one of 30 seconds.
///
/// # Errors
/// If the port cannot be had, or `ready` fails.
///
/// # Panics
/// If called from asynchronous code: it blocks, on a runtime of its own.
pub fn serve(kb: Kb, port: u16, ready: impl FnOnce(&str) -> io::Result<()>) -> io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen on 127.0.0.1:{port}: {error}"))
        })?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        let followed = Followed::new(kb.files());
        let worker = Worker::new(Session::new(kb));
        tokio::spawn(followed.follow(worker.clone()));
        tokio::spawn(worker.clone().stop_abandoned_tasks());
        ready(&guard.url())?;
        axum::serve(listener, routes::router(guard, worker)).await
    })
}
