use hence::{Input, Kb, Report, Result};
use proptest::prelude::*;

use crate::{answers, assert_said};

fn load(text: &str) -> (Kb, Result<Report>) {
    let mut kb = Kb::new();
    let loaded = kb.load(|tx| tx.load_inputs([Input::read("kb.lfa", text.as_bytes())?]));
    (kb, loaded)
}

/// The facts that a text comes to, but for those of the predicates in `given`.
#[track_caller]
fn check(text: &str, given: &str, wanted: &str) {
    let (kb, loaded) = load(text);
    assert_said(&loaded, &[]);
    let is_derived = |fact: &hence::Term| !given.split(' ').any(|name| fact.name() == Some(name));
    assert_eq!(
        kb.facts().filter(is_derived).map(|fact| fact.to_string()).collect::<Vec<_>>().join(" "),
        wanted
    );
}

/// The certainty of a fact, to three places.
#[track_caller]
fn certainty(kb: &Kb, fact: &str) -> String {
    let found = kb.query(format!("{fact} cf C, R is round(C * 1000) / 1000")).unwrap();
    found.iter().map(|answer| answer["R"].to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_layout_of_a_recursive_rule_set_means_the_same() {
    for text in [
        "1 IF road(_,_) THEN way(_,_)\n  IF road(X,Y) THEN way(X,Y)\n  IF road(X,Z) and way(Z,Y)\n    THEN way(X,Y)",
        "IF road (_ ,_ ) THEN way(_,_) (1')\nIF road(X,Y) THEN way(X,Y) ,\nif road(X,Z) AND way(Z,Y) then way(X,Y).",
        "Rule schema: IF road(_,_) THEN way(_,_)\nRule body: IF road(X,Y) THEN\nway(X,Y)\nand\n\
         rule schema:\nIF road(_,_), way(_,_) THEN\nway(_,_)\nrule body :\nIF road(X,Z) and way(Z,Y) THEN way(X,Y)",
        "1.\r\n'IF'. road(_,_). 'THEN'. way(_,_).\r\nway(X,Y) :- road(X,Y). (1)\r\n\
         2 .\r\n'IF'. road(_,_). ','. way(_,_).\r\n 'THEN'. way(_,_).\r\nway(X,Y) :- road(X,Z),\r\n way(Z,Y), X \\== Y.",
        "% roads\nRule set #7: IF road(_,_) THEN way(_,_) /* two\n rules */ IF road(X,Y) THEN way(X,Y) IF way(X,Z) and way(Z,Y) THEN way(X,Y)",
    ] {
        check(&format!("{text}\nroad(a,b). road(b,c).\n"), "road", "way(a,b) way(a,c) way(b,c)");
    }
}

#[test]
fn a_proof_cites_the_line_of_the_rule_and_retraction_follows() {
    let (mut kb, _) = load(
        "% birds\n3 IF bird(_), not(hurt(_)) THEN flies(_)\n\n  IF not(hurt(X)) and bird(X) THEN flies(X)\nbird(pip)\n",
    );
    let proof = "flies(pip)\n└─ kb.lfa:4  rule_set(3) :::: bird(X), ~hurt(X) => flies(X)\n   ├─ bird(pip)  kb.lfa:5\n   └─ no hurt(pip)\n";
    assert_eq!(kb.why("flies(pip)").unwrap().to_string(), proof);
    assert_eq!(kb.add("hurt(pip)").unwrap().removed()[0].to_string(), "flies(pip)");
}

#[test]
fn a_predicate_may_be_both_asked_for_and_negated() {
    let text = "IF s(_,_,_), r(_,_) THEN p(_,_,_)\nIF s(X,Y,Z) and not(r(X,Y)) and r(Y,Z) THEN p(X,Y,Z)\n\
                s(1,2,3). s(4,5,6). r(2,3). r(5,6). r(4,5).";
    check(text, "s r", "p(1,2,3)");
}

#[test]
fn computing_rules_give_variables_their_values() {
    let text = "1 IF Width, Height THEN Area\n Area = Width * Height\n\
                2 IF Area THEN size\n IF Area >= 12 THEN size = large\n IF Area < 12 THEN size = 'Not large'\n\
                3 IF size, Area THEN cost\n IF size = large and (Area + 4) / 2 <> 1 THEN cost = -2 ^ 2 + max(1, sqrt(Area + 4), 2)\n\
                Width = 3\nheight(4).";
    check(text, "width height", "area(12) cost(0.0) size(large)");
}

#[test]
fn a_live_cycle_computes_either_way() {
    let text = "1 IF celsius THEN kelvin\n kelvin = celsius + 273\n2 IF kelvin THEN celsius\n celsius = kelvin - 273\n";
    for datum in ["celsius = 20", "kelvin = 293"] {
        check(&format!("{text}{datum}"), "", "celsius(20) kelvin(293)");
    }
}

#[test]
fn functions_of_objects_have_values_too() {
    let text = "1 IF mass(_), height(_) THEN BMI(_)\n BMI(P) = mass(P) / height(P) ^ 2\n\
                2 IF BMI(_), age(_,_) THEN heavy(_,_)\n IF age(P, A) and Over = BMI(P) - 25 and Over > 0 and A <= 60 THEN heavy(P, Over * 2)\n\
                mass(ann) = 120\nheight(ann, 2). age(ann, 30).";
    check(text, "mass height age", "bmi(ann,30) heavy(ann,10)");
    check("1 IF X, Y THEN f(X,Y)\n f(X,Y) = X + Y\nX = 1\nY = 2", "x y", "f(1,2,3)");
}

#[test]
fn equality_is_by_value_and_never_an_error() {
    let text = "1 IF a, b THEN same\n IF a = b THEN same\n2 IF a THEN two\n IF a = 2 THEN two\n3 IF a THEN other\n IF a <> 2 THEN other\n";
    check(&format!("{text}a = 2.0\nb = 2"), "a b", "same two");
    check(&format!("{text}a = red\nb = red"), "a b", "other same");
    check(&format!("{text}a = red\nb = 2"), "a b", "other");
}

#[test]
fn propositions_need_no_numbers_and_may_be_compared_with_true() {
    check(
        "IF A THEN B\nIF A THEN B\nIF C THEN B\nIF C THEN B\nIF B, D THEN E\nIF B and D THEN E\nc. d.",
        "c d",
        "b e",
    );
    let text = "1 IF rain, not(roof(_)) THEN wet\n IF rain = true and roof(me) = false THEN wet = true\n\
                2 IF wet THEN not(dry)\n IF wet THEN not(dry)\nrain = true";
    check(text, "rain", "wet not dry");
}

#[test]
fn a_body_waits_for_every_premise_of_its_schema() {
    let (mut kb, _) = load("1 IF a, open, item(_) THEN c\n c = a + 1\na = 1\nopen.");
    assert_eq!(answers(&kb, "c(_)"), "");
    kb.add("[item(x), item(y)]").unwrap();
    kb.rem("item(x)").unwrap();
    assert_eq!(answers(&kb, "c(_)"), "c(2)");
    kb.rem("open").unwrap();
    assert_eq!(answers(&kb, "c(_)"), "");
}

#[test]
fn a_computing_rule_gives_way_to_inference_rules() {
    let text = "1 IF age(_) THEN fee(_)\n fee(P) = age(P) / 2\n IF age(P) > 64 THEN fee(P) = 5\nage(ann, 70). age(bob, 30).";
    check(text, "age", "fee(ann,5) fee(bob,15)");
}

#[test]
fn actions_change_the_facts_and_print() {
    let text = "1 IF order(_) THEN done(_)\n IF order(X) THEN write(X) and add(done(X))\n\
                2 IF done(_) THEN remove(order(_))\n IF done(X) THEN remove(order(X))\norder(tea).";
    check(text, "", "done(tea)");
    assert_eq!(load(text).1.unwrap().output(), "tea");
}

#[test]
fn certainty_is_computed_tested_and_maintained() {
    let text = "1 IF fever(_), rash(_) THEN measles(_)\n IF fever(X) and rash(X) THEN measles(X)\n CF(measles(X)) = 0.5 * min(CF(fever(X)), CF(rash(X)))\n\
                2 IF measles(_) THEN isolate(_)\n IF CF(measles(X)) >= 0.4 THEN CF(isolate(X)) = 0.9\n\
                CF(fever(ann)) = 0.8\nrash(ann).";
    let (mut kb, loaded) = load(text);
    assert_said(&loaded, &[]);
    assert_eq!([certainty(&kb, "measles(ann)"), certainty(&kb, "isolate(ann)")], ["0.4", "0.9"]);
    kb.transaction(|tx| tx.rem("rash(ann)").and_then(|()| tx.add("rash(ann) cf 0.6"))).unwrap();
    assert_eq!([certainty(&kb, "measles(ann)"), certainty(&kb, "isolate(ann)")], ["0.3", ""]);
}

#[test]
fn a_value_takes_the_certainty_that_its_set_gives_it() {
    let text = "1 IF t THEN state\n IF t > 38 THEN state = ill\n IF t > 40 THEN CF(state) = 0.9\n CF(state) = 0.6\n\
                2 IF t THEN advice\n IF t > 38 THEN advice = rest and CF(advice) = 0.7\n IF t > 38 THEN advice = drink\n";
    for (data, wanted) in [("t = 39", ["0.6", "0.7", "1"]), ("t = 41\nCF(t) = 0.5", ["0.45", "0.35", "1"])] {
        let (kb, loaded) = load(&format!("{text}{data}"));
        assert_said(&loaded, &[]);
        assert_eq!(["state(ill)", "advice(rest)", "advice(drink)"].map(|fact| certainty(&kb, fact)), wanted);
    }
}

#[test]
fn a_body_that_does_not_fit_its_schema_is_warned_of() {
    let text = "1 IF a(_) THEN b(_)\n IF aa(X) THEN b(X)\n IF a(X) THEN bb(X)\n2 IF c THEN d\n";
    let wanted = [
        "2: `aa(_)` is not among",
        "3: this rule concludes `bb(_)`, but its schema concludes `b(_)`",
        "4: this is read as a schema",
    ];
    assert_said(&load(text).1, &wanted);
}

#[test]
fn every_error_is_reported_on_its_line() {
    let text = "1 IF a(_) THEN b(_)\n IF a(X) b(X)\n IF a(X) or c THEN b(X)\n IF a(X) THEN b(Y)\n IF a(X THEN b(X)\n\
                2 IF n > 1 THEN m\n3 IF n THEN m\n m = n +\n IF n > 1 THEN m > 2\n m = m + 1\n m = ‘x’\n IF n > 0 THEN m = 1 2\n";
    let (kb, loaded) = load(text);
    assert_said(
        &loaded,
        &[
            "2: expected `and` or `THEN`, found `b`",
            "3: expected `and` or `THEN`, found `or`; there is no \"or\"",
            "4: no antecedent gives the variable `Y` a value",
            "5: expected `,` or `)`, found `THEN`",
            "6: a rule set starts with its schema",
            "8: expected a factor or a value, found `IF`",
            "9: a conclusion is an assertion",
            "10: `m` is computed from itself",
            "11: expected a factor or a value, found `‘`; `‘` is a curly quote",
            "12: expected an operator or the end of the rule, found `2`",
        ],
    );
    assert_eq!(kb.stats().rules, 0);
    assert_said(&load("1 IF n THEN m\n\n m = 1 / n\nn = 0").1, &["3: "]);
}

#[test]
fn nothing_is_nested_without_bound() {
    for open in ["(", "-", "f(", "2^", "1+"] {
        assert!(load(&format!("1 IF a THEN b\n b = {}1", open.repeat(20_000))).1.is_err());
    }
    assert!(load(&format!("IF {}a THEN b", "not(".repeat(20_000))).1.is_err());
}

/// Rule sets that mostly follow the grammar, whatever they mean.
fn rule_sets() -> impl Strategy<Value = String> {
    let factor = "(a|B|X|p\\((X|_|a|1)\\)|q\\(X,(Y|_|X\\+1)\\)|sqrt\\(X\\)|add\\(a\\)|'é')";
    let value = format!("({factor}|CF\\({factor}\\)|0.5|true|_)( [*-] {factor})?");
    let claim = format!("({factor}|not\\({factor}\\)|{value} (=|=|<>|>) {value})");
    let conclusion = format!("({factor}|({factor}|CF\\({factor}\\)) = {value})");
    let rule = format!("(IF {claim}( and {claim})? THEN )?{conclusion}\n");
    proptest::string::string_regex(&format!(
        "(1 IF {factor}, {factor} THEN {factor}\n({rule}){{1,3}}){{1,2}}"
    ))
    .unwrap()
}

proptest! {
    #[test]
    fn any_rule_set_is_loaded_or_refused_at_a_line(text in rule_sets()) {
        let mut kb = Kb::new();
        let mut limits = kb.limits();
        limits.max_facts = 200;
        kb.set_limits(limits);
        if let Err(error) = kb.load(|tx| tx.load_inputs([Input::read("kb.lfa", text.as_bytes())?])) {
            prop_assert!(error.diagnostics().iter().all(|said| said.location().is_some()), "{}", error);
        }
    }

    #[test]
    fn any_text_is_translated_or_refused(text in "(IF |THEN | and |not\\(|CF\\(|[abX_]|p\\(|\\)|\\)| = | > |[,.+é'\n]|1 |'IF'\\.){0,24}") {
        let translation = hence_lfa::translate(&text, &Default::default());
        let mut spans = translation.errors.iter().chain(&translation.warnings).map(|said| said.span);
        prop_assert!(spans.all(|span| text.is_char_boundary(span.start)));
    }
}

#[test]
fn a_certainty_goes_with_the_rule_or_the_datum_beside_it() {
    let text = "1 IF t(_) THEN state(_)\n IF t(P) > 38 THEN state(P) = ill\n IF t(P) > 38 THEN CF(state(P)) = 0.8\n\
                IF t(P) > 40 THEN CF(state(P)) = 0.3\n IF t(P) > 40 THEN state(P) = grave\n\
                2 IF cough(_), jab(_) THEN flu(_)\n IF cough(P) THEN flu(P)\n CF(flu(_)) = 0.6\n IF jab(P) THEN CF(flu(P)) = -0.5\n\
                t(ann) = 41\nt(bob) = 39\nCF(t(bob)) = 0.5\ncough(ann) = true\nCF(cough(bob)) = 0.5\njab(ann). jab(cy).";
    let (kb, loaded) = load(text);
    assert_said(&loaded, &[]);
    let facts = ["state(ann,ill)", "state(ann,grave)", "state(bob,ill)", "flu(ann)", "flu(bob)", "flu(cy)"];
    assert_eq!(facts.map(|fact| certainty(&kb, fact)), ["0.8", "0.3", "0.4", "0.2", "0.3", "-0.5"]);
}

#[test]
fn a_certainty_out_of_range_is_placed_at_its_rule() {
    let input = hence::Input::read("rules.lfa", "1 IF a THEN b\nCF(b) = 0+5\na\n".as_bytes()).unwrap();
    let error = hence::Kb::new().load(|tx| tx.load_inputs([input])).unwrap_err();
    assert!(error.to_string().contains("`5.0` is not a certainty"), "{error}");
    assert_eq!(error.diagnostics()[0].location().map(|at| at.file()), Some("rules.lfa"));
}
