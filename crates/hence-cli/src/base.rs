//! What `run` and `watch` ask of a knowledge base, whether it is in this process or on a cluster.

use hence::{Answers, Change, Clause, Edit, Kb, Proof, Report, Request, Result, Term, Writer};

use crate::args::Options;

/// The methods without a comment are those of [`Kb`].
pub trait Base {
    /// Loads the files that the command line names.
    fn load_files(&mut self, options: &Options) -> Result<Report>;
    /// One transaction, whose change is not listed.
    fn edit(&mut self, edit: Edit) -> Result<Report>;
    /// One transaction.
    fn change(&mut self, edits: Vec<Edit>) -> Result<Change>;
    fn query(&mut self, goal: Clause) -> Result<Answers>;
    fn why(&mut self, goal: Clause) -> Result<Proof>;
    fn facts(&mut self) -> impl Iterator<Item = Term>;
    fn counts(&self) -> Vec<(String, usize)>;
    fn len(&self) -> usize;
    fn writer(&self) -> Writer;
    fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>>;
    /// For `what`, which only the embedded engine can do.
    fn embedded(&mut self, what: &str) -> Result<&mut Kb>;
}

impl Base for Kb {
    fn load_files(&mut self, options: &Options) -> Result<Report> {
        let inputs = options.inputs()?;
        self.load(|tx| tx.load_inputs(inputs))
    }

    fn edit(&mut self, edit: Edit) -> Result<Report> {
        self.load(|tx| tx.apply(edit))
    }

    fn change(&mut self, edits: Vec<Edit>) -> Result<Change> {
        self.transaction(|tx| edits.into_iter().try_for_each(|edit| tx.apply(edit)))
    }

    fn query(&mut self, goal: Clause) -> Result<Answers> {
        Kb::query(self, goal)
    }

    fn why(&mut self, goal: Clause) -> Result<Proof> {
        Kb::why(self, goal)
    }

    fn facts(&mut self) -> impl Iterator<Item = Term> {
        Kb::facts(self)
    }

    fn counts(&self) -> Vec<(String, usize)> {
        Kb::counts(self)
    }

    fn len(&self) -> usize {
        Kb::len(self)
    }

    fn writer(&self) -> Writer {
        Kb::writer(self)
    }

    fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>> {
        Kb::read_request(self, source, line, text)
    }

    fn embedded(&mut self, _: &str) -> Result<&mut Kb> {
        Ok(self)
    }
}
