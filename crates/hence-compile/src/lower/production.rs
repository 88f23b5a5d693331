//! Ends a body whose matches wait on the agenda.

use hence_syntax::Term;

use super::Lowering;
use super::body::Body;
use crate::{Atom, Conclusion, Condition, Literal, Matched, Part, Production, Role, Rule, Variables};

/// Counts as OPS5 does: one for each pattern, for each constant or repeated variable in it, and for
/// each other test.
pub(super) fn specificity(conditions: &[Condition]) -> u32 {
    count_tests(conditions.iter(), &mut Variables::default())
}

fn count_tests<'a>(conditions: impl Iterator<Item = &'a Condition>, seen: &mut Variables) -> u32 {
    let mut tests = 0;
    for condition in conditions {
        match condition {
            Condition::Fact(fact) | Condition::Conditioned(fact, _) => {
                let mut pending = vec![fact];
                while let Some(term) = pending.pop() {
                    match term {
                        Term::Var(variable) if !seen.contains(*variable) => seen.extend([*variable]),
                        _ => tests += 1,
                    }
                    pending.extend(term.args());
                }
            }
            Condition::Absent { .. } | Condition::Aggregate { .. } => {
                tests += count_tests(condition.inner(), &mut seen.clone());
            }
            Condition::Cut => {}
            Condition::Variable(_) | Condition::Test(_) | Condition::Goal { .. } => {
                seen.extend(condition.variables().iter());
                tests += 1;
            }
        }
    }
    tests
}

/// How many atoms a literal has, at any depth.
fn atoms(literal: &Literal) -> usize {
    match literal {
        Literal::Atom(_) => 1,
        Literal::Test(_) => 0,
        Literal::Not { body, .. } => body.iter().map(atoms).sum(),
    }
}

/// Whether a row that leaves the literal's negation was certainly what made it fail.
fn is_exact(literal: &Literal) -> bool {
    let Literal::Not { body, .. } = literal else { return true };
    let outermost = body.iter().filter(|inner| matches!(inner, Literal::Atom(_))).count();
    outermost <= 1 && outermost == atoms(literal)
}

impl Lowering<'_> {
    pub(super) fn is_action(&mut self, conclusion: &Conclusion) -> bool {
        match conclusion {
            Conclusion::Goal(goal) => self.catalog.acts(goal),
            _ => matches!(conclusion, Conclusion::Add(_) | Conclusion::Rem(_)),
        }
    }

    /// Whether something that the firing brings about may last only as long as the match.
    fn rests_on_match(&mut self, conclusion: &Conclusion) -> bool {
        match conclusion {
            Conclusion::Add(_) | Conclusion::Rem(_) => false,
            Conclusion::Goal(goal) => matches!(goal, Term::Var(_)) || self.catalog.is_undoable(goal),
            _ => true,
        }
    }

    pub(super) fn production(&mut self, mut body: Body, conclusions: &[Conclusion]) {
        let is_stored = conclusions.iter().any(|conclusion| self.rests_on_match(conclusion))
            || !body.literals.iter().all(is_exact);
        if is_stored {
            self.store_matches(&mut body);
        }
        let (mut rows, premises) = (body.premises.clone(), body.premises.len());
        for literal in &mut body.literals {
            if let Literal::Atom(atom @ Atom { number: None, .. }) = literal {
                atom.number = Some(self.fresh());
                rows.push(atom.clone());
            }
        }
        let is_blocker = |literal: &&Literal| matches!(literal, Literal::Not { .. }) && atoms(literal) > 0;
        let blockers: Vec<Literal> = body.literals.iter().filter(is_blocker).cloned().collect();
        let mut columns: Variables = rows.iter().filter_map(|atom| atom.number).collect();
        blockers
            .iter()
            .for_each(|blocker| columns.extend(body.bound.among(blocker.variables().iter()).iter()));
        for conclusion in conclusions {
            columns.extend(body.bound.among(conclusion.to_term().variables()).iter());
        }
        let head = self.hidden(&columns, Role::Request);
        let matched = |atom: Atom| Matched {
            column: columns.iter().take_while(|&variable| Some(variable) != atom.number).count(),
            atom,
        };
        let recheck = [vec![Literal::Atom(head.clone())], blockers].concat();
        let literals = self.with_stored_prefix(body.literals, true);
        self.push(Part::Production(Production {
            recheck: Rule::new(Atom::new(head.relation, Vec::new()), recheck, self.variables),
            rule: Rule::new(head, literals, self.variables),
            rows: rows.into_iter().map(matched).collect(),
            columns: columns.iter().collect(),
            premises,
            is_stored,
            specificity: body.specificity.unwrap_or_default(),
            conclusions: conclusions.to_vec(),
        }));
    }
}
