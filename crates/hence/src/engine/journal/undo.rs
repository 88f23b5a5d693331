//! Takes back the latest change, and the questions since.

use std::collections::BTreeMap;

use hence_store::{DEAD, Image, Map, RelationId, Value};

use super::reload::Values;
use crate::engine::Engine;
use crate::{Change, Code, Diagnostic, Result};

/// For each relation and each of added and removed: how many rows, and their values.
type Differences = BTreeMap<(RelationId, bool), (usize, Vec<Value>)>;

impl Engine {
    pub fn undo(&mut self) -> Result<Option<Change>> {
        if self.undoable() == 0 {
            return Ok(None);
        }
        let _span = tracing::info_span!("undo").entered();
        // What the questions did is little, and the change may have done its opposite.
        let (mut by_questions, mut differences) =
            (Map::<(RelationId, Values), bool>::default(), Differences::new());
        let mut note = |relation, values: &[Value], came| {
            let (count, cells) = differences.entry((relation, came)).or_default();
            *count += 1;
            cells.extend_from_slice(values);
        };
        let mut undone = Vec::new();
        while let Some(mut entry) = self.journal.past.entries.pop_back() {
            self.exchange(&mut entry);
            if let Err(error) = self.save_difference(&entry.image) {
                self.exchange(&mut entry);
                self.journal.past.entries.push_back(entry);
                undone.into_iter().for_each(|question| self.forget(question));
                return Err(error);
            }
            self.journal.past.latest -= u64::from(entry.number.is_some());
            self.journal.past.discount(&entry);
            let is_change = entry.number.is_some();
            self.each_difference(&entry.image, |relation, values, came| {
                if by_questions.is_empty() || by_questions.remove(&(relation, values.into())).is_none() {
                    if is_change {
                        note(relation, values, came);
                    } else {
                        by_questions.insert((relation, values.into()), came);
                    }
                }
            });
            undone.push(entry);
            if is_change {
                break;
            }
        }
        by_questions.into_iter().for_each(|((relation, values), came)| note(relation, &values, came));
        let mut change = self.listed_change(differences);
        for entry in undone {
            for cause in entry.reversals.iter().rev().filter_map(|(reverse, args)| reverse(args).err()) {
                let message = format!("an action could not be reversed: {cause}");
                change.report.warnings.push(Diagnostic::new(Code::Warning, message, None));
            }
            self.forget(entry);
        }
        Ok(Some(change))
    }

    /// Each fact that holds either now or in the image, and whether it holds now.
    pub(super) fn each_difference(&self, image: &Image, mut each: impl FnMut(RelationId, &[Value], bool)) {
        let is_visible = |relation| !self.tms.store[relation].is_hidden();
        let used =
            image.used(is_visible).map(|(fact, slot)| (fact, (slot.rank != DEAD).then_some(slot.values)));
        for (fact, then) in used.chain(image.free(is_visible).map(|fact| (fact, None))) {
            let now = self.tms.store[fact.relation].slot(fact.row).filter(|slot| slot.rank != DEAD);
            match (then, now) {
                (Some(values), None) => each(fact.relation, values, false),
                (None, Some(slot)) => each(fact.relation, slot.values, true),
                _ => {}
            }
        }
    }

    fn listed_change(&self, differences: Differences) -> Change {
        let mut change = Change::default();
        for ((relation, came), (count, cells)) in differences {
            let list = if came { &mut change.added } else { &mut change.removed };
            if let Some((predicate, table)) = self.relations.as_visible(relation) {
                list.push(predicate, table, count, cells, |value| self.tms.store.terms.term(value));
            }
        }
        change
    }
}
