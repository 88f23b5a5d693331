//! Turns a component into a ground program over the rows that have been seen, and puts a model of
//! that program in place. Only rows that were live or waiting count, so the program is finite even
//! where the rules without their negations would never end.

use hence_compile::Literal;
use hence_eval::{Matcher, Sight};
use hence_store::{DEAD, Fact, Flags, Map, RelationId, Row, Rows, Set};

use crate::components::Order;
use crate::producer::Kind;
use crate::stable::{Atom, Body, Program};
use crate::work::{Batch, Work};
use crate::{Halt, ProducerId, Tms};

struct Grounder {
    inside: Set<RelationId>,
    program: Program,
    atoms: Map<Fact, Atom>,
    /// The row of each atom; none for one that stands for part of a negation.
    facts: Vec<Option<Fact>>,
}

impl Grounder {
    fn new_atom(&mut self, fact: Option<Fact>) -> Atom {
        self.facts.push(fact);
        self.program.new_atom()
    }

    fn atom(&mut self, fact: Fact) -> Atom {
        self.atoms.get(&fact).copied().unwrap_or_else(|| {
            let atom = self.new_atom(Some(fact));
            self.atoms.insert(fact, atom);
            atom
        })
    }

    /// The atoms for those of the premises that are in the component; the others are certain.
    fn premises(&mut self, facts: impl IntoIterator<Item = Fact>) -> Vec<Atom> {
        let inside: Vec<Fact> =
            facts.into_iter().filter(|fact| self.inside.contains(&fact.relation)).collect();
        inside.into_iter().map(|fact| self.atom(fact)).collect()
    }

    /// What must hold for one match of a conjunction to hold.
    fn conjunction(&mut self, matcher: &mut Matcher, literals: &[Literal], rows: &[Option<Row>]) -> Body {
        let mut body = Body { positive: self.premises(matched(literals, rows)), negative: Vec::new() };
        for negated in open_negations(matcher, literals) {
            matcher.search(negated, false, &mut |matcher, rows| {
                self.refute(matcher, negated, rows, &mut body);
                false
            });
        }
        body
    }

    /// Adds to `body` that this match of a negated conjunction fails: one of its rows is absent, or
    /// one of its own negations has a match.
    fn refute(&mut self, matcher: &mut Matcher, negated: &[Literal], rows: &[Option<Row>], body: &mut Body) {
        let (atoms, inner) = (self.premises(matched(negated, rows)), open_negations(matcher, negated));
        if let ([only], []) = (&atoms[..], &inner[..]) {
            return body.negative.push(*only);
        }
        let fails = self.new_atom(None);
        body.positive.push(fails);
        atoms.into_iter().for_each(|atom| {
            self.program.add_rule(fails, Body { positive: Vec::new(), negative: vec![atom] })
        });
        for literals in inner {
            matcher.search(literals, true, &mut |matcher, rows| {
                let witness = self.conjunction(matcher, literals, rows);
                self.program.add_rule(fails, witness);
                false
            });
        }
    }
}

/// The rows that the atoms of a conjunction matched.
pub(crate) fn matched<'a>(
    literals: &'a [Literal],
    rows: &'a [Option<Row>],
) -> impl Iterator<Item = Fact> + 'a {
    literals.iter().zip(rows).filter_map(|pair| match pair {
        (Literal::Atom(atom), Some(row)) => Some(Fact { relation: atom.relation, row: *row }),
        _ => None,
    })
}

fn open_negations<'a>(matcher: &Matcher, literals: &'a [Literal]) -> Vec<&'a [Literal]> {
    let open = |literal: &'a Literal| match literal {
        Literal::Not { body, .. } if matcher.is_granted(body) => Some(&body[..]),
        _ => None,
    };
    literals.iter().filter_map(open).collect()
}

