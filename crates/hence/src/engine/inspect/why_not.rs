//! Finds where each rule that could conclude a goal stops, and follows what is missing downward.

use std::collections::VecDeque;
use std::sync::Arc;

use hence_compile::{Form, Kind, Need, Predicate, Table, form};
use hence_eval::Bindings;
use hence_store::{Fact, Flags, Map};
use hence_syntax::Term;

use super::probe::{Prober, SOLUTIONS_IN_A_PROCEDURE, reads};
use super::routes::{Way, Ways};
use super::search::{Distance, Search, State};
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::stages::bind;
use crate::{Code, Condition, ConditionStatus, Error, Gap, Miss, MissOutcome, Result, WhyNot};

/// A missing fact is followed this many rules down, and this many are followed in all.
const MOST_DEPTH: usize = 8;
const MOST_FOLLOWED: usize = 32;
/// The misses shown for the goal, for a fact below it, and for the alternatives of one rule.
const SHOWN_FOR_THE_GOAL: usize = 50;
const SHOWN_BELOW: usize = 6;
const SHOWN_OF_ONE_RULE: usize = 4;
/// The steps spent on looking for a nearer miss than the first, for one rule and in all.
const WORK_FOR_A_RULE: u64 = 40_000;
const WORK_IN_ALL: u64 = 250_000;

/// The nearest miss of one conjunction.
struct Nearest {
    distance: Distance,
    states: Vec<State>,
    bindings: Bindings,
    has_cut: bool,
    is_partial: bool,
}

struct Inquiry<'a, 'e> {
    prober: Prober<'e>,
    ways: &'a Ways,
    gaps: Vec<Gap>,
    numbers: Map<Term, usize>,
    /// The gaps yet to be explained, with their depths.
    pending: VecDeque<(usize, usize)>,
    followed: usize,
}

impl Engine {
    /// The caller rolls back, which forgets what `<=` rules were asked.
    pub fn why_not(&mut self, goal: &Parsed) -> Result<WhyNot> {
        let _span = tracing::info_span!("why_not").entered();
        let mut why_not =
            WhyNot { goal: goal.clone(), answer: None, gaps: Vec::new(), writer: self.writer() };
        let refuse = |message: String| Err(Error::new(Code::Goal, message, goal.location.as_ref()));
        let text = self.writer().brief(&goal.term, &goal.names);
        let predicate = match (form(&goal.term), Predicate::of(&goal.term)) {
            (Ok((_, Form::Horn(..) | Form::Forward(..) | Form::Both(..) | Form::OnDemand(..))), _)
            | (_, None) => {
                return refuse(format!("expected a fact or a goal, found `{text}`"));
            }
            (_, Some(predicate)) => predicate,
        };
        let is_fact = matches!(self.program.kind(&predicate), Kind::Facts { .. })
            && matches!(form(&goal.term), Ok((None, Form::Fact(_))));
        let (is_called, mut prober) = (self.program.is_procedure(&predicate), Prober::new(self, true));
        why_not.answer = if is_fact {
            prober.first(&goal.term)?.map(|(answer, _)| answer)
        } else {
            match prober.run(&goal.term, 1)? {
                Ok(mut solutions) => solutions.pop(),
                Err(why) => return refuse(format!("cannot tell whether `{text}` holds: {why}")),
            }
        };
        if why_not.answer.is_none() {
            let ways = &prober.engine.ways();
            let (gaps, numbers, pending) = Default::default();
            let mut inquiry = Inquiry { prober, ways, gaps, numbers, pending, followed: 0 };
            inquiry.follow(&goal.term, 0);
            if !is_fact && !is_called {
                inquiry.explain_goal(goal)?;
            }
            while let Some((gap, depth)) = inquiry.pending.pop_front() {
                inquiry.explain(gap, depth)?;
            }
            why_not.gaps = inquiry.gaps;
        }
        Ok(why_not)
    }

