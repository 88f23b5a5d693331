//! Puts into words why a transaction is refused, and what deserves a warning.

use hence_compile::{BadRule, Operator, Predicate, Role, with_certainty};
use hence_eval::Exceeded;
use hence_prolog::Stop;
use hence_prolog::arith::ArithError;
use hence_store::Fact;
use hence_syntax::Term;
use hence_tms::{Halt, ProducerId};

use super::Engine;
use super::program::RuleId;
use super::relations::About;
use crate::clause::{Parsed, subterms};
use crate::process_memory::size;
use crate::{Code, Diagnostic, Error, Justification, Location, Result, Support};

/// A rule that warns at every firing must not fill the memory.
pub(super) const MAX_WARNINGS: usize = 100;
const BLAME: &str = ", in the rule `";
/// A message lists this many facts.
const LISTED: usize = 8;

pub(super) fn out_of_memory(bytes: usize) -> Error {
    let message = format!("{} of memory is not enough (raise --max-memory to allow more)", size(bytes));
    Error::new(Code::Limit, message, None)
}

impl Engine {
    pub(super) fn warn(&mut self, message: String, location: Option<&Location>) {
        let (warnings, warning) =
            (&mut self.open.report.warnings, Diagnostic::new(Code::Warning, message, location));
        if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        } else if warnings.len() == MAX_WARNINGS {
            warnings.push(Diagnostic::new(Code::Warning, "further warnings are left out", None));
        }
    }

    fn listed(&self, terms: &[Term]) -> String {
        let mut shown: Vec<String> =
            terms.iter().take(LISTED).map(|term| self.writer().brief(term, &[])).collect();
        shown.extend((terms.len() > LISTED).then(|| format!("and {} more", terms.len() - LISTED)));
        shown.join(", ")
    }

    pub(super) fn warn_of_nothing_to_withdraw(
        &mut self,
        clause: &Parsed,
        derived: Option<Fact>,
    ) -> Result<()> {
        if self.open.report.warnings.len() > MAX_WARNINGS {
            return Ok(());
        }
        let derived = derived
            .map(|fact| Ok::<_, Error>((self.term_of(fact), self.first_justification(fact)?)))
            .transpose()?;
        self.warn_that_it_was_not_added(clause, derived);
        Ok(())
    }

    pub(super) fn warn_that_it_was_not_added(
        &mut self,
        clause: &Parsed,
        derived: Option<(Term, Justification)>,
    ) {
        let reason = match derived {
            Some((fact, justification)) if justification.by != Support::Kept => {
                let fact = self.writer().brief(&fact, &[]);
                let absent = justification.absent.iter().map(|absent| Term::compound("~", [absent.clone()]));
                let grounds =
                    self.listed(&justification.premises.iter().cloned().chain(absent).collect::<Vec<_>>());
                match &justification.rule {
                    Some(rule) => {
                        let at = rule.at.as_ref().map(|at| format!(" at {at}")).unwrap_or_default();
                        let grounds = if grounds.is_empty() { grounds } else { format!(" from {grounds}") };
                        format!(
                            "{fact} was not added, but follows{grounds} by the rule `{}`{at}; `remove` overrules it",
                            rule.spaced
                        )
                    }
                    None => format!("{fact} was asserted, so it takes `retract`"),
                }
            }
            _ => format!("`{}` was not added", self.writer().brief(&clause.term, &clause.names)),
        };
        self.warn(format!("nothing to withdraw: {reason}"), clause.location.as_ref());
    }

    pub(super) fn bad_rule(&self, bad: &BadRule, clause: &Parsed) -> Error {
        let culprit = self.writer().brief(&bad.culprit, &clause.names);
        Error::new(Code::BadRule, bad.message.replacen("{}", &culprit, 1), clause.location.as_ref())
    }

    /// Names the rule at fault, in an error that names no place yet.
    pub(super) fn blame(&self, error: Error, rule: RuleId) -> Error {
        let first = &error.diagnostics()[0];
        let production = self.ops5_production(rule);
        let Some(rule) = self.program.rules.get(&rule).or(self.committed.rules.get(&rule)) else {
            return error;
        };
        if first.location().is_some() && first.location() != rule.clause.location.as_ref()
            || error.proof().is_some()
        {
            return error;
        }
        if first.message().contains(BLAME) {
            return error;
        }
        let text = production.map_or_else(
            || self.writer().brief(&rule.clause.term, &rule.clause.names),
            |production| production.name.to_string(),
        );
        let hint = match &rule.horn {
            Some((predicate, _))
                if first.message().contains("instantiated") || first.message().contains("unbound") =>
            {
                format!(
                    "; if it is meant to be called with that argument given, declare `:- backward {predicate}.`"
                )
            }
            Some((predicate, traits)) if first.code() == Code::Limit && traits.wraps() => {
                format!("; if it is only meant to run when called, declare `:- backward {predicate}.`")
            }
            _ => String::new(),
        };
        Error::new(
            first.code(),
            format!("{}{BLAME}{text}`{hint}", first.message()),
            rule.clause.location.as_ref(),
        )
    }

    fn blame_producer(&self, error: Error, producer: Option<ProducerId>) -> Error {
        match producer.and_then(|producer| self.relations.owners.get(&producer)) {
            Some(owner) => self.blame(error, owner.rule),
            None => error,
        }
    }

    pub(super) fn over_limit(&self, limit: Exceeded) -> Error {
        let message = match limit {
            Exceeded::Depth => format!(
                "a term is nested more than {} deep (raise --max-depth to allow more)",
                self.limits.max_depth
            ),
            Exceeded::Facts => format!(
                "more than {} facts (raise --max-facts to allow more)",
                self.tms.meter.limits.max_facts
            ),
            Exceeded::Length => format!(
                "the text of a term would take more than {} (raise --max-memory to allow more)",
                size(self.tms.meter.limits.max_length as usize)
            ),
            Exceeded::Memory => return out_of_memory(self.limits.max_memory_bytes),
            Exceeded::Cancelled => return Error::new(Code::Cancelled, "the work was cancelled", None),
            Exceeded::Time => format!(
                "not done after {:?} (raise --timeout to allow more)",
                self.limits.timeout.unwrap_or_default()
            ),
        };
        Error::new(Code::Limit, message, None)
    }

    pub(super) fn integer_too_large(&self) -> Error {
        let bits = self.limits.max_integer_bits;
        Error::new(
            Code::Limit,
            format!("an integer has more than {bits} bits (raise --max-integer-bits to allow more)"),
            None,
        )
    }

    /// The error for a goal that neither succeeded nor failed.
    pub(super) fn stopped(&self, stop: Stop, goal: Option<&Term>) -> Error {
        let goal = goal.map(|goal| format!("`{}`: ", self.writer().brief(goal, &[]))).unwrap_or_default();
        match stop {
            Stop::Thrown(ball) => {
                let code =
                    if hence_prolog::is_arithmetic_error(&ball) { Code::Arithmetic } else { Code::Goal };
                Error::new(code, format!("{goal}{}", hence_prolog::describe(&ball)), None)
            }
            Stop::Limit(hence_prolog::Exceeded::Depth) => self.over_limit(Exceeded::Depth),
            Stop::Limit(hence_prolog::Exceeded::Length) => self.over_limit(Exceeded::Length),
            Stop::Limit(hence_prolog::Exceeded::Cycle) => {
                let message = format!("{goal}a term contains itself, which no --max-depth allows");
                Error::new(Code::Limit, message, None)
            }
            Stop::Limit(hence_prolog::Exceeded::IntegerSize) => self.integer_too_large(),
            Stop::Limit(hence_prolog::Exceeded::Stack) | Stop::Host => {
                let (bytes, flag) = self.limits.goal_bytes();
                let message =
                    format!("{goal}the goal needs more than {} (raise {flag} to allow more)", size(bytes));
                Error::new(Code::Limit, message, None)
            }
        }
    }

    pub(super) fn halted(&mut self, halt: Halt) -> Error {
        match halt {
            Halt::Limit(limit, producer) => self.blame_producer(self.over_limit(limit), producer),
            Halt::Arithmetic(producer, _, ArithError::TooLarge) => {
                self.blame_producer(self.integer_too_large(), Some(producer))
            }
            Halt::Arithmetic(producer, test, error) => {
                let names =
                    self.relations.owners.get(&producer).map_or(&[][..], |owner| &owner.written.names);
                let owner = self.relations.owners.get(&producer);
                let combined = owner.and_then(|owner| Predicate::of(with_certainty(&owner.written.rule)?.0));
                if let Some(predicate) = combined {
                    return self.bad_contribution(&predicate, &error);
                }
                let message = format!("`{}`: {error}", self.writer().brief(&test, names));
                self.blame_producer(Error::new(Code::Arithmetic, message, None), Some(producer))
            }
            Halt::AggregateLoop(producer, group) => {
                let key: Vec<Term> = self.tms.store.row_terms(group).collect();
                if let Some((fact, _)) =
                    self.relations.owners.get(&producer).and_then(|owner| with_certainty(&owner.written.rule))
                {
                    let fact =
                        self.writer().brief(&fact.substitute(|column| key[column as usize].clone()), &[]);
                    return Error::new(
                        Code::AggregateLoop,
                        format!("the certainty of {fact} depends on itself"),
                        None,
                    );
                }
                let group =
                    if key.is_empty() { String::new() } else { format!(" for {}", self.listed(&key)) };
                let message = format!("the aggregate{group} depends on its own result");
                self.blame_producer(Error::new(Code::AggregateLoop, message, None), Some(producer))
            }
            Halt::OddLoop(rows, producer) => self.blame_producer(self.odd_loop(rows), producer),
        }
    }

    /// Contributions are checked where they are combined, so the rule is found by what it concludes.
    fn bad_contribution(&self, predicate: &Predicate, cause: &ArithError) -> Error {
        let computes_it = |rule: &Term| {
            subterms(rule).filter_map(with_certainty).any(|(fact, factor)| {
                factor.as_float().is_none() && Predicate::of(fact).as_ref() == Some(predicate)
            })
        };
        let mut suspects = self.program.rules.iter().filter(|(_, rule)| computes_it(&rule.clause.term));
        let message = format!("a contribution to {predicate}: {cause}");
        match (suspects.next(), suspects.next()) {
            (Some((&only, _)), None) => self.blame(Error::new(Code::Arithmetic, message, None), only),
            (Some((_, first)), Some(_)) => {
                let message =
                    format!("{message}, in this rule or a later one that computes such a certainty");
                Error::new(Code::Arithmetic, message, first.clause.location.as_ref())
            }
            (None, _) => Error::new(Code::Arithmetic, message, None),
        }
    }

    fn odd_loop(&self, mut rows: Vec<Fact>) -> Error {
        rows.retain(|row| {
            !self.relations.is_stage(row.relation)
                && !matches!(self.relations.about(row.relation), About::Hidden(Role::Request))
        });
        let mut facts: Vec<Term> = rows.into_iter().map(|row| self.term_of(row)).collect();
        facts.sort_unstable();
        facts.dedup();
        let first = facts.first().map_or("p".to_owned(), |fact| self.writer().brief(fact, &[]));
        let subject = match facts.len() {
            0 => "a fact would depend on its own absence".to_owned(),
            1 => format!("{first} would depend on its own absence"),
            _ => format!("{} would each depend on their own absence", self.listed(&facts)),
        };
        Error::new(
            Code::OddLoop,
            format!("{subject} (to add a fact once and keep it, conclude `+{first}`)"),
            None,
        )
    }

    pub(super) fn conflict(&mut self, conflict: Fact) -> Error {
        let stage = self
            .relations
            .stages
            .get(&conflict.relation)
            .filter(|known| matches!(known.0.operator, Operator::Conflict));
        let error = Error::new(Code::Conflict, "a constraint is broken", None);
        let error = if let Some(known) = stage { self.blame(error, known.1.rule) } else { error };
        match self.prove(vec![conflict], false) {
            Ok(proof) => error.with_proof(proof),
            Err(other) => other,
        }
    }
}