impl Tms {
    /// The derived rows of a stable model in an order of derivation, or else the rows of an odd loop.
    pub(crate) fn solve(&mut self, component: Order) -> Result<Result<Vec<Fact>, Vec<Fact>>, Halt> {
        let _span = tracing::debug_span!("ground", component).entered();
        let members = self.members(component).to_vec();
        let inside = members.iter().copied().collect();
        let mut grounder =
            Grounder { inside, program: Program::default(), atoms: Map::default(), facts: Vec::new() };
        let mut rules = Vec::new();
        for &relation in &members {
            let rows = &self.store[relation];
            for row in rows.rows().iter().filter(|&row| rows.flags(row).has(Flags::BASE)) {
                let atom = grounder.atom(Fact { relation, row });
                grounder.program.add_rule(atom, Body::default());
            }
            for id in self.node(relation).writers.all() {
                rules.extend(
                    self.ground(id, &mut grounder)?
                        .into_iter()
                        .map(|(head, body)| (id, relation, head, body)),
                );
            }
        }
        for (id, relation, head, body) in rules {
            let row = self.store.edit(relation, |rows, terms| rows.reserve(&head, terms));
            let (atom, flags) = (grounder.atom(Fact { relation, row }), self.store[relation].flags(row));
            match self.producers.get(id).filter(|producer| producer.is_default) {
                Some(_) if flags.has(Flags::PUBLISHED) => grounder.program.prefer(atom, 0),
                Some(producer) => grounder.program.prefer(atom, producer.precedence + 1),
                None => {}
            }
            if !flags.has(Flags::BLOCKED) {
                grounder.program.add_rule(atom, body);
            }
        }
        let facts =
            |atoms: Vec<Atom>| atoms.into_iter().filter_map(|atom| grounder.facts[atom as usize]).collect();
        Ok(grounder.program.solve().map(facts).map_err(facts))
    }

    /// The ground instances of a producer: each head's values, and its body.
    fn ground(
        &mut self,
        id: ProducerId,
        grounder: &mut Grounder,
    ) -> Result<Vec<(Vec<hence_store::Value>, Body)>, Halt> {
        let (mut instances, store) = (Vec::new(), &mut self.store);
        let Some(producer) = self.producers.get(id).filter(|producer| !producer.is_lasting()) else {
            return Ok(instances);
        };
        let resting_on = |positive| Body { positive, negative: Vec::new() };
        match &producer.kind {
            Kind::Rule(prepared) => {
                let rule = prepared.rule();
                let searched = prepared.each_match(
                    None,
                    Sight::Possible,
                    store,
                    &mut self.meter,
                    &mut |matcher, rows| {
                        instances.push((
                            matcher.row_of(&rule.head),
                            grounder.conjunction(matcher, &rule.body, rows),
                        ));
                        false
                    },
                );
                searched.map_err(|limit| Halt::Limit(limit, Some(id)))?;
            }
            Kind::Links(links) => {
                for source in links.sources(store).iter().map(|row| Fact { relation: links.source, row }) {
                    if store.is_live(source) || grounder.inside.contains(&source.relation) {
                        let targets = links
                            .targets_of(source.row, store)
                            .map(|target| store[links.target].values(target).to_vec());
                        instances.extend(targets.map(|head| (head, resting_on(grounder.premises([source])))));
                    }
                }
            }
            // A result stands or falls with its present members; any change to them has it made again.
            Kind::Aggregate(aggregator) => {
                for result in store[producer.head].rows().iter() {
                    let premises = grounder.premises(aggregator.premises(result, store));
                    instances.push((store[producer.head].values(result).to_vec(), resting_on(premises)));
                }
            }
        }
        Ok(instances)
    }

    /// Makes exactly these rows live, ranked in this order, and has every rule look for what they lack.
    pub(crate) fn impose(&mut self, component: Order, model: &[Fact], work: &mut Work) -> Result<(), Halt> {
        let (members, holds) =
            (self.members(component).to_vec(), model.iter().copied().collect::<Set<Fact>>());
        let mut changed = Batch::default();
        work.fresh_rank = None;
        for &relation in &members {
            let unfounded: Rows = self.store[relation]
                .rows()
                .iter()
                .filter(|&row| !holds.contains(&Fact { relation, row }))
                .collect();
            self.store.edit(relation, |rows, terms| {
                unfounded.iter().for_each(|row| rows.set_rank(row, DEAD, terms))
            });
            changed.of(relation).append(&unfounded);
            self.run_again(relation, work);
        }
        for &fact in model {
            if !self.store.is_live(fact) {
                changed.of(fact.relation).push(fact.row);
            }
            let rank = self.tick()?;
            self.store.edit(fact.relation, |rows, terms| rows.set_rank(fact.row, rank, terms));
        }
        for (relation, rows) in &changed.0 {
            self.inner_triggers(*relation, rows)
                .into_iter()
                .for_each(|(trigger, rows)| self.touch_groups(trigger, &rows, work));
        }
        Ok(())
    }
}
