//! One page of the facts that match a pattern, found without an index and without sorting them all.

use hence_compile::{Table, stated_certainties, with_certainty};
use hence_eval::Bindings;
use hence_store::{Fact, Flags, Map, RelationId, Row, Set, Value};
use hence_syntax::Term;

use crate::engine::Engine;
use crate::facts::fact_term;
use crate::{Page, Support};

/// What a pattern asks of the rows of one relation.
pub(super) struct Filter {
    pub relation: RelationId,
    /// The relation's most general fact, which says where its facts go in the standard order.
    skeleton: Term,
    /// The columns that must hold one term, which is `None` if no row does.
    fixed: Vec<(usize, Option<Value>)>,
    pub columns: Term,
    /// The other columns may hold anything.
    is_plain: bool,
}

impl Engine {
    /// A filter for each relation of facts that may match, in the standard order.
    pub(super) fn filters(&self, pattern: &Term) -> Vec<Filter> {
        let mut filters = Vec::new();
        for (predicate, table, relation) in self.listed_tables() {
            let variables = || (0..self.tms.store[*relation].arity() as u32).map(Term::Var);
            let skeleton = fact_term(predicate, *table, variables());
            let mut bindings = Bindings::for_term(&skeleton);
            if !bindings.unify_apart(std::slice::from_ref(&skeleton), [pattern.clone()]) {
                continue;
            }
            let columns = bindings.resolve(&Term::compound("row", variables())).canonical();
            let (ground, open): (Vec<_>, Vec<_>) =
                columns.args().iter().enumerate().partition(|(_, arg)| arg.is_ground());
            let fixed =
                ground.into_iter().map(|(column, arg)| (column, self.tms.store.terms.find(arg))).collect();
            let is_plain = open.into_iter().zip(0..).all(|((_, arg), number)| *arg == Term::Var(number));
            filters.push(Filter { relation: *relation, skeleton, fixed, columns, is_plain });
        }
        filters.sort_unstable_by(|a, b| a.skeleton.cmp(&b.skeleton));
        filters
    }

    pub(super) fn passes(&self, filter: &Filter, values: &[Value]) -> bool {
        let is_open = values.iter().any(|value| value.is_open());
        let terms = values.iter().map(|&value| self.tms.store.terms.term(value));
        (is_open || filter.fixed.iter().all(|&(column, value)| value == Some(values[column])))
            && ((filter.is_plain && !is_open)
                || Bindings::for_term(&filter.columns).unify_apart(filter.columns.args(), terms))
    }

    pub fn browse(&self, pattern: &Term, text: &str, offset: usize, limit: usize) -> Page {
        let (store, writer, text) = (&self.tms.store, self.writer(), text.to_lowercase());
        let (mut page, mut verdicts) = (Page::default(), Map::<Value, bool>::default());
        let mut has_text = |value: &Value| {
            *verdicts.entry(*value).or_insert_with(|| match store.terms.term(*value) {
                Term::Atom(own) | Term::Str(own) => own.to_lowercase().contains(&text),
                other => writer.term(&other).to_lowercase().contains(&text),
            })
        };
        for filter in self.filters(pattern) {
            let (relation, rows) = (filter.relation, &store[filter.relation]);
            let is_named = self
                .relations
                .as_visible(relation)
                .is_some_and(|(of, _)| of.name.to_lowercase().contains(&text));
            let skip = offset.saturating_sub(page.total);
            let is_off_the_page = page.facts.len() == limit || skip >= rows.len();
            if is_off_the_page && is_named && filter.is_plain && filter.fixed.is_empty() {
                page.total += rows.len();
                continue;
            }
            let matches = |&row: &Row| {
                self.passes(&filter, rows.values(row))
                    && (is_named || rows.values(row).iter().any(&mut has_text))
            };
            let at_hand = (!filter.fixed.is_empty())
                .then(|| self.rows_at_hand(relation, filter.columns.args()))
                .flatten();
            let mut found = at_hand.unwrap_or_else(|| rows.rows().iter().collect());
            found.retain(matches);
            page.total += found.len();
            for row in self.in_order(relation, found, skip, limit - page.facts.len()) {
                let support = match rows.flags(row) {
                    flags if flags.has(Flags::USER) => Support::User,
                    flags if flags.has(Flags::GIVEN) => Support::Given,
                    _ if self.is_stated(Fact { relation, row }) => Support::User,
                    _ => Support::Rule,
                };
                page.facts.push((self.term_of(Fact { relation, row }), support));
            }
        }
        page
    }

    /// Whether a row is a certainty, and one was stated for its fact.
    fn is_stated(&self, row: Fact) -> bool {
        let fact = with_certainty(&self.term_of(row)).and_then(|(fact, _)| self.tms.store.terms.find(fact));
        let stated = self.relations.find(&stated_certainties(), Table::Facts);
        fact.zip(stated).is_some_and(|(fact, stated)| self.tms.store[stated].has_group(fact))
    }

    /// The `take` rows that come after the first `skip` in the standard order.
    fn in_order(&self, relation: RelationId, mut found: Vec<Row>, mut skip: usize, take: usize) -> Vec<Row> {
        if skip >= found.len() || take == 0 {
            return Vec::new();
        }
        let (rows, terms) = (&self.tms.store[relation], &self.tms.store.terms);
        if rows.arity() > 1 {
            skip -= self.narrow(relation, &mut found, skip..skip.saturating_add(take));
        }
        let order = |a: &Row, b: &Row| terms.compare_rows(rows.values(*a), rows.values(*b));
        found.select_nth_unstable_by(skip, order);
        found.drain(..skip);
        if take < found.len() {
            found.select_nth_unstable_by(take, order);
            found.truncate(take);
        }
        found.sort_unstable_by(order);
        found
    }

    /// Where many rows share their first values, keeps only the groups that reach into the range: counting
    /// is far cheaper than comparing terms. Returns how many rows it dropped before the range.
    fn narrow(&self, relation: RelationId, found: &mut Vec<Row>, range: std::ops::Range<usize>) -> usize {
        let (first, mut counts) =
            (|row: Row| self.tms.store[relation].values(row)[0], Map::<Value, usize>::default());
        for run in found.chunk_by(|&a, &b| first(a) == first(b)) {
            *counts.entry(first(run[0])).or_default() += run.len();
            if counts.len() > found.len() / 4 {
                return 0;
            }
        }
        let mut groups = Vec::from_iter(counts);
        groups.sort_unstable_by(|a, b| self.tms.store.terms.compare(a.0, b.0));
        let (mut start, mut dropped, mut kept) = (0, 0, Set::default());
        for (value, count) in groups {
            if start + count <= range.start {
                dropped += count;
            } else if start < range.end {
                kept.insert(value);
            }
            start += count;
        }
        found.retain(|&row| kept.contains(&first(row)));
        dropped
    }
}
