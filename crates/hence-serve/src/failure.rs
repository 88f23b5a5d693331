//! Errors, as the routes report them.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use hence::Writer;
use serde_json::{Value, json};

use crate::api::proof::steps;

/// A status, and the object under `error`.
#[derive(Clone, Debug)]
pub struct Failure {
    status: StatusCode,
    pub error: Value,
}

impl Failure {
    pub fn new(status: StatusCode, code: &str, message: impl Into<String>) -> Failure {
        Failure { status, error: json!({ "code": code, "message": message.into() }) }
    }

    pub fn bad_request(message: impl Into<String>) -> Failure {
        Failure::new(StatusCode::BAD_REQUEST, "bad_request", message)
    }

    pub fn not_found(message: impl Into<String>) -> Failure {
        Failure::new(StatusCode::NOT_FOUND, "not_found", message)
    }

    /// The knowledge base refused, and is as it was.
    pub fn refused(error: &hence::Error, writer: &Writer) -> Failure {
        const MOST_DIAGNOSTICS: usize = 20;
        let diagnostics = error.diagnostics();
        let mut lines: Vec<String> =
            diagnostics.iter().take(MOST_DIAGNOSTICS).map(|one| one.to_string().trim_end().into()).collect();
        if diagnostics.len() > lines.len() {
            lines.push(format!("and {} more", diagnostics.len() - lines.len()));
        }
        let mut failure =
            Failure::new(StatusCode::UNPROCESSABLE_ENTITY, error.code().as_str(), lines.join("\n"));
        if let Some(proof) = error.proof() {
            failure.error["proof"] = steps(proof, proof.goals(), writer);
        }
        failure
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, json_response(&json!({ "error": self.error }))).into_response()
    }
}

pub fn json_response(value: &Value) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], value.to_string()).into_response()
}
