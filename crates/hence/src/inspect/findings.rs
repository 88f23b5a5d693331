//! What a check finds.

use std::fmt::{self, Display, Formatter};

use serde_json::{Value, json};

use super::without_nulls;
use crate::{Kb, Location, Result, Transaction};

impl Kb {
    /// Looks for mistakes in the rules and facts that are here, together with those that the steps load
    /// or add. Nothing is kept and nothing runs: no rule, no query, and no directive but a declaration.
    ///
    /// A syntax error or a bad rule is a finding. An error is returned only if the steps name a file
    /// that cannot be read, or the work is cancelled or passes a limit.
    ///
    /// ```
    /// let text = "parent(ann, bob).\nparnet(X, Y) => older(X, Y).";
    /// let findings = hence::Kb::new().check(|tx| tx.load_str("ages", text))?;
    /// let finding = findings.iter().next().unwrap();
    /// assert_eq!((finding.code(), finding.fix()), ("undefined", "write parent/2, if that is meant"));
    /// assert!(!findings.has_errors());
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn check(&self, steps: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Findings> {
        let mut findings = Ok(Findings(Vec::new()));
        // Giving up before the end keeps the rules from settling.
        let read = |transaction: &mut Transaction| {
            transaction.engine.begin_check();
            let refusal = steps(transaction).and_then(|()| transaction.step(|_| Ok(()))).err();
            findings = transaction.engine.findings(refusal).map(Findings);
            Err::<(), _>(crate::Error::new(crate::Code::Cancelled, "the check is done", None))
        };
        _ = Transaction::preview(&mut self.write(), read, |_, ()| ());
        findings
    }
}

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It is worth knowing, and often meant.
    Note,
    /// It is probably a mistake.
    Warning,
    /// Loading would be refused.
    Error,
}

impl Display for Severity {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// One thing that a check found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub(crate) code: &'static str,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) fix: String,
    pub(crate) location: Option<Location>,
    pub(crate) end: Option<(u32, u32)>,
}

impl Finding {
    /// Its kind, such as `singleton`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn fix(&self) -> &str {
        &self.fix
    }

    /// Where it begins, if it came from a text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The line and column just after it, if the check read its text.
    pub fn end(&self) -> Option<(u32, u32)> {
        self.end
    }

    /// As one JSON object.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    fn to_value(&self) -> Value {
        let at = self.location.as_ref();
        without_nulls(json!({
            "code": self.code,
            "severity": self.severity.to_string(),
            "message": self.message,
            "fix": self.fix,
            "file": at.map(Location::file),
            "line": at.map(Location::line),
            "column": at.map(Location::column),
            "end_line": self.end.map(|end| end.0),
            "end_column": self.end.map(|end| end.1),
        }))
    }
}

impl Display for Finding {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.location
            .iter()
            .try_for_each(|at| write!(out, "{}:{}:{}: ", at.file(), at.line(), at.column()))?;
        writeln!(out, "{}[{}]: {}", self.severity, self.code, self.message)?;
        // The text of a table is not kept, so a place in one has only a blank line to show.
        let mut shown =
            self.location.iter().filter(|at| !at.excerpt().starts_with(&format!("{} | \n", at.line())));
        shown.try_for_each(|at| writeln!(out, "{}", at.excerpt()))?;
        write!(out, "fix: {}", self.fix)
    }
}

/// What a check found, in the order of the files and their lines. It displays as nothing if that is nothing.
#[derive(Clone, Debug)]
pub struct Findings(Vec<Finding>);

impl Findings {
    /// The findings.
    pub fn iter(&self) -> std::slice::Iter<'_, Finding> {
        self.0.iter()
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether loading would be refused for one of them.
    pub fn has_errors(&self) -> bool {
        self.iter().any(|finding| finding.severity == Severity::Error)
    }

    /// As one JSON object: `{"findings": [...]}`.
    pub fn to_json(&self) -> String {
        json!({ "findings": self.iter().map(Finding::to_value).collect::<Value>() }).to_string()
    }
}

impl<'a> IntoIterator for &'a Findings {
    type Item = &'a Finding;
    type IntoIter = std::slice::Iter<'a, Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Display for Findings {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.iter()
            .enumerate()
            .try_for_each(|(at, finding)| writeln!(out, "{}{finding}", if at == 0 { "" } else { "\n" }))
    }
}
