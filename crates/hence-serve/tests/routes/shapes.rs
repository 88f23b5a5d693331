//! A snapshot of the routes: what each takes, and the shape of its reply.
//!
//! A released reply may gain fields, but never lose or change one.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::server::{BIRDS, Server};

/// The path and the type of each leaf of a value.
fn leaves(path: &str, value: &Value, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            return fields.iter().for_each(|(key, field)| leaves(&format!("{path}.{key}"), field, found));
        }
        Value::Array(items) if items.is_empty() => "list",
        Value::Array(items) => {
            return items.iter().for_each(|item| leaves(&format!("{path}[]"), item, found));
        }
        Value::String(_) => "text",
        Value::Number(_) => "number",
        Value::Bool(_) => "boolean",
        Value::Null => "null",
    };
    found.insert(format!("  {path}: {kind}\n"));
}

#[test]
fn each_route_of_the_manual_replies_as_it_did() {
    let server = Server::on(BIRDS);
    let requests = [
        ("POST facts", json!({ "predicate": "bird/1", "text": "p", "offset": 0, "limit": 5 })),
        ("POST facts", json!({ "pattern": "bird(_)" })),
        ("POST rules", json!({ "text": "bird", "offset": 0, "limit": 5 })),
        ("POST source", json!({ "at": server.at("kb.pl", 2) })),
        ("POST query", json!({ "goal": "flies(Who)" })),
        ("POST why", json!({ "goal": "flies(pip)" })),
        ("POST links", json!({ "goal": "bird(pip)" })),
        ("POST why-not", json!({ "goal": "flies(waddles)" })),
        ("POST what-if", json!({ "edits": "+ penguin(pip)." })),
        ("POST change", json!({ "edits": "+ penguin(pip).", "shown": ["flies(pip)"] })),
        ("POST why-gone", json!({ "goal": "flies(pip)" })),
        ("GET overview", Value::Null),
        ("POST undo", json!({ "shown": ["flies(pip)"] })),
        ("GET status", Value::Null),
        ("POST cancel", json!({})),
    ];
    let manual = include_str!("../../../../docs/explorer.md");
    let rows = manual.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once('`')?.0));
    let documented: BTreeSet<&str> =
        rows.filter(|cell| cell.starts_with("GET ") || cell.starts_with("POST ")).collect();
    assert_eq!(documented, requests.iter().map(|request| request.0).collect());

    let mut snapshot = String::new();
    for (route, body) in requests {
        let keys: Vec<String> = body.as_object().into_iter().flat_map(|body| body.keys().cloned()).collect();
        let reply = match route.split_once(' ').unwrap() {
            ("GET", name) => server.get(name),
            (_, name) => server.post(name, body),
        };
        let mut found = BTreeSet::new();
        leaves("", &reply, &mut found);
        // The last task may not have been struck off yet.
        found.retain(|leaf| !leaf.starts_with("  .busy"));
        snapshot += &format!("{route} ({})\n{}", keys.join(", "), found.into_iter().collect::<String>());
    }
    insta::assert_snapshot!(snapshot);
}
