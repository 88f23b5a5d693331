//! The left-hand side of a production.

use std::collections::BTreeMap;
use std::sync::Arc;

use hence_syntax::Term;

use crate::layout::without_point;
use crate::read::{Expr, Items};
use crate::schema::Schema;
use crate::{Field, MOST_FIELDS, Result};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Check {
    /// The field is this constant or variable.
    Is(Term),

    IsNot(Term),
    /// It is a number in this relation, as Prolog writes it, to that.
    Compares(&'static str, Term),
    /// It is a number if that is, and otherwise a symbol.
    IsLike(Term),
    IsOneOf(Vec<Term>),
}

/// A condition element.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub is_negated: bool,
    pub checks: Vec<(Field, Check)>,
}

impl Pattern {
    /// The classes that it can match, if it names them.
    pub fn classes(&self) -> Option<Vec<Arc<str>>> {
        let named = |term: &Term| if let Term::Atom(name) = term { Some(name.clone()) } else { None };
        self.checks.iter().filter(|(field, _)| *field == 1).find_map(|(_, check)| match check {
            Check::Is(class) => Some(vec![named(class)?]),
            Check::IsOneOf(classes) => classes.iter().map(named).collect(),
            _ => None,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Conditions {
    pub patterns: Vec<Pattern>,
    /// Each variable as it is written, by number.
    pub variables: Vec<Arc<str>>,
    /// For each variable that the actions see: its number, and which element binds it in which field.
    pub bound: BTreeMap<Arc<str>, (u32, usize, Field)>,
    /// The element that each element variable stands for.
    pub elements: BTreeMap<Arc<str>, usize>,
    /// As the original counts: each test, but not the binding of a variable.
    pub specificity: u32,
}

impl Conditions {
    /// Reads up to and including the arrow.
    pub fn read(items: &mut Items, schema: &mut Schema) -> Result<Conditions> {
        let mut conditions = Conditions::default();
        while conditions.patterns.is_empty() || !items.accept("-->") {
            let is_negated = !conditions.patterns.is_empty() && items.accept("-");
            let what = if conditions.patterns.is_empty() {
                "a condition without `-`"
            } else {
                "a condition or `-->`"
            };
            let pattern = if !is_negated && items.accept("{") {
                conditions.named(items)?
            } else {
                items.require(what)?
            };
            conditions.pattern(Items::of(pattern, what)?, is_negated, schema)?;
        }
        Ok(conditions)
    }

    pub fn positive(&self) -> impl Iterator<Item = &Pattern> {
        self.patterns.iter().filter(|pattern| !pattern.is_negated)
    }

    /// `{<element> (condition)}`, or the other way round.
    fn named<'a>(&mut self, items: &mut Items<'a>) -> Result<&'a Expr> {
        let (first, second) = (items.require("an element variable")?, items.require("a condition")?);
        let (variable, pattern) = if first.list().is_some() { (second, first) } else { (first, second) };
        let Some(name) = variable.variable() else {
            return variable.expected("an element variable such as `<e>`");
        };
        if self.elements.insert(name.into(), self.positive().count()).is_some() {
            return variable.wrong("this element variable is used twice");
        }
        if items.accept("}") { Ok(pattern) } else { items.require("`}`")?.expected("`}`") }
    }

    pub fn pattern(&mut self, mut items: Items, is_negated: bool, schema: &mut Schema) -> Result<()> {
        let (mut field, mut written) = (0, Vec::new());
        while let Some(next) = items.rest.first() {
            field = if items.accept("^") { schema.field(items.require("an attribute")?)? } else { field + 1 };
            if field > MOST_FIELDS {
                return next.wrong(format!("an element has at most {MOST_FIELDS} fields"));
            }
            let is_braced = items.accept("{");
            while !(is_braced && items.accept("}")) {
                written.push((field, read_test(&mut items, is_braced)?));
                if !is_braced {
                    break;
                }
            }
        }
        let (outer, element) = (self.bound.clone(), self.positive().count());
        self.specificity += written.len() as u32;
        // A variable may be compared with before the field that binds it.
        for (field, test) in &written {
            if let Written::Variable("=", variable) = test
                && let Some(name) = variable.variable().filter(|name| !self.bound.contains_key(*name))
            {
                self.bound.insert(name.into(), (self.variables.len() as u32, element, *field));
                self.variables.push(name.into());
                self.specificity -= 1;
            }
        }
        let checks =
            written.into_iter().map(|(field, test)| Ok((field, self.check(test)?))).collect::<Result<_>>()?;
        if is_negated {
            self.bound = outer;
        }
        let pattern = Pattern { is_negated, checks };
        for (field, _) in &pattern.checks {
            match pattern.classes() {
                Some(classes) => classes.iter().for_each(|class| schema.usage(class).note(*field)),
                None => schema.any.note(*field),
            }
        }
        self.patterns.push(pattern);
        Ok(())
    }

    fn check(&self, test: Written) -> Result<Check> {
        let (predicate, operand) = match test {
            Written::OneOf(constants) => return Ok(Check::IsOneOf(constants)),
            Written::Constant(predicate, constant) => (predicate, constant),
            Written::Variable(predicate, variable) => {
                match variable.variable().and_then(|name| self.bound.get(name)) {
                    Some(&(number, ..)) => (predicate, Term::Var(number)),
                    None => {
                        return variable.wrong(format!(
                            "this variable has no value yet, so it cannot follow `{predicate}`"
                        ));
                    }
                }
            }
        };
        Ok(match predicate {
            "=" => Check::Is(operand),
            "<>" => Check::IsNot(operand),
            "<=>" => Check::IsLike(operand),
            "<=" => Check::Compares("=<", operand),
            other => Check::Compares(other, operand),
        })
    }
}

/// A test, before the variables are known.
enum Written<'a> {
    Constant(&'static str, Term),
    Variable(&'static str, &'a Expr),
    OneOf(Vec<Term>),
}

const PREDICATES: [&str; 7] = ["=", "<>", "<", "<=", ">", ">=", "<=>"];

fn read_test<'a>(items: &mut Items<'a>, is_braced: bool) -> Result<Written<'a>> {
    let constant = |expr: &Expr| expr.constant().map(|constant| without_point(&constant).unwrap_or(constant));
    if items.accept("<<") {
        let mut constants = Vec::new();
        while !items.accept(">>") {
            constants.push(constant(items.require("`>>`")?)?);
        }
        return Ok(Written::OneOf(constants));
    }
    let predicate = PREDICATES.into_iter().find(|predicate| items.accept(predicate));
    let is_quoted = items.accept("//");
    let operand = items.require(if is_braced && predicate.is_none() { "`}`" } else { "a value" })?;
    let is_reserved = operand.is_punctuation()
        || operand
            .word()
            .is_some_and(|word| PREDICATES.contains(&word) || word == ">>" || word.starts_with("<<"));
    match (predicate.unwrap_or("="), constant(operand)?) {
        _ if is_reserved && !is_quoted => operand.expected("a value"),
        (predicate, _) if operand.variable().is_some() && !is_quoted => {
            Ok(Written::Variable(predicate, operand))
        }
        (order @ ("<" | "<=" | ">" | ">="), Term::Atom(_)) => {
            operand.expected(&format!("a number after `{order}`"))
        }
        (predicate, constant) => Ok(Written::Constant(predicate, constant)),
    }
}
