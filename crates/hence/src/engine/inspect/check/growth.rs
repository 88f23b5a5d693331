//! Recursion that may not end: rules that make ever new values, and procedures that call themselves first.

use hence_compile::{Need, NeedKind, Outcome, Predicate, Variables};
use hence_eval::Bindings;
use hence_syntax::Term;
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, Reversed};

use super::{Checker, Remark};
use crate::Severity;
use crate::engine::inspect::components::Components;
use crate::engine::inspect::network::Use;
use crate::engine::inspect::routes::{Way, unifies};

/// How a way of a cycle treats the values that come round.
struct Turn<'a> {
    way: &'a Way,
    /// Its conditions that the cycle feeds.
    recursive: Vec<&'a Term>,
    /// The arguments of its conclusion that are made from their values.
    grown: Vec<usize>,
    /// A test or another condition looks at the values that grow, or at those they are made from.
    is_bounded: bool,
    /// It compares what comes round, which may bound what another rule makes grow.
    compares: bool,
    /// Other facts lead from what comes round to the conclusion, so it ends where they do.
    is_steered: bool,
}

fn shares(term: &Term, variables: &Variables) -> bool {
    term.variables().any(|variable| variables.contains(variable))
}

/// Whether an expression stays within limits, however often it is applied.
fn is_confined(expression: &Term) -> bool {
    matches!(
        expression.parts(),
        None | Some((
            "mod" | "rem" | "min" | "max" | "//" | "div" | ">>" | "gcd" | "sign" | "/\\" | "\\/" | "xor",
            _
        )) | Some(("abs" | "-", [Term::Var(_)]))
    )
}

/// How deep a variable lies in a term, at its deepest.
fn depth(term: &Term, variable: u32) -> Option<usize> {
    let (mut pending, mut deepest) = (vec![(term, 0)], None);
    while let Some((part, depth)) = pending.pop() {
        deepest = deepest.max((*part == Term::Var(variable)).then_some(depth));
        pending.extend(part.args().iter().filter(|arg| !arg.is_ground()).map(|arg| (arg, depth + 1)));
    }
    deepest
}

impl<'a> Turn<'a> {
    fn of(way: &'a Way, recursive: Vec<&'a Term>) -> Turn<'a> {
        let (head, needs) = (way.conclusion().map_or(&[][..], Term::args), &way.route.needs);
        let given: Variables = recursive.iter().flat_map(|term| term.variables()).collect();
        let (mut made, mut sources, mut others) =
            (Variables::default(), Variables::default(), Vec::<&Need>::new());
        for need in needs.iter().filter(|need| !recursive.contains(&&need.term)) {
            let is_fed = |term: &Term| shares(term, &given) || shares(term, &made);
            let (result, from) = match need.term.parts() {
                Some(("is", [Term::Var(result), from])) if !is_confined(from) => (*result, from),
                Some(("=", [Term::Var(result), from @ Term::Compound(_)])) => (*result, from),
                Some((
                    "succ" | "plus" | "atom_concat" | "string_concat" | "append",
                    [.., Term::Var(result)],
                )) => (*result, &need.term),
                _ => (u32::MAX, &need.term),
            };
            if is_fed(from) && !given.contains(result) && result != u32::MAX && !need.inputs.contains(result)
            {
                sources.extend(given.among(from.variables()).iter());
                made.extend([result]);
            } else {
                others.push(need);
            }
        }
        let is_wrapped = |arg: &Term, variable: u32| {
            given.contains(variable)
                && recursive.iter().all(|term| depth(term, variable) <= depth(arg, variable))
        };
        let mut grown = Vec::new();
        for (column, arg) in head.iter().enumerate() {
            let wrapped: Vec<u32> = arg
                .variables()
                .filter(|&variable| {
                    is_wrapped(arg, variable) && feeds_back(&recursive, head, column, variable)
                })
                .collect();
            if !wrapped.is_empty() || shares(arg, &made) {
                grown.push(column);
                sources.extend(wrapped);
            }
        }
        let is_comparison = |need: &&Need| {
            let mut nested = need.nested().into_iter();
            nested.any(|(inner, _)| {
                matches!(inner.term.functor(), Some(("<" | ">" | "=<" | ">=", 2) | ("between", 3)))
            })
        };
        let compares = others.iter().copied().filter(is_comparison).any(|need| shares(&need.term, &given));
        let looks = |need: &&Need| shares(&need.term, &made) || shares(&need.term, &sources);
        let is_guard = |need: &&Need| {
            matches!(need.kind, NeedKind::Absent(_) | NeedKind::Goal { .. }) && shares(&need.term, &given)
        };
        let is_bounded = compares || others.iter().any(|need| looks(need) || is_guard(need));
        let is_steered =
            others.iter().any(|need| matches!(need.kind, NeedKind::Fact) && shares(&need.term, &given));
        Turn { way, recursive, grown, is_bounded, compares, is_steered }
    }

    /// Whether its conclusion meets its own recursive conditions again, with only the grown values changed.
    fn feeds_itself(&self) -> bool {
        let Some(head) = self.way.conclusion() else { return false };
        self.recursive.iter().any(|condition| {
            let mut pairs = head.args().iter().zip(condition.args()).enumerate();
            condition.functor() == head.functor()
                && pairs.all(|(column, (new, old))| {
                    new == old || (self.grown.contains(&column) && !old.is_ground())
                })
        })
    }
}

