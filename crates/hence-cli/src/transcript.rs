//! What a knowledge base said while it worked: printed text, answers and warnings.

use std::io;

use hence::{Answer, Answers, Diagnostic, Report, Writer};

use crate::console::{Console, WARNING, for_stderr};

enum Event {
    Printed(String),
    /// The answers to one query.
    Answered(Answers),
}

#[derive(Default)]
pub struct Transcript {
    /// In the order in which they happened.
    events: Vec<Event>,
    pub warnings: Vec<String>,
}

impl Transcript {
    pub fn of(report: &Report) -> Self {
        let mut said = Transcript::default();
        said.record_report(report);
        said
    }

    pub fn record_report(&mut self, report: &Report) {
        let mut recorded = 0;
        for answers in report.queries() {
            self.record_printed(&report.output()[recorded..answers.output_before()]);
            recorded = answers.output_before();
            self.events.push(Event::Answered(answers.clone()));
        }
        self.record_printed(&report.output()[recorded..]);
        self.record_warnings(report.warnings());
    }

    pub fn record_query(&mut self, answers: Answers) {
        self.record_printed(answers.output());
        self.record_warnings(answers.warnings());
        self.events.push(Event::Answered(answers));
    }

    fn record_printed(&mut self, text: &str) {
        if !text.is_empty() {
            self.events.push(Event::Printed(text.to_owned()));
        }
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
    pub fn queries(&self) -> impl Iterator<Item = &Answers> {
        self.events.iter().filter_map(|event| match event {
            Event::Printed(_) => None,
            Event::Answered(answers) => Some(answers),
        })
    }

    /// Sends the warnings to standard error.
    pub fn warn(&self, console: &mut Console) -> io::Result<()> {
        let style = for_stderr(WARNING);
        self.warnings
            .iter()
            .try_for_each(|warning| console.note(format_args!("{style}warning{style:#}: {warning}")))
    }

    /// Sends the warnings and the printed text to standard error.
    pub fn show_aside(&self, console: &mut Console) -> io::Result<()> {
        self.warn(console)?;
        let output = self.output();
        if output.is_empty() { Ok(()) } else { console.note(output) }
    }

    /// Prints everything as text.
    pub fn show(&self, writer: &Writer, console: &mut Console) -> io::Result<()> {
        self.warn(console)?;
        self.events.iter().try_for_each(|event| match event {
            Event::Printed(text) => console.printed(text),
            Event::Answered(answers) => console.clauses(writer, answers.iter().map(Answer::term)),
        })
    }
}
