//! Carries out the actions of a firing.

use hence_prolog::arith::{ArithError, Function, Number};
use hence_store::{Terms, Value};
use hence_syntax::Term;
use smallvec::SmallVec;

use crate::actions::{Action, Item, Operand, Operator, Step};
use crate::{Actions, Classes, Element, Field, Fields, MOST_FIELDS};

/// What the actions work on.
pub trait Host {
    /// What ends a firing.
    type Error;

    /// The interned terms.
    fn terms(&mut self) -> &mut Terms;
    /// Puts an element into working memory, and gives it its row and its time tag.
    fn make(&mut self, element: &mut Element) -> Result<(), Self::Error>;
    /// Takes an element out, if it is still there.
    fn remove(&mut self, element: &Element) -> Result<(), Self::Error>;
    /// Prints.
    fn print(&mut self, text: &str) -> Result<(), Self::Error>;
    /// How many characters the line being printed has.
    fn column(&self) -> usize;
    /// The input that has been read but not used, after appending a line to it if `more`.
    /// `None` if there is no more.
    fn input(&mut self, more: bool) -> Result<Option<&mut String>, Self::Error>;
    /// Calls what is registered under this name: a function, for its value, or else an action.
    fn call(&mut self, name: &str, args: Vec<Term>, is_function: bool) -> Result<Term, Self::Error>;
    /// A symbol that has not been seen before.
    fn new_symbol(&mut self) -> Value;
    /// Stops the firing of further matches.
    fn halt(&mut self);
    /// How large an integer may be.
    fn max_integer_bits(&self) -> u64;
    /// Tells the user of something that does not end the firing.
    fn warn(&mut self, message: String);
    /// The error for an expression without a value.
    fn arithmetic(&mut self, error: ArithError) -> Self::Error;
    /// The error for any other fault of the program.
    fn fault(&mut self, message: String) -> Self::Error;
}

/// One firing.
pub struct Machine<'a, H> {
    pub(crate) host: &'a mut H,
    classes: &'a Classes,
    constants: &'a [Value],
    matched: &'a [Element],
    /// Those that `cbind` has named.
    named: Vec<Element>,
    bound: Vec<Value>,
}

/// The fields that are being put together, and the one to set next.
pub(crate) struct Vector {
    pub fields: Fields,
    next: Field,
}

impl Vector {
    pub fn of(fields: Fields) -> Vector {
        Vector { fields, next: 1 }
    }
}

impl<'a, H: Host> Machine<'a, H> {
    /// A firing for these elements. `constants` are the values of those of its actions.
    pub fn new(
        host: &'a mut H,
        classes: &'a Classes,
        constants: &'a [Value],
        matched: &'a [Element],
    ) -> Self {
        Machine { host, classes, constants, matched, named: Vec::new(), bound: Vec::new() }
    }

    /// Carries out the actions in order.
    pub fn run(&mut self, actions: &Actions) -> Result<(), H::Error> {
        let mut last_made = None;
        for action in &actions.list {
            match action {
                Action::Make(items) => self.make(Fields::new(), items, &mut last_made)?,
                Action::Modify(element, items) => {
                    let element = Self::element(self.matched, &self.named, *element);
                    self.host.remove(element)?;
                    let changed = last_made.insert(element.unstored());
                    if self.set_columns(changed, items)? {
                        self.host.make(changed)?;
                    } else {
                        let fields = self.classes.fields(changed, self.host.terms());
                        self.make(fields, items, &mut last_made)?;
                    }
                }
                Action::Remove(element) => {
                    self.host.remove(Self::element(self.matched, &self.named, *element))?
                }
                Action::Bind(items) => {
                    let value = self.values(items)?.first().copied();
                    self.bound.push(value.unwrap_or(self.classes.nil));
                }
                Action::Cbind => self.named.extend(last_made.clone()),
                Action::Write(pieces) => self.write(pieces)?,
                Action::Call(name, items) => drop(self.call(name, items, false)?),
                Action::Halt => self.host.halt(),
            }
        }
        Ok(())
    }

