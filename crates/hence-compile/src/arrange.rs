//! Moves each test and negation of a Horn body to just after the conditions that bind it.

use crate::{Condition, Variables};

/// The variables that a condition binds whenever it is reached.
fn bind(condition: &Condition, bound: &mut Variables) {
    match condition {
        Condition::Absent { .. } | Condition::Cut => {}
        Condition::Aggregate { result, .. } => bound.extend(result.variables()),
        other => bound.extend(other.variables().iter()),
    }
}

/// The variables that the conjunction can bind, in whatever order.
pub(crate) fn bindable(conditions: &[Condition], before: &Variables) -> Variables {
    let (mut bound, mut tests) = (before.clone(), Vec::new());
    for condition in conditions {
        match condition {
            Condition::Test(test) => tests.push(test),
            other => bind(other, &mut bound),
        }
    }
    bound.close_under(tests);
    bound
}

fn is_ready(condition: &Condition, bound: &Variables, eventually: &Variables) -> bool {
    let awaited = |own: &Variables| {
        condition.variables().iter().any(|variable| eventually.contains(variable) && !own.contains(variable))
    };
    match condition {
        Condition::Test(test) => test.is_ready(bound),
        Condition::Absent { conditions, is_else: true } => !awaited(&bindable(conditions, bound)),
        Condition::Absent { .. } => !awaited(bound),
        _ => true,
    }
}

/// The conditions in an order that can run from left to right. The variables of any test that nothing
/// can bind go to `unbound`, and that test goes last.
pub(crate) fn arrange(
    conditions: Vec<Condition>,
    before: &Variables,
    unbound: &mut Variables,
) -> Vec<Condition> {
    let eventually = bindable(&conditions, before);
    let (mut bound, mut arranged, mut waiting) = (before.clone(), Vec::new(), Vec::new());
    for condition in conditions {
        waiting.push(condition);
        while let Some(at) = waiting.iter().position(|condition| is_ready(condition, &bound, &eventually)) {
            let mut condition = waiting.remove(at);
            let nested = match &mut condition {
                Condition::Absent { conditions, .. } => std::slice::from_mut(conditions),
                Condition::Aggregate { branches, .. } => branches,
                _ => &mut [],
            };
            nested.iter_mut().for_each(|inner| *inner = arrange(std::mem::take(inner), &bound, unbound));
            bind(&condition, &mut bound);
            arranged.push(condition);
        }
    }
    for condition in &waiting {
        unbound.extend(condition.variables().iter().filter(|&variable| !bound.contains(variable)));
    }
    arranged.extend(waiting);
    arranged
}
