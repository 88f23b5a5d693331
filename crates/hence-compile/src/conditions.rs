//! Reads the conditions of a rule into disjunctive normal form.

use hence_syntax::Term;

use crate::chain::Condition;
use crate::clause::check_body;
use crate::error::{BadRule, LESS_OR_EQUAL, bad};
use crate::{Kind, Predicate, Test, Variables};

/// The later stages recurse on a rule's structure, which these bound.
const MAX_NESTING: usize = 100;
const MAX_PATTERN_DEPTH: usize = 500;
pub(crate) const MAX_CONDITIONS: usize = 1000;
const MAX_CONDITIONS_IN_ALL_CHAINS: usize = 100_000;

/// The two dialects differ in `not/1`, in `-/1`, and in whether a test may come before its bindings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Horn,
    Pfc,
}

type Disjuncts = Vec<Vec<Condition>>;

pub(crate) struct ConditionReader<'a> {
    pub dialect: Dialect,
    pub kind: &'a mut dyn FnMut(&Predicate) -> Kind,
    /// The rule was built at run time, where a term that is no condition just matches nothing.
    pub built: bool,
    /// The next unused variable.
    pub variables: &'a mut u32,
    /// The variables that have occurred to the left.
    pub seen: Variables,
}

/// The operands of a chain of one operator, however it is bracketed.
pub(crate) fn operands<'a>(term: &'a Term, operator: &str) -> Vec<&'a Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match term.parts() {
            Some((name, [left, right])) if name == operator => pending.extend([right, left]),
            _ => found.push(term),
        }
    }
    found
}

/// Refuses a term whose variables lie too deep for the planner.
pub(crate) fn check_depth(term: &Term) -> Result<(), BadRule> {
    let mut level = vec![term];
    for _ in 0..MAX_PATTERN_DEPTH {
        level = level
            .iter()
            .flat_map(|term| term.args())
            .filter(|arg| matches!(arg, Term::Compound(_)) && !arg.is_ground())
            .collect();
        if level.is_empty() {
            return Ok(());
        }
    }
    bad("a forward rule cannot have a variable more than 500 levels down in `{}`", term)
}

fn absent(disjuncts: Disjuncts, is_else: bool) -> Vec<Condition> {
    disjuncts.into_iter().map(|conditions| Condition::Absent { conditions, is_else }).collect()
}

fn size(disjuncts: &Disjuncts) -> usize {
    fn weight(condition: &Condition) -> usize {
        1 + condition.inner().map(weight).sum::<usize>()
    }
    disjuncts.len() + disjuncts.iter().flatten().map(weight).sum::<usize>()
}

fn product(mut left: Disjuncts, right: Disjuncts, whole: &Term) -> Result<Disjuncts, BadRule> {
    if right.len() > 1 && size(&left) * right.len() + size(&right) * left.len() > MAX_CONDITIONS_IN_ALL_CHAINS
    {
        return bad(
            "the disjunctions in `{}` multiply to over 100,000 conditions; give some a rule of their own",
            whole,
        );
    }
    if let [only] = &right[..] {
        left.iter_mut().for_each(|conditions| conditions.extend_from_slice(only));
    } else {
        left = left
            .iter()
            .flat_map(|first| right.iter().map(move |second| [&first[..], second].concat()))
            .collect();
    }
    if left.iter().any(|conditions| conditions.len() > MAX_CONDITIONS) {
        return bad("a forward rule cannot have over 1,000 conditions, as in `{}`", whole);
    }
    Ok(left)
}

/// The tests that a goal consists of, if it needs no solver.
fn tests(goal: &Term, depth: usize) -> Option<Vec<Condition>> {
    let mut found = Vec::new();
    for goal in operands(goal, ",") {
        match goal.parts()? {
            ("true", []) => {}
            ("{}", [inner]) if depth < MAX_NESTING => found.extend(tests(inner, depth + 1)?),
            ("\\+" | "not", [inner]) if depth < MAX_NESTING => {
                found.extend(absent(vec![tests(inner, depth + 1)?], false))
            }
            ("\\=", [left, right]) => {
                check_depth(goal).ok()?;
                found.extend(absent(
                    vec![vec![Condition::Test(Test::Unify(left.clone(), right.clone()))]],
                    false,
                ));
            }
            _ => found.push(Condition::Test(Test::read(goal).filter(|_| check_depth(goal).is_ok())?)),
        }
    }
    Some(found)
}

