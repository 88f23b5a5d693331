//! Which atom to join next.

use hence_compile::{Atom, Literal, Rule, Variables};
use hence_store::{Place, RelationId, Store};
use hence_syntax::Term;

use super::{Conjunction, Planner};
use crate::keys::known_parts;

/// An atom that could come next.
pub(super) struct Choice {
    pub goal: usize,
    /// Every column is known.
    pub is_probe: bool,
    /// It binds nothing that is used later, so one row is as good as all.
    pub is_filter: bool,
    places: Vec<Place>,
    fanout: f64,
}

/// A bucket longer than this makes it worth looking at run time for a shorter way.
const HUB: usize = 64;

/// The rows that a lookup by these places is expected to give.
fn fanout(relation: RelationId, places: &[Place], recursive: &[RelationId], store: &mut Store) -> f64 {
    let now = store.fanout(relation, places).max(1.0);
    // A relation that is small now may grow before the plan is made again, above all a recursive one.
    match (places.is_empty(), recursive.contains(&relation)) {
        (true, true) => now * 2.0 + 1000.0,
        (true, false) => now + 1.0,
        (false, true) => now * 1.5,
        (false, false) => now,
    }
}

impl Planner<'_> {
    /// The atoms that are left, the best first.
    pub(super) fn choices(&mut self, todo: &Conjunction) -> Vec<Choice> {
        let mut choices = Vec::new();
        let atoms =
            || todo.goals.iter().enumerate().filter_map(|(at, goal)| Some((at, as_atom(goal.literal)?)));
        if let Some((goal, _)) = atoms().find(|(_, atom)| atom.args.iter().all(|arg| todo.scope.covers(arg)))
        {
            return vec![Choice { goal, is_probe: true, is_filter: true, places: Vec::new(), fanout: 0.0 }];
        }
        let mut uses = vec![0; todo.scope.0.len()];
        let users = todo
            .goals
            .iter()
            .map(|goal| goal.literal.variables())
            .chain(todo.head.map(|head| head.variables().collect()));
        users.for_each(|variables: Variables| {
            variables.iter().for_each(|variable| uses[variable as usize] += 1)
        });
        let alone = atoms().count() == 1;
        for (goal, atom) in atoms() {
            let (places, _) = known_parts(&atom.args, &|term| todo.scope.covers(term), &mut self.store.terms);
            let is_filter = atom
                .variables()
                .all(|variable| todo.scope.get(variable).is_some() || uses[variable as usize] == 1);
            let fanout = if is_filter || alone {
                0.0
            } else {
                fanout(atom.relation, &places, self.recursive, self.store)
            };
            choices.push(Choice { goal, is_probe: false, is_filter, places, fanout });
        }
        choices.sort_by(|a, b| a.fanout.total_cmp(&b.fanout));
        choices
    }

    /// Another atom that would bind a variable that the best one binds, if the best one has hubs.
    pub(super) fn rival(&mut self, choices: &[Choice], todo: &Conjunction) -> Option<usize> {
        let atom = |choice: &Choice| as_atom(todo.goals[choice.goal].literal);
        let is_plain_scan = |choice: &Choice| {
            let needs_building = |arg: &Term| matches!(arg, Term::Compound(_)) && !arg.is_ground();
            !choice.is_filter
                && !choice.places.is_empty()
                && atom(choice).is_some_and(|atom| !atom.args.iter().any(needs_building))
        };
        let (best, others) =
            choices.split_first().filter(|(best, _)| self.branches_left > 0 && is_plain_scan(best))?;
        let sought: Variables =
            atom(best)?.variables().filter(|&variable| todo.scope.get(variable).is_none()).collect();
        let binds_sought =
            |choice: &Choice| atom(choice).is_some_and(|atom| !sought.among(atom.variables()).is_empty());
        let rival = others.iter().find(|choice| is_plain_scan(choice) && binds_sought(choice))?;
        let relation = atom(best)?.relation;
        let index = self.store.index_on(relation, &best.places);
        (self.store[relation].longest_bucket(index) > HUB).then_some(rival.goal)
    }
}

fn as_atom(literal: &Literal) -> Option<&Atom> {
    if let Literal::Atom(atom) = literal { Some(atom) } else { None }
}

/// About how much work a whole evaluation takes that starts from these rows of this atom of the body.
pub(crate) fn cost_from(rule: &Rule, first: usize, rows: usize, store: &mut Store) -> f64 {
    /// Entering a row in a new index, and keeping it there, counts as this many visits.
    const INDEXING: f64 = 4.0;
    /// So does storing a head in another group than the one before it.
    const SCATTERING: f64 = 4.0;
    let mut bound = rule.body[first].variables();
    let is_scattered = rule.head.args.len() > 1 && !bound.covers(&rule.head.args[0]);
    let mut atoms: Vec<&Atom> = rule
        .body
        .iter()
        .enumerate()
        .filter(|(at, _)| *at != first)
        .filter_map(|(_, literal)| as_atom(literal))
        .collect();
    let (mut matches, mut cost) = (rows as f64, rows as f64);
    while !atoms.is_empty() {
        let mut step = |(at, atom): (usize, &&Atom)| {
            if atom.args.iter().all(|arg| bound.covers(arg)) {
                return (1.0, 0.0, at);
            }
            let (places, _) = known_parts(&atom.args, &|term| bound.covers(term), &mut store.terms);
            let relation = &store[atom.relation];
            let indexing =
                if relation.find_index(&places).is_some() { 0.0 } else { INDEXING * relation.len() as f64 };
            (fanout(atom.relation, &places, &[], store), indexing, at)
        };
        let Some((fanout, indexing, at)) =
            atoms.iter().enumerate().map(&mut step).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            break;
        };
        matches *= fanout;
        cost += matches + indexing;
        bound.extend(atoms.swap_remove(at).variables());
    }
    if is_scattered { cost + SCATTERING * matches } else { cost }
}
