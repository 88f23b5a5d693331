//! Takes up the matches of a stage: runs its goal, applies its cut, or concludes what is only known
//! from the match. What comes of a match is linked to it, and so goes when it does.

use std::sync::Arc;

use hence_compile::{
    Call, Conclusion, Operator, Predicate, Role, Stage, Table, calls, compile_instance, generalise,
    read_conclusions, with_certainty,
};
use hence_eval::Bindings;
use hence_store::{Delta, Fact, Flags, Place, RelationId, Row, Set, Value, key_of};
use hence_syntax::Term;
use hence_tms::{ProducerId, Watch};

use super::Engine;
use super::goals::Access;
use super::relations::Owner;
use crate::clause::Parsed;
use crate::{Error, Result};

/// A term of a rule, with the values of a row in place of the variables of its columns.
pub(super) fn bind(term: &Term, columns: &[u32], row: impl Iterator<Item = Term>) -> Term {
    let variables = term.variables().chain(columns.iter().copied()).max().map_or(0, |highest| highest + 1);
    bindings(variables, columns, row).resolve(term)
}

pub(super) fn bindings(variables: u32, columns: &[u32], row: impl Iterator<Item = Term>) -> Bindings {
    let mut bindings = Bindings::new(variables);
    bindings.unify_apart(&columns.iter().copied().map(Term::Var).collect::<Vec<_>>(), row);
    bindings
}

impl Engine {
    fn match_bindings(&self, stage: &Stage, row: Row) -> Bindings {
        bindings(
            stage.variables,
            &stage.columns,
            self.tms.store.row_terms(Fact { relation: stage.relation, row }),
        )
    }

    /// Reacts to a change in a watched relation.
    pub(super) fn follow(&mut self, relation: RelationId, delta: Delta) -> Result<()> {
        let is_stage = self.tms.watched(relation) == Some(Watch::Feedback);
        let known = is_stage.then(|| self.relations.stages[&relation].clone());
        let Some((stage, owner)) = known.as_deref() else {
            self.open.unfinished.noticed.push((relation, delta));
            return Ok(());
        };
        if self.relations.retired.contains(&relation) {
            return Ok(());
        }
        let rows = &self.tms.store[relation];
        let unseen: Vec<Row> = delta
            .added
            .iter()
            .filter(|&row| rows.is_live(row) && !rows.flags(row).has(Flags::MARK))
            .collect();
        self.tms
            .store
            .edit(relation, |rows, _| unseen.iter().for_each(|&row| rows.set_flags(row, Flags::MARK, true)));
        match &stage.operator {
            Operator::Call { .. } => self.call_or_defer(stage, owner, unseen)?,
            Operator::Cut { .. } => self.choose(stage, owner, delta.removed.iter().chain(delta.added.iter())),
            Operator::Expand { rest, .. } => {
                for row in unseen {
                    self.tms.meter.check().map_err(|limit| self.blame(self.over_limit(limit), owner.rule))?;
                    let rest = self.match_bindings(stage, row).resolve(rest);
                    for (target, values) in self.targets(&rest, owner)? {
                        self.link(Fact { relation, row }, owner, target, &values);
                    }
                }
            }
            Operator::Conflict => {}
        }
        Ok(())
    }

    /// The producer of the rows of `target` that rest on rows of `source`, made if need be.
    pub(super) fn links(&mut self, source: RelationId, owner: &Owner, target: RelationId) -> ProducerId {
        let known = self
            .program
            .installed
            .get(&owner.rule)
            .and_then(|installed| installed.links.get(&(source, target)));
        known.copied().unwrap_or_else(|| {
            let table = self.hidden_relation(2, Role::Request);
            let links = self.tms.add_links(source, target, table);
            self.relations.owners.insert(links, owner.clone());
            let installed = self.installed(owner.rule);
            installed.hidden.push(table);
            installed.producers.push(links);
            installed.links.insert((source, target), links);
            links
        })
    }

    /// Records that the row of `target` with these values rests on `source`.
    pub(super) fn link(&mut self, source: Fact, owner: &Owner, target: RelationId, values: &[Value]) {
        let links = self.links(source.relation, owner, target);
        self.tms.link(links, source.row, values);
    }

    /// Runs the goals that need nothing but procedures. The others, and any that raise an error,
    /// wait for the facts to settle: their matches may not last until then.
    fn call_or_defer(&mut self, stage: &Stage, owner: &Owner, rows: Vec<Row>) -> Result<()> {
        let mut deferred = Vec::new();
        for row in rows {
            if self.call(stage, owner, row, Access::Procedures).is_err() {
                self.tms.meter.check().map_err(|limit| self.blame(self.over_limit(limit), owner.rule))?;
                deferred.push(row);
            }
        }
        if !deferred.is_empty() {
            self.open.unfinished.deferred.push_back((stage.relation, deferred));
        }
        Ok(())
    }

