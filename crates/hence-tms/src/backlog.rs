//! A large load goes through a recursion a slice at a time, each slice to its end.
//!
//! Data mostly falls into parts that have little to do with each other: the paths from one node, the
//! variables of one module. A slice then works on what fits the cache, where whole rounds would sweep
//! through everything once for each level. Nothing depends on the parts being independent.

use hence_store::{RelationId, Rows};

use crate::Tms;
use crate::components::Order;
use crate::producer::Kind;
use crate::work::Work;

/// About how many rows a slice should give.
const YIELD: usize = 1 << 16;
/// Fewer fresh rows than this go through together, which gives the shortest proofs.
const MANY: usize = 1 << 12;

/// Fresh rows that wait for their slice.
#[derive(Default)]
pub(crate) struct Backlog {
    /// Last first.
    pub rows: Vec<(RelationId, Rows)>,
    /// The size of the last slice, and of the component before it.
    last: Option<(usize, usize)>,
}

impl Tms {
    /// Moves the fresh rows to the backlog, if they are many and nothing waits on seeing all of them.
    pub(crate) fn shelve(&self, component: Order, work: &mut Work) {
        let suits =
            |&member: &RelationId| self.store[member].arity() > 1 && !self.node(member).readers.has_keyed();
        let is_recursive = || {
            self.any_writer(
                component,
                |writer| matches!(&writer.kind, Kind::Rule(rule) if rule.needs_own_component()),
            )
        };
        let must_wait = || {
            self.any_writer(component, |writer| {
                writer.is_default || matches!(writer.kind, Kind::Aggregate(_))
            })
        };
        if work.fresh.len() >= self.meter.threshold(MANY)
            && self.constraints.is_empty()
            && self.members(component).iter().all(suits)
            && is_recursive()
            && !must_wait()
        {
            work.backlog.rows.extend(work.fresh.0.drain(..).rev());
        }
    }

    /// Takes the next slice, sized by what the last one gave, and ends it where the first column changes.
    pub(crate) fn next_slice(&self, component: Order, work: &mut Work) {
        let Some((relation, rows)) = work.backlog.rows.pop() else { return };
        let size = self.live_rows(component);
        let wanted = work.backlog.last.map_or(16, |(slice, before)| {
            (slice * YIELD / size.saturating_sub(before).max(1)).clamp(8, 4 * slice)
        });
        let mut rest = rows.iter();
        let mut slice = rest.take_rows(wanted.min(self.meter.threshold(YIELD)));
        let first = |row| self.store[relation].values(row).first();
        let boundary = slice.runs().last().and_then(|run| first(run.end - 1));
        slice.append(&rest.take_rows(rest.clone().take_while(|&row| first(row) == boundary).count()));
        work.backlog.last = Some((slice.len().max(2), size));
        work.backlog.rows.extend((!rest.is_done()).then(|| (relation, rest.take_rows(rows.len()))));
        work.seed(relation).append(&slice);
    }
}
