//! A cluster prints what the embedded engine prints.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;

use serde_json::json;

use crate::harness::kb;

const PATHS: &str = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n";

fn chain(length: usize) -> String {
    (0..length).map(|node| format!("edge({node},{}).\n", node + 1)).collect()
}

#[test]
fn run_prints_in_every_format() {
    let folder = kb(PATHS).with("edge.csv", "from,to\na,b\nb,\"c, d\"\n\"c, d\",1.5\n");
    let listing = folder.agreed(&["run", "kb.pl", "edge.csv"], "");
    assert_eq!(listing.stdout.lines().count(), 9);
    for flags in [
        &["--count"][..],
        &["--format", "json"],
        &["--format", "jsonl", "--count"],
        &["--query", "path(a,To)", "--format", "csv"],
        &["--add", "edge(z,a)", "--rem", "edge(b,_)", "--rem", "path(z,b)"],
    ] {
        assert_eq!(folder.agreed(&[&["run", "kb.pl", "edge.csv"], flags].concat(), "").status, Some(0));
    }
}

#[test]
fn a_long_listing_is_in_the_standard_order() {
    let mixed = "edge(-3,1.0). edge(1.0,\"s\"). edge(\"s\",f(g(x),[1])). edge(a,100000000000000000000). edge(-0.5,a).";
    let listing =
        kb(&format!("{PATHS}{}{mixed}", chain(120))).agreed(&["run", "kb.pl", "--threads", "2"], "");
    assert!(listing.stdout.lines().count() > 7000);
}

#[test]
fn watch_answers_changes_queries_and_why() {
    let folder = kb(":- op(700, xfx, likes).
        :- dynamic grounded/1.
        flight :::: bird(X), ~grounded(X) => flies(X).
        flock(N, Names) :- aggregate_all(count, flies(_), N), aggregate_all(set(B), flies(B), Names).
        weight(B, W), {K is W / 1000.0, atom_length(B, L)} => mass(B, kg(K), L).
        heaviest(M) :- aggregate_all(max(W), weight(_, W), M).
        calm :- forall(bird(B), weight(B, _)).
        bird(pip). bird(ada). weight(pip, 20). pip likes ada.");
    let input = "+ weight(ada, 1500).\nwhy calm.\nwhy flock(_, _).\nwhy mass(ada, K, L).\nwhy heaviest(_).\n\
        + grounded(pip). - pip likes _.\n- flies(ada).\n- nothing(1).\n? bird(B), ~ grounded(B), weight(B, W), W > 5.\n\
        ? findall(B, bird(B), Bs), format(\"~w~n\", [Bs]).\n? unknown(X).\n? X is 1/0.\nwhy 1 < 2.\nwhy flies(pip).\n\
        + [new(1), new(2)]. - new(1).\n? new(X).\n+ oops(.\n+ 3.\n\n- X.\n";
    assert!(folder.agreed(&["watch", "kb.pl"], input).stdout.contains("mass(ada,kg(1.5),3)"));
    let args = ["watch", "kb.pl", "--format", "jsonl"];
    assert_eq!(folder.cluster(3, &args, input).replies(), folder.embedded(&args, input).replies());
}

#[test]
fn a_refused_change_leaves_no_trace() {
    let folder = kb("n(X), Y is 10 // X => share(X, Y).\nfalse :- share(_, Y), Y > 5.\nn(5).");
    let outcome = folder
        .agreed(&["watch", "kb.pl"], "+ n(0). + m(1).\n+ n(1). - n(5).\n+ n(2).\n? share(X, Y).\n? m(X).\n");
    assert!(outcome.stderr.contains("error[arithmetic]") && outcome.stderr.contains("error[conflict]"));
    assert_eq!(outcome.stdout, "+ n(2).\n+ share(2,5).\nshare(2,5).\nshare(5,2).\n");
}

#[test]
fn facts_that_only_support_each_other_go() {
    let folder =
        kb("lit(Y) :- lit(X), wire(X,Y).\nlit(X) :- on(X).\non(a). wire(a,b). wire(b,c). wire(c,a).");
    let outcome = folder.agreed(&["watch", "kb.pl"], "+ on(c).\n- on(a).\nwhy lit(b).\n- on(c).\n");
    assert!(outcome.stdout.ends_with("- lit(a).\n- lit(b).\n- lit(c).\n- on(c).\n"));
}

#[test]
fn an_aggregate_within_a_recursion_sees_only_whole_groups() {
    let folder = kb("seen(Y) :- seen(X), aggregate_all(count, edge(X,_), N), N < 2, edge(X,Y).
        seen(X) :- seen(X), aggregate_all(count, edge(X,_), 0), edge(_,X).
        stuck(X) :- seen(X), aggregate_all(count, edge(X,_), 0).
        seen(1). edge(1,2). edge(2,3). edge(3,4). edge(3,5).");
    assert!(
        folder
            .agreed(&["watch", "kb.pl"], "- edge(3,5).\nwhy seen(4).\n+ edge(1,9).\n")
            .stdout
            .contains("+ stuck(4).")
    );
}

#[test]
fn a_recursion_through_forall_is_well_founded() {
    let folder = kb(
        "ready(T) :- task(T), forall(after(T,U), ready(U)).\ntask(a). task(b). task(c). after(c,b). after(b,a).",
    );
    let outcome =
        folder.agreed(&["watch", "kb.pl"], "why ready(c).\n+ after(a,c).\n- after(b,a).\nwhy ready(a).\n");
    assert!(outcome.stdout.contains("- ready(a).\n- ready(b).\n- ready(c).\n+ after(a,c)."));
}

#[test]
fn a_deep_proof_takes_no_stack() {
    let folder = kb(&format!("at(Y) :- at(X), edge(X,Y).\nat(0).\n{}", chain(1000)));
    let replies = folder
        .cluster(2, &["watch", "kb.pl", "--format", "jsonl", "--threads", "1"], "why at(1000).\n")
        .replies();
    assert_eq!(replies[1]["steps"].as_array().unwrap().len(), 2001);
}

#[test]
fn files_load_each_other_and_ask_at_the_end() {
    let folder =
        kb(":- include(rules), ensure_loaded(rules).\nedge(1,2).\n?- path(1,X).\n?- edge(X,_), write(X).")
            .with("rules.pl", format!("{PATHS}edge(2,3).\nloose(X, Y) => tight(X)."));
    assert!(folder.agreed(&["run", "kb.pl"], "").stdout.starts_with("path(1,2).\npath(1,3).\n"));
}

#[test]
fn tables_that_a_directive_names_are_shared_out() {
    let folder = kb(&format!("{PATHS}:- load_table('links.tsv', [predicate(edge), no_header])."))
        .with("links.tsv", "1\t2\n2\t3\n");
    assert!(folder.agreed(&["watch", "kb.pl"], "why path(1,3).\n").stdout.contains("edge(2,3)  links.tsv:2"));
}

#[test]
fn a_large_file_is_read_in_pieces() {
    let mut text = String::new();
    for number in 0..9000 {
        let padding = "x".repeat(100);
        writeln!(
            text,
            "a({number}). b({number},\n  f(c)). /* {padding}\n*/ c('{padding}\\\n', {number}). % {padding}"
        )
        .unwrap();
    }
    let outcome =
        kb(&text).agreed(&["watch", "kb.pl"], "? aggregate_all(count, c(_,_), N).\nwhy b(8999,_).\n");
    assert!(outcome.stdout.contains("9000") && outcome.stdout.contains("kb.pl:35997"));
    let broken = kb(&format!("{text}oops(.\n{text}"));
    broken.cluster(2, &["run", "kb.pl"], "").assert_failed_with("kb.pl:36001:");
}

#[test]
fn each_process_writes_its_own_share() {
    let folder = kb(&format!("{PATHS}{}", chain(40)));
    let outcome = folder.cluster(3, &["run", "kb.pl", "--output", "out", "--threads", "2"], "");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""));
    assert_eq!(fs::read_dir(folder.0.path().join("out")).unwrap().count(), 3);
    let part =
        |process| fs::read_to_string(folder.0.path().join(format!("out/part-{process}-of-3.pl"))).unwrap();
    let (parts, whole) = ([0, 1, 2].map(part), folder.embedded(&["run", "kb.pl"], "").stdout);
    assert!(parts.iter().all(|part| (200..400).contains(&part.lines().count())), "the shares are uneven");
    assert_eq!(parts.concat().len(), whole.len());
    assert_eq!(BTreeSet::from_iter(parts.concat().lines()), BTreeSet::from_iter(whole.lines()));
}

