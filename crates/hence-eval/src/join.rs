//! Runs a plan.

mod terms;

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::hash_table::{Entry, HashTable};
use hence_compile::Type;
use hence_store::{Rank, Relation, RelationId, Row, Set, Value, key_of};
use smallvec::SmallVec;

pub(crate) use self::terms::TermAccess;
use crate::plan::{Class, Code, Load, Register, Scan, Step};
use crate::{Doubt, Exceeded, Meter, View};

type Values = SmallVec<[Value; 8]>;

/// What a join reads and reports to.
pub(crate) struct Surroundings<'a> {
    pub relations: &'a [Relation],
    pub terms: TermAccess<'a>,
    pub meter: &'a mut Meter,
    pub doubts: &'a mut Set<Doubt>,
}

/// One run of a plan over any number of starting rows.
pub(crate) struct Join<'a> {
    relations: &'a [Relation],
    terms: TermAccess<'a>,
    meter: &'a mut Meter,
    doubts: &'a mut Set<Doubt>,
    view: View,
    registers: &'a mut [Value],
    seen: Option<Set<Values>>,
    /// The heads that were found, one after the other.
    pub heads: &'a mut Vec<Value>,
    head_width: usize,
    /// How many values `heads` may hold before its repeats are dropped and the rest counted.
    room: usize,
    /// In a search for lost matches: the highest rank among the premises so far in the head's component.
    height: Rank,
    /// A row was passed over only because of its rank.
    pub passed_over: bool,
    pub exceeded: Option<Exceeded>,
}

