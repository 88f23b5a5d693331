//! Plain Datalog programs: just enough structure to write them in each peer's language.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Display};

/// A predicate applied to constants and variables, each spelt as in Prolog.
#[derive(Clone)]
pub struct Atom {
    pub name: String,
    pub args: Vec<String>,
}

#[derive(Clone)]
pub enum Condition {
    Holds(Atom),
    Absent(Atom),
    Differ(String, String),
}

#[derive(Clone)]
pub struct Rule {
    pub head: Atom,
    pub body: Vec<Condition>,
}

#[derive(Clone)]
pub struct Program {
    pub rules: Vec<Rule>,
    pub facts: Vec<Atom>,
}

pub fn is_variable(arg: &str) -> bool {
    arg.starts_with(|c: char| c == '_' || c.is_ascii_uppercase())
}

impl Atom {
    pub fn new(name: &str, args: impl IntoIterator<Item = impl ToString>) -> Self {
        Atom { name: name.to_owned(), args: args.into_iter().map(|arg| arg.to_string()).collect() }
    }

    /// Reads `name` or `name(arg,...)`, where no argument holds a comma.
    pub fn parse(text: &str) -> Self {
        match text.trim_end_matches(')').split_once('(') {
            Some((name, args)) => Atom::new(name, args.split(',')),
            None => Atom { name: text.to_owned(), args: Vec::new() },
        }
    }

    /// `name/arity`.
    pub fn predicate(&self) -> String {
        format!("{}/{}", self.name, self.args.len())
    }

    fn name_and_constants(&self) -> Vec<&String> {
        std::iter::once(&self.name).chain(self.args.iter().filter(|arg| !is_variable(arg))).collect()
    }
}

impl Condition {
    fn parse(text: &str) -> Self {
        if let Some((left, right)) = text.split_once(r" \== ") {
            Condition::Differ(left.to_owned(), right.to_owned())
        } else if let Some(atom) = text.strip_prefix(r"\+ ") {
            Condition::Absent(Atom::parse(atom))
        } else {
            Condition::Holds(Atom::parse(text))
        }
    }

    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Condition::Holds(atom) | Condition::Absent(atom) => Some(atom),
            Condition::Differ(..) => None,
        }
    }
}

impl Rule {
    /// Reads a workload's own rule, which has a space after each condition and none inside an atom.
    pub fn parse(text: &str) -> Self {
        let (head, body) = text.trim_end_matches('.').split_once(" :- ").expect("a rule has a body");
        Rule { head: Atom::parse(head), body: body.split(", ").map(Condition::parse).collect() }
    }
}

impl Program {
    /// The predicates that rules conclude, as `name/arity`.
    pub fn derived(&self) -> BTreeSet<String> {
        self.rules.iter().map(|rule| rule.head.predicate()).collect()
    }

    /// The same program with `fact` added, and made a condition of each rule that reads only given
    /// facts. Nearly all that is derived then rests on it.
    pub fn resting_on(&self, fact: &Atom) -> Program {
        let heads: HashSet<_> = self.rules.iter().map(|rule| rule.head.name_and_constants()).collect();
        let mut program = self.clone();
        for rule in &mut program.rules {
            if !rule
                .body
                .iter()
                .filter_map(Condition::atom)
                .any(|atom| heads.contains(&atom.name_and_constants()))
            {
                rule.body.push(Condition::Holds(fact.clone()));
            }
        }
        program.facts.push(fact.clone());
        program
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.args.as_slice() {
            [] => write!(f, "{}", self.name),
            args => write!(f, "{}({})", self.name, args.join(",")),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Condition::Holds(atom) => write!(f, "{atom}"),
            Condition::Absent(atom) => write!(f, r"\+ {atom}"),
            Condition::Differ(left, right) => write!(f, r"{left} \== {right}"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for rule in &self.rules {
            let body: Vec<_> = rule.body.iter().map(Condition::to_string).collect();
            writeln!(f, "{} :- {}.", rule.head, body.join(", "))?;
        }
        self.facts.iter().try_for_each(|fact| writeln!(f, "{fact}."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rules_that_read_given_facts_gain_the_condition() {
        let rules = ["has(X,b) :- has(X,a).", r"has(X,c) :- has(X,b), \+ p(X), X \== Y."];
        let program = Program { rules: rules.map(Rule::parse).into(), facts: Vec::new() };
        let expected = format!("has(X,b) :- has(X,a), live.\n{}\nlive.\n", rules[1]);
        assert_eq!(program.resting_on(&Atom::parse("live")).to_string(), expected);
    }
}
