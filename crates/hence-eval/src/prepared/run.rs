//! Runs a prepared rule: by its plans, or by unification where rows have variables.

use hence_store::{Cursor, DEAD, Rank, RelationId, Row, Rows, Store, Value};

use super::{Prepared, Start, Support, View};
use crate::join::{Join, Surroundings, TermAccess};
use crate::plan::Code;
use crate::{Exceeded, Found, Matcher, Meter, Sight};

/// A join stops for its heads to be stored once it has this many values, so that they stay in the cache.
pub(super) const BATCH: usize = 1 << 13;

/// The rows that a join starts from.
#[derive(Clone, Copy)]
pub(super) struct Starter {
    pub relation: Option<RelationId>,
    /// The ranks that they must have. A row within a negation matters whether it came or went.
    lowest: Rank,
    below: Rank,
}

impl Starter {
    #[inline]
    pub fn admits(&self, rank: Rank) -> bool {
        (self.lowest..self.below).contains(&rank)
    }

    /// Runs a plan from rows until they run out or it has `enough` values.
    pub fn drive(
        &self,
        join: &mut Join,
        code: &Code,
        rows: &mut Cursor,
        enough: usize,
    ) -> Result<(), Exceeded> {
        match self.relation.map(|relation| join.relation(relation)) {
            Some(relation) => rows.any(|row| {
                (self.admits(relation.rank(row)) && join.start(code, row, relation.values(row)))
                    || join.heads.len() >= enough
            }),
            None => rows.any(|row| join.start(code, row, &[])),
        };
        join.exceeded.map_or(Ok(()), Err)
    }
}

impl Prepared {
    pub(super) fn starter(&self, start: Start, view: View) -> Starter {
        let read = if let Start::At(at) = start { Some(&self.occurrences[at]) } else { None };
        let premise = read.filter(|read| !read.is_nested() && !view.lost);
        let is_ranked = premise.is_some_and(|premise| self.recursive.contains(&premise.relation));
        let below = if is_ranked { view.later } else { Rank::MAX };
        Starter {
            relation: read.map(|read| read.relation),
            lowest: premise.map_or(DEAD, |_| DEAD + 1),
            below,
        }
    }

    /// Many rows to start from, put in order of the head's first column if they are scattered: the
    /// store then fills one group at a time.
    pub fn gathered(&mut self, start: Start, rows: &Rows, store: &mut Store, meter: &Meter) -> Option<Rows> {
        const MANY: usize = 1 << 12;
        let Start::At(at) = start else { return None };
        if rows.len() < meter.threshold(MANY)
            || self.needs_unification(store)
            || self.is_starved(store, View::below(Rank::MAX))
        {
            return None;
        }
        let slot = self.refresh(Some(start), store);
        let (column, relation) = (self.plans[slot].as_ref()?.leading?, &store[self.occurrences[at].relation]);
        let key = |row: Row| relation.values(row)[column];
        let sample: Vec<Value> = rows.iter().take(MANY).map(key).collect();
        if sample.chunk_by(|a, b| a == b).count() * 16 < sample.len() {
            return None;
        }
        let mut keyed: Vec<(Value, Row)> = rows.iter().map(|row| (key(row), row)).collect();
        keyed.sort_by_key(|(key, _)| *key);
        Some(keyed.into_iter().map(|(_, row)| row).collect())
    }

    /// Appends the heads of the matches that start at these rows, each of [`View::width`]. A lost
    /// head ends with a rank that some premise of its match in the head's component reaches.
    /// Stops early, with rows left over, once there are enough heads to store.
    pub fn heads(
        &mut self,
        (start, rows): (Start, &mut Cursor),
        view: View,
        store: &mut Store,
        meter: &mut Meter,
        heads: &mut Vec<Value>,
    ) -> Result<(), Exceeded> {
        if self.is_starved(store, view) {
            rows.take_rows(Row::MAX as usize);
            return Ok(());
        }
        if self.needs_unification(store) {
            return self.unified_heads((start, rows), view, store, meter, heads);
        }
        // The rows in view do not change between batches, so the plan need not either.
        let slot = if rows.is_fresh() { self.refresh(Some(start), store) } else { self.slot(Some(start)) };
        let starter = self.starter(start, view);
        let Some(plan) = &mut self.plans[slot] else { return Ok(()) };
        let ((relations, terms), enough) = (store.split(), meter.threshold(BATCH));
        let around =
            Surroundings { relations, terms: TermAccess::Growing(terms), meter, doubts: &mut self.doubts };
        let mut join =
            Join::new(around, &mut plan.registers, view, heads, view.width(self.rule.head.args.len()));
        starter.drive(&mut join, &plan.code, rows, enough)
    }

