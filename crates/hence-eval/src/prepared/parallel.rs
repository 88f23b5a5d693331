//! Derives on several threads.
//!
//! The starting rows are cut into chunks, which any thread may join. One thread stores the heads,
//! chunk by chunk in order, so the rows get the numbers that they would on a single thread. Unless the
//! plan reads the head's relation, it stores while the others join.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use hence_store::{Cursor, Relation, Rows, Set, Store, Terms, Value};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Prepared, Start, View};
use crate::join::{Join, Surroundings, TermAccess};
use crate::plan::Plan;
use crate::{Doubt, Exceeded, Meter};

/// The threads that help the calling one. They are started when they are first needed.
#[derive(Default)]
pub struct Threads {
    /// In all; 0 for one on each core.
    wanted: usize,
    helpers: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    const MOST: usize = 64;

    /// This many in all, or with 0 one on each core.
    pub fn new(wanted: usize) -> Threads {
        Threads { wanted, helpers: OnceLock::new() }
    }

    /// `None` for a single thread, or if the system gives no more.
    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || {
            let all =
                if self.wanted == 0 { std::thread::available_parallelism().ok()?.get() } else { self.wanted };
            (all > 1)
                .then(|| ThreadPoolBuilder::new().num_threads(all.min(Threads::MOST) - 1).build().ok())?
        };
        self.helpers.get_or_init(start).as_ref()
    }
}

/// At most this many chunks are joined ahead of their storing.
const CHUNKS: usize = 64;

/// What came of one chunk.
struct Joined {
    heads: Vec<Value>,
    doubts: Set<Doubt>,
    rows_visited: u64,
    exceeded: Option<Exceeded>,
}

struct Wave<'a> {
    plan: &'a Plan,
    view: View,
    meter: &'a Meter,
    widths: (usize, usize),
    /// The values of each chunk's starting rows, and what came of them.
    chunks: Vec<(Vec<Value>, OnceLock<Joined>)>,
    next: AtomicUsize,
}

impl Wave<'_> {
    /// Joins the next chunk that no thread has taken. False if there is none.
    fn join_one(&self, relations: &[Relation], terms: &Terms) -> bool {
        let Some((starts, joined)) = self.chunks.get(self.next.fetch_add(1, Ordering::Relaxed)) else {
            return false;
        };
        let (mut meter, mut doubts, mut registers) =
            (self.meter.clone(), Set::default(), self.plan.registers.clone());
        let mut heads = Vec::with_capacity(super::run::BATCH);
        let around = Surroundings {
            relations,
            terms: TermAccess::Shared(terms),
            meter: &mut meter,
            doubts: &mut doubts,
        };
        let mut join = Join::new(around, &mut registers, self.view, &mut heads, self.widths.1);
        starts.chunks_exact(self.widths.0).any(|row| join.start(&self.plan.code, 0, row));
        let exceeded = join.exceeded;
        joined
            .set(Joined {
                heads,
                doubts,
                rows_visited: meter.rows_visited - self.meter.rows_visited,
                exceeded,
            })
            .is_ok()
    }

    /// Hands `store` the heads of a chunk, unless a limit is passed.
    fn store(&self, joined: &Joined, store: impl FnMut(&[Value])) -> Result<(), Exceeded> {
        joined.exceeded.map_or_else(|| self.meter.alarm.check(), Err)?;
        self.meter.alarm.in_parts(&joined.heads, self.widths.1, store)
    }

    /// Joins every chunk, and hands each to `take` on this thread, in order, until that fails.
    fn run(
        &self,
        helpers: &ThreadPool,
        relations: &[Relation],
        terms: &Terms,
        mut take: impl FnMut(&Joined) -> Result<(), Exceeded>,
    ) -> Result<(), Exceeded> {
        helpers.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| while self.join_one(relations, terms) {});
            for (_, joined) in &self.chunks {
                while joined.get().is_none() {
                    if !self.join_one(relations, terms) {
                        std::thread::yield_now();
                    }
                }
                let taken = joined.get().map_or(Ok(()), &mut take);
                taken.inspect_err(|_| self.next.store(self.chunks.len(), Ordering::Relaxed))?;
            }
            Ok(())
        })
    }
}

impl Prepared {
    /// Goes on from where [`Prepared::heads`] stopped after `chunk` rows, and derives the heads with the
    /// rank `view.later`. Returns the rows made; `None`, having done nothing, where threads cannot help.
    pub fn derive_in_parallel(
        &mut self,
        (start, rows, chunk): (Start, &mut Cursor, usize),
        view: View,
        threads: &Threads,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Option<Result<Rows, Exceeded>> {
        let (starter, head) = (self.starter(start, view), self.rule.head.relation);
        let plan = self.plans[self.slot(Some(start))].as_deref().filter(|plan| {
            !plan.interns && plan.code.start.number.is_none() && !self.needs_unification(store)
        })?;
        let source = &store[starter.relation?];
        let helpers = threads.helpers().filter(|_| source.arity() > 0)?;
        let mut chunks = Vec::new();
        while chunks.len() < CHUNKS && !rows.is_done() {
            let mut starts = Vec::with_capacity(chunk * source.arity());
            let admitted = rows.take(chunk).filter(|&row| starter.admits(source.rank(row)));
            admitted.for_each(|row| starts.extend(source.values(row).iter().copied()));
            chunks.push((starts, OnceLock::new()));
        }
        let widths = (source.arity(), view.width(self.rule.head.args.len()));
        let wave = Wave { plan, view, meter, widths, chunks, next: AtomicUsize::new(0) };
        let reads_head = self
            .occurrences
            .iter()
            .enumerate()
            .any(|(at, read)| read.relation == head && (start != Start::At(at) || read.is_nested()));
        let mut made = Rows::default();
        let mut store_chunk = |joined: &Joined, rows: &mut Relation, terms: &Terms| {
            wave.store(joined, |heads| made.append(&rows.derive(heads, view.later, terms)))
        };
        let stored = if reads_head {
            let (relations, terms) = store.split();
            wave.run(helpers, relations, terms, |joined| joined.exceeded.map_or(Ok(()), Err)).and_then(|()| {
                let mut joined = wave.chunks.iter().filter_map(|(_, joined)| joined.get());
                store.edit(head, |rows, terms| joined.try_for_each(|joined| store_chunk(joined, rows, terms)))
            })
        } else {
            store.edit_beside(head, |rows, relations, terms| {
                wave.run(helpers, relations, terms, |joined| store_chunk(joined, rows, terms))
            })
        };
        for joined in wave.chunks.into_iter().filter_map(|(_, joined)| joined.into_inner()) {
            meter.rows_visited += joined.rows_visited;
            self.doubts.extend(joined.doubts);
        }
        Some(stored.map(|()| made))
    }
}
