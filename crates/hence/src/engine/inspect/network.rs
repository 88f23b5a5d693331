//! Which rules feed which. One feeds another if a conclusion unifies with a condition, so rules that
//! share a predicate but differ in its constants are told apart.

use hence_compile::{Call, Mode, Need, NeedKind, Outcome, Predicate, calls, edits, without_certainty};
use hence_store::{Map, Set};
use hence_syntax::Term;

use super::routes::{Way, Ways, unifies};
use crate::engine::Engine;

/// How a way looks at a pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    /// It needs a match.
    Match,
    /// Within this many negations.
    Negated(usize),
    Aggregated,
    /// A goal calls it.
    Call,
}

/// One pattern that a way looks at.
pub(super) struct Read {
    /// As it stands in the rule.
    pub term: Term,
    pub pattern: usize,
    pub how: Use,
    /// The condition that it is part of.
    pub need: usize,
}

/// Distinct terms, numbered.
#[derive(Default)]
pub(super) struct Patterns {
    pub terms: Vec<Term>,
    numbers: Map<Term, usize>,
}

impl Patterns {
    fn number(&mut self, term: &Term) -> usize {
        *self.numbers.entry(term.canonical()).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            self.terms.len() - 1
        })
    }
}

pub(super) struct Network {
    pub ways: Ways,
    /// For each way.
    pub reads: Vec<Vec<Read>>,
    /// For each way, the number of its conclusion.
    pub head: Vec<Option<usize>>,
    pub patterns: Patterns,
    /// For each distinct conclusion, the patterns that it unifies with.
    pub feeds: Vec<Vec<usize>>,
    /// The predicates that goals add facts or rules for.
    asserted: Set<Predicate>,
    /// If a variable is ever concluded or added, the names in the data, any of which it could be.
    quoted: Set<Term>,
}

/// The goals that a condition hands to the solver.
pub(super) fn goals(need: &Need) -> Vec<&Term> {
    let goal = |(need, _): (&'_ Need, usize)| matches!(need.kind, NeedKind::Goal { .. });
    need.nested().into_iter().filter(|&nested| goal(nested)).map(|(need, _)| &need.term).collect()
}

impl Engine {
    /// What a goal calls that is not built in.
    pub(super) fn own_calls(&self, goal: &Term) -> Vec<Term> {
        let own = |call| match call {
            Call::Predicate { predicate, .. } if self.program.external(&predicate).is_some() => None,
            Call::Predicate { predicate, goal, .. } if goal.args().len() == predicate.arity => Some(goal),
            Call::Predicate { predicate, .. } => Some(predicate.skeleton()),
            _ => None,
        };
        calls(goal).into_iter().filter_map(own).collect()
    }

    fn reads_of(&self, way: &Way, patterns: &mut Patterns) -> Vec<Read> {
        let mut found = Vec::new();
        for (at, need) in way.route.needs.iter().enumerate() {
            for (inner, negations) in need.nested() {
                let how = match need.kind {
                    NeedKind::Aggregate(..) => Use::Aggregated,
                    _ if negations > 0 => Use::Negated(negations),
                    _ => Use::Match,
                };
                match &inner.kind {
                    NeedKind::Fact => {
                        let fact = without_certainty(&inner.term);
                        found.extend(fact.name().map(|_| (fact.clone(), how, at)));
                    }
                    NeedKind::Goal { goal, .. } => {
                        let how =
                            |call: &Term| if way.is_procedure && call == goal { how } else { Use::Call };
                        found.extend(
                            self.own_calls(goal).into_iter().map(|call| (call.clone(), how(&call), at)),
                        );
                    }
                    _ => {}
                }
            }
        }
        if let Outcome::Runs(goal) = &way.route.outcome {
            found.extend(
                self.own_calls(goal).into_iter().map(|call| (call, Use::Call, way.route.needs.len())),
            );
        }
        found
            .into_iter()
            .map(|(term, how, need)| Read { pattern: patterns.number(&term), term, how, need })
            .collect()
    }

    /// `unrun` are the goals of directives that were read but not run.
    pub(super) fn network(&self, unrun: &[&Term]) -> Network {
        let (ways, mut patterns, mut heads) = (self.ways(), Patterns::default(), Patterns::default());
        let reads = ways.all.iter().map(|way| self.reads_of(way, &mut patterns)).collect();
        let head = ways.all.iter().map(|way| way.conclusion().map(|fact| heads.number(fact))).collect();
        let run = ways.all.iter().flat_map(|way| way.route.needs.iter().flat_map(goals));
        let added = run.chain(unrun.iter().copied()).flat_map(edits).filter(|(_, is_added)| *is_added);
        let added = added.flat_map(|(clause, _)| {
            let rule = Term::compound("=>", ["true".into(), clause]);
            self.outline(|outliner| outliner.routes(&rule, &Mode::Forward))
        });
        let asserted: Set<Option<Predicate>> = added
            .filter_map(|route| match route.outcome {
                Outcome::Holds(fact) | Outcome::Adds(fact) => Some(Predicate::of(&fact)),
                _ => None,
            })
            .collect();
        let is_open = asserted.contains(&None) || ways.concluding(None).next().is_some();
        let quoted = if is_open { self.names_in_data(&ways, unrun) } else { Set::default() };
        let index = PatternIndex::of(&patterns.terms);
        let fed = |head: &Term| match head {
            Term::Var(_) => {
                (0..patterns.terms.len()).filter(|&at| is_among(&quoted, &patterns.terms[at])).collect()
            }
            _ => index.unifying(head),
        };
        let feeds = heads.terms.iter().map(fed).collect();
        Network {
            ways,
            reads,
            head,
            patterns,
            feeds,
            asserted: asserted.into_iter().flatten().collect(),
            quoted,
        }
    }

    /// The names, as atoms, that stand within the arguments of facts, conclusions and goals.
    fn names_in_data(&self, ways: &Ways, unrun: &[&Term]) -> Set<Term> {
        let mut values = Set::default();
        for (.., relation) in &self.relations.visible {
            let rows = &self.tms.store[*relation];
            rows.rows().iter().for_each(|row| {
                values.extend(rows.values(row).iter().filter(|value| value.as_small().is_none()))
            });
        }
        let stated: Vec<Term> = values.into_iter().map(|&value| self.tms.store.terms.term(value)).collect();
        let needs = ways.all.iter().flat_map(|way| way.route.needs.iter()).flat_map(Need::nested);
        let needs = needs.filter(|(need, _)| need.inner().next().is_none()).map(|(need, _)| &need.term);
        let units = self.program.definitions.keys().flat_map(|predicate| self.unit_clauses(predicate));
        let written = needs
            .chain(ways.all.iter().filter_map(Way::conclusion))
            .chain(units)
            .chain(unrun.iter().copied());
        let (mut pending, mut names) =
            (written.flat_map(Term::args).chain(&stated).collect::<Vec<_>>(), Set::default());
        let mut seen = Set::default();
        while let Some(term) = pending.pop() {
            names.extend(Predicate::of(term).map(|predicate| Term::Atom(predicate.name)));
            if matches!(term, Term::Compound(compound) if seen.insert(compound.address())) {
                pending.extend(term.args());
            }
        }
        names
    }
}

fn is_among(names: &Set<Term>, term: &Term) -> bool {
    Predicate::of(term).is_some_and(|predicate| names.contains(&Term::Atom(predicate.name)))
}

type Functor<'a> = (&'a str, usize);

