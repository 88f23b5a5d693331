//! Builds proofs. No justification is stored: each is searched for among the facts of lower rank, so
//! the proof is well founded.

use hence::cluster::{Callee, Ground, Statement};
use hence::{Clause, Proof, Result, Term};
use hence_compile::{Literal, Predicate, Rule};
use hence_store::{Map, Set};

use super::Cluster;
use super::search::{Below, Search};
use crate::message::Found;
use crate::pager::Pager;
use crate::plan::{Call, Producer};
use crate::row::Row;

/// A proof takes the best of this many justifications from each rule.
const CONSIDERED: usize = 16;

/// A row, after its relation.
type Premise = (usize, Found);

#[derive(Default)]
struct Justification {
    part: usize,
    premises: Vec<Premise>,
    absent: Vec<Term>,
}

impl Justification {
    fn absorb(&mut self, other: Justification) {
        self.premises.extend(other.premises);
        self.absent.extend(other.absent);
    }

    fn collect(
        &mut self,
        search: &mut Search,
        body: &[Literal],
        rows: &[Option<Found>],
        below: Below,
    ) -> Result<()> {
        for matched in body.iter().zip(rows) {
            match matched {
                (Literal::Atom(atom), Some(found)) => {
                    self.premises.push((atom.relation.index(), found.clone()))
                }
                (Literal::Not { body, shown }, _) => {
                    self.absent.extend(shown.iter().map(|shown| search.resolve(shown).canonical()));
                    self.collect_witnesses(search, body, below)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// For `forall(A, B)`: the rows that satisfy `B` for each match of `A`, the oldest first.
    fn collect_witnesses(&mut self, search: &mut Search, negated: &[Literal], below: Below) -> Result<()> {
        if !negated.iter().any(|literal| matches!(literal, Literal::Not { shown: Some(_), .. })) {
            return Ok(());
        }
        let cases: Vec<Literal> =
            negated.iter().filter(|literal| !matches!(literal, Literal::Not { .. })).cloned().collect();
        let mut witnesses = Vec::new();
        let witness = &mut |search: &mut Search, case: &[Option<Found>]| {
            let mut witness = Justification::default();
            for literal in negated {
                if let Literal::Not { body, .. } = literal
                    && search.each(body, below, &mut |search, rows| {
                        witness.collect(search, body, rows, below).map(|()| true)
                    })?
                {
                    break;
                }
            }
            witnesses.push((Vec::from_iter(case.iter().flatten().map(Found::age)), witness));
            Ok(false)
        };
        search.each(&cases, below.negated(), witness)?;
        witnesses.sort_by(|a, b| a.0.cmp(&b.0));
        witnesses.into_iter().for_each(|(_, witness)| self.absorb(witness));
        Ok(())
    }
}

impl Cluster {
    /// A proof of each fact that matches; empty if none does.
    pub fn why(&mut self, goal: impl Into<Clause>) -> Result<Proof> {
        self.begin();
        let goal = self.rules.parse(goal.into())?;
        self.rules.check_explicable(&goal)?;
        self.prove(&self.patterns(goal.term()))
    }

    /// The relations and rows that a fact pattern, or a variable, stands for.
    fn patterns(&self, pattern: &Term) -> Vec<(usize, Vec<Term>)> {
        if let Term::Var(_) = pattern {
            let general =
                |(predicate, relation): (Predicate, usize)| (relation, predicate.skeleton().args().to_vec());
            return self.held().into_iter().map(general).collect();
        }
        match Predicate::of(pattern).map(|predicate| self.rules.callee(&predicate)) {
            Some(Callee::Facts(relation)) => vec![(relation, pattern.args().to_vec())],
            _ => Vec::new(),
        }
    }

    fn all(&mut self, relation: usize, pattern: &[Term]) -> impl Iterator<Item = Premise> {
        let mut rows = Pager::new(&self.node, relation, pattern);
        std::iter::from_fn(move || Some((relation, rows.next(&mut self.node)?)))
    }

    /// A proof of the rows that match, each after its premises.
    pub(super) fn prove(&mut self, patterns: &[(usize, Vec<Term>)]) -> Result<Proof> {
        let mut roots = Vec::new();
        patterns.iter().for_each(|(relation, pattern)| roots.extend(self.all(*relation, pattern)));
        let name = |(relation, found): &Premise| (*relation, found.row.clone());
        let (mut steps, mut numbers, mut seen) =
            (Vec::new(), Map::<(usize, Row), usize>::default(), Set::default());
        // Each fact comes up twice: to be justified, and again when its premises have their steps.
        let mut pending: Vec<(Premise, Option<Justification>)> =
            roots.iter().rev().map(|root| (root.clone(), None)).collect();
        while let Some((fact, justification)) = pending.pop() {
            let ground = match (fact.1.origin, justification) {
                (_, Some(Justification { part, premises, absent })) => Ground::Rule {
                    part,
                    premises: premises.iter().map(|premise| numbers[&name(premise)]).collect(),
                    absent,
                },
                _ if !seen.insert(name(&fact)) => continue,
                (Some(origin), None) => Ground::Given { source: origin.source, line: origin.line },
                (None, None) => {
                    let justification =
                        self.justify(&fact)?.expect("a derived row has a justification of lower rank");
                    let premises: Vec<_> =
                        justification.premises.iter().rev().map(|premise| (premise.clone(), None)).collect();
                    pending.push((fact, Some(justification)));
                    pending.extend(premises);
                    continue;
                }
            };
            numbers.insert(name(&fact), steps.len());
            steps.push((self.fact(fact.0, &fact.1.row), ground));
        }
        Ok(self.rules.proof(steps, roots.iter().map(|root| numbers[&name(root)]).collect()))
    }

    /// A well-founded justification, with each hidden stage replaced by its own premises.
    fn justify(&mut self, fact: &Premise) -> Result<Option<Justification>> {
        let Some(direct) = self.founding(fact)? else { return Ok(None) };
        let mut whole = Justification { part: direct.part, ..Justification::default() };
        for premise in direct.premises {
            let relation = &self.plan.relations[premise.0];
            if relation.is_visible || !self.plan.is_derived(premise.0) {
                whole.premises.push(premise);
            } else if !relation.is_request {
                let Some(stage) = self.justify(&premise)? else { return Ok(None) };
                whole.absorb(stage);
            }
        }
        whole.absent.extend(direct.absent);
        Ok(Some(whole))
    }

    /// The justification whose premises in its own component rank lowest; then that of the earlier rule.
    fn founding(&mut self, (number, fact): &Premise) -> Result<Option<Justification>> {
        let plan = self.plan.clone();
        let Some(relation) = plan.relations.get(*number) else { return Ok(None) };
        let (below, mut found) =
            (Below { component: relation.component, rank: fact.rank, is_negated: false }, Vec::new());
        for &(part, ref producer) in &relation.producers {
            match producer {
                Producer::Rule(rule) | Producer::Call(Call { rule, .. }) => {
                    found.extend(self.matches(rule, part, &fact.row, below)?);
                }
                Producer::Aggregate(aggregate) => {
                    let (members, mut pattern) = (aggregate.members.index(), fact.row.terms());
                    pattern.pop();
                    pattern.extend(
                        (pattern.len()..plan.relations[members].arity).map(|column| Term::Var(column as u32)),
                    );
                    found.push(Justification {
                        part,
                        premises: self.all(members, &pattern).collect(),
                        absent: Vec::new(),
                    });
                }
            }
        }
        let merit = |justification: &Justification| {
            let own = justification
                .premises
                .iter()
                .filter(|premise| plan.relations[premise.0].component == below.component);
            let rows: Vec<Row> = justification.premises.iter().map(|premise| premise.1.row.clone()).collect();
            (own.map(|premise| premise.1.rank).max(), justification.part, rows)
        };
        Ok(found.into_iter().min_by_key(merit))
    }

    fn matches(&mut self, rule: &Rule, part: usize, head: &Row, below: Below) -> Result<Vec<Justification>> {
        let (mut search, mut found) = (Search::new(self), Vec::new());
        if search.bind(&rule.head.args, head) {
            search.each(&rule.body, below, &mut |search, rows| {
                let mut justification = Justification { part, ..Justification::default() };
                justification.collect(search, &rule.body, rows, below)?;
                found.push(justification);
                Ok(found.len() == CONSIDERED)
            })?;
        }
        Ok(found)
    }

    /// Says what the first fact that matches rests on, if there is one.
    pub(super) fn warn_of_nothing_to_withdraw(&mut self, statement: &Statement) -> Result<()> {
        if !self.rules.takes_warnings() {
            return Ok(());
        }
        let mut patterns = self.patterns(&statement.pattern).into_iter();
        let first = patterns.find_map(|(relation, pattern)| self.all(relation, &pattern).next());
        let derived = match first {
            Some(fact) => self.justify(&fact)?.map(|Justification { part, premises, absent }| {
                let premises =
                    premises.iter().map(|(relation, found)| self.fact(*relation, &found.row)).collect();
                (self.fact(fact.0, &fact.1.row), self.rules.justification(part, premises, absent))
            }),
            None => None,
        };
        self.rules.warn_of_nothing_to_withdraw(statement, derived);
        Ok(())
    }
}
