//! How the fields of an element lie in a row.

use std::collections::BTreeMap;
use std::sync::Arc;

use hence_store::{Fact, Map, RelationId, Terms, Value};
use hence_syntax::{CONS, NIL, Term};
use smallvec::SmallVec;

use crate::schema::{Schema, Usage};
use crate::{Field, MOST_FIELDS};

/// The values of an element by field, the class first.
pub type Fields = SmallVec<[Value; 16]>;

/// The integer that a float is equal to, if there is one.
pub(crate) fn without_point(term: &Term) -> Option<Term> {
    const EXACT: f64 = (1_u64 << 53) as f64;
    match *term {
        Term::Float(float) if float.fract() == 0.0 && float.abs() <= EXACT => Some(Term::Int(float as i64)),
        _ => None,
    }
}

/// A value as `write` prints it.
pub(crate) fn plain_text(value: &Term) -> String {
    if let Term::Atom(text) | Term::Str(text) = value { text.to_string() } else { value.to_string() }
}

/// An element of working memory.
#[derive(Clone, Debug)]
pub struct Element {
    /// Its row.
    pub fact: Fact,
    /// The values of the row, the last being its time tag.
    pub values: SmallVec<[Value; 8]>,
    /// A bit for each field that is a float without a fraction.
    pub floats: u128,
}

impl Element {
    /// A copy without its time tag.
    #[inline]
    pub(crate) fn unstored(&self) -> Element {
        Element { values: SmallVec::from_slice(&self.values[..self.values.len() - 1]), ..*self }
    }
}

/// The relation of one class. Its columns are some fields, perhaps a list of the later ones, and the time tag.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The name of the predicate.
    pub name: Arc<str>,
    /// Its relation.
    pub relation: RelationId,
    /// `None` for the classes that the program does not name, which have field 1 as a column.
    pub(crate) class: Option<(Arc<str>, Value)>,
    pub(crate) columns: Vec<Field>,
    /// Then the columns are the first fields in order, and a list without any last `nil` has the others.
    pub(crate) is_open: bool,
    attributes: Vec<Arc<str>>,
    /// By field.
    column_of: Vec<Option<u8>>,
}

impl Layout {
    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.columns.len() + usize::from(self.is_open) + 1
    }

    /// Whether it is for the classes that the program does not name.
    pub fn is_for_any_class(&self) -> bool {
        self.class.is_none()
    }

    #[inline]
    pub(crate) fn column(&self, field: Field) -> Option<usize> {
        self.column_of.get(field).copied().flatten().map(usize::from)
    }
}

/// The layouts of all classes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Classes {
    /// By the name of the class, and last that for any other.
    pub layouts: Vec<Layout>,
    by_class: Map<Value, usize>,
    by_relation: Vec<usize>,
    pub(crate) nil: Value,
    pub(crate) numbers: BTreeMap<Arc<str>, Field>,
}

impl Classes {
    /// `relation` gives that of a predicate, or `None` if its name and arity cannot be those of facts.
    pub(crate) fn new<E>(
        schema: &Schema,
        engine: &mut E,
        terms: impl Fn(&mut E) -> &mut Terms,
        relation: impl Fn(&mut E, &str, usize) -> Option<RelationId>,
    ) -> Classes {
        let mut classes = Classes {
            nil: terms(engine).pin(&"nil".into()),
            numbers: schema.numbers.clone(),
            ..Classes::default()
        };
        let others = schema.any.is_open.then_some((None, &schema.any));
        for (class, Usage { fields, is_open, attributes }) in
            schema.classes.iter().map(|(name, usage)| (Some(name), usage)).chain(others)
        {
            let is_open = *is_open || schema.any.is_open;
            let last = fields.iter().chain(&schema.any.fields).copied().max().unwrap_or(1);
            let columns =
                if is_open { (1 + usize::from(class.is_some())..=last).collect() } else { fields.clone() };
            let mut name = class.map_or("element".to_owned(), |class| class.to_string());
            let relation = loop {
                let is_another =
                    Some(&*name) != class.map(|class| &**class) && schema.classes.contains_key(&*name);
                match (!is_another)
                    .then(|| relation(engine, &name, columns.len() + usize::from(is_open) + 1))
                    .flatten()
                {
                    Some(relation) => break relation,
                    None => name.push('_'),
                }
            };
            let column_of = (0..=last)
                .map(|field| columns.iter().position(|&own| own == field).map(|at| at as u8))
                .collect();
            let class = class.map(|class| (class.clone(), terms(engine).pin(&Term::Atom(class.clone()))));
            classes.by_class.extend(class.as_ref().map(|class| (class.1, classes.layouts.len())));
            classes.by_relation.resize(classes.by_relation.len().max(relation.index() + 1), usize::MAX);
            classes.by_relation[relation.index()] = classes.layouts.len();
            classes.layouts.push(Layout {
                name: name.into(),
                relation,
                class,
                columns,
                is_open,
                attributes: attributes.clone(),
                column_of,
            });
        }
        classes
    }

