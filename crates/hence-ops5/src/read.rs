//! Text to nested lists, as Lisp reads it for OPS5.

use std::ops::Range;
use std::sync::Arc;

use hence_syntax::{Term, cite, read_number};

use crate::{Mistake, Result};

/// What works on a form recurses on its lists.
const MOST_NESTING: usize = 100;

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A symbol without quotes, in lower case. It may be a variable or a part of the language.
    Word(Arc<str>),
    /// A number, or a quoted symbol.
    Constant(Term),
    List(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub at: Range<usize>,
}

impl Expr {
    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }

    pub fn list(&self) -> Option<&[Expr]> {
        if let Kind::List(items) = &self.kind { Some(items) } else { None }
    }

    pub fn variable(&self) -> Option<&str> {
        self.word()
            .filter(|word| word.len() > 2 && *word != "<=>" && word.starts_with('<') && word.ends_with('>'))
    }

    /// The symbol or the number, whatever it might mean in the language.
    pub fn constant(&self) -> Result<Term> {
        match &self.kind {
            Kind::Word(word) => Ok(Term::Atom(word.clone())),
            Kind::Constant(term) => Ok(term.clone()),
            Kind::List(_) => self.expected("a symbol or a number"),
        }
    }

    /// The name of a class, an attribute, a production or a function.
    pub fn name(&self, what: &str) -> Result<Arc<str>> {
        match self.constant() {
            Ok(Term::Atom(name)) if self.variable().is_none() && !self.is_punctuation() => Ok(name),
            _ => self.expected(what),
        }
    }

    pub fn is_punctuation(&self) -> bool {
        matches!(self.word(), Some("^" | "{" | "}" | "-->"))
    }

    pub fn wrong<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Mistake { at: self.at.clone(), message: message.into() })
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        self.wrong(format!("expected {what}, found {}", cite(&show(std::slice::from_ref(self)))))
    }
}

/// The expressions on one line, without their comments.
pub(crate) fn show(exprs: &[Expr]) -> String {
    let mut text = String::new();
    for expr in exprs {
        text.push_str(if text.is_empty() || text.ends_with(['^', '{']) || expr.word() == Some("}") {
            ""
        } else {
            " "
        });
        text.push_str(&match &expr.kind {
            Kind::Word(word) => word.replace('\\', "\\\\"),
            Kind::Constant(Term::Atom(quoted)) => format!("|{quoted}|"),
            Kind::Constant(number) => number.to_string(),
            Kind::List(items) => format!("({})", show(items)),
        });
    }
    text
}

/// The items of a list, taken from the left.
pub(crate) struct Items<'a> {
    whole: &'a Expr,
    pub rest: &'a [Expr],
}

impl<'a> Items<'a> {
    pub fn of(whole: &'a Expr, what: &str) -> Result<Items<'a>> {
        whole.list().map_or_else(|| whole.expected(what), |rest| Ok(Items { whole, rest }))
    }

    pub fn require(&mut self, what: &str) -> Result<&'a Expr> {
        let end = self.whole.at.end;
        self.next()
            .ok_or_else(|| Mistake { at: end - 1..end, message: format!("expected {what} before this `)`") })
    }

    /// Takes the next item if it is this word.
    pub fn accept(&mut self, word: &str) -> bool {
        self.rest.first().is_some_and(|next| next.word() == Some(word)) && self.next().is_some()
    }

    pub fn end(&mut self) -> Result<()> {
        self.next().map_or(Ok(()), |extra| extra.expected("`)`"))
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = &'a Expr;

    fn next(&mut self) -> Option<&'a Expr> {
        self.rest.split_off_first()
    }
}

fn number(word: &str) -> Option<Term> {
    let (sign, digits) =
        word.strip_prefix('-').map_or(("", word.strip_prefix('+').unwrap_or(word)), |rest| ("-", rest));
    let (mantissa, exponent) =
        digits.split_once('e').map_or((digits, None), |(left, right)| (left, Some(right)));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() == 0 || !whole.chars().chain(fraction.chars()).all(|c| c.is_ascii_digit())
    {
        return None;
    }
    match (fraction, exponent) {
        ("", None) => read_number(&format!("{sign}{whole}")),
        _ => word.parse().ok().filter(|float: &f64| float.is_finite()).map(Term::Float),
    }
}

