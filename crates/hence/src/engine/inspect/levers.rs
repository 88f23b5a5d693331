//! The changes that could end one conflict. Any repair makes at least one of them.
//!
//! A proof falls when a fact of the user's in it goes, or something that it finds absent appears. What
//! is absent may be derived: it appears when the unmet conditions of one of its rules are met, and a
//! blocked negation is met when the proof of what blocks it falls.

use std::collections::BTreeSet;

use hence_compile::{Form, Need, NeedKind, Predicate, Table, form, without_certainty};
use hence_eval::Bindings;
use hence_store::{Fact, Set};
use hence_syntax::Term;

use super::Alteration;
use super::probe::{Prober, reads};
use super::routes::{Ways, aimed, unifies};
use super::search::{Search, State};
use crate::engine::Engine;
use crate::{Clause, Code, Error, Proof, Result, Support};

/// The steps spent on what could make the absent facts of one proof appear.
const MOST_WORK: u64 = 500_000;
/// A rule may want ever larger terms, so wishes are followed only to this size.
const LARGEST_WISH: usize = 200;

/// What may be changed, and what is known of the rules from one trial to the next.
pub(crate) struct Suspects {
    patterns: Vec<Term>,
    rules: Option<Rules>,
}

struct Rules {
    count: usize,
    ways: Ways,
    /// The predicates that some allowed change could give a new fact.
    gaining: Set<Predicate>,
}

/// The changes that could end a conflict.
#[derive(Default)]
pub(crate) struct Levers {
    pub changes: BTreeSet<Alteration>,
    /// The changes on trial that the conflict needs. With these and none of `changes`, it stands whatever
    /// else is changed. `None` if that cannot be told.
    pub needs: Option<Vec<Alteration>>,
    /// There may be others.
    pub is_partial: bool,
}

struct Finder<'a, 'e> {
    prober: Prober<'e>,
    patterns: &'a [Term],
    rules: &'a Rules,
    changes: BTreeSet<Alteration>,
    /// Conditions that must come to hold, and facts that must go.
    wanted: Vec<Term>,
    wished: Vec<Term>,
    unwanted: Vec<Fact>,
    seen: Set<Term>,
    seen_facts: Set<Fact>,
}

impl Suspects {
    /// The engine must be as the conflict left it.
    pub fn levers(&mut self, engine: &mut Engine, conflict: &Proof) -> Result<Levers> {
        let known = self.rules.take().filter(|rules| rules.count == engine.program.rules.len());
        let rules = &*self.rules.insert(known.unwrap_or_else(|| Rules::of(engine, &self.patterns)));
        let needs = engine.needed_changes(conflict, &rules.ways);
        let (changes, wanted, wished, unwanted, seen, seen_facts) = Default::default();
        let (prober, patterns) = (Prober::new(engine, false), &self.patterns[..]);
        let mut finder =
            Finder { prober, patterns, rules, changes, wanted, wished, unwanted, seen, seen_facts };
        finder.undermine(conflict);
        finder.finish()?;
        let needs = needs.filter(|_| finder.changes.iter().all(|change| change.fact.is_ground()));
        Ok(Levers { changes: finder.changes, needs, is_partial: finder.prober.is_partial })
    }
}

impl Rules {
    fn of(engine: &Engine, patterns: &[Term]) -> Rules {
        let (ways, mut gaining) =
            (engine.ways(), patterns.iter().filter_map(Predicate::of).collect::<Set<_>>());
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for way in &ways.all {
                if way.route.needs.iter().any(|need| may_change(need, patterns, &gaining)) {
                    is_growing |=
                        way.conclusion().and_then(Predicate::of).is_some_and(|new| gaining.insert(new));
                }
            }
        }
        Rules { count: engine.program.rules.len(), ways, gaining }
    }
}

/// Whether an allowed change could meet a condition that is unmet.
fn may_change(need: &Need, patterns: &[Term], gaining: &Set<Predicate>) -> bool {
    match need.kind {
        NeedKind::Fact => {
            patterns.iter().any(|pattern| matches!(pattern, Term::Var(_)))
                || Predicate::of(without_certainty(&need.term))
                    .is_some_and(|predicate| gaining.contains(&predicate))
        }
        _ => reads(need),
    }
}

/// The conditions within each `aggregate_all` of a rule.
fn aggregated(rule: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![rule]);
    while let Some(term) = pending.pop() {
        match term.parts() {
            Some(("aggregate_all", [_, inner, _])) => found.push(inner),
            _ => pending.extend(term.args()),
        }
    }
    found
}

fn is_small(term: &Term) -> bool {
    crate::clause::subterms(term).nth(LARGEST_WISH).is_none()
}

impl Engine {
    pub fn suspects(&self, blame: Vec<Clause>) -> Result<Suspects> {
        let pattern = |clause: Clause| {
            let parsed = self.parse(clause)?;
            if matches!(parsed.term, Term::Var(_)) || matches!(form(&parsed.term), Ok((None, Form::Fact(_))))
            {
                return Ok(parsed.term);
            }
            let found = self.writer().brief(&parsed.term, &parsed.names);
            let message =
                format!("expected the pattern of a fact to blame, such as `faulty(_)`, found `{found}`");
            Err(Error::new(Code::Goal, message, parsed.location.as_ref()))
        };
        Ok(Suspects { patterns: blame.into_iter().map(pattern).collect::<Result<_>>()?, rules: None })
    }

