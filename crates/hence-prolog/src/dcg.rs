//! Grammar rules as clauses.

use hence_syntax::{CONS, NIL, Term};

use crate::error::{OUT_OF_STACK, Result, Stop, type_error};
use crate::variant::variables;

/// A body with shared parts can stand for a tree too large to write out.
const MAX_GOALS: usize = 1 << 22;

/// The clause that `Head --> Body` or `Head, Pushback --> Body` stands for.
///
/// The rule's variables keep their numbers, and those added get higher ones.
pub fn translate_dcg(rule: &Term) -> Result<Term, Stop> {
    let Some(("-->", [head, body])) = rule.parts() else {
        return Err(type_error("grammar_rule", rule.clone()));
    };
    let unused = &mut variables(rule).max().map_or(0, |last| last + 1);
    let (start, end) = (fresh(unused), fresh(unused));
    let (head, body) = match head.parts() {
        Some((",", [head, pushback])) => {
            let rest = fresh(unused);
            let parse = translate_body(body, start.clone(), rest.clone(), unused)?;
            (head, and(parse, terminals(pushback, end.clone(), rest)?))
        }
        _ => (head, translate_body(body, start.clone(), end.clone(), unused)?),
    };
    Ok(Term::compound(":-", [nonterminal(head, start, end)?, body]))
}

/// The goal that parses `body` from the list `start`, leaving `end`. New variables are numbered from `unused`.
pub(crate) fn translate_body(body: &Term, start: Term, end: Term, unused: &mut u32) -> Result<Term> {
    enum Step<'a> {
        Translate(&'a Term, Term, Term),
        /// Join the last two goals with this connective.
        Join(&'a str),
        /// Negate the last goal, and then run this one.
        Negate(Term),
    }
    let (mut steps, mut goals) = (vec![Step::Translate(body, start, end)], Vec::new());
    let last = |goals: &mut Vec<Term>| goals.pop().expect("each part leaves a goal");
    for _ in 0..MAX_GOALS {
        let goal = match steps.pop() {
            None => return Ok(last(&mut goals)),
            Some(Step::Join(connective)) => {
                let right = last(&mut goals);
                Term::compound(connective, [last(&mut goals), right])
            }
            Some(Step::Negate(then)) => and(Term::compound("\\+", [last(&mut goals)]), then),
            Some(Step::Translate(body, start, end)) => match body.parts() {
                Some((connective @ ("," | "->" | "*->"), [left, right])) => {
                    let middle = fresh(unused);
                    steps.extend([
                        Step::Join(connective),
                        Step::Translate(right, middle.clone(), end),
                        Step::Translate(left, start, middle),
                    ]);
                    continue;
                }
                Some((";" | "|", [left, right])) => {
                    steps.extend([
                        Step::Join(";"),
                        Step::Translate(right, start.clone(), end.clone()),
                        Step::Translate(left, start, end),
                    ]);
                    continue;
                }
                Some(("\\+", [inner])) => {
                    steps.extend([
                        Step::Negate(equal(start.clone(), end)),
                        Step::Translate(inner, start, fresh(unused)),
                    ]);
                    continue;
                }
                Some(("{}", [goal])) => and(goal.clone(), equal(start, end)),
                Some(("!", [])) => and(body.clone(), equal(start, end)),
                Some(("{}", [])) => equal(start, end),
                Some((NIL, []) | (CONS, [_, _])) => terminals(body, start, end)?,
                None if matches!(body, Term::Str(_)) => terminals(body, start, end)?,
                None if matches!(body, Term::Var(_)) => Term::compound("phrase", [body.clone(), start, end]),
                _ => nonterminal(body, start, end)?,
            },
        };
        goals.push(goal);
    }
    Err(OUT_OF_STACK)
}

fn fresh(unused: &mut u32) -> Term {
    *unused += 1;
    Term::Var(*unused - 1)
}

fn and(left: Term, right: Term) -> Term {
    Term::compound(",", [left, right])
}

fn equal(left: Term, right: Term) -> Term {
    Term::compound("=", [left, right])
}

fn nonterminal(term: &Term, start: Term, end: Term) -> Result<Term> {
    let (name, args) = term.parts().ok_or_else(|| type_error("callable", term.clone()))?;
    Ok(Term::compound(name, args.iter().cloned().chain([start, end])))
}

/// A string stands for the list of its codes.
fn terminals(list: &Term, start: Term, end: Term) -> Result<Term> {
    let items: Vec<Term> = match list {
        Term::Str(text) => text.chars().map(|code| Term::Int(code as i64)).collect(),
        _ => list.as_list().ok_or_else(|| type_error("list", list.clone()))?.into_iter().cloned().collect(),
    };
    Ok(equal(start, Term::list_with_tail(items, end)))
}
