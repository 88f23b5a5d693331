//! The files of the page.

use axum::Router;
use axum::http::header;
use axum::routing::get;

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = &files![
    "absence.js",
    "api.js",
    "base.css",
    "browser.js",
    "card.js",
    "changes.js",
    "command.js",
    "dom.js",
    "graph.css",
    "graph.js",
    "icon.svg",
    "index.html",
    "inspector.js",
    "layout.js",
    "loss.js",
    "main.js",
    "panes.css",
    "proof.js",
    "rows.js",
    "signals.js",
    "source.js",
    "stage.js",
    "syntax.js",
    "viewport.js",
];

pub fn add_routes(router: Router, root: &str) -> Router {
    FILES.iter().fold(router, |router, &(name, text)| {
        let (path, media_type) = match name.rsplit('.').next() {
            Some("html") => ("", "text/html; charset=utf-8"),
            Some("css") => (name, "text/css; charset=utf-8"),
            Some("svg") => (name, "image/svg+xml"),
            _ => (name, "text/javascript; charset=utf-8"),
        };
        router
            .route(&format!("{root}{path}"), get(async move || ([(header::CONTENT_TYPE, media_type)], text)))
    })
}