/// Reads the top-level expressions of a text. After a mistake it ends, as the brackets say no more.
pub(crate) struct Reader<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Reader<'a> {
        Reader { text, at: 0 }
    }

    /// Moves to the next thing that is no blank and no comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            let rest =
                self.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            if !rest.starts_with(';') {
                return rest.chars().next();
            }
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    fn symbol(&mut self) -> Result<Kind> {
        let (start, mut chars) = (self.at, self.text[self.at..].chars());
        let (mut name, mut quote, mut is_quoted) = (String::new(), None, false);
        while let Some(c) = chars.next() {
            match (c, quote) {
                (_, Some(closing)) if c == closing => quote = None,
                ('|' | '"', None) => (quote, is_quoted) = (Some(c), true),
                ('\\', None) => name.extend(chars.next()),
                (_, Some(_)) => name.push(c),
                ('(' | ')' | '{' | '}' | '^' | '↑' | ';', None) => break,
                _ if c.is_whitespace() => break,
                _ => name.extend(c.to_lowercase()),
            }
            self.at = self.text.len() - chars.as_str().len();
        }
        match quote {
            Some(quote) => {
                Err(Mistake { at: start..start + 1, message: format!("this `{quote}` is never closed") })
            }
            None if is_quoted => Ok(Kind::Constant(Term::atom(name))),
            None => Ok(number(&name).map_or_else(|| Kind::Word(name.into()), Kind::Constant)),
        }
    }

    fn expr(&mut self, first: char, depth: usize) -> Result<Expr> {
        let start = self.at;
        let wrong = |message: &str| Err(Mistake { at: start..start + 1, message: message.into() });
        let kind = match first {
            ')' => return wrong("this `)` closes nothing"),
            '(' if depth == MOST_NESTING => return wrong("lists cannot nest more than 100 deep"),
            '(' => {
                let mut items = Vec::new();
                self.at += 1;
                loop {
                    match self.peek() {
                        Some(')') => break self.at += 1,
                        Some(next) => items.push(self.expr(next, depth + 1)?),
                        None => return wrong("this `(` is never closed"),
                    }
                }
                Kind::List(items)
            }
            '{' | '}' | '^' | '↑' => {
                self.at += first.len_utf8();
                Kind::Word(if first == '↑' { '^' } else { first }.to_string().into())
            }
            _ => self.symbol()?,
        };
        Ok(Expr { kind, at: start..self.at })
    }

    /// The text that has not been read.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Expr>;

    fn next(&mut self) -> Option<Result<Expr>> {
        let first = self.peek()?;
        Some(self.expr(first, 0).inspect_err(|_| self.at = self.text.len()))
    }
}

/// Whether a text begins with one of OPS5's forms, and not with a Prolog clause such as `(p ; q) => r.`
pub fn is_ops5(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let mut reader = Reader::new(text);
    if reader.peek() != Some('(') {
        return false;
    }
    let first = reader.next().and_then(Result::ok);
    let is_form = |form: &[Expr]| match form {
        [p, _, condition, ..] if p.word() == Some("p") => {
            condition.list().is_some() || condition.word() == Some("{")
        }
        [keyword, ..] => {
            keyword.word().is_some_and(|word| word != "p" && crate::system::FORMS.contains(&word))
        }
        [] => false,
    };
    text.starts_with(';')
        || (first.as_ref().and_then(Expr::list).is_some_and(is_form)
            && matches!(reader.peek(), None | Some('(')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_numbers_and_punctuation() {
        let forms: Vec<Expr> =
            Reader::new("(Make a|B c|d^X{<Y>}; note\n 3. -.5 +7 1e3 1+ - \\\\ e5)").flatten().collect();
        assert_eq!(show(&forms), "(make |aB cd| ^x {<y>} 3 -0.5 7 1000.0 1+ - \\\\ e5)");
    }

    #[test]
    fn a_prolog_clause_in_brackets_is_not_ops5() {
        for text in
            ["(p ; q) => r.", "(p , (q)) => r.", "(run) => r.", "(make ; x\n) => y.", "p.", "(p cf 0.5)."]
        {
            assert!(!is_ops5(text), "{text}");
        }
        for text in ["(LITERALIZE a b)", "; note\n(oops", "\u{feff}(p r (a) --> (halt))\n(run)", "(make a)"] {
            assert!(is_ops5(text), "{text}");
        }
    }
}