    /// The ways to a goal of the rules that were held in facts, and concluded through a variable.
    fn built_ways(&self, ways: &Ways, goal: &Term) -> Vec<Way> {
        let mut ids: Vec<_> = ways.concluding(None).map(|way| way.id).collect();
        ids.dedup();
        let mut found = Vec::new();
        for (id, installed) in ids.into_iter().filter_map(|id| Some((id, self.program.installed.get(&id)?))) {
            let mut shapes: Vec<_> = installed.shapes.iter().collect();
            shapes.sort_unstable();
            for (shape, &relation) in
                shapes.into_iter().filter(|(shape, _)| shape.args()[0].name() == Some("true"))
            {
                let (rows, end) = (&self.tms.store[relation], Bindings::for_term(shape).len());
                let parameters: Vec<u32> = (end - rows.arity() as u32..end).collect();
                let concludes =
                    |way: &Way, goal: &Term| way.conclusion().is_some_and(|fact| unifies(fact, goal));
                let general = self.ways_of(id, shape);
                for row in rows.rows().iter().filter(|_| general.iter().any(|way| concludes(way, goal))) {
                    let rule = bind(shape, &parameters, self.tms.store.row_terms(Fact { relation, row }));
                    // Its variables must not take the names of the outer rule's.
                    let first = self.program.rules[&id].clause.names.len() as u32;
                    let rule = rule.substitute(|variable| Term::Var(first + variable));
                    found.extend(self.ways_of(id, &rule).into_iter().filter(|way| concludes(way, goal)));
                }
            }
        }
        found
    }

    fn is_overruled(&self, fact: &Term) -> bool {
        let relation =
            Predicate::of(fact).and_then(|predicate| self.relations.find(&predicate, Table::Facts));
        let values: Option<Vec<_>> = fact.args().iter().map(|arg| self.tms.store.terms.find(arg)).collect();
        relation.zip(values).is_some_and(|(relation, values)| {
            let rows = &self.tms.store[relation];
            rows.find(&values).is_some_and(|row| rows.flags(row).has(Flags::BLOCKED))
        })
    }
}

/// Whether two terms, whose variables are their own, have a common instance.
pub(super) fn unifies(left: &Term, right: &Term) -> bool {
    Bindings::for_term(left).unify_apart(std::slice::from_ref(left), [right.clone()])
}

/// The bindings under which a way concludes a goal.
pub(super) fn aimed(way: &Way, goal: &Term) -> Option<Bindings> {
    let conclusion = way.conclusion()?;
    let differ = |(a, b): (&Term, &Term)| a.is_ground() && b.is_ground() && a != b;
    if conclusion.args().iter().zip(goal.args()).any(differ) {
        return None;
    }
    let terms = way.route.needs.iter().map(|need| &need.term).chain([conclusion, &way.rule.clause.term]);
    let mut bindings = Bindings::new(terms.flat_map(Term::variables).max().map_or(0, |highest| highest + 1));
    bindings.unify_apart(std::slice::from_ref(conclusion), [goal.clone()]).then_some(bindings)
}

impl Inquiry<'_, '_> {
    /// The gap for something that has no match, unless that would go too far.
    fn follow(&mut self, missing: &Term, depth: usize) -> Option<usize> {
        let missing = missing.canonical();
        if let Some(&known) = self.numbers.get(&missing) {
            return Some(known);
        }
        if self.ways.concluding(Predicate::of(&missing).as_ref()).next().is_some() {
            if depth > MOST_DEPTH || self.followed == MOST_FOLLOWED {
                return None;
            }
            self.followed += 1;
        } else if depth > MOST_DEPTH + 1 {
            return None;
        }
        self.numbers.insert(missing.clone(), self.gaps.len());
        self.pending.push_back((self.gaps.len(), depth));
        self.gaps.push(Gap { goal: missing, hints: Vec::new(), misses: Vec::new(), omitted: 0 });
        Some(self.gaps.len() - 1)
    }

