//! What each word of a text is. The grammar writes propositions, variables and symbolic values alike, so
//! their use decides.

use std::collections::{HashMap, HashSet};

use crate::schema::RuleSet;
use crate::syntax::{Claim, Expr, Key, Node, Relation, Rule};

/// The arithmetic functions: as written, in Prolog, and the number of arguments; 0 is two or more.
const FUNCTIONS: [(&str, &str, usize); 22] = [
    ("abs", "abs", 1),
    ("sign", "sign", 1),
    ("min", "min", 0),
    ("max", "max", 0),
    ("mod", "mod", 2),
    ("pow", "**", 2),
    ("sqrt", "sqrt", 1),
    ("exp", "exp", 1),
    ("ln", "log", 1),
    ("log", "log", 1),
    ("log2", "log2", 1),
    ("log10", "log10", 1),
    ("sin", "sin", 1),
    ("cos", "cos", 1),
    ("tan", "tan", 1),
    ("asin", "asin", 1),
    ("acos", "acos", 1),
    ("atan", "atan", 1),
    ("round", "round", 1),
    ("floor", "floor", 1),
    ("ceiling", "ceiling", 1),
    ("truncate", "truncate", 1),
];

/// What a conclusion does, if it is not just a fact.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// `+` or `-`, on its argument.
    Change(&'static str),
    /// It is a Prolog goal.
    Run,
}

