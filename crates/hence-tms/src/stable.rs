//! Finds a stable model of a ground program.
//!
//! Its components are solved in order. What has no support even with every open negation granted is
//! false. What is left of a component without an odd loop splits into two sides, each of which negates
//! only the other, so assuming one side false derives the other. Only an odd loop calls for a search.

mod search;

use hence_store::Map;
use petgraph::graph::DiGraph;

pub(crate) type Atom = u32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    pub positive: Vec<Atom>,
    pub negative: Vec<Atom>,
}

/// The rules, by number, in which an atom stands.
#[derive(Clone)]
struct Uses {
    heads: Vec<usize>,
    positive: Vec<usize>,
    negative: Vec<usize>,
    /// Where there is a choice, the atom with the lowest is made true.
    preference: u64,
}

#[derive(Default)]
pub(crate) struct Program {
    rules: Vec<(Atom, Body)>,
    atoms: Vec<Uses>,
}

impl Program {
    pub fn new_atom(&mut self) -> Atom {
        self.atoms.push(Uses {
            heads: Vec::new(),
            positive: Vec::new(),
            negative: Vec::new(),
            preference: u64::MAX,
        });
        self.atoms.len() as Atom - 1
    }

    pub fn prefer(&mut self, atom: Atom, preference: u64) {
        let known = &mut self.atoms[atom as usize].preference;
        *known = preference.min(*known);
    }

    pub fn add_rule(&mut self, head: Atom, body: Body) {
        let rule = self.rules.len();
        self.atoms[head as usize].heads.push(rule);
        body.positive.iter().for_each(|&atom| self.atoms[atom as usize].positive.push(rule));
        body.negative.iter().for_each(|&atom| self.atoms[atom as usize].negative.push(rule));
        self.rules.push((head, body));
    }

    /// The true atoms in an order of derivation, or else the atoms of an odd loop.
    pub fn solve(&self) -> Result<Vec<Atom>, Vec<Atom>> {
        let mut solver = Solver::new(self);
        let mut certain = None;
        let mut pending = vec![(0..self.atoms.len() as Atom).collect::<Vec<_>>()];
        while let Some(mut atoms) = pending.pop() {
            atoms.retain(|&atom| solver.is_open(atom));
            let components = solver.components(&atoms);
            if components.len() != 1 {
                pending.extend(components.into_iter().rev());
                continue;
            }
            let mut refuted = solver.unfounded(&atoms);
            if refuted.is_empty() {
                let certain = certain.get_or_insert_with(|| solver.values.clone());
                match solver.losing_side(&atoms) {
                    Some(side) => refuted = side,
                    None => return search::search(self, certain, &atoms).ok_or(atoms),
                }
            }
            solver.assign(refuted.into_iter().map(|atom| (atom, false)).collect());
            pending.push(atoms);
        }
        Ok(solver.derived)
    }
}

struct Solver<'a> {
    program: &'a Program,
    values: Vec<Option<bool>>,
    /// For each rule, its literals that are still open; none once one of them has failed.
    open_literals: Vec<Option<usize>>,
    /// For each atom, its rules that have not failed.
    standing_rules: Vec<usize>,
    derived: Vec<Atom>,
}

impl<'a> Solver<'a> {
    fn new(program: &'a Program) -> Solver<'a> {
        let size = |body: &Body| body.positive.len() + body.negative.len();
        let mut solver = Solver {
            program,
            values: vec![None; program.atoms.len()],
            open_literals: program.rules.iter().map(|(_, body)| Some(size(body))).collect(),
            standing_rules: program.atoms.iter().map(|uses| uses.heads.len()).collect(),
            derived: Vec::new(),
        };
        let facts = program.rules.iter().filter(|(_, body)| size(body) == 0).map(|(head, _)| (*head, true));
        let unsupported = (0..)
            .zip(&program.atoms)
            .filter(|(_, uses)| uses.heads.is_empty())
            .map(|(atom, _)| (atom, false));
        solver.assign(facts.chain(unsupported).collect());
        solver
    }

    fn is_open(&self, atom: Atom) -> bool {
        self.values[atom as usize].is_none()
    }

    /// Makes the assignments, and all that they force.
    fn assign(&mut self, mut queue: std::collections::VecDeque<(Atom, bool)>) {
        while let Some((atom, value)) = queue.pop_front() {
            if !self.is_open(atom) {
                continue;
            }
            self.values[atom as usize] = Some(value);
            self.derived.extend(value.then_some(atom));
            let uses = &self.program.atoms[atom as usize];
            let (met, failed) =
                if value { (&uses.positive, &uses.negative) } else { (&uses.negative, &uses.positive) };
            for &rule in failed {
                let head = self.program.rules[rule].0;
                if self.open_literals[rule].take().is_some() {
                    self.standing_rules[head as usize] -= 1;
                    queue.extend((self.standing_rules[head as usize] == 0).then_some((head, false)));
                }
            }
            for &rule in met {
                if let Some(open) = &mut self.open_literals[rule] {
                    *open -= 1;
                    queue.extend((*open == 0).then_some((self.program.rules[rule].0, true)));
                }
            }
        }
    }

    fn standing(&self, atom: Atom) -> impl Iterator<Item = (usize, &'a Body)> + '_ {
        let rules = self.program.atoms[atom as usize]
            .heads
            .iter()
            .filter(|&&rule| self.open_literals[rule].is_some());
        rules.map(|&rule| (rule, &self.program.rules[rule].1))
    }

    /// The open atoms that an atom still depends on, each with whether it is negated.
    fn dependencies(&self, atom: Atom) -> impl Iterator<Item = (Atom, bool)> + '_ {
        let literals = |(_, body): (usize, &'a Body)| {
            body.positive
                .iter()
                .map(|&atom| (atom, false))
                .chain(body.negative.iter().map(|&atom| (atom, true)))
        };
        self.standing(atom).flat_map(literals).filter(|(atom, _)| self.is_open(*atom))
    }

    /// The components among these open atoms, each after those that it depends on.
    fn components(&self, atoms: &[Atom]) -> Vec<Vec<Atom>> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Map<Atom, _> = atoms.iter().map(|&atom| (atom, graph.add_node(()))).collect();
        for &atom in atoms {
            graph.extend_with_edges(
                self.dependencies(atom).filter_map(|(needed, _)| Some((nodes[&atom], *nodes.get(&needed)?))),
            );
        }
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        components.map(|nodes| nodes.into_iter().map(|node| atoms[node.index()]).collect()).collect()
    }

