//! Gives OPS5's actions their effect on the knowledge base.

use std::sync::Arc;

use hence_compile::Predicate;
use hence_ops5::{Actions, Element, Host, Machine};
use hence_prolog::arith::ArithError;
use hence_store::{Flags, Origin, Terms, Value};
use hence_syntax::Term;
use smallvec::SmallVec;

use super::Compiled;
use crate::engine::Engine;
use crate::engine::agenda::{Acting, Activation};
use crate::foreign::Foreign;
use crate::{Code, Error, Location, Result};

struct Firing<'a> {
    engine: &'a mut Engine,
    /// `None` at the top level.
    by: Option<&'a Arc<Acting>>,
    matched: &'a [Element],
    location: Option<&'a Location>,
    origin: Origin,
    /// The latest time tag before it.
    began: i64,
}

impl Engine {
    pub(in crate::engine) fn fire_ops5(&mut self, fired: &Activation, compiled: &Compiled) -> Result<()> {
        let mut matched = SmallVec::<[Element; 4]>::new();
        fired.premises().for_each(|fact| matched.push(self.element(fact)));
        if self.program.ops5.watch > 0 {
            let tags: String = matched.iter().map(|element| format!(" {}", self.tag_of(element))).collect();
            self.print_line(&format!("{}. {}{tags}", self.firings, compiled.production.name))?;
        }
        let (system, began, Compiled { constants, location, origin, .. }) =
            (self.system(), self.program.ops5.clock, compiled);
        let mut firing = Firing {
            engine: self,
            by: Some(&fired.acting),
            matched: &matched,
            location: location.as_ref(),
            origin: *origin,
            began,
        };
        Machine::new(&mut firing, &system.classes, constants, &matched).run(&compiled.production.actions)
    }

    pub(super) fn make_at_top_level(&mut self, actions: &Actions, location: &Location) -> Result<()> {
        let constants: Vec<Value> =
            actions.constants.iter().map(|constant| self.tms.store.terms.intern(constant)).collect();
        let (system, origin, began) = (self.system(), self.origin(Some(location)), self.program.ops5.clock);
        let mut firing =
            Firing { engine: self, by: None, matched: &[], location: Some(location), origin, began };
        Machine::new(&mut firing, &system.classes, &constants, &[]).run(actions)
    }

    fn tag_of(&self, element: &Element) -> Term {
        self.tms.store.terms.term(element.values[element.values.len() - 1])
    }

    fn print_line(&mut self, line: &str) -> Result<()> {
        self.print(&format!("{}{line}\n", if self.console.column > 0 { "\n" } else { "" }))
    }
}

impl Firing<'_> {
    #[inline]
    fn show(&mut self, arrow: &str, element: &Element) -> Result<()> {
        if self.engine.program.ops5.watch < 2 || self.by.is_none() {
            Ok(())
        } else {
            self.print_change(arrow, element)
        }
    }

    #[cold]
    fn print_change(&mut self, arrow: &str, element: &Element) -> Result<()> {
        let engine = &mut *self.engine;
        let text = engine.system().classes.show(element, &mut engine.tms.store.terms);
        engine.print_line(&format!("{arrow}wm: {}: {text}", engine.tag_of(element)))
    }
}

impl Host for Firing<'_> {
    type Error = Error;

    #[inline]
    fn terms(&mut self) -> &mut Terms {
        &mut self.engine.tms.store.terms
    }

    #[inline]
    fn make(&mut self, element: &mut Element) -> Result<()> {
        let engine = &mut *self.engine;
        engine.program.ops5.clock += 1;
        element.values.push(engine.tms.store.terms.integer(engine.program.ops5.clock));
        let origin = Origin { age: engine.next_age(false), ..self.origin };
        element.fact = engine.tms.give(element.fact.relation, &element.values, Flags::USER).0;
        engine.tms.store.edit(element.fact.relation, |rows, _| rows.set_origin(element.fact.row, origin));
        engine.check_size(element.fact.relation)?;
        engine.makings.record(element, engine.firings, self.by, self.matched);
        self.show("=>", element)
    }

    #[inline]
    fn remove(&mut self, element: &Element) -> Result<()> {
        let (fact, tag) = (element.fact, element.values[element.values.len() - 1]);
        // The original matches after each action, so an element that lives within one firing still ends the matches that it blocks.
        if tag.as_small().is_some_and(|tag| tag > self.began) {
            self.engine.settle_logic()?;
        }
        let rows = &self.engine.tms.store[fact.relation];
        if rows.flags(fact.row).has(Flags::USER) && rows.values(fact.row).last() == Some(&tag) {
            self.show("<=", element)?;
            // As in the original, a removal uses up a time tag.
            self.engine.program.ops5.clock += 1;
            self.engine.tms.withdraw(fact, Flags::USER);
            self.engine.journal.note_action(&[fact], self.location);
        }
        Ok(())
    }

    fn print(&mut self, text: &str) -> Result<()> {
        self.engine.print(text)
    }

    fn column(&self) -> usize {
        self.engine.console.column
    }

    fn input(&mut self, more: bool) -> Result<Option<&mut String>> {
        self.engine.console.input(more)
    }

    fn call(&mut self, name: &str, mut args: Vec<Term>, is_function: bool) -> Result<Term> {
        args.extend(is_function.then_some(Term::Var(0)));
        let (predicate, goal) =
            (Predicate { name: name.into(), arity: args.len() }, Term::compound(name, args));
        match self.engine.program.definition(&predicate).and_then(|known| known.foreign.clone()) {
            Some(Foreign::Pure(call)) => match call(goal.args()) {
                Some(mut args) => Ok(args.pop().filter(|_| is_function).unwrap_or(goal)),
                None => Ok("nil".into()),
            },
            Some(Foreign::Action { run, undo }) if !is_function => {
                self.engine.run_effect(&goal, &run, undo).map(|()| goal)
            }
            _ => {
                let (what, inputs) = (
                    if is_function { "function" } else { "action" },
                    predicate.arity - usize::from(is_function),
                );
                Err(self.fault(format!(
                    "the external {what} `{name}` is not registered from Rust for {inputs} arguments"
                )))
            }
        }
    }

    fn new_symbol(&mut self) -> Value {
        loop {
            self.engine.program.ops5.symbols += 1;
            let symbol = Term::atom(format!("g:{}", self.engine.program.ops5.symbols));
            if self.terms().find(&symbol).is_none() {
                return self.terms().intern(&symbol);
            }
        }
    }

    fn halt(&mut self) {
        self.engine.program.is_halted = true;
    }

    fn max_integer_bits(&self) -> u64 {
        self.engine.limits.max_integer_bits
    }

    fn warn(&mut self, message: String) {
        self.engine.warn(message, self.location);
    }

    fn arithmetic(&mut self, error: ArithError) -> Error {
        match error {
            ArithError::TooLarge => self.engine.integer_too_large(),
            other => Error::new(Code::Arithmetic, format!("`compute`: {other}"), None),
        }
    }

    fn fault(&mut self, message: String) -> Error {
        Error::new(Code::Goal, message, None)
    }
}
