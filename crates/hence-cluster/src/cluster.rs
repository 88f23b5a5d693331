//! One process of a cluster, as the program sees it.

mod explain;
mod query;
mod search;
mod transaction;

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::time::Instant;

use hence::cluster::Rules;
use hence::{Error, Input, Request, Result, Stats, Term, Writer};
use hence_compile::Predicate;

use crate::Options;
use crate::message::{Command, Reply};
use crate::net::Peers;
use crate::node::{Event, Node};
use crate::output::Output;
use crate::pager::Pager;
use crate::plan::Plan;
use crate::start::{self, failure};

/// One process of a cluster.
///
/// Process 0 calls [`load`](Cluster::load), then whatever it likes, and last [`finish`](Cluster::finish).
/// The others only call [`follow`](Cluster::follow). The methods are named as those of [`hence::Kb`], and
/// give the same replies.
pub struct Cluster {
    rules: Rules,
    plan: Arc<Plan>,
    node: ManuallyDrop<Node>,
    peers: Arc<Peers>,
    output: Option<Output>,
    /// The rows of each relation, after the last transaction that was kept.
    counts: Vec<i64>,
    rows_visited: u64,
    /// How many facts have been given.
    ages: u64,
    /// The dataflow was abandoned, and must be built before its next use.
    is_abandoned: bool,
    /// Of the transaction or the question at hand.
    deadline: Option<Instant>,
}

impl Cluster {
    /// Reads the inputs, keeps this process's share, and waits until all the others have done so.
    ///
    /// If another process is lost, now or later, `exit` is called on some other thread, and must end
    /// this one. No method returns a result that lacks the lost one's share.
    pub fn join(options: &Options, inputs: &[Input], exit: fn(Error) -> !) -> Result<Cluster> {
        let peers =
            Peers::new(options.roster().map_err(failure)?, Box::new(move |message| exit(failure(message))));
        let meeting = start::meet(&peers);
        let output =
            options.output.as_ref().map(|folder| Output::new(folder, peers.roster()).map_err(failure));
        let loaded = output.transpose().and_then(|output| Ok((output, start::load(inputs, options)?)));
        let (output, loaded) = loaded.inspect_err(|error| peers.leave(Some(&stopped(&peers, error))))?;
        let fail = |message: String| {
            peers.leave(Some(&message));
            failure(message)
        };
        let threads = start::agree(&loaded, options, &peers).map_err(fail)?;
        let lines = meeting.join().expect("the connections are made");
        let start::Loaded { rules, plan, facts, read: (ages, _) } = loaded;
        let node = start::workers(&plan, facts, threads, lines, &peers).map_err(|cause| {
            fail(format!("cannot start the workers of process {}: {cause}", options.process))
        })?;
        let (counts, rows_visited, is_abandoned, deadline) = Default::default();
        Ok(Cluster { rules, plan, node, peers, output, counts, rows_visited, ages, is_abandoned, deadline })
    }

    /// Works for process 0 until that has finished.
    pub fn follow(mut self) {
        while !self.peers.has_heard_end() {
            self.next_reply();
        }
        self.peers.leave(None);
    }

    /// Ends the other processes: as done, or else with why this one has failed.
    pub fn finish(self, failure: Option<&str>) {
        self.peers.leave(failure.map(|cause| stopped(&self.peers, &cause)).as_deref());
    }

    /// Works or waits a little, and carries out what is asked of the whole process.
    fn next_reply(&mut self) -> Option<(usize, Reply)> {
        match self.node.next_event()? {
            Event::Reply(from, reply) => Some((from, reply)),
            Event::Command(from, command) => {
                let reply = self.serve(&command);
                self.node.reply(from, reply);
                None
            }
        }
    }

    fn serve(&mut self, command: &Command) -> Reply {
        let serve = |output: &Output| {
            output.serve(command, &mut self.node, &self.rules.writer(), self.peers.roster())
        };
        self.output.as_ref().map_or(Reply::Done, serve)
    }

    /// Has each process write its own facts into its [`output`](Options::output) folder, if it has one.
    pub fn write_shares(&mut self) -> Result<()> {
        self.prepare();
        let named = |(predicate, relation): (Predicate, usize)| {
            (relation, predicate.name.to_string(), predicate.arity)
        };
        let (shape, predicates) = (self.node.shape, self.held().into_iter().map(named).collect());
        for command in [Command::Write(predicates), Command::Publish] {
            let mut replies = vec![];
            // This process goes first, as the replies of the others would be taken for those of its workers.
            replies.push(self.serve(&command));
            replies
                .extend(self.node.ask((1..shape.processes).map(|process| process * shape.threads), &command));
            if let Some(Reply::Failed(message)) =
                replies.into_iter().find(|reply| matches!(reply, Reply::Failed(_)))
            {
                return Err(failure(message));
            }
        }
        Ok(())
    }

    fn count(&self, relation: usize) -> usize {
        self.counts.get(relation).map_or(0, |&count| count as usize)
    }

    /// The predicates that have facts and their relations, in the standard order.
    fn held(&self) -> Vec<(Predicate, usize)> {
        self.rules.predicates().into_iter().filter(|&(_, relation)| self.count(relation) > 0).collect()
    }

    /// Every fact, in the standard order of terms. Only a page of them is here at a time.
    pub fn facts(&mut self) -> impl Iterator<Item = Term> + '_ {
        self.prepare();
        let (mut predicates, mut current) = (self.held().into_iter(), None::<(Predicate, Pager)>);
        std::iter::from_fn(move || {
            loop {
                if let Some((predicate, rows)) = &mut current
                    && let Some(found) = rows.next(&mut self.node)
                {
                    return Some(Term::compound(predicate.name.clone(), found.row.terms()));
                }
                let (predicate, relation) = predicates.next()?;
                let rows = Pager::all(&self.node, self.node.everyone(), relation, predicate.arity);
                current = Some((predicate, rows));
            }
        })
    }

    /// Each predicate that has facts, as `name/arity`, and how many; by name and then arity.
    pub fn counts(&self) -> Vec<(String, usize)> {
        let mut held = self.held();
        held.sort_by(|a, b| a.0.name.cmp(&b.0.name));
        held.into_iter().map(|(predicate, relation)| (predicate.to_string(), self.count(relation))).collect()
    }

    /// Its size, and the work that all processes have done up to the last transaction.
    pub fn stats(&self) -> Stats {
        let mut stats = self.rules.stats();
        (stats.facts, stats.rows_visited) = (self.total(&self.counts), self.rows_visited);
        stats
    }

    /// A writer with the operators of the files.
    pub fn writer(&self) -> Writer {
        self.rules.writer()
    }

    /// Reads one line of the language of `hence watch`.
    pub fn read_request(&self, source: &str, line: u32, text: &str) -> Result<Option<Request>> {
        self.rules.read_request(source, line, text)
    }

    /// The error for something that a cluster cannot do, such as `"directives"`.
    pub fn refusal(what: &str) -> Error {
        Rules::refusal(what)
    }
}

fn stopped(peers: &Peers, cause: &dyn std::fmt::Display) -> String {
    format!("{} has stopped: {cause}", peers.roster().name(peers.roster().process))
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cluster").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
