//! Turns the rules, aggregates and goals that produce a relation into operators.

use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::collection::concatenate;
use hence_compile::{Aggregate, Reduction, Rule, Variables};
use hence_eval::Bindings;
use hence_prolog::Stop;
use hence_syntax::Term;
use hence_tms::Accumulator;

use super::body::{Level, Matches};
use super::operators::{Index, Pair, Rows, Updates, arrange, distinct, map, reduce, rows_of};
use super::order::may_build;
use super::program::{FAULT, Key};
use super::{Gauge, Settled};
use crate::encoding;
use crate::fault::Fault;
use crate::pattern::Pattern;
use crate::plan::{Call, Plan, Producer};
use crate::row::{Bytes, Row};
use crate::solver::{Solver, World};

impl<'outer, 'scope> Level<'_, 'outer, 'scope> {
    /// The set of a relation's rows: those that are given, and those of its producers.
    pub fn relation(&mut self, number: usize, given: &[Settled<'outer>]) -> Index<'scope> {
        let mut sources: Vec<Rows> = given.iter().map(|rows| rows.clone().enter(self.scope)).collect();
        for (at, (part, producer)) in self.plan.relations[number].producers.iter().enumerate() {
            self.part = *part;
            sources.push(match producer {
                Producer::Rule(rule) => self.rule(rule),
                Producer::Aggregate(aggregate) => self.aggregate(aggregate),
                Producer::Call(call) => self.call(call, (number, at)),
            });
        }
        distinct(concatenate(self.scope, sources), self.gauge)
    }

    fn rule(&mut self, rule: &Rule) -> Rows<'scope> {
        let matches = self.conjunction(None, &rule.body, &rule.head.variables().collect::<Variables>());
        let builds =
            rule.head.args.iter().any(|arg| !arg.args().is_empty()) || rule.body.iter().any(may_build);
        let head = Pattern::template(&rule.head.args);
        self.emit(matches, if builds { Key::Checked(head) } else { Key::Built(head) }, &[])
    }

    fn aggregate(&mut self, &Aggregate { reduction, groups, members, .. }: &Aggregate) -> Rows<'scope> {
        // A group is there with an empty value, even if it has no members.
        let mut rows = self.read(groups.index());
        let columns: Vec<Term> =
            (0..self.plan.relations[members.index()].arity as u32).map(Term::Var).collect();
        let (key, value) =
            (&columns[..self.plan.relations[groups.index()].arity], &columns[columns.len() - 1..]);
        rows = rows.concat(self.keyed(Matches::of(members.index(), &columns), key, value));
        let (part, limits) = (self.part, self.plan.limits);
        let result = move |values: &[(Bytes, i64)]| match result(reduction, values).transpose()? {
            Ok(row) if Fault::check(&row, &limits).is_ok() => Some(row),
            outcome => {
                let fault = outcome.and_then(|row| Fault::check(&row, &limits)).err()?;
                Some(Row::new(&[FAULT, &fault.row(part)].concat()))
            }
        };
        let join_up = |updates: &mut Updates| {
            for (pair, ..) in updates {
                *pair = match pair.1.strip_prefix(FAULT) {
                    Some(fault) => (Row::new(FAULT), Row::new(fault)),
                    None => (Row::new(&[&*pair.0, &pair.1].concat()), Row::EMPTY),
                };
            }
        };
        let results = rows_of(reduce(arrange(rows, self.gauge), Box::new(result)));
        self.sift(map(results, Box::new(join_up)))
    }

    /// `place` says where the call stands in the plan.
    fn call(&mut self, call: &Call, place: (usize, usize)) -> Rows<'scope> {
        let (plan, gauge, part) = (Arc::clone(self.plan), Rc::clone(self.gauge), self.part);
        let solve = move |updates: &mut Updates| {
            let Producer::Call(call) = &plan.relations[place.0].producers[place.1].1 else { return };
            for ((row, _), time, diff) in std::mem::take(updates) {
                let found = solutions(call, &row, &plan, &gauge)
                    .unwrap_or_else(|fault| vec![(Row::new(FAULT), fault.row(part))]);
                for pair in found {
                    if gauge.visit(part, updates.len() as u64) {
                        updates.push((pair, time, diff));
                    }
                }
            }
        };
        let stage = self.read(call.stage);
        self.sift(map(stage, Box::new(solve)))
    }
}

fn result(reduction: Reduction, values: &[(Bytes, i64)]) -> Result<Option<Row>, Fault> {
    let [(Bytes([]), _), members @ ..] = values else { return Ok(None) };
    let members = match (reduction, members) {
        (Reduction::Min, [extreme, ..]) | (Reduction::Max, [.., extreme]) => std::slice::from_ref(extreme),
        _ => members,
    };
    let mut accumulator = Accumulator::default();
    members.iter().for_each(|(value, count)| accumulator.update(reduction, encoding::read(value.0), *count));
    match accumulator.result(reduction) {
        Ok(result) => Ok(result.map(|result| Row::of(&[result]))),
        Err(error) => Err(Fault::arithmetic(Term::atom("aggregate_all"), &error)),
    }
}

/// The goal of a rule sees only the built-ins, as the plan has made sure.
impl World for &Gauge {
    fn tick(&mut self) -> Result<(), Stop> {
        if self.is_in_time() { Ok(()) } else { Err(Stop::Host) }
    }
}

fn solutions(call: &Call, row: &Row, plan: &Plan, mut gauge: &Gauge) -> Result<Vec<Pair>, Fault> {
    if !gauge.is_in_time() {
        return Ok(Vec::new());
    }
    let mut bindings = Bindings::new(call.rule.variables);
    bindings.unify_apart(&call.columns, row.terms());
    let goal = bindings.resolve(&call.goal);
    let solver = Solver { world: &mut gauge, ops: &plan.ops, limits: &plan.limits };
    let solved = solver.solutions(&goal, if call.all { usize::MAX } else { 1 });
    let mut found = Vec::new();
    for (number, solution) in
        solved.map_err(|stop| Fault::stopped(goal.clone(), stop))?.into_iter().enumerate()
    {
        let mark = bindings.mark();
        bindings.unify_apart(std::slice::from_ref(&goal), [solution]);
        let mut values: Vec<Term> =
            call.rule.head.args.iter().map(|column| bindings.resolve(column)).collect();
        values.last_mut().filter(|_| call.all).into_iter().for_each(|last| *last = number.into());
        for (value, column) in
            values.iter_mut().zip(&call.rule.head.args).filter(|(value, _)| !value.is_ground())
        {
            if !call.local.contains(column) {
                return Err(Fault::unbound(goal));
            }
            *value = Term::Int(0);
        }
        let row = Row::of(&values);
        Fault::check(&row, &plan.limits)?;
        found.push((row, Row::EMPTY));
        bindings.undo(mark);
    }
    Ok(found)
}
