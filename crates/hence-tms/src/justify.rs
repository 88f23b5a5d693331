//! The justifications of a row, and the rows that it helps to justify. None are stored: they are
//! found when asked for.

use hence_compile::Literal;
use hence_eval::{Matcher, Sight, Start, View};
use hence_store::{Fact, Flags, Rank, Row, Rows};
use hence_syntax::Term;

use crate::aggregates::rows_with_prefix;
use crate::grounding::matched;
use crate::producer::Kind;
use crate::{Halt, ProducerId, Tms};

/// One way in which a row holds.
#[derive(Clone, Debug)]
pub struct Justification {
    /// What derives it.
    pub producer: ProducerId,
    /// The rows that it rests on, in the order of the conditions.
    pub premises: Vec<Fact>,
    /// The patterns that nothing matches.
    pub absent: Vec<Term>,
}

/// A proof takes the best of this many justifications from each producer.
const CONSIDERED: usize = 16;

impl Justification {
    fn collect(&mut self, matcher: &mut Matcher, literals: &[Literal], rows: &[Option<Row>]) {
        for (at, literal) in literals.iter().enumerate() {
            self.premises.extend(matched(&literals[at..=at], &rows[at..=at]));
            if let Literal::Not { body, shown } = literal {
                self.absent.extend(shown.iter().map(|shown| matcher.bindings.resolve(shown).canonical()));
                self.collect_witnesses(matcher, body);
            }
        }
    }

    /// For `forall(A, B)`: the rows that satisfy `B` for each match of `A`.
    fn collect_witnesses(&mut self, matcher: &mut Matcher, negated: &[Literal]) {
        let (inner, cases): (Vec<Literal>, Vec<Literal>) =
            negated.iter().cloned().partition(|literal| matches!(literal, Literal::Not { .. }));
        if !inner.iter().any(|literal| matches!(literal, Literal::Not { shown: Some(_), .. })) {
            return;
        }
        matcher.search(&cases, false, &mut |matcher, _| {
            inner.iter().any(|literal| {
                let Literal::Not { body, .. } = literal else { return false };
                matcher.search(body, true, &mut |matcher, rows| {
                    self.collect(matcher, body, rows);
                    true
                })
            });
            false
        });
    }
}

impl Tms {
    /// A justification whose premises in the row's component all rank lower, the lower the better.
    /// In the full mode every derived row has one.
    pub fn founding(&mut self, fact: Fact) -> Result<Option<Justification>, Halt> {
        let found = self.find_justifications(fact, self.store[fact.relation].rank(fact.row), CONSIDERED)?;
        let component = self.node(fact.relation).component;
        let height = |justification: &Justification| {
            let inner = justification
                .premises
                .iter()
                .filter(|premise| self.node(premise.relation).component == component);
            inner.map(|premise| self.store[premise.relation].rank(premise.row)).max()
        };
        Ok(found.into_iter().min_by_key(height))
    }

    /// Every justification of a row, well founded or not.
    pub fn justifications(&mut self, fact: Fact) -> Result<Vec<Justification>, Halt> {
        self.find_justifications(fact, Rank::MAX, usize::MAX)
    }

    /// Up to `most` justifications from each producer, by precedence and then in the standard order.
    fn find_justifications(
        &mut self,
        fact: Fact,
        below: Rank,
        most: usize,
    ) -> Result<Vec<Justification>, Halt> {
        let mut found = Vec::new();
        for id in self
            .node(fact.relation)
            .writers
            .matching(self.store[fact.relation].values(fact.row), &self.store.terms)
        {
            let Some(producer) = self.producers.get(id) else { continue };
            let (store, first) = (&mut self.store, found.len());
            let resting_on = |premises| Justification { producer: id, premises, absent: Vec::new() };
            match &producer.kind {
                Kind::Rule(rule) => {
                    let searched = rule.each_match(
                        Some(fact.row),
                        Sight::Below(below),
                        store,
                        &mut self.meter,
                        &mut |matcher, rows| {
                            let mut justification = resting_on(Vec::new());
                            justification.collect(matcher, &rule.rule().body, rows);
                            found.push(justification);
                            found.len() - first >= most
                        },
                    );
                    searched.map_err(|limit| Halt::Limit(limit, Some(id)))?;
                }
                Kind::Links(links) => {
                    let ranks = 1..links.bound(below, &self.nodes);
                    let in_view = |&source: &Row| ranks.contains(&store[links.source].rank(source));
                    let sources = links.sources_of(fact.row, store).filter(in_view).take(most);
                    found.extend(sources.map(|row| resting_on(vec![Fact { relation: links.source, row }])));
                }
                Kind::Aggregate(aggregator) if store[fact.relation].flags(fact.row).has(Flags::MARK) => {
                    found.push(resting_on(aggregator.premises(fact.row, store)));
                }
                Kind::Aggregate(_) => {}
            }
        }
        let key = |justification: &Justification| {
            let premises = justification.premises.iter().flat_map(|&premise| self.store.row_terms(premise));
            (
                self.producers.get(justification.producer).map(|producer| producer.precedence),
                premises.collect::<Vec<_>>(),
            )
        };
        if found.len() > 1 {
            found.sort_by_cached_key(key);
        }
        Ok(found)
    }

    /// The live rows that have this one as a premise.
    pub fn dependents(&mut self, fact: Fact) -> Result<Vec<Fact>, Halt> {
        let (mut found, rows) = (Vec::new(), Rows::from_iter([fact.row]));
        let values = self.store[fact.relation].values(fact.row).to_vec();
        for trigger in self.node(fact.relation).readers.matching(&values, &self.store.terms) {
            let Some(reader) = self.producers.get(trigger.producer) else { continue };
            if let Kind::Aggregate(aggregator) = &reader.kind {
                let (results, key) = (reader.head, &values[..self.store[aggregator.spec.groups].arity()]);
                found.extend(
                    rows_with_prefix(results, key, &mut self.store)
                        .into_iter()
                        .map(|row| Fact { relation: results, row }),
                );
            } else if reader.is_positive(trigger.input) {
                let start = (Start::At(trigger.input as usize), &rows);
                self.each_batch(trigger.producer, start, View::below(Rank::MAX), |tms, relation, heads| {
                    let head = &tms.store[relation];
                    let rows = heads
                        .chunks_exact(head.arity().max(1))
                        .filter_map(|values| head.find_live(&values[..head.arity()]));
                    found.extend(rows.map(|row| Fact { relation, row }));
                    Ok(())
                })?;
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
