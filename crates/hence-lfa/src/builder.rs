//! Puts together the conditions of one `=>` rule.

mod finish;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hence_syntax::{Term, cite};

use crate::schema::RuleSet;
use crate::syntax::{Claim, Expr, Node, Relation, Rule};
use crate::vocabulary::Vocabulary;
use crate::{Outcome, fault};

/// The words of one rule of the text. A clause may be made of several.
pub(crate) struct Scope<'a> {
    set: &'a RuleSet,
    locals: HashSet<&'a str>,
    values: HashMap<&'a str, Term>,
}

/// A fact that a rule asks for.
#[derive(Clone)]
struct Premise {
    /// Without its value.
    factor: Term,
    value: Option<Term>,
    certainty: Option<Term>,
    /// The rule relies on it, and does not only ask how certain it is.
    is_believed: bool,
}

#[derive(Clone)]
pub(crate) struct Builder<'a> {
    vocabulary: &'a Vocabulary,
    /// The name of each variable, and where it first stands.
    variables: Vec<(Arc<str>, usize)>,
    premises: Vec<Premise>,
    /// The goals, each with the variable that it binds, if it does.
    goals: Vec<(Term, Option<u32>)>,
    absences: Vec<Term>,
}

fn binary(name: &str, left: Term, right: Term) -> Term {
    Term::compound(name, [left, right])
}

fn unary(name: &str, term: Term) -> Term {
    Term::compound(name, [term])
}

