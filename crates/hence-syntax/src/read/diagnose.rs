//! The words of a syntax error.

use std::ops::Range;

use super::lex::{Flaw, Kind, Token};
use super::parse::{Bracket, Failure, Open};
use crate::Ops;
use crate::chars::{
    continues_word, is_blank, is_line_end, is_symbol, is_visible, starts_variable, starts_word,
};
use crate::span::cite;

pub(super) struct Diagnosis {
    pub place: Range<usize>,
    pub message: String,
}

const NOT_EQUAL: &str = r#""not equal" is written `\==`, or `=\=` for numbers"#;
const LESS_OR_EQUAL: &str = "\"less than or equal\" is written `=<`";

pub(super) fn diagnose(text: &str, failure: &Failure, ops: &Ops) -> Diagnosis {
    match failure {
        Failure::Clash { outer, inner } => clash(text, outer, inner),
        Failure::Unexpected { found, previous, after_term, open } => match (&found.kind, open) {
            (Kind::Flawed(flaw), _) => flawed(text, *flaw, &found.range),
            (Kind::FullStop | Kind::EndOfText, Some(open)) => unclosed_bracket(text, open, found),
            (Kind::EndOfText, None) => Diagnosis {
                place: previous.end..previous.end,
                message: "expected a term, found the end of the text".into(),
            },
            _ => {
                let expected = if *after_term { continuations(open.as_ref()) } else { "a term" };
                let (place, hint) = match pasted(text, previous).or_else(|| pasted(text, &found.range)) {
                    Some((place, hint)) => (place, Some(hint)),
                    None => (found.range.clone(), slip(text, previous, found, *after_term, ops)),
                };
                let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
                Diagnosis {
                    place,
                    message: format!("expected {expected}, found {}{hint}", describe(text, found)),
                }
            }
        },
    }
}

pub(super) fn unclosed_quote(text: &str, at: usize) -> Diagnosis {
    let quote = &text[at..=at];
    let mut message = format!("expected a closing {quote} for this quote");
    if quote == "'" && text[..at].ends_with(continues_word) {
        message.push_str("; an atom with an apostrophe is written like 'it''s'");
    }
    Diagnosis { place: at..at + 1, message }
}

fn unclosed_bracket(text: &str, open: &Open, found: &Token) -> Diagnosis {
    let (place, closer) = (open.at..open.at + 1, open.bracket.closer());
    let (opener, found) = (&text[place.clone()], describe(text, found));
    Diagnosis { place, message: format!("expected `{closer}` to close this `{opener}`, found {found}") }
}

fn clash(text: &str, outer: &Range<usize>, inner: &Range<usize>) -> Diagnosis {
    let (outer_name, inner_name) = (&text[outer.clone()], &text[inner.clone()]);
    let mut message = format!(
        "operator priority clash: expected brackets around the {} term, as it is an operand of {}",
        cite(inner_name),
        cite(outer_name)
    );
    if outer_name == "<=" || inner_name == "<=" {
        message = format!("{message}; {LESS_OR_EQUAL}");
    } else if outer_name == ":-" && inner_name == ":-" {
        message.push_str("; is a full stop missing before this clause?");
    }
    Diagnosis { place: inner.clone(), message }
}

fn flawed(text: &str, flaw: Flaw, token: &Range<usize>) -> Diagnosis {
    let source = &text[token.clone()];
    let (place, message) = match flaw {
        Flaw::UnclosedQuote => return unclosed_quote(text, token.start),
        Flaw::UnclosedComment => {
            let nested =
                if source[2..].contains("/*") { "; comments nest, and it holds another `/*`" } else { "" };
            (token.start..token.start + 2, format!("expected `*/` to close this comment{nested}"))
        }
        Flaw::BadEscape { offset } => {
            let letter = source[offset + 1..].chars().next().unwrap_or_default();
            let place = token.start + offset..token.start + offset + 1 + letter.len_utf8();
            let expected = match letter {
                'u' => "four hex digits that name a character after",
                'U' => "eight hex digits that name a character after",
                'x' | '0'..='7' => "the code of a character in the escape",
                _ => r"an escape such as `\n`, found",
            };
            let escape = cite(&text[place.clone()]);
            (place, format!(r"expected {expected} {escape}; a backslash itself is written `\\`"))
        }
        Flaw::BadCharacter => {
            let code = u32::from(source.chars().next().unwrap_or_default());
            (token.clone(), format!("found the character U+{code:04X}, which can only stand inside quotes"))
        }
        Flaw::FloatOverflow => (token.clone(), format!("{} is too large for a float", cite(source))),
        Flaw::NoCharacter => (token.clone(), "expected a character or an escape after `0'`".into()),
        Flaw::Rational => (token.clone(), "rational numbers such as `1r3` are not supported".into()),
    };
    Diagnosis { place, message }
}

/// What may follow a term.
fn continuations(open: Option<&Open>) -> &'static str {
    match open.map(|open| &open.bracket) {
        None => "an operator, a comma or a full stop",
        Some(Bracket::Round | Bracket::Arguments(_)) => "an operator, a comma or `)`",
        Some(Bracket::Curly) => "an operator, a comma or `}`",
        Some(Bracket::List) => "an operator, a comma, `|` or `]`",
        Some(Bracket::Tail) => "an operator or `]` after the tail of the list",
    }
}

