//! Which path does what.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::Redirect;
use axum::routing::{MethodRouter, get, post};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::api::{Reply, change, listing, proof, source};
use crate::failure::{Failure, json_response};
use crate::guard::{Guard, admit};
use crate::page;
use crate::session::Session;
use crate::worker::Worker;

const MOST_BODY_BYTES: usize = 1 << 20;

type Shared = State<Arc<Worker>>;
type Route = (&'static str, MethodRouter<Arc<Worker>>);

pub fn router(guard: Guard, worker: Arc<Worker>) -> Router {
    let status = async |State(worker): Shared| json_response(&worker.status());
    let cancel = async |State(worker): Shared| json_response(&json!({ "cancelled": worker.cancel() }));
    let overview = async |State(worker): Shared| {
        worker.run("overview", |session| Ok(json_response(&listing::overview(session)))).await
    };
    let routes = [
        ("status", get(status)),
        ("cancel", post(cancel)),
        ("overview", get(overview)),
        task("facts", listing::facts),
        task("rules", listing::rules),
        task("query", listing::query),
        task("source", source::around),
        task("why", proof::why),
        task("links", proof::links),
        task("why-not", proof::why_not),
        task("why-gone", proof::why_gone),
        task("what-if", change::what_if),
        task("change", change::change),
        task("undo", change::undo),
    ];
    let root = guard.root();
    let api = routes
        .into_iter()
        .fold(Router::new(), |router, (name, route)| router.route(&format!("{root}api/{name}"), route))
        .with_state(worker);
    let to_root = Redirect::temporary(&root);
    page::add_routes(api, &root)
        .route(root.trim_end_matches('/'), get(to_root))
        .fallback(Failure::not_found("there is no such route"))
        .method_not_allowed_fallback(Failure::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "bad_request",
            "the route does not take this method",
        ))
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(axum::middleware::from_fn_with_state(Arc::new(guard), admit))
}

/// A route that hands the JSON of a `POST` to the knowledge base.
fn task<T: DeserializeOwned + Send + 'static>(
    name: &'static str,
    run: fn(&mut Session, T) -> Reply,
) -> Route {
    let handler = async move |State(worker): Shared, body: Result<Bytes, BytesRejection>| {
        let request = read(body)?;
        worker.run(name, move |session| Ok(json_response(&run(session, request)?))).await
    };
    (name, post(handler))
}

fn read<T: DeserializeOwned>(body: Result<Bytes, BytesRejection>) -> Result<T, Failure> {
    let body = body.map_err(|rejection| match rejection.status() {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            Failure::new(status, "too_large", format!("a request may have {MOST_BODY_BYTES} bytes at most"))
        }
        _ => Failure::bad_request(rejection.body_text()),
    })?;
    serde_json::from_slice(if body.is_empty() { b"{}" } else { &body })
        .map_err(|error| Failure::bad_request(format!("the body is not what the route takes: {error}")))
}