/// Whether what is wrapped in a column of the head can be matched there again. It cannot if the
/// recursive conditions on the head's own predicate take the variable from another column.
fn feeds_back(recursive: &[&Term], head: &[Term], column: usize, variable: u32) -> bool {
    recursive.iter().any(|condition| {
        match condition.args().get(column).filter(|_| condition.args().len() == head.len()) {
            Some(old) => depth(old, variable).is_some() && unifies(old, &head[column]),
            None => depth(condition, variable).is_some(),
        }
    })
}

impl Checker<'_> {
    /// Whether each node leads to a constraint, which stops a recursion as soon as it is broken.
    fn constrained(&self, components: &Components) -> Vec<bool> {
        let (graph, mut reached) = (Reversed(&components.graph), vec![false; components.of.len()]);
        let mut walk = Dfs::empty(graph);
        let ways = self.network.ways.all.iter().enumerate();
        walk.stack.extend(
            ways.filter(|(_, way)| matches!(way.route.outcome, Outcome::Conflict))
                .map(|(at, _)| NodeIndex::new(at)),
        );
        while let Some(node) = walk.next(graph) {
            reached[node.index()] = true;
        }
        reached
    }

    pub(super) fn growth(&mut self) {
        let (network, ways) = (self.network, &self.network.ways.all);
        let components =
            network.components(|way| way, |way, read| !ways[way].route.is_asked && read.how == Use::Match);
        let is_constrained = self.constrained(&components);
        for cycle in components.cycles() {
            let turn = |&way: &usize| {
                let recursive = network.reads[way]
                    .iter()
                    .filter(|read| read.how == Use::Match && components.is_recursive(way, read));
                Turn::of(&ways[way], recursive.map(|read| &read.term).collect())
            };
            let turns: Vec<Turn> = cycle.iter().map(turn).collect();
            let (is_bounded, is_steered) =
                (turns.iter().any(|turn| turn.compares), turns.iter().any(|turn| turn.is_steered));
            let mut reported = None;
            for turn in turns.iter().filter(|turn| !turn.grown.is_empty() && !turn.is_bounded) {
                // Where a firing uses up a fact of another kind, it ends when those do.
                let of_rule = &ways[ways.partition_point(|way| way.id < turn.way.id)..];
                let consumes = of_rule.iter().take_while(|way| way.id == turn.way.id).any(|way| {
                    matches!(&way.route.outcome, Outcome::Withdraws(fact) if fact.functor() != turn.way.conclusion().and_then(Term::functor))
                });
                let is_certain =
                    if turn.feeds_itself() { !turn.is_steered } else { !is_steered && !is_bounded };
                let is_excused = !turn.feeds_itself() && (is_bounded || is_constrained[cycle[0]]);
                if consumes || is_excused || reported.replace(turn.way.id) == Some(turn.way.id) {
                    continue;
                }
                let (clause, Some(head)) = (&turn.way.rule.clause, turn.way.conclusion()) else { continue };
                let value = self.text(&head.args()[turn.grown[0]], &clause.names);
                let message = format!("each turn of this recursion makes a new `{value}`");
                let remark = if is_certain {
                    Remark::warning(
                        "unbounded",
                        message + ", and nothing stops it",
                        "add a condition that bounds it, such as a comparison",
                    )
                } else {
                    let fix =
                        "if the data may have a cycle, add a condition that bounds it, such as a comparison";
                    Remark {
                        severity: Severity::Note,
                        ..Remark::warning(
                            "unbounded",
                            message + ", so it ends only if the data has no cycle",
                            fix,
                        )
                    }
                };
                self.report(remark, clause, Some(head));
            }
        }
    }

    pub(super) fn left_recursion(&mut self) {
        for way in self.network.ways.all.iter().filter(|way| way.is_procedure) {
            let (Some(head), Some(first)) = (way.conclusion(), way.route.needs.first()) else { continue };
            let Some(predicate) = Predicate::of(head).filter(|_| first.term.functor() == head.functor())
            else {
                continue;
            };
            // The call is as general as the head, so this clause answers it again.
            let mut bindings = Bindings::for_term(&first.term);
            let is_as_general = bindings.unify_apart(std::slice::from_ref(&first.term), [head.clone()])
                && bindings.resolve(&first.term).canonical() == head.canonical()
                && first.term.args().iter().zip(head.args()).all(|(asked, own)| {
                    asked == own
                        || (matches!(asked, Term::Var(_))
                            && (matches!(own, Term::Var(_)) || !shares(asked, &own.variables().collect())))
                });
            if is_as_general {
                let message = format!(
                    "the procedure {predicate} calls itself before anything else, so it runs for ever when asked for all its answers"
                );
                let fix = format!(
                    "put the call after a condition that narrows it, or declare `:- table {predicate}.`"
                );
                self.report(Remark::warning("unbounded", message, fix), &way.rule.clause, Some(&first.term));
            }
        }
    }
}
