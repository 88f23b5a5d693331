//! The findings that one rule shows by itself.

use hence_compile::{Need, NeedKind, Outcome, Predicate};
use hence_store::{Map, Set};
use hence_syntax::Term;

use super::{Checker, Remark};
use crate::clause::Parsed;
use crate::engine::inspect::hints::slips;
use crate::engine::inspect::network::Use;
use crate::engine::inspect::routes::Way;

/// The rule without its name, in a form that `:-` and `=>` share. The plain conditions that it begins
/// with are sorted, as their order makes no difference.
fn essence(ways: &[Way]) -> Term {
    let of_way = |way: &Way| {
        let (kind, outcome) = match &way.route.outcome {
            Outcome::Holds(fact) => ("holds", fact.clone()),
            Outcome::Adds(fact) => ("adds", fact.clone()),
            Outcome::Withdraws(fact) => ("withdraws", fact.clone()),
            Outcome::Runs(goal) => ("runs", goal.clone()),
            Outcome::Conflict => ("conflict", "false".into()),
        };
        let is_ordered = way.is_procedure || way.route.fires_after.is_some();
        let free = way
            .route
            .needs
            .iter()
            .take_while(|need| matches!(need.kind, NeedKind::Fact) && !is_ordered)
            .count();
        let mut conditions: Vec<Term> = way.route.needs.iter().map(|need| need.term.clone()).collect();
        let place = |variable| outcome.variables().position(|known| known == variable).unwrap_or(usize::MAX);
        conditions[..free]
            .sort_by_cached_key(|condition| condition.substitute(|variable| place(variable).into()));
        Term::compound(
            kind,
            [
                outcome,
                Term::list(way.route.factor.clone()),
                i32::from(way.route.is_asked).into(),
                Term::list(conditions),
            ],
        )
    };
    Term::list(ways.iter().map(of_way)).canonical()
}

/// The first fact condition of a part that shares no variable with the first part, and that of the first.
fn unjoined(way: &Way) -> Option<(&Term, &Term)> {
    let needs = &way.route.needs;
    let variables = |need: &Need| need.inputs.iter().chain(need.outputs.iter()).collect::<Vec<u32>>();
    let mut parts: Vec<(Set<u32>, Vec<&Need>)> = Vec::new();
    for need in needs.iter() {
        let mut joined = (variables(need).into_iter().collect::<Set<u32>>(), vec![need]);
        for (shared, members) in
            parts.extract_if(.., |part| variables(need).iter().any(|known| part.0.contains(known)))
        {
            joined.0.extend(shared);
            joined.1.extend(members);
        }
        parts.push(joined);
    }
    // A condition whose variables are all anonymous only asks whether there is a match.
    let is_used = |variable: &u32| {
        way.rule.clause.names.get(*variable as usize).is_some_and(|name| !name.starts_with('_'))
    };
    let ranges = |need: &&&Need| {
        matches!(need.kind, NeedKind::Fact) && need.outputs.iter().any(|output| is_used(&output))
    };
    let position = |need: &Need| needs.iter().position(|other| std::ptr::eq(other, need));
    let mut firsts: Vec<&Need> = parts
        .iter()
        .filter_map(|part| part.1.iter().filter(ranges).copied().min_by_key(|need| position(need)))
        .collect();
    firsts.sort_by_key(|need| position(need));
    Some((&firsts.get(1)?.term, &firsts[0].term))
}

