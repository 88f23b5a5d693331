use std::fs;

use serde_json::{Value, json};

use crate::server::{BIRDS, Server, assert_mentions};

/// Saves a file as many editors do, by renaming, and gives the overview once the server has met it.
fn save(server: &Server, name: &str, text: &str) -> Value {
    let before = server.get("status")["revision"].take();
    fs::write(server.path("new"), text).unwrap();
    fs::rename(server.path("new"), server.path(name)).unwrap();
    server.wait_for("overview", |overview| overview["revision"] != before)
}

#[test]
fn source_comes_from_loaded_files_only() {
    let server = Server::with(&[("kb.pl", BIRDS), ("other.pl", "private.")], |_| ());
    let source = server.post("source", json!({ "at": server.at("kb.pl", 2) }));
    assert_eq!(source, json!({ "first": 1, "line": 2, "lines": BIRDS.lines().collect::<Vec<_>>() }));
    for name in ["other.pl", "kb.pl/../other.pl", "absent.pl"] {
        let error = server.error(404, "source", json!({ "at": server.at(name, 1) }));
        assert_mentions(&error["message"], "is not a loaded file");
    }
    server.error(404, "source", json!({ "at": server.at("kb.pl", u32::MAX) }));
    server.error(400, "source", json!({ "at": server.at("kb.pl", 0) }));
}

#[test]
fn no_request_loads_a_file() {
    let server = Server::with(&[("kb.pl", BIRDS), ("other.pl", "private."), ("other.csv", "a\n1\n")], |_| ());
    let (other, table) = (server.path("other.pl"), server.path("other.csv"));
    let (other, table) = (other.display(), table.display());
    let goals = [
        format!("consult('{other}')"),
        format!("ensure_loaded('{other}')"),
        format!("include('{other}')"),
        format!("['{other}']"),
        format!("consult('{table}')"),
    ];
    for goal in &goals {
        let requests = [
            ("query", json!({ "goal": goal })),
            ("change", json!({ "edits": format!(":- {goal}.") })),
            ("change", json!({ "text": format!(":- {goal}.") })),
            ("change", json!({ "text": format!(":- initialization({goal}).") })),
            ("change", json!({ "text": format!("bird(pip) => {{{goal}}}.") })),
            ("what-if", json!({ "text": format!(":- {goal}.") })),
        ];
        for (route, body) in requests {
            assert_eq!(server.error(422, route, body)["code"], "io", "{route} {goal}");
        }
    }
    server.post("change", json!({ "text": format!("later => {{{}}}.", goals[0]) }));
    assert_eq!(save(&server, "kb.pl", &format!("{BIRDS}later."))["problem"]["code"], "io");
    assert_eq!(server.get("overview")["facts"], 6);
}

#[test]
fn an_edit_is_applied_and_keeps_what_the_page_added() {
    let server = Server::on(BIRDS);
    server.post("change", json!({ "text": "swallow(ada)." }));
    let overview = save(&server, "kb.pl", &format!("% Birds\n{}", BIRDS.replace("penguin(waddles).", "")));
    assert_eq!(overview["changes"][0]["cause"], "reload");
    assert_eq!(
        overview["changes"][0]["removed"],
        json!(["bird(waddles)", "grounded(waddles)", "penguin(waddles)"])
    );
    assert_eq!(server.facts("flies(_)"), ["flies(ada)", "flies(pip)"]);
    assert_eq!(server.post("why", json!({ "goal": "flies(pip)" }))["steps"][0]["at"], server.at("kb.pl", 2));
}

#[test]
fn a_bad_edit_is_reported_until_it_is_mended() {
    let server = Server::on(BIRDS);
    let broken = save(&server, "kb.pl", "a.\nb(.");
    assert_mentions(&broken["problem"]["message"], &server.at("kb.pl", 2));
    assert_eq!(broken["facts"], 6);
    server.error(404, "source", json!({ "at": server.at("kb.pl", 1) }));

    fs::remove_file(server.path("kb.pl")).unwrap();
    assert_eq!(server.wait_for("overview", |overview| overview["problem"]["code"] == "io")["facts"], 6);

    assert_eq!(save(&server, "kb.pl", "a.")["problem"], Value::Null);
    assert_eq!(server.facts("_"), ["a"]);
}

#[test]
fn included_files_are_followed_from_when_they_are_included() {
    let server = Server::with(&[("kb.pl", "a."), ("part.pl", "b(.")], |_| ());
    assert_eq!(save(&server, "kb.pl", "a.\n:- include(part).")["problem"]["code"], "syntax");
    save(&server, "part.pl", "b.");
    assert_eq!(server.facts("_"), ["a", "b"]);
    save(&server, "part.pl", "c. d.");
    assert_eq!(server.facts("_"), ["a", "c", "d"]);
}

#[test]
fn a_refused_edit_is_tried_again_with_the_next() {
    let server = Server::with(&[("kb.pl", ":- include(part).\na, b => false."), ("part.pl", "b.")], |_| ());
    assert_eq!(
        save(&server, "kb.pl", ":- include(part).\na, b => false.\na.")["problem"]["code"],
        "conflict"
    );
    assert_eq!(save(&server, "part.pl", "c. d.")["problem"], Value::Null);
    assert_eq!(server.facts("_"), ["a", "c", "d"]);
}
