//! What may have been meant: near names, and facts that nearly match.

use hence_compile::{Outcome, Predicate, THRESHOLD, Table, stated_certainties, without_certainty};
use hence_eval::Bindings;
use hence_store::Fact;
use hence_syntax::Term;

use super::probe::Prober;
use super::routes::{Ways, unifies};
use crate::engine::Engine;
use crate::{Gap, MissOutcome, Result};

const MOST_SUGGESTIONS: usize = 3;
/// Near facts are looked for among at most this many.
const MOST_COMPARED: usize = 100_000;

/// How many slips lie between two names, if they are few enough for one to be meant for the other.
pub(super) fn slips(written: &str, known: &str) -> Option<usize> {
    let length = written.chars().count().max(known.chars().count());
    let allowed = match length {
        0..=2 => 0,
        3..=7 => 1,
        8..=100 => 2,
        _ => return None,
    };
    if written.len().abs_diff(known.len()) > 4 * allowed {
        return None;
    }
    Some(strsim::osa_distance(&written.to_lowercase(), &known.to_lowercase()))
        .filter(|&slips| slips <= allowed)
}

/// Those of `known` that may have been meant by `written`, the likeliest first.
pub(super) fn near_predicates<'a>(
    written: &Predicate,
    known: impl Iterator<Item = &'a Predicate>,
) -> Vec<&'a Predicate> {
    let distance = |known: &'a Predicate| {
        let slips = slips(&written.name, &known.name)?;
        (known != written).then_some((slips + usize::from(known.arity != written.arity), slips, known))
    };
    let mut near: Vec<_> = known.filter_map(distance).collect();
    near.sort_unstable();
    near.into_iter().take(MOST_SUGGESTIONS).map(|(.., known)| known).collect()
}

