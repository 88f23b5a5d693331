use std::path::Path;

use hence::{Code, Findings, Kb};
use insta::assert_snapshot;

use crate::{pretty, sample};

fn checked(text: &str) -> Findings {
    Kb::new().check(|tx| tx.load_str("rules.pl", text)).unwrap()
}

fn codes(text: &str) -> Vec<String> {
    checked(text).iter().map(|finding| finding.code().to_owned()).collect()
}

#[test]
fn singletons() {
    assert_snapshot!(checked(
        "parent(Ann, bob).
% Child is in a comment, and in quotes.
parent(P, Child), 'Chlid' \\== P /* Chlid */ =>
    older(P, Chlid).
parent(P, _Any), parent(P, Spare) => busy(P).
"
    ));
}

#[test]
fn undefined_predicates_and_arities() {
    assert_snapshot!(checked(
        "parent(ann, bob). parent(bob, cy).
size(a, 1). size(b, 2).
size(c, 3, cm).
parnet(X, Y) => older(X, Y).
parent(X), ~retired(X) => busy(X).
parent(X, _) => {greet(X)}.
?- oldr(_, _).
"
    ));
}

#[test]
fn dead_cycles() {
    assert_snapshot!(checked(
        "edge(a, b). has(a, fur).
path(X, Z) :- edge(X, Y), path(Y, Z).
has(X, wings) => has(X, flight).
has(X, fur), has(X, flight) => has(X, wings).
"
    ));
}

#[test]
fn duplicates() {
    assert_snapshot!(checked(
        "a(1). b(1, 2).
a(X), b(X, Y) => c(Y).
a(P), b(P, Q) => c(Q).
again :::: c(N) :- b(M, N), a(M).
"
    ));
}

#[test]
fn cross_products_and_untracked_reads() {
    assert_snapshot!(checked(
        "parent(a, b). vip(a).
parent(A, _), parent(_, C) => grandparent(A, C).
parent(A, _), {\\+ vip(A)} => plain(A).
parent(A, _), known(A) => greeted(A).
known(X) :- vip(X), !.
"
    ));
}

#[test]
fn loops_through_negation() {
    assert_snapshot!(checked(
        "guest(a). move(a, b).
guest(G), ~tea(G) => coffee(G).
guest(G), ~coffee(G) => tea(G).
wins(X) :- move(X, Y), \\+ wins(Y).
"
    ));
}

#[test]
fn recursion_that_may_not_end() {
    assert_snapshot!(checked(
        "n(0). t(z). ping(0). count(0). edge(a, b). dist(a, 0).
n(N), M is N + 1 => n(M).
t(X) => t(s(X)).
ping(N), M is N + 1 => pong(M).
pong(N) => ping(N).
count(N) => {M is N + 1}, -count(N), +count(M).
dist(Y, E) :- dist(X, D), edge(X, Y), E is D + 1.
:- backward above/2.
above(X, Z) :- above(X, Y), edge(Y, Z).
above(X, Y) :- edge(X, Y).
"
    ));
}

#[test]
fn procedures() {
    assert_snapshot!(checked(
        "len([], 0).
len([_|T], N) :- len(T, M), N is M + 1.
say(X) :- print(X).
nat(0).
nat(s(X)) :- nat(X).
digit(D) :- between(0, 9, D).
"
    ));
}

const BROKEN: &str = "a(1.\nb(X) :- X <= 3.\n(p ; q) <=> r.\n:- include(nowhere).\nc(X, Y) => d(X).\n";

#[test]
fn errors_are_findings_and_do_not_hide_each_other() {
    let findings = checked(BROKEN);
    assert!(findings.has_errors());
    assert_snapshot!(findings);
}

#[test]
fn as_json() {
    assert_snapshot!(pretty(&checked("a(1 2).\nb('é', X) =>\n  c.\n").to_json()));
}

#[test]
fn usual_idioms_raise_no_alarm() {
    let quiet = [
        "n(0). n(N), N < 9, M is N + 1 => n(M).",
        "n(0). n(N), M is (N + 1) mod 7 => n(M).",
        "n(0). ok(1). n(N), M is N + 1, ok(M) => n(M).",
        "a(0). a(N), M is N + 1 => b(M). b(N), N < 5 => a(N).",
        "fib(0, 0). fib(1, 1). fib(N, A), N < 50, M is N + 1, fib(M, B), K is N + 2, C is A + B => fib(K, C).",
        "p(f(a)). p(f(X)) => p(X).",
        "p(a, b). p(X, _) => p(X, f(X)).",
        "at(a). road(a, b). at(X), road(X, Y) => at(Y).",
        "total(0). item(5). total(T), item(N) => {S is T + N}, -item(N), -total(T), +total(S).",
        "limit(3). size(a, 5). limit(L), size(X, S), S > L => big(X).",
        "alarm(fire). room(a). alarm(_), room(R) => leave(R).",
        "seen(a). seen(X), ~known(X) => +known(X).",
        "has(a, x). has(T, x), ~has(T, y) => has(T, z). has(T, w) => has(T, y).",
        "p(a). p(X), ~q(X) => r(X). :- dynamic q/1.",
        ":- dynamic twin/2. twin(A, B) => twin(B, A).",
        ":- assert(late(1)). late(X) => seen(X).",
        "a(1). a(X) => {assert(made(X))}. made(X) => seen(X).",
        "says(rain(today)). says(F) => F. rain(D) => wet(D).",
        "cost(a, 1, eur). cost(X, N) :- cost(X, N, eur).",
        "a(1). a(X) => {print(X), a(Y), print(Y)}.",
        "a(1). b(2).\n% hence: allow cross_product\na(X), b(Y) => c(X, Y).",
        "s(a) cf 0.5. s(X) => d(X) cf 0.4. s(Y) => d(Y) cf 0.3. d(X) cf C, C > 0.3 => e(X).",
        "s(a) cf 0.5. l(a, b). s(X), l(X, Y) => s(Y) cf 0.9.",
        "a(X, 1). % hence: allow duplicate, singleton",
    ];
    for text in quiet {
        assert_eq!(checked(text).to_string(), "", "{text}");
    }
    assert_eq!(codes("% hence: allow singleton\na(X).\nb(Y)."), ["singleton"]);
}