impl<'a> Builder<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Builder<'a> {
        Builder {
            vocabulary,
            variables: Vec::new(),
            premises: Vec::new(),
            goals: Vec::new(),
            absences: Vec::new(),
        }
    }

    pub fn scope(&self, rule: &'a Rule, set: &'a RuleSet) -> Scope<'a> {
        Scope { set, locals: self.vocabulary.locals(rule, set), values: HashMap::new() }
    }

    fn variable(&mut self, name: &str, at: usize) -> Term {
        let mut chars = name.chars();
        let name: String = chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect();
        let is_plain = name.starts_with(|c: char| c.is_uppercase() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        self.variables.push((if is_plain { name.into() } else { "Value".into() }, at));
        Term::Var(self.variables.len() as u32 - 1)
    }

    fn local(&mut self, word: &'a Expr, scope: &mut Scope<'a>) -> Option<Term> {
        let name = word.word().filter(|name| scope.locals.contains(name))?;
        Some(scope.values.entry(name).or_insert_with(|| self.variable(name, word.at)).clone())
    }

    /// A factor as a term, without any value.
    pub fn factor(&mut self, factor: &'a Expr, scope: &mut Scope<'a>) -> Outcome<Term> {
        let Some((name, _)) = factor.key() else { return fault(factor.at, "expected a factor") };
        let args = factor.parts().iter().map(|arg| self.object(arg, scope));
        Ok(Term::compound(name, args.collect::<Outcome<Vec<_>>>()?))
    }

    /// An argument of a factor.
    pub fn object(&mut self, arg: &'a Expr, scope: &mut Scope<'a>) -> Outcome<Term> {
        let is_variable =
            self.vocabulary.has_value(arg) && arg.key().is_some_and(|key| scope.set.lists(&key));
        match (self.local(arg, scope), &arg.node) {
            (Some(local), _) => Ok(local),
            (_, Node::Any) => Ok(self.variable("_", arg.at)),
            (_, Node::Name(..)) if !is_variable && self.vocabulary.function(arg).is_none() => {
                self.factor(arg, scope)
            }
            _ => self.value(arg, "Value", scope),
        }
    }

    /// The value of an expression. If that must be computed, it is a variable called `name`.
    pub fn value(&mut self, expr: &'a Expr, name: &str, scope: &mut Scope<'a>) -> Outcome<Term> {
        let (term, is_computed) = self.operand(expr, scope)?;
        if !is_computed {
            return Ok(term);
        }
        let result = self.variable(name, expr.at);
        self.goals.push((binary("is", result.clone(), term), result.variables().next()));
        Ok(result)
    }

    /// The term of an expression, and whether it is yet to be computed.
    fn operand(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Outcome<(Term, bool)> {
        let operator = if let Node::Operation(name, _) = expr.node {
            Some(name)
        } else {
            self.vocabulary.function(expr)
        };
        if let Some(operator) = operator {
            let mut operands =
                expr.parts().iter().map(|part| self.number(part, scope)).collect::<Outcome<Vec<_>>>()?;
            let last = operands.pop().unwrap_or(Term::Int(0));
            let term = match operands.len() {
                0 => unary(operator, last),
                _ => operands.into_iter().rfold(last, |right, left| binary(operator, left, right)),
            };
            return Ok((term, true));
        }
        let term = match (self.local(expr, scope), &expr.node) {
            (Some(local), _) => Some(local),
            (_, Node::Literal(literal)) => Some(literal.clone()),
            (_, Node::Certainty(factor)) => Some(self.certainty(factor, scope)?),
            (_, Node::Name(..)) if self.vocabulary.has_value(expr) => {
                self.premise(expr, true, scope)?.value.clone()
            }
            (_, Node::Name(word, _)) if word == "pi" => return Ok((Term::atom("pi"), true)),
            (_, Node::Name(word, _)) => {
                Some(expr.truth().map_or_else(|| Term::atom(&**word), |truth| truth.to_string().into()))
            }
            _ => None,
        };
        term.map_or_else(|| fault(expr.at, "`_` has no value"), |term| Ok((term, false)))
    }

    /// `Fact cf Factor`, with the factor that `CF(f) = ...` gives.
    pub fn with_certainty(&mut self, fact: Term, given: &'a Claim, scope: &mut Scope<'a>) -> Outcome<Term> {
        let Claim::Relation(.., expr) = given else { return Ok(fact) };
        let is_computed =
            matches!(expr.node, Node::Operation(..)) || self.vocabulary.function(expr).is_some();
        let factor = if is_computed { self.value(expr, "CF", scope) } else { self.number(expr, scope) };
        Ok(binary("cf", fact, factor?))
    }

    fn number(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Outcome<Term> {
        match self.operand(expr, scope)? {
            (Term::Atom(text), false) => {
                fault(expr.at, format!("expected a number, found the text {}", cite(&text)))
            }
            (term, _) => Ok(term),
        }
    }

    /// The premise for a factor. Within `CF( )`, arguments that are all `_` mean those used elsewhere.
    fn premise(&mut self, expr: &'a Expr, is_believed: bool, scope: &mut Scope<'a>) -> Outcome<&mut Premise> {
        let factor = self.factor(expr, scope)?;
        let is_blank = !is_believed && expr.parts().iter().all(Expr::is_blank);
        let is_same = |known: &Premise| {
            known.factor == factor || (is_blank && known.factor.functor() == factor.functor())
        };
        let position = self.premises.iter().position(is_same).unwrap_or_else(|| {
            let value =
                self.vocabulary.has_value(expr).then(|| self.variable(factor.name().unwrap_or("_"), expr.at));
            self.premises.push(Premise { factor, value, certainty: None, is_believed });
            self.premises.len() - 1
        });
        self.premises[position].is_believed |= is_believed;
        Ok(&mut self.premises[position])
    }

    fn certainty(&mut self, factor: &'a Expr, scope: &mut Scope<'a>) -> Outcome<Term> {
        let fresh = self.variable(&format!("CF_{}", factor.key().unwrap_or_default().0), factor.at);
        Ok(self.premise(factor, false, scope)?.certainty.get_or_insert(fresh).clone())
    }

    /// Adds the antecedents of a rule. The assertions go first, as they give the variables their values.
    pub fn antecedents(&mut self, rule: &'a Rule, scope: &mut Scope<'a>) -> Outcome<()> {
        let assertion = |claim: &'a Claim| match claim {
            Claim::Assertion(factor, holds) => Some((factor, *holds)),
            Claim::Relation(factor, relation @ (Relation::Equal | Relation::Different), value) => {
                let is_assertion = self.vocabulary.is_asserted(factor) && !self.vocabulary.has_value(factor);
                let is_local = factor.word().is_some_and(|word| scope.locals.contains(word));
                Some((
                    factor,
                    value.truth().filter(|_| is_assertion && !is_local)? == (*relation == Relation::Equal),
                ))
            }
            Claim::Relation(..) => None,
        };
        let mut claims: Vec<_> = rule.antecedents.iter().map(|claim| (assertion(claim), claim)).collect();
        claims.sort_by_key(|(assertion, _)| !matches!(assertion, Some((_, true))));
        for claim in claims {
            match claim {
                (Some((factor, true)), _) => _ = self.premise(factor, true, scope)?,
                (Some((factor, false)), _) => {
                    let fact = self.factor(factor, scope)?;
                    let value = self.vocabulary.has_value(factor).then(|| self.variable("_", factor.at));
                    self.absences.push(with_value(&fact, value));
                }
                (None, Claim::Relation(left, relation, right)) => {
                    self.relation(left, *relation, right, scope)?
                }
                (None, Claim::Assertion(..)) => {}
            }
        }
        Ok(())
    }

    fn relation(
        &mut self,
        left: &'a Expr,
        relation: Relation,
        right: &'a Expr,
        scope: &mut Scope<'a>,
    ) -> Outcome<()> {
        if let Relation::Order(operator) = relation {
            let goal = binary(operator, self.number(left, scope)?, self.number(right, scope)?);
            self.goals.push((goal, None));
            return Ok(());
        }
        let is_local = |side: &Expr| side.word().is_some_and(|word| scope.locals.contains(word));
        let are_objects = is_local(left) && is_local(right);
        if let Some(stray) = right
            .capitalised()
            .filter(|_| is_local(left) && !is_local(right) && !self.vocabulary.has_value(right))
        {
            return fault(
                right.at,
                format!(
                    "{} is in no assertion of this rule; as a symbolic value it needs quotes",
                    cite(stray)
                ),
            );
        }
        let (first, second) = (self.operand(left, scope)?, self.operand(right, scope)?);
        let is_equal = relation == Relation::Equal;
        for ((unknown, _), (known, is_computed)) in [(&first, &second), (&second, &first)] {
            if let (Term::Var(variable), true) = (unknown, is_equal && !self.binds(unknown)) {
                self.goals.push((
                    binary(if *is_computed { "is" } else { "=" }, unknown.clone(), known.clone()),
                    Some(*variable),
                ));
                return Ok(());
            }
        }
        let is_text = |(term, is_computed): &(Term, bool)| !is_computed && matches!(term, Term::Atom(_));
        let (left, right) = (first.0.clone(), second.0.clone());
        if are_objects || is_text(&first) || is_text(&second) {
            self.goals.push((binary(if is_equal { "==" } else { "\\==" }, left, right), None));
            return Ok(());
        }
        // 2 equals 2.0, and a text differs from every number without being an error.
        let unsure: Vec<Term> = [&left, &right]
            .into_iter()
            .filter(|side| matches!(side, Term::Var(_)))
            .map(|side| unary("number", side.clone()))
            .collect();
        let may_be_texts = unsure.len() == 2;
        let mut same = unsure;
        same.push(binary("=:=", left.clone(), right.clone()));
        if is_equal && !may_be_texts {
            self.goals.extend(same.into_iter().map(|goal| (goal, None)));
            return Ok(());
        }
        let same = finish::all(same);
        let same = if may_be_texts { binary(";", binary("==", left, right), same) } else { same };
        self.goals.push((unary("{}", if is_equal { same } else { unary("\\+", same) }), None));
        Ok(())
    }

    /// Whether a premise or a goal so far gives the variable its value.
    fn binds(&self, variable: &Term) -> bool {
        let Term::Var(variable) = *variable else { return true };
        self.goals.iter().any(|goal| goal.1 == Some(variable))
            || self
                .premises
                .iter()
                .any(|premise| premise.condition().variables().any(|other| other == variable))
    }
}

impl Premise {
    fn condition(&self) -> Term {
        let fact = with_value(&self.factor, self.value.clone());
        self.certainty.iter().fold(fact, |fact, certainty| binary("cf", fact, certainty.clone()))
    }
}

/// The fact for a factor and any value of it.
pub(crate) fn with_value(factor: &Term, value: Option<Term>) -> Term {
    Term::compound(factor.name().unwrap_or_default(), factor.args().iter().cloned().chain(value))
}
