//! The answers to a query.

use std::ops::Index;
use std::sync::Arc;

use hence_syntax::Term;

use crate::Diagnostic;
use crate::clause::Parsed;

/// The answers to one query, in the standard order of terms and without repeats.
#[derive(Clone, Debug)]
pub struct Answers {
    answers: Vec<Answer>,
    variables: Vec<Arc<str>>,
    pub(crate) output: String,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) output_before: usize,
}

/// One answer. `answer["Who"]` is the value of a variable.
#[derive(Clone, Debug)]
pub struct Answer {
    term: Term,
    query: Arc<Parsed>,
}

impl Answers {
    /// `instances` must be sorted and free of repeats.
    pub(crate) fn new(query: Parsed, instances: Vec<Term>) -> Answers {
        let variables = query.names.iter().filter(|name| !name.starts_with('_')).cloned().collect();
        let query = Arc::new(query);
        let answers = instances.into_iter().map(|term| Answer { term, query: query.clone() }).collect();
        Answers { answers, variables, output: String::new(), warnings: Vec::new(), output_before: 0 }
    }

    /// The number of answers.
    pub fn len(&self) -> usize {
        self.answers.len()
    }

    /// Whether the query failed.
    pub fn is_empty(&self) -> bool {
        self.answers.is_empty()
    }

    /// The answers.
    pub fn iter(&self) -> std::slice::Iter<'_, Answer> {
        self.answers.iter()
    }

    /// The names of the query's variables, but for those that begin with `_`.
    pub fn variables(&self) -> &[Arc<str>] {
        &self.variables
    }

    /// Whether answers can differ in a variable that is not among those.
    pub(crate) fn hides_variables(&self) -> bool {
        self.answers.first().is_some_and(|answer| answer.query.names.len() > self.variables.len())
    }

    /// What the goal printed. For a `?-` in a file, that is in the load's [`Report`](crate::Report) instead.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// The warnings about the goal, likewise.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// For a `?-` in a file: how many bytes of the load's output had been printed when it ended.
    pub fn output_before(&self) -> usize {
        self.output_before
    }
}

impl IntoIterator for Answers {
    type Item = Answer;
    type IntoIter = std::vec::IntoIter<Answer>;

    fn into_iter(self) -> Self::IntoIter {
        self.answers.into_iter()
    }
}

impl<'a> IntoIterator for &'a Answers {
    type Item = &'a Answer;
    type IntoIter = std::slice::Iter<'a, Answer>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Answer {
    /// The query, with the values in place of its variables.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The value of the variable with this name.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        let wanted = self.query.names.iter().position(|name| &**name == variable)? as u32;
        let mut pending = vec![(&self.query.term, &self.term)];
        while let Some((asked, answered)) = pending.pop() {
            match asked {
                Term::Var(number) if *number == wanted => return Some(answered),
                _ => pending
                    .extend(asked.args().iter().zip(answered.args()).filter(|(asked, _)| !asked.is_ground())),
            }
        }
        None
    }
}

impl Index<&str> for Answer {
    type Output = Term;

    /// # Panics
    /// If the query has no variable of this name.
    fn index(&self, variable: &str) -> &Term {
        self.get(variable).unwrap_or_else(|| panic!("the query has no variable named {variable}"))
    }
}
