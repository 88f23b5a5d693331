//! Puts what a cluster has found into the types and the words of the embedded engine.

use std::sync::Arc;

use hence_compile::{Kind, Predicate, Table};
use hence_eval::Exceeded;
use hence_prolog::Stop;
use hence_store::Terms;
use hence_syntax::Term;

use super::{Goal, Rules, Statement};
use crate::change::FactList;
use crate::engine::goals::answers;
use crate::engine::messages::MAX_WARNINGS;
use crate::{Answers, Change, Code, Error, Justification, Proof, Report, Result, Step, Support};

/// What one step of a proof rests on.
pub enum Ground {
    Given {
        source: u32,
        line: u32,
    },
    Rule {
        part: usize,
        /// Earlier steps.
        premises: Vec<usize>,
        absent: Vec<Term>,
    },
}

fn fact_list(mut facts: Vec<Term>) -> FactList {
    let (mut list, mut terms) = (FactList::default(), Terms::default());
    facts.sort_unstable_by(|a, b| a.functor().cmp(&b.functor()));
    for run in facts.chunk_by(|a, b| a.functor() == b.functor()) {
        let cells = run.iter().flat_map(Term::args).map(|arg| terms.intern(arg)).collect();
        if let Some(predicate) = Predicate::of(&run[0]) {
            list.push(&predicate, Table::Facts, run.len(), cells, |value| terms.term(value));
        }
    }
    list
}

impl Rules {
    pub fn error(code: Code, message: String) -> Error {
        Error::new(code, message, None)
    }

    pub fn conflict() -> Error {
        Error::new(Code::Conflict, "a constraint is broken", None)
    }

    pub fn with_proof(conflict: Error, proof: Proof) -> Error {
        conflict.with_proof(proof)
    }

    pub fn too_many_facts(&self) -> Error {
        self.engine.over_limit(Exceeded::Facts)
    }

    pub fn out_of_memory(bytes: usize) -> Error {
        crate::engine::messages::out_of_memory(bytes)
    }

    pub fn out_of_time(&self) -> Error {
        self.engine.over_limit(Exceeded::Time)
    }

    pub fn stopped(&self, stop: Stop, goal: Option<&Term>) -> Error {
        self.engine.stopped(stop, goal)
    }

    /// Names the rule that a part is of.
    pub fn blame(&self, error: Error, part: usize) -> Error {
        self.engine.blame(error, self.parts[part].1.rule)
    }

    /// A term for a message, with its variables named as in a part's rule.
    pub fn brief(&self, term: &Term, part: Option<usize>) -> String {
        self.writer().brief(term, part.map_or(&[], |part| &self.parts[part].1.written.names))
    }

    pub fn takes_warnings(&self) -> bool {
        self.engine.open.report.warnings.len() <= MAX_WARNINGS
    }

    pub fn warn_of_nothing_to_withdraw(
        &mut self,
        statement: &Statement,
        derived: Option<(Term, Justification)>,
    ) {
        self.engine.warn_that_it_was_not_added(&statement.clause, derived);
    }

    pub fn warn_if_undefined(&mut self, predicate: &Predicate) {
        if self.engine.is_undefined(predicate) || self.unconfirmed.contains(predicate) {
            self.engine.warn_of_undefined(predicate);
        }
    }

    pub fn take_report(&mut self) -> Report {
        self.engine.take_report()
    }

    pub fn change(&mut self, added: Vec<Term>, removed: Vec<Term>) -> Change {
        Change {
            added: fact_list(added),
            removed: fact_list(removed),
            report: self.take_report(),
            ..Change::default()
        }
    }

    /// The answers come with what has been warned of since the last report.
    pub fn answers(&mut self, goal: Goal, solutions: Result<Vec<Term>>, output: String) -> Result<Answers> {
        let warnings = self.take_report().warnings;
        let mut answers = answers(&goal.0, solutions).map_err(|error| error.with_output(output.clone()))?;
        (answers.output, answers.warnings) = (output, warnings);
        Ok(answers)
    }

    /// Adds the answers to a query of a file to the report of the load.
    pub fn report_query(report: &mut Report, mut answers: Answers) {
        report.output.push_str(&std::mem::take(&mut answers.output));
        report.warnings.append(&mut answers.warnings);
        answers.output_before = report.output.len();
        report.queries.push(answers);
    }

    /// Refuses to explain a goal that is no pattern of a fact.
    pub fn check_explicable(&self, Goal(goal): &Goal) -> Result<()> {
        match Predicate::of(&goal.term).map(|predicate| self.engine.program.kind(&predicate)) {
            Some(Kind::Procedure) => Err(self.engine.is_no_fact(goal)),
            _ => Ok(()),
        }
    }

    pub fn justification(&self, part: usize, premises: Vec<Term>, absent: Vec<Term>) -> Justification {
        let text = || Arc::new(self.engine.rule_text(&self.parts[part].1));
        let rule = Some(self.texts.borrow_mut().entry(part).or_insert_with(text).clone());
        Justification { rule, premises, absent, ..Justification::new(Support::Rule) }
    }

    /// Each step must come after its premises.
    pub fn proof(&self, grounds: Vec<(Term, Ground)>, goals: Vec<usize>) -> Proof {
        let mut steps: Vec<Step> = Vec::new();
        for (fact, ground) in grounds {
            let justification = match ground {
                Ground::Given { source, line } => {
                    let source = self.engine.sources.get((source as usize).wrapping_sub(1));
                    Justification {
                        at: source.map(|name| format!("{name}:{line}")),
                        ..Justification::new(Support::User)
                    }
                }
                Ground::Rule { part, premises: premise_steps, absent } => {
                    let premises = premise_steps.iter().map(|&step| steps[step].fact.clone()).collect();
                    Justification { premise_steps, ..self.justification(part, premises, absent) }
                }
            };
            steps.push(Step { fact, justifications: vec![justification] });
        }
        Proof { steps, goals, writer: self.writer() }
    }
}
