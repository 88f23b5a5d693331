//! Firing a match, and undoing an action.

use hence_compile::{Conclusion, Predicate, Role, Table, read_conclusions};
use hence_eval::Bindings;
use hence_store::{Fact, Flags, RelationId, Value};
use hence_syntax::Term;
use hence_tms::{Halt, Watch};

use super::Engine;
use super::agenda::Activation;
use super::clauses::UNDO_METHODS;
use super::relations::Owner;
use crate::clause::Parsed;
use crate::foreign::{Effect, Foreign};
use crate::{Code, Error, Result};

/// Something that a firing brought about, held up until it is known whether the match outlasts the firing.
struct Held {
    /// What to add for good if it does not.
    conclusion: Option<Term>,
    /// The rows, each with whether it was given before.
    rows: Vec<(Fact, bool)>,
}

impl Engine {
    /// Runs something on behalf of a rule, during which no other match fires.
    pub(super) fn acting<T>(&mut self, run: impl FnOnce(&mut Engine) -> T) -> T {
        self.open.acting += 1;
        let result = run(self);
        self.open.acting -= 1;
        result
    }

    /// Fires the match whose turn it is, and settles. False if there is none.
    pub(super) fn fire_next(&mut self) -> Result<bool> {
        if self.journal.is_previewing() {
            return Ok(false);
        }
        let Some(fired) = self.next_match()? else { return Ok(false) };
        self.fire(&fired).map(|()| true)
    }

    pub(super) fn fire(&mut self, fired: &Activation) -> Result<()> {
        let (production, owner, mut held) = (&fired.acting.production, &fired.acting.owner, Vec::new());
        let concluded = self.acting(|engine| {
            engine.count_firing()?;
            engine.trace_firing(fired)?;
            if let Some(compiled) = &fired.acting.ops5 {
                return engine.fire_ops5(fired, compiled);
            }
            if engine.take_shortcut(fired)? {
                return Ok(());
            }
            let mut bindings = engine.activation_bindings(fired);
            engine.conclude(&production.conclusions, &mut bindings, owner, &mut held)
        });
        concluded.map_err(|error| self.blame(error, owner.rule))?;
        self.settle_logic()?;
        if !held.is_empty() {
            self.release(held, fired.rows().last().filter(|_| production.is_stored), owner)?;
            self.settle_logic()?;
        }
        Ok(())
    }

    pub(super) fn activation_bindings(&self, Activation { acting, columns }: &Activation) -> Bindings {
        let terms = columns.iter().map(|&value| self.tms.store.terms.term(value));
        super::stages::bindings(acting.production.rule.variables, &acting.production.columns, terms)
    }

    fn count_firing(&mut self) -> Result<()> {
        self.firings += 1;
        self.open.firings += 1;
        if self.open.firings > self.limits.max_firings {
            return Err(Error::new(
                Code::Limit,
                format!("more than {} firings (raise --max-firings to allow more)", self.limits.max_firings),
                None,
            ));
        }
        self.tms.meter.visit(1).map_err(|limit| self.halted(Halt::Limit(limit, None)))
    }

    /// A term that a rule adds or removes, which proofs and warnings place at that rule.
    pub(super) fn on_behalf_of(&self, owner: &Owner, term: &Term) -> Parsed {
        Parsed { location: self.location_of(owner.rule), ..Parsed::of(term) }
    }

    /// Carries out conclusions from left to right, until a goal fails.
    fn conclude(
        &mut self,
        conclusions: &[Conclusion],
        bindings: &mut Bindings,
        owner: &Owner,
        held: &mut Vec<Held>,
    ) -> Result<()> {
        let (mut written, mut built) = (conclusions.iter(), Vec::new());
        while let Some(conclusion) = built.pop().or_else(|| written.next().cloned()) {
            match conclusion {
                Conclusion::Add(term) => self.add(&self.on_behalf_of(owner, &bindings.resolve(&term)))?,
                Conclusion::Rem(term) => self.rem(&self.on_behalf_of(owner, &bindings.resolve(&term)))?,
                Conclusion::Goal(goal) => {
                    if !self.prove_once(&goal, bindings)? {
                        break;
                    }
                    let action = bindings.resolve(&goal).canonical();
                    if self.has_undo_method(&action) {
                        let row = (self.done_relation(), self.intern_row(&[action])?);
                        held.push(self.hold(None, vec![row], owner));
                    }
                }
                Conclusion::Variable(variable) => {
                    let value = bindings.resolve(&Term::Var(variable));
                    if let Term::Var(_) = value {
                        return Err(Error::new(
                            Code::BadRule,
                            "a conclusion is a variable that has no value",
                            None,
                        ));
                    }
                    built.extend(
                        read_conclusions(&value)
                            .map_err(|bad| self.bad_rule(&bad, &Parsed::of(&value)))?
                            .into_iter()
                            .rev(),
                    );
                }
                logical if self.program.installed.contains_key(&owner.rule) => {
                    let conclusion = bindings.resolve(&logical.to_term());
                    let rows =
                        self.targets(&Term::compound("=>", ["true".into(), conclusion.clone()]), owner)?;
                    held.push(self.hold(Some(conclusion), rows, owner));
                }
                logical => self.add(&self.on_behalf_of(owner, &bindings.resolve(&logical.to_term())))?,
            }
        }
        Ok(())
    }

