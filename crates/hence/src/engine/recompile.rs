//! Keeps the network in step with the rules: decides which Horn predicates are procedures, compiles
//! what is new, and compiles again what assumed something that no longer holds.

use std::sync::Arc;

use hence_compile::{
    BadRule, Call, Catalog, Compiled, Declared, Kind, Mode, Operator, Part, Predicate, Prefix, Role, Table,
    Verdict, Written, calls, classify, compile,
};
use hence_prolog::Procedure;
use hence_store::{Fact, Flags, RelationId};
use hence_syntax::Term;
use hence_tms::Watch;

use super::Engine;
use super::program::{Installed, RuleId};
use super::relations::{HIDDEN, Owner};
use crate::clause::Parsed;
use crate::{Code, Error, Result};

/// Answers the compiler, and records the answers with the rule.
struct Recorder<'a> {
    engine: &'a mut Engine,
    rule: RuleId,
    installed: &'a mut Installed,
}

impl Catalog for Recorder<'_> {
    fn kind(&mut self, predicate: &Predicate) -> Kind {
        let answer = (predicate.clone(), self.engine.program.kind(predicate));
        if !self.installed.kinds.contains(&answer) {
            self.installed.kinds.push(answer.clone());
        }
        answer.1
    }

    fn acts(&mut self, goal: &Term) -> bool {
        let acts = self.engine.is_action(goal);
        self.installed.actions.push((goal.clone(), acts));
        acts
    }

    fn is_undoable(&mut self, goal: &Term) -> bool {
        let is_undoable = self.engine.has_undo_method(goal);
        self.installed.undoable.push((goal.clone(), is_undoable));
        is_undoable
    }

    fn prefix(&mut self, prefix: &Prefix, written: &Arc<Written>) -> Option<RelationId> {
        self.installed.prefixes.push(self.engine.considers(prefix).then(|| prefix.identity.clone())?);
        self.engine.use_prefix(prefix, Owner { rule: self.rule, written: written.clone() })
    }

    fn relation(&mut self, predicate: &Predicate, table: Table) -> RelationId {
        if self.engine.program.kind(predicate) == Kind::Library {
            self.engine.open.unfinished.read_as_facts.push((predicate.clone(), self.rule));
        }
        self.engine.relation(predicate, table)
    }

    fn define(&mut self, predicate: &Predicate, table: Table) {
        self.engine.define_concluded(predicate, table);
    }

    fn skeletons(&mut self) -> RelationId {
        let engine = &mut *self.engine;
        engine.program.skeletons.get_or_insert(0);
        let relation =
            engine.relations.skeletons.unwrap_or_else(|| engine.permanent_relation(1, Role::Request));
        *engine.relations.skeletons.insert(relation)
    }

    fn name(&mut self, hidden: RelationId) -> Arc<str> {
        self.engine.name_hidden(hidden)
    }

    fn hidden(&mut self, arity: usize, role: Role) -> RelationId {
        let relation = self.engine.hidden_relation(arity, role);
        self.installed.hidden.push(relation);
        relation
    }
}

impl Engine {
    pub(super) fn define_concluded(&mut self, predicate: &Predicate, table: Table) {
        if predicate.name.starts_with(HIDDEN) {
            return;
        }
        self.define(predicate, table);
        if self.program.definition(predicate).is_some_and(|definition| !definition.is_concluded) {
            self.redefine(predicate, |definition| definition.is_concluded = true);
        }
    }

    pub(super) fn recompile(&mut self) -> Result<()> {
        while self.open.unfinished.must_recompile() {
            let _span = tracing::debug_span!("compile").entered();
            if std::mem::take(&mut self.open.unfinished.must_classify) {
                self.classify()?;
                self.open.unfinished.must_verify = true;
            }
            if std::mem::take(&mut self.open.unfinished.must_verify) {
                self.verify()?;
            }
            let mut uncompiled = std::mem::take(&mut self.open.unfinished.uncompiled);
            uncompiled.sort_unstable();
            uncompiled.dedup();
            Error::check(uncompiled.into_iter().filter_map(|id| self.compile(id).err()).collect())?;
            self.install_certainties();
            let changed = std::mem::take(&mut self.open.unfinished.changed_procedures);
            self.call_again(&changed)?;
        }
        std::mem::take(&mut self.open.unfinished.read_as_facts)
            .into_iter()
            .for_each(|(predicate, id)| self.warn_if_still_built_in(&predicate, id));
        self.list_skeletons();
        Ok(())
    }

