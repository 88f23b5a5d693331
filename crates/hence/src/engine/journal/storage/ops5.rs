//! The records of OPS5: its texts, its productions, and the firings that made its elements.

use std::sync::Arc;

use hence_db::Batch;
use hence_store::{Fact, Image, Map};
use hence_syntax::Term;

use super::restore::Records;
use super::{differences, number, read_number, record};
use crate::engine::Engine;
use crate::engine::ops5::{Making, State};

impl Engine {
    pub(super) fn write_ops5(&self, batch: &mut Batch, old: &State, image: &Image) {
        let State { system, texts, clock, symbols, watch } = &self.program.ops5;
        if (clock, symbols, watch) != (&old.clock, &old.symbols, &old.watch) {
            batch.set(
                &"ops5".into(),
                Some(&record("ops5", [number(*clock), number(*symbols), number(*watch)])),
            );
        }
        // Texts are only added, or taken away by an undo.
        for at in texts.len().min(old.texts.len())..texts.len().max(old.texts.len()) {
            batch.set(&record("ops5_text", [number(at)]), texts.get(at).cloned().map(Term::Atom).as_ref());
        }
        let systems = [&old.system, system];
        if systems[0].as_ref().map(Arc::as_ptr) != systems[1].as_ref().map(Arc::as_ptr) {
            let [old, new] = systems.map(|system| system.iter().flat_map(|system| &system.productions));
            for (name, production) in differences(old, new, |old, new| old.text == new.text) {
                let text = production.map(|production| Term::atom(&*production.text));
                batch.set(&record("production", [Term::Atom(name.clone())]), text.as_ref());
            }
        }
        let is_class =
            |relation| systems.into_iter().flatten().any(|system| system.classes.of(relation).is_some());
        let used = image.used(is_class).map(|(fact, slot)| (fact, Some(slot)));
        for (fact, then) in used.chain(image.free(is_class).map(|fact| (fact, None))) {
            let now = self.tms.store[fact.relation].slot(fact.row);
            if let (Some(slot), None) | (None, Some(slot)) = (then, now) {
                let making =
                    now.and_then(|now| self.makings.get(fact, now.values)).map(|made| self.making_term(made));
                batch
                    .set(&Term::compound("made", self.fact_key(fact.relation, slot.values)), making.as_ref());
            }
        }
    }

    fn making_term(&self, Making { tag: _, floats, firing, by, matched }: &Making) -> Term {
        let rule = by.as_ref().map_or(0, |acting| acting.owner.rule);
        let matched =
            Term::compound("matched", matched.iter().map(|&value| self.tms.store.terms.term(value)));
        record("made", [Term::big((*floats).into()), number(*firing), number(rule), matched])
    }

    /// Before the rules are compiled.
    pub(super) fn restore_ops5(&mut self, records: &Records) -> Option<()> {
        let (mut texts, mut productions) = (Vec::<(usize, Arc<str>)>::new(), Map::default());
        for (key, value) in records {
            match (key.parts()?, value.args()) {
                (("ops5", []), [clock, symbols, watch]) => {
                    let state = &mut self.program.ops5;
                    (state.clock, state.symbols, state.watch) =
                        (read_number(clock)?, read_number(symbols)?, read_number(watch)?);
                }
                (("ops5_text", [at]), []) => texts.push((read_number(at)?, value.name()?.into())),
                (("production", [name]), []) => drop(productions.insert(name.name()?, value.name()?)),
                _ => return None,
            }
        }
        texts.sort_unstable();
        self.program.ops5.texts = texts.into_iter().map(|text| text.1).collect();
        self.read_ops5_again(|production| productions.get(&*production.name) == Some(&&*production.text))
    }

    /// After the rules are compiled.
    pub(super) fn restore_making(&mut self, key: &Term, value: &Term) -> Option<()> {
        let ([fact], [floats, firing, rule, matched]) = (key.args(), value.args()) else { return None };
        let (relation, values) = self.read_fact_key(fact)?;
        let Some(row) = self.tms.store[relation].find(&values) else { return Some(()) };
        // A production that has been replaced since is not cited.
        let producers = self
            .program
            .installed
            .get(&read_number(rule)?)
            .into_iter()
            .flat_map(|installed| &installed.producers);
        let by = producers.filter_map(|id| self.program.productions.get(id)).next().cloned();
        *self.makings.place(Fact { relation, row }) = Making {
            tag: *values.last()?,
            floats: floats.to_string().parse().ok()?,
            firing: read_number(firing)?,
            by,
            matched: matched.args().iter().map(|term| self.tms.store.terms.intern(term)).collect(),
        };
        Some(())
    }
}