    pub(super) fn run_deferred(&mut self, relation: RelationId, mut rows: Vec<Row>) -> Result<()> {
        let known = self.relations.stages[&relation].clone();
        rows.sort_by(|&a, &b| self.compare_facts(Fact { relation, row: a }, Fact { relation, row: b }));
        rows.dedup();
        for row in rows {
            if self.tms.store[relation].is_live(row) && !self.relations.retired.contains(&relation) {
                self.acting(|engine| engine.call(&known.0, &known.1, row, Access::Everything))
                    .map_err(|error| self.blame(error, known.1.rule))?;
            } else {
                self.tms.store.edit(relation, |rows, _| rows.set_flags(row, Flags::MARK, false));
            }
        }
        Ok(())
    }

    fn call(&mut self, stage: &Stage, owner: &Owner, row: Row, access: Access) -> Result<()> {
        let Operator::Call { goal, all, output } = &stage.operator else { return Ok(()) };
        let mut bindings = self.match_bindings(stage, row);
        let goal = bindings.resolve(goal);
        let solutions = self.solutions(&goal, access, if *all { usize::MAX } else { 1 })?;
        let mut found = Vec::new();
        for (number, solution) in solutions.into_iter().enumerate() {
            let mark = bindings.mark();
            bindings.unify_apart(std::slice::from_ref(&goal), [solution]);
            let mut args: Vec<Term> = output.args.iter().map(|arg| bindings.resolve(arg)).collect();
            args.last_mut().filter(|_| *all).into_iter().for_each(|last| *last = number.into());
            found.push(self.intern_row(&args)?);
            bindings.undo(mark);
        }
        if !self.relations.retired.contains(&stage.relation) {
            found.iter().for_each(|values| {
                self.link(Fact { relation: stage.relation, row }, owner, output.relation, values)
            });
        }
        Ok(())
    }

    /// Runs again the goals, free of side effects, that reach a procedure whose clauses have changed.
    pub(super) fn call_again(&mut self, changed: &[Predicate]) -> Result<()> {
        if changed.is_empty() {
            return Ok(());
        }
        let mut stages: Vec<Arc<(Stage, Owner)>> = self
            .relations
            .stages
            .values()
            .filter(|known| !self.tms.store[known.0.relation].is_empty())
            .cloned()
            .collect();
        stages.sort_unstable_by_key(|known| (known.1.rule, known.0.relation));
        for (stage, owner) in stages.iter().map(|known| &**known) {
            let Operator::Call { goal, output, .. } = &stage.operator else { continue };
            if self.reaches(goal, changed)
                && !self.program.effects(goal).acts
                && !self.relations.retired.contains(&stage.relation)
            {
                let rows = &self.tms.store[stage.relation];
                let seen: Vec<Row> =
                    rows.rows().iter().filter(|&row| rows.flags(row).has(Flags::MARK)).collect();
                let links = self.links(stage.relation, owner, output.relation);
                seen.iter().for_each(|&row| self.tms.unlink(links, row));
                self.call_or_defer(stage, owner, seen)?;
            }
        }
        Ok(())
    }

    fn reaches(&self, goal: &Term, wanted: &[Predicate]) -> bool {
        let called = |call| if let Call::Predicate { predicate, .. } = call { Some(predicate) } else { None };
        let (mut pending, mut seen) =
            (calls(goal).into_iter().filter_map(called).collect::<Vec<_>>(), Set::default());
        while let Some(predicate) = pending.pop() {
            if wanted.contains(&predicate) {
                return true;
            }
            if let Some(definition) = self
                .program
                .definition(&predicate)
                .filter(|known| known.procedure.is_some() && seen.insert(predicate))
            {
                let clauses = definition.rules.iter().filter_map(|id| self.program.rules[id].horn.as_ref());
                pending.extend(clauses.flat_map(|(_, traits)| traits.callees().cloned()));
            }
        }
        false
    }

    /// Sees that each key among these rows has one chosen match, if it has any match.
    fn choose(&mut self, stage: &Stage, owner: &Owner, changed: impl Iterator<Item = Row>) {
        let Operator::Cut { key, family, .. } = &stage.operator else { return };
        let of_rule = self.program.installed[&owner.rule]
            .hidden
            .iter()
            .filter_map(|relation| self.relations.stages.get(relation));
        let siblings: Vec<_> = of_rule
            .filter(
                |known| matches!(&known.0.operator, Operator::Cut { family: other, .. } if other == family),
            )
            .cloned()
            .collect();
        let mut seen = Set::default();
        for row in changed {
            let values: Vec<Value> =
                key.iter().map(|&column| self.tms.store[stage.relation].values(row)[column]).collect();
            if seen.insert(values.clone()) {
                self.choose_for_key(&siblings, &values);
            }
        }
    }