impl<'a> Join<'a> {
    #[inline]
    pub fn new(
        around: Surroundings<'a>,
        registers: &'a mut [Value],
        view: View,
        heads: &'a mut Vec<Value>,
        head_width: usize,
    ) -> Join<'a> {
        let Surroundings { relations, terms, meter, doubts } = around;
        let (seen, room, height, passed_over, exceeded) = (None, 1 << 24, 0, false, None);
        Join {
            relations,
            terms,
            meter,
            doubts,
            view,
            registers,
            seen,
            heads,
            head_width,
            room,
            height,
            passed_over,
            exceeded,
        }
    }

    #[inline]
    pub fn relation(&self, id: RelationId) -> &'a Relation {
        &self.relations[id.index()]
    }

    /// Runs the plan from one row. True means stop: a match was found, or a limit passed.
    #[inline]
    pub fn start(&mut self, code: &Code, row: Row, values: &[Value]) -> bool {
        self.count(1) || (self.load(&code.start, row, values) && self.run(&code.steps))
    }

    #[inline]
    fn count(&mut self, rows: usize) -> bool {
        self.meter.count(rows) && self.check_limits()
    }

    #[cold]
    fn check_limits(&mut self) -> bool {
        self.exceeded = self.exceeded.or(self.meter.check().err());
        if self.heads.len() > self.room && self.exceeded.is_none() {
            drop_repeats(self.heads, self.head_width);
            self.room = self.room.max(2 * self.heads.len());
            if !self.view.lost && (self.heads.len() / self.head_width) as u64 > self.meter.limits.max_facts {
                self.exceeded = Some(Exceeded::Facts);
            }
        }
        self.exceeded.is_some()
    }

    #[inline(always)]
    fn load(&mut self, load: &Load, row: Row, values: &[Value]) -> bool {
        match *values {
            [first, second] => self.registers[load.into..load.into + 2].copy_from_slice(&[first, second]),
            [only] => self.registers[load.into] = only,
            _ => self.registers[load.into..][..values.len()].copy_from_slice(values),
        }
        if let Some(number) = load.number {
            self.registers[number] = Value::from_row(row);
        }
        load.checks.iter().all(|&(left, right)| self.registers[left] == self.registers[right])
    }

    #[inline]
    fn values(&self, registers: &[Register]) -> Values {
        registers.iter().map(|&register| self.registers[register]).collect()
    }

    /// The rank below which an atom of this class sees live rows.
    #[inline(always)]
    fn bound(&self, class: Class) -> Rank {
        match class {
            Class::Earlier => self.view.earlier,
            Class::Later => self.view.later,
            Class::Settled | Class::Any => Rank::MAX,
        }
    }

    /// Runs steps. The commonest are told apart here, so that they cost no call.
    #[inline(always)]
    fn run(&mut self, steps: &[Step]) -> bool {
        match steps {
            [Step::Scan(scan), rest @ ..] => self.scan(scan, rest),
            _ => self.run_any(steps),
        }
    }

    fn run_any(&mut self, steps: &[Step]) -> bool {
        let height = self.height;
        let stop = 'steps: {
            for (at, step) in steps.iter().enumerate() {
                let passed = match step {
                    Step::Scan(scan) => break 'steps self.scan(scan, &steps[at + 1..]),
                    Step::Emit(row) => break 'steps self.emit(row),
                    Step::Probe { relation, row, class, number } => {
                        match (self.probe(*relation, row, *class), number) {
                            (Some(found), Some(number)) => {
                                self.registers[*number] = Value::from_row(found);
                                true
                            }
                            (found, _) => found.is_some(),
                        }
                    }
                    // What a lost match rested on may be absent no longer, so looking for one ignores negations.
                    Step::Missing { relation, row } => {
                        self.view.lost || self.probe(*relation, row, Class::Settled).is_none()
                    }
                    Step::Absent(inner) => self.view.lost || !self.run_any(inner),
                    Step::Exists(inner) => self.run_any(inner),
                    Step::Same(left, right) => self.registers[*left] == self.registers[*right],
                    Step::Differ(left, right) => self.registers[*left] != self.registers[*right],
                    Step::Either(branches) => {
                        let shorter = usize::from(
                            self.first_scan_len(&branches[1]) < self.first_scan_len(&branches[0]),
                        );
                        break 'steps self.run(&branches[shorter]);
                    }
                    Step::Type(Type::Number | Type::Integer, value)
                        if self.registers[*value].as_small().is_some() =>
                    {
                        true
                    }
                    Step::Arithmetic(step) => {
                        self.compare_small(step).unwrap_or_else(|| self.term_step(&steps[at]))
                    }
                    other => self.term_step(other),
                };
                if !passed || self.exceeded.is_some() {
                    break 'steps self.exceeded.is_some();
                }
            }
            true
        };
        self.height = height;
        stop
    }

    /// A lost head comes with the height of its match.
    #[inline(always)]
    fn emit(&mut self, row: &[Register]) -> bool {
        match *row {
            [first, second] => self.heads.extend_from_slice(&[self.registers[first], self.registers[second]]),
            [] => self.heads.push(Value::ANY),
            _ => self.heads.extend(row.iter().map(|&register| self.registers[register])),
        }
        if self.view.lost {
            self.heads.push(Value::from_rank(self.height));
        }
        false
    }

    #[inline(always)]
    fn key(&self, scan: &Scan) -> u64 {
        match *scan.key {
            [only] => key_of([self.registers[only]]),
            _ => key_of(scan.key.iter().map(|&register| self.registers[register])),
        }
    }

    fn first_scan_len(&self, steps: &[Step]) -> usize {
        let Some(Step::Scan(scan)) = steps.first() else { return usize::MAX };
        self.relation(scan.relation).bucket(scan.index, self.key(scan)).len()
    }

    fn scan(&mut self, scan: &Scan, rest: &[Step]) -> bool {
        let (relation, key) = (self.relation(scan.relation), self.key(scan));
        let rows = relation.bucket(scan.index, key);
        if self.view.lost || scan.class == Class::Any {
            return self.scan_with_buried(scan, rows, relation.buried_bucket(scan.index, key), rest);
        }
        if rows.is_empty() {
            return false;
        }
        // A negation cannot fail for any of the rows if nothing in its relation begins as it does.
        let arity = relation.arity();
        let rest = match rest {
            [Step::Missing { relation, row }, after @ ..]
                if row.len() > 1
                    && !(scan.load.into..scan.load.into + arity).contains(&row[0])
                    && !self.relation(*relation).has_group(self.registers[row[0]]) =>
            {
                after
            }
            _ => rest,
        };
        if let ([Step::Emit(head)], [], None) = (rest, &scan.load.checks[..], scan.load.number) {
            match **head {
                [a] => return self.emit_each(scan, rows, [a]),
                [a, b] => return self.emit_each(scan, rows, [a, b]),
                [a, b, c] => return self.emit_each(scan, rows, [a, b, c]),
                _ => {}
            }
        }
        let bound = self.bound(scan.class);
        self.warm(relation, rows);
        for &row in rows {
            if self.count(1) {
                return true;
            }
            if bound != Rank::MAX && relation.rank(row) >= bound {
                self.passed_over = true;
            } else if self.load(&scan.load, row, relation.values(row)) && self.run(rest) {
                return true;
            }
        }
        false
    }

    /// Reads ahead the first rows of a scan, except in a load, where rows are mostly in the cache.
    #[inline(always)]
    fn warm(&self, relation: &Relation, rows: &[Row]) {
        if rows.len() > 2 && relation.is_volatile() {
            relation.warm_rows(rows.iter().copied().take(if self.view.lost { 1024 } else { 32 }));
        }
    }

    /// The innermost loop of most plans. It has no branch that depends on a row, so its cache misses overlap.
    #[inline(always)]
    fn emit_each<const WIDTH: usize>(&mut self, scan: &Scan, rows: &[Row], head: [Register; WIDTH]) -> bool {
        let (relation, bound) = (self.relation(scan.relation), self.bound(scan.class));
        let (cells, arity) = (relation.cells(), relation.arity());
        let columns = head.map(|register| register.wrapping_sub(scan.load.into));
        let fixed = head.map(|register| self.registers[register]);
        let first = self.heads.len();
        self.heads.resize(first + rows.len() * WIDTH, Value::ANY);
        let (out, mut count) = (self.heads[first..].as_chunks_mut::<WIDTH>().0, 0);
        for &row in rows {
            let row = &cells[row as usize * (arity + 1)..][..=arity];
            out[count] =
                std::array::from_fn(|at| if columns[at] < arity { row[columns[at]] } else { fixed[at] });
            count += usize::from(row[arity].as_rank() < bound);
        }
        self.heads.truncate(first + count * WIDTH);
        self.count(rows.len())
    }

    #[inline(never)]
    fn scan_with_buried(&mut self, scan: &Scan, live: &[Row], buried: &[Row], rest: &[Step]) -> bool {
        let (relation, height) = (self.relation(scan.relation), self.height);
        self.warm(relation, live);
        let stop = live.iter().chain(buried.iter().filter(|&&row| !relation.is_live(row))).any(|&row| {
            if scan.class.is_ranked() {
                self.height = height.max(relation.rank(row));
            }
            self.count(1) || (self.load(&scan.load, row, relation.values(row)) && self.run(rest))
        });
        self.height = height;
        stop
    }

    #[inline(always)]
    fn probe(&mut self, relation: RelationId, row: &[Register], class: Class) -> Option<Row> {
        let relation = self.relation(relation);
        self.meter.rows_visited += 1;
        let found = match *row {
            [first, second] => relation.find(&[self.registers[first], self.registers[second]]),
            _ => relation.find(&self.values(row)),
        };
        let row = found?;
        if self.view.lost || class == Class::Any {
            if class.is_ranked() {
                self.height = self.height.max(relation.rank(row));
            }
            return found;
        }
        let too_high = relation.rank(row) >= self.bound(class);
        self.passed_over |= too_high;
        (relation.is_live(row) && !too_high).then_some(row)
    }
}

/// Keeps the first of equal heads, in place.
fn drop_repeats(heads: &mut Vec<Value>, width: usize) {
    let (hasher, mut kept) = (FixedState::default(), HashTable::<u32>::new());
    for at in 0..heads.len() / width {
        let (head, next) = (|at: u32| &heads[at as usize * width..][..width], kept.len());
        let is_it = |&known: &u32| head(known) == head(at as u32);
        let entry =
            kept.entry(hasher.hash_one(head(at as u32)), is_it, |&known| hasher.hash_one(head(known)));
        if let Entry::Vacant(vacant) = entry {
            vacant.insert(next as u32);
            heads.copy_within(at * width..(at + 1) * width, next * width);
        }
    }
    heads.truncate(kept.len() * width);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_of_equal_heads_stay_in_their_order() {
        let values = |numbers: &[u32]| numbers.iter().copied().map(Value::from_row).collect::<Vec<_>>();
        let mut heads = values(&[3, 1, 3, 1, 1, 3, 3, 1, 2, 2, 1, 3, 5, 5]);
        drop_repeats(&mut heads, 2);
        assert_eq!(heads, values(&[3, 1, 1, 3, 2, 2, 5, 5]));
    }
}
