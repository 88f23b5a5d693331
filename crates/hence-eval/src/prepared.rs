//! A rule with its plans, and the three questions that truth maintenance asks of it: what a changed
//! row makes true, what it may have made false, and whether a row is still justified.

mod parallel;
mod run;

use hence_compile::{Lasting, Literal, Rule};
use hence_store::{Marks, Place, Rank, RelationId, Row, Rows, Set, Store, Terms, key_of};
use hence_syntax::Term;
use smallvec::{SmallVec, smallvec};

pub use self::parallel::Threads;
use crate::keys::known_parts;
use crate::plan::{Plan, Step};
use crate::planner::{self, From};
use crate::{Doubt, Exceeded, Found, Matcher, Meter, Occurrence, Sight};

/// Which rows a join sees.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The join looks for matches that may have been lost: it sees buried rows, and no negation fails.
    pub lost: bool,
    /// Premises in the head's component that are written before the changed one rank below this.
    pub earlier: Rank,
    /// Its other premises in that component rank below this.
    pub later: Rank,
}

impl View {
    /// Every match that may have been lost.
    pub const LOST: View = View { lost: true, earlier: Rank::MAX, later: Rank::MAX };

    /// The matches whose premises in the head's component all rank below this.
    pub fn below(rank: Rank) -> View {
        View { lost: false, earlier: rank, later: rank }
    }

    /// How many values a head of this many columns takes in a list of them.
    #[inline]
    pub fn width(self, arity: usize) -> usize {
        arity.max(1) + usize::from(self.lost)
    }

    fn sight(self) -> Sight {
        if self.lost { Sight::Lost } else { Sight::Below(self.later) }
    }
}

/// Where a join starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// At rows that match the occurrence with this number.
    At(usize),
    /// Nowhere, once for each row given: the rule has no atom outside a negation.
    Nowhere,
}

/// What a search for a justification found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    /// There is none.
    None,
    /// There is none below the rank, but may be one above.
    Higher,
    /// There is one.
    Found,
}

/// A rule, ready to run.
pub struct Prepared {
    rule: Rule,
    occurrences: SmallVec<[Occurrence; 2]>,
    safe: bool,
    /// The relations of the body that are in the head's component.
    recursive: SmallVec<[RelationId; 4]>,
    /// One for each occurrence, then the one from nowhere, then the one from the head.
    plans: SmallVec<[Option<Box<Plan>>; 4]>,
    /// The arithmetic errors that joins have met.
    pub doubts: Set<Doubt>,
}

impl Prepared {
    /// Prepares a rule. Plans are made when they are first needed.
    pub fn new(rule: Rule) -> Prepared {
        let occurrences: SmallVec<_> = Occurrence::all(&rule.body).into();
        let plans = smallvec![None; occurrences.len() + 2];
        Prepared {
            safe: rule.is_safe(),
            rule,
            occurrences,
            recursive: SmallVec::new(),
            plans,
            doubts: Set::default(),
        }
    }

    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The atoms of its body, at any depth.
    #[inline]
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    /// The constants of an occurrence, or of the head, and their places.
    pub fn constants(&self, occurrence: Option<usize>, terms: &mut Terms) -> (Vec<Place>, u64) {
        let atom = occurrence.map_or(&self.rule.head, |at| self.occurrences[at].atom(&self.rule.body));
        let (places, parts) = known_parts(&atom.args, &Term::is_ground, terms);
        (places, key_of(parts.into_iter().map(|part| terms.intern(part))))
    }

    /// Marks the rule's constants, which its plans hold and by which it is found.
    pub fn mark(&self, marks: &mut Marks) {
        fn mark_all(literals: &[Literal], marks: &mut Marks) {
            for literal in literals {
                match literal {
                    Literal::Atom(atom) => atom.args.iter().for_each(|arg| marks.pattern(arg)),
                    Literal::Test(test) => test.operands().for_each(|operand| marks.pattern(operand)),
                    Literal::Not { body, .. } => mark_all(body, marks),
                }
            }
        }
        self.rule.head.args.iter().for_each(|arg| marks.pattern(arg));
        mark_all(&self.rule.body, marks);
    }

    /// Says which relations are in the head's component.
    pub fn set_component(&mut self, contains: impl Fn(RelationId) -> bool) {
        let mut recursive: SmallVec<[RelationId; 4]> =
            self.occurrences.iter().map(|read| read.relation).filter(|&read| contains(read)).collect();
        recursive.sort_unstable();
        recursive.dedup();
        if recursive != self.recursive {
            self.recursive = recursive;
            self.plans.fill(None);
        }
        if self.rule.lasting == Lasting::InALoop && !self.recursive.is_empty() {
            self.rule.lasting = Lasting::Always;
        }
    }

    /// Whether the body negates a relation in the head's component.
    pub fn is_default(&self) -> bool {
        self.occurrences.iter().any(|read| !read.is_positive() && self.recursive.contains(&read.relation))
    }

    /// Whether every match has a premise in the head's component.
    pub fn needs_own_component(&self) -> bool {
        self.occurrences.iter().any(|read| !read.is_nested() && self.recursive.contains(&read.relation))
    }

    #[inline]
    fn needs_unification(&self, store: &Store) -> bool {
        let open = |relation: RelationId| store[relation].has_open_rows();
        !self.safe || open(self.rule.head.relation) || self.occurrences.iter().any(|read| open(read.relation))
    }