    /// The rows, live or buried, that have these values in the columns of a cut's key.
    fn rows_with_key(
        &mut self,
        relation: RelationId,
        key: &[usize],
        values: &[Value],
        buried: bool,
    ) -> Vec<Row> {
        let index =
            self.tms.store.index_on(relation, &key.iter().copied().map(Place::column).collect::<Vec<_>>());
        let rows = &self.tms.store[relation];
        let hashed = key_of(values.iter().map(|&value| if value.is_open() { Value::ANY } else { value }));
        let bucket = rows.bucket(index, hashed).iter().chain(if buried {
            rows.buried_bucket(index, hashed)
        } else {
            &[]
        });
        bucket
            .copied()
            .filter(|&row| key.iter().zip(values).all(|(&column, &value)| rows.values(row)[column] == value))
            .collect()
    }

    fn choose_for_key(&mut self, siblings: &[Arc<(Stage, Owner)>], values: &[Value]) {
        let cuts = || {
            siblings.iter().filter_map(|known| match &known.0.operator {
                Operator::Cut { key, output, .. } => Some((known.0.relation, &known.1, key, *output)),
                _ => None,
            })
        };
        // A chosen match is copied to the output, where it is buried until it is linked or after it has gone.
        let mut lapsed = Vec::new();
        for (relation, owner, key, output) in cuts() {
            let links = self.links(relation, owner, output);
            for copy in self.rows_with_key(output, key, values, true) {
                let source = self.tms.store[relation].find(self.tms.store[output].values(copy));
                match source.filter(|&source| self.tms.has_links(links, source)) {
                    Some(source) if self.tms.store[relation].is_live(source) => return,
                    source => lapsed.extend(source.map(|source| (links, source))),
                }
            }
        }
        for (relation, owner, key, output) in cuts() {
            let matches = self
                .rows_with_key(relation, key, values, false)
                .into_iter()
                .map(|row| Fact { relation, row });
            if let Some(chosen) = matches.min_by(|&a, &b| self.compare_facts(a, b)) {
                lapsed.into_iter().for_each(|(links, source)| self.tms.unlink(links, source));
                let values = self.tms.store[relation].values(chosen.row).to_vec();
                return self.link(chosen, owner, output, &values);
            }
        }
    }

    /// The rows that stand for a rule built at run time. Plain facts stand for themselves; anything
    /// else is an instance of a shape, which is compiled when it is first met.
    pub(super) fn targets(&mut self, rule: &Term, owner: &Owner) -> Result<Vec<(RelationId, Vec<Value>)>> {
        let blame = |engine: &Engine, error: Error| engine.blame(error, owner.rule);
        if let [conditions, conclusions] = rule.args()
            && conditions.functor() == Some(("true", 0))
            && let Ok(conclusions) = read_conclusions(conclusions)
            && let Some(facts) = conclusions.iter().map(plain_fact).collect::<Option<Vec<_>>>()
        {
            let row = |(predicate, args): (Predicate, &[Term])| {
                self.define_concluded(&predicate, Table::Facts);
                Ok((
                    self.relation(&predicate, Table::Facts),
                    self.intern_row(args).map_err(|error| blame(self, error))?,
                ))
            };
            return facts.into_iter().map(row).collect();
        }
        let (shape, first, parameters) = generalise(rule);
        let known = self
            .program
            .installed
            .get(&owner.rule)
            .and_then(|installed| installed.shapes.get(&shape))
            .copied();
        let instances = known.unwrap_or_else(|| self.hidden_relation(parameters.len(), Role::Stage));
        if known.is_none() {
            let installed = self.installed(owner.rule);
            installed.hidden.push(instances);
            installed.shapes.insert(shape.clone(), instances);
            let range = first..first + parameters.len() as u32;
            let compiled = self.install(owner.rule, |catalog| {
                compile_instance(&shape, instances, range.clone(), owner.written.clone(), catalog)
            });
            compiled.map_err(|mut bad| {
                bad.culprit = bind(&bad.culprit, &range.collect::<Vec<_>>(), parameters.iter().cloned());
                blame(self, self.bad_rule(&bad, &Parsed::of(rule)))
            })?;
        }
        Ok(vec![(instances, self.intern_row(&parameters).map_err(|error| blame(self, error))?)])
    }
}

fn plain_fact(conclusion: &Conclusion) -> Option<(Predicate, &[Term])> {
    match conclusion {
        Conclusion::Fact(fact) if with_certainty(fact).is_none() => Some((Predicate::of(fact)?, fact.args())),
        _ => None,
    }
}
