//! A production as a `=>` rule.

use std::sync::Arc;

use hence_syntax::Term;

use crate::conditions::{Check, Conditions, Pattern};
use crate::{Classes, Layout, Production};

/// The name of the goal that stands for a production's actions. Its argument is their text.
pub const ACTIONS_GOAL: &str = "ops5_actions";

fn joined(operator: &str, empty: &str, terms: Vec<Term>) -> Term {
    terms
        .into_iter()
        .rev()
        .reduce(|rest, term| Term::compound(operator, [term, rest]))
        .unwrap_or_else(|| empty.into())
}

fn all(terms: Vec<Term>) -> Term {
    joined(",", "true", terms)
}

fn not(terms: Vec<Term>) -> Term {
    Term::compound("\\+", [all(terms)])
}

struct Translator<'a> {
    classes: &'a Classes,
    /// The next unused variable.
    variables: u32,
}

impl Translator<'_> {
    fn fresh(&mut self) -> Term {
        self.variables += 1;
        Term::Var(self.variables - 1)
    }

    /// The fact and the tests for an element of one class; `None` if no such element can match.
    fn alternative(&mut self, pattern: &Pattern, layout: &Layout) -> Option<Vec<Term>> {
        let value_of = |field| {
            pattern.checks.iter().find_map(|(own, check)| match check {
                Check::Is(value) if *own == field => Some(value.clone()),
                _ => None,
            })
        };
        let mut args: Vec<Term> =
            layout.columns.iter().map(|&field| value_of(field).unwrap_or_else(|| self.fresh())).collect();
        args.resize_with(layout.arity(), || self.fresh());
        let (mut bindings, mut tests) = (Vec::new(), Vec::new());
        for (field, check) in &pattern.checks {
            let value = match (layout.column(*field), &layout.class) {
                (Some(column), _) => args[column].clone(),
                (None, Some((class, _))) if *field == 1 => Term::Atom(class.clone()),
                (None, _) => "nil".into(),
            };
            let test = |name: &str, other: &Term| Term::compound(name, [value.clone(), other.clone()]);
            let is_number = |term: &Term| Term::compound("number", [term.clone()]);
            match check {
                Check::Is(other) if *other == value => {}
                Check::Is(other) if other.is_ground() && value.is_ground() => return None,
                Check::Is(other) => bindings.push(test("=", other)),
                Check::IsNot(other) => tests.push(test("\\==", other)),
                Check::IsOneOf(others) if value.is_ground() => others.contains(&value).then_some(())?,
                Check::IsOneOf(others) => {
                    tests.push(not(others.iter().map(|other| test("\\==", other)).collect()))
                }
                Check::Compares(_, _) if value.name().is_some() => return None,
                Check::Compares(order, other) => {
                    tests.extend([&value, other].into_iter().filter(|side| !side.is_ground()).map(is_number));
                    tests.push(test(order, other));
                }
                Check::IsLike(other) => tests.extend(
                    [(&value, other), (other, &value)]
                        .map(|(one, other)| not(vec![is_number(one), not(vec![is_number(other)])])),
                ),
            }
        }
        Some([vec![Term::compound(layout.name.clone(), args)], bindings, tests].concat())
    }

    fn alternatives(&mut self, pattern: &Pattern) -> Vec<Vec<Term>> {
        let (classes, mut named) = (self.classes, pattern.classes());
        named.iter_mut().for_each(|named| {
            named.sort_unstable();
            named.dedup();
        });
        let layouts: Vec<&Layout> = match named {
            Some(named) => named.iter().filter_map(|class| classes.named(class)).collect(),
            None => classes.layouts.iter().collect(),
        };
        layouts.into_iter().filter_map(|layout| self.alternative(pattern, layout)).collect()
    }

    fn conditions(&mut self, conditions: &Conditions) -> Term {
        let mut terms = Vec::new();
        for pattern in &conditions.patterns {
            let mut alternatives = self.alternatives(pattern);
            match (pattern.is_negated, &mut alternatives[..]) {
                (true, _) => terms.extend(alternatives.into_iter().map(not)),
                (false, [only]) => terms.append(only),
                (false, _) => terms.push(joined(";", "fail", alternatives.into_iter().map(all).collect())),
            }
        }
        all(terms)
    }
}

/// The term with its variables numbered in order, and their names: `<next-step>` is `_next_step`, and
/// one that the translation brought in is `Field1` if it is used more than once.
fn named(term: &Term, conditions: &Conditions) -> (Term, Vec<Arc<str>>) {
    let (mut seen, mut names) = (hence_store::Set::default(), Vec::<Arc<str>>::new());
    let repeated: hence_store::Set<u32> =
        term.variables().filter(|&variable| !seen.insert(variable)).collect();
    let mut fields = 0;
    for variable in term.variables().filter(|variable| seen.remove(variable)) {
        let name = match conditions.variables.get(variable as usize) {
            Some(written) => {
                let inner = written[1..written.len() - 1].chars();
                let mut name: String = std::iter::once('_')
                    .chain(inner.map(|c| if c.is_alphanumeric() { c } else { '_' }))
                    .collect();
                while name == "_" || names.iter().any(|known| **known == name) {
                    name.push('_');
                }
                name
            }
            None if repeated.contains(&variable) => {
                fields += 1;
                format!("Field{fields}")
            }
            None => "_".into(),
        };
        names.push(name.into());
    }
    (term.canonical(), names)
}

impl Production {
    /// The named rule that it is, and the names of that rule's variables.
    pub fn to_rule(&self, classes: &Classes) -> (Term, Vec<Arc<str>>) {
        let mut translator = Translator { classes, variables: self.conditions.variables.len() as u32 };
        let actions = Term::compound("{}", [Term::compound(ACTIONS_GOAL, [Term::atom(self.actions_text())])]);
        let rule = Term::compound("=>", [translator.conditions(&self.conditions), actions]);
        named(&Term::compound("::::", [Term::Atom(self.name.clone()), rule]), &self.conditions)
    }
}

/// The goal that holds for each element that matches a condition.
pub(crate) fn to_goal(conditions: &Conditions, classes: &Classes) -> (Term, Vec<Arc<str>>) {
    named(
        &Translator { classes, variables: conditions.variables.len() as u32 }.conditions(conditions),
        conditions,
    )
}