fn describe(text: &str, token: &Token) -> String {
    match token.kind {
        Kind::FullStop => "a full stop".into(),
        Kind::EndOfText => "the end of the text".into(),
        _ => cite(&text[token.range.clone()]),
    }
}

/// A [`lookalike`] in the token, or in the blanks after it.
fn pasted(text: &str, token: &Range<usize>) -> Option<(Range<usize>, String)> {
    let start = if text[token.clone()].starts_with(is_symbol) { token.start } else { token.end };
    let end = text.len() - text[token.end..].trim_start_matches(is_blank).len();
    text[start..end]
        .char_indices()
        .find_map(|(offset, c)| Some((start + offset..start + offset + c.len_utf8(), lookalike(c)?)))
}

/// What to write instead, if this is a character that a word processor puts in place of a plain one.
pub fn lookalike(c: char) -> Option<String> {
    let (what, plain) = match c {
        '‘' | '’' | '´' => ("a curly quote", "`'`"),
        '“' | '”' | '„' => ("a curly quote", "`\"`"),
        '‐'..='―' | '−' => ("a dash", "a plain `-`"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "a plain space or nothing"),
        '，' | '、' => ("a wide comma", "`,`"),
        '。' | '．' => ("a wide full stop", "`.`"),
        '（' | '）' => ("a wide bracket", "`(` and `)`"),
        '≤' => ("not an operator", "`=<`"),
        '≥' => ("not an operator", "`>=`"),
        '≠' => ("not an operator", r"`\==`"),
        '→' | '⇒' => ("not an operator", "`=>`"),
        '←' => ("not an operator", "`:-`"),
        '¬' | '∼' => ("not an operator", "`~`"),
        _ => return None,
    };
    let name = if is_visible(c) { format!("`{c}`") } else { format!("U+{:04X}", u32::from(c)) };
    Some(format!("{name} is {what}: write {plain}"))
}

/// The usual cause of `found` coming after `previous`, if there is one.
fn slip(text: &str, previous: &Range<usize>, found: &Token, after_term: bool, ops: &Ops) -> Option<String> {
    let (before, here) = (&text[previous.clone()], &text[found.range.clone()]);
    let touching = previous.end == found.range.start;
    let is_name = |token: &str| token.starts_with(|c| starts_word(c) || c == '\'');
    let hint = match (before, here) {
        (_, ")") if before.ends_with('(') && before.len() > 1 => "a name without arguments takes no brackets",
        (",", "." | ")" | "]" | "}" | ",") if !after_term => "the comma before it has nothing to join",
        _ if !after_term => return None,
        ("#" | "//", _) => "a comment starts with `%`",
        (_, "(") if touching && before.starts_with(starts_variable) => {
            return Some(format!(
                "{} is a variable: a name starts with a small letter, or is quoted",
                cite(before)
            ));
        }
        (_, "(") if is_name(before) && !touching => "no blank may stand between a name and its `(`",
        (_, "{") if touching && before.ends_with(continues_word) => "dicts are not supported",
        (_, "..") => "one full stop ends a clause",
        (_, ".") => "a full stop needs a blank or a new line after it",
        (_, ")" | "]" | "}") => "the brackets do not pair up",
        (_, "&" | "&&" | "and") => "\"and\" is written `,`",
        (_, "or") => "\"or\" is written `;`",
        (_, "!") if text[found.range.end..].starts_with('=') => NOT_EQUAL,
        (_, "<>" | "/=" | "=/=" | "~=") => NOT_EQUAL,
        (_, "<-") => "\"if\" is written `:-`",
        (_, "==>") => "a forward rule is written with `=>`",
        _ if here.starts_with("<=") && !here.starts_with("<=>") => LESS_OR_EQUAL,
        _ if here.starts_with(is_symbol) => return run_together(here, ops),
        _ if before.starts_with(is_symbol) => return run_together(before, ops),
        _ if touching
            && before.starts_with(|c: char| c.is_ascii_digit())
            && here.starts_with(continues_word) =>
        {
            "an atom that starts with a digit needs quotes"
        }
        (_, "," | "|") => return None,
        _ if text[previous.end..found.range.start].contains(is_line_end) => {
            "is a comma or a full stop missing before it?"
        }
        _ if !touching || before.ends_with([')', ']', '}']) => "is a comma missing?",
        _ => return None,
    };
    Some(hint.into())
}

/// Symbols with no blank between them are one atom, even where two tokens were meant.
fn run_together(symbols: &str, ops: &Ops) -> Option<String> {
    const LONGEST_OPERATOR: usize = 8;

    let splits = symbols.char_indices().skip(1).take(LONGEST_OPERATOR).map(|(at, _)| symbols.split_at(at));
    let (first, second) = splits
        .filter(|&(first, second)| {
            ops.contains(first) && (ops.roles(second).prefix.is_some() || second == ".")
        })
        .last()
        .filter(|_| !ops.contains(symbols))?;
    Some(format!("put a blank between {} and {}", cite(first), cite(second)))
}
