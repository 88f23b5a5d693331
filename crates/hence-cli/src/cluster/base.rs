//! Process 0 of a cluster, as the knowledge base of `run` and `watch`.

use hence::{Answers, Change, Clause, Edit, Kb, Proof, Report, Request, Result, Term, Writer};
use hence_cluster::Cluster;

use crate::args::Options;
use crate::base::Base;

impl Base for Cluster {
    /// Each process was given them when it joined.
    fn load_files(&mut self, _: &Options) -> Result<Report> {
        self.load()
    }

    fn edit(&mut self, edit: Edit) -> Result<Report> {
        self.apply(vec![edit])
    }

    fn change(&mut self, edits: Vec<Edit>) -> Result<Change> {
        Cluster::change(self, edits)
    }

    fn query(&mut self, goal: Clause) -> Result<Answers> {
        Cluster::query(self, goal)
    }

    fn why(&mut self, goal: Clause) -> Result<Proof> {
        Cluster::why(self, goal)
    }

    fn facts(&mut self) -> impl Iterator<Item = Term> {
        Cluster::facts(self)
    }

    fn counts(&self) -> Vec<(String, usize)> {
        Cluster::counts(self)
    }

    fn len(&self) -> usize {
        self.stats().facts as usize
    }

    fn writer(&self) -> Writer {
        Cluster::writer(self)
    }

    fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>> {
        Cluster::read_request(self, source, line, text)
    }

    fn embedded(&mut self, what: &str) -> Result<&mut Kb> {
        Err(Cluster::refusal(what))
    }
}
