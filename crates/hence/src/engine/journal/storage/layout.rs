//! Which rows have records, and by what names the hidden ones go. A name must mean the same to any later
//! run, so it holds no number of a relation, a row or a producer.

use std::sync::Arc;

use hence_compile::{Literal, Operator};
use hence_store::{Map, RelationId, Set};
use hence_syntax::Term;
use hence_tms::{Mode, ProducerId};

use super::{number, record};
use crate::engine::Engine;
use crate::engine::program::{Installed, RuleId};
use crate::engine::relations::{HIDDEN, Owner};

/// Which rows of a predicate have records, besides those that were added, asserted or overruled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Derived {
    None,
    /// All, for their time tags.
    Tagged,
    /// All, because the rules may allow others.
    Believed,
}

/// For each column of a hidden relation that holds the number of a fact's row, that fact's relation.
pub(super) type Numbered = Vec<Option<RelationId>>;

/// A hidden relation of matches, on which rests what a goal, a cut or a firing yielded.
pub(super) struct Matches {
    pub name: Term,
    pub owner: Owner,
    /// For a goal or a cut.
    pub output: Option<RelationId>,
    /// Each producer of links from it, and the relation that those lead to.
    pub links: Vec<(ProducerId, RelationId)>,
}

#[derive(Default)]
pub(super) struct Layout {
    pub matches: Map<RelationId, Matches>,
    /// The relation of matches that each table of links starts from.
    pub tables: Map<RelationId, RelationId>,
    /// The shape of each relation of rules that were built at run time.
    pub shapes: Map<RelationId, Term>,
    /// For the hidden relations of rules that act, whose matches name their premises by row.
    pub numbered: Map<RelationId, Numbered>,
    choosing: Set<RelationId>,
    tagged: imbl::HashSet<RelationId>,
    installed: imbl::OrdMap<RuleId, Arc<Installed>>,
    mode: Mode,
    /// Right after opening: how the records have it, which the rules may not bear out.
    opened: Option<Map<RelationId, Derived>>,
}

impl Layout {
    pub fn is_current(&self, engine: &Engine) -> bool {
        self.opened.is_none()
            && self.installed.ptr_eq(&engine.program.installed)
            && self.tagged.ptr_eq(&engine.program.tagged)
            && self.mode == engine.tms.mode()
    }

    pub fn with_derived(self, opened: Map<RelationId, Derived>) -> Layout {
        Layout { opened: Some(opened), ..self }
    }

    pub fn derived(&self, relation: RelationId) -> Derived {
        match &self.opened {
            Some(opened) => opened.get(&relation).copied().unwrap_or(Derived::None),
            None if self.mode != Mode::Full || self.choosing.contains(&relation) => Derived::Believed,
            None if self.tagged.contains(&relation) => Derived::Tagged,
            None => Derived::None,
        }
    }
}

/// The functors and variables of a shape from left to right, without the names of hidden relations.
fn outline(shape: &Term) -> Term {
    let (mut parts, mut pending) = (Vec::new(), vec![shape]);
    while let Some(term) = pending.pop() {
        match term.functor() {
            Some((name, arity)) => {
                parts.extend([Term::atom(if name.starts_with(HIDDEN) { "" } else { name }), number(arity)])
            }
            None => parts.push(term.clone()),
        }
        pending.extend(term.args().iter().rev());
    }
    Term::compound("shape", parts)
}

impl Engine {
    pub(super) fn layout(&self) -> Layout {
        let (installed, tagged) = (self.program.installed.clone(), self.program.tagged.clone());
        let mut layout = Layout {
            choosing: self.tms.choosing(),
            mode: self.tms.mode(),
            installed,
            tagged,
            ..Layout::default()
        };
        self.program
            .installed
            .iter()
            .for_each(|(&rule, installed)| self.lay_out(rule, installed, &mut layout));
        layout
    }

    /// Notes the numbered columns of a stage, of its output, and of the earlier stages that it goes on from.
    fn find_numbered(&self, relation: RelationId, known: &mut Map<RelationId, Numbered>) {
        let is_new = self.relations.is_hidden(relation) && !known.contains_key(&relation);
        let Some(rule) = is_new.then(|| self.tms.rule_for(relation)).flatten() else { return };
        known.insert(relation, Vec::new());
        let mut variables = Map::<&Term, RelationId>::default();
        let mut numbers = Map::<u32, RelationId>::default();
        for literal in &rule.body {
            let Literal::Atom(atom) = literal else { continue };
            self.find_numbered(atom.relation, known);
            numbers.extend(atom.number.map(|variable| (variable, atom.relation)));
            let columns = atom.args.iter().zip(known.get(&atom.relation).into_iter().flatten());
            variables.extend(columns.filter_map(|(arg, numbered)| Some((arg, (*numbered)?))));
        }
        let numbered = |args: &[Term]| -> Numbered {
            let number =
                |arg: &Term| if let Term::Var(variable) = arg { numbers.get(variable) } else { None };
            args.iter().map(|arg| number(arg).or(variables.get(arg)).copied()).collect()
        };
        known.insert(relation, numbered(&rule.head.args));
        match self.relations.stages.get(&relation).map(|stage| &stage.0.operator) {
            Some(Operator::Call { output, .. }) => known.insert(output.relation, numbered(&output.args)),
            Some(Operator::Cut { output, .. }) => known.insert(*output, numbered(&rule.head.args)),
            _ => None,
        };
    }

    fn lay_out(&self, rule: RuleId, installed: &Installed, layout: &mut Layout) {
        layout.shapes.extend(installed.shapes.iter().map(|(shape, &relation)| (relation, shape.clone())));
        let productions = installed.producers.iter().filter_map(|id| self.program.productions.get(id));
        let fired: Map<RelationId, &Owner> = productions
            .filter(|acting| acting.production.is_stored)
            .filter_map(|acting| Some((acting.production.rows.last()?.atom.relation, &acting.owner)))
            .collect();
        if installed.producers.iter().any(|id| self.program.productions.contains_key(id)) {
            installed.hidden.iter().for_each(|&relation| self.find_numbered(relation, &mut layout.numbered));
        }
        // The relations of a shape follow that of its instances.
        let (mut shape, mut counts) = (Term::atom("written"), Map::<Term, usize>::default());
        for relation in &installed.hidden {
            if let Some(known) = layout.shapes.get(relation) {
                shape = outline(known);
            }
            let stage = self.relations.stages.get(relation).map(|known| (&known.0.operator, &known.1));
            let (kind, owner, output) = match (stage, fired.get(relation)) {
                (Some((operator @ Operator::Call { .. }, owner)), _) => ("goal", owner, operator.output()),
                (Some((operator @ Operator::Cut { .. }, owner)), _) => ("cut", owner, operator.output()),
                (_, Some(&owner)) => ("firing", owner, None),
                _ => continue,
            };
            let count =
                counts.entry(record(kind, [shape.clone()])).and_modify(|count| *count += 1).or_default();
            let name = record(kind, [number(rule), shape.clone(), number(*count)]);
            layout
                .matches
                .insert(*relation, Matches { name, owner: owner.clone(), output, links: Vec::new() });
        }
        for (&(source, target), &id) in &installed.links {
            if let Some(matches) = layout.matches.get_mut(&source) {
                matches.links.push((id, target));
                layout.tables.extend(self.tms.link_table(id).map(|table| (table, source)));
            }
        }
    }
}