    /// See [`Levers::needs`]. It can be told if the proof's absences are of single facts that no rule concludes.
    fn needed_changes(&self, conflict: &Proof, ways: &Ways) -> Option<Vec<Alteration>> {
        let absent = conflict.assumptions();
        let is_plain = |absent: &Term| {
            Predicate::of(absent).is_some_and(|predicate| {
                self.relations.find(&predicate, Table::Facts).is_some()
                    && ways.concluding(Some(&predicate)).next().is_none()
            })
        };
        let mut rules =
            conflict.steps().iter().flat_map(|step| step.grounds()).filter_map(|ground| ground.rule.as_ref());
        let is_needed = |change: &&Alteration| match change.is_added {
            true => conflict.steps().iter().any(|step| step.fact == change.fact),
            false => absent.iter().any(|absent| unifies(absent, &change.fact)),
        };
        // A certainty changes with any new evidence.
        let is_sure = conflict.steps().iter().all(|step| *without_certainty(&step.fact) == step.fact);
        (is_sure && absent.iter().all(is_plain) && rules.all(|rule| aggregated(&rule.term).is_empty()))
            .then(|| self.open.inspection.trial.iter().filter(is_needed).cloned().collect())
    }
}

impl Finder<'_, '_> {
    fn undermine(&mut self, proof: &Proof) {
        let mut rules = Set::default();
        for step in proof.steps() {
            for ground in step.grounds() {
                let fact = without_certainty(&step.fact);
                if ground.by == Support::User && self.patterns.iter().any(|pattern| unifies(pattern, fact)) {
                    self.changes.insert(Alteration { is_added: false, fact: fact.clone() });
                }
                self.wanted.extend_from_slice(&ground.absent);
                if *fact != step.fact {
                    self.wish(fact, false);
                }
                let rule = ground.rule.as_ref().filter(|rule| rules.insert(std::sync::Arc::as_ptr(rule)));
                for inner in rule.iter().flat_map(|rule| aggregated(&rule.term)) {
                    let alternatives =
                        self.prober.engine.outline(|outliner| outliner.alternatives(inner, false));
                    alternatives.iter().flatten().for_each(|need| self.wish_for_members(need, None));
                }
            }
        }
    }

    /// An aggregate changes with any new member.
    fn wish_for_members(&mut self, need: &Need, bindings: Option<&Bindings>) {
        for (inner, _) in need.nested().into_iter().filter(|(inner, _)| matches!(inner.kind, NeedKind::Fact))
        {
            self.wish(
                &bindings.map_or_else(|| inner.term.clone(), |bindings| bindings.resolve(&inner.term)),
                false,
            );
        }
    }

    /// Notes that a new fact of this pattern may help. With `may_be_open`, one with variables will do.
    fn wish(&mut self, pattern: &Term, may_be_open: bool) {
        let pattern = without_certainty(pattern);
        for allowed in self.patterns {
            let mut bindings = Bindings::for_term(pattern);
            if bindings.unify_apart(std::slice::from_ref(pattern), [allowed.clone()]) {
                let fact = bindings.resolve(pattern).canonical();
                self.changes
                    .extend((may_be_open || fact.is_ground()).then_some(Alteration { is_added: true, fact }));
            }
        }
        self.prober.is_partial |= !is_small(pattern)
            && self.rules.ways.concluding(Predicate::of(pattern).as_ref()).next().is_some();
        if is_small(pattern) && self.seen.insert(pattern.canonical()) {
            self.wished.push(pattern.canonical());
        }
    }

    fn finish(&mut self) -> Result<()> {
        loop {
            if let Some(conditions) = self.wanted.pop() {
                for needs in self.prober.engine.outline(|outliner| outliner.alternatives(&conditions, false))
                {
                    match &needs[..] {
                        [Need { kind: NeedKind::Fact, term, .. }] => self.wish(term, true),
                        needs => self.explore(needs, Bindings::for_term(&conditions))?,
                    }
                }
            } else if let Some(fact) = self.unwanted.pop() {
                if self.seen_facts.insert(fact) {
                    let proof = self.prober.engine.prove(vec![fact], false)?;
                    self.undermine(&proof);
                }
            } else if let Some(pattern) = self.wished.pop() {
                let logical = self.rules.ways.concluding(Predicate::of(&pattern).as_ref());
                for way in logical.filter(|way| way.route.fires_after.is_none()) {
                    aimed(way, &pattern)
                        .map(|bindings| self.explore(&way.route.needs, bindings))
                        .transpose()?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// Goes through the near matches whose unmet conditions could all be met.
    fn explore(&mut self, needs: &[Need], bindings: Bindings) -> Result<()> {
        let mut search = Search::lenient(needs, bindings, &self.prober);
        search.may_fail =
            needs.iter().map(|need| may_change(need, self.patterns, &self.rules.gaining)).collect();
        let is_hopeless = !search.may_fail.contains(&true);
        while !is_hopeless && search.advance(&mut self.prober, MOST_WORK)? {
            for (need, state) in needs.iter().zip(&search.states) {
                match state {
                    State::Missing(_) | State::Passed => {
                        let pattern = search.bindings.resolve(&need.term);
                        let is_alone = search.distance.0 == 1 && matches!(state, State::Missing(_));
                        if !pattern.is_ground() || self.prober.is_absent(&pattern)? {
                            self.wish(&pattern, is_alone);
                        }
                    }
                    State::Blocked(_, facts, absent) => {
                        self.unwanted.extend(facts);
                        let is_new =
                            |absent: &&Term| self.seen.insert(Term::compound("~", [absent.canonical()]));
                        self.wanted.extend(absent.iter().filter(is_new).cloned().collect::<Vec<_>>());
                    }
                    State::Untried(_) => self.prober.is_partial = true,
                    State::Failed(..) => {
                        self.wish_for_members(need, Some(&search.bindings));
                        for (inner, _) in need.nested() {
                            let members = self
                                .prober
                                .candidates(&search.bindings.resolve(&inner.term), Table::Facts)?;
                            self.unwanted.extend(members);
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