/// Patterns by their predicate, and by what stands in each argument; `None` for anything with a variable.
struct PatternIndex<'a> {
    terms: &'a [Term],
    by_predicate: Map<Functor<'a>, Vec<usize>>,
    by_argument: Map<(Functor<'a>, usize, Option<&'a Term>), Vec<usize>>,
}

impl<'a> PatternIndex<'a> {
    fn of(terms: &'a [Term]) -> PatternIndex<'a> {
        let mut index = PatternIndex { terms, by_predicate: Map::default(), by_argument: Map::default() };
        for (at, term, functor) in
            terms.iter().enumerate().filter_map(|(at, term)| Some((at, term, term.functor()?)))
        {
            index.by_predicate.entry(functor).or_default().push(at);
            for (column, arg) in term.args().iter().enumerate() {
                index
                    .by_argument
                    .entry((functor, column, arg.is_ground().then_some(arg)))
                    .or_default()
                    .push(at);
            }
        }
        index
    }

    fn unifying(&self, head: &'a Term) -> Vec<usize> {
        let Some((functor, all)) =
            head.functor().and_then(|functor| Some((functor, self.by_predicate.get(&functor)?)))
        else {
            return Vec::new();
        };
        let listed =
            |column, arg| self.by_argument.get(&(functor, column, arg)).map_or(&[][..], |listed| listed);
        let ground = head.args().iter().enumerate().filter(|(_, arg)| arg.is_ground());
        let narrowed = ground.map(|(column, arg)| [listed(column, Some(arg)), listed(column, None)]);
        let fewest = narrowed.min_by_key(|[same, open]| same.len() + open.len()).unwrap_or([all, &[]]);
        fewest.into_iter().flatten().copied().filter(|&at| unifies(head, &self.terms[at])).collect()
    }
}

impl Network {
    /// Whether facts of this kind may come from somewhere that the rules' text does not show.
    pub fn may_be_added(&self, pattern: &Term) -> bool {
        is_among(&self.quoted, pattern)
            || Predicate::of(pattern).is_some_and(|predicate| self.asserted.contains(&predicate))
    }
}