    fn classify(&mut self) -> Result<()> {
        let program = self.program.clone();
        let mut horn: Vec<_> = program
            .definitions
            .iter()
            .filter(|(_, known)| {
                !known.rules.is_empty() || known.verdict.is_some() || known.declared.is_some()
            })
            .collect();
        horn.sort_unstable_by_key(|(predicate, _)| *predicate);
        let traits = |id: &RuleId| program.rules[id].horn.as_ref().map(|(_, traits)| traits);
        let definitions: Vec<_> = horn
            .iter()
            .map(|(predicate, known)| hence_compile::Definition {
                predicate,
                declared: known.declared,
                has_open_facts: known.has_open_facts,
                clauses: known.rules.iter().filter_map(traits).collect(),
            })
            .collect();
        let verdicts = classify(&definitions, |predicate| program.external(predicate));
        for (predicate, known) in horn {
            let verdict = &verdicts[predicate];
            if let (
                Some(Declared::Forward),
                Verdict { mode: Mode::Procedure(_), obstacle: Some((clause, reason)), .. },
            ) = (known.declared, verdict)
            {
                let location =
                    known.rules.iter().nth(*clause).and_then(|id| program.rules[id].clause.location.as_ref());
                return Err(Error::new(
                    Code::BadRule,
                    format!("{predicate} is declared forward, but {reason}"),
                    location,
                ));
            }
            let verdict = (verdict.mode != Mode::Forward).then(|| verdict.clone());
            if verdict != known.verdict {
                self.change_verdict(predicate, verdict)?;
            }
        }
        self.open.unfinished.must_classify = false;
        Ok(())
    }

    fn change_verdict(&mut self, predicate: &Predicate, verdict: Option<Verdict>) -> Result<()> {
        let (rules, before, after) = self.redefine(predicate, |definition| {
            let before = std::mem::discriminant(definition.mode());
            definition.verdict = verdict;
            (definition.rules.clone(), before, definition.mode().clone())
        });
        if before == std::mem::discriminant(&after) {
            return Ok(());
        }
        for &id in &rules {
            self.uninstall(id)?;
            self.open.unfinished.uncompiled.push(id);
        }
        self.open.unfinished.changed_procedures.push(predicate.clone());
        if let Some(procedure) = self.redefine(predicate, |definition| definition.procedure.take()) {
            let mut facts = procedure.clauses().filter(|clause| clause.functor() != Some((":-", 2)));
            return facts.try_for_each(|fact| self.add(&Parsed::of(fact)));
        }
        if matches!(after, Mode::Procedure(_)) {
            self.make_procedure(predicate, rules.into_iter())
        } else {
            Ok(())
        }
    }

    /// The predicate's facts become clauses, in their places among its rules.
    fn make_procedure(&mut self, predicate: &Predicate, rules: impl Iterator<Item = RuleId>) -> Result<()> {
        let mut clauses: Vec<(u64, Term)> =
            rules.map(|id| (id, self.program.rules[&id].identity.clone())).collect();
        if let Some(relation) = self.relations.find(predicate, Table::Facts) {
            for fact in self.tms.store[relation].rows().iter().map(|row| Fact { relation, row }) {
                if self.tms.store[relation].flags(fact.row).has(Flags::BASE) {
                    clauses.push((self.tms.store[relation].origin(fact.row).age, self.term_of(fact)));
                    self.tms.withdraw(fact, Flags::BASE);
                }
            }
        }
        clauses.sort_by_key(|(age, _)| *age);
        self.redefine(predicate, |definition| definition.procedure = Some(Procedure::new()));
        clauses.iter().try_for_each(|(_, clause)| self.push_clause(predicate, clause, false).map(drop))
    }

    fn verify(&mut self) -> Result<()> {
        for (id, installed) in self.program.installed.clone() {
            let kinds_hold =
                installed.kinds.iter().all(|(predicate, kind)| self.program.kind(predicate) == *kind);
            let actions_hold = installed.actions.iter().all(|(goal, acts)| self.is_action(goal) == *acts)
                && installed
                    .undoable
                    .iter()
                    .all(|(goal, is_undoable)| *is_undoable || !self.has_undo_method(goal));
            if !kinds_hold || !actions_hold {
                self.uninstall(id)?;
                self.open.unfinished.uncompiled.push(id);
            }
        }
        Ok(())
    }

    fn compile(&mut self, id: RuleId) -> Result<()> {
        let Some(rule) = self.program.rules.get(&id).cloned() else { return Ok(()) };
        let mode = rule
            .horn
            .as_ref()
            .and_then(|(predicate, _)| self.program.definition(predicate))
            .map(|known| known.mode());
        if matches!(mode, Some(Mode::Procedure(_))) {
            return Ok(());
        }
        let tabled = mode == Some(&Mode::OnDemand);
        let compiled = self
            .install(id, |catalog| compile(&rule.clause.term, rule.clause.names.clone(), tabled, catalog));
        compiled.map_err(|bad| self.bad_rule(&bad, &rule.clause))
    }

