//! Builds proofs. A hidden stage of a rule is folded into the justification that it serves, so a
//! proof speaks only of the rules as they were written.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use hence_compile::{Kind, Mode, Predicate, Role, Table, Written};
use hence_store::{Fact, Flags, Map, Set};
use hence_syntax::Term;

use super::Engine;
use super::ops5::Made;
use super::program::RuleId;
use super::relations::{About, Owner};
use crate::clause::Parsed;
use crate::proof::RuleText;
use crate::{Code, Error, Justification, Proof, Result, Step, Support};

/// The premises and absences of one justification.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Grounds {
    premises: Vec<Fact>,
    absent: Vec<Term>,
}

/// A justification, and the rows of its premises.
type Reason = (Justification, Vec<Fact>);

/// The texts of the rules met so far, by the address of the rule.
type Texts = Map<*const Written, Arc<RuleText>>;

impl Engine {
    /// The facts that a question is about, in the standard order.
    fn subjects(&mut self, goal: &Parsed) -> Result<Vec<Fact>> {
        let refuse = |message: String| Err(Error::new(Code::Goal, message, goal.location.as_ref()));
        let mut facts: Vec<Fact> = self.answering(&goal.term)?.into_iter().map(|(fact, _)| fact).collect();
        if let Some(predicate) = Predicate::of(&goal.term).filter(|_| facts.is_empty()) {
            if let Some(Mode::Procedure(reason)) =
                self.program.definition(&predicate).map(|known| known.mode())
            {
                return refuse(format!(
                    "{predicate} is a procedure, because {reason}; it has answers, but no facts to explain"
                ));
            }
            if self.program.kind(&predicate) == Kind::Procedure {
                return Err(self.is_no_fact(goal));
            }
        }
        facts.sort_by(|&a, &b| self.compare_facts(a, b));
        facts.dedup();
        Ok(facts)
    }

    pub(super) fn is_no_fact(&self, goal: &Parsed) -> Error {
        let text = self.writer().brief(&goal.term, &goal.names);
        Error::new(
            Code::Goal,
            format!("expected the pattern of a fact, found the goal `{text}`"),
            goal.location.as_ref(),
        )
    }

    pub fn why(&mut self, goal: &Parsed, all: bool) -> Result<Proof> {
        let _span = tracing::info_span!("why").entered();
        let goals = self.subjects(goal)?;
        self.prove(goals, all)
    }

    pub fn justifications(&mut self, goal: &Parsed) -> Result<Vec<Step>> {
        self.subjects(goal)?.into_iter().map(|fact| self.step(fact)).collect()
    }

    /// A fact with all its justifications.
    pub(super) fn step(&mut self, fact: Fact) -> Result<Step> {
        let reasons = self.reasons(fact, true, &mut Texts::default())?;
        Ok(Step {
            fact: self.term_of(fact),
            justifications: reasons.into_iter().map(|reason| reason.0).collect(),
        })
    }

    /// A fact with its first justification.
    pub(super) fn first_justification(&mut self, fact: Fact) -> Result<Justification> {
        Ok(self.reasons(fact, false, &mut Texts::default())?.swap_remove(0).0)
    }

    pub(super) fn prove(&mut self, goals: Vec<Fact>, all: bool) -> Result<Proof> {
        let (mut texts, mut found) = (Texts::default(), Map::<Fact, Vec<Reason>>::default());
        let mut pending = goals.clone();
        while let Some(fact) = pending.pop() {
            if let Entry::Vacant(entry) = found.entry(fact) {
                let reasons = entry.insert(self.reasons(fact, all, &mut texts)?);
                pending.extend(reasons.iter().flat_map(|reason| &reason.1));
            }
        }
        let mut order = in_order(&goals, &found, all);
        if self.merge_derived_rules(&order, &mut found) {
            order = in_order(&goals, &found, all);
        }
        let numbers: Map<Fact, usize> = order.iter().copied().zip(0..).collect();
        let step = |fact: Fact| {
            let justification = |(justification, premises): Reason| Justification {
                premise_steps: premises.iter().map(|premise| numbers[premise]).collect(),
                ..justification
            };
            Step {
                fact: self.term_of(fact),
                justifications: found.remove(&fact).into_iter().flatten().map(justification).collect(),
            }
        };
        let steps = order.into_iter().map(step).collect();
        Ok(Proof { steps, goals: goals.iter().map(|goal| numbers[goal]).collect(), writer: self.writer() })
    }

