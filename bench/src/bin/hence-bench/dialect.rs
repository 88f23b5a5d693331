//! A program in the languages of the interpreted peers.

use std::collections::BTreeSet;

use crate::program::{Atom, Condition, Program, is_variable};

/// Neither gringo nor CLIPS has quoted atoms, so they become strings, as does gringo's keyword.
fn constant(arg: &str) -> String {
    if arg == "not" { "\"not\"".to_owned() } else { arg.replace('\'', "\"") }
}

/// For `gringo --text`, which prints every fact.
pub fn gringo(program: &Program) -> String {
    let atom = |atom: &Atom| Atom::new(&atom.name, atom.args.iter().map(|arg| constant(arg)));
    let condition = |condition: &Condition| match condition {
        Condition::Holds(holds) => atom(holds).to_string(),
        Condition::Absent(absent) => format!("not {}", atom(absent)),
        Condition::Differ(left, right) => format!("{left} != {right}"),
    };
    let rules = program.rules.iter().map(|rule| {
        format!("{} :- {}.\n", atom(&rule.head), Vec::from_iter(rule.body.iter().map(condition)).join(", "))
    });
    rules.chain(program.facts.iter().map(|fact| format!("{}.\n", atom(fact)))).collect()
}

/// With every derived predicate tabled. `main` prints the counts.
pub fn swipl(program: &Program) -> String {
    let derived = program.derived();
    let read = program.rules.iter().flat_map(|rule| &rule.body).filter_map(Condition::atom);
    let given: BTreeSet<_> = read.map(Atom::predicate).filter(|p| !derived.contains(p)).collect();
    // Declared because at a small scale one may have no facts.
    let given: String = given.iter().map(|predicate| format!(":- discontiguous {predicate}.\n")).collect();
    let derived = Vec::from_iter(derived).join(", ");
    format!(
        ":- table {derived}.\n{given}{program}\
         main :- forall(member(P/N, [{derived}]),\n    \
         (functor(G, P, N), aggregate_all(count, G, C), format('~w/~w ~w~n', [P, N, C]))).\n"
    )
}

fn clips_term(arg: &str) -> String {
    match arg {
        "_" => "?".to_owned(),
        _ if is_variable(arg) => format!("?{arg}"),
        _ => constant(arg),
    }
}

fn clips_pattern(atom: &Atom) -> String {
    format!("({} {})", atom.name, Vec::from_iter(atom.args.iter().map(|arg| clips_term(arg))).join(" "))
}

/// The facts, for `load-facts`.
pub fn clips_facts(program: &Program) -> String {
    program.facts.iter().map(|fact| clips_pattern(fact) + "\n").collect()
}

/// A batch file that defines the rules with `logical` support, loads `facts_file`, runs and prints the counts.
pub fn clips(program: &Program, facts_file: &str) -> String {
    let mut text = String::new();
    for (number, rule) in program.rules.iter().enumerate() {
        let body = rule.body.iter().map(|condition| match condition {
            Condition::Holds(atom) => clips_pattern(atom),
            Condition::Absent(atom) => format!("(not {})", clips_pattern(atom)),
            Condition::Differ(left, right) => {
                format!("(test (neq {} {}))", clips_term(left), clips_term(right))
            }
        });
        let (body, head) = (Vec::from_iter(body).join(" "), clips_pattern(&rule.head));
        // Negations wait for the rest, which spares CLIPS conclusions that it would have to withdraw.
        let negates = rule.body.iter().any(|condition| matches!(condition, Condition::Absent(_)));
        let salience = if negates { "(declare (salience -1)) " } else { "" };
        text += &format!("(defrule r{number} {salience}(logical {body}) => (assert {head}))\n");
    }
    text += &format!("(load-facts \"{facts_file}\")\n(run)\n");
    for predicate in program.derived() {
        let name = predicate.trim_end_matches(char::is_numeric).trim_end_matches('/');
        text +=
            &format!("(printout t \"{predicate} \" (length$ (find-all-facts ((?f {name})) TRUE)) crlf)\n");
    }
    text + "(exit)\n"
}