    fn is_starved(&self, store: &Store, view: View) -> bool {
        let is_empty =
            |relation: RelationId| store[relation].is_empty() && !(view.lost && store[relation].has_buried());
        self.occurrences.iter().any(|read| !read.is_nested() && is_empty(read.relation))
    }

    fn slot(&self, start: Option<Start>) -> usize {
        match start {
            Some(Start::At(occurrence)) => occurrence,
            Some(Start::Nowhere) => self.occurrences.len(),
            None => self.occurrences.len() + 1,
        }
    }

    /// Makes the plan from a start, or from the head, unless the one there still fits the sizes.
    #[inline]
    fn refresh(&mut self, start: Option<Start>, store: &mut Store) -> usize {
        let slot = self.slot(start);
        let fits = |&(relation, then): &(RelationId, usize)| {
            store[relation].len() <= 2 * then + 8 && then <= 4 * store[relation].len() + 8
        };
        if !self.plans[slot].as_ref().is_some_and(|plan| plan.sizes.iter().all(fits)) {
            self.plan(start, store);
        }
        slot
    }

    #[inline(never)]
    fn plan(&mut self, start: Option<Start>, store: &mut Store) {
        let from = match start {
            Some(Start::At(occurrence)) => From::Row(&self.occurrences[occurrence]),
            Some(Start::Nowhere) => From::Nothing,
            None => From::Head,
        };
        let slot = self.slot(start);
        self.plans[slot] = Some(Box::new(planner::plan(&self.rule, from, &self.recursive, store)));
    }

    /// Reads ahead the plan from a start, or from the head. Among thousands of rules each is cold.
    #[inline]
    pub fn warm(&self, start: Option<Start>) -> usize {
        let plan = self.plans[self.slot(start)].as_deref();
        let read = |plan: &Plan| {
            plan.code.steps.iter().filter(|step| matches!(step, Step::Scan(_))).count()
                + plan.registers.len()
                + plan.sizes.len()
        };
        plan.map_or(0, read) + self.recursive.len() + self.doubts.len() + self.rule.head.args.len()
    }

    fn starts(&self) -> impl Iterator<Item = Option<Start>> + use<> {
        (0..self.occurrences.len()).map(|occurrence| Some(Start::At(occurrence))).chain([None])
    }

    /// Makes every plan, and the indexes they need, that a later change may call for.
    pub fn prepare(&mut self, store: &mut Store) {
        if self.safe {
            self.starts().for_each(|start| _ = self.refresh(start, store));
        }
    }

    /// For each atom and then for the head: the other literals in the order in which they are joined.
    /// A rule that needs unification has no fixed order.
    pub fn join_orders(&mut self, store: &mut Store) -> Vec<(&hence_compile::Atom, Vec<&Literal>)> {
        self.prepare(store);
        let planned =
            self.starts().filter_map(|start| Some((start, self.plans[self.slot(start)].as_deref()?)));
        let describe = |(start, plan): (Option<Start>, &Plan)| {
            let atom = if let Some(Start::At(at)) = start {
                self.occurrences[at].atom(&self.rule.body)
            } else {
                &self.rule.head
            };
            (atom, plan.order.iter().map(|&at| &self.rule.body[at]).collect())
        };
        planned.map(describe).collect()
    }

    /// The cheapest start from which a join finds every match, and the rows to start from.
    pub fn whole(&self, store: &mut Store, view: View) -> (Start, Rows) {
        /// With more atoms than this, the one with the fewest rows is taken without weighing the rest.
        const WEIGHED: usize = 8;
        if self.is_starved(store, view) {
            return (Start::Nowhere, Rows::default());
        }
        let mut options = Vec::new();
        for (at, read) in self.occurrences.iter().enumerate().filter(|(_, read)| !read.is_nested()) {
            let (places, key) = self.constants(Some(at), &mut store.terms);
            let keyed = !places.is_empty() && !store[read.relation].has_open_rows();
            let bucket = keyed.then(|| (store.index_on(read.relation, &places), key));
            let relation = &store[read.relation];
            options.push((
                at,
                bucket,
                bucket.map_or(relation.len(), |(index, key)| relation.bucket(index, key).len()),
            ));
        }
        let weigh = (2..=WEIGHED).contains(&options.len()) && options.iter().all(|option| option.2 > WEIGHED);
        let costed = options.into_iter().map(|(at, bucket, rows)| {
            let cost = if weigh {
                planner::cost_from(&self.rule, self.occurrences[at].path[0], rows, store)
            } else {
                rows as f64
            };
            (cost, at, bucket)
        });
        let Some((_, at, bucket)) = costed.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return (Start::Nowhere, Rows::from_iter([0]));
        };
        let relation = &store[self.occurrences[at].relation];
        let mut rows = bucket.map_or_else(
            || relation.rows(),
            |(index, key)| relation.bucket(index, key).iter().copied().collect(),
        );
        if view.lost {
            relation.buried().for_each(|row| rows.push(row));
        }
        (Start::At(at), rows)
    }

    /// Calls `found` with each match that is in sight: all of them, or those that conclude one row.
    pub fn each_match(
        &self,
        concluding: Option<Row>,
        sight: Sight,
        store: &mut Store,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Result<(), Exceeded> {
        let mut ignored = Set::default();
        let mut matcher = Matcher::new(store, meter, &mut ignored, sight, &self.recursive, &self.rule);
        match concluding {
            Some(row) => matcher.justifications(&self.rule, row, found),
            None => matcher.search(&self.rule.body, true, found),
        };
        matcher.finish()
    }
}