#[test]
fn a_runaway_change_is_stopped_and_taken_back() {
    let rules = "n(X), {Y is X + 1} => n(Y).\nt(X) => t(f(X)).\nw(X) => w(f(X,X)).\n\
        p(X), p(Y), p(Z) => cube(X,Y,Z).\nspin, {between(1, inf, X), X < 0} => never.\nok(X) => fine(X).\nok(1).\n";
    let many: String = (0..130).map(|number| format!("+ p({number}). ")).collect();
    for (flags, line, cause) in [
        (
            ["--max-facts", "200"],
            "+ n(0).",
            "more than 200 facts (raise --max-facts to allow more), in the rule `n(X)",
        ),
        (["--max-facts", "500"], &many, "--max-facts to allow more), in the rule `p(X)"),
        (
            ["--max-depth", "20"],
            "+ t(0).",
            "more than 20 deep (raise --max-depth to allow more), in the rule `t(X)",
        ),
        (["--max-stack", "100000"], "+ w(0).", "--max-stack to allow more), in the rule `w(X)"),
        (["--timeout", "2"], "+ n(0).", "--timeout"),
        (["--timeout", "2"], "+ spin.", "--timeout"),
    ] {
        let args = [&["watch", "kb.pl", "--format", "jsonl", "--threads", "1"], &flags[..]].concat();
        let replies =
            kb(rules).cluster(2, &args, &format!("- ok(1). {line}\n? fine(X).\n+ ok(2).\n")).replies();
        assert_eq!(replies[1]["error"]["code"], "limit", "{line}");
        assert!(replies[1]["error"]["message"].as_str().unwrap().contains(cause), "{}", replies[1]);
        assert_eq!(
            (&replies[2]["answers"], &replies[3]["added"]),
            (&json!(["fine(1)"]), &json!(["fine(2)", "ok(2)"]))
        );
    }
}
