//! Loads with running switched off, and looks for mistakes in what was loaded.

mod clauses;
mod cycles;
mod growth;
mod names;
mod slips;
mod source;

use std::sync::Arc;

use hence_compile::{Form, form};
use hence_store::Set;
use hence_syntax::Term;

use self::source::{Mark, Sources};
use super::network::Network;
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::declarations::is_declaration;
use crate::{Code, Diagnostic, Error, Finding, Location, Result, Severity, Writer};

/// What a check notes while it loads.
#[derive(Default)]
pub(super) struct Reading {
    sources: Sources,
    /// The directives and queries that were not run.
    goals: Vec<Parsed>,
    /// The `priority` directives.
    priorities: Vec<Parsed>,
    /// The clauses that did not become rules: repeated rules, and facts with variables.
    others: Vec<Parsed>,
    /// What was wrong with the rules before a declaration.
    errors: Vec<Error>,
}

/// The findings so far, and what they are made from.
struct Checker<'a> {
    engine: &'a Engine,
    network: &'a Network,
    reading: &'a Reading,
    writer: Writer,
    findings: Vec<Finding>,
}

/// A finding, but for its place.
struct Remark {
    code: &'static str,
    severity: Severity,
    message: String,
    fix: String,
}

impl Remark {
    fn warning(code: &'static str, message: String, fix: impl Into<String>) -> Remark {
        Remark { code, severity: Severity::Warning, message, fix: fix.into() }
    }
}

impl Engine {
    pub fn begin_check(&mut self) {
        self.open.inspection.checking = Some(Reading::default());
    }

    /// Called with each text that is loaded.
    pub(in crate::engine) fn note_text(&mut self, name: &str, text: &str) {
        self.open.inspection.checking.iter_mut().for_each(|reading| reading.sources.insert(name, text));
    }

    /// Takes a clause in place of the loader, during a check. Unlike the loader it goes on after an error.
    pub(in crate::engine) fn check_clause(&mut self, clause: &Parsed) -> Option<Result<()>> {
        let reading = self.open.inspection.checking.as_mut()?;
        match clause.term.parts() {
            Some((":-", [goal])) => return Some(self.directive(&clause.with(goal))),
            Some(("?-", [goal])) => {
                reading.goals.push(clause.with(goal));
                return Some(Ok(()));
            }
            _ => {}
        }
        let (rules, warnings) = (self.program.rules.len(), self.open.report.warnings.len());
        let added = self.add(clause);
        // These are of singletons, which have a finding of their own.
        self.open.report.warnings.truncate(warnings);
        let is_plain = clause.term.is_ground() && matches!(form(&clause.term), Ok((_, Form::Fact(_))));
        if added.is_ok() && !is_plain && self.program.rules.len() == rules {
            self.open.inspection.checking.as_mut()?.others.push(clause.clone());
        }
        Some(added)
    }

    /// Whether a directive is left unrun, as a check leaves all but declarations.
    pub(in crate::engine) fn is_only_noted(&mut self, goal: &Parsed) -> bool {
        let Some(reading) = &mut self.open.inspection.checking else { return false };
        let is_noted = !is_declaration(&goal.term);
        reading.goals.extend(is_noted.then(|| goal.clone()));
        reading.priorities.extend((goal.term.functor() == Some(("priority", 2))).then(|| goal.clone()));
        // A declaration first compiles the rules so far, whose errors must not stop it.
        if !is_noted && let Err(error) = self.recompile() {
            self.open.inspection.checking.iter_mut().for_each(|reading| reading.errors.push(error.clone()));
        }
        is_noted
    }

