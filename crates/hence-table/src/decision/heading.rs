//! What the columns of a decision table stand for.

use std::sync::Arc;

use hence_syntax::{Ops, Term, cite, read_term};

/// One column. Variables are numbered across the table.
pub(super) struct Heading {
    pub column: usize,
    /// As it is written, without `if` or `then`.
    pub label: String,
    pub pattern: Term,
    /// The variable for the value. Without one, the cells say whether the fact holds.
    pub hole: Option<u32>,
}

#[derive(Default)]
pub(super) struct Headings {
    pub conditions: Vec<Heading>,
    pub conclusions: Vec<Heading>,
    /// The name of each variable. Columns share those of the same name, but for `_`.
    pub names: Vec<Arc<str>>,
}

/// The variable for what a row is applied to, under a heading that is just a name.
const SUBJECT: &str = "X";

/// The rest of a heading that starts with one of these words.
fn after<'a>(heading: &'a str, words: &[&str]) -> Option<&'a str> {
    words.iter().find_map(|word| {
        let (start, rest) = heading.split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then(|| rest.trim_start())
    })
}

fn is_remark(heading: &str) -> bool {
    let word = heading.to_lowercase();
    word.starts_with(['#', '%'])
        || matches!(word.trim_end_matches('s'), "rule" | "note" | "comment" | "remark" | "description")
}

impl Headings {
    pub fn read<'a>(header: impl Iterator<Item = &'a str>) -> Result<Headings, String> {
        const THEN: [&str; 5] = ["then ", "then:", "=>", "->", "→"];
        let columns: Vec<(usize, &str)> =
            header.enumerate().filter(|(_, heading)| !is_remark(heading)).collect();
        let marked = columns.iter().position(|(_, heading)| after(heading, &THEN).is_some());
        let first_conclusion = marked.unwrap_or(columns.len().saturating_sub(1));
        if first_conclusion == 0 {
            return Err(
                "a decision table needs columns of conditions, and to their right one of conclusions".into(),
            );
        }
        let mut headings = Headings::default();
        for (position, &(column, heading)) in columns.iter().enumerate() {
            let condition = after(heading, &["if ", "if:", "when "]);
            if condition.is_some() && position >= first_conclusion {
                return Err(format!(
                    "{} stands among the conclusions, which are the columns on the right",
                    cite(heading)
                ));
            }
            let heading = headings.heading(column, condition.or(after(heading, &THEN)).unwrap_or(heading))?;
            if position < first_conclusion { &mut headings.conditions } else { &mut headings.conclusions }
                .push(heading);
        }
        Ok(headings)
    }

    fn heading(&mut self, column: usize, label: &str) -> Result<Heading, String> {
        let (name, args) = label.split_once('(').unwrap_or((label, ""));
        let has_variable = args
            .split([',', '('])
            .any(|arg| arg.trim_start().starts_with(|c: char| c == '?' || c == '_' || c.is_uppercase()));
        let is_pattern = has_variable
            && (args.contains('?') || (name.starts_with(char::is_lowercase) && !name.contains(' ')));
        let (pattern, hole) = if is_pattern { self.pattern(label)? } else { self.attribute(label)? };
        Ok(Heading { column, label: label.to_owned(), pattern, hole })
    }

    /// `Net weight (kg)` is `net_weight(X, NetWeight)`.
    fn attribute(&mut self, label: &str) -> Result<(Term, Option<u32>), String> {
        let name = label.split(['(', '[']).next().unwrap_or(label);
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if !name.contains(char::is_alphabetic) {
            return Err(format!("column {} needs a name, such as `age`", cite(label)));
        }
        let is_atom =
            name.starts_with(char::is_lowercase) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let name = if is_atom { name.to_owned() } else { words.join("_").to_lowercase() };
        let (subject, hole) = (self.variable(SUBJECT), self.hole(&name));
        Ok((Term::compound(name, [Term::Var(subject), Term::Var(hole)]), Some(hole)))
    }

    /// A fact with variables, and perhaps `?` for an argument.
    fn pattern(&mut self, label: &str) -> Result<(Term, Option<u32>), String> {
        let clause = read_term(label, &Ops::default())
            .map_err(|error| format!("in the heading {}: {error}", cite(label)))?;
        let numbers: Vec<u32> = clause.names.iter().map(|name| self.variable(name)).collect();
        let pattern = clause.term.substitute(|variable| Term::Var(numbers[variable as usize]));
        let (name, args) = pattern.parts().unwrap_or(("", &[]));
        let is_hole = |arg: &Term| arg.parts() == Some(("?", &[]));
        let holes = args.iter().filter(|arg| is_hole(arg)).count();
        if holes > 1 || holes != label.matches('?').count() || !label.starts_with(name) {
            return Err(format!(
                "expected a fact with at most one argument `?`, such as `age(X, ?)`, found {}",
                cite(label)
            ));
        }
        let hole = (holes == 1).then(|| self.hole(name));
        let args =
            args.iter().map(|arg| hole.filter(|_| is_hole(arg)).map_or_else(|| arg.clone(), Term::Var));
        Ok((Term::compound(name, args), hole))
    }

    fn variable(&mut self, name: &str) -> u32 {
        let known = self.names.iter().position(|known| name != "_" && **known == *name);
        known.unwrap_or_else(|| {
            self.names.push(name.into());
            self.names.len() - 1
        }) as u32
    }

    /// A new variable. Its name ends in `?`, which no other can, until a rule is written.
    fn hole(&mut self, predicate: &str) -> u32 {
        let capitalised = |word: &str| {
            let mut chars = word.chars();
            chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect::<String>()
        };
        let name: String = predicate.split(|c: char| !c.is_alphanumeric()).map(capitalised).collect();
        self.names
            .push(format!("{}{name}?", if name.starts_with(char::is_uppercase) { "" } else { "V" }).into());
        self.names.len() as u32 - 1
    }

    /// Whether a variable joins columns: it is neither `_` nor a column's value.
    pub fn is_shared(&self, variable: u32) -> bool {
        self.names.get(variable as usize).is_some_and(|name| &**name != "_" && !name.ends_with('?'))
    }
}