    /// The layout of the rows of a relation, if they are elements.
    #[inline]
    pub fn of(&self, relation: RelationId) -> Option<&Layout> {
        self.layouts.get(*self.by_relation.get(relation.index())?)
    }

    pub(crate) fn named(&self, class: &str) -> Option<&Layout> {
        self.layouts.iter().find(|layout| layout.class.as_ref().is_some_and(|own| *own.0 == *class))
    }

    /// The value of one field.
    #[inline]
    pub(crate) fn field(&self, element: &Element, field: Field, terms: &mut Terms) -> Value {
        match self.of(element.fact.relation).and_then(|layout| layout.column(field)) {
            Some(column) if element.floats == 0 => element.values[column],
            _ => self.fields(element, terms).get(field - 1).copied().unwrap_or(self.nil),
        }
    }

    /// The values of all fields, up to the last that is not `nil`.
    pub fn fields(&self, element: &Element, terms: &mut Terms) -> Fields {
        let Some(layout) = self.of(element.fact.relation) else { return Fields::new() };
        let mut fields = Fields::from_elem(self.nil, layout.column_of.len() - 1);
        fields[0] = layout.class.as_ref().map_or(self.nil, |class| class.1);
        layout.columns.iter().zip(&element.values).for_each(|(field, &value)| fields[field - 1] = value);
        let mut rest = element.values.get(layout.columns.len()).copied().unwrap_or(self.nil);
        while layout.is_open
            && fields.len() < MOST_FIELDS
            && let [_, first, later] = *terms.parts(rest)
        {
            fields.push(first);
            rest = later;
        }
        while fields.len() > 1 && fields.last() == Some(&self.nil) {
            fields.pop();
        }
        for (at, value) in fields.iter_mut().enumerate().take_while(|(at, _)| element.floats >> at != 0) {
            if let (Term::Int(integer), 1) = (terms.term(*value), element.floats >> at & 1) {
                *value = terms.intern(&Term::Float(integer as f64));
            }
        }
        fields
    }

    /// The element as a `make` would give it: `(brick ^name a ^size 10)`.
    pub fn show(&self, element: &Element, terms: &mut Terms) -> String {
        let (fields, mut text, mut next) = (self.fields(element, terms), String::from("("), 1);
        let attributes = self.of(element.fact.relation).map_or(&[][..], |layout| &layout.attributes);
        for (field, &value) in (1..).zip(&fields).filter(|&(field, &value)| field == 1 || value != self.nil) {
            match attributes.iter().find(|attribute| self.numbers.get(*attribute) == Some(&field)) {
                Some(attribute) => text += &format!("^{attribute} "),
                None if field != next => text += &format!("^{field} "),
                None => {}
            }
            (text, next) = (text + &plain_text(&terms.term(value)) + " ", field + 1);
        }
        text.trim_end().to_owned() + ")"
    }

    /// The element with these fields, but for its row's number and its time tag. The error is a field
    /// that its class has no room for.
    #[inline]
    pub fn pack(&self, fields: &mut [Value], terms: &mut Terms) -> Result<Element, Field> {
        let mut floats = 0;
        for (at, value) in fields.iter_mut().enumerate() {
            if let Some(integer) = terms.stored(*value).and_then(without_point) {
                (*value, floats) = (terms.intern(&integer), floats | 1 << at);
            }
        }
        let named = self.by_class.get(fields.first().unwrap_or(&self.nil)).map(|&at| &self.layouts[at]);
        let layout = named.or(self.layouts.last().filter(|last| last.class.is_none())).ok_or(1_usize)?;
        let value = |field: &Field| fields.get(field - 1).copied().unwrap_or(self.nil);
        let mut values: SmallVec<[Value; 8]> = layout.columns.iter().map(value).collect();
        let is_left_out = |field: &Field| layout.column(*field).is_none() && value(field) != self.nil;
        match (2..=fields.len()).rfind(is_left_out) {
            last if layout.is_open => {
                let (cons, empty) = (terms.atom(CONS), terms.intern(&Term::atom(NIL)));
                let rest = layout.column_of.len()..=last.unwrap_or(0);
                values.push(rest.rfold(empty, |list, field| terms.compound(&[cons, value(&field), list])));
            }
            Some(field) => return Err(field),
            None => {}
        }
        Ok(Element { fact: Fact { relation: layout.relation, row: 0 }, values, floats })
    }
}