    /// Two rules may conclude the same rule, each as a row of its own. The first in order, which rests
    /// on none of the others, is made the premise for all. False if there was nothing to merge.
    fn merge_derived_rules(&self, order: &[Fact], found: &mut Map<Fact, Vec<Reason>>) -> bool {
        let (mut firsts, mut merged) = (Map::default(), Map::default());
        for &rule in order.iter().filter(|fact| self.tms.store[fact.relation].is_hidden()) {
            let first = *firsts.entry(self.term_of(rule)).or_insert(rule);
            merged.extend((first != rule).then_some((rule, first)));
        }
        for premise in
            found.values_mut().filter(|_| !merged.is_empty()).flatten().flat_map(|reason| &mut reason.1)
        {
            *premise = merged.get(premise).copied().unwrap_or(*premise);
        }
        !merged.is_empty()
    }

    /// One justification for each contribution to a certainty. One that was only stated needs no combining.
    fn combined_reasons(&mut self, fact: Fact, texts: &mut Texts) -> Result<Option<Vec<Reason>>> {
        let mut reasons = Vec::new();
        for (amount, source) in self.contributions(fact)? {
            let mut reason = self.reasons(source, false, texts)?.swap_remove(0);
            // A product of floats shows as the combined certainty does, without the noise in its last places.
            reason.0.contribution = Some((amount * 1e12).round() / 1e12);
            reasons.push(reason);
        }
        if let [(only @ Justification { rule: None, .. }, _)] = &mut reasons[..] {
            only.contribution = None;
        }
        reasons.sort_by_cached_key(|(reason, _)| {
            let at = reason.at().and_then(|at| at.rsplit_once(':'));
            (at.map(|(file, line)| (file.to_owned(), line.parse::<u32>().ok())), reason.premises.clone())
        });
        Ok((!reasons.is_empty()).then_some(reasons))
    }

    /// How a fact holds: a well-founded justification and, with `all`, each other one.
    fn reasons(&mut self, fact: Fact, all: bool, texts: &mut Texts) -> Result<Vec<Reason>> {
        if let Some((_, Table::Certain)) = self.relations.as_visible(fact.relation)
            && let Some(reasons) = self.combined_reasons(fact, texts)?
        {
            return Ok(reasons);
        }
        let rows = &self.tms.store[fact.relation];
        let (flags, origin) = (rows.flags(fact.row), rows.origin(fact.row));
        let base = |by, at| (Justification { at, ..Justification::new(by) }, Vec::new());
        let mut reasons = Vec::new();
        if let Some(Made { firing, owner, premises: rows, consumed }) = self.making_of(fact) {
            let (rule, premises) =
                (self.shared_text(&owner, texts), rows.iter().map(|&row| self.term_of(row)).collect());
            let made = Justification::new(Support::Rule);
            reasons.push((
                Justification { rule: Some(rule), firing: Some(firing), premises, consumed, ..made },
                rows,
            ));
        } else if flags.has(Flags::BASE) {
            let at = self
                .sources
                .get((origin.source as usize).wrapping_sub(1))
                .map(|source| format!("{source}:{}", origin.line));
            reasons.push(base(if flags.has(Flags::USER) { Support::User } else { Support::Given }, at));
        }
        let mut derivations = Vec::new();
        if reasons.is_empty() {
            if let Some(founding) = self.tms.founding(fact).map_err(|halt| self.halted(halt))? {
                derivations.extend(
                    self.unfold(&founding, false)?.into_iter().map(|grounds| (founding.producer, grounds)),
                );
            }
            reasons.extend(derivations.is_empty().then(|| base(Support::Kept, None)));
        }
        if all {
            for other in self.tms.justifications(fact).map_err(|halt| self.halted(halt))? {
                derivations
                    .extend(self.unfold(&other, true)?.into_iter().map(|grounds| (other.producer, grounds)));
            }
            let mut seen = Set::default();
            derivations.retain(|(producer, grounds)| {
                seen.insert((Arc::as_ptr(&self.relations.owners[producer].written), grounds.clone()))
            });
        }
        for (producer, Grounds { premises: rows, absent }) in derivations {
            let rule = self.shared_text(&self.relations.owners[&producer], texts);
            let premises = rows.iter().map(|&premise| self.term_of(premise)).collect();
            reasons.push((
                Justification { rule: Some(rule), premises, absent, ..Justification::new(Support::Rule) },
                rows,
            ));
        }
        Ok(reasons)
    }

    fn shared_text(&self, owner: &Owner, texts: &mut Texts) -> Arc<RuleText> {
        texts.entry(Arc::as_ptr(&owner.written)).or_insert_with(|| Arc::new(self.rule_text(owner))).clone()
    }

    pub(super) fn rule_text(&self, owner: &Owner) -> RuleText {
        let Written { rule, names } = &*owner.written;
        self.text_within(owner.rule, rule, names)
    }

