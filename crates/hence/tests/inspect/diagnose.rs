use hence::{Code, Diagnosis, Kb, Request};
use insta::assert_snapshot;

use crate::{loaded, pretty, sample};

const OBSERVED: [&str; 2] = ["measured(value(out(a1(g)), 10))", "measured(value(out(a2(g)), 12))"];
const FAULTS: &str = "+ faulty(a1(g)).\n+ faulty(m1(g)).\n+ faulty(a2(g)). + faulty(m2(g)).\n+ faulty(m2(g)). + faulty(m3(g)).\n";

fn of_text(text: &str, blame: &[&str], max_size: usize) -> Diagnosis {
    Kb::new().diagnose(blame.iter().copied(), max_size, |tx| tx.load_str("rules.pl", text)).unwrap()
}

#[test]
fn the_circuit_has_four_diagnoses_and_each_is_a_line_that_is_accepted() {
    let mut kb = Kb::new();
    kb.load_file(sample("circuit.pfc")).unwrap();
    let facts: Vec<_> = kb.facts().collect();
    let diagnosis =
        kb.diagnose(["faulty(_)"], 3, |tx| OBSERVED.iter().try_for_each(|fact| tx.add(*fact))).unwrap();
    assert_eq!((diagnosis.to_string().as_str(), diagnosis.note()), (FAULTS, None));
    assert_eq!(diagnosis.conflict().unwrap().code(), Code::Conflict);
    assert_eq!(kb.facts().collect::<Vec<_>>(), facts);
    kb.audit().unwrap();
    for line in FAULTS.lines() {
        let Some(Request::Change(edits)) = kb.read_request("line", 1, line).unwrap() else {
            panic!("{line}")
        };
        kb.what_if(|tx| {
            OBSERVED.iter().try_for_each(|fact| tx.add(*fact))?;
            edits.into_iter().try_for_each(|edit| tx.apply(edit))
        })
        .unwrap();
    }
}

#[test]
fn files_that_cannot_be_loaded_are_diagnosed() {
    let circuit = std::fs::read_to_string(sample("circuit.pfc")).unwrap();
    let text = format!("{circuit}\n{}.\n{}.", OBSERVED[0], OBSERVED[1]);
    assert_eq!(of_text(&text, &["faulty(_)"], 3).to_string(), FAULTS);
    let singles = of_text(&text, &["faulty(_)"], 1);
    assert_eq!((singles.repairs().len(), singles.is_complete()), (2, false));
    assert_snapshot!(of_text(
        &text,
        &["faulty(m3(_))", "measured(value(in1(_), _))", "misread(value(out(_), _))"],
        2
    ));
}

#[test]
fn a_conflict_in_the_middle_of_a_load_is_repaired_there() {
    let text = "a, b, ~excused => false.\n=> a.\n=> b.\n=> c.\n:- print(loaded).";
    assert_eq!(of_text(text, &["a", "c", "excused"], 3).to_string(), "- a.\n+ excused.\n");
}

#[test]
fn an_absence_is_followed_through_the_rules_that_could_end_it() {
    let text = "staff(P), ~cleared(P) => false.
        vetted(P, Level), enough(Level), ~flagged(P) => cleared(P).
        staff(ann). enough(high). flagged(ann).";
    assert_eq!(
        of_text(text, &["vetted(_, _)", "flagged(_)"], 3).to_string(),
        "- flagged(ann). + vetted(ann,high).\n"
    );
}

#[test]
fn aggregates_and_forall() {
    let text = "false :- aggregate_all(sum(W), load(_, W), Total), Total > 10.\nload(a, 6). load(b, 5). load(c, 4). load(d, 1).";
    assert_eq!(
        of_text(text, &["load(_, _)"], 3).to_string(),
        "- load(a,6).\n- load(b,5). - load(c,4).\n- load(b,5). - load(d,1).\n"
    );
    let text = "false :- forall(door(D), shut(D)).\ndoor(a). shut(a).";
    assert_eq!(of_text(text, &["shut(_)", "door(b)"], 3).to_string(), "- shut(a).\n+ door(b).\n");
}

#[test]
fn a_change_that_breaks_another_constraint_is_no_repair() {
    let text = "job, ~ann, ~bob => false.\nann, ~paid => false.\nbob => false.\njob.";
    assert_eq!(of_text(text, &["ann", "bob", "paid"], 3).to_string(), "+ ann. + paid.\n");
}

#[test]
fn what_is_said_when_there_is_no_repair() {
    let two = "a => false. b => false. a. b.";
    let diagnoses = [
        of_text("a.", &["a"], 3),
        of_text(two, &["a"], 3),
        of_text(two, &["_"], 1),
        of_text(two, &["_"], 2),
        of_text("a => +b. b => false. a.", &["a"], 3),
    ];
    assert_snapshot!(diagnoses.map(|diagnosis| pretty(&diagnosis.to_json())).join("\n"));
}

#[test]
fn other_refusals_and_bad_patterns_are_errors() {
    let refusal = |text: &str, blame: &str| {
        Kb::new().diagnose([blame], 3, |tx| tx.load_str("rules.pl", text)).unwrap_err().code()
    };
    assert_eq!(refusal("~p => p.", "p"), Code::OddLoop);
    assert_eq!(refusal("a(.", "a"), Code::Syntax);
    assert_eq!(refusal("a.", "a("), Code::Syntax);
    assert_eq!(refusal("a.", "a => b"), Code::Goal);
}

#[test]
fn patterns_and_lines_use_the_operators_of_the_files() {
    let text = ":- op(700, xfx, likes).\nX likes X => false.\nann likes ann.";
    assert_eq!(of_text(text, &["_ likes _"], 3).to_string(), "- ann likes ann.\n");
}

#[test]
fn only_sets_that_the_proofs_lead_to_are_tried() {
    let parts: String = (0..300).map(|at| format!("part({at}).\n")).collect();
    let kb = loaded(&format!("part(P), ~faulty(P) => ok(P).\nalarm(A, B), ok(A), ok(B) => false.\n{parts}"));
    let mut trials = 0;
    let diagnosis = kb.diagnose(["faulty(_)"], 3, |tx| {
        trials += 1;
        ["alarm(1, 2)", "alarm(3, 4)", "alarm(5, 6)"].into_iter().try_for_each(|alarm| tx.add(alarm))
    });
    assert_eq!(diagnosis.unwrap().repairs().len(), 8);
    // One for each conflict, and one to confirm each repair.
    assert_eq!(trials, 3 + 8);
}

#[test]
fn evidence_is_retracted_with_its_certainty() {
    let text = "fever(P) => flu(P) cf 0.8.\njab(P) => flu(P) cf -0.9.\nflu(P), at_work(P) => false.\nfever(ann) cf 0.6. at_work(ann).";
    assert_eq!(of_text(text, &["fever(_)", "jab(_)"], 2).to_string(), "- fever(ann).\n+ jab(ann).\n");
}
