//! Reads a file again, twice. A survey finds what it gives now; what it no longer gives is withdrawn;
//! and the second reading adds what is new. So no query or constraint sees the old beside the new.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use hence_compile::{Form, Predicate, form};
use hence_store::{Map, RelationId, Set, Value};
use hence_syntax::Term;
use smallvec::SmallVec;

use super::files::{FileKey, Files};
use crate::Result;
use crate::clause::Parsed;
use crate::engine::Engine;

pub(super) type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy)]
struct Met {
    /// Its place among all that the survey met.
    place: u32,
    /// The file gave it before.
    is_old: bool,
}

/// What the survey found in one file.
#[derive(Default)]
struct Found {
    rows: Map<(RelationId, Values), Met>,
    clauses: Map<Term, Met>,
    /// How often each directive stood in the file before, less how often it has been passed over.
    directives: Map<Term, usize>,
}

#[derive(Default)]
pub(super) struct Reload {
    found: Map<FileKey, Found>,
    met: u32,
    is_surveyed: bool,
    /// The predicates that the files have Horn clauses for.
    horn: BTreeSet<Predicate>,
}

impl Reload {
    pub fn is_survey(&self) -> bool {
        !self.is_surveyed
    }

    pub fn covers(&self, file: &FileKey) -> bool {
        self.is_survey() || self.found.contains_key(file)
    }

    /// Says of each row whether it is to be added.
    pub fn meets_rows<'a>(
        &mut self,
        file: &FileKey,
        relation: RelationId,
        rows: impl Iterator<Item = &'a [Value]>,
    ) -> Vec<bool> {
        let found = &mut self.found.entry(file.clone()).or_default().rows;
        rows.map(|values| meet(found, (relation, values.into()), &mut self.met) && self.is_surveyed).collect()
    }

    /// Says whether the clause is to be added.
    pub fn meets_clause(&mut self, file: &FileKey, clause: &Parsed) -> bool {
        let clause = translated(&clause.term);
        if let Ok((_, Form::Horn(head, _))) = form(&clause) {
            self.horn.extend(Predicate::of(head));
        }
        let found = &mut self.found.entry(file.clone()).or_default().clauses;
        meet(found, clause, &mut self.met) && self.is_surveyed
    }

    pub fn has_run(&mut self, file: &FileKey, directive: &Term) -> bool {
        let times =
            self.found.get_mut(file).and_then(|found| found.directives.get_mut(&directive.canonical()));
        times.filter(|times| **times > 0).map(|times| *times -= 1).is_some()
    }
}

/// Whether the item is new to its file.
fn meet<K: Eq + Hash>(found: &mut Map<K, Met>, item: K, met: &mut u32) -> bool {
    *met += 1;
    !found.entry(item).or_insert(Met { place: *met, is_old: false }).is_old
}

/// Notes that a file gave this item before.
fn sort_out<K: Eq + Hash>(item: K, found: &mut Map<K, Met>, lapsed: &mut Set<K>) {
    match found.get_mut(&item) {
        Some(met) => met.is_old = true,
        None => drop(lapsed.insert(item)),
    }
}

/// A clause as it is stored, with its variables numbered in order.
pub(super) fn translated(clause: &Term) -> Term {
    let is_grammar = clause.functor() == Some(("-->", 2));
    is_grammar
        .then(|| hence_prolog::translate_dcg(clause).ok())
        .flatten()
        .as_ref()
        .unwrap_or(clause)
        .canonical()
}

/// These files and all that they include.
fn with_includes<'a>(files: &Files, roots: impl Iterator<Item = &'a FileKey>) -> BTreeSet<FileKey> {
    let (mut reached, mut pending) = (BTreeSet::new(), roots.cloned().collect::<Vec<_>>());
    while let Some(key) = pending.pop() {
        if let Some(given) = files.get(&key).filter(|_| reached.insert(key)) {
            pending.extend(given.includes.iter().cloned());
        }
    }
    reached
}

/// The files that were asked for, and all that they include.
fn wanted(files: &Files) -> BTreeSet<FileKey> {
    with_includes(files, files.iter().filter(|(_, given)| given.is_root).map(|(key, _)| key))
}

/// What some files gave before, and give no longer.
#[derive(Default)]
pub(super) struct Lapsed {
    pub rows: Set<(RelationId, Values)>,
    pub clauses: Set<Term>,
    pub directives: Vec<Term>,
    /// The source numbers that the files had.
    pub sources: Set<u32>,
}