    fn hold(&mut self, conclusion: Option<Term>, rows: Vec<(RelationId, Vec<Value>)>, owner: &Owner) -> Held {
        let origin = self.origin(self.location_of(owner.rule).as_ref());
        let hold = |(relation, values): (RelationId, Vec<Value>)| {
            let rows = &self.tms.store[relation];
            let known = rows.find(&values);
            if let Some(row) = known.filter(|&row| rows.flags(row).has(Flags::BLOCKED)) {
                return (Fact { relation, row }, true);
            }
            let was_live = known.is_some_and(|row| rows.is_live(row));
            let (fact, had) = self.tms.give(relation, &values, Flags::GIVEN);
            if !was_live {
                self.stamp(fact, origin, Flags::GIVEN);
            }
            (fact, had.has(Flags::GIVEN))
        };
        Held { conclusion, rows: rows.into_iter().map(hold).collect() }
    }

    /// What a firing concluded rests on its match if that still holds, and is otherwise added for good.
    fn release(&mut self, held: Vec<Held>, fired: Option<Fact>, owner: &Owner) -> Result<()> {
        let fired = fired
            .filter(|&row| self.tms.store.is_live(row) && !self.relations.retired.contains(&row.relation));
        for Held { conclusion, rows } in held {
            // A row that the firing itself removed again is gone, and its number may be another's by now.
            let stays = |(fact, was_given): &(Fact, bool)| {
                *was_given || self.tms.store[fact.relation].flags(fact.row).has(Flags::GIVEN)
            };
            let rows: Vec<(Fact, bool)> = rows.into_iter().filter(stays).collect();
            if let Some(conclusion) =
                conclusion.filter(|_| fired.is_none() && rows.iter().any(|row| self.tms.store.is_live(row.0)))
            {
                self.add(&self.on_behalf_of(owner, &conclusion))?;
            }
            for (fact, was_given) in rows {
                if let Some(fired) = fired {
                    let values = self.tms.store[fact.relation].values(fact.row).to_vec();
                    self.link(fired, owner, fact.relation, &values);
                }
                if !was_given {
                    self.tms.withdraw(fact, Flags::GIVEN);
                }
            }
        }
        Ok(())
    }

    pub(super) fn done_relation(&mut self) -> RelationId {
        self.relations.done.unwrap_or_else(|| {
            let relation = self.permanent_relation(1, Role::Request);
            self.tms.watch(relation, Watch::Changes);
            *self.relations.done.insert(relation)
        })
    }

    /// Whether a goal among a rule's conclusions makes its matches wait on the agenda.
    pub(super) fn is_action(&self, goal: &Term) -> bool {
        self.program.effects(goal).acts || self.has_undo_method(goal)
    }

    /// How to undo a registered action, and how to run it again.
    fn foreign_undo(&self, action: &Term) -> Option<(Effect, Effect)> {
        match self.program.definition(&Predicate::of(action)?)?.foreign.as_ref()? {
            Foreign::Action { run, undo } => Some((undo.clone()?, run.clone())),
            Foreign::Pure(_) => None,
        }
    }

    /// Whether there is an undo method for actions of this name and arity.
    pub(super) fn has_undo_method(&self, action: &Term) -> bool {
        let covers =
            |pattern: &Term| matches!(pattern, Term::Var(_)) || pattern.functor() == action.functor();
        let has_method = |name: &&str| {
            let predicate = Predicate { name: (*name).into(), arity: 2 };
            let Some(definition) = self.program.definition(&predicate) else { return false };
            let head = |clause: &Term| {
                if let Some((":-", [head, _])) = clause.parts() { head.clone() } else { clause.clone() }
            };
            let clauses = definition.procedure.iter().flat_map(|procedure| procedure.clauses());
            let mut clauses =
                clauses.chain(definition.rules.iter().map(|id| &self.program.rules[id].identity));
            clauses.any(|clause| covers(&head(clause).args()[0]))
                || self.relations.find(&predicate, Table::Facts).is_some_and(|relation| {
                    let (rows, terms) = (&self.tms.store[relation], &self.tms.store.terms);
                    rows.rows().iter().any(|row| covers(&terms.term(rows.values(row)[0])))
                })
        };
        self.foreign_undo(action).is_some() || UNDO_METHODS.iter().any(has_method)
    }

    /// Undoes the next action whose last match has gone, and settles. False if there is none.
    pub(super) fn undo_next(&mut self) -> Result<bool> {
        let Some(action) = self.open.unfinished.to_undo.pop_front() else { return Ok(false) };
        self.count_firing()?;
        if let Some((undo, redo)) = self.foreign_undo(&action) {
            self.run_effect(&action, &undo, Some(redo))?;
        } else {
            let method = Term::Var(Bindings::for_term(&action).len());
            let is_defined = |name: &&str| {
                self.program.definition(&Predicate { name: (*name).into(), arity: 2 }).is_some()
            };
            let lookups = UNDO_METHODS
                .into_iter()
                .filter(is_defined)
                .map(|name| Term::compound(name, [action.clone(), method.clone()]));
            let lookup =
                lookups.fold(Term::atom("fail"), |others, lookup| Term::compound(";", [others, lookup]));
            let goal = Term::compound(",", [lookup, Term::compound("call", [method])]);
            self.acting(|engine| engine.prove_once(&goal, &mut Bindings::for_term(&goal)))?;
        }
        self.settle_logic().map(|()| true)
    }

    /// Runs Rust code for an action, and notes what reverses it if the transaction is refused.
    pub(super) fn run_effect(
        &mut self,
        action: &Term,
        effect: &Effect,
        reversal: Option<Effect>,
    ) -> Result<()> {
        if self.journal.is_previewing() {
            return Ok(());
        }
        let failed = |cause| {
            Error::new(
                Code::Goal,
                format!("the action `{}` failed: {cause}", self.writer().brief(action, &[])),
                None,
            )
        };
        effect(action.args()).map_err(failed)?;
        self.open.reversals.extend(reversal.map(|reversal| (reversal, action.args().to_vec())));
        Ok(())
    }
}
