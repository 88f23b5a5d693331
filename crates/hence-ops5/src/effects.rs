//! What a production makes and removes, as far as its text shows.

use std::collections::BTreeMap;

use hence_syntax::Term;

use crate::actions::{Action, Item, Operand};
use crate::layout::without_point;
use crate::{Classes, Field, Layout, Production};

/// What is known of an element.
#[derive(Default)]
struct Sketch {
    /// `None` for a value that only the firing gives.
    fields: BTreeMap<Field, Option<Term>>,
    /// The other fields are unknown too, instead of `nil`.
    is_vague: bool,
}

impl Sketch {
    fn of(fact: &Term, classes: &Classes) -> Sketch {
        let is_its = |layout: &&Layout| fact.functor() == Some((&layout.name, layout.arity()));
        let Some(layout) = classes.layouts.iter().find(is_its) else { return Sketch::unknown() };
        let class = layout.class.iter().map(|(name, _)| (1, Term::Atom(name.clone())));
        let fields = class.chain(layout.columns.iter().copied().zip(fact.args().iter().cloned()));
        Sketch {
            fields: fields.map(|(field, value)| (field, Some(value))).collect(),
            is_vague: layout.is_open,
        }
    }

    fn unknown() -> Sketch {
        Sketch { is_vague: true, ..Sketch::default() }
    }

    fn get(&self, field: Field) -> Option<Term> {
        self.fields.get(&field).cloned().unwrap_or_else(|| (!self.is_vague).then(|| "nil".into()))
    }

    fn set(&mut self, items: &[Item], value: impl Fn(Operand) -> Option<Term>) {
        let mut next = Some(1);
        for item in items {
            let (field, known) = match (item, next) {
                (Item::Tab(field), _) => {
                    next = Some(*field);
                    continue;
                }
                (Item::Value(operand), Some(field)) => (field, value(*operand)),
                (Item::Compute(_) | Item::Litval(_) | Item::Genatom, Some(field)) => (field, None),
                // It may set any number of fields, but is taken to leave a class that has been given.
                _ => {
                    self.fields.retain(|&field, _| field == 1 && next != Some(1));
                    (self.is_vague, next) = (true, None);
                    continue;
                }
            };
            self.fields.insert(field, known);
            next = Some(field + 1);
        }
    }

    fn to_fact(&self, classes: &Classes, fresh: &mut impl FnMut() -> Term) -> Option<Term> {
        let layout = classes.named(self.get(1)?.name()?)?;
        let mut args: Vec<Term> =
            layout.columns.iter().map(|&field| self.get(field).unwrap_or_else(&mut *fresh)).collect();
        args.resize_with(layout.arity(), fresh);
        Some(Term::compound(layout.name.clone(), args))
    }
}

impl Production {
    /// The patterns of the elements that a firing makes (`true`) and removes, given those that it matches.
    /// `fresh` gives a new variable. An element whose class only the firing tells is left out.
    pub fn effects(
        &self,
        classes: &Classes,
        matched: &[&Term],
        mut fresh: impl FnMut() -> Term,
    ) -> Vec<(Term, bool)> {
        let sketch = |element: usize| {
            matched.get(element).map_or_else(Sketch::unknown, |fact| Sketch::of(fact, classes))
        };
        let value = |operand| match operand {
            Operand::Constant(at) => {
                let constant = &self.actions.constants[at];
                Some(without_point(constant).unwrap_or_else(|| constant.clone()))
            }
            Operand::Field(element, field) => sketch(element).get(field),
            Operand::Bound(_) => None,
        };
        let mut effects = Vec::new();
        for action in &self.actions.list {
            if let Action::Modify(element, _) | Action::Remove(element) = action {
                effects.extend(matched.get(*element).map(|&fact| (fact.clone(), false)));
            }
            let (mut made, items) = match action {
                Action::Make(items) => (Sketch::default(), items),
                Action::Modify(element, items) => (sketch(*element), items),
                _ => continue,
            };
            made.set(items, value);
            effects.extend(made.to_fact(classes, &mut fresh).map(|fact| (fact, true)));
        }
        effects
    }
}
