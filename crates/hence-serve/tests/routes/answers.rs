use serde_json::json;

use crate::server::{BIRDS, Server, assert_mentions, column};

#[test]
fn the_overview_counts_each_predicate() {
    let server = Server::on(BIRDS);
    let overview = server.get("overview");
    assert_eq!((&overview["facts"], &overview["rules"]), (&json!(6), &json!(3)));
    assert_eq!(overview["predicates"][0], json!({ "predicate": "bird/1", "facts": 2 }));
    assert_eq!(overview["files"], json!([server.path("kb.pl")]));
    assert_eq!(overview["undoable"], 0);
}

#[test]
fn facts_are_paged_and_searched() {
    let server = Server::on(BIRDS);
    assert_eq!(
        server.post("facts", json!({ "offset": 3, "limit": 2 })),
        json!({ "total": 6, "facts": [
            { "fact": "grounded(waddles)", "by": "rule" },
            { "fact": "penguin(waddles)", "by": "user" },
        ] })
    );
    assert_eq!(server.post("facts", json!({ "offset": u64::MAX })), json!({ "total": 6, "facts": [] }));
    assert_eq!(server.facts("bird(X)"), ["bird(pip)", "bird(waddles)"]);
    let found = server.post("facts", json!({ "text": "PI" }));
    assert_eq!(column(&found["facts"], "fact"), ["bird(pip)", "flies(pip)", "swallow(pip)"]);
    assert_eq!(server.error(422, "facts", json!({ "pattern": "bird(" }))["code"], "syntax");
}

#[test]
fn each_predicate_lists_as_many_facts_as_it_counts() {
    let server = Server::on("rich(ann). rich(bob). rich(X)/(X > 3). 'a/b'. 'A b'(1,2). a - b. (*) .");
    for counted in server.get("overview")["predicates"].as_array().unwrap() {
        let listed = server.post("facts", json!({ "predicate": counted["predicate"] }));
        assert_eq!(listed["total"], counted["facts"], "{counted}");
    }
    let page = server.post("facts", json!({ "predicate": "rich/1", "offset": 1 }));
    assert_eq!(column(&page["facts"], "fact"), ["rich(bob)", "rich(A)/(A>3)"]);
    assert_eq!(server.post("facts", json!({ "predicate": "rich/99999999999" }))["total"], 0);
}

#[test]
fn rules_are_searched_and_follow_changes() {
    let server = Server::on(BIRDS);
    let swallows = json!({ "text": "swallow(x)=>" });
    assert_eq!(
        server.post("rules", swallows.clone()),
        json!({ "total": 1, "rules": [{ "rule": "swallow(X) => bird(X)", "at": server.at("kb.pl", 2) }] })
    );
    server.post("change", json!({ "edits": "- swallow(X) => bird(X)" }));
    assert_eq!(server.post("rules", swallows)["total"], 0);
}

#[test]
fn a_proof_begins_at_its_goal() {
    let server = Server::on(BIRDS);
    let proof = server.post("why", json!({ "goal": "flies(Who)" }));
    assert_eq!(proof["goals"], json!(["flies(pip)"]));
    assert_eq!(column(&proof["steps"], "fact"), ["flies(pip)", "bird(pip)", "swallow(pip)"]);
    assert_eq!(
        proof["steps"][0],
        json!({
            "fact": "flies(pip)", "by": "rule", "at": server.at("kb.pl", 1),
            "rule": "bird(X),~grounded(X)=>flies(X)", "premises": ["bird(pip)"], "absent": ["grounded(pip)"],
        })
    );
    assert_eq!(server.post("why", json!({ "goal": "flies(waddles)" })), json!({ "goals": [], "steps": [] }));
}

#[test]
fn a_fact_with_variables_is_told_from_its_instances() {
    let server = Server::on("likes(ann,_). likes(ann,bob).");
    assert_eq!(server.post("why", json!({ "goal": "likes(ann,A)" }))["goals"], json!(["likes(ann,A)"]));
    assert_eq!(server.post("why", json!({ "goal": "likes(ann,bob)" }))["goals"], json!(["likes(ann,bob)"]));
}

#[test]
fn replies_about_much_are_bounded() {
    let server =
        Server::on("n(0). n(X), X < 1500, Y is X + 1 => n(Y). aggregate_all(count, n(_), C) => size(C).");
    let deep = server.post("why", json!({ "goal": "n(1500)" }));
    assert_eq!(column(&deep["steps"], "fact").last().unwrap(), "n(501)");
    let wide = &server.post("why", json!({ "goal": "size(_)" }))["steps"][0];
    assert_eq!((wide["premises"].as_array().unwrap().len(), &wide["more_premises"]), (200, &json!(1301)));
    assert_mentions(&server.error(422, "why", json!({ "goal": "n(_)" }))["message"], "1501 facts match");
    let answers = server.post("query", json!({ "goal": "n(X)" }));
    assert_eq!((answers["answers"].as_array().unwrap().len(), &answers["total"]), (1000, &json!(1501)));
}

#[test]
fn links_give_each_justification_and_use() {
    let server = Server::on(&format!("{BIRDS}bird(pip)."));
    let links = server.post("links", json!({ "goal": "bird(pip)" }));
    assert_eq!(column(&links["ways"], "by"), ["user", "rule"]);
    assert_eq!((&links["total_ways"], &links["uses"]), (&json!(2), &json!(["flies(pip)"])));
}

#[test]
fn why_not_names_what_blocks() {
    let reasons = Server::on(BIRDS).post("why-not", json!({ "goal": "flies(waddles)" }));
    let blocked = &reasons["gaps"][0]["rules"][0]["conditions"][1];
    assert_eq!((&blocked["status"], &blocked["by"]), (&json!("blocked"), &json!(["grounded(waddles)"])));
}

#[test]
fn questions_revise_only_if_they_derive() {
    let server = Server::on("a(1). b(X) <= a(X).");
    server.post("why", json!({ "goal": "a(1)" }));
    assert_eq!(server.get("status"), json!({ "revision": 0, "busy": null }));
    server.post("why", json!({ "goal": "b(1)" }));
    assert_eq!(server.get("status")["revision"], 1);
}

#[test]
fn a_query_gives_what_it_printed() {
    let reply = Server::on(BIRDS).post("query", json!({ "goal": "flies(X), write(X)" }));
    assert_eq!(
        reply,
        json!({ "total": 1, "answers": ["flies(pip),write(pip)"], "output": "pip", "warnings": [] })
    );
}
