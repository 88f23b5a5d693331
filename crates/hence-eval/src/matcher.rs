//! Matches a rule by unification, choosing each next atom by the rows that it has for the values
//! at hand.
//!
//! Tests on values that are not ground, and all negations, wait until every atom beside them has
//! matched. So the order of the atoms changes no result, even for facts with variables.

use hence_compile::{Atom, Literal, Rule, Test};
use hence_prolog::arith::{self, ArithError};
use hence_store::{Fact, Place, Rank, RelationId, Row, Set, Store, Value, key_of};
use hence_syntax::Term;

use crate::keys::known_parts;
use crate::{Bindings, Doubt, Exceeded, Meter, Occurrence};

/// Which rows a search sees, and what it makes of negations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// Live rows; of the premises in the head's component, those that rank below this.
    Below(Rank),
    /// Live and buried rows, and no negation fails: every match that may have been lost.
    Lost,
    /// Like `Lost` within the head's component, and exact outside it.
    Possible,
}

impl Sight {
    /// What holds.
    pub const NOW: Sight = Sight::Below(Rank::MAX);
}

/// Receives each match, with the row of each atom by its position in the conjunction, and
/// returns true to stop the search.
pub type Found<'f> = dyn FnMut(&mut Matcher, &[Option<Row>]) -> bool + 'f;

/// A search for matches.
pub struct Matcher<'a> {
    /// The store, in which a search only builds indexes.
    pub store: &'a mut Store,
    /// The values in the match at hand.
    pub bindings: Bindings,
    /// A row was passed over only because of its rank.
    pub(crate) passed_over: bool,
    meter: &'a mut Meter,
    doubts: &'a mut Set<Doubt>,
    sight: Sight,
    recursive: &'a [RelationId],
    variables: u32,
    /// A test on a value with variables passes.
    is_lenient: bool,
    /// The bindings hold hints, which may be more specific than a match would make them.
    hinted: bool,
    exceeded: Option<Exceeded>,
}

/// How far the search of one conjunction has come.
struct Progress<'b> {
    body: &'b [Literal],
    positive: bool,
    rows: Vec<Option<Row>>,
    tested: Vec<usize>,
}

/// How to find the rows that may match an atom.
struct Lookup {
    places: Vec<Place>,
    /// `None` for a term that is in no row.
    values: Vec<Option<Value>>,
    is_probe: bool,
}

/// A relation with open rows is looked up under every mix of values and wildcards for this many places.
const MAX_OPEN_PLACES: usize = 3;