    fn element<'e>(matched: &'e [Element], named: &'e [Element], at: usize) -> &'e Element {
        matched.get(at).unwrap_or_else(|| &named[at - matched.len()])
    }

    /// Sets fields in an element's own columns. False if an item needs more than that; the items so
    /// far have then had no other effect.
    #[inline]
    fn set_columns(&mut self, element: &mut Element, items: &[Item]) -> Result<bool, H::Error> {
        let Some(layout) = self.classes.of(element.fact.relation).filter(|_| element.floats == 0) else {
            return Ok(false);
        };
        for pair in items.chunks(2) {
            let (value, column) = match pair {
                [Item::Tab(field @ 2..), Item::Value(operand)] => {
                    (self.value(*operand), layout.column(*field))
                }
                [Item::Tab(field @ 2..), Item::Compute(steps)] => {
                    (self.compute(steps)?, layout.column(*field))
                }
                _ => return Ok(false),
            };
            match column {
                Some(column) if !matches!(self.host.terms().stored(value), Some(Term::Float(_))) => {
                    element.values[column] = value
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn make(&mut self, fields: Fields, items: &[Item], made: &mut Option<Element>) -> Result<(), H::Error> {
        let mut vector = Vector::of(fields);
        items.iter().try_for_each(|item| self.put(item, &mut vector))?;
        match self.classes.pack(&mut vector.fields, self.host.terms()) {
            Ok(element) => self.host.make(made.insert(element)),
            Err(field) => {
                let (class, value) = (self.text(vector.fields[0]), self.text(vector.fields[field - 1]));
                Err(self.host.fault(format!(
                    "the class {class} has no field {field} for {value}; give it a vector attribute"
                )))
            }
        }
    }

    pub(crate) fn values(&mut self, items: &[Item]) -> Result<Fields, H::Error> {
        let mut vector = Vector::of(Fields::new());
        items.iter().try_for_each(|item| self.put(item, &mut vector)).map(|()| vector.fields)
    }

    fn call(&mut self, name: &str, items: &[Item], is_function: bool) -> Result<Term, H::Error> {
        let args = self.values(items)?.into_iter().map(|value| self.host.terms().term(value)).collect();
        self.host.call(name, args, is_function)
    }

    #[inline]
    pub(crate) fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(at) => self.constants[at],
            Operand::Field(element, field) => {
                self.classes.field(&self.matched[element], field, self.host.terms())
            }
            Operand::Bound(at) => self.bound[at],
        }
    }

    pub(crate) fn text(&mut self, value: Value) -> String {
        crate::layout::plain_text(&self.host.terms().term(value))
    }

    /// The number from 1 to 127 that an operand has, or that of the attribute that it names.
    pub(crate) fn position(&mut self, operand: Operand) -> Result<Field, H::Error> {
        let value = self.value(operand);
        let number = value.as_small().filter(|number| (1..=MOST_FIELDS as i64).contains(number));
        number.map(|number| Ok(number as Field)).unwrap_or_else(|| {
            let text = self.text(value);
            let field = self.classes.numbers.get(&*text).copied();
            field.ok_or_else(|| {
                self.host.fault(format!("{text} is no attribute, and no number from 1 to {MOST_FIELDS}"))
            })
        })
    }

    #[inline]
    pub(crate) fn push(&mut self, value: Value, vector: &mut Vector) -> Result<(), H::Error> {
        if vector.next > vector.fields.len() {
            if vector.next > MOST_FIELDS {
                return Err(self.host.fault(format!("an element has at most {MOST_FIELDS} fields")));
            }
            vector.fields.resize(vector.next, self.classes.nil);
        }
        vector.fields[vector.next - 1] = value;
        vector.next += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn put(&mut self, item: &Item, vector: &mut Vector) -> Result<(), H::Error> {
        let value = match item {
            Item::Tab(field) => {
                vector.next = *field;
                return Ok(());
            }
            Item::TabTo(field) => return self.position(*field).map(|field| vector.next = field),
            Item::Value(operand) => self.value(*operand),
            Item::Compute(steps) => self.compute(steps)?,
            Item::Litval(field) => {
                let field = self.position(*field)?;
                self.host.terms().integer(field as i64)
            }
            Item::Genatom => self.host.new_symbol(),
            Item::Substr(element, first, last) => return self.substr(*element, *first, *last, vector),
            Item::Accept => return self.accept(vector),
            Item::AcceptLine(defaults) => return self.accept_line(defaults, vector),
            Item::External(name, items) => {
                let result = self.call(name, items, true)?;
                return result
                    .as_list()
                    .unwrap_or_else(|| vec![&result])
                    .into_iter()
                    .try_for_each(|term| self.push_term(term, vector));
            }
        };
        self.push(value, vector)
    }

    pub(crate) fn push_term(&mut self, term: &Term, vector: &mut Vector) -> Result<(), H::Error> {
        if !term.is_ground() {
            return Err(self.host.fault(format!("a field cannot hold {term}, which has a variable")));
        }
        let value = self.host.terms().intern(term);
        self.push(value, vector)
    }

    fn substr(
        &mut self,
        element: usize,
        first: Operand,
        last: Operand,
        vector: &mut Vector,
    ) -> Result<(), H::Error> {
        let fields =
            self.classes.fields(Self::element(self.matched, &self.named, element), self.host.terms());
        let is_endless = self.value(last) == self.host.terms().atom("inf");
        let last = if is_endless { fields.len() } else { self.position(last)? };
        (self.position(first)?..=last).try_for_each(|field| {
            self.push(fields.get(field - 1).copied().unwrap_or(self.classes.nil), vector)
        })
    }

    /// As in the original, what is no number counts as 0.
    #[inline]
    fn number(&mut self, operand: Operand) -> Number {
        let value = self.value(operand);
        value
            .as_small()
            .map(Number::Int)
            .or_else(|| Number::from_term(&self.host.terms().term(value)))
            .unwrap_or_else(|| {
                let text = self.text(value);
                self.host.warn(format!("`compute` takes {text}, which is no number, as 0"));
                Number::Int(0)
            })
    }

    #[inline]
    fn compute(&mut self, steps: &[Step]) -> Result<Value, H::Error> {
        if let [
            Step::Push(left),
            Step::Push(right),
            Step::Apply(Operator::Plain(function @ (Function::Add | Function::Subtract))),
        ] = *steps
            && let (Some(left), Some(right)) = (self.value(left).as_small(), self.value(right).as_small())
        {
            return Ok(self.host.terms().integer(if function == Function::Add {
                left + right
            } else {
                left - right
            }));
        }
        self.compute_any(steps)
    }

    #[inline(never)]
    fn compute_any(&mut self, steps: &[Step]) -> Result<Value, H::Error> {
        let mut stack = SmallVec::<[Number; 4]>::new();
        for step in steps {
            let result = match *step {
                Step::Push(operand) => self.number(operand),
                Step::Apply(operator) => {
                    let operands = &stack[stack.len() - 2..];
                    let function = match operator {
                        Operator::Quotient(_, exact)
                            if operands.iter().any(|number| matches!(number, Number::Float(_))) =>
                        {
                            exact
                        }
                        Operator::Plain(function) | Operator::Quotient(function, _) => function,
                    };
                    let result = function.apply(operands, self.host.max_integer_bits());
                    stack.truncate(stack.len() - 2);
                    result.map_err(|error| self.host.arithmetic(error))?
                }
            };
            stack.push(result);
        }
        Ok(match stack.swap_remove(0) {
            Number::Int(integer) => self.host.terms().integer(integer),
            other => self.host.terms().intern(&other.into_term()),
        })
    }
}
