//! The `=>` rule of a row.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::Arc;

use hence_syntax::{Term, with_names};

use super::Entry;
use super::heading::{Heading, Headings};
use super::test::{Choice, Test};

/// A rule is compiled once for each way through its disjunctions. Beyond this many, a goal tries them.
const MOST_WAYS: usize = 16;

/// A rule, and the names of its variables.
type Named = (Term, Vec<Arc<str>>);

fn joined(operator: &str, terms: Vec<Term>) -> Option<Term> {
    terms.into_iter().rev().reduce(|rest, term| Term::compound(operator, [term, rest]))
}

impl Heading {
    fn with(&self, value: &Term) -> Term {
        self.pattern.substitute(
            |variable| if Some(variable) == self.hole { value.clone() } else { Term::Var(variable) },
        )
    }
}

/// The goals that hold if `value` is as chosen. A text is in no range of numbers, and raises no error.
fn goals(choice: &Choice, value: &Term) -> Vec<Term> {
    let compare = |operator: &str, other: &Term| Term::compound(operator, [value.clone(), other.clone()]);
    let (kind, order) = if choice.is_numeric() { ("number", "") } else { ("atom", "@") };
    let mut goals = vec![Term::compound(kind, [value.clone()])];
    match choice {
        Choice::Value(number) if choice.is_numeric() => goals.push(compare("=:=", number)),
        Choice::Value(text) => goals = vec![compare("==", text)],
        Choice::Range(low, high) => {
            for (bound, strict, loose) in [(low, ">", ">="), (high, "<", "=<")] {
                match bound {
                    Included(end) => goals.push(compare(&format!("{order}{loose}"), end)),
                    Excluded(end) => goals.push(compare(&format!("{order}{strict}"), end)),
                    Unbounded => {}
                }
            }
        }
    }
    goals
}

/// The conditions of a row: those that bind variables, and the absences.
fn conditions(entry: &Entry, headings: &Headings) -> (Vec<Term>, Vec<Term>) {
    let (mut present, mut absent, mut ways) = (Vec::new(), Vec::new(), 1);
    for (heading, test) in headings.conditions.iter().zip(&entry.tests) {
        let value = Term::Var(heading.hole.unwrap_or_default());
        let any_of = |choices: &[Choice]| {
            joined(";", choices.iter().filter_map(|choice| joined(",", goals(choice, &value))).collect())
        };
        match test {
            Test::Any => {}
            Test::Holds(true) => present.push(heading.pattern.clone()),
            Test::Holds(false) => absent.push(Term::compound("~", [heading.pattern.clone()])),
            Test::OneOf(choices) => match &choices[..] {
                [Choice::Value(text @ Term::Atom(_))] => present.push(heading.with(text)),
                [only] => present.extend([heading.pattern.clone()].into_iter().chain(goals(only, &value))),
                _ => {
                    let fits = ways * choices.len() <= MOST_WAYS
                        && choices.iter().all(|choice| !choice.is_numeric());
                    ways *= if fits { choices.len() } else { 1 };
                    let any = any_of(choices).map(|any| if fits { any } else { Term::compound("{}", [any]) });
                    present.extend([heading.pattern.clone()].into_iter().chain(any));
                }
            },
            Test::NoneOf(choices) => {
                present.push(heading.pattern.clone());
                present.extend(choices.iter().filter_map(|choice| match choice {
                    Choice::Value(text @ Term::Atom(_)) => {
                        Some(Term::compound("\\==", [value.clone(), text.clone()]))
                    }
                    _ => Some(Term::compound(
                        "{}",
                        [Term::compound("\\+", [joined(",", goals(choice, &value))?])],
                    )),
                }));
            }
        }
    }
    (present, absent)
}

/// `None` if the row concludes nothing, or never applies.
pub(super) fn of(entry: &Entry, all: &[Entry], headings: &Headings) -> Result<Option<Named>, String> {
    let concluded = headings.conclusions.iter().zip(&entry.outcomes).filter_map(|(heading, outcome)| {
        outcome
            .as_ref()
            .filter(|value| heading.hole.is_some() || value.name() == Some("yes"))
            .map(|value| heading.with(value))
    });
    let Some(conclusions) = joined(",", concluded.collect()) else { return Ok(None) };
    let (mut present, absent) = conditions(entry, headings);

    // A row that asks nothing of a case applies to each case that any column knows of.
    let bound: BTreeSet<u32> = present.iter().flat_map(Term::variables).collect();
    let needed = conclusions
        .variables()
        .chain(absent.iter().flat_map(Term::variables).filter(|&variable| headings.is_shared(variable)));
    let missing: BTreeSet<u32> = needed.filter(|variable| !bound.contains(variable)).collect();
    let mut fresh = headings.names.len() as u32;
    let mut apart = |term: &Term| {
        fresh += headings.names.len() as u32;
        term.substitute(|variable| {
            Term::Var(if headings.is_shared(variable) { variable } else { fresh + variable })
        })
    };
    if !missing.is_empty() || (present.is_empty() && absent.is_empty()) {
        let binds = |pattern: &&Term| {
            missing.iter().all(|&variable| pattern.variables().any(|other| other == variable))
        };
        let known = headings.conditions.iter().map(|heading| &heading.pattern).filter(binds).map(&mut apart);
        let Some(known) = joined(";", known.collect()) else {
            let names: Vec<&str> =
                missing.iter().map(|&variable| &*headings.names[variable as usize]).collect();
            return Err(format!("no column of conditions gives a value to {}", names.join(" and ")));
        };
        present.push(known);
    }
    present.extend(absent);
    for other in all.iter().take_while(|_| entry.is_otherwise).filter(|other| !other.is_otherwise) {
        let (others, absent) = conditions(other, headings);
        let Some(applies) = joined(",", [others, absent].concat()) else { return Ok(None) };
        present.push(Term::compound("~", [apart(&applies)]));
    }
    let name = |variable: u32| headings.names[variable as usize % headings.names.len()].trim_end_matches('?');
    Ok(joined(",", present)
        .map(|conditions| with_names(&Term::compound("=>", [conditions, conclusions]), name)))
}
