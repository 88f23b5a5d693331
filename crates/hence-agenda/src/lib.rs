//! The matches that wait to fire, best first.
//!
//! Invariant: the order depends only on the [`Strategy`], on each match's [`Standing`] and on when
//! each rule last fired, and [`Agenda::rollback`] restores it exactly.
//!
//! A match is not taken out when it ceases to hold. Whoever pops one checks it, and
//! [`Agenda::weed`] clears out the rest now and then. One that is put in twice comes out once.

mod strategy;

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap};

use hence_syntax::Term;

pub use crate::strategy::{Criterion, Standing, Strategy};

/// The least fires first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// What the caller's own ordering made of the match.
    rank: Option<Box<Term>>,
    key: Box<[u64]>,
}

/// A match on the agenda.
#[derive(Clone, Debug)]
pub struct Waiting<M> {
    /// What the caller knows it by.
    pub item: M,
    turn: Turn,
    ages: u32,
    /// The position in the key that stands for when the rule last fired.
    last_fired: Option<u32>,
    /// How many commits there had been when it came.
    commits: u64,
}

impl<M> Waiting<M> {
    /// The ages of its standing.
    pub fn ages(&self) -> &[u64] {
        let key = &self.turn.key;
        &key[key.len() - 1 - self.ages as usize..key.len() - 1]
    }

    /// Its rule.
    pub fn rule(&self) -> u64 {
        self.turn.key[self.turn.key.len() - 2 - self.ages as usize]
    }
}

impl<M> PartialEq for Waiting<M> {
    fn eq(&self, other: &Self) -> bool {
        self.turn == other.turn
    }
}

impl<M> Eq for Waiting<M> {}

impl<M> PartialOrd for Waiting<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<M> Ord for Waiting<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.turn.cmp(&other.turn)
    }
}

type Queue<M> = BinaryHeap<Reverse<Waiting<M>>>;

/// When each rule last fired, under a strategy that asks.
#[derive(Clone, Debug, Default)]
struct Firings {
    count: u64,
    last: imbl::HashMap<u64, u64>,
}

/// All that an agenda holds between transactions.
#[derive(Clone, Debug)]
pub struct Snapshot<M> {
    /// The matches, in no order.
    pub waiting: Vec<Waiting<M>>,
    firings: Firings,
}

impl<M> Default for Snapshot<M> {
    fn default() -> Snapshot<M> {
        Snapshot { waiting: Vec::new(), firings: Firings::default() }
    }
}

/// A queue of matches, each known by an `M`.
pub struct Agenda<M> {
    queue: Queue<M>,
    /// A firing moves all of a rule's matches if `lru` is a criterion. They then have a queue of their
    /// own, and only its first is listed in `leaders`.
    by_rule: BTreeMap<u64, (Queue<M>, Option<Turn>)>,
    leaders: BTreeMap<Turn, u64>,
    firings: Firings,
    len: usize,
    /// How many were left by the last weeding.
    kept: usize,
    commits: u64,
    has_arrivals: bool,
    firings_at_commit: Firings,
    /// The older matches that the transaction took out.
    taken: Vec<Waiting<M>>,
    scratch: Vec<u64>,
}

impl<M> Default for Agenda<M> {
    fn default() -> Agenda<M> {
        let (queue, by_rule, leaders, firings, len, kept) = Default::default();
        let (commits, has_arrivals, firings_at_commit, taken, scratch) = Default::default();
        Agenda {
            queue,
            by_rule,
            leaders,
            firings,
            len,
            kept,
            commits,
            has_arrivals,
            firings_at_commit,
            taken,
            scratch,
        }
    }
}

/// So few matches are never worth weeding.
const FEW: usize = 64;

impl<M: Clone> Agenda<M> {
    /// How many matches there are, whether or not they still hold.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no match.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a match. A lower `rank` goes first, whatever the strategy says.
    pub fn insert(&mut self, item: M, rank: Option<Term>, standing: &Standing, strategy: &Strategy) {
        self.scratch.clear();
        let last_fired = strategy.key(standing, &mut self.scratch).map(|at| at as u32);
        let turn = Turn { rank: rank.map(Box::new), key: self.scratch[..].into() };
        self.has_arrivals = true;
        self.put(Waiting { item, turn, ages: standing.ages.len() as u32, last_fired, commits: self.commits });
    }

    fn put(&mut self, waiting: Waiting<M>) {
        self.len += 1;
        if waiting.last_fired.is_none() {
            return self.queue.push(Reverse(waiting));
        }
        let rule = waiting.rule();
        self.by_rule.entry(rule).or_default().0.push(Reverse(waiting));
        self.list_leader(rule);
    }

    /// The turn of a match, given when its rule last fired.
    fn turn(waiting: &Waiting<M>, firings: &Firings) -> Turn {
        let mut turn = waiting.turn.clone();
        if let Some(at) = waiting.last_fired {
            turn.key[at as usize] = firings.last.get(&waiting.rule()).copied().unwrap_or(0);
        }
        turn
    }

    fn list_leader(&mut self, rule: u64) {
        let Some((queue, listed)) = self.by_rule.get_mut(&rule) else { return };
        let leader = queue.peek().map(|first| Agenda::turn(&first.0, &self.firings));
        if let Some(former) = std::mem::replace(listed, leader.clone()) {
            self.leaders.remove(&former);
        }
        match leader {
            Some(leader) => drop(self.leaders.insert(leader, rule)),
            None => drop(self.by_rule.remove(&rule)),
        }
    }

