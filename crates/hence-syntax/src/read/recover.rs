//! After an error: what to blame, and where the next clause starts.

use std::ops::Range;

use super::diagnose::{Diagnosis, diagnose, unclosed_quote};
use super::lex::{Flaw, Kind, Lexer, Token};
use super::parse::Failure;
use crate::Ops;
use crate::chars::is_line_end;

/// Explains the failure of the clause at `start`, and gives the offset to read on from, which lies past it.
pub(super) fn recover(start: Lexer, failure: &Failure, ops: &Ops) -> (Diagnosis, usize) {
    let text = start.text;
    let found = match failure {
        Failure::Unexpected { found, .. } => &found.range,
        Failure::Clash { outer, inner } => std::cmp::max_by_key(outer, inner, |range| range.start),
    };
    if let Some(quote) = runaway_quote(start, found.start) {
        return (unclosed_quote(text, quote), skip_clause(Lexer { text, at: quote }));
    }
    if let Some(diagnosis) = missing_full_stop(text, failure) {
        return (diagnosis, found.start);
    }
    (diagnose(text, failure, ops), skip_clause(Lexer { text, at: found.start }))
}

/// A whole clause, and then a token that starts a line: that token begins the next clause.
fn missing_full_stop(text: &str, failure: &Failure) -> Option<Diagnosis> {
    let Failure::Unexpected { found, previous, after_term: true, open: None } = failure else { return None };
    let message = match found.kind {
        Kind::EndOfText => "expected a full stop, found the end of the text",
        Kind::Name(_) | Kind::Quoted(_) | Kind::Variable(_) | Kind::Punctuation('(' | '{')
            if text[..found.range.start].ends_with(is_line_end) =>
        {
            "expected a full stop or a comma at the end of this line"
        }
        _ => return None,
    };
    Some(Diagnosis { place: previous.end..previous.end, message: message.into() })
}

/// The first quote, in the tokens up to the one at `failed`, that was probably never meant to run so far.
fn runaway_quote(mut lexer: Lexer, failed: usize) -> Option<usize> {
    loop {
        let token = lexer.next();
        let is_last = token.range.start >= failed;
        // A quote that pairs with the wrong partner is followed by what should have been inside quotes.
        let before_failure = token.range.end == failed || (is_last && matches!(token.kind, Kind::Flawed(_)));
        if is_runaway(lexer.text, &token)
            || (before_failure && first_of_many_lines(lexer.text, &token.range).is_some())
        {
            return Some(token.range.start);
        }
        if is_last {
            return None;
        }
    }
}

/// Quoted text may span lines, but near an error it is suspect if its first line ends as code does.
fn is_runaway(text: &str, token: &Token) -> bool {
    matches!(token.kind, Kind::Flawed(Flaw::UnclosedQuote))
        || first_of_many_lines(text, &token.range).is_some_and(|line| {
            let code = line.split('%').next().unwrap_or(line);
            [line, code].iter().any(|part| part.trim_end().ends_with(['.', ')', ',']))
        })
}

/// The first line of a quoted token that has more than one.
fn first_of_many_lines<'a>(text: &'a str, token: &Range<usize>) -> Option<&'a str> {
    let quoted = Some(&text[token.clone()]).filter(|source| source.starts_with(['\'', '"', '`']))?;
    Some(quoted.split_once(is_line_end)?.0).filter(|line| !line.ends_with('\\'))
}

/// The offset after the next full stop.
fn skip_clause(mut lexer: Lexer) -> usize {
    loop {
        let token = lexer.next();
        if matches!(token.kind, Kind::FullStop | Kind::EndOfText) {
            return lexer.at;
        }
        if matches!(token.kind, Kind::Flawed(Flaw::UnclosedQuote))
            || first_of_many_lines(lexer.text, &token.range).is_some()
        {
            // The rest of this line cannot be split into tokens with any confidence.
            lexer.at = token.range.start;
            lexer.skip_line();
            let line = &lexer.text[token.range.start..lexer.at];
            if [line, line.split('%').next().unwrap_or(line)]
                .iter()
                .any(|part| part.trim_end().ends_with('.'))
            {
                return lexer.at;
            }
        }
    }
}
