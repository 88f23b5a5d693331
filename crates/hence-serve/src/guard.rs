//! Keeps out other sites and other users of the machine.

use std::io;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::failure::Failure;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

const HEADERS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

/// What a request must know and say.
pub struct Guard {
    token: String,
    port: u16,
}

impl Guard {
    pub fn new(port: u16) -> io::Result<Guard> {
        let mut random = [0; 16];
        getrandom::fill(&mut random)?;
        Ok(Guard { token: format!("{:032x}", u128::from_be_bytes(random)), port })
    }

    /// The path under which everything is served, so that the page's relative links carry the token.
    pub fn root(&self) -> String {
        format!("/{}/", self.token)
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}{}", self.port, self.root())
    }

    fn is_own(&self, authority: &str) -> bool {
        let (name, port) = authority.split_once(':').unwrap_or((authority, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && port == self.port.to_string()
    }

    /// Takes as long wherever the first difference is.
    fn is_token(&self, text: &str) -> bool {
        let difference = text.bytes().zip(self.token.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
        text.len() == self.token.len() && std::hint::black_box(difference) == 0
    }

    fn check(&self, request: &Request) -> Result<(), Failure> {
        let refuse = |message| Err(Failure::new(StatusCode::FORBIDDEN, "forbidden", message));
        let values =
            |name| request.headers().get_all(name).iter().map(|value| value.to_str().unwrap_or_default());
        let mut hosts = values(header::HOST).peekable();
        if hosts.peek().is_none() || !hosts.all(|host| self.is_own(host)) {
            return refuse("the Host header does not name this server");
        }
        let is_own = |origin: &str| origin.strip_prefix("http://").is_some_and(|rest| self.is_own(rest));
        if !values(header::ORIGIN).all(is_own) {
            return refuse("the request comes from another site");
        }
        if !request.uri().path().split('/').nth(1).is_some_and(|first| self.is_token(first)) {
            return refuse("the token is missing or wrong; use the URL that `hence serve` printed");
        }
        Ok(())
    }
}

pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(&request) {
        Ok(()) => next.run(request).await,
        Err(failure) => failure.into_response(),
    };
    response.headers_mut().extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