impl<'a> Matcher<'a> {
    pub(crate) fn new(
        store: &'a mut Store,
        meter: &'a mut Meter,
        doubts: &'a mut Set<Doubt>,
        sight: Sight,
        recursive: &'a [RelationId],
        rule: &Rule,
    ) -> Matcher<'a> {
        let (bindings, variables) = (Bindings::new(rule.variables), rule.variables);
        Matcher {
            store,
            bindings,
            passed_over: false,
            meter,
            doubts,
            sight,
            recursive,
            variables,
            is_lenient: rule.is_prefix,
            hinted: false,
            exceeded: None,
        }
    }

    /// Calls `found` with each live row that unifies with the pattern, and the bindings that gives.
    pub fn each_row(
        store: &mut Store,
        meter: &mut Meter,
        atom: Atom,
        found: &mut Found,
    ) -> Result<(), Exceeded> {
        let (variables, mut doubts) =
            (atom.variables().max().map_or(0, |highest| highest + 1), Set::default());
        let rule = Rule::new(atom.clone(), vec![Literal::Atom(atom)], variables);
        let mut matcher = Matcher::new(store, meter, &mut doubts, Sight::NOW, &[], &rule);
        matcher.search(&rule.body, true, found);
        matcher.finish()
    }

    pub(crate) fn finish(self) -> Result<(), Exceeded> {
        self.exceeded.map_or(Ok(()), Err)
    }

    /// The row that an atom stands for in the match at hand. Too large a term ends the search.
    pub fn row_of(&mut self, atom: &Atom) -> Vec<Value> {
        let args: Vec<Term> = atom.args.iter().map(|arg| self.bindings.resolve(arg)).collect();
        let held = self.store.terms.bytes();
        let values = self.store.intern_row(&args);
        let terms = &self.store.terms;
        self.meter.count_bytes(terms.bytes() - held);
        if self.sight != Sight::Lost
            && let Err(limit) = values.iter().try_for_each(|&value| self.meter.limits.admit(value, terms))
        {
            self.exceeded = Some(limit);
        }
        values
    }

    /// Searches a conjunction under the bindings at hand. True if it was stopped.
    pub fn search(&mut self, body: &[Literal], positive: bool, found: &mut Found) -> bool {
        self.search_from(body, positive, vec![None; body.len()], found)
    }

    /// Searches the matches that use the given rows.
    fn search_from(
        &mut self,
        body: &[Literal],
        positive: bool,
        rows: Vec<Option<Row>>,
        found: &mut Found,
    ) -> bool {
        let mark = self.bindings.mark();
        let given = body.iter().zip(&rows).all(|given| match given {
            (Literal::Atom(atom), Some(row)) => self.unify_row(atom, *row),
            _ => true,
        });
        let stopped = given && self.extend(&mut Progress { body, positive, rows, tested: Vec::new() }, found);
        self.bindings.undo(mark);
        stopped
    }

    /// Uses the bindings at hand to find rows, and then matches those rows afresh.
    fn search_hinted(&mut self, body: &[Literal], found: &mut Found) -> bool {
        self.hinted = true;
        let stopped = self.search(body, true, &mut |matcher, rows| {
            let hints = std::mem::replace(&mut matcher.bindings, Bindings::new(matcher.variables));
            matcher.hinted = false;
            let stopped = matcher.search_from(body, true, rows.to_vec(), found);
            (matcher.bindings, matcher.hinted) = (hints, true);
            stopped
        });
        self.hinted = false;
        stopped
    }

    /// Searches the matches that conclude exactly this row.
    pub(crate) fn justifications(&mut self, rule: &Rule, row: Row, found: &mut Found) -> bool {
        let mark = self.bindings.mark();
        let stopped = self.unify_row(&rule.head, row)
            && self.search_hinted(&rule.body, &mut |matcher, rows| {
                matcher.row_of(&rule.head) == matcher.store[rule.head.relation].values(row)
                    && found(matcher, rows)
            });
        self.bindings.undo(mark);
        stopped
    }

    /// Searches the matches that a change to this row may have made or ended.
    pub(crate) fn affected(
        &mut self,
        rule: &Rule,
        changed: &Occurrence,
        row: Row,
        found: &mut Found,
    ) -> bool {
        let mut rows = vec![None; rule.body.len()];
        if !changed.is_nested() {
            rows[changed.path[0]] = Some(row);
            return self.search_from(&rule.body, true, rows, found);
        }
        let mark = self.bindings.mark();
        let neighbours: Vec<Literal> = changed.neighbours(&rule.body).cloned().collect();
        let sight = std::mem::replace(&mut self.sight, Sight::Lost);
        self.hinted = true;
        let stopped = self.unify_row(changed.atom(&rule.body), row)
            && self.search(&neighbours, true, &mut |matcher, _| {
                matcher.sight = sight;
                let stopped = matcher.search_hinted(&rule.body, found);
                (matcher.sight, matcher.hinted) = (Sight::Lost, true);
                stopped
            });
        (self.sight, self.hinted) = (sight, false);
        self.bindings.undo(mark);
        stopped
    }

    fn unify_row(&mut self, atom: &Atom, row: Row) -> bool {
        self.bindings.unify_apart(&atom.args, self.store.row_terms(Fact { relation: atom.relation, row }))
            && atom
                .number
                .is_none_or(|number| self.bindings.unify(&Term::Var(number), &Term::Int(row.into())))
    }

    fn extend(&mut self, progress: &mut Progress, found: &mut Found) -> bool {
        let (mark, tested) = (self.bindings.mark(), progress.tested.len());
        let stopped = self.run_ready_tests(progress)
            && match self.next_atom(progress) {
                Some((at, atom, lookup)) => self.join(progress, at, atom, &lookup, found),
                None => self.finish_match(progress) && found(self, &progress.rows),
            };
        self.bindings.undo(mark);
        progress.tested.truncate(tested);
        stopped || self.exceeded.is_some()
    }

    fn join(
        &mut self,
        progress: &mut Progress,
        at: usize,
        atom: &Atom,
        lookup: &Lookup,
        found: &mut Found,
    ) -> bool {
        let recursive = self.recursive.contains(&atom.relation);
        let (buried, below) = match self.sight {
            Sight::Below(rank) if recursive && progress.positive => (false, rank),
            Sight::Below(_) => (false, Rank::MAX),
            Sight::Lost => (true, Rank::MAX),
            Sight::Possible => (recursive, Rank::MAX),
        };
        let stopped = self.candidates(atom.relation, lookup, buried).into_iter().any(|row| {
            self.exceeded = self.exceeded.or(self.meter.visit(1).err());
            if self.store[atom.relation].rank(row) >= below {
                self.passed_over = true;
                return false;
            }
            let mark = self.bindings.mark();
            progress.rows[at] = Some(row);
            let stopped = self.unify_row(atom, row) && self.extend(progress, found);
            self.bindings.undo(mark);
            stopped
        });
        progress.rows[at] = None;
        stopped
    }

    fn lookup(&mut self, atom: &Atom) -> Lookup {
        let known = |term: &Term| self.bindings.is_ground(term);
        let (mut places, mut parts) = known_parts(&atom.args, &known, &mut self.store.terms);
        let open = self.store[atom.relation].has_open_rows();
        if open {
            places.truncate(MAX_OPEN_PLACES);
            parts.truncate(MAX_OPEN_PLACES);
        }
        let values = parts.iter().map(|part| self.store.terms.find(&self.bindings.resolve(part))).collect();
        Lookup { places, values, is_probe: !open && atom.args.iter().all(known) }
    }

    /// The index keys under which matching rows may be.
    fn keys(&self, relation: RelationId, lookup: &Lookup) -> Vec<u64> {
        let mixes = if self.store[relation].has_open_rows() { 1 << lookup.values.len() } else { 1 };
        let key = |mix: usize| {
            let is_wild = |at: usize| at < MAX_OPEN_PLACES && mix >> at & 1 == 1;
            let values = lookup
                .values
                .iter()
                .enumerate()
                .map(|(at, &value)| if is_wild(at) { Some(Value::ANY) } else { value });
            values.collect::<Option<Vec<Value>>>().map(key_of)
        };
        (0..mixes).filter_map(key).collect()
    }

    fn candidates(&mut self, id: RelationId, lookup: &Lookup, buried: bool) -> Vec<Row> {
        if lookup.is_probe {
            let relation = &self.store[id];
            let values: Option<Vec<Value>> = lookup.values.iter().copied().collect();
            return values
                .and_then(|values| relation.find(&values))
                .filter(|&row| buried || relation.is_live(row))
                .into_iter()
                .collect();
        }
        if lookup.places.is_empty() && self.store[id].len() * 8 >= self.store[id].extent() as usize {
            let relation = &self.store[id];
            return relation.rows().iter().chain(relation.buried().filter(|_| buried)).collect();
        }
        let index = self.store.index_on(id, &lookup.places);
        let (relation, mut rows) = (&self.store[id], Vec::new());
        for key in self.keys(id, lookup) {
            rows.extend_from_slice(relation.bucket(index, key));
            rows.extend(
                relation.buried_bucket(index, key).iter().filter(|&&row| buried && !relation.is_live(row)),
            );
        }
        rows
    }

    fn cost(&mut self, id: RelationId, lookup: &Lookup) -> usize {
        let relation = &self.store[id];
        match relation.find_index(&lookup.places) {
            _ if lookup.is_probe => 0,
            Some(index) => {
                self.keys(id, lookup).into_iter().map(|key| relation.bucket(index, key).len()).sum()
            }
            // Building an index for one search seldom pays.
            None => relation.len() / 1000 + self.store.fanout(id, &lookup.places) as usize,
        }
    }

    fn next_atom<'b>(&mut self, progress: &Progress<'b>) -> Option<(usize, &'b Atom, Lookup)> {
        let left = || {
            progress.body.iter().zip(&progress.rows).enumerate().filter_map(|(at, entry)| match entry {
                (Literal::Atom(atom), None) => Some((at, atom)),
                _ => None,
            })
        };
        let (mut best, alone) = (None, left().count() == 1);
        for (at, atom) in left() {
            let lookup = self.lookup(atom);
            let cost = if alone { 0 } else { self.cost(atom.relation, &lookup) };
            if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = Some((cost, (at, atom, lookup)));
            }
            if cost == 0 {
                break;
            }
        }
        best.map(|(_, choice)| choice)
    }

    fn run_ready_tests(&mut self, progress: &mut Progress) -> bool {
        loop {
            let ready = progress.body.iter().enumerate().find_map(|(at, literal)| {
                let Literal::Test(test) = literal else { return None };
                let is_ready = || match test {
                    Test::Unify(..) => true,
                    Test::Is(_, expression) => self.bindings.is_ground(expression),
                    _ => test.operands().all(|operand| self.bindings.is_ground(operand)),
                };
                (!progress.tested.contains(&at) && is_ready()).then_some((at, test))
            });
            let Some((at, test)) = ready else { return true };
            progress.tested.push(at);
            if !self.test(test) {
                return false;
            }
        }
    }

    fn finish_match(&mut self, progress: &Progress) -> bool {
        self.hinted
            || progress.body.iter().enumerate().all(|(at, literal)| match literal {
                Literal::Test(test) => progress.tested.contains(&at) || self.is_lenient || self.test(test),
                Literal::Not { body, .. } => {
                    self.is_granted(body) || !self.search(body, !progress.positive, &mut |_, _| true)
                }
                Literal::Atom(_) => true,
            })
    }

    /// Whether the search takes this negation to hold without looking.
    pub fn is_granted(&self, negated: &[Literal]) -> bool {
        match self.sight {
            Sight::Below(_) => false,
            Sight::Lost => true,
            Sight::Possible => {
                Occurrence::all(negated).iter().any(|inner| self.recursive.contains(&inner.relation))
            }
        }
    }

    fn test(&mut self, test: &Test) -> bool {
        self.try_test(test).unwrap_or_else(|_| {
            if self.sight != Sight::Lost {
                let values =
                    test.variables().map(|variable| (variable, self.bindings.resolve(&Term::Var(variable))));
                let operands = values.filter(|(_, value)| value.is_ground()).collect();
                self.doubts.insert(Doubt { test: test.to_term(), operands });
            }
            false
        })
    }

    pub(crate) fn try_test(&mut self, test: &Test) -> Result<bool, ArithError> {
        let value =
            |term: &Term| arith::evaluate(&self.bindings.resolve(term), self.meter.limits.max_integer_bits);
        Ok(match test {
            Test::Unify(left, right) => self.bindings.unify(left, right),
            Test::Is(result, expression) => {
                let value = value(expression)?.into_term();
                self.bindings.unify(result, &value)
            }
            Test::Compare(how, left, right) => how.accepts(value(left)?.compare(&value(right)?)),
            Test::Order(how, left, right) => {
                how.accepts(Some(self.bindings.resolve(left).cmp(&self.bindings.resolve(right))))
            }
            Test::Type(kind, term) => kind.accepts(&self.bindings.resolve(term)),
        })
    }
}