    fn note_taken(&mut self, waiting: &Waiting<M>) {
        self.len -= 1;
        if waiting.commits < self.commits {
            self.taken.push(waiting.clone());
        }
    }

    /// Takes out the match whose turn it is.
    pub fn pop(&mut self) -> Option<Waiting<M>> {
        let rule = self.leaders.first_key_value().map(|(_, &rule)| rule);
        loop {
            let own = rule.and_then(|rule| self.by_rule.get_mut(&rule));
            let queue = own.map_or(&mut self.queue, |(queue, _)| queue);
            let Reverse(first) = queue.pop()?;
            let has_twin = queue.peek().is_some_and(|next| next.0 == first);
            self.note_taken(&first);
            if !has_twin {
                self.kept = self.kept.min(self.len);
                rule.into_iter().for_each(|rule| self.list_leader(rule));
                return Some(first);
            }
        }
    }

    /// Notes that a match that was popped has fired.
    pub fn note_firing(&mut self, fired: &Waiting<M>) {
        if fired.last_fired.is_some() {
            self.firings.count += 1;
            self.firings.last.insert(fired.rule(), self.firings.count);
            self.list_leader(fired.rule());
        }
    }

    /// Each rule that has fired under `lru`, and when it last did.
    pub fn last_fired(&self) -> impl Iterator<Item = (u64, u64)> + '_ {
        self.firings.last.iter().map(|(&rule, &when)| (rule, when))
    }

    /// Puts back one of [`Agenda::last_fired`].
    pub fn set_last_fired(&mut self, rule: u64, when: u64) {
        self.firings.count = self.firings.count.max(when);
        self.firings.last.insert(rule, when);
        self.list_leader(rule);
    }

    /// Takes out every match, in no order.
    pub fn drain(&mut self) -> Vec<Waiting<M>> {
        let all = self.clear();
        self.taken.extend(all.iter().filter(|waiting| waiting.commits < self.commits).cloned());
        all
    }

    fn clear(&mut self) -> Vec<Waiting<M>> {
        (self.len, self.leaders) = Default::default();
        let own = std::mem::take(&mut self.by_rule).into_values().flat_map(|(queue, _)| queue);
        self.queue.drain().chain(own).map(|waiting| waiting.0).collect()
    }

    /// Drops the repeats, and the matches that can never hold again, once there are twice as many as
    /// the last time left. So it costs a constant for each match.
    pub fn weed(&mut self, may_hold: impl Fn(&Waiting<M>) -> bool) {
        if self.len >= 2 * self.kept + FEW {
            self.weed_now(may_hold);
        }
    }

    #[inline(never)]
    fn weed_now(&mut self, may_hold: impl Fn(&Waiting<M>) -> bool) {
        let (mut all, commits) = (self.clear(), self.commits);
        let mut drop = |waiting: &Waiting<M>| {
            self.taken.extend((waiting.commits < commits).then(|| waiting.clone()));
        };
        all.retain(|waiting| may_hold(waiting) || (drop(waiting), false).1);
        all.sort_unstable();
        all.dedup_by(|twin, first| twin == first && (drop(twin), true).1);
        all.into_iter().for_each(|waiting| self.put(waiting));
        self.kept = self.len;
    }

    /// Every match, in no order and perhaps repeated.
    pub fn all(&self) -> impl Iterator<Item = &Waiting<M>> {
        self.queue.iter().chain(self.by_rule.values().flat_map(|(queue, _)| queue)).map(|waiting| &waiting.0)
    }

    /// Each match once, in the order of their turns as things stand.
    pub fn in_turn(&self) -> Vec<Waiting<M>> {
        let mut all: Vec<Waiting<M>> = self.all().cloned().collect();
        all.sort_by_cached_key(|waiting| Agenda::turn(waiting, &self.firings));
        all.dedup();
        all
    }

    /// Keeps what happened since the last commit.
    pub fn commit(&mut self) {
        self.commits += 1;
        self.has_arrivals = false;
        self.taken.clear();
        if self.firings.count != self.firings_at_commit.count {
            self.firings_at_commit.clone_from(&self.firings);
        }
    }

    /// Undoes what happened since the last commit.
    pub fn rollback(&mut self) {
        let mut older = std::mem::take(&mut self.taken);
        if std::mem::take(&mut self.has_arrivals) || self.firings.count != self.firings_at_commit.count {
            older.extend(self.clear().into_iter().filter(|waiting| waiting.commits < self.commits));
            self.firings.clone_from(&self.firings_at_commit);
            self.queue.shrink_to(2 * older.len() + FEW);
        }
        older.into_iter().for_each(|waiting| self.put(waiting));
    }

    /// What it holds.
    pub fn snapshot(&self) -> Snapshot<M> {
        Snapshot { waiting: self.all().cloned().collect(), firings: self.firings.clone() }
    }

    /// Makes it hold what it did at a snapshot, as part of the open transaction.
    pub fn restore(&mut self, snapshot: Snapshot<M>) {
        self.drain();
        self.has_arrivals = true;
        self.firings = Firings { count: self.firings.count + 1, ..snapshot.firings };
        let commits = self.commits;
        snapshot.waiting.into_iter().for_each(|waiting| self.put(Waiting { commits, ..waiting }));
    }
}
