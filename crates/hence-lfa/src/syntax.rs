//! What the parser makes of a text.

use std::ops::Range;
use std::sync::Arc;

use hence_syntax::Term;

/// A factor, a value or a computation, with its offset. The parser bounds its depth.
#[derive(Clone)]
pub(crate) struct Expr {
    pub at: usize,
    pub node: Node,
}

/// Equal if they are written alike, wherever that is.
impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.node == other.node
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum Node {
    /// A number, or a text in quotes.
    Literal(Term),
    /// `_`
    Any,
    /// A word, and any arguments.
    Name(String, Vec<Expr>),
    /// Prolog's name for an arithmetic operator, and its operands.
    Operation(&'static str, Vec<Expr>),
    /// `CF(factor)`
    Certainty(Box<Expr>),
}

/// The name that a factor has in facts, and its number of arguments.
pub(crate) type Key = (String, usize);

impl Expr {
    /// Its key, if it can be a factor. `Area` and `BMI` are `area` and `bmi`.
    pub fn key(&self) -> Option<Key> {
        let name = match &self.node {
            Node::Name(name, _) if !name.contains(char::is_lowercase) => name.to_lowercase(),
            Node::Name(name, _) => {
                let mut chars = name.chars();
                chars.next().into_iter().flat_map(char::to_lowercase).chain(chars).collect()
            }
            Node::Literal(Term::Atom(name)) => name.to_string(),
            _ => return None,
        };
        Some((name, self.parts().len()))
    }

    /// The expressions directly within it.
    pub fn parts(&self) -> &[Expr] {
        match &self.node {
            Node::Name(_, parts) | Node::Operation(_, parts) => parts,
            Node::Certainty(factor) => std::slice::from_ref(factor),
            Node::Literal(_) | Node::Any => &[],
        }
    }

    /// It and all that is within it.
    pub fn walk(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.parts().iter().rev())))
    }

    /// The word, if it is one without arguments.
    pub fn word(&self) -> Option<&str> {
        if let Node::Name(word, args) = &self.node { args.is_empty().then_some(word) } else { None }
    }

    /// The word, if Prolog would take it for a variable.
    pub fn capitalised(&self) -> Option<&str> {
        self.word().filter(|word| word.starts_with(|c: char| c.is_uppercase() || c == '_'))
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.node, Node::Any)
    }

    /// Its value, if it is `true` or `false`.
    pub fn truth(&self) -> Option<bool> {
        self.word()?.to_ascii_lowercase().parse().ok()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Equal,
    Different,
    /// Prolog's name for `<` or its like.
    Order(&'static str),
}

/// An antecedent, a conclusion, or a factor of a schema.
#[derive(Clone, PartialEq)]
pub(crate) enum Claim {
    /// The factor holds, or with `false` it does not.
    Assertion(Expr, bool),
    /// As a conclusion, an assignment.
    Relation(Expr, Relation, Expr),
}

impl Claim {
    pub fn sides(&self) -> impl Iterator<Item = &Expr> {
        let (left, right) = match self {
            Claim::Assertion(factor, _) => (factor, None),
            Claim::Relation(left, _, right) => (left, Some(right)),
        };
        std::iter::once(left).chain(right)
    }

    /// The factor that a conclusion is about, and whether it only says how certain that is.
    pub fn target(&self) -> (&Expr, bool) {
        match self {
            Claim::Relation(Expr { node: Node::Certainty(factor), .. }, ..) => (factor, true),
            Claim::Assertion(factor, _) | Claim::Relation(factor, ..) => (factor, false),
        }
    }
}

/// `IF antecedents THEN conclusion`. A computing rule has no antecedents.
#[derive(Clone)]
pub(crate) struct Rule {
    pub place: Range<usize>,
    pub antecedents: Vec<Claim>,
    pub conclusion: Claim,
    /// The conclusion of the CF rule that has the same antecedents and factor.
    pub certainty: Option<Claim>,
}

impl Rule {
    pub fn new(place: Range<usize>, antecedents: Vec<Claim>, conclusion: Claim) -> Rule {
        Rule { place, antecedents, conclusion, certainty: None }
    }

    /// The key of the factor that it concludes.
    pub fn key(&self) -> Option<Key> {
        self.conclusion.target().0.key()
    }

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.antecedents.iter().chain([&self.conclusion]).chain(&self.certainty)
    }
}

/// A clause, its place and the names of its variables.
pub(crate) type Placed = (Range<usize>, Term, Vec<Arc<str>>);

pub(crate) enum Statement {
    /// A rule set's number or `rule schema:`, and the schema after it.
    Schema(Option<i64>, Rule),
    /// `rule body:`
    Body,
    /// An `IF` that may be a schema or a rule, and whether it joins its premises with commas.
    If(Rule, bool),
    Rule(Rule),
    Prolog(Placed),
}
