//! Draws the network: the patterns that facts are matched against, the joins, and what is stored between them.

use hence_compile::{Atom, Literal};
use hence_store::{Map, RelationId};
use hence_syntax::Term;
use hence_tms::ProducerId;

use super::Engine;
use super::plans::{atom_term, literal_term};
use super::prefixes::Prefixes;
use super::program::Installed;
use super::relations::About;
use crate::inspect::picture::{Arrow, Picture, Shape};

struct Drawing<'a> {
    engine: &'a mut Engine,
    prefixes: &'a Prefixes,
    picture: Picture,
    relations: Map<RelationId, usize>,
    /// Conditions that differ only in their variables' names share a node.
    patterns: Map<(RelationId, Term), usize>,
}

impl Drawing<'_> {
    fn arrow(&mut self, from: usize, to: usize, is_negated: bool) {
        self.picture.arrow(Arrow { from, to, label: is_negated.then_some("not"), is_dashed: is_negated });
    }

    fn relation(&mut self, relation: RelationId) -> usize {
        let rows = self.engine.tms.store[relation].len();
        let (shape, title) = match (self.engine.relations.about(relation), self.prefixes.get(&relation)) {
            (About::Predicate(predicate, table), _) if table.is_visible() => {
                (Shape::Bold, predicate.to_string())
            }
            (About::Predicate(predicate, table), _) => {
                (Shape::Dashed, format!("{predicate}: {}", format!("{table:?}").to_lowercase()))
            }
            (_, Some(stored)) if stored.users > 1 => {
                (Shape::Dashed, format!("$prefix{}, shared by {}", stored.number, stored.users))
            }
            (_, Some(stored)) => (Shape::Dashed, format!("$prefix{}", stored.number)),
            _ => (Shape::Dashed, "stage".to_owned()),
        };
        let size = format!("{rows} {}", if rows == 1 { "row" } else { "rows" });
        *self.relations.entry(relation).or_insert_with(|| self.picture.node(shape, [title, size]))
    }

    /// The node that the rows for a condition come from.
    fn pattern(&mut self, atom: &Atom, installed: &Installed) -> usize {
        let source = self.relation(atom.relation);
        let pattern = atom_term(atom, &self.engine.relations, installed, self.prefixes).canonical();
        if pattern.args().iter().zip(0..).all(|(arg, number)| *arg == Term::Var(number)) {
            return source;
        }
        self.patterns.get(&(atom.relation, pattern.clone())).copied().unwrap_or_else(|| {
            let node = self.picture.node(Shape::Box, [self.engine.writer().term(&pattern)]);
            self.arrow(source, node, false);
            self.patterns.insert((atom.relation, pattern), node);
            node
        })
    }

    fn producer(&mut self, id: ProducerId, installed: &Installed) {
        let body = self.engine.tms.prepared(id).map(|(prepared, _)| prepared.rule().body.clone());
        let added = self
            .engine
            .relations
            .owners
            .get(&id)
            .and_then(|owner| self.engine.program.rules.get(&owner.rule));
        let is_prefix = self.engine.tms.output(id).is_some_and(|output| self.prefixes.contains_key(&output));
        let (writer, acts) = (self.engine.writer(), self.engine.program.productions.contains_key(&id));
        let title = added.filter(|_| !is_prefix).and_then(|rule| {
            rule.name
                .as_ref()
                .map(|name| writer.term(name))
                .or_else(|| Some(rule.clause.location.as_ref()?.brief()))
        });
        let term = |literal| {
            literal_term(literal, &|atom| atom_term(atom, &self.engine.relations, installed, self.prefixes))
        };
        let conditions = Term::compound("all", body.iter().flatten().map(term)).canonical();
        let names: Vec<_> = (0..conditions.variables().max().map_or(0, |last| last + 1))
            .map(|at| format!("V{}", at + 1).into())
            .collect();
        let lines = conditions.args().iter().map(|condition| writer.spaced(condition, &names));
        let node = self
            .picture
            .node(Shape::Rounded, title.into_iter().chain(lines).chain(acts.then(|| "=> agenda".to_owned())));
        let mut pending: Vec<(&Literal, bool)> =
            body.iter().flatten().rev().map(|literal| (literal, false)).collect();
        while let Some((literal, is_negated)) = pending.pop() {
            match literal {
                Literal::Atom(atom) => {
                    let from = self.pattern(atom, installed);
                    self.arrow(from, node, is_negated);
                }
                Literal::Not { body, .. } => pending.extend(body.iter().rev().map(|inner| (inner, true))),
                Literal::Test(_) => {}
            }
        }
        for input in self.engine.tms.inputs(id).into_iter().filter(|_| body.is_none()) {
            let from = self.relation(input);
            self.arrow(from, node, false);
        }
        if let Some(output) = self.engine.tms.output(id).filter(|_| !acts) {
            let to = self.relation(output);
            self.arrow(node, to, false);
        }
    }
}

impl Engine {
    pub fn draw_network(&mut self) -> Picture {
        let (prefixes, installed) = (&self.stored_prefixes(), self.program.installed.clone());
        let mut stored: Vec<_> = prefixes.values().collect();
        stored.sort_unstable_by_key(|stored| stored.number);
        let (picture, relations, patterns) = Default::default();
        let mut drawing = Drawing { engine: self, prefixes, picture, relations, patterns };
        stored.into_iter().for_each(|stored| drawing.producer(stored.producer, &Installed::default()));
        for installed in installed.values() {
            installed.producers.iter().for_each(|&id| drawing.producer(id, installed));
        }
        drawing.picture
    }
}
