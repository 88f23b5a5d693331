//! Finds where each rule that could conclude a goal stops, and follows what is missing downward.

use std::collections::VecDeque;

use hence_compile::{Form, Kind, Predicate, form, with_certainty, without_certainty};
use hence_eval::Bindings;
use hence_store::Map;
use hence_syntax::Term;

use super::miss::Nearest;
use super::probe::Prober;
use super::routes::{Way, Ways, aimed};
use crate::clause::Parsed;
use crate::engine::Engine;
use crate::{Code, Condition, ConditionStatus, Error, Gap, Miss, Result, WhyNot};

/// A missing fact is followed this many rules down, and this many are followed in all.
const MOST_DEPTH: usize = 8;
const MOST_FOLLOWED: usize = 32;
/// The misses shown for the goal, for a fact below it, and for the alternatives of one rule.
const SHOWN_FOR_THE_GOAL: usize = 50;
const SHOWN_BELOW: usize = 6;
const SHOWN_OF_ONE_RULE: usize = 4;
struct Inquiry<'a, 'e> {
    prober: Prober<'e>,
    ways: &'a Ways,
    gaps: Vec<Gap>,
    numbers: Map<Term, usize>,
    /// For each gap, those that led to it, from the goal down.
    paths: Vec<Vec<usize>>,
    /// The gaps yet to be explained.
    pending: VecDeque<usize>,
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
        let predicate = match (form(&goal.term), Predicate::of(without_certainty(&goal.term))) {
            (Ok((_, Form::Horn(..) | Form::Forward(..) | Form::Both(..) | Form::OnDemand(..))), _)
            | (_, None) => {
                return refuse(format!("expected a fact or a goal, found `{text}`"));
            }
            (_, Some(predicate)) => predicate,
        };
        let is_fact = matches!(self.program.kind(&predicate), Kind::Facts { .. })
            && matches!(form(&goal.term), Ok((None, Form::Fact(_))))
            && (with_certainty(&goal.term).is_none() || self.is_uncertain(&predicate));
        let (is_called, mut prober) = (self.program.is_procedure(&predicate), Prober::new(self, true));
        let answers = if is_fact { prober.answer(&goal.term)? } else { prober.run(&goal.term, 1)? };
        match answers {
            Ok(mut answers) => why_not.answer = answers.pop(),
            Err(why) => return refuse(format!("cannot tell whether `{text}` holds: {why}")),
        }
        if why_not.answer.is_none() {
            let ways = &prober.engine.ways();
            let (gaps, numbers, paths, pending) = Default::default();
            let mut inquiry = Inquiry { prober, ways, gaps, numbers, paths, pending, followed: 0 };
            inquiry.gap_for(&goal.term, Vec::new());
            if !is_fact && !is_called {
                inquiry.explain_goal(goal)?;
            }
            while let Some(gap) = inquiry.pending.pop_front() {
                inquiry.explain(gap)?;
            }
            why_not.gaps = inquiry.gaps;
        }
        Ok(why_not)
    }
}

impl Inquiry<'_, '_> {
    /// The gap for something that has no match, unless that would go too far.
    fn gap_for(&mut self, missing: &Term, path: Vec<usize>) -> Option<usize> {
        let missing = missing.canonical();
        if let Some(&known) = self.numbers.get(&missing) {
            return Some(known);
        }
        let is_derived =
            self.ways.concluding(Predicate::of(without_certainty(&missing)).as_ref()).next().is_some();
        if path.len() > MOST_DEPTH + usize::from(!is_derived)
            || (is_derived && self.followed == MOST_FOLLOWED)
        {
            return None;
        }
        self.followed += usize::from(is_derived);
        self.numbers.insert(missing.clone(), self.gaps.len());
        self.pending.push_back(self.gaps.len());
        self.paths.push(path);
        self.gaps.push(Gap { goal: missing, hints: Vec::new(), proof: None, misses: Vec::new(), omitted: 0 });
        Some(self.gaps.len() - 1)
    }

