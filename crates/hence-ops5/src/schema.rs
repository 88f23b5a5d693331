//! The numbers of the attributes, and which fields each class is used with.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hence_syntax::{Term, cite};

use crate::read::Expr;
use crate::{Field, MOST_FIELDS, Result};

/// The fields that are tested or set in the elements of a class.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    /// In the order of their first mention. It only grows.
    pub fields: Vec<Field>,
    /// As they were declared.
    pub attributes: Vec<Arc<str>>,
    /// Any other may be set too.
    pub is_open: bool,
}

impl Usage {
    pub fn note(&mut self, field: Field) {
        self.fields.extend((field > 1 && !self.fields.contains(&field)).then_some(field));
    }
}

/// A `literalize` whose attributes are yet to be numbered.
#[derive(Clone)]
struct Declaration {
    class: Arc<str>,
    attributes: Vec<Arc<str>>,
}

#[derive(Clone, Default)]
pub(crate) struct Schema {
    /// As in the original, an attribute has one number in all classes.
    pub numbers: BTreeMap<Arc<str>, Field>,
    pub vectors: BTreeSet<Arc<str>>,
    pub externals: BTreeSet<Arc<str>>,
    pub classes: BTreeMap<Arc<str>, Usage>,
    /// The fields that conditions test in elements of any class. If it is open, actions may set any field of any class.
    pub any: Usage,
    /// For each attribute, those that share a class with it.
    neighbours: BTreeMap<Arc<str>, BTreeSet<Arc<str>>>,
    pending: Vec<Declaration>,
}

impl Schema {
    pub fn literalize(&mut self, class: Arc<str>, attributes: Vec<Arc<str>>) {
        for attribute in &attributes {
            let others = attributes.iter().filter(|other| *other != attribute).cloned();
            self.neighbours.entry(attribute.clone()).or_default().extend(others);
        }
        self.pending.push(Declaration { class, attributes });
    }

    pub fn literal(&mut self, attribute: &Expr, number: &Expr) -> Result<()> {
        let (name, field) = (attribute.name("the name of an attribute")?, field_number(number)?);
        match *self.numbers.entry(name).or_insert(field) {
            known if known != field => attribute.wrong(format!("this attribute is field {known} already")),
            _ => Ok(()),
        }
    }

    /// Numbers the attributes as the original does at the first production: from the last class to the
    /// first, each gets the lowest field that none of its neighbours has, and a vector one above theirs.
    pub fn finish(&mut self) -> Result<(), String> {
        let pending = std::mem::take(&mut self.pending);
        for is_vector in [false, true] {
            for attribute in pending.iter().rev().flat_map(|declared| &declared.attributes) {
                if !self.numbers.contains_key(attribute) && self.vectors.contains(attribute) == is_vector {
                    let taken: BTreeSet<Field> = self.neighbours[attribute]
                        .iter()
                        .filter_map(|other| self.numbers.get(other))
                        .copied()
                        .collect();
                    let lowest = if is_vector { taken.last().map_or(2, |last| last + 1) } else { 2 };
                    self.numbers.extend(
                        (lowest..)
                            .find(|field| !taken.contains(field))
                            .map(|field| (attribute.clone(), field)),
                    );
                }
            }
        }
        pending.into_iter().try_for_each(|declared| self.admit(declared))
    }

    fn admit(&mut self, Declaration { class, attributes }: Declaration) -> Result<(), String> {
        let (usage, mut owners) = (self.classes.entry(class.clone()).or_default(), BTreeMap::new());
        let vector = attributes.iter().find(|attribute| self.vectors.contains(*attribute));
        for attribute in &attributes {
            let field = self.numbers[attribute];
            let clash =
                owners.insert(field, attribute).or(vector.filter(|vector| self.numbers[*vector] <= field));
            if let Some(other) = clash.filter(|other| *other != attribute) {
                let (one, other) = (cite(attribute), cite(other));
                let advice = "a class has one vector attribute at most, and must be declared before the first `p` or `make`";
                return Err(format!(
                    "the attributes {other} and {one} of {} would share field {field}; {advice}",
                    cite(&class)
                ));
            }
            if field > MOST_FIELDS {
                return Err(format!("the class {} would have more than {MOST_FIELDS} fields", cite(&class)));
            }
            usage.note(if Some(attribute) == vector { field - 1 } else { field });
        }
        usage.is_open |= vector.is_some();
        usage.attributes = attributes;
        Ok(())
    }

    /// The field that a number or an attribute stands for.
    pub fn field(&self, name: &Expr) -> Result<Field> {
        let Term::Atom(attribute) = name.constant()? else { return field_number(name) };
        let undeclared =
            || name.wrong(format!("the attribute {} is in no `literalize` or `literal`", cite(&attribute)));
        self.numbers.get(&attribute).map_or_else(undeclared, |&field| Ok(field))
    }

    pub fn usage(&mut self, class: &Arc<str>) -> &mut Usage {
        self.classes.entry(class.clone()).or_default()
    }
}

fn field_number(number: &Expr) -> Result<Field> {
    match number.constant()? {
        Term::Int(field) if (1..=MOST_FIELDS as i64).contains(&field) => Ok(field as Field),
        _ => number.expected("the number of a field, from 1 to 127"),
    }
}