    /// Like [`Prepared::heads`] with every live row in view, from one row that has come, or has left a negation.
    #[inline]
    pub fn heads_from_row(
        &mut self,
        occurrence: usize,
        row: Row,
        store: &mut Store,
        meter: &mut Meter,
        heads: &mut Vec<Value>,
    ) -> Result<(), Exceeded> {
        let (start, view) = (Start::At(occurrence), View::below(Rank::MAX));
        if self.occurrences.len() > 1 && self.is_starved(store, view) {
            return Ok(());
        }
        if self.needs_unification(store) {
            return self.unified_heads(
                (start, &mut Rows::from_iter([row]).iter()),
                view,
                store,
                meter,
                heads,
            );
        }
        let slot = self.refresh(Some(start), store);
        let Some(plan) = &mut self.plans[slot] else { return Ok(()) };
        let (relations, terms) = store.split();
        let values = relations[self.occurrences[occurrence].relation.index()].values(row);
        let around =
            Surroundings { relations, terms: TermAccess::Growing(terms), meter, doubts: &mut self.doubts };
        let mut join =
            Join::new(around, &mut plan.registers, view, heads, view.width(self.rule.head.args.len()));
        join.start(&plan.code, row, values);
        join.exceeded.map_or(Ok(()), Err)
    }

    fn unified_heads(
        &mut self,
        (start, rows): (Start, &mut Cursor),
        view: View,
        store: &mut Store,
        meter: &mut Meter,
        heads: &mut Vec<Value>,
    ) -> Result<(), Exceeded> {
        let (rule, starter) = (&self.rule, self.starter(start, view));
        let mut matcher = Matcher::new(store, meter, &mut self.doubts, view.sight(), &self.recursive, rule);
        for row in rows {
            let emit: &mut Found = &mut |matcher, _| {
                heads.extend(matcher.row_of(&rule.head));
                heads.extend(rule.head.args.is_empty().then_some(Value::ANY));
                heads.extend(view.lost.then_some(Value::from_rank(DEAD)));
                false
            };
            let stop = match start {
                Start::At(at) => {
                    let changed = &self.occurrences[at];
                    starter.admits(matcher.store[changed.relation].rank(row))
                        && matcher.affected(rule, changed, row, emit)
                }
                Start::Nowhere => matcher.search(&rule.body, true, emit),
            };
            if stop || heads.len() >= BATCH {
                break;
            }
        }
        matcher.finish()
    }

    /// Whether the rule has a match if its first atom has these values, which need be in no row.
    pub fn holds_for(
        &mut self,
        values: &[Value],
        store: &mut Store,
        meter: &mut Meter,
    ) -> Result<bool, Exceeded> {
        if self.needs_unification(store) || values.iter().any(|value| value.is_open()) {
            let terms: Vec<_> = values.iter().map(|&value| store.terms.term(value)).collect();
            let mut matcher = Matcher::new(store, meter, &mut self.doubts, Sight::NOW, &[], &self.rule);
            let holds = matcher.bindings.unify_apart(&self.occurrences[0].atom(&self.rule.body).args, terms)
                && matcher.search(&self.rule.body[1..], true, &mut |_, _| true);
            return matcher.finish().map(|()| holds);
        }
        let (slot, mut heads) = (self.refresh(Some(Start::At(0)), store), Vec::new());
        let Some(plan) = &mut self.plans[slot] else { return Ok(false) };
        let (relations, terms) = store.split();
        let around =
            Surroundings { relations, terms: TermAccess::Growing(terms), meter, doubts: &mut self.doubts };
        let mut join = Join::new(around, &mut plan.registers, View::below(Rank::MAX), &mut heads, 1);
        join.start(&plan.code, 0, values);
        join.exceeded.map_or(Ok(!heads.is_empty()), Err)
    }

    /// For each row of the head's relation that has not found one yet, looks for a justification
    /// whose premises in that component rank `below`.
    pub fn supports(
        &mut self,
        rows: &mut [(Row, Support)],
        below: Rank,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Result<(), Exceeded> {
        let view = View::below(below);
        let sought = rows.iter_mut().filter(|(_, support)| *support != Support::Found);
        let outcome = |found: bool, passed_over: &mut bool| match (found, std::mem::take(passed_over)) {
            (true, _) => Support::Found,
            (false, true) => Support::Higher,
            (false, false) => Support::None,
        };
        if self.is_starved(store, view) {
            return Ok(());
        }
        if self.needs_unification(store) {
            let mut matcher =
                Matcher::new(store, meter, &mut self.doubts, view.sight(), &self.recursive, &self.rule);
            for (row, support) in sought {
                let found = matcher.justifications(&self.rule, *row, &mut |_, _| true);
                *support = outcome(found, &mut matcher.passed_over).max(*support);
            }
            return matcher.finish();
        }
        let (slot, mut no_heads) = (self.refresh(None, store), Vec::new());
        let Some(plan) = &mut self.plans[slot] else { return Ok(()) };
        let (relations, terms) = store.split();
        let around =
            Surroundings { relations, terms: TermAccess::Growing(terms), meter, doubts: &mut self.doubts };
        let mut join = Join::new(around, &mut plan.registers, view, &mut no_heads, 1);
        let head = join.relation(self.rule.head.relation);
        for (row, support) in sought {
            let found = join.start(&plan.code, *row, head.values(*row));
            *support = outcome(found, &mut join.passed_over).max(*support);
        }
        join.exceeded.map_or(Ok(()), Err)
    }
}