    /// The text of a rule that was added, or of one that is written within it.
    pub(super) fn text_within(&self, id: RuleId, rule: &Term, names: &[Arc<str>]) -> RuleText {
        let (writer, added) = (self.writer(), self.program.rules.get(&id));
        let ops5 = self.ops5_production(id).map(|production| production.text.clone());
        RuleText {
            term: rule.clone(),
            compact: ops5.clone().unwrap_or_else(|| writer.named(rule, names)),
            spaced: ops5.unwrap_or_else(|| writer.spaced(rule, names)),
            name: added.and_then(|added| Some(writer.named(added.name.as_ref()?, &added.clause.names))),
            at: added.and_then(|added| Some(added.clause.location.as_ref()?.brief())),
        }
    }

    /// Replaces each stage among the premises by its own premises: in one way or, with `all`, in each.
    fn unfold(&mut self, justification: &hence_tms::Justification, all: bool) -> Result<Vec<Grounds>> {
        let mut ways = vec![Grounds::default()];
        for &premise in &justification.premises {
            let mut options = Vec::new();
            match self.relations.is_stage(premise.relation) {
                true => {
                    let inner = if all {
                        self.tms.justifications(premise)
                    } else {
                        self.tms.founding(premise).map(Vec::from_iter)
                    };
                    for inner in inner.map_err(|halt| self.halted(halt))? {
                        options.extend(self.unfold(&inner, all)?);
                    }
                }
                false if self.is_shown(premise) => {
                    options.push(Grounds { premises: vec![premise], absent: Vec::new() })
                }
                false => continue,
            }
            let extend = |way: &mut Grounds, option: &Grounds| {
                way.premises.extend_from_slice(&option.premises);
                way.absent.extend_from_slice(&option.absent);
            };
            match &options[..] {
                [only] => ways.iter_mut().for_each(|way| extend(way, only)),
                _ => {
                    let pairs =
                        ways.iter().flat_map(|way| options.iter().map(move |option| (way.clone(), option)));
                    ways = pairs.map(|(mut way, option)| (extend(&mut way, option), way).1).collect();
                }
            }
        }
        ways.iter_mut().for_each(|way| way.absent.extend_from_slice(&justification.absent));
        Ok(ways)
    }

    /// Whether a row is a fact or a derived rule.
    fn is_shown(&self, fact: Fact) -> bool {
        self.relations.as_visible(fact.relation).is_some()
            || matches!(self.relations.about(fact.relation), About::Hidden(Role::Instance { .. }))
    }

    pub fn dependents(&mut self, goal: &Parsed, is_transitive: bool) -> Result<Vec<Term>> {
        let facts = self.subjects(goal)?;
        self.dependents_of(facts, is_transitive)
    }

    /// The facts and derived rules that have one of these among their premises, or rest on one at all.
    pub(super) fn dependents_of(&mut self, mut pending: Vec<Fact>, is_transitive: bool) -> Result<Vec<Term>> {
        let (mut found, mut seen) = (Vec::new(), Set::default());
        while let Some(fact) = pending.pop() {
            for dependent in self.tms.dependents(fact).map_err(|halt| self.halted(halt))? {
                let is_stage = self.relations.is_stage(dependent.relation);
                if (is_stage || self.is_shown(dependent)) && seen.insert(dependent) {
                    found.extend((!is_stage).then(|| self.term_of(dependent)));
                    pending.extend((is_stage || is_transitive).then_some(dependent));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

/// The goals and all that they rest on, each after the premises of its first justification. What only
/// further justifications need goes first, so that a goal is last unless that rests on it.
fn in_order(goals: &[Fact], found: &Map<Fact, Vec<Reason>>, all: bool) -> Vec<Fact> {
    let (mut roots, mut next) = (goals.to_vec(), 0);
    let mut seen: Set<Fact> = goals.iter().copied().collect();
    while let Some(fact) = roots.get(next).filter(|_| all) {
        next += 1;
        roots
            .extend(found[fact].iter().flat_map(|reason| &reason.1).filter(|&&premise| seen.insert(premise)));
    }
    roots.rotate_left(goals.len());
    seen.clear();
    let premises = |fact: Fact| {
        let founding = found[&fact]
            .iter()
            .enumerate()
            .filter(|(at, reason)| *at == 0 || reason.0.contribution.is_some());
        founding.flat_map(|(_, reason)| &reason.1)
    };
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for root in roots {
        path.extend(seen.insert(root).then(|| (root, premises(root))));
        while let Some((fact, rest)) = path.last_mut() {
            match rest.find(|&&premise| seen.insert(premise)) {
                Some(&premise) => path.push((premise, premises(premise))),
                None => {
                    order.push(*fact);
                    path.pop();
                }
            }
        }
    }
    order
}