    fn nearest(
        &mut self,
        needs: &[Need],
        bindings: Bindings,
        is_sequential: bool,
    ) -> Result<Option<Nearest>> {
        let prober = &mut self.prober;
        prober.most_solutions = if is_sequential { SOLUTIONS_IN_A_PROCEDURE } else { usize::MAX };
        prober.is_partial = false;
        let (mut search, mut best, mut until) = (Search::lenient(needs, bindings, prober), None, u64::MAX);
        search.is_sequential = is_sequential;
        while search.advance(prober, until)? {
            if let Some(states) = search.confirmed(prober)? {
                search.bound = search.distance;
                best = Some((search.distance, states, search.bindings.clone()));
                // A little is always allowed, so that small rules are not starved by large ones.
                until = until.min((prober.work + WORK_FOR_A_RULE).min(WORK_IN_ALL).max(prober.work + 100));
            }
        }
        let (has_cut, is_partial) = (search.has_cut, prober.is_partial);
        Ok(best.map(|(distance, states, bindings)| Nearest {
            distance,
            states,
            bindings,
            has_cut,
            is_partial,
        }))
    }

    /// A goal that is more than one fact is explained like the conditions of a rule.
    fn explain_goal(&mut self, goal: &Parsed) -> Result<()> {
        self.pending.clear();
        for needs in self.prober.engine.outline(|outliner| outliner.alternatives(&goal.term, true)) {
            if self.gaps[0].misses.len() == SHOWN_FOR_THE_GOAL {
                self.gaps[0].omitted += 1;
            } else if let Some(nearest) = self.nearest(&needs, Bindings::for_term(&goal.term), true)? {
                let outcome = if nearest.stops() { MissOutcome::Stops } else { MissOutcome::Undecided };
                let conditions = self.conditions(&needs, &nearest, 0)?;
                let (names, is_partial) = (goal.names.clone(), nearest.is_partial);
                self.gaps[0].misses.push(Miss { rule: None, names, conditions, outcome, is_partial });
            }
        }
        Ok(())
    }

    fn explain(&mut self, gap: usize, depth: usize) -> Result<()> {
        let (goal, engine) = (self.gaps[gap].goal.clone(), &*self.prober.engine);
        let Some(predicate) = Predicate::of(&goal) else { return Ok(()) };
        // A rule that concludes a variable could conclude anything, so below the goal it must have done.
        let is_concluded = engine.program.definition(&predicate).is_some_and(|known| known.is_concluded);
        let general = self.ways.concluding(None).filter(|_| depth == 0 || is_concluded);
        let built = engine.built_ways(self.ways, &goal);
        let mut ways: Vec<&Way> =
            self.ways.concluding(Some(&predicate)).chain(general).chain(&built).collect();
        ways.sort_by_key(|way| way.id);
        let (mut found, mut cut) = (Vec::new(), None);
        for (way, bindings) in ways.into_iter().filter_map(|way| Some((way, aimed(way, &goal)?))) {
            if cut.is_some() {
                found.push((way, None));
            } else if let Some(nearest) = self.nearest(&way.route.needs, bindings, way.is_procedure)? {
                cut = nearest.has_cut.then_some(way.id);
                found.push((way, Some(nearest)));
            }
        }
        found.retain(|(way, nearest)| nearest.is_some() || cut != Some(way.id));
        let all = found.len();
        let mut misses: Vec<Miss> = Vec::new();
        let chosen = nearest_few(found, if depth == 0 { SHOWN_FOR_THE_GOAL } else { SHOWN_BELOW });
        self.gaps[gap].omitted = all - chosen.len();
        for (way, nearest) in chosen {
            let miss = self.miss(way, nearest.as_ref(), depth)?;
            if !misses.iter().any(|known| known.says_the_same(&miss)) {
                misses.push(miss);
            }
        }
        self.gaps[gap].hints = self.prober.hints(&goal, self.ways, depth == 0, misses.is_empty())?;
        self.gaps[gap].misses = misses;
        Ok(())
    }

