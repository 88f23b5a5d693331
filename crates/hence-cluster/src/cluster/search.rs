//! Finds the matches of a conjunction from process 0, by asking the workers for one condition at a time.

use hence::Result;
use hence_compile::{Atom, Literal, Variables};
use hence_syntax::Term;

use super::Cluster;
use crate::check::Check;
use crate::message::Found;
use crate::pager::Pager;
use crate::pattern::{Pattern, Registers};

/// Conditions are raced against each other for at most this many rows each.
const RACED: usize = 4096;

/// Receives each match, with the row of each atom by its position, and says true to stop.
pub(super) type Take<'f> = dyn FnMut(&mut Search, &[Option<Found>]) -> Result<bool> + 'f;

/// Which rows may be premises.
#[derive(Clone, Copy)]
pub(super) struct Below {
    pub component: usize,
    /// The facts of the component must rank lower. Its hidden rows may rank the same.
    pub rank: u32,
    /// Within an odd number of negations, every row counts.
    pub is_negated: bool,
}

impl Below {
    pub fn negated(self) -> Below {
        Below { is_negated: !self.is_negated, ..self }
    }
}

pub(super) struct Search<'a> {
    pub cluster: &'a mut Cluster,
    registers: Registers,
    bound: Variables,
}

/// How far the search of one conjunction has come.
struct Progress<'b> {
    body: &'b [Literal],
    below: Below,
    is_done: Vec<bool>,
    rows: Vec<Option<Found>>,
}

impl<'a> Search<'a> {
    pub fn new(cluster: &'a mut Cluster) -> Search<'a> {
        Search { cluster, registers: Registers::default(), bound: Variables::default() }
    }

    pub fn bind(&mut self, args: &[Term], row: &[u8]) -> bool {
        self.registers.matches(&Pattern::new(args, &mut self.bound), row)
    }

    pub fn resolve(&self, term: &Term) -> Term {
        self.registers.resolve(term, &self.bound)
    }

    /// True if `take` stopped it.
    pub fn each(&mut self, body: &[Literal], below: Below, take: &mut Take) -> Result<bool> {
        let mut progress =
            Progress { body, below, is_done: vec![false; body.len()], rows: vec![None; body.len()] };
        self.extend(&mut progress, take)
    }

    /// Goes on from the condition at `at`, if `holds`, and then forgets what that bound.
    fn attempt(
        &mut self,
        at: usize,
        holds: &mut dyn FnMut(&mut Search) -> Result<bool>,
        progress: &mut Progress,
        take: &mut Take,
    ) -> Result<bool> {
        let (mark, bound) = (self.registers.mark(), self.bound.clone());
        progress.is_done[at] = true;
        let is_stopped = holds(self)? && self.extend(progress, take)?;
        progress.is_done[at] = false;
        self.registers.undo(mark);
        self.bound = bound;
        Ok(is_stopped)
    }

    /// Takes a test that is ready, or else an atom, or else a negation.
    fn extend(&mut self, progress: &mut Progress, take: &mut Take) -> Result<bool> {
        self.cluster.check_time()?;
        let (mut atoms, mut negation, body) = (Vec::new(), None, progress.body);
        for (at, literal) in body.iter().enumerate() {
            match literal {
                _ if progress.is_done[at] => {}
                Literal::Test(test) if test.is_ready(&self.bound) => {
                    let passes = &mut |search: &mut Search| {
                        let (check, limits) =
                            (Check::new(test, &mut search.bound), search.cluster.plan.limits);
                        Ok(check.run(&mut search.registers, limits.max_integer_bits).unwrap_or(false))
                    };
                    return self.attempt(at, passes, progress, take);
                }
                Literal::Test(_) => {}
                Literal::Atom(atom) => atoms.push((at, atom)),
                Literal::Not { body, .. } => negation = negation.or(Some((at, body))),
            }
        }
        match (self.narrowest(atoms), negation) {
            (Some((at, atom, rows)), _) => self.join(at, atom, rows, progress, take),
            (None, Some((at, body))) => {
                let below = progress.below.negated();
                let is_absent =
                    &mut |search: &mut Search| Ok(!search.each(body, below, &mut |_, _| Ok(true))?);
                self.attempt(at, is_absent, progress, take)
            }
            (None, None) => take(self, &progress.rows),
        }
    }

    fn join(
        &mut self,
        at: usize,
        atom: &Atom,
        mut rows: Pager,
        progress: &mut Progress,
        take: &mut Take,
    ) -> Result<bool> {
        let (relation, below) = (&self.cluster.plan.relations[atom.relation.index()], progress.below);
        let is_ranked = relation.component == below.component && !below.is_negated;
        let limit = if is_ranked { below.rank + u32::from(!relation.is_visible) } else { u32::MAX };
        while let Some(found) = rows.next(&mut self.cluster.node) {
            if found.rank < limit {
                let row = found.row.clone();
                progress.rows[at] = Some(found);
                if self.attempt(at, &mut |search| Ok(search.bind(&atom.args, &row)), progress, take)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The atom with the fewest rows for what is bound, as far as fetching some of each shows.
    fn narrowest<'b>(&mut self, mut atoms: Vec<(usize, &'b Atom)>) -> Option<(usize, &'b Atom, Pager)> {
        let is_ground = |atom: &Atom| atom.variables().all(|variable| self.bound.contains(variable));
        if let Some(&ground) = atoms.iter().find(|(_, atom)| is_ground(atom)) {
            atoms = vec![ground];
        }
        let pager = |atom: &Atom| {
            let pattern: Vec<Term> = atom.args.iter().map(|arg| self.resolve(arg)).collect();
            Pager::new(&self.cluster.node, atom.relation.index(), &pattern)
        };
        let mut racers: Vec<_> = atoms.into_iter().map(|(at, atom)| (at, atom, pager(atom))).collect();
        loop {
            // The one with the fewest rows so far either has no more, or gets its next page.
            let leader = (0..racers.len()).min_by_key(|&at| {
                racers[at].2.fetched().0.saturating_sub(usize::from(racers[at].2.fetched().1))
            })?;
            let (count, is_whole) = racers[leader].2.fetched();
            if is_whole || count >= RACED || racers.len() == 1 {
                return Some(racers.swap_remove(leader));
            }
            racers[leader].2.fetch(&mut self.cluster.node);
        }
    }
}