    /// Adds a miss to a gap, and follows what it lacks. A rule that goes in a circle is no way out, and
    /// what is left vague by an earlier unmet condition says little, so neither is followed.
    fn add(&mut self, gap: usize, mut miss: Miss) {
        if self.gaps[gap].misses.iter().any(|known| known.says_the_same(&miss)) {
            return;
        }
        let path = [&self.paths[gap][..], &[gap]].concat();
        let known = |lack: &Term| self.numbers.get(&lack.canonical()).copied();
        miss.conditions.iter_mut().for_each(|condition| condition.gap = lack(condition).and_then(known));
        let is_circular =
            miss.conditions.iter().any(|condition| condition.gap.is_some_and(|gap| path.contains(&gap)));
        let mut vague = Vec::new();
        for condition in miss.conditions.iter_mut().filter(|_| !is_circular) {
            let Some(lack) = lack(condition).cloned() else { continue };
            if !lack.variables().any(|variable| vague.contains(&variable)) {
                condition.gap = self.gap_for(&lack, path.clone());
                condition.detail = condition.gap.is_none().then(|| "not followed further".to_owned());
            }
            vague.extend(lack.variables());
        }
        self.gaps[gap].misses.push(miss);
    }

    /// A goal that is more than one fact is explained like the conditions of a rule.
    fn explain_goal(&mut self, goal: &Parsed) -> Result<()> {
        self.pending.clear();
        for needs in self.prober.engine.outline(|outliner| outliner.alternatives(&goal.term, true)) {
            if self.gaps[0].misses.len() == SHOWN_FOR_THE_GOAL {
                self.gaps[0].omitted += 1;
            } else if let Some(nearest) = self.prober.nearest(&needs, Bindings::for_term(&goal.term), true)? {
                let miss = self.prober.miss_of_goal(goal, &needs, &nearest)?;
                self.add(0, miss);
            }
        }
        Ok(())
    }

    fn explain(&mut self, gap: usize) -> Result<()> {
        let (goal, engine, is_asked) = (self.gaps[gap].goal.clone(), &*self.prober.engine, gap == 0);
        let Some(predicate) = Predicate::of(without_certainty(&goal)) else { return Ok(()) };
        // A rule that concludes a variable could conclude anything, so below the goal it must have done.
        let general =
            self.ways.concluding(None).filter(|way| is_asked || engine.has_concluded(way, &predicate));
        let built = engine.built_ways(self.ways, without_certainty(&goal));
        let mut ways: Vec<&Way> =
            self.ways.concluding(Some(&predicate)).chain(general).chain(&built).collect();
        ways.sort_by_key(|way| way.id);
        let (mut found, mut cut) = (Vec::new(), None);
        for (way, bindings) in ways.into_iter().filter_map(|way| Some((way, aimed(way, &goal)?))) {
            if let Some(cut) = cut {
                found.extend((cut != way.id).then_some((way, None)));
            } else if let Some(nearest) = self.prober.nearest(&way.route.needs, bindings, way.is_procedure)? {
                cut = nearest.has_cut.then_some(way.id);
                found.push((way, Some(nearest)));
            }
        }
        let all = found.len();
        let chosen = nearest_few(found, if is_asked { SHOWN_FOR_THE_GOAL } else { SHOWN_BELOW });
        self.gaps[gap].omitted = all - chosen.len();
        for (way, nearest) in chosen {
            let miss = self.prober.miss(way, &goal, nearest.as_ref())?;
            self.add(gap, miss);
        }
        self.prober.add_hints(&mut self.gaps[gap], self.ways, is_asked)
    }
}

/// The one thing whose presence would meet a condition, if there is one.
fn lack(condition: &Condition) -> Option<&Term> {
    match (condition.status, &condition.absent[..]) {
        (ConditionStatus::Missing, _) => Some(&condition.term),
        (_, [only]) if matches!(form(only), Ok((None, Form::Fact(_)))) => Some(only),
        _ => None,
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
