//! From the files to running workers. The processes connect while they read.

use std::mem::ManuallyDrop;
use std::net::TcpStream;
use std::sync::Arc;
use std::thread::JoinHandle;

use hence::cluster::{Given, Rules};
use hence::{Code, Error, Input, Result};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{Allocator, Hooks};

use crate::Options;
use crate::fault::Fault;
use crate::message::Origin;
use crate::net::{Peers, Quiet, connect};
use crate::node::Node;
use crate::plan::Plan;
use crate::row::{Row, Shape, hash};
use crate::share::{Share, Table};

/// As much as a main thread has.
const WORKER_STACK: usize = 8 << 20;

pub(crate) fn failure(message: impl Into<String>) -> Error {
    Rules::error(Code::Io, message.into())
}

/// Connects in the background. The thread gives the connections that are for the dataflow.
pub(crate) fn meet(peers: &Arc<Peers>) -> JoinHandle<Vec<Option<TcpStream>>> {
    let peers = peers.clone();
    std::thread::spawn(move || {
        let lines = connect(peers.roster()).unwrap_or_else(|message| peers.give_up(message));
        let (data, pulses) = lines.into_iter().map(|[data, pulse]| (data, pulse)).unzip();
        peers
            .watch(pulses)
            .unwrap_or_else(|cause| peers.give_up(format!("cannot watch the connections: {cause}")));
        data
    })
}

/// What one process has kept of the files.
pub(crate) struct Loaded {
    pub rules: Rules,
    pub plan: Arc<Plan>,
    /// Its own facts, by relation, in the order read.
    pub facts: Vec<Vec<(Row, Origin)>>,
    /// How many facts it read, and a hash of them all.
    pub read: (u64, u64),
}

pub(crate) fn load(inputs: &[Input], options: &Options) -> Result<Loaded> {
    let (mut rules, shape) =
        (Rules::new(options.limits), Shape { processes: options.hosts.len(), threads: 1 });
    let (mut facts, mut count, mut sum) = (Vec::<Vec<_>>::new(), 0, 0_u64);
    rules.load(inputs, &mut |Given { relation, args, source, line }| {
        let row = Row::of(args);
        Fault::check(&row, &options.limits)
            .map_err(|fault| fault.error(None, &Rules::new(options.limits)))?;
        (count, sum) =
            (count + 1, hash([sum, relation as u64, hash(&row)].map(u64::to_le_bytes).as_flattened()));
        if shape.owner(&row) == options.process {
            facts.resize_with(facts.len().max(relation + 1), Vec::new);
            facts[relation].push((row, Origin { age: count, source, line }));
        }
        Ok(())
    })?;
    let plan = Arc::new(Plan::new(&mut rules)?);
    Ok(Loaded { rules, plan, facts, read: (count, sum) })
}

/// Makes sure that every process was given the same, and gives the number of threads for each.
pub(crate) fn agree(loaded: &Loaded, options: &Options, peers: &Peers) -> Result<usize, String> {
    let digest = |text: String| hash(text.as_bytes());
    let written = loaded.rules.parts().map(|(_, rule)| rule.canonical());
    let predicates = loaded.rules.predicates();
    let topics = [
        ("rules", digest(format!("{:?}", Vec::from_iter(written)))),
        ("facts", digest(format!("{:?} {predicates:?}", loaded.read))),
        ("rules", digest(format!("{:?}", loaded.plan.relations))),
        ("limits", digest(format!("{:?}", shared_limits(options.limits)))),
        ("--output options", u64::from(options.output.is_some())),
    ];
    let threads = match options.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let note = topics.iter().fold(threads.to_string(), |note, (_, digest)| format!("{note} {digest:x}"));
    let notes = peers.exchange(note)?;
    let word = |process: usize, at: usize| notes[process].split(' ').nth(at);
    for (at, (topic, _)) in (1..).zip(topics) {
        if let Some(other) = (1..notes.len()).find(|&other| word(other, at) != word(0, at)) {
            let roster = peers.roster();
            return Err(format!(
                "{} and {} were given different {topic}",
                roster.name(0),
                roster.name(other)
            ));
        }
    }
    Ok((0..notes.len()).filter_map(|process| word(process, 0)?.parse().ok()).fold(threads, usize::min))
}

/// Splits a process's facts among its workers. Of repeats, the first counts.
fn tables(facts: Vec<Vec<(Row, Origin)>>, shape: Shape) -> Vec<Vec<Table>> {
    let mut tables = vec![Vec::new(); shape.threads];
    for mut rows in facts {
        rows.sort_unstable();
        rows.dedup_by(|later, first| later.0 == first.0);
        let mut parts = vec![Vec::new(); shape.threads];
        rows.into_iter().for_each(|fact| parts[shape.owner(&fact.0) % shape.threads].push(fact));
        tables.iter_mut().zip(parts).for_each(|(tables, part)| tables.push(Table::from_iter(part)));
    }
    tables
}

/// A worker that has panicked would leave the others waiting.
struct Guard(Arc<Peers>);

impl Drop for Guard {
    fn drop(&mut self) {
        let roster = self.0.roster();
        self.0.abort(format!("a worker of {} has failed", roster.name(roster.process)));
    }
}

/// Starts this process's workers, and gives the first, which runs on this thread.
pub(crate) fn workers(
    plan: &Arc<Plan>,
    facts: Vec<Vec<(Row, Origin)>>,
    threads: usize,
    lines: Vec<Option<TcpStream>>,
    peers: &Arc<Peers>,
) -> std::io::Result<ManuallyDrop<Node>> {
    let (shape, process, hooks) =
        (Shape { processes: lines.len(), threads }, peers.roster().process, Hooks::default());
    let quiet =
        |(process, line): (usize, Option<_>)| Some(Quiet { stream: line?, process, peers: peers.clone() });
    let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
    let lines = lines.into_iter().enumerate().map(quiet).collect();
    let (builders, network) = initialize_networking_from_sockets(local, lines, process, threads, hooks)?;
    // The threads end with the process. Winding the dataflow down would only delay that.
    std::mem::forget(network);
    let mut starts =
        (process * threads..).zip(builders).zip(tables(facts, shape)).map(|((worker, builder), given)| {
            let plan = plan.clone();
            move || Node::new(Allocator::Tcp(builder.build()), shape, Share::new(plan, shape, worker, given))
        });
    let first = starts.next().expect("there is a thread");
    for start in starts {
        let peers = peers.clone();
        std::thread::Builder::new().stack_size(WORKER_STACK).spawn(move || {
            let (mut node, _guard) = (start(), Guard(peers));
            loop {
                node.next_event();
            }
        })?;
    }
    Ok(ManuallyDrop::new(first()))
}

/// The limits that all processes must have. Each has its own on memory.
fn shared_limits(mut limits: hence::Limits) -> hence::Limits {
    limits.max_memory_bytes = 0;
    limits
}
