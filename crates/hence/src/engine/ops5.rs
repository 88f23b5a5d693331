//! Loads OPS5 texts: productions become rules, and elements facts.

mod firing;
mod makings;

use std::sync::Arc;

use hence_agenda::Strategy;
use hence_compile::{Conclusion, Predicate, Table};
use hence_ops5::{ACTIONS_GOAL, Classes, Command, Production, Statement, System};
use hence_store::{Fact, Flags, Origin, RelationId, Value};
use hence_syntax::{Span, Term};

pub(super) use self::makings::{Made, Making, Makings};
use super::Engine;
use super::load::can_be_fact;
use super::program::RuleId;
use crate::clause::Parsed;
use crate::{Code, Error, Location, Result};

/// What a knowledge base has of OPS5.
#[derive(Clone, Default)]
pub(super) struct State {
    /// `None` until an OPS5 text is loaded.
    pub system: Option<Arc<System>>,
    /// Each distinct text that has been read, from which a database makes the system again.
    pub texts: imbl::Vector<Arc<str>>,
    /// The latest time tag.
    pub clock: i64,
    /// How many symbols `genatom` has tried.
    pub symbols: u64,
    /// The argument of the last `watch`.
    pub watch: u8,
}

/// The actions of a production, ready to run.
pub(super) struct Compiled {
    pub production: Arc<Production>,
    constants: Vec<Value>,
    location: Option<Location>,
    origin: Origin,
}

impl Engine {
    pub(super) fn load_ops5(&mut self, name: &str, text: &str) -> Result<()> {
        self.admit_whole(name, text)?;
        self.note_text(name, text);
        let (file, mut counted) = (name.into(), Span::at(text, 0..0));
        let mut locate = |at: std::ops::Range<usize>| {
            counted = counted.advanced(text, at.start, at.end);
            Location::new(&file, text, counted, 0)
        };
        let former = self.program.ops5.system.clone();
        let mut system = former.as_deref().cloned().unwrap_or_default();
        let statements = system.read(text).or_else(|mistakes| {
            let errors = mistakes
                .into_iter()
                .map(|wrong| Error::new(Code::Syntax, wrong.message, Some(&locate(wrong.at))));
            Error::check(errors.collect()).map(|()| Vec::new())
        })?;
        if self.open.has_failed {
            // The texts after this one need its declarations.
            self.program.ops5.system = Some(Arc::new(system));
            return Ok(());
        }
        system.lay_out(self, |engine| &mut engine.tms.store.terms, Engine::class_relation);
        self.program.ops5.system = Some(Arc::new(system));
        if !self.program.ops5.texts.iter().any(|known| **known == *text) {
            self.program.ops5.texts.push_back(text.into());
        }
        match former {
            Some(former) => self.change_layout(&former)?,
            None if self.program.strategy == Strategy::default() => {
                self.set_strategy(&"lex".into(), false)?
            }
            None => {}
        }
        statements.into_iter().try_for_each(|Statement { at, command }| {
            let location = locate(at);
            self.obey(command, &location).map_err(|error| error.or_at(Some(&location)))
        })
    }

    /// Makes the system from its texts, with those of their productions that are in force, and obeys nothing.
    pub(super) fn read_ops5_again(&mut self, is_in_force: impl Fn(&Production) -> bool) -> Option<()> {
        let mut system = System::default();
        for text in &self.program.ops5.texts {
            for statement in system.read(text).ok()? {
                if let Command::Define(production) = statement.command
                    && is_in_force(&production)
                {
                    system.productions.insert(production.name.clone(), production);
                }
            }
        }
        if !self.program.ops5.texts.is_empty() {
            system.lay_out(self, |engine| &mut engine.tms.store.terms, Engine::class_relation);
            self.program.ops5.system = Some(Arc::new(system));
        }
        Some(())
    }

    fn system(&self) -> Arc<System> {
        self.program.ops5.system.clone().unwrap_or_default()
    }

    fn class_relation(&mut self, name: &str, arity: usize) -> Option<RelationId> {
        let predicate = Predicate { name: name.into(), arity };
        let is_free = can_be_fact(&predicate)
            && hence_prolog::builtin(name, arity).is_none()
            && super::pfc::effects(&predicate).is_none()
            && self.program.kind(&predicate) == hence_compile::Kind::PLAIN;
        is_free.then(|| {
            self.redefine(&predicate, |definition| definition.is_dynamic = true);
            self.relation(&predicate, Table::Facts)
        })
    }