/// The conditions for `{goal}`.
pub(crate) fn braced(goal: &Term) -> Result<Vec<Condition>, BadRule> {
    check_body(goal)?;
    Ok(tests(goal, 0).unwrap_or_else(|| vec![Condition::Goal { goal: goal.clone(), all: false }]))
}

impl ConditionReader<'_> {
    pub fn read(&mut self, conditions: &Term) -> Result<Disjuncts, BadRule> {
        self.conjunction(conditions, 0)
    }

    fn conjunction(&mut self, whole: &Term, depth: usize) -> Result<Disjuncts, BadRule> {
        if depth > MAX_NESTING {
            return bad("the conditions of a forward rule cannot nest more than 100 deep, as in `{}`", whole);
        }
        let (mut disjuncts, terms) = (vec![Vec::new()], operands(whole, ","));
        for &term in &terms {
            let awaited =
                if self.dialect == Dialect::Horn { awaited_by(term, &terms) } else { Variables::default() };
            let mut seen = self.seen.clone();
            self.seen.extend(awaited.iter());
            disjuncts = product(disjuncts, self.condition(term, depth + 1)?, whole)?;
            seen.extend(term.variables());
            self.seen = seen;
        }
        Ok(disjuncts)
    }

    fn condition(&mut self, term: &Term, depth: usize) -> Result<Disjuncts, BadRule> {
        let Some((name, args)) = term.parts() else {
            return match term {
                Term::Var(variable) => Ok(vec![vec![Condition::Variable(*variable)]]),
                _ if self.built => Ok(Vec::new()),
                _ => bad("`{}` is not a condition", term),
            };
        };
        let conditions = match (name, args) {
            (";" | "|" | "->" | "*->", [_, _]) => return self.disjunction(term, depth),
            ("fail" | "false", []) => return Ok(Vec::new()),
            ("!", []) => vec![Condition::Cut],
            ("{}", [goal]) => braced(goal)?,
            ("~" | "\\+", [inner]) => absent(self.conjunction(inner, depth)?, false),
            ("not", [inner]) if self.dialect == Dialect::Horn => {
                absent(self.conjunction(inner, depth)?, false)
            }
            ("-", [inner]) if self.dialect == Dialect::Pfc => absent(self.conjunction(inner, depth)?, false),
            ("not", [_]) => return self.facts(term),
            ("/", [fact, qualifier]) => match fact.parts() {
                // The minus binds tighter than the slash, and a bracket makes `~(P)` one term.
                Some(("-" | "~" | "\\+", [fact])) => absent(
                    self.conjunction(&Term::compound("/", [fact.clone(), qualifier.clone()]), depth)?,
                    false,
                ),
                _ => return product(self.conjunction(fact, depth)?, vec![braced(qualifier)?], term),
            },
            ("~", [first, second, rest @ ..]) => {
                let terms = [first, second].into_iter().chain(rest).cloned();
                absent(self.conjunction(&crate::chain::conjunction(terms), depth)?, false)
            }
            ("forall", [each, holds]) => {
                let each = self.conjunction(each, depth)?;
                absent(product(each, vec![absent(self.conjunction(holds, depth)?, false)], term)?, false)
            }
            ("aggregate_all", [operation, inner, result]) => {
                check_depth(operation)?;
                check_depth(result)?;
                let branches = self.conjunction(inner, depth)?;
                vec![Condition::Aggregate { operation: operation.clone(), branches, result: result.clone() }]
            }
            ("=>" | "<=>" | "<=" | ":-" | "::::", [_, _]) if self.built => return Ok(Vec::new()),
            ("<=", [_, _]) => return bad(LESS_OR_EQUAL, term),
            ("cf", [fact, certainty]) => return self.certainty(term, fact, certainty, depth),
            ("=>" | "<=>" | ":-" | "::::", [_, _]) => return bad("a rule cannot be a condition: `{}`", term),
            _ => match tests(term, depth) {
                Some(tests) => tests,
                None => return self.facts(term),
            },
        };
        Ok(vec![conditions])
    }

    /// `A ; B`, where each alternative may be `If -> Then`. Every match of an `If` counts.
    fn disjunction(&mut self, whole: &Term, depth: usize) -> Result<Disjuncts, BadRule> {
        let (mut found, mut otherwise, mut rest) = (Vec::new(), Vec::new(), Some(whole));
        let mut total = 0;
        while let Some(term) = rest {
            let first;
            (first, rest) = match term.parts() {
                Some((";" | "|", [first, rest])) => (first, Some(rest)),
                _ => (term, None),
            };
            let before = vec![otherwise.clone()];
            let disjuncts = match first.parts() {
                Some(("->" | "*->", [condition, then])) => {
                    let condition = self.conjunction(condition, depth)?;
                    otherwise.extend(absent(condition.clone(), true));
                    product(condition, self.conjunction(then, depth)?, whole)?
                }
                _ => self.conjunction(first, depth)?,
            };
            let disjuncts = product(before, disjuncts, whole)?;
            total += size(&disjuncts);
            if total > MAX_CONDITIONS_IN_ALL_CHAINS {
                return bad("the alternatives of `{}` come to over 100,000 conditions", whole);
            }
            found.extend(disjuncts);
        }
        Ok(found)
    }

    /// `Fact cf Certainty`. Where no fact of the predicate has a certainty, each has 1.
    fn certainty(
        &mut self,
        term: &Term,
        fact: &Term,
        certainty: &Term,
        depth: usize,
    ) -> Result<Disjuncts, BadRule> {
        let kind = Predicate::of(fact).map(|predicate| (self.kind)(&predicate));
        match fact.parts() {
            // These bind more tightly than `cf`.
            Some(("~" | "-", [fact])) => {
                let inner = Term::compound("cf", [fact.clone(), certainty.clone()]);
                self.condition(&Term::compound("~", [inner]), depth)
            }
            _ if matches!(
                (fact, kind),
                (Term::Var(_), _) | (_, Some(Kind::Facts { uncertain: true, .. }))
            ) =>
            {
                check_depth(term).map(|()| vec![vec![Condition::Fact(term.clone())]])
            }
            _ => {
                let is_sure = Condition::Test(Test::Unify(certainty.clone(), Term::Float(1.0)));
                product(self.conjunction(fact, depth)?, vec![vec![is_sure]], term)
            }
        }
    }

    fn facts(&mut self, term: &Term) -> Result<Disjuncts, BadRule> {
        let Some(predicate) = Predicate::of(term) else { return bad("`{}` is not a condition", term) };
        let conditioned = match (self.kind)(&predicate) {
            Kind::Facts { conditioned, .. } => conditioned,
            Kind::Library if term.name() == Some("not") || !has_input(term, &self.seen) => false,
            Kind::Library | Kind::Procedure => {
                check_body(term)?;
                return Ok(vec![vec![Condition::Goal { goal: term.clone(), all: true }]]);
            }
        };
        check_depth(term)?;
        let mut disjuncts = vec![vec![Condition::Fact(term.clone())]];
        if conditioned {
            let condition = Term::Var(*self.variables);
            *self.variables += 1;
            let check = Condition::Goal { goal: condition.clone(), all: false };
            disjuncts.push(vec![Condition::Conditioned(term.clone(), condition), check]);
        }
        Ok(disjuncts)
    }
}

/// In a Horn body a negation waits for the conditions beside it: the variables that those give it.
pub(crate) fn awaited_by(term: &Term, conjunction: &[&Term]) -> Variables {
    let is_negation =
        |term: &Term| matches!(term.functor(), Some(("~", _) | ("\\+" | "not", 1) | ("forall", 2)));
    let binders = conjunction.iter().filter(|beside| is_negation(term) && !is_negation(beside));
    binders.flat_map(|binder| binder.variables()).collect()
}

/// Whether a library predicate has something to work on. `member(User, Group)` with no list
/// would enumerate for ever: it means facts that have not arrived yet.
pub(crate) fn has_input(goal: &Term, known: &Variables) -> bool {
    let is_input = |arg: &Term| !matches!(arg, Term::Var(variable) if !known.contains(*variable));
    match goal.parts() {
        Some(("member", [_, list])) => is_input(list) && !matches!(list, Term::Atom(name) if &**name != "[]"),
        _ => goal.args().is_empty() || goal.args().iter().any(is_input),
    }
}
