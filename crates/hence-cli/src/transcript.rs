//! What a knowledge base said while it worked: printed text, answers and warnings.

use std::io;

use hence::{Answers, Diagnostic, Report, Term, Writer};

use crate::console::{Console, WARNING, for_stderr};

pub enum Event {
    Printed(String),
    /// The answers to one query.
    Answered(Vec<Term>),
}

#[derive(Default)]
pub struct Transcript {
    /// In the order in which they happened.
    pub events: Vec<Event>,
    pub warnings: Vec<String>,
}

impl Transcript {
    pub fn record_report(&mut self, report: &Report) {
        let mut recorded = 0;
        for answers in report.queries() {
            self.record_printed(&report.output()[recorded..answers.output_before()]);
            recorded = answers.output_before();
            self.record_answered(answers);
        }
        self.record_printed(&report.output()[recorded..]);
        self.record_warnings(report.warnings());
    }

    pub fn record_query(&mut self, answers: &Answers) {
        self.record_printed(answers.output());
        self.record_answered(answers);
        self.record_warnings(answers.warnings());
    }

    fn record_printed(&mut self, text: &str) {
        if !text.is_empty() {
            self.events.push(Event::Printed(text.to_owned()));
        }
    }

    fn record_answered(&mut self, answers: &Answers) {
        self.events.push(Event::Answered(answers.iter().map(|answer| answer.term().clone()).collect()));
    }

    fn record_warnings(&mut self, warnings: &[Diagnostic]) {
        self.warnings.extend(warnings.iter().map(|warning| warning.to_string().trim_end().to_owned()));
    }

    /// All the printed text.
    pub fn output(&self) -> String {
        let printed = self.events.iter().filter_map(|event| match event {
            Event::Printed(text) => Some(text.as_str()),
            Event::Answered(_) => None,
        });
        printed.collect()
    }

    /// The answers to each query.
    pub fn queries(&self) -> impl Iterator<Item = &[Term]> {
        self.events.iter().filter_map(|event| match event {
            Event::Printed(_) => None,
            Event::Answered(answers) => Some(answers.as_slice()),
        })
    }

    /// Sends the warnings to standard error.
    pub fn warn(&self, console: &mut Console) -> io::Result<()> {
        let style = for_stderr(WARNING);
        self.warnings
            .iter()
            .try_for_each(|warning| console.note(format_args!("{style}warning{style:#}: {warning}")))
    }

    /// Prints everything as text.
    pub fn show(&self, writer: &Writer, console: &mut Console) -> io::Result<()> {
        self.warn(console)?;
        self.events.iter().try_for_each(|event| match event {
            Event::Printed(text) => console.printed(text),
            Event::Answered(answers) => console.clauses(writer, answers),
        })
    }
}