/// `a`, `a or b`, `a, b or c`
pub(super) fn series(items: impl IntoIterator<Item = impl ToString>, word: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {word} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The text of an atom, a string or a number.
fn spelling(term: &Term) -> Option<String> {
    match term {
        Term::Atom(text) | Term::Str(text) => Some(text.to_string()),
        Term::Float(float) => Some(float.to_string()),
        Term::Int(_) | Term::Big(_) => Some(term.to_string()),
        Term::Var(_) | Term::Compound(_) => None,
    }
}

impl Engine {
    /// The predicates that have facts, rules or a declaration.
    pub(super) fn own_predicates(&self) -> impl Iterator<Item = &Predicate> {
        let stated = stated_certainties();
        self.program.definitions.keys().filter(move |predicate| **predicate != stated)
    }

    pub(super) fn count_of(&self, predicate: &Predicate) -> usize {
        let relations = [Table::Facts, Table::Conditioned, Table::Certain]
            .map(|table| self.relations.find(predicate, table));
        relations.into_iter().flatten().map(|relation| self.tms.store[relation].len()).sum()
    }

    /// The clauses of a procedure that have no body.
    pub(super) fn unit_clauses(&self, predicate: &Predicate) -> impl Iterator<Item = &Term> {
        let procedure = self.program.definition(predicate).and_then(|known| known.procedure.as_ref());
        procedure
            .into_iter()
            .flat_map(|known| known.clauses())
            .filter(|clause| clause.functor() != Some((":-", 2)))
    }
}

impl Prober<'_> {
    /// A fact that unifies with this one and has a certainty, and that certainty.
    pub fn certainty(&mut self, fact: &Term) -> Result<Option<(Fact, Term)>> {
        if !Predicate::of(fact).is_some_and(|predicate| self.engine.is_uncertain(&predicate)) {
            return Ok(None);
        }
        let any = Term::compound("cf", [fact.clone(), Term::Var(Bindings::for_term(fact).len())]);
        Ok(self.believed(&any)?.into_iter().max_by(|a, b| a.1.args()[1].cmp(&b.1.args()[1])))
    }

    /// Adds what there is to say of a missing fact besides its misses.
    pub fn add_hints(&mut self, gap: &mut Gap, ways: &Ways, is_asked: bool) -> Result<()> {
        let (writer, goal) = (self.engine.writer(), without_certainty(&gap.goal));
        let Some(predicate) = Predicate::of(goal) else { return Ok(()) };
        if let Some((fact, believed)) = self.certainty(goal)? {
            let [fact_text, certainty] = [0, 1].map(|side| writer.brief(&believed.args()[side], &[]));
            let lack = if *goal == gap.goal { format!(", not above {THRESHOLD}") } else { String::new() };
            gap.hints.push(format!("{fact_text} has a certainty of {certainty}{lack}"));
            gap.proof = Some(self.engine.prove(vec![fact], false)?);
            return Ok(());
        }
        let (engine, hints, has_no_rule) = (&*self.engine, &mut gap.hints, gap.misses.is_empty());
        let cut_off = engine.unit_clauses(&predicate).find(|clause| unifies(clause, goal));
        hints.extend(
            cut_off.map(|clause| {
                format!("a cut keeps the clause {} from being tried", writer.brief(clause, &[]))
            }),
        );
        let is_derived = ways.concluding(Some(&predicate)).next().is_some();
        let is_known = engine.program.definition(&predicate).is_some();
        if !is_known && !is_derived {
            let near = near_predicates(&predicate, engine.own_predicates());
            let guess = if near.is_empty() {
                String::new()
            } else {
                format!("; did you mean {}?", series(near, "or"))
            };
            hints.push(format!("{predicate} has no facts or rules{guess}"));
        } else if has_no_rule && hints.is_empty() && (is_asked || is_derived) {
            hints.push("it is not among the facts, and no rule concludes it".to_owned());
        }
        let withdrawing = ways.about(Some(&predicate)).filter(
            |way| matches!(&way.route.outcome, Outcome::Withdraws(withdrawn) if unifies(withdrawn, goal)),
        );
        let mut places: Vec<String> =
            withdrawing.filter_map(|way| Some(way.rule.clause.location.as_ref()?.brief())).collect();
        places.dedup();
        let may_have_held = has_no_rule || gap.misses.iter().any(|miss| miss.outcome == MissOutcome::Fired);
        if may_have_held && (1..=MOST_SUGGESTIONS).contains(&places.len()) {
            hints.push(format!("it may have been withdrawn by the rule at {}", series(places, "or")));
        }
        for fact in self.candidates(goal, Table::Conditioned)?.into_iter().take(MOST_SUGGESTIONS) {
            let stated = self.engine.term_of(fact);
            if unifies(&stated.args()[0], goal) {
                hints.push(format!(
                    "the fact {} would match if its condition succeeded",
                    writer.brief(&stated, &[])
                ));
            }
        }
        if !is_derived && self.engine.count_of(&predicate) <= 10 * MOST_COMPARED {
            let near = self.near_facts(goal)?;
            if !near.is_empty() {
                hints.push(format!(
                    "but there is {}",
                    series(near.iter().map(|fact| writer.brief(fact, &[])), "and")
                ));
            }
        }
        Ok(())
    }

    /// Facts that differ in one argument: by a slip, by its type, or as the one value of the last.
    fn near_facts(&mut self, goal: &Term) -> Result<Vec<Term>> {
        let Some((name, args)) = goal.parts() else { return Ok(Vec::new()) };
        let (mut near, free) = (Vec::new(), Term::Var(Bindings::for_term(goal).len()));
        if let [first, second] = args
            && goal.is_ground()
        {
            near.extend(
                self.answer(&Term::compound(name, [second.clone(), first.clone()]))?.unwrap_or_default(),
            );
        }
        for (column, written) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, spelling(arg)?))) {
            let mut relaxed = args.to_vec();
            relaxed[column] = free.clone();
            let relaxed = Term::compound(name, relaxed);
            let is_value = column > 0
                && column + 1 == args.len()
                && args[..column].iter().all(Term::is_ground)
                && self.estimate(&relaxed) < 1.05;
            let (facts, store) = (self.candidates(&relaxed, Table::Facts)?, &self.engine.tms.store);
            let is_unheard_of = store.terms.find(&args[column]).is_none();
            let is_close = |fact: &&Fact| {
                let other = store.terms.term(store[fact.relation].values(fact.row)[column]);
                (is_value && facts.len() == 1)
                    || match (&args[column], &other) {
                        (Term::Atom(_), Term::Atom(known)) => {
                            is_unheard_of && slips(&written, known).is_some()
                        }
                        (Term::Int(_), Term::Int(_)) => false,
                        _ => spelling(&other).is_some_and(|known| known == written),
                    }
            };
            let close =
                facts.iter().take(MOST_COMPARED).filter(is_close).map(|&fact| self.engine.term_of(fact));
            near.extend(close.filter(|fact| unifies(fact, &relaxed)).take(MOST_SUGGESTIONS));
        }
        near.sort_unstable();
        near.dedup();
        near.truncate(MOST_SUGGESTIONS);
        Ok(near)
    }
}