    /// The atoms of a component that cannot be derived even with every open negation granted.
    fn unfounded(&self, atoms: &[Atom]) -> Vec<Atom> {
        let open_premises = |body: &Body| body.positive.iter().filter(|&&atom| self.is_open(atom)).count();
        let rules = || atoms.iter().flat_map(|&atom| self.standing(atom));
        let mut missing: Map<usize, usize> =
            rules().map(|(rule, body)| (rule, open_premises(body))).collect();
        let mut ready: Vec<usize> = rules().map(|(rule, _)| rule).filter(|rule| missing[rule] == 0).collect();
        let mut founded = hence_store::Set::default();
        while let Some(rule) = ready.pop() {
            let head = self.program.rules[rule].0;
            if founded.insert(head) {
                for user in &self.program.atoms[head as usize].positive {
                    if let Some(count) = missing.get_mut(user) {
                        *count -= 1;
                        ready.extend((*count == 0).then_some(*user));
                    }
                }
            }
        }
        atoms.iter().copied().filter(|atom| !founded.contains(atom)).collect()
    }

    /// The side of a component that does not have its preferred atom; none if it has an odd loop.
    fn losing_side(&self, atoms: &[Atom]) -> Option<Vec<Atom>> {
        let winner =
            atoms.iter().copied().min_by_key(|&atom| (self.program.atoms[atom as usize].preference, atom))?;
        let (mut loses, mut pending) = (Map::from_iter([(winner, false)]), vec![winner]);
        while let Some(atom) = pending.pop() {
            for (needed, negated) in self.dependencies(atom) {
                let side = loses[&atom] != negated;
                match loses.insert(needed, side) {
                    None => pending.push(needed),
                    Some(known) if known != side => return None,
                    Some(_) => {}
                }
            }
        }
        Some(atoms.iter().copied().filter(|atom| loses[atom]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rules as `(head, body)`, with `!atom` for a negation; earlier heads are preferred.
    fn solve(rules: &[(i32, &[i32])]) -> Result<Vec<Atom>, Vec<Atom>> {
        let mut program = Program::default();
        (0..8).for_each(|_| _ = program.new_atom());
        for (at, (head, body)) in rules.iter().enumerate() {
            let positive = body.iter().filter(|&&atom| atom >= 0).map(|&atom| atom as Atom).collect();
            let negative = body.iter().filter(|&&atom| atom < 0).map(|&atom| !atom as Atom).collect();
            program.add_rule(*head as Atom, Body { positive, negative });
            program.prefer(*head as Atom, at as u64);
        }
        program.solve()
    }

    #[test]
    fn premises_come_before_what_they_justify() {
        assert_eq!(solve(&[(0, &[1]), (1, &[2, !3]), (2, &[])]), Ok(vec![2, 1, 0]));
    }

    #[test]
    fn circular_support_is_no_support() {
        assert_eq!(solve(&[(0, &[1]), (1, &[0]), (2, &[!0])]), Ok(vec![2]));
    }

    #[test]
    fn the_preferred_side_of_an_even_loop_wins() {
        assert_eq!(solve(&[(1, &[!0]), (0, &[!1]), (2, &[1])]), Ok(vec![1, 2]));
    }

    #[test]
    fn an_odd_loop_without_a_model_is_named() {
        let mut named = solve(&[(0, &[!1]), (1, &[!2]), (2, &[!0]), (3, &[0])]).unwrap_err();
        named.sort_unstable();
        assert_eq!(named, [0, 1, 2]);
    }

    #[test]
    fn an_odd_loop_is_avoided_by_another_choice() {
        assert_eq!(solve(&[(0, &[!1]), (1, &[!0]), (2, &[0, !2])]), Ok(vec![1]));
    }
}