    /// Ends a check, whose loading met these errors.
    pub fn findings(&mut self, refusal: Option<Error>) -> Result<Vec<Finding>> {
        let _span = tracing::info_span!("check").entered();
        let (mut reading, mut errors) =
            (self.open.inspection.checking.take().unwrap_or_default(), Vec::new());
        for error in reading.errors.drain(..).chain(refusal).chain(self.recompile().err()) {
            let is_no_finding = |found: &Diagnostic| {
                matches!(found.code(), Code::Cancelled | Code::Limit | Code::Io) && found.location().is_none()
            };
            if error.code() == Code::Cancelled || error.diagnostics().iter().any(is_no_finding) {
                return Err(error);
            }
            errors.extend_from_slice(error.diagnostics());
        }

        let network = self.network(&reading.goals.iter().map(|goal| &goal.term).collect::<Vec<_>>());
        let (live_ways, live_patterns) = network.liveness(self)?;
        let mut checker = Checker {
            engine: self,
            network: &network,
            reading: &reading,
            writer: self.writer(),
            findings: Vec::new(),
        };
        errors.iter().for_each(|error| checker.pass_on(error, Severity::Error));
        checker.singletons();
        checker.duplicates();
        checker.cross_products();
        checker.untracked_reads();
        checker.unquoted_dates();
        checker.procedures();
        checker.negation_loops();
        checker.growth();
        checker.left_recursion();
        // What could not be read may be what defines the rest.
        if errors.is_empty() {
            checker.undefined();
            checker.idle_priorities();
            checker.inert_actions();
            checker.arities();
            checker.dead_cycles(&live_ways, &live_patterns);
        }
        let warnings = self.open.report.warnings.iter();
        let is_said = |warning: &&Diagnostic| warning.message().contains("a procedure that reads facts");
        warnings
            .filter(|warning| !is_said(warning))
            .for_each(|warning| checker.pass_on(warning, Severity::Warning));
        let (mut findings, mut seen) = (checker.findings, Set::default());
        findings.retain(|finding| seen.insert(finding.clone()));
        findings.sort_by_key(|finding| {
            finding
                .location
                .as_ref()
                .map(|at| (self.source_numbers.get(at.file()).copied(), at.line(), at.column()))
        });
        Ok(findings)
    }
}

impl Checker<'_> {
    /// Reports a finding at a part of a clause, unless a comment there allows it.
    fn report(&mut self, remark: Remark, clause: &Parsed, part: Option<&Term>) {
        let mark = match part {
            Some(Term::Var(number)) => {
                clause.names.get(*number as usize).map_or(Mark::Clause, |name| Mark::Variable(name))
            }
            Some(part) => Mark::Term(part, &clause.names),
            None => Mark::Clause,
        };
        self.report_at(remark, clause.location.as_ref(), mark);
    }

    fn report_at(
        &mut self,
        Remark { code, severity, message, fix }: Remark,
        at: Option<&Location>,
        mark: Mark,
    ) {
        let place = at.and_then(|at| self.reading.sources.place(at, mark, &self.writer));
        if severity == Severity::Error || !place.as_ref().is_some_and(|place| place.allows(code)) {
            let (location, end) =
                place.map_or((at.cloned(), None), |place| (Some(place.location), Some(place.end)));
            let location = if severity == Severity::Error { at.cloned() } else { location };
            self.findings.push(Finding { code, severity, message, fix, location, end });
        }
    }

    /// Makes a finding of an error or a warning of the loader's. What follows its last semicolon is advice.
    fn pass_on(&mut self, diagnostic: &Diagnostic, severity: Severity) {
        let (code, whole) = (diagnostic.code(), diagnostic.message());
        let is_unquoted = |&(at, _): &(usize, &str)| whole[at..].matches('`').count() % 2 == 0;
        let (message, fix) = match (whole.rmatch_indices("; ").find(is_unquoted), code) {
            (Some((at, _)), _) => (&whole[..at], &whole[at + 2..]),
            (None, Code::Syntax) => (whole, "correct the text at the mark, or just before it"),
            (None, Code::Io) => (whole, "correct the name, which is relative to this file"),
            (None, _) => (whole, "change what is marked, or take it out"),
        };
        let name = if code == Code::Warning { "loading" } else { code.as_str() };
        let remark = Remark { code: name, severity, message: message.into(), fix: fix.into() };
        self.report_at(
            remark,
            diagnostic.location(),
            if code == Code::Syntax { Mark::Token } else { Mark::Clause },
        );
    }

    /// A term for a message.
    fn text(&self, term: &Term, names: &[Arc<str>]) -> String {
        self.writer.brief(term, names)
    }
}