impl Checker<'_> {
    pub(super) fn singletons(&mut self) {
        let rules = self.engine.program.rules.values().map(|rule| &rule.clause);
        for clause in rules.chain(&self.reading.others) {
            let mut counts = vec![0_u32; clause.names.len()];
            clause.term.variables().for_each(|variable| {
                counts.get_mut(variable as usize).into_iter().for_each(|count| *count += 1)
            });
            let once = (0..)
                .zip(clause.names.iter())
                .zip(counts)
                .filter(|((_, name), count)| *count == 1 && !name.starts_with('_'));
            for ((variable, name), _) in once {
                let near = clause.names.iter().filter(|other| *other != name && !other.starts_with('_'));
                let fix = match near.filter_map(|other| Some((slips(name, other)?, other))).min() {
                    Some((_, other)) => {
                        format!("write {other} if that is meant, or _{name} if any value will do")
                    }
                    None if is_fact(clause) => {
                        format!("write '{name}' if it is a name, or _{name} if the fact holds for anything")
                    }
                    None => format!("use it again, or write _{name} if any value will do"),
                };
                let remark =
                    Remark::warning("singleton", format!("the variable {name} occurs only once"), fix);
                self.report(remark, clause, Some(&Term::Var(variable)));
            }
        }
    }

    pub(super) fn duplicates(&mut self) {
        let (program, mut firsts) = (&self.engine.program, Map::<Term, &Parsed>::default());
        let mut repeats = Vec::new();
        for ways in self.network.ways.all.chunk_by(|a, b| a.id == b.id) {
            let clause = &ways[0].rule.clause;
            repeats.push((clause, *firsts.entry(essence(ways)).or_insert(clause)));
        }
        for clause in &self.reading.others {
            let identity = hence_compile::form(&clause.term).map(|(_, form)| form.to_term().canonical());
            let same = identity.ok().and_then(|identity| program.rules_by_identity.get(&identity)?.first());
            repeats.extend(same.map(|id| (clause, &program.rules[id].clause)));
        }
        // A file that is included twice repeats nothing.
        let is_same =
            |a: &Parsed, b: &Parsed| std::ptr::eq(a, b) || (a.location.is_some() && a.location == b.location);
        for (clause, first) in repeats.into_iter().filter(|(clause, first)| !is_same(clause, first)) {
            let earlier = match &first.location {
                Some(at) => format!("the one at {}", at.brief()),
                None => format!("`{}`", self.text(&first.term, &first.names)),
            };
            let message = format!("this rule says the same as {earlier}");
            self.report(
                Remark::warning("duplicate", message, "take one out, or finish changing the copy"),
                clause,
                None,
            );
        }
    }

    pub(super) fn cross_products(&mut self) {
        for ways in self.network.ways.all.chunk_by(|a, b| a.id == b.id) {
            // A rule that uses up what it matches takes one combination at a time.
            let consumes = ways.iter().any(|way| matches!(way.route.outcome, Outcome::Withdraws(_)));
            let mut forward = ways.iter().filter(|way| !way.route.is_asked && !consumes);
            let Some((apart, first)) = forward.find_map(unjoined) else { continue };
            let clause = &ways[0].rule.clause;
            let (apart_text, first) = (self.text(apart, &clause.names), self.text(first, &clause.names));
            let message = format!(
                "nothing joins `{apart_text}` to `{first}`, so each match of one goes with each of the other"
            );
            let fix =
                "give them a variable in common; if every pair is meant, say `% hence: allow cross_product`";
            self.report(Remark::warning("cross_product", message, fix), clause, Some(apart));
        }
    }

    pub(super) fn untracked_reads(&mut self) {
        let program = &self.engine.program;
        for (way, reads) in
            self.network.ways.all.iter().zip(&self.network.reads).filter(|(way, _)| !way.is_procedure)
        {
            let matched = way.route.fires_after.unwrap_or(way.route.needs.len());
            for read in reads.iter().filter(|read| read.how == Use::Call && read.need < matched) {
                let Some(predicate) = Predicate::of(&read.term) else { continue };
                let (message, fix) = if !program.is_procedure(&predicate) {
                    (
                        format!("this goal reads the facts of {predicate}"),
                        "make it a condition, outside the braces; `~` negates one".to_owned(),
                    )
                } else if program.effects_of(&predicate).reads {
                    (
                        format!("the procedure {predicate} reads facts"),
                        format!("make those facts conditions of this rule, or let {predicate} run forward"),
                    )
                } else {
                    continue;
                };
                let message = message + ", but runs once for each match, and not again when they change";
                self.report(
                    Remark::warning("untracked_read", message, fix),
                    &way.rule.clause,
                    Some(&read.term),
                );
            }
        }
    }
}

fn is_fact(clause: &Parsed) -> bool {
    matches!(hence_compile::form(&clause.term), Ok((_, hence_compile::Form::Fact(_))))
}
