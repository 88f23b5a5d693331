use std::net::TcpListener;

use serde_json::json;

use crate::server::{BIRDS, Response, Server, assert_mentions};

const RETRACT: &str = r#"{"edits": "- swallow(pip)."}"#;

/// The status of a request to retract a fact.
fn retract(server: &Server, root: &str, headers: &[String]) -> u16 {
    Response::read(server.send("POST", &format!("{root}api/change"), headers, RETRACT)).status
}

#[test]
fn the_url_is_local_and_each_server_has_its_own_token() {
    let (first, second) = (Server::on(""), Server::on(""));
    assert!(first.host.starts_with("127.0.0.1:"));
    assert_eq!(first.root.trim_matches('/').len(), 32);
    assert_ne!(first.root, second.root);
}

#[test]
fn every_route_requires_the_token() {
    let server = Server::on(BIRDS);
    let (host, token) = ([format!("Host: {}", server.host)], server.root.trim_matches('/'));
    let wrong = [
        "/".to_owned(),
        "//".to_owned(),
        Server::on("").root,
        format!("/{}/", &token[..31]),
        format!("/{token}0/"),
        format!("/x/{token}/"),
    ];
    for root in wrong {
        assert_eq!(retract(&server, &root, &host), 403, "{root}");
        for path in ["", "main.js", "base.css", "api/status", "api/overview", "nothing"] {
            let response = Response::read(server.send("GET", &format!("{root}{path}"), &host, ""));
            assert_eq!(response.status, 403, "{root}{path}");
            assert!(!response.body.contains(token) && !response.head.contains(token));
        }
    }
    assert_eq!(server.facts("swallow(_)"), ["swallow(pip)"]);
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let server = Server::on(BIRDS);
    let (own, port) = (format!("Host: {}", server.host), server.host.split_once(':').unwrap().1);
    let foreign =
        ["other.test", "127.0.0.1.other.test", "localhost.other.test"].map(|name| format!("{name}:{port}"));
    for name in foreign.iter().map(String::as_str).chain(["127.0.0.1", "127.0.0.1:1", ""]) {
        assert_eq!(retract(&server, &server.root, &[format!("Host: {name}")]), 403, "{name}");
        assert_eq!(
            retract(&server, &server.root, &[own.clone(), format!("Origin: http://{name}")]),
            403,
            "{name}"
        );
    }
    for origin in ["null".to_owned(), format!("https://{}", server.host)] {
        assert_eq!(
            retract(&server, &server.root, &[own.clone(), format!("Origin: {origin}")]),
            403,
            "{origin}"
        );
    }
    assert_eq!(retract(&server, &server.root, &[]), 403);
    assert_eq!(server.facts("swallow(_)"), ["swallow(pip)"]);

    let local = [format!("Host: localhost:{port}"), format!("Origin: http://localhost:{port}")];
    assert_eq!(retract(&server, &server.root, &local), 200);
    assert!(server.facts("swallow(_)").is_empty());
}

#[test]
fn an_oversized_body_is_refused() {
    let server = Server::on(BIRDS);
    let padded = |bytes: usize| RETRACT.to_owned() + &" ".repeat(bytes - RETRACT.len());
    let response = server.request("POST", "api/change", &padded((1 << 20) + 1));
    assert_eq!((response.status, &response.json()["error"]["code"]), (413, &json!("too_large")));
    assert_eq!(server.facts("swallow(_)"), ["swallow(pip)"]);
    assert_eq!(server.request("POST", "api/change", &padded(1 << 20)).status, 200);
}

#[test]
fn a_malformed_request_gets_its_cause() {
    let server = Server::on(BIRDS);
    assert_eq!(server.request("POST", "api/why", "{").status, 400);
    assert_eq!(server.request("POST", "api/why", &"[".repeat(100_000)).status, 400);
    assert_mentions(&server.error(400, "why", json!({}))["message"], "`goal`");
    assert_mentions(&server.error(400, "facts", json!({ "patern": "a" }))["message"], "`patern`");
    assert_mentions(&server.error(400, "facts", json!({ "limit": 1001 }))["message"], "1000");
    server.error(400, "facts", json!({ "offset": -1 }));
    server.error(400, "change", json!({ "edits": "+ a.", "text": "b." }));
    server.error(400, "change", json!({ "edits": "? bird(X)." }));
    assert_eq!(server.error(404, "nothing", json!({}))["code"], "not_found");
    assert_eq!(server.request("GET", "api/undo", "").json()["error"]["code"], "bad_request");
}

#[test]
fn the_page_is_whole_and_may_use_nothing_else() {
    let server = Server::on("");
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/page")).unwrap() {
        let path = entry.unwrap().path();
        let name = match path.file_name().unwrap().to_str().unwrap() {
            "types.js" => continue,
            "index.html" => "",
            name => name,
        };
        let response = server.request("GET", name, "");
        assert_eq!(response.body, std::fs::read_to_string(&path).unwrap(), "{name}");
        assert!(response.head.contains("content-security-policy: default-src 'none'; script-src 'self';"));
        assert!(response.head.contains("x-content-type-options: nosniff"));
    }
    let host = [format!("Host: {}", server.host)];
    let unslashed = Response::read(server.send("GET", server.root.trim_end_matches('/'), &host, ""));
    assert!(unslashed.head.contains(&format!("location: {}\r\n", server.root)));
}

#[test]
fn a_port_in_use_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let error = hence_serve::serve(hence::Kb::new(), address.port(), |url| panic!("{url}")).unwrap_err();
    assert!(error.to_string().starts_with(&format!("cannot listen on {address}: ")));
}
