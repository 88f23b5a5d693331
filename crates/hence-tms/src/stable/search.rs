//! A bounded search for a stable model of a program with an odd loop. The problem is NP-complete,
//! so finding none within the bound proves nothing.

use super::{Atom, Program};

/// How many rules and atoms the search may visit.
const BUDGET: usize = 4_000_000;

/// The least model in order of derivation, where the negation of an atom holds if `granted` says so.
fn least_model(program: &Program, granted: impl Fn(Atom) -> bool) -> (Vec<Atom>, Vec<bool>) {
    let missing = |body: &super::Body| {
        if body.negative.iter().all(|&atom| granted(atom)) { body.positive.len() } else { usize::MAX }
    };
    let mut missing: Vec<usize> = program.rules.iter().map(|(_, body)| missing(body)).collect();
    let mut ready: Vec<usize> = (0..missing.len()).filter(|&rule| missing[rule] == 0).collect();
    let (mut order, mut holds) = (Vec::new(), vec![false; program.atoms.len()]);
    while let Some(rule) = ready.pop() {
        let head = program.rules[rule].0;
        if !std::mem::replace(&mut holds[head as usize], true) {
            order.push(head);
            for &user in &program.atoms[head as usize].positive {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
            }
        }
    }
    (order, holds)
}

/// Tries values for the negated atoms, those of `first` first, starting from what is `certain`.
pub(super) fn search(program: &Program, certain: &[Option<bool>], first: &[Atom]) -> Option<Vec<Atom>> {
    let cost = program.rules.len() + program.atoms.len();
    let mut pending = vec![certain.to_vec()];
    for _ in 0..BUDGET / cost {
        let assumed = pending.pop()?;
        let (order, must) = least_model(program, |atom| assumed[atom as usize] == Some(false));
        let (_, may) = least_model(program, |atom| assumed[atom as usize] != Some(true));
        let forced = |atom: usize| if must[atom] { Some(true) } else { (!may[atom]).then_some(false) };
        if (0..assumed.len())
            .any(|atom| assumed[atom].zip(forced(atom)).is_some_and(|(assumed, forced)| assumed != forced))
        {
            continue;
        }
        let narrowed: Vec<Option<bool>> =
            (0..assumed.len()).map(|atom| assumed[atom].or(forced(atom))).collect();
        if narrowed != assumed {
            pending.push(narrowed);
            continue;
        }
        let is_choice = |&atom: &Atom| {
            assumed[atom as usize].is_none() && !program.atoms[atom as usize].negative.is_empty()
        };
        let preferred = || {
            (0..assumed.len() as Atom)
                .filter(is_choice)
                .min_by_key(|&atom| program.atoms[atom as usize].preference)
        };
        let Some(choice) = first.iter().copied().find(is_choice).or_else(preferred) else {
            return Some(order);
        };
        for value in [false, true] {
            let mut branch = assumed.clone();
            branch[choice as usize] = Some(value);
            pending.push(branch);
        }
    }
    None
}