impl Engine {
    pub(super) fn reload(
        &mut self,
        key: &FileKey,
        read: &mut dyn FnMut(&mut Engine) -> Result<()>,
    ) -> Result<()> {
        // Its old includes are read again, even where a directive loads them only once.
        let before = self.journal.files.clone();
        for (included, _) in with_includes(&before, [key].into_iter()).iter().filter(|&other| other != key) {
            self.program.loaded.remove(included);
        }
        let (ops, loaded) = (self.program.ops.clone(), self.program.loaded.clone());
        let outer = self.journal.loading.reload.replace(Reload::default());
        let outcome = read(self).and_then(|()| {
            (self.program.ops, self.program.loaded) = (ops, loaded);
            self.withdraw_difference(&before)?;
            read(self)?;
            self.order_procedures()
        });
        self.journal.loading.reload = outer;
        outcome
    }

    /// Ends the survey, which has put what the files give now in place of `before`.
    fn withdraw_difference(&mut self, before: &Files) -> Result<()> {
        let now = self.journal.files.clone();
        let (was_wanted, is_wanted) = (wanted(before), wanted(&now));
        let Some(reload) = &mut self.journal.loading.reload else { return Ok(()) };
        reload.is_surveyed = true;
        let (mut lapsed, mut surveyed) = (Lapsed::default(), Vec::new());
        for (key, given) in &now {
            let old = before.get(key);
            let is_surveyed = old.is_none_or(|old| !Arc::ptr_eq(old, given));
            if is_surveyed {
                surveyed.push(given.clone());
            } else if is_wanted.contains(key) || !was_wanted.contains(key) {
                continue;
            } else {
                self.journal.files.remove(key);
                self.program.loaded.remove(&key.0);
            }
            let found = reload.found.entry(key.clone()).or_default();
            let Some(old) = old else { continue };
            lapsed.sources.insert(old.source);
            for (&relation, rows) in &old.rows {
                for row in rows.iter().map(|(values, _)| (relation, values.into())) {
                    sort_out(row, &mut found.rows, &mut lapsed.rows);
                }
            }
            for clause in old.clauses.iter().map(|clause| translated(&clause.term)) {
                sort_out(clause, &mut found.clauses, &mut lapsed.clauses);
            }
            old.directives.iter().for_each(|goal| *found.directives.entry(goal.clone()).or_default() += 1);
            let stays = |goal: &&Term| is_surveyed && given.directives.contains(goal);
            lapsed.directives.extend(old.directives.iter().filter(|goal| !stays(goal)).cloned());
        }
        self.withdraw_lapsed(lapsed, &surveyed)
    }

    /// Puts the clauses that the files give to a procedure in the files' order, in the places that they hold.
    pub(super) fn order_procedures(&mut self) -> Result<()> {
        self.recompile()?;
        for predicate in
            self.journal.loading.reload.iter().flat_map(|reload| reload.horn.clone()).collect::<Vec<_>>()
        {
            let procedure = self.program.definition(&predicate).and_then(|known| known.procedure.clone());
            let mut clauses: Vec<Term> =
                procedure.iter().flat_map(|known| known.clauses()).cloned().collect();
            let mut placed: Vec<(u32, usize)> =
                (0..clauses.len()).filter_map(|at| Some((self.place_of(&clauses[at])?, at))).collect();
            if placed.is_sorted() {
                continue;
            }
            let (slots, unordered): (Vec<usize>, _) =
                (placed.iter().map(|placed| placed.1).collect(), clauses.clone());
            placed.sort_unstable();
            slots
                .into_iter()
                .zip(placed)
                .for_each(|(slot, (_, from))| clauses[slot] = unordered[from].clone());
            self.edit_procedure(&predicate, |procedure| *procedure = hence_prolog::Procedure::new());
            clauses.iter().try_for_each(|clause| self.push_clause(&predicate, clause, false).map(drop))?;
            self.open.unfinished.changed_procedures.push(predicate);
        }
        Ok(())
    }

    fn place_of(&mut self, clause: &Term) -> Option<u32> {
        let row = self.as_ground_row(clause).map(|(relation, values)| (relation, values.into()));
        let clause = clause.canonical();
        let place = |found: &Found| match &row {
            Some(row) => found.rows.get(row).map(|met| met.place),
            None => found.clauses.get(&clause).map(|met| met.place),
        };
        self.journal.loading.reload.as_ref()?.found.values().filter_map(place).min()
    }
}