#[test]
fn the_samples_are_clean() {
    fn visit(folder: &Path) -> usize {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let check = |path: std::path::PathBuf| match path.extension().and_then(|extension| extension.to_str())
        {
            None => visit(&path),
            Some("pl" | "pfc" | "ops" | "lfa") => {
                assert_eq!(Kb::new().check(|tx| tx.load_file(&path)).unwrap().to_string(), "");
                1
            }
            Some(_) => 0,
        };
        paths.map(check).sum()
    }
    assert!(visit(&sample("")) >= 10);
}

#[test]
fn nothing_runs_and_nothing_is_kept() {
    let mut kb = Kb::new();
    kb.register_action("ring", 0, |_| panic!("an action ran")).unwrap();
    kb.load_str("first.pl", "a(1).").unwrap();
    let text = "a(_) => {ring}.\n:- ring.\n?- ring.\n:- initialization(ring).\nn(N) => n(s(N)).\n=> n(z).\n=> b.\nb => false.";
    let findings = kb.check(|tx| tx.load_str("rules.pl", text).and_then(|()| tx.directive("ring"))).unwrap();
    assert_eq!(findings.iter().map(|finding| finding.code()).collect::<Vec<_>>(), ["unbounded"]);
    assert_eq!((kb.len(), kb.stats().rules), (1, 0));
    kb.audit().unwrap();
    assert_eq!(kb.add("a(X) => b(X)").unwrap().added().len(), 1);
}

#[test]
fn included_files_and_their_operators_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let (main, part) = (folder.path().join("main.pl"), folder.path().join("part.pl"));
    std::fs::write(&main, ":- include(part).\n:- include(part).\nX likes _ => happy(X).\n").unwrap();
    std::fs::write(&part, "\u{feff}:- op(700, xfx, likes).\r\nann likes bob.\r\nX likes Y => fond(X).\r\n")
        .unwrap();
    let findings = Kb::new().check(|tx| tx.load_file(&main)).unwrap();
    let places: Vec<_> = findings
        .iter()
        .map(|found| found.location().unwrap())
        .map(|at| (at.file(), at.line(), at.column()))
        .collect();
    assert_eq!(places, [(part.to_str().unwrap(), 3, 9)]);
    assert_eq!(
        Kb::new().check(|tx| tx.load_file(folder.path().join("none.pl"))).unwrap_err().code(),
        Code::Io
    );
}

#[test]
fn a_long_chain_of_rules_is_checked_with_work_in_proportion() {
    let rules: String = (0..3000).map(|at| format!("has(X, f{}) :- has(X, f{at}).\n", at + 1)).collect();
    let facts: String = (0..3000).map(|at| format!("has(t{at}, f0).\n")).collect();
    let kb = Kb::new();
    assert!(kb.check(|tx| tx.load_str("rules.pl", &(rules.clone() + &facts))).unwrap().is_empty());
    assert!(kb.stats().rows_visited < 10_000);
    assert_eq!(codes(&(rules + "has(X, f0) :- has(X, f3000).")), ["dead_cycle"]);
}

#[test]
fn tables_and_other_languages() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("age.csv", "who,years,unit\nann,30,y\n"),
        ("fees.csv", "Age,Member,Fee\n<18,-,0\n>=18,yes,10\n>=65,yes,5\n"),
        ("club.pl", ":- decision_table('fees.csv').\nage(bob, 70).\n"),
        (
            "kin.lfa",
            "1 IF age(_,_) THEN old(_)\n  IF age(Who,Years) THEN old(Who)\n  % hence: allow singleton\n  IF age(Who,Spare) and age(Who,9) THEN old(Who)\n",
        ),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let paths = ["age.csv", "club.pl", "kin.lfa"].map(|name| folder.path().join(name));
    let findings = Kb::new().check(|tx| tx.load_files(paths)).unwrap().to_string();
    assert_snapshot!(
        findings.replace(&format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR), "")
    );
}

#[test]
fn what_reads_as_one_thing_and_means_another() {
    let text = "hot(a). on(a, '2024-03-09').
        hot(X) => writeln(X).
        hot(X) => format(X, pdf). format(X, pdf) => paged(X).
        on(X, Day), Day @< 2024-02-01 => early(X).
        hot(X), not(early(X)) => late(X).
        urgent :::: late(X) => {writeln(X)}.
        :- priority(urgent, 1). :- priority(urgnt, 2).";
    let findings = hence::Kb::new().check(|tx| tx.load_str("kb.pl", text)).unwrap();
    let found: Vec<_> =
        findings.iter().map(|found| (found.location().unwrap().line(), found.code(), found.fix())).collect();
    assert_eq!(
        found,
        [
            (2, "inert_action", "write `{writeln(X)}` to run it, or declare `:- dynamic writeln/1.`"),
            (4, "unquoted_date", "write '2024-02-01' in quotes, and compare dates with @< and @>"),
            (5, "undefined", "write `~` for a negation; in a `=>` rule `not(P)` is an ordinary fact"),
            (7, "undefined", "correct the name, or write it and `::::` before the rule"),
        ]
    );
}
