//! Turns the conditions of a rule into joins.

use std::rc::Rc;
use std::sync::Arc;

use hence_compile::{Atom, Literal, Variables};
use hence_store::Map;
use hence_syntax::Term;
use timely::dataflow::Scope;

use super::operators::{Index, Rows, Time, arrange, distinct, join, map, rows_of};
use super::order::{in_order, reads_facts};
use super::program::{FAULT, Key, Program, made_up_key, made_up_keys};
use super::{Gauge, Settled};
use crate::check::Check;
use crate::pattern::{Pattern, variables};
use crate::plan::Plan;
use crate::row::Row;

/// One loop of the dataflow, while it is being built.
pub(super) struct Level<'a, 'outer, 'scope> {
    pub scope: Scope<'scope, Time>,
    pub plan: &'a Arc<Plan>,
    pub gauge: &'a Rc<Gauge>,
    /// The part of a rule that is being built.
    pub part: usize,
    unit: &'a Settled<'outer>,
    settled: &'a Map<usize, Settled<'outer>>,
    relations: Map<usize, Rows<'scope>>,
    /// The indexes on relations, by pattern, key and value.
    indexes: Map<(usize, Term), Index<'scope>>,
    faults: Vec<Rows<'scope>>,
}

#[expect(clippy::large_enum_variant, reason = "there are only a few, while the dataflow is built")]
enum Source<'scope> {
    Relation(usize, Vec<Term>),
    Rows(Rows<'scope>),
    Join(Index<'scope>, Index<'scope>),
}

/// The matches of some conditions. No operator has made them yet, so tests can still be added.
pub(super) struct Matches<'scope> {
    source: Source<'scope>,
    inputs: Vec<Pattern>,
    checks: Vec<Check>,
    bound: Variables,
    /// How often variables have been dropped, each time multiplying how often a match is counted.
    projections: u8,
}

impl<'scope> Matches<'scope> {
    fn new(source: Source<'scope>, inputs: &[&[Term]], projections: u8) -> Self {
        let mut bound = Variables::default();
        let inputs = inputs.iter().map(|terms| Pattern::new(terms, &mut bound)).collect();
        Matches { source, inputs, checks: Vec::new(), bound, projections }
    }

    pub fn of(relation: usize, args: &[Term]) -> Self {
        Matches::new(Source::Relation(relation, args.to_vec()), &[args], 0)
    }

    fn of_atom(atom: &Atom) -> Self {
        Matches::of(atom.relation.index(), &atom.args)
    }

    /// The variables that are needed, other than those of the key.
    fn value(&self, key: &[Term], needed: &Variables) -> Vec<Term> {
        let kept = needed.among(self.bound.iter());
        kept.iter().map(Term::Var).filter(|variable| !key.contains(variable)).collect()
    }

    fn projections_to(&self, columns: usize) -> u8 {
        self.projections + u8::from(columns < self.bound.len())
    }
}

/// The check for a condition that reads no facts.
fn check(literal: &Literal, bound: &mut Variables) -> Check {
    match literal {
        Literal::Test(test) => Check::new(test, bound),
        Literal::Not { body, .. } => {
            let (order, mut inner) = (in_order(body, bound), bound.clone());
            Check::Not(order.into_iter().map(|literal| check(literal, &mut inner)).collect())
        }
        Literal::Atom(_) => unreachable!("it reads facts"),
    }
}

/// The variables of an atom that are `bound`, in its order, so that like atoms share an index.
fn key_of(atom: &Atom, bound: &Variables) -> Vec<Term> {
    let mut seen = hence_store::Set::default();
    atom.variables()
        .filter(|&variable| bound.contains(variable) && seen.insert(variable))
        .map(Term::Var)
        .collect()
}

