//! Rules over a few atoms, dense with loops through negation.

use super::Generator;
use crate::case::{Case, Edit};

impl Generator {
    /// The atoms lie on two sides. While negations cross and plain conditions do not, every loop is even and
    /// a model has to be found.
    pub(super) fn puzzle(mut self) -> Case {
        let (atoms, strays) = (2 * self.random.between(2, 5), self.random.pick(&[0, 0, 0, 5, 15]));
        // As values of one predicate, the atoms share a component whatever the rules are.
        let name = self.random.pick(&["a#", "a(#)"]);
        let atom = |index: usize| name.replace('#', &index.to_string());
        let clause = |this: &mut Generator, fact_chance: usize| {
            let head = this.random.below(atoms);
            if this.random.percent(fact_chance) {
                return atom(head);
            }
            let body = (0..this.random.pick(&[1, 1, 2, 2, 3])).map(|_| {
                let negated = this.random.percent(55);
                let side = head + usize::from(negated) + usize::from(this.random.percent(strays));
                let other = atom(2 * this.random.below(atoms / 2) + side % 2);
                if negated { format!("\\+ {other}") } else { other }
            });
            let body = body.collect::<Vec<_>>().join(", ");
            this.either_way(atom(head), body)
        };

        let clauses: Vec<String> =
            (0..self.random.between(2, 2 * atoms)).map(|_| clause(&mut self, 5)).collect();
        let (mut present, mut steps) = (clauses.clone(), Vec::new());
        for _ in 0..self.random.between(8, 20) {
            let edits = (0..self.random.pick(&[1, 1, 1, 2, 3])).map(|_| {
                if present.is_empty() || self.random.percent(50) {
                    present.push(clause(&mut self, 55));
                    return Edit::Add(present[present.len() - 1].clone());
                }
                let among = if self.random.percent(60) { present.len().min(2) } else { present.len() };
                Edit::Rem(present.remove(present.len() - 1 - self.random.below(among)))
            });
            steps.push(edits.collect());
        }
        self.with_settings(clauses, steps)
    }
}
