//! The right-hand side of a production.

use std::collections::BTreeMap;
use std::sync::Arc;

use hence_prolog::arith::Function;
use hence_syntax::{Term, cite};

use crate::conditions::Conditions;
use crate::read::{Expr, Items};
use crate::schema::{Schema, Usage};
use crate::{Field, Result};

/// Counts the matched elements from the left, and then those that `cbind` has named.
pub(crate) type Designator = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Constant(usize),
    Field(Designator, Field),
    /// The value that this `bind`, counted from the first, gave.
    Bound(usize),
}

/// One step of a `compute`, in postfix order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Push(Operand),
    Apply(Operator),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    Plain(Function),
    /// The first for two integers, and the second otherwise.
    Quotient(Function, Function),
}

/// What gives the values of the next fields, or says which field is next.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Tab(Field),
    TabTo(Operand),
    Value(Operand),
    Compute(Vec<Step>),
    Substr(Designator, Operand, Operand),
    Litval(Operand),
    Genatom,
    Accept,
    AcceptLine(Vec<Item>),
    External(Arc<str>, Vec<Item>),
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Values(Item),
    NewLine,
    Column(Operand),
    RightJustify(Operand),
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Make(Vec<Item>),
    Modify(Designator, Vec<Item>),
    Remove(Designator),
    Bind(Vec<Item>),
    Cbind,
    Write(Vec<Piece>),
    Call(Arc<str>, Vec<Item>),
    Halt,
}

/// What a firing does.
#[derive(Clone, Debug, Default)]
pub struct Actions {
    pub(crate) list: Vec<Action>,
    /// The constants that they mention.
    pub constants: Vec<Term>,
}

/// The classes that an element may have; `None` for any.
type Classes = Option<Vec<Arc<str>>>;

pub(crate) struct ActionReader<'a> {
    schema: &'a mut Schema,
    /// `None` at the top level, where a variable is a symbol like any other.
    variables: Option<BTreeMap<Arc<str>, Operand>>,
    element_variables: BTreeMap<Arc<str>, Designator>,
    elements: Vec<Classes>,
    matched: usize,
    binds: usize,
    last_made: Option<Classes>,
    pub actions: Actions,
}