    fn miss(&mut self, way: &Way, nearest: Option<&Nearest>, depth: usize) -> Result<Miss> {
        let (engine, needs) = (&*self.prober.engine, &way.route.needs);
        let rule = Some(Arc::new(engine.text_of(&way.rule, &way.route.rule)));
        let names = way.rule.clause.names.clone();
        let Some(nearest) = nearest else {
            return Ok(Miss {
                rule,
                names,
                conditions: Vec::new(),
                outcome: MissOutcome::CutOff,
                is_partial: false,
            });
        };
        let is_untracked = |need: &Need| !reads(need) && engine.program.effects(&need.term).reads;
        let outcome = match way.conclusion() {
            _ if nearest.stops() => MissOutcome::Stops,
            _ if !nearest.states.iter().all(State::is_met) => MissOutcome::Undecided,
            Some(fact) if engine.is_overruled(&nearest.bindings.resolve(fact)) => MissOutcome::Overruled,
            _ if way.route.fires_after.is_none() && needs.iter().any(is_untracked) => MissOutcome::Stale,
            _ if way.route.fires_after.is_none() => MissOutcome::Undecided,
            _ if engine.committed.is_halted => MissOutcome::Waiting,
            _ => MissOutcome::Fired,
        };
        let conditions = self.conditions(needs, nearest, depth)?;
        Ok(Miss { rule, names, conditions, outcome, is_partial: nearest.is_partial })
    }

    fn conditions(&mut self, needs: &[Need], nearest: &Nearest, depth: usize) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for (need, state) in needs.iter().zip(&nearest.states) {
            let as_it_is = |status| Condition::new(nearest.bindings.resolve(&need.term), status);
            conditions.push(match state {
                State::Met(_) => as_it_is(ConditionStatus::Holds),
                State::Open | State::Passed => as_it_is(ConditionStatus::Untried),
                State::Untried(why) => {
                    Condition { detail: why.clone(), ..as_it_is(ConditionStatus::Untried) }
                }
                State::Absent(term) => Condition::new(term.clone(), ConditionStatus::Holds),
                State::Missing(term) => {
                    let gap = self.follow(term, depth + 1);
                    let detail = gap.is_none().then(|| "not followed further".to_owned());
                    Condition { gap, detail, ..Condition::new(term.clone(), ConditionStatus::Missing) }
                }
                State::Failed(term, instead) => {
                    let writer = self.prober.engine.writer();
                    let detail =
                        instead.as_ref().map(|other| format!("it gives {}", writer.brief(other, &[])));
                    Condition { detail, ..Condition::new(term.clone(), ConditionStatus::Failed) }
                }
                State::Blocked(term, facts, absent) => {
                    let (engine, mut goals) = (&mut *self.prober.engine, Vec::new());
                    facts.iter().for_each(|fact| goals.extend((!goals.contains(fact)).then_some(*fact)));
                    let by = goals.iter().map(|&fact| engine.term_of(fact)).collect();
                    let proof = Some(engine.prove(goals, false)?).filter(|proof| !proof.is_empty());
                    let gap = match &absent[..] {
                        [only] if matches!(form(only), Ok((None, Form::Fact(_)))) => {
                            self.follow(only, depth + 1)
                        }
                        _ => None,
                    };
                    let absent = absent.clone();
                    Condition {
                        by,
                        absent,
                        proof,
                        gap,
                        ..Condition::new(term.clone(), ConditionStatus::Blocked)
                    }
                }
            });
        }
        Ok(conditions)
    }
}

impl Nearest {
    fn stops(&self) -> bool {
        self.states
            .iter()
            .any(|state| matches!(state, State::Missing(_) | State::Failed(..) | State::Blocked(..)))
    }
}

/// The nearest of the misses, still in the order of their rules.
fn nearest_few(found: Vec<(&Way, Option<Nearest>)>, most: usize) -> Vec<(&Way, Option<Nearest>)> {
    let mut numbered: Vec<_> = found.into_iter().enumerate().collect();
    numbered.sort_by_key(|(_, (_, nearest))| (nearest.is_none(), nearest.as_ref().map(|near| near.distance)));
    let mut shown = Map::<_, usize>::default();
    numbered.retain(|(_, (way, _))| {
        let count = shown.entry((way.id, &way.route.rule)).or_default();
        *count += 1;
        *count <= SHOWN_OF_ONE_RULE
    });
    numbered.truncate(most);
    numbered.sort_by_key(|(at, _)| *at);
    numbered.into_iter().map(|(_, miss)| miss).collect()
}
