//! The goals of `goals.txt` give the solutions, output and errors that `record.pl` got from SWI-Prolog.

use hence_prolog::{Stop, solve};
use hence_syntax::{Ops, Term, read_term};

use crate::host::{Memory, term};

/// As in `record.pl`.
const MAX_SOLUTIONS: usize = 12;

/// `result(Solutions, Output, End)`, where a solution lists the variables whose names do not start with `_`.
fn result(mut host: Memory, text: &str) -> Term {
    let goal = read_term(text, &Ops::default()).unwrap_or_else(|cause| panic!("{text}: {cause}"));
    let shown = (0..).zip(&goal.names).filter(|(_, name)| !name.starts_with('_'));
    let shown = Term::list(shown.map(|(number, _)| Term::Var(number)));
    // Through a clause, so that only the variables shown leave the solver.
    let clause = Term::compound(":-", [Term::compound("case", [shown]), goal.term]);
    let mut solutions = Vec::new();
    let outcome = hence_prolog::Host::assert(&mut host, &clause, false).and_then(|()| {
        solve(&mut host, &term("case(_)"), &mut |found| {
            solutions.push(found.args()[0].canonical());
            solutions.len() < MAX_SOLUTIONS
        })
    });
    let end = match outcome {
        Ok(()) => "done".into(),
        Err(Stop::Thrown(ball)) if ball.functor() == Some(("error", 2)) => ball.args()[0].canonical(),
        Err(Stop::Thrown(ball)) => Term::compound("thrown", [ball.canonical()]),
        Err(stop) => Term::atom(format!("{stop:?}")),
    };
    Term::compound("result", [Term::list(solutions), Term::string(host.output), end])
}

/// The recorded result, with the variables of each part numbered as `result` numbers them.
fn expected(line: &str) -> Term {
    let recorded = term(line);
    let [solutions, output, end] = recorded.args() else { panic!("not a result: {line}") };
    let solutions = Term::list(solutions.as_list().unwrap().into_iter().map(Term::canonical));
    Term::compound("result", [solutions, output.clone(), end.canonical()])
}

fn check_all(wrap: fn(&str) -> String) {
    let host = Memory::new(include_str!("program.pl"));
    let goals = include_str!("goals.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('%'));
    let mut recorded = include_str!("answers.txt").lines();
    let mut differences = Vec::new();
    for goal in goals {
        assert_eq!(recorded.next(), Some(&*format!("?- {goal}")), "answers.txt is out of date");
        let (theirs, ours) = (expected(recorded.next().unwrap()), result(host.clone(), &wrap(goal)));
        if theirs != ours {
            differences.push(format!("?- {goal}\n  swipl: {theirs}\n  hence: {ours}"));
        }
    }
    assert_eq!(recorded.next(), None, "answers.txt is out of date");
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
}

#[test]
fn compiled_goals_agree() {
    check_all(str::to_owned);
}

#[test]
fn called_goals_agree() {
    check_all(|goal| format!("call(({goal}))"));
}