impl<'a> ActionReader<'a> {
    pub fn new(conditions: Option<&Conditions>, schema: &'a mut Schema) -> ActionReader<'a> {
        let field =
            |(name, &(_, element, field)): (&Arc<str>, _)| (name.clone(), Operand::Field(element, field));
        let elements: Vec<Classes> =
            conditions.iter().flat_map(|all| all.positive()).map(|one| one.classes()).collect();
        ActionReader {
            schema,
            variables: conditions.map(|conditions| conditions.bound.iter().map(field).collect()),
            element_variables: conditions.map(|conditions| conditions.elements.clone()).unwrap_or_default(),
            matched: elements.len(),
            elements,
            binds: 0,
            last_made: None,
            actions: Actions::default(),
        }
    }

    pub fn action(&mut self, form: &Expr) -> Result<()> {
        let mut items = Items::of(form, "an action in brackets")?;
        let name = items.require("the name of an action")?;
        let action = match name.word().unwrap_or_default() {
            "make" => Action::Make(self.element(Some(vec!["nil".into()]), &mut items)?),
            "modify" => {
                let element = self.designator(items.require("an element")?)?;
                Action::Modify(element, self.element(self.elements[element].clone(), &mut items)?)
            }
            "remove" => {
                for element in [items.require("an element")?].into_iter().chain(items) {
                    let element = self.designator(element)?;
                    self.actions.list.push(Action::Remove(element));
                }
                return Ok(());
            }
            "bind" => {
                let variable = variable(items.require("a variable")?)?;
                let values =
                    if items.rest.is_empty() { vec![Item::Genatom] } else { self.items(&mut items)? };
                self.variables.get_or_insert_default().insert(variable, Operand::Bound(self.binds));
                self.binds += 1;
                Action::Bind(values)
            }
            "cbind" => {
                self.element_variables
                    .insert(variable(items.require("an element variable")?)?, self.elements.len());
                let Some(classes) = self.last_made.clone() else {
                    return name.wrong("`cbind` must follow a `make` or `modify`");
                };
                self.elements.push(classes);
                Action::Cbind
            }
            "write" => Action::Write(self.pieces(&mut items)?),
            "call" => Action::Call(
                items.require("a name")?.name("the name of an external action")?,
                self.items(&mut items)?,
            ),
            "halt" => Action::Halt,
            _ => {
                return unsupported(
                    name,
                    "action",
                    "make, modify, remove, bind, cbind, write, call and halt",
                );
            }
        };
        self.actions.list.push(action);
        items.end()
    }

    fn designator(&self, expr: &Expr) -> Result<Designator> {
        match (expr.constant(), expr.variable().and_then(|name| self.element_variables.get(name))) {
            (_, Some(&element)) => Ok(element),
            (Ok(Term::Int(number)), _) if (1..=self.matched as i64).contains(&number) => {
                Ok(number as usize - 1)
            }
            _ => expr.expected(&format!(
                "an element variable, or the number of a condition without `-` (1 to {})",
                self.matched
            )),
        }
    }

    fn constant(&mut self, constant: Term) -> Operand {
        self.actions.constants.push(constant);
        Operand::Constant(self.actions.constants.len() - 1)
    }

    fn operand(&mut self, expr: &Expr) -> Result<Operand> {
        match (expr.variable(), &self.variables) {
            (Some(name), Some(variables)) => variables
                .get(name)
                .map_or_else(|| expr.wrong("this variable has no value"), |&bound| Ok(bound)),
            _ if expr.is_punctuation() => expr.expected("a value"),
            _ => Ok(self.constant(expr.constant()?)),
        }
    }

    /// A variable, an attribute, `inf` or a number, where a field is meant.
    fn field(&mut self, expr: &Expr) -> Result<Operand> {
        if expr.variable().is_some() || expr.word() == Some("inf") {
            return self.operand(expr);
        }
        self.schema.field(expr).map(|field| self.constant(field.into()))
    }

    fn items(&mut self, items: &mut Items) -> Result<Vec<Item>> {
        std::iter::from_fn(|| (!items.rest.is_empty()).then(|| self.item(items))).collect()
    }

    fn item(&mut self, items: &mut Items) -> Result<Item> {
        let expr = items.require("a value")?;
        if expr.word() == Some("//") {
            return Ok(Item::Value(self.constant(items.require("a symbol")?.constant()?)));
        }
        if expr.word() == Some("^") {
            let field = items.require("an attribute")?;
            if items.rest.first().is_none_or(|value| value.word() == Some("^")) {
                return field.wrong("this attribute has no value after it");
            }
            return if field.variable().is_some() {
                self.operand(field).map(Item::TabTo)
            } else {
                self.schema.field(field).map(Item::Tab)
            };
        }
        let Ok(mut args) = Items::of(expr, "") else { return self.operand(expr).map(Item::Value) };
        let name = args.require("the name of a function")?;
        let item = match name.word().unwrap_or_default() {
            "compute" => Item::Compute(self.expression(&mut args)?),
            "substr" => {
                let element = self.designator(args.require("an element")?)?;
                Item::Substr(
                    element,
                    self.field(args.require("the first field")?)?,
                    self.field(args.require("the last field")?)?,
                )
            }
            "litval" => Item::Litval(self.field(args.require("an attribute")?)?),
            "genatom" => Item::Genatom,
            "accept" => Item::Accept,
            "acceptline" => Item::AcceptLine(self.items(&mut args)?),
            "crlf" | "tabto" | "rjust" => return name.wrong("this can only stand in a `write`"),
            _ => match name.name("").ok().filter(|name| self.schema.externals.contains(name)) {
                Some(name) => Item::External(name, self.items(&mut args)?),
                None => {
                    return unsupported(
                        name,
                        "function",
                        "compute, substr, litval, genatom, accept, acceptline and those declared `external`",
                    );
                }
            },
        };
        args.end().map(|()| item)
    }

    /// All operators bind alike, from right to left.
    fn expression(&mut self, items: &mut Items) -> Result<Vec<Step>> {
        let (mut steps, mut operators) = (Vec::new(), Vec::new());
        let function = |name| Function::lookup(name, 2).expect("it is an arithmetic function");
        loop {
            let operand = items.require("a number")?;
            match Items::of(operand, "") {
                Ok(mut inner) => steps.extend(self.expression(&mut inner)?),
                Err(_) if operand.variable().is_none() && matches!(operand.constant()?, Term::Atom(_)) => {
                    return operand.expected("a number or a variable");
                }
                Err(_) => steps.push(Step::Push(self.operand(operand)?)),
            }
            let Some(operator) = items.next() else { break };
            operators.push(Step::Apply(match operator.word() {
                Some(name @ ("+" | "-" | "*")) => Operator::Plain(function(name)),
                Some("//") => Operator::Quotient(function("//"), function("/")),
                Some("\\") => Operator::Plain(function("mod")),
                _ => return operator.expected("`+`, `-`, `*`, `//` or `\\\\`"),
            }));
        }
        steps.extend(operators.into_iter().rev());
        Ok(steps)
    }

    fn pieces(&mut self, items: &mut Items) -> Result<Vec<Piece>> {
        let mut pieces = Vec::new();
        while let Some(next) = items.rest.first() {
            let name = next.list().and_then(|call| call.first()?.word());
            let Some(name @ ("crlf" | "tabto" | "rjust")) = name else {
                pieces.push(Piece::Values(self.item(items)?));
                continue;
            };
            let mut args = Items::of(items.require("")?, "")?;
            args.next();
            pieces.push(match name {
                "crlf" => Piece::NewLine,
                "tabto" => Piece::Column(self.operand(args.require("a column")?)?),
                _ => Piece::RightJustify(self.operand(args.require("a width")?)?),
            });
            args.end()?;
        }
        Ok(pieces)
    }

    /// Reads the fields to set in an element that so far has one of these classes, and notes their use.
    fn element(&mut self, mut classes: Classes, items: &mut Items) -> Result<Vec<Item>> {
        let (items, original) = (self.items(items)?, classes.clone());
        let (mut usage, mut next) = (Usage::default(), Some(1));
        for item in &items {
            let constant = |operand| {
                if let Operand::Constant(at) = operand { Some(&self.actions.constants[at]) } else { None }
            };
            match (item, next) {
                (Item::Tab(_), _) => {}
                (Item::TabTo(_), _) => classes = None,
                (&Item::Substr(element, first, _), Some(1)) if constant(first) == Some(&Term::Int(1)) => {
                    classes.clone_from(&self.elements[element]);
                }
                (&Item::Value(class), Some(1)) => {
                    classes = if let Some(Term::Atom(class)) = constant(class) {
                        Some(vec![class.clone()])
                    } else {
                        None
                    };
                }
                (_, Some(1)) => classes = None,
                (_, Some(field)) => usage.note(field),
                (_, None) => {}
            }
            let is_copy = next == Some(1) && classes.is_some() && matches!(item, Item::Substr(..));
            usage.is_open |= next.is_none() && !matches!(item, Item::Tab(_));
            next = match item {
                Item::Tab(field) => Some(*field),
                Item::TabTo(_) | Item::Substr(..) | Item::AcceptLine(_) => {
                    usage.is_open |= !is_copy;
                    None
                }
                _ => next.map(|field| field + 1).filter(|&field| field <= crate::MOST_FIELDS),
            };
        }
        // An element that changes its class takes its fields along.
        usage.is_open |= classes != original && original.is_none_or(|original| original != ["nil".into()]);
        for class in classes.iter().flatten() {
            let known = self.schema.usage(class);
            known.is_open |= usage.is_open;
            usage.fields.iter().for_each(|&field| known.note(field));
        }
        self.schema.any.is_open |= classes.is_none();
        self.last_made = Some(classes);
        Ok(items)
    }
}

fn variable(expr: &Expr) -> Result<Arc<str>> {
    expr.variable().map_or_else(|| expr.expected("a variable such as `<x>`"), |name| Ok(name.into()))
}

pub(crate) fn unsupported<T>(name: &Expr, what: &str, known: &str) -> Result<T> {
    let found = cite(&crate::read::show(std::slice::from_ref(name)));
    name.wrong(format!("the OPS5 {what} {found} is not supported; those are {known}"))
}
