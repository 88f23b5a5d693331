use hence::{Kb, Report, Result, Term};
use proptest::prelude::*;

use crate::{Folder, answers, assert_said, messages};

fn load(table: &str, facts: &str) -> (Kb, Result<Report>) {
    let rules = format!(":- decision_table('fees.csv').\n{facts}");
    let folder = Folder::with(&[("kb/rules.pl", rules.as_bytes()), ("kb/fees.csv", table.as_bytes())]);
    let mut kb = Kb::new();
    let loaded = kb.load_file(folder.path("kb/rules.pl"));
    (kb, loaded)
}

#[track_caller]
fn check(table: &str, facts: &str, goal: &str, wanted: &str) {
    let (kb, loaded) = load(table, facts);
    assert_said(&loaded, &[]);
    assert_eq!(answers(&kb, goal), wanted);
}

const FEES: &str = "Age,Member,Fee (EUR),Note\n<18,-,0,children\n18..64,yes,10,\n18..64,no,25.5,\n>=65,,5,\n";

#[test]
fn each_row_is_a_rule_that_proofs_name_and_retraction_follows() {
    let (mut kb, loaded) =
        load(FEES, "age(kim,9). age(ann,30). member(ann,yes). age(bob,64.0). member(bob,no). age(cy,'').");
    assert_said(&loaded, &[]);
    assert_eq!(answers(&kb, "fee(_, _)"), "fee(ann,10) fee(bob,25.5) fee(kim,0)");
    let proof = kb.why("fee(ann, _)").unwrap().to_string();
    assert!(
        proof.contains(
            "fees.csv:3  'fees row 3' :::: age(X,Age), number(Age), Age >= 18, Age =< 64, member(X,yes)"
        ),
        "{proof}"
    );
    let change = kb.transaction(|tx| tx.rem("age(ann,30)").and_then(|()| tx.add("age(ann,65)"))).unwrap();
    assert_eq!(format!("{:?}", change.added()), "[age(ann,65), fee(ann,5)]");
    assert_eq!(answers(&kb, "fee(ann, _)"), "fee(ann,5)");
}

#[test]
fn every_form_of_cell() {
    let facts = "v(a,-1). v(b,1). v(c,2.0). v(d,2.5). v(e,3). v(f,red). v(g,'a, b'). v(h,'2024-03-01').";
    for (cell, cases) in [
        ("2", "c"),
        ("=2.0", "c"),
        ("< 2", "ab"),
        ("<=2", "abc"),
        ("≥2.5", "de"),
        ("2+", "cde"),
        ("1..2", "bc"),
        ("1-2", "bc"),
        ("-1 – 1", "ab"),
        ("-3--1", "a"),
        ("1 to 2", "bc"),
        ("..1", "ab"),
        ("[1..3)", "bcd"),
        ("]1..3]", "cde"),
        ("(1, 3)", "cd"),
        (">1 and <3", "cd"),
        (">1, <3", "cd"),
        ("<1, >2.5", "ae"),
        ("1, 3", "be"),
        ("red | 3", "ef"),
        ("red or blue", "f"),
        ("'a, b'", "g"),
        ("<>red", "abcdegh"),
        ("!= 2", "abdefgh"),
        ("not(red, 1..3)", "agh"),
        ("2024-01-01..2024-06-30", "h"),
        (">=2024-01-01", "h"),
        ("*", "abcdefgh"),
    ] {
        let wanted: Vec<String> = cases.chars().map(|case| format!("r({case},ok)")).collect();
        let (kb, loaded) = load(&format!("v,r\n\"{cell}\",ok\n"), facts);
        assert_said(&loaded, &[]);
        assert_eq!(answers(&kb, "r(_, _)"), wanted.join(" "), "{cell}");
    }
}

#[test]
fn a_sheet_with_semicolons_has_decimal_commas() {
    check(
        "weight;price\r\n<=0,5;1,20\r\n]0,5..2];3\r\n",
        "weight(a,0.5). weight(b,0.6).",
        "price(_,_)",
        "price(a,1.2) price(b,3)",
    );
}

#[test]
fn headings_can_be_patterns_and_mark_several_conclusions() {
    let table = r#""person(P, ?, _)",banned(P),season(?),"then fee(P, ?)",welcome(P)
                   >=18,no,summer,9,yes
                   <18,,,1,no"#;
    let facts = "person(ann,30,x). person(bob,40,y). banned(bob). person(kim,9,z). season(summer).";
    check(table, facts, "fee(_,_)", "fee(ann,9) fee(kim,1)");
    check(table, facts, "welcome(_)", "welcome(ann)");
}

#[test]
fn otherwise_takes_the_cases_that_are_left() {
    let table = "age,town,fee\n<18,,0\n>=18,rome,2\notherwise,,9\n";
    let facts = "age(kim,9). age(ann,30). town(ann,rome). age(bob,40). town(cy,bonn).";
    check(table, facts, "fee(_,_)", "fee(ann,2) fee(bob,9) fee(cy,9) fee(kim,0)");
}