    /// Changes the record of what a rule has put into the network.
    pub(super) fn installed(&mut self, id: RuleId) -> &mut Installed {
        Arc::make_mut(self.program.installed.entry(id).or_default())
    }

    /// Compiles a rule, or a part of it that was built at run time, and puts the result into the network.
    pub(super) fn install(
        &mut self,
        id: RuleId,
        compile: impl FnOnce(&mut dyn Catalog) -> Result<Compiled, BadRule>,
    ) -> Result<(), BadRule> {
        let mut installed = self.program.installed.remove(&id).map(Arc::unwrap_or_clone).unwrap_or_default();
        let compiled = compile(&mut Recorder { engine: self, rule: id, installed: &mut installed })?;
        installed.chains.extend(compiled.chains);
        let mut outputs = Vec::new();
        for (part, written) in compiled.parts {
            let owner = Owner { rule: id, written };
            let producer = match part {
                Part::Rule(rule) => self.tms.add_rule(rule, id),
                Part::Aggregate(aggregate) => self.tms.add_aggregate(aggregate),
                Part::Production(production) => {
                    self.add_production(production, owner.clone(), installed.producers.len())
                }
                Part::Stage(stage) => {
                    self.follow_stage(&stage, id);
                    outputs.extend(
                        stage.operator.output().map(|output| (stage.relation, owner.clone(), output)),
                    );
                    self.relations.stages.insert(stage.relation, Arc::new((stage, owner)));
                    continue;
                }
            };
            installed.producers.push(producer);
            self.relations.owners.insert(producer, owner);
        }
        self.program.installed.insert(id, Arc::new(installed));
        // What reads a stage's output must come after the stage, even before there is any.
        outputs.into_iter().for_each(|(stage, owner, output)| _ = self.links(stage, &owner, output));
        Ok(())
    }

    fn follow_stage(&mut self, stage: &hence_compile::Stage, id: RuleId) {
        let watch = match &stage.operator {
            Operator::Conflict => Watch::Conflict,
            Operator::Call { goal, .. } => {
                self.warn_of_untracked_reads(goal, id);
                Watch::Feedback
            }
            Operator::Cut { .. } | Operator::Expand { .. } => Watch::Feedback,
        };
        self.tms.watch(stage.relation, watch);
    }

    fn warn_if_still_built_in(&mut self, predicate: &Predicate, id: RuleId) {
        if let Some(rule) =
            self.program.rules.get(&id).filter(|_| self.program.kind(predicate) == Kind::Library).cloned()
        {
            let message = format!(
                "the conditions to its left give the built-in {predicate} nothing to work on, so here it means facts; if that is meant, declare `:- dynamic {predicate}.`"
            );
            self.warn(message, rule.clause.location.as_ref());
        }
    }

    fn warn_of_untracked_reads(&mut self, goal: &Term, id: RuleId) {
        for call in calls(goal) {
            if let Call::Predicate { predicate, .. } = call
                && self.program.is_procedure(&predicate)
                && self.program.effects_of(&predicate).reads
            {
                let message = format!(
                    "this rule calls {predicate}, a procedure that reads facts: it runs once for each match, and not again when those facts change"
                );
                self.warn(message, self.program.rules[&id].clause.location.clone().as_ref());
            }
        }
    }

    /// Takes a rule out of the network.
    pub(super) fn uninstall(&mut self, id: RuleId) -> Result<()> {
        let Some(installed) = self.program.installed.remove(&id) else { return Ok(()) };
        self.relations.retired.extend(&installed.hidden);
        installed.hidden.iter().for_each(|hidden| _ = self.program.tagged.remove(hidden));
        self.remove_productions(&installed.producers);
        for &producer in &installed.producers {
            self.tms.remove(producer).map_err(|halt| self.halted(halt))?;
        }
        installed.prefixes.iter().rev().try_for_each(|prefix| self.release_prefix(prefix))
    }

    /// A variable condition with no value ranges over the predicates that there are.
    fn list_skeletons(&mut self) {
        let (Some(listed), Some(relation)) = (self.program.skeletons, self.relations.skeletons) else {
            return;
        };
        for (predicate, _, table) in &self.relations.visible[listed..] {
            if !self.program.is_procedure(predicate) && !self.tms.store[*table].is_hidden() {
                let skeleton = self.tms.store.terms.intern(&predicate.skeleton());
                self.tms.give(relation, &[skeleton], Flags::GIVEN);
            }
        }
        self.program.skeletons = Some(self.relations.visible.len());
    }
}
