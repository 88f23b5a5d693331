//! Parses factors, arithmetic and relations.

use hence_syntax::Term;

use crate::lex::{Kind, Lexer};
use crate::syntax::{Claim, Expr, Node, Relation};
use crate::{Outcome, fault};

/// How deeply brackets may nest, and how many operators a claim may have. Both bound the recursion.
const MOST_NESTING: usize = 50;
const MOST_OPERATORS: usize = 200;

/// The operators from the loosest to the tightest: as written, and in Prolog.
const LEVELS: [&[(&str, &str)]; 2] =
    [&[("+", "+"), ("-", "-")], &[("*", "*"), ("/", "/"), ("mod", "mod"), ("div", "div")]];

/// Each relation with its spellings, and with its opposite.
const RELATIONS: [(&[&str], Relation, Relation); 6] = [
    (&["=", "==", "=:=", ":=", "is"], Relation::Equal, Relation::Different),
    (&["<>", "\\==", "\\=", "=\\=", "!=", "≠"], Relation::Different, Relation::Equal),
    (&["<"], Relation::Order("<"), Relation::Order(">=")),
    (&["<=", "=<", "≤"], Relation::Order("=<"), Relation::Order(">")),
    (&[">"], Relation::Order(">"), Relation::Order("=<")),
    (&[">=", "≥"], Relation::Order(">="), Relation::Order("<")),
];

const KEYWORDS: [&str; 5] = ["if", "then", "and", "or", "else"];

struct Parser<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    nesting: usize,
    operators: usize,
}

/// Parses an antecedent or a conclusion.
pub(crate) fn claim(lexer: &mut Lexer) -> Outcome<Claim> {
    Parser { lexer, nesting: 0, operators: 0 }.claim(true)
}

impl Parser<'_, '_> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.nesting == MOST_NESTING {
            return fault(self.lexer.at, format!("this is nested more than {MOST_NESTING} deep"));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn close(&mut self, what: &str) -> Outcome<()> {
        if self.lexer.eat(&[")"]) { Ok(()) } else { self.lexer.expected(what) }
    }

    fn claim(&mut self, holds: bool) -> Outcome<Claim> {
        if self.lexer.eat(&["not"]) || self.lexer.eat(&["\\+"]) {
            return self.nested(|parser| parser.claim(!holds));
        }
        if self.encloses_claim() {
            self.lexer.next();
            let claim = self.nested(|parser| parser.claim(holds))?;
            return self.close("`)`").map(|()| claim);
        }
        let left = self.operation(0)?;
        match RELATIONS
            .iter()
            .find(|(spellings, ..)| spellings.iter().any(|spelling| self.lexer.eat(&[spelling])))
        {
            Some(&(_, relation, opposite)) => {
                Ok(Claim::Relation(left, if holds { relation } else { opposite }, self.operation(0)?))
            }
            None if left.key().is_some() => Ok(Claim::Assertion(left, holds)),
            None if matches!(left.node, Node::Operation("-", _)) => self
                .lexer
                .expected("a relation such as `=` after the subtraction (a name with hyphens needs quotes)"),
            None => self.lexer.expected("a relation such as `=` or `>`"),
        }
    }

    /// Whether a bracket comes next that is not the start of a computation, as in `(a + b) / 2 > c`.
    fn encloses_claim(&self) -> bool {
        let (mut ahead, mut depth) = (*self.lexer, 0);
        while depth > 0 || (ahead.at == self.lexer.at && ahead.peek().is("(")) {
            let token = ahead.next();
            if token.kind == Kind::End || token.is("if") || token.is("then") {
                return true;
            }
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        }
        let after = ahead.peek();
        let mut operators = RELATIONS
            .iter()
            .flat_map(|relation| relation.0)
            .chain(LEVELS.iter().flat_map(|level| level.iter().map(|operator| &operator.0)));
        ahead.at > self.lexer.at
            && !operators.any(|operator| after.is(operator))
            && !after.is("^")
            && !after.is("**")
    }

    fn operator(&mut self, name: &'static str, at: usize, operands: Vec<Expr>) -> Outcome<Expr> {
        self.operators += 1;
        if self.operators > MOST_OPERATORS {
            return fault(
                self.lexer.at,
                format!("this has more than {MOST_OPERATORS} operators; compute it in steps"),
            );
        }
        Ok(Expr { at, node: Node::Operation(name, operands) })
    }

    fn operation(&mut self, level: usize) -> Outcome<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.power() };
        let mut left = self.operation(level + 1)?;
        while let Some((_, name)) = operators.iter().find(|(written, _)| self.lexer.eat(&[written])) {
            let right = self.operation(level + 1)?;
            left = self.operator(name, left.at, vec![left, right])?;
        }
        Ok(left)
    }

    /// `-2 ^ 2` is -4, and `2 ^ 3 ^ 2` is 512.
    fn power(&mut self) -> Outcome<Expr> {
        let at = self.lexer.peek().at;
        if self.lexer.eat(&["-"]) {
            let operand = self.nested(Self::power)?;
            let node = match operand.node {
                Node::Literal(Term::Int(size)) => Node::Literal(Term::from(-i128::from(size))),
                Node::Literal(Term::Float(size)) => Node::Literal(Term::Float(-size)),
                _ => return self.operator("-", at, vec![operand]),
            };
            return Ok(Expr { at, node });
        }
        let base = self.primary()?;
        if !self.lexer.eat(&["^"]) && !self.lexer.eat(&["**"]) {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        self.operator("**", at, vec![base, exponent])
    }

    fn primary(&mut self) -> Outcome<Expr> {
        let token = self.lexer.peek();
        if self.lexer.eat(&["("]) {
            let inner = self.nested(|parser| parser.operation(0))?;
            return self.close("an operator or `)`").map(|()| inner);
        }
        if matches!(token.kind, Kind::Symbol | Kind::End) || KEYWORDS.iter().any(|keyword| token.is(keyword))
        {
            return self.lexer.expected("a factor or a value");
        }
        self.lexer.next();
        let node = match token.kind {
            Kind::Word if token.is("_") => Node::Any,
            Kind::Word => match self.arguments()? {
                mut args if token.is("cf") && args.len() == 1 => match args.remove(0) {
                    factor if factor.key().is_some() => Node::Certainty(Box::new(factor)),
                    other => return fault(other.at, "expected a factor within CF( )"),
                },
                args => Node::Name(token.text.to_owned(), args),
            },
            _ => Node::Literal(token.literal()?),
        };
        Ok(Expr { at: token.at, node })
    }

    fn arguments(&mut self) -> Outcome<Vec<Expr>> {
        let (next, mut args) = (self.lexer.peek(), Vec::new());
        let is_apart =
            next.at > self.lexer.at && (next.starts_line || crate::statement::label(*self.lexer).is_some());
        if is_apart || !self.lexer.eat(&["("]) {
            return Ok(args);
        }
        loop {
            args.push(self.nested(|parser| parser.operation(0))?);
            if !self.lexer.eat(&[","]) {
                return self.close("`,` or `)`").map(|()| args);
            }
        }
    }
}
