//! Process 0 of a cluster, as the knowledge base of `run` and `watch`.

use hence::{Answers, Change, Clause, Edit, History, Kb, Proof, Request, Result, Term, Writer};
use hence_cluster::Cluster;

use crate::args::{self, Options};
use crate::base::Base;
use crate::transcript::Transcript;

impl Base for Cluster {
    fn load_all(&mut self, options: &Options, said: &mut Transcript) -> Result<()> {
        said.record_report(&self.load()?);
        for edit in &options.edits.0 {
            said.record_report(&self.apply(vec![match edit {
                args::Edit::Add(clause) => Edit::Add(clause.into()),
                args::Edit::Rem(clause) => Edit::Rem(clause.into()),
            }])?);
        }
        Ok(())
    }

    /// A dataflow is always ready, and keeps no history.
    fn prepare_for_changes(&mut self, _: History) {}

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