#[test]
fn rows_that_disagree_are_reported_with_a_case_and_both_apply() {
    let (kb, loaded) =
        load("age,member,fee\n<=18,,0\n18..64,yes,10\n>64,,5\n", "age(ann,18). member(ann,yes).");
    let wanted = "3: rows 2 and 3 overlap and disagree: both apply when `age` is 18 and `member` is yes, and give `fee` as 0 and 10";
    assert_said(&loaded, &[wanted]);
    assert_eq!(answers(&kb, "fee(_,_)"), "fee(ann,0) fee(ann,10)");
}

#[test]
fn rows_that_can_never_matter_are_reported() {
    let table = "age,fee\n0..10,1\n10..20,1.0\n5..15,1\n0..10,1\n40..30,2\n50,\n";
    assert_said(
        &load(table, "").1,
        &[
            "4: row 4 can never matter: rows 2, 3 give the same",
            "5: row 5 can never matter: row 2 gives the same",
            "6: row 6 can never matter: no value passes its test of `age`",
            "7: row 7 can never matter: it concludes nothing",
        ],
    );
    assert_said(
        &load("on(X),fee\nyes,1\nno,2\nelse,3\n", "").1,
        &["4: row 4 can never matter: the other rows leave no case"],
    );
}

#[test]
fn what_cannot_be_understood_is_refused_for_each_row() {
    let (kb, loaded) = load("age,fee\n<18 years,0\n$1..$5,1\n\">1,000\",2\n5,3\n", "");
    assert_said(
        &loaded,
        &[
            "2: row 2: in column `age`, expected a value",
            "3: row 3",
            "4: row 4: in column `age`, `>1,000` may have",
        ],
    );
    assert_eq!(kb.stats().rules, 0);
    assert_said(&load("fee\n1\n", "").1, &["1: a decision table needs columns of conditions"]);
    assert_said(&load("age(?),fee\n1,2\n", "").1, &["2: row 2: no column of conditions gives a value to X"]);
    assert_said(&load("is,fee\n1,2\n", "").1, &["1: is/2 is built in"]);
}

/// A cell, and which of the values 0, 0.5, ... 4 it accepts.
fn cell() -> impl Strategy<Value = (String, Vec<bool>)> {
    (0..6, 1..4, 1..4).prop_map(|(form, a, b)| {
        let accepts = |test: &dyn Fn(i32) -> bool| (0..=8).map(test).collect();
        match form {
            0 => ("-".to_owned(), accepts(&|_| true)),
            1 => (format!("{a}"), accepts(&|v| v == 2 * a)),
            2 => (format!("<{a}"), accepts(&|v| v < 2 * a)),
            3 => (format!(">={a}"), accepts(&|v| v >= 2 * a)),
            4 => (format!("<>{a}"), accepts(&|v| v != 2 * a)),
            _ => (format!("[{a}..{b})"), accepts(&|v| (2 * a..2 * b).contains(&v))),
        }
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn rules_and_reports_agree_with_trying_every_case(rows in proptest::collection::vec((cell(), cell(), 0..2_i32), 1..6)) {
        let cases = || (0..=8_usize).flat_map(|a| (0..=8_usize).map(move |b| (a, b)));
        let applies = |row: usize, (a, b): (usize, usize)| rows[row].0.1[a] && rows[row].1.1[b];
        let table: String = rows.iter().map(|(a, b, out)| format!("{},{},{out}\n", a.0, b.0)).collect();
        let facts: String = cases().map(|(a, b)| format!("a({a}-{b},{:?}). b({a}-{b},{:?}).\n", a as f64 / 2.0, b as f64 / 2.0)).collect();
        let (kb, loaded) = load(&format!("a,b,r\n{table}"), &facts);
        let said = messages(&loaded);
        let is_said = |row: usize, words: &str| said.iter().any(|message| message.starts_with(&format!("{}:", row + 2)) && message.contains(words));
        let needed: Vec<usize> = (0..rows.len()).filter(|&row| !is_said(row, "never matter")).collect();
        let mut wanted: Vec<Term> = Vec::new();
        for (&row, case) in needed.iter().flat_map(|row| cases().map(move |case| (row, case))).filter(|&(&row, case)| applies(row, case)) {
            wanted.push(Term::compound("r", [Term::compound("-", [case.0.into(), case.1.into()]), rows[row].2.into()]));
        }
        wanted.sort();
        wanted.dedup();
        prop_assert_eq!(kb.query("r(_,_)").unwrap().iter().map(|answer| answer.term().clone()).collect::<Vec<_>>(), wanted);
        for row in 0..rows.len() {
            let clashes = (0..row).any(|other| rows[other].2 != rows[row].2 && cases().any(|case| applies(row, case) && applies(other, case)));
            prop_assert_eq!(is_said(row, "disagree"), clashes, "{:?}", said);
        }
    }
}