impl<'a, 'outer, 'scope> Level<'a, 'outer, 'scope> {
    pub fn new(
        scope: Scope<'scope, Time>,
        plan: &'a Arc<Plan>,
        gauge: &'a Rc<Gauge>,
        unit: &'a Settled<'outer>,
        settled: &'a Map<usize, Settled<'outer>>,
    ) -> Self {
        let (relations, indexes, faults) = Default::default();
        Level { scope, plan, gauge, part: 0, unit, settled, relations, indexes, faults }
    }

    pub fn define(&mut self, relation: usize, rows: Rows<'scope>) {
        self.relations.insert(relation, rows);
    }

    pub fn read(&mut self, relation: usize) -> Rows<'scope> {
        let enter = || self.settled[&relation].clone().enter(self.scope);
        self.relations.entry(relation).or_insert_with(enter).clone()
    }

    pub fn faults(self) -> Vec<Rows<'scope>> {
        self.faults
    }

    /// Takes the faults out from among the rows.
    pub fn sift(&mut self, rows: Rows<'scope>) -> Rows<'scope> {
        let faults = |updates: &mut super::operators::Updates| {
            updates.retain(|update| *update.0.0 == *FAULT);
            updates
                .iter_mut()
                .for_each(|(pair, ..)| *pair = (std::mem::replace(&mut pair.1, Row::EMPTY), Row::EMPTY));
        };
        self.faults.push(map(rows.clone(), Box::new(faults)));
        map(rows, Box::new(|updates| updates.retain(|update| *update.0.0 != *FAULT)))
    }

    /// Makes a row of each match.
    pub fn emit(&mut self, matches: Matches<'scope>, key: Key, value: &[Term]) -> Rows<'scope> {
        let Matches { source, inputs, checks, .. } = matches;
        let (value, limits, gauge) = (Pattern::template(value), self.plan.limits, self.gauge.clone());
        let program = Program { inputs, checks, key, value, part: self.part, limits, gauge };
        let may_raise = program.may_raise();
        let rows = match source {
            Source::Relation(relation, _) => map(self.read(relation), program.mapping()),
            Source::Rows(rows) => map(rows, program.mapping()),
            Source::Join(left, right) => join(left, right, program.joining()),
        };
        if may_raise { self.sift(rows) } else { rows }
    }

    pub fn keyed(&mut self, matches: Matches<'scope>, key: &[Term], value: &[Term]) -> Rows<'scope> {
        self.emit(matches, Key::Built(Pattern::template(key)), value)
    }

    fn index(&mut self, matches: Matches<'scope>, key: &[Term], value: &[Term]) -> Index<'scope> {
        let name = match &matches.source {
            Source::Relation(relation, args) if matches.checks.is_empty() => {
                let lists = [args, key, value].map(|terms| Term::list(terms.iter().cloned()));
                Some((*relation, Term::list(lists).canonical()))
            }
            _ => None,
        };
        if let Some(index) = name.as_ref().and_then(|name| self.indexes.get(name)) {
            return index.clone();
        }
        let index = arrange(self.keyed(matches, key, value), self.gauge);
        self.indexes.extend(name.map(|name| (name, index.clone())));
        index
    }

    /// Each distinct key of the matches.
    fn set(&mut self, matches: Matches<'scope>, key: &[Term]) -> Index<'scope> {
        distinct(self.keyed(matches, key, &[]), self.gauge)
    }

    /// The one row that a set without columns may have, under every made-up key.
    fn everywhere(&self, set: Index<'scope>) -> Index<'scope> {
        let keys = made_up_keys(self.gauge);
        let copy = move |updates: &mut super::operators::Updates| {
            for (_, time, diff) in std::mem::take(updates) {
                updates.extend((0..keys).map(|key| ((made_up_key(key), Row::EMPTY), time, diff)));
            }
        };
        arrange(map(rows_of(set), Box::new(copy)), self.gauge)
    }

    /// The matches of a conjunction, going on from `start`. They bind at least what is `wanted`.
    pub fn conjunction(
        &mut self,
        start: Option<Matches<'scope>>,
        body: &[Literal],
        wanted: &Variables,
    ) -> Matches<'scope> {
        let order = in_order(body, &start.as_ref().map(|start| start.bound.clone()).unwrap_or_default());
        let (mut matches, order) = match (start, &order[..]) {
            (Some(start), order) => (start, order),
            (None, [Literal::Atom(first), rest @ ..]) => (Matches::of_atom(first), rest),
            (None, order) => (Matches::new(Source::Rows(self.unit.clone().enter(self.scope)), &[], 0), order),
        };
        let (mut needed, mut needs) = (wanted.clone(), Vec::new());
        for literal in order.iter().rev() {
            needs.push(needed.clone());
            needed.extend(literal.variables().iter());
        }
        for (literal, needed) in order.iter().zip(needs.iter().rev()) {
            match literal {
                Literal::Atom(atom) => matches = self.join(matches, atom, needed),
                Literal::Not { body, .. } if reads_facts(literal) => {
                    matches = self.without(matches, body, needed)
                }
                _ => matches.checks.push(check(literal, &mut matches.bound)),
            }
        }
        matches
    }

    fn join(&mut self, mut left: Matches<'scope>, atom: &Atom, needed: &Variables) -> Matches<'scope> {
        let (key, right) = (key_of(atom, &left.bound), Matches::of_atom(atom));
        let (left_value, right_value) = (left.value(&key, needed), right.value(&key, needed));
        let mut projections = left.projections_to(key.len() + left_value.len());
        // Counts multiply, and must not overflow.
        if projections > 1 {
            let columns = [&key[..], &left_value].concat();
            (left, projections) =
                (Matches::new(Source::Rows(rows_of(self.set(left, &columns))), &[&columns], 0), 0);
        }
        projections += right.projections_to(key.len() + right_value.len());
        if key.is_empty() && (left_value.is_empty() || right_value.is_empty()) {
            let (gate, rows, value) =
                if left_value.is_empty() { (left, right, right_value) } else { (right, left, left_value) };
            let (gate, rows) = (self.set(gate, &[]), self.emit(rows, Key::Spread, &value));
            let source = Source::Join(arrange(rows, self.gauge), self.everywhere(gate));
            return Matches::new(source, &[&[], &value], projections);
        }
        let source = Source::Join(self.index(left, &key, &left_value), self.index(right, &key, &right_value));
        Matches::new(source, &[&key, &left_value, &right_value], projections)
    }

    /// The matches for which a conjunction has none: all of them, less those for which it has one.
    fn without(
        &mut self,
        matches: Matches<'scope>,
        negated: &[Literal],
        needed: &Variables,
    ) -> Matches<'scope> {
        let mentioned = negated.iter().flat_map(|literal| Vec::from_iter(literal.variables().iter()));
        let shared = matches.bound.among(mentioned);
        let key = variables(&Vec::from_iter(shared.iter()));
        let value = matches.value(&key, needed);
        let projections = matches.projections_to(key.len() + value.len());
        let make_key = || if key.is_empty() { Key::Spread } else { Key::Built(Pattern::template(&key)) };
        let all = self.emit(matches, make_key(), &value);
        let again = |source| Matches::new(source, &[&key, &value], projections);

        // Unless it is one fact, the conjunction starts from the values that it is asked about.
        let asked = (!matches!(negated, [Literal::Atom(_)])).then(|| {
            let asked = self.set(again(Source::Rows(all.clone())), &key);
            Matches::new(Source::Rows(rows_of(asked)), &[&key], 0)
        });
        let found = self.conjunction(asked, negated, &shared);
        let found = self.set(found, &key);
        let found = if key.is_empty() { self.everywhere(found) } else { found };
        let defeated =
            self.emit(again(Source::Join(arrange(all.clone(), self.gauge), found)), make_key(), &value);
        again(Source::Rows(all.concat(defeated.negate())))
    }
}