pub(crate) fn action(conclusion: &Expr) -> Option<Action> {
    let is_of_fact =
        || conclusion.parts()[0].key().is_some() && conclusion.parts()[0].capitalised().is_none();
    let (name, arity) = conclusion.key()?;
    match (name.as_str(), arity) {
        ("add" | "assert", 1) if is_of_fact() => Some(Action::Change("+")),
        ("remove" | "delete" | "retract", 1) if is_of_fact() => Some(Action::Change("-")),
        ("write" | "writeln" | "print", 1) | ("nl", 0) => Some(Action::Run),
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Vocabulary {
    /// The factors that have values. Their facts have the value as one more argument.
    valued: HashSet<Key>,
    /// The factors that some rule asserts, or tests for holding.
    asserted: HashSet<Key>,
    assigned: HashSet<Key>,
    /// The positions of the sets with a CF rule for each factor.
    certain_in: HashMap<Key, Vec<usize>>,
}

impl Vocabulary {
    pub fn of(sets: &[RuleSet]) -> Vocabulary {
        let rules = || sets.iter().flat_map(|set| set.rules.iter().map(move |rule| (set, rule)));
        let mut words = Vocabulary::default();
        for (_, rule) in rules() {
            for claim in rule.claims() {
                match claim {
                    Claim::Assertion(factor, _) => words.asserted.extend(factor.key()),
                    Claim::Relation(factor, _, value) if value.truth().is_some() => {
                        words.asserted.extend(factor.key())
                    }
                    Claim::Relation(..) => {}
                }
            }
            if let Claim::Relation(target, _, value) = &rule.conclusion {
                words.assigned.extend(target.key().filter(|_| value.truth().is_none()));
            }
        }
        for (position, set) in sets.iter().enumerate() {
            for key in set.with_certainties() {
                words.certain_in.entry(key.clone()).or_default().push(position);
            }
        }
        words.valued.clone_from(&words.assigned);
        for (set, rule) in rules() {
            let valued: Vec<Key> = words.valued_in(rule, set).into_iter().filter_map(Expr::key).collect();
            words.valued.extend(valued);
        }
        words
    }

    /// The factors whose values a rule evidently uses.
    fn valued_in<'a>(&self, rule: &'a Rule, set: &RuleSet) -> Vec<&'a Expr> {
        let locals = self.locals(rule, set);
        let is_listed = |word: &Expr| word.key().is_some_and(|key| set.lists(&key));
        let (mut operands, mut found) = (Vec::new(), Vec::new());
        for (position, claim) in rule.claims().enumerate() {
            let words = claim.sides().flat_map(|side| self.arguments(side)).flat_map(Expr::walk);
            found.extend(words.filter(|word| word.capitalised().is_some() && is_listed(word)));
            let Claim::Relation(left, relation, right) = claim else { continue };
            let is_symbol = |side: &Expr, other: &Expr, is_left: bool| {
                let is_premise =
                    is_listed(side) && side.key().is_some_and(|key| !self.asserted.contains(&key));
                let is_subject = is_left
                    && (is_listed(side)
                        || !(is_listed(other)
                            || other.capitalised().is_some_and(|word| locals.contains(word))));
                side.word().is_some() && !matches!(relation, Relation::Order(_)) && !is_premise && !is_subject
            };
            let is_conclusion = position >= rule.antecedents.len();
            if right.truth().is_none() {
                operands.extend((!is_conclusion && !is_symbol(left, right, true)).then_some(left));
                operands.extend((claim.target().1 || !is_symbol(right, left, false)).then_some(right));
            }
        }
        while let Some(operand) = operands.pop() {
            match &operand.node {
                Node::Name(..) if self.function(operand).is_some() => operands.extend(operand.parts()),
                Node::Name(word, _) if word == "pi" && !is_listed(operand) => {}
                Node::Name(..) => found.push(operand),
                Node::Operation(_, parts) => operands.extend(parts),
                _ => {}
            }
        }
        found.retain(|factor| factor.word().is_none_or(|word| !locals.contains(word)));
        found
    }

    /// The arguments of the factors in an expression.
    fn arguments<'a>(&self, expr: &'a Expr) -> impl Iterator<Item = &'a Expr> {
        expr.walk()
            .filter(|part| matches!(part.node, Node::Name(..)) && self.function(part).is_none())
            .flat_map(Expr::parts)
    }

    /// The words that are a rule's own variables, as in Prolog.
    pub fn locals<'a>(&self, rule: &'a Rule, set: &RuleSet) -> HashSet<&'a str> {
        let arguments = rule
            .claims()
            .flat_map(Claim::sides)
            .filter(|side| action(side).is_none_or(|action| matches!(action, Action::Change(_))));
        let arguments = arguments.flat_map(|side| self.arguments(side)).flat_map(Expr::walk);
        let defined = rule.antecedents.iter().filter_map(|claim| match claim {
            Claim::Relation(word, Relation::Equal, value) if !value.parts().is_empty() => {
                word.key().is_some_and(|key| !self.assigned.contains(&key)).then_some(word)
            }
            _ => None,
        });
        let is_free = |word: &&Expr| word.key().is_some_and(|key| !set.lists(&key));
        arguments.chain(defined).filter(is_free).filter_map(Expr::capitalised).collect()
    }

    pub fn has_value(&self, factor: &Expr) -> bool {
        matches!(factor.node, Node::Name(..)) && factor.key().is_some_and(|key| self.valued.contains(&key))
    }

    /// The positions of the sets with a CF rule for what this rule concludes.
    pub fn sets_of(&self, rule: &Rule) -> &[usize] {
        rule.key().and_then(|key| self.certain_in.get(&key)).map_or(&[], Vec::as_slice)
    }

    pub fn is_assigned(&self, factor: &Expr) -> bool {
        factor.key().is_some_and(|key| self.assigned.contains(&key))
    }

    pub fn is_asserted(&self, factor: &Expr) -> bool {
        factor.key().is_some_and(|key| self.asserted.contains(&key))
    }

    /// Prolog's name for it, if it is an arithmetic function that the text does not use as a factor.
    pub fn function(&self, call: &Expr) -> Option<&'static str> {
        let key = call
            .key()
            .filter(|key| key.1 > 0 && !self.assigned.contains(key) && !self.asserted.contains(key))?;
        let known = FUNCTIONS
            .iter()
            .find(|&&(name, _, arity)| name == key.0 && (arity == key.1 || (arity == 0 && key.1 > 1)));
        known.map(|known| known.1)
    }

    /// The factors that a rule asks for.
    pub fn read_by<'a>(&self, rule: &'a Rule, set: &RuleSet) -> Vec<&'a Expr> {
        let mut factors = self.valued_in(rule, set);
        for claim in &rule.antecedents {
            match claim {
                Claim::Assertion(factor, _) => factors.push(factor),
                Claim::Relation(factor, _, value) => factors.extend(value.truth().map(|_| factor)),
            }
        }
        factors
    }
}
