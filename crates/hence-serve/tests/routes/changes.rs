use std::time::Duration;

use serde_json::json;

use crate::server::{BIRDS, Response, Server, assert_mentions, column};

const ENDLESS_RULE: &str = r#"{"text": "bird(_), {repeat, fail} => never."}"#;

#[test]
fn a_preview_is_the_change_and_keeps_nothing() {
    let server = Server::on(BIRDS);
    let (edit, before) = (json!({ "edits": "- swallow(pip). + swallow(ada)." }), server.get("overview"));
    let mut preview = server.post("what-if", edit.clone());
    assert_eq!(preview["removed"], json!(["bird(pip)", "flies(pip)", "swallow(pip)"]));
    assert_eq!(preview["counts"][0], json!({ "predicate": "bird/1", "added": 1, "removed": 1 }));
    assert_eq!(server.get("overview"), before);
    assert_eq!(preview.as_object_mut().unwrap().remove("unfired").unwrap(), 0);
    assert_eq!(server.post("change", edit), preview);
    assert_eq!(server.facts("flies(_)"), ["flies(ada)"]);
}

#[test]
fn changes_are_listed_and_undone() {
    let server = Server::on(BIRDS);
    server.post("change", json!({ "text": "flies(X) => migrates(X).\nswallow(ada)." }));
    assert_eq!(server.facts("migrates(_)"), ["migrates(ada)", "migrates(pip)"]);
    assert_eq!(server.get("overview")["undoable"], 1);
    assert_eq!(server.post("undo", json!({}))["removed"].as_array().unwrap().len(), 5);
    let overview = server.get("overview");
    assert_eq!((&overview["facts"], &overview["rules"]), (&json!(6), &json!(3)));
    assert_eq!(column(&overview["changes"], "cause"), ["undo", "edit"]);
    assert_eq!(server.error(409, "undo", json!({}))["code"], "nothing_to_undo");
}

#[test]
fn why_gone_names_what_took_a_fact() {
    let server = Server::on(BIRDS);
    server.post("change", json!({ "edits": "- swallow(pip)." }));
    let gone = server.post("why-gone", json!({ "goal": "flies(pip)" }));
    assert_eq!(column(&gone["gone"][0]["chain"], "fact"), ["flies(pip)", "bird(pip)", "swallow(pip)"]);
}

#[test]
fn a_large_change_is_counted_and_lists_what_is_shown() {
    let server = Server::on("start. start => n(0). n(X), X < 999, Y is X + 1 => n(Y).");
    let plain = server.post("what-if", json!({ "edits": "- start" }));
    assert_eq!(plain["counts"][0], json!({ "predicate": "n/1", "added": 0, "removed": 1000 }));
    let listed = plain["removed"].as_array().unwrap();
    assert!(listed.len() == 100 && listed.contains(&json!("start")));
    let unlisted = (0..1000).map(|n| json!(format!("n({n})"))).find(|fact| !listed.contains(fact)).unwrap();
    let asked = server.post("what-if", json!({ "edits": "- start", "shown": [unlisted, "other"] }));
    let listed = asked["removed"].as_array().unwrap();
    assert!(listed.len() == 101 && listed.contains(&unlisted));
}

#[test]
fn a_refusal_changes_nothing_and_has_its_cause() {
    let server = Server::on(&format!("{BIRDS}flies(X), stone(X) => false."));
    let before = server.get("overview");
    let conflict = server.error(422, "change", json!({ "edits": "+ a. + stone(pip)." }));
    assert_eq!(conflict["code"], "conflict");
    assert!(column(&conflict["proof"]["steps"], "fact").contains(&"swallow(pip)".into()));
    assert_mentions(&server.error(422, "change", json!({ "text": "a.\nb(." }))["message"], "<page>:2:");
    assert_eq!(server.error(422, "what-if", json!({ "text": "~p => p." }))["code"], "odd_loop");
    assert_eq!(server.get("overview"), before);
}

#[test]
fn a_runaway_rule_can_be_stopped() {
    let server = Server::on(BIRDS);
    assert_eq!(server.post("cancel", json!({})), json!({ "cancelled": false }));
    let pending = server.begin("POST", "api/change", ENDLESS_RULE);
    server.wait_for("status", |status| status["busy"]["task"] == "change");
    assert_eq!(server.request("GET", "", "").status, 200);
    assert_eq!(server.post("cancel", json!({})), json!({ "cancelled": true }));
    assert_eq!(Response::read(pending).json()["error"]["code"], "cancelled");
    assert_eq!(server.get("overview")["rules"], 3);
}

#[test]
fn work_stops_when_its_client_leaves() {
    // With the usual limit, the work would end by itself.
    let server = Server::with(&[("kb.pl", BIRDS)], |kb| set_timeout(kb, Duration::from_secs(3600)));
    let pending = server.begin("POST", "api/what-if", ENDLESS_RULE);
    server.wait_for("status", |status| status["busy"]["task"] == "what-if");
    drop(pending);
    assert_eq!(server.facts("flies(_)"), ["flies(pip)"]);
}

#[test]
fn the_time_limit_of_the_knowledge_base_holds() {
    let server = Server::with(&[("kb.pl", BIRDS)], |kb| set_timeout(kb, Duration::from_millis(50)));
    let error = server.request("POST", "api/change", ENDLESS_RULE).json()["error"].take();
    assert_eq!(error["code"], "limit");
    assert_mentions(&error["message"], "50ms");
}

fn set_timeout(kb: &mut hence::Kb, timeout: Duration) {
    let mut limits = kb.limits();
    limits.timeout = Some(timeout);
    kb.set_limits(limits);
}
