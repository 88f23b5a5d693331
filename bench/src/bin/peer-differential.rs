//! `peer-differential DIR NAME`: the closure, then each change, on one Differential Dataflow worker.
//!
//! Prints one JSON object: the time and counts of the closure, and for each change its time and
//! how much it grew the number of facts.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use differential_dataflow::input::InputSession;
use differential_dataflow::operators::Iterate;
use hence_bench::{Input, Pair};
use serde_json::json;
use timely::dataflow::ProbeHandle;
use timely::worker::Worker;

type Sessions = BTreeMap<&'static str, InputSession<u32, Pair, isize>>;

/// A workload's rules as a running dataflow.
struct Dataflow {
    sessions: Sessions,
    /// The size of each derived predicate.
    counts: Rc<RefCell<Vec<(&'static str, isize)>>>,
    probe: ProbeHandle<u32>,
    time: u32,
}

fn flip((a, b): Pair) -> Pair {
    (b, a)
}

/// The pairs (x, z) of `base` followed by any number of `step`s, kept flipped inside the loop.
macro_rules! closure {
    ($base:expr, $step:expr) => {{
        let (base, step) = ($base.map(flip), $step);
        base.clone()
            .iterate(|inner, known| {
                known.join_map(step.enter(inner), |_, &x, &z| (z, x)).concat(base.enter(inner)).distinct()
            })
            .map(flip)
    }};
}

impl Dataflow {
    fn new(worker: &mut Worker, workload: &str) -> Result<Self> {
        let (mut sessions, probe) = (Sessions::new(), ProbeHandle::new());
        let counts = Rc::new(RefCell::new(Vec::new()));
        worker.dataflow(|scope| {
            let mut input =
                |name| sessions.entry(name).or_insert_with(InputSession::new).to_collection(scope);
            let derived = match workload {
                "reach" => {
                    let edge = input("edge");
                    vec![("path/2", closure!(edge.clone(), edge))]
                }
                "generation" => {
                    let parent = input("parent");
                    let pairs = parent.clone().join_map(parent.clone(), |_, &x, &y| (x, y));
                    let siblings = pairs.filter(|(x, y)| x != y);
                    let same = siblings.clone().iterate(|inner, same| {
                        let parent = parent.enter(inner);
                        same.join_map(parent.clone(), |_, &b, &x| (b, x))
                            .join_map(parent, |_, &x, &y| (x, y))
                            .concat(siblings.enter(inner))
                            .distinct()
                    });
                    vec![("same/2", same)]
                }
                "pointers" => {
                    let (address, assign) = (input("address"), input("assign"));
                    let (load, store) = (input("load"), input("store"));
                    let points = address.clone().iterate(|inner, points| {
                        let points = points.arrange_by_key();
                        let loads =
                            load.enter(inner).map(flip).join_core(points.clone(), |_, &y, &z| Some((z, y)));
                        let stores = store.enter(inner).join_core(points.clone(), |_, &x, &z| Some((x, z)));
                        let flows = assign.enter(inner).map(flip).concat(loads).concat(stores);
                        flows
                            .join_core(points, |_, &y, &x| Some((y, x)))
                            .concat(address.enter(inner))
                            .distinct()
                    });
                    vec![("points/2", points)]
                }
                "access" => {
                    let members = closure!(input("joined"), input("subgroup")).map(flip);
                    let granted = closure!(input("grant"), input("inside").map(flip));
                    let denied = input("deny").join_map(members.clone(), |_, &f, &u| (u, f)).distinct();
                    let allowed = members.clone().join_map(granted.clone(), |_, &u, &f| (u, f)).distinct();
                    let reads =
                        allowed.map(|pair| (pair, ())).antijoin(denied.clone()).map(|(pair, ())| pair);
                    vec![
                        ("belongs/2", members),
                        ("granted/2", granted),
                        ("denied/2", denied),
                        ("reads/2", reads),
                    ]
                }
                "debian" => {
                    let depends = input("depends");
                    let wanted = depends.clone().map(|(_, q)| q).distinct();
                    let leaf = input("package").antijoin(wanted.clone());
                    let needs = closure!(depends.clone(), depends);
                    let circular = needs.clone().filter(|(p, q)| p == q);
                    let wanted = wanted.map(|q| (q, q));
                    vec![("needs/2", needs), ("circular/1", circular), ("wanted/1", wanted), ("leaf/1", leaf)]
                }
                other => bail!("no program for {other}"),
            };
            for (slot, (predicate, facts)) in derived.into_iter().enumerate() {
                counts.borrow_mut().push((predicate, 0));
                let counts = Rc::clone(&counts);
                facts.inspect(move |(_, _, diff)| counts.borrow_mut()[slot].1 += diff).probe_with(&probe);
            }
            Ok(())
        })?;
        Ok(Dataflow { sessions, counts, probe, time: 0 })
    }

    fn settle(&mut self, worker: &mut Worker) {
        self.time += 1;
        for session in self.sessions.values_mut() {
            session.advance_to(self.time);
            session.flush();
        }
        worker.step_while(|| self.probe.less_than(&self.time));
    }

    fn derived(&self) -> isize {
        self.counts.borrow().iter().map(|(_, count)| count).sum()
    }
}

fn micros_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e6
}

fn main() -> Result<()> {
    let mut input = Input::from_args()?;
    let changes = input.changes()?;
    timely::execute_directly(move |worker| {
        let start = Instant::now();
        let mut flow = Dataflow::new(worker, &input.name)?;
        for (predicate, session) in &mut flow.sessions {
            input.take(predicate).into_iter().for_each(|fact| session.insert(fact));
        }
        flow.settle(worker);
        let micros = micros_since(start);
        let counts: BTreeMap<_, _> = flow.counts.borrow().iter().copied().collect();

        let mut effects = Vec::new();
        for change in changes {
            let (before, start) = (flow.derived(), Instant::now());
            let session = flow.sessions.get_mut(change.predicate.as_str());
            session
                .with_context(|| format!("no input {}", change.predicate))?
                .update(change.fact, change.diff);
            flow.settle(worker);
            let micros = micros_since(start);
            effects.push(json!({"micros": micros, "growth": flow.derived() - before + change.diff}));
        }
        println!("{}", json!({"micros": micros, "counts": counts, "changes": effects}));
        // Winding the dataflow down takes long and measures nothing.
        std::process::exit(0)
    })
}
