//! Describes how each rule runs.

use hence_compile::{Atom, Literal, Mode, Table};
use hence_syntax::Term;

use super::Engine;
use super::prefixes::Prefixes;
use super::program::Installed;
use super::relations::{About, Relations};
use crate::facts::fact_term;
use crate::{Join, RulePlan};

pub(super) fn atom_term(
    atom: &Atom,
    relations: &Relations,
    installed: &Installed,
    prefixes: &Prefixes,
) -> Term {
    let args = atom.args.iter().cloned();
    match relations.about(atom.relation) {
        About::Predicate(predicate, Table::Demands) => {
            Term::compound("$asked", [fact_term(predicate, Table::Facts, args)])
        }
        About::Predicate(predicate, table) => fact_term(predicate, *table, args),
        About::Hidden(_) => match installed.hidden.iter().position(|&hidden| hidden == atom.relation) {
            Some(at) => Term::compound(format!("$stage{}", at + 1), args),
            None => match prefixes.get(&atom.relation) {
                Some(stored) => Term::compound(format!("$prefix{}", stored.number), args),
                None => Term::compound("$predicate", args),
            },
        },
    }
}

pub(super) fn literal_term(literal: &Literal, atom: &impl Fn(&Atom) -> Term) -> Term {
    match literal {
        Literal::Atom(inner) => atom(inner),
        Literal::Test(test) => test.to_term(),
        Literal::Not { body, .. } => {
            let inner = body
                .iter()
                .rev()
                .map(|inner| literal_term(inner, atom))
                .reduce(|rest, first| Term::compound(",", [first, rest]));
            Term::compound("\\+", [inner.unwrap_or(Term::atom("true"))])
        }
    }
}

impl Engine {
    pub fn plans(&mut self) -> Vec<RulePlan> {
        let (writer, program, mut plans) = (self.writer(), self.program.clone(), Vec::new());
        let prefixes = self.stored_prefixes();
        for (id, rule) in &program.rules {
            let (names, installed) =
                (&rule.clause.names, program.installed.get(id).cloned().unwrap_or_default());
            let mut joins = Vec::new();
            let shared =
                installed.prefixes.iter().filter_map(|prefix| Some(program.prefixes[prefix].stored?.1));
            for producer in shared.chain(installed.producers.iter().copied()) {
                let is_prefix = !installed.producers.contains(&producer);
                let Some((prepared, store)) = self.tms.prepared(producer) else { continue };
                let names = if installed.shapes.is_empty() && !is_prefix { &names[..] } else { &[] };
                let atom = |atom: &Atom| atom_term(atom, &self.relations, &installed, &prefixes);
                // Each variable needs a name of its own, to keep it from one step to the next.
                let unnamed = |number: usize| {
                    names
                        .get(number)
                        .filter(|name| &***name != "_")
                        .cloned()
                        .unwrap_or_else(|| format!("_{number}").into())
                };
                let names: Vec<_> = (0..prepared.rule().variables as usize).map(unnamed).collect();
                let orders = prepared.join_orders(store);
                // A match that waits on the agenda is never checked from its head.
                let shown =
                    orders.len().saturating_sub(usize::from(program.productions.contains_key(&producer)));
                joins.extend(orders[..shown].iter().enumerate().map(|(at, (start, literals))| {
                    Join {
                        start: format!(
                            "{} {}",
                            if at + 1 == orders.len() { "check" } else { "on" },
                            writer.spaced(&atom(start), &names)
                        ),
                        steps: literals
                            .iter()
                            .map(|literal| writer.spaced(&literal_term(literal, &atom), &names))
                            .collect(),
                    }
                }));
            }
            let mode = rule
                .horn
                .as_ref()
                .and_then(|(predicate, _)| program.definition(predicate))
                .map(|known| known.mode());
            plans.push(RulePlan {
                at: rule.clause.location.as_ref().map(|location| location.brief()),
                name: rule.name.as_ref().map(|name| writer.named(name, names)),
                rule: writer.spaced(
                    &hence_compile::form(&rule.clause.term)
                        .map_or(rule.identity.clone(), |(_, form)| form.to_term()),
                    names,
                ),
                procedure: if let Some(Mode::Procedure(reason)) = mode {
                    Some(reason.to_string())
                } else {
                    None
                },
                chains: installed.chains.iter().map(|chain| writer.term(&chain.to_term())).collect(),
                joins,
            });
        }
        plans
    }
}
