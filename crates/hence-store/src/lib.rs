//! Interned terms, relations, indexes and the undo log.
//!
//! Invariant: between [`Store::commit`]s every edit can be undone by [`Store::rollback`], and a row
//! keeps its number until a [`Store::sweep`] or a commit finds it dead.

mod directory;
mod index;
mod origins;
mod primary;
mod relation;
mod rows;
mod store;
mod terms;

pub use index::{IndexId, Place, Step, key_of};
pub use origins::Origin;
pub use relation::*;
pub use rows::{Cursor, Row, Rows};
pub use store::{Fact, RelationId, Store};
pub use terms::{Epoch, Marks, Terms, Value};

/// A hash map with a fixed seed, so that nothing differs from run to run.
pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
/// A hash set with a fixed seed.
pub type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;

/// Spreads the bits of a key over the whole word.
#[inline]
fn mix(key: u64) -> u64 {
    let wide = u128::from(key ^ 0x2545_F491_4F6C_DD1D) * 0x9E37_79B9_7F4A_7C15;
    (wide >> 64) as u64 ^ wide as u64
}
