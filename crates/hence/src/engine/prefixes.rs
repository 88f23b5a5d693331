//! Decides which joins at the start of rules are stored, and keeps each for as long as a rule begins with it.

use hence_compile::{Prefix, Role};
use hence_store::{Map, RelationId};
use hence_syntax::Term;
use hence_tms::ProducerId;

use super::Engine;
use super::relations::Owner;
use crate::{Matching, Result};

/// Storing a match costs about as much as finding it again for this many rules.
const WORTH_SHARING: u32 = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct SharedPrefix {
    pub users: u32,
    pub stored: Option<(RelationId, ProducerId)>,
}

/// A stored prefix, as plans show it.
pub(super) struct StoredPrefix {
    /// From 1, in the order of the rules.
    pub number: usize,
    pub producer: ProducerId,
    pub users: u32,
}

pub(super) type Prefixes = Map<RelationId, StoredPrefix>;

impl Engine {
    pub(super) fn stored_prefixes(&self) -> Prefixes {
        let mut prefixes = Prefixes::default();
        for identity in self.program.installed.values().flat_map(|installed| &installed.prefixes) {
            if let SharedPrefix { users, stored: Some((relation, producer)) } =
                self.program.prefixes[identity]
            {
                let number = prefixes.len() + 1;
                prefixes.entry(relation).or_insert(StoredPrefix { number, producer, users });
            }
        }
        prefixes
    }

    /// Whether the prefix may come to be stored. Left to itself, the engine keeps its freedom to
    /// order the conditions of logical rules, and stores no cross product.
    pub(super) fn considers(&self, prefix: &Prefix) -> bool {
        match self.matching {
            Matching::Auto => prefix.acts && prefix.is_connected,
            other => other == Matching::Rete,
        }
    }

    /// Counts one more rule that begins with the prefix. Returns its relation if it is stored.
    pub(super) fn use_prefix(&mut self, prefix: &Prefix, owner: Owner) -> Option<RelationId> {
        let mut shared = self.program.prefixes.get(&prefix.identity).copied().unwrap_or_default();
        shared.users += 1;
        if shared.stored.is_none() && (self.matching == Matching::Rete || shared.users >= WORTH_SHARING) {
            let relation = self.hidden_relation(prefix.arity, Role::Stage);
            let producer = self.tms.add_rule(prefix.rule(relation), owner.rule);
            self.relations.owners.insert(producer, owner);
            shared.stored = Some((relation, producer));
        }
        self.program.prefixes.insert(prefix.identity.clone(), shared);
        shared.stored.map(|(relation, _)| relation)
    }

    pub(super) fn release_prefix(&mut self, identity: &Term) -> Result<()> {
        let Some(shared) = self.program.prefixes.get_mut(identity) else { return Ok(()) };
        shared.users -= 1;
        if shared.users == 0
            && let Some((relation, producer)) =
                self.program.prefixes.remove(identity).and_then(|shared| shared.stored)
        {
            self.relations.retired.insert(relation);
            self.tms.remove(producer).map_err(|halt| self.halted(halt))?;
        }
        Ok(())
    }
}
