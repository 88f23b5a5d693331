//! Runs a plan.

use hence_prolog::arith::{ArithError, Number};
use hence_store::{Rank, Relation, RelationId, Row, Set, Terms, Value, key_of};
use hence_syntax::Term;
use smallvec::SmallVec;

use crate::plan::{Arithmetic, Class, Load, Outcome, Plan, Purpose, Register, Scan, Step};
use crate::{Doubt, Exceeded, Meter, View};

type Values = SmallVec<[Value; 8]>;

/// One run of a plan over any number of starting rows.
pub(crate) struct Join<'a> {
    relations: &'a [Relation],
    terms: &'a mut Terms,
    meter: &'a mut Meter,
    doubts: &'a mut Set<Doubt>,
    view: View,
    registers: SmallVec<[Value; 32]>,
    seen: Set<Values>,
    /// The heads that were found, one after the other.
    pub heads: &'a mut Vec<Value>,
    head_width: usize,
    /// How many values `heads` may hold before its repeats are dropped and the rest counted.
    room: usize,
    /// A row was passed over only because of its rank.
    pub passed_over: bool,
    pub exceeded: Option<Exceeded>,
}

impl<'a> Join<'a> {
    #[inline]
    pub fn new(
        plan: &Plan,
        (relations, terms): (&'a [Relation], &'a mut Terms),
        meter: &'a mut Meter,
        doubts: &'a mut Set<Doubt>,
        view: View,
        (heads, head_width): (&'a mut Vec<Value>, usize),
    ) -> Join<'a> {
        let registers = SmallVec::from_slice(&plan.registers);
        let (seen, room) = (Set::default(), 1 << 24);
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
            passed_over: false,
            exceeded: None,
        }
    }

    #[inline]
    pub fn relation(&self, id: RelationId) -> &'a Relation {
        &self.relations[id.index()]
    }

    /// Runs the plan from one row. True means stop: a match was found, or a limit passed.
    #[inline]
    pub fn start(&mut self, plan: &Plan, row: &[Value]) -> bool {
        self.count(1) || (self.load(&plan.start, row) && self.run(&plan.steps))
    }

    #[inline]
    fn count(&mut self, rows: usize) -> bool {
        self.meter.count(rows) && self.check_limits()
    }

    #[cold]
    fn check_limits(&mut self) -> bool {
        self.exceeded = self.meter.check().err();
        if self.heads.len() > self.room {
            let mut seen = Set::default();
            let distinct =
                self.heads.chunks_exact(self.head_width).filter(|head| seen.insert(*head)).flatten();
            *self.heads = distinct.copied().collect();
            self.room = self.room.max(2 * self.heads.len());
            if (self.heads.len() / self.head_width) as u64 > self.meter.limits.max_facts {
                self.exceeded = Some(Exceeded::Facts);
            }
        }
        self.exceeded.is_some()
    }

    #[inline]
    fn load(&mut self, load: &Load, row: &[Value]) -> bool {
        let registers = &mut *self.registers;
        match *row {
            [only] => registers[load.into] = only,
            [first, second] => registers[load.into..][..2].copy_from_slice(&[first, second]),
            _ => registers[load.into..][..row.len()].copy_from_slice(row),
        }
        load.checks.iter().all(|&(left, right)| registers[left] == registers[right])
    }

    #[inline]
    fn values(&self, registers: &[Register]) -> Values {
        registers.iter().map(|&register| self.registers[register]).collect()
    }

    /// The rank below which an atom of this class sees live rows.
    #[inline]
    fn bound(&self, class: Class) -> Rank {
        match class {
            Class::Earlier => self.view.earlier,
            Class::Later => self.view.later,
            Class::Settled | Class::Any => Rank::MAX,
        }
    }

    fn run(&mut self, steps: &[Step]) -> bool {
        for (at, step) in steps.iter().enumerate() {
            let passed = match step {
                Step::Scan(scan) => return self.scan(scan, &steps[at + 1..]),
                Step::Emit(row) => {
                    match row[..] {
                        [] => self.heads.push(Value::ANY),
                        _ => self.heads.extend(row.iter().map(|&register| self.registers[register])),
                    }
                    return false;
                }
                Step::Probe { relation, row, class } => self.probe(*relation, row, *class),
                Step::Same(left, right) => self.registers[*left] == self.registers[*right],
                Step::Differ(left, right) => self.registers[*left] != self.registers[*right],
                Step::Exists(inner) => self.run(inner),
                // What a lost match rested on may be absent no longer, so looking for one ignores negations.
                Step::Absent(inner) => self.view.lost || !self.run(inner),
                Step::Either(branches) => {
                    let shorter =
                        usize::from(self.first_scan_len(&branches[1]) < self.first_scan_len(&branches[0]));
                    return self.run(&branches[shorter]);
                }
                other => self.term_step(other),
            };
            if !passed || self.exceeded.is_some() {
                return self.exceeded.is_some();
            }
        }
        true
    }

    #[inline]
    fn key(&self, scan: &Scan) -> u64 {
        key_of(scan.key.iter().map(|&register| self.registers[register]))
    }

    fn first_scan_len(&self, steps: &[Step]) -> usize {
        let Some(Step::Scan(scan)) = steps.first() else { return usize::MAX };
        self.relation(scan.relation).bucket(scan.index, self.key(scan)).len()
    }

    #[inline]
    fn scan(&mut self, scan: &Scan, rest: &[Step]) -> bool {
        let (relation, key, bound) = (self.relation(scan.relation), self.key(scan), self.bound(scan.class));
        for &row in relation.bucket(scan.index, key) {
            if bound != Rank::MAX && relation.rank(row) >= bound {
                self.passed_over = true;
                self.meter.rows_visited += 1;
            } else if self.visit(scan, relation, row, rest) {
                return true;
            }
        }
        if self.view.lost || scan.class == Class::Any {
            let buried = relation.buried_bucket(scan.index, key);
            return buried.iter().any(|&row| !relation.is_live(row) && self.visit(scan, relation, row, rest));
        }
        false
    }

    #[inline]
    fn visit(&mut self, scan: &Scan, relation: &Relation, row: Row, rest: &[Step]) -> bool {
        self.count(1) || (self.load(&scan.load, relation.values(row)) && self.run(rest))
    }

    #[inline]
    fn probe(&mut self, relation: RelationId, row: &[Register], class: Class) -> bool {
        let relation = self.relation(relation);
        self.meter.rows_visited += 1;
        let found = match *row {
            [first, second] => relation.find(&[self.registers[first], self.registers[second]]),
            _ => relation.find(&self.values(row)),
        };
        let Some(row) = found else { return false };
        if self.view.lost || class == Class::Any {
            return true;
        }
        let too_high = relation.rank(row) >= self.bound(class);
        self.passed_over |= too_high;
        relation.is_live(row) && !too_high
    }

    /// The steps that look inside terms.
    #[inline(never)]
    fn term_step(&mut self, step: &Step) -> bool {
        match step {
            Step::Build { parts, into, purpose } => {
                let parts = self.values(parts);
                let only_look = *purpose == Purpose::Key || (*purpose == Purpose::Head && self.view.lost);
                let built = if only_look {
                    self.terms.find_compound(&parts)
                } else {
                    Some(self.terms.compound(&parts))
                };
                let Some(built) = built else { return false };
                if *purpose != Purpose::Key
                    && !self.view.lost
                    && self.terms.depth(built) > self.meter.limits.max_depth
                {
                    self.exceeded = Some(Exceeded::Depth);
                }
                self.registers[*into] = built;
                true
            }
            Step::Unpack { from, name, arity, into } => match self.terms.parts(self.registers[*from]) {
                [found, args @ ..] if found == name && args.len() == *arity => {
                    self.registers[*into..][..*arity].copy_from_slice(args);
                    true
                }
                _ => false,
            },
            Step::Order(how, left, right) => {
                how.accepts(Some(self.terms.compare(self.registers[*left], self.registers[*right])))
            }
            Step::Type(kind, value) => kind.accepts(&self.terms.term(self.registers[*value])),
            Step::Arithmetic(arithmetic) => self.arithmetic(arithmetic).unwrap_or_else(|_| {
                self.doubt(arithmetic);
                false
            }),
            Step::Distinct(registers) => self.seen.insert(self.values(registers)),
            _ => unreachable!("`run` takes the other steps"),
        }
    }

    fn arithmetic(&mut self, step: &Arithmetic) -> Result<bool, ArithError> {
        let max_bits = self.meter.limits.max_integer_bits;
        let left = step.left.evaluate(&self.registers, self.terms, max_bits)?;
        match (&step.outcome, left) {
            (Outcome::Compare(how, right), left) => {
                return Ok(how.accepts(left.compare(&right.evaluate(
                    &self.registers,
                    self.terms,
                    max_bits,
                )?)));
            }
            (Outcome::Store(into), Number::Int(integer)) => {
                self.registers[*into] = self.terms.integer(integer)
            }
            (Outcome::Store(into), number) => self.registers[*into] = self.terms.intern(&number.into_term()),
        }
        Ok(true)
    }

    #[cold]
    fn doubt(&mut self, step: &Arithmetic) {
        if !self.view.lost {
            let value = |&(variable, register): &(u32, Register)| {
                (variable, self.terms.term(self.registers[register]))
            };
            let operands: Vec<(u32, Term)> = step.operands.iter().map(value).collect();
            self.doubts.insert(Doubt { test: step.test.clone(), operands });
        }
    }
}