    fn obey(&mut self, command: Command, location: &Location) -> Result<()> {
        // A file that is read again, or only checked, treats these forms as it does directives.
        let goal = match &command {
            Command::Define(production) => return self.define_production(production.clone(), location),
            Command::Strategy(strategy) => Term::compound("strategy", [strategy.clone()]),
            Command::Make(_, text) => Term::compound("ops5", [Term::atom(&**text)]),
            Command::Watch(level) => Term::compound("ops5", [Term::atom(format!("(watch {level})"))]),
            Command::Run(_) => Term::compound("ops5", ["(run)".into()]),
        };
        let directive = Parsed::of(&Term::compound(":-", [goal.clone()]));
        if !self.is_due(&directive)? || self.is_only_noted(&Parsed::of(&goal)) {
            return Ok(());
        }
        match command {
            Command::Define(_) => {}
            Command::Make(actions, _) => self.make_at_top_level(&actions, location)?,
            Command::Strategy(strategy) => self.set_strategy(&strategy, false)?,
            Command::Watch(level) => self.program.ops5.watch = level,
            Command::Run(_) if self.open.acting > 0 => {
                return Err(Error::new(Code::Goal, "a rule cannot call `run`", None));
            }
            Command::Run(None) => {
                self.program.is_halted = false;
                self.settle()?;
            }
            Command::Run(Some(mut firings)) => {
                self.program.is_halted = false;
                self.settle_logic()?;
                while firings > 0 && !self.program.is_halted && self.fire_next()? {
                    firings -= 1;
                }
                self.program.is_halted |= firings == 0;
            }
        }
        Ok(())
    }

    fn rule_id(&self, production: &Production, classes: &Classes) -> Option<RuleId> {
        let (name, rule) = (Term::Atom(production.name.clone()), production.to_rule(classes).0);
        let same = self.program.rules_by_identity.get(&rule.args()[1].canonical())?;
        same.iter().copied().find(|id| self.program.rules[id].name.as_ref() == Some(&name))
    }

    fn define_production(&mut self, production: Arc<Production>, location: &Location) -> Result<()> {
        let system = Arc::make_mut(self.program.ops5.system.get_or_insert_default());
        let (term, names) = production.to_rule(&system.classes);
        let replaced = system.productions.insert(production.name.clone(), production.clone());
        if let Some(id) = replaced
            .filter(|old| old.text != production.text)
            .and_then(|old| self.rule_id(&old, &self.system().classes))
        {
            self.remove_rule_by_id(id)?;
        }
        self.load_parsed(Parsed { term, names: names.into(), location: Some(location.clone()) })
    }

    /// A later text may use a class with more fields. Its elements and productions then move to another predicate.
    fn change_layout(&mut self, former: &System) -> Result<()> {
        let (old, new) = (&former.classes, &self.system().classes);
        if old.layouts == new.layouts {
            return Ok(());
        }
        for production in former.productions.values() {
            let (term, names) = production.to_rule(new);
            if let Some(id) = self.rule_id(production, old).filter(|_| term != production.to_rule(old).0) {
                self.replace_rule(id, Parsed { term, names: names.into(), location: self.location_of(id) })?;
            }
        }
        for layout in
            old.layouts.iter().filter(|layout| layout.is_for_any_class() || !new.layouts.contains(layout))
        {
            let relation = layout.relation;
            for fact in self.tms.store[relation].rows().iter().map(|row| Fact { relation, row }) {
                let element = self.element(fact);
                let terms = &mut self.tms.store.terms;
                let Ok(mut moved) = new.pack(&mut old.fields(&element, terms), terms) else { continue };
                moved.values.extend(element.values.last().copied());
                if moved.fact.relation != relation
                    && self.tms.store[relation].flags(fact.row).has(Flags::USER)
                {
                    moved.fact = self.tms.give(moved.fact.relation, &moved.values, Flags::USER).0;
                    self.stamp(moved.fact, self.tms.store[relation].origin(fact.row), Flags::USER);
                    self.makings.carry_over(&element, &moved);
                    self.tms.withdraw(fact, Flags::USER);
                }
            }
        }
        Ok(())
    }

    /// The OPS5 production that a rule stands for, if any.
    pub(super) fn ops5_production(&self, rule: RuleId) -> Option<&Arc<Production>> {
        let rule = self.program.rules.get(&rule)?;
        let production = self.program.ops5.system.as_ref()?.productions.get(rule.name.as_ref()?.name()?)?;
        let goal = rule.identity.args().last()?.args().first()?;
        (goal.functor() == Some((ACTIONS_GOAL, 1))).then_some(production)
    }

    pub(super) fn compile_ops5(
        &mut self,
        part: &mut hence_compile::Production,
        rule: RuleId,
    ) -> Option<Compiled> {
        let production = self
            .ops5_production(rule)
            .filter(|_| matches!(part.conclusions[..], [Conclusion::Goal(_)]))?
            .clone();
        if part.premises != production.elements() {
            return None;
        }
        part.specificity = production.specificity();
        let constants =
            production.actions.constants.iter().map(|constant| self.tms.store.terms.pin(constant)).collect();
        let location = self.location_of(rule);
        Some(Compiled { production, constants, origin: self.origin(location.as_ref()), location })
    }

    /// A goal that is written as an OPS5 condition on a known class.
    pub(super) fn ops5_goal(&self, text: &str) -> Option<Parsed> {
        let (term, names) =
            self.program.ops5.system.as_ref().filter(|_| text.starts_with('('))?.goal(text)?;
        Some(Parsed { term, names: names.into(), location: None })
    }
}
