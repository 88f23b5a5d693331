//! After an error: what to blame, and where the next clause starts.

use super::diagnose::{Diagnosis, diagnose, unclosed_quote};
use super::lex::{Flaw, Kind, Lexer, QUOTES, Token};
use super::parse::Failure;
use crate::Ops;
use crate::chars::is_line_end;

/// Explains the failure of the clause at `start`, and gives a later cursor to read on with.
pub(super) fn recover<'a>(start: Lexer<'a>, failure: &Failure, ops: &Ops) -> (Diagnosis, Lexer<'a>) {
    let text = start.text;
    let failed = match failure {
        Failure::Unexpected { found, .. } => found.range.start,
        Failure::Clash { outer, inner } => outer.start.max(inner.start),
    };
    if let Some(quote) = runaway_quote(start, failed) {
        return (unclosed_quote(text, quote), skip_clause(start.moved_to(quote)));
    }
    if let Some(diagnosis) = missing_full_stop(text, failure) {
        return (diagnosis, start.moved_to(failed));
    }
    (diagnose(text, failure, ops), skip_clause(start.moved_to(failed)))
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
    let dot_taken = text[previous.clone()].ends_with('.');
    let hint = if dot_taken { "; a full stop after a symbol needs a blank before it" } else { "" };
    Some(Diagnosis { place: previous.end..previous.end, message: format!("{message}{hint}") })
}

/// The first quote, up to the token at `failed`, that seems to have paired with the wrong partner or none.
///
/// Quoted text may span lines. It is suspect if the failure touches it, or its first line ends as code does.
fn runaway_quote(mut lexer: Lexer, failed: usize) -> Option<usize> {
    loop {
        let token = lexer.next();
        let touches_failure = (token.range.start..=token.range.end).contains(&failed);
        if let Some(line) = open_line(lexer.text, &token)
            && (touches_failure || code_ends_with(line, &['.', ',']))
        {
            return Some(token.range.start);
        }
        if token.range.start >= failed {
            return None;
        }
    }
}

/// The cursor after the next full stop.
fn skip_clause(mut lexer: Lexer) -> Lexer {
    loop {
        let token = lexer.next();
        if matches!(token.kind, Kind::FullStop | Kind::EndOfText) {
            return lexer;
        }
        // After an open quote, the rest of the line cannot be split into tokens with any confidence.
        if let Some(line) = open_line(lexer.text, &token) {
            lexer.at = token.range.start + line.len();
            if code_ends_with(line, &['.']) {
                return lexer;
            }
        }
    }
}

/// If the token is a quote that its line leaves open, the line from that quote on.
fn open_line<'a>(text: &'a str, token: &Token) -> Option<&'a str> {
    if matches!(token.kind, Kind::Flawed(Flaw::UnclosedQuote)) {
        return text[token.range.start..].split(is_line_end).next();
    }
    let quoted = Some(&text[token.range.clone()]).filter(|source| source.starts_with(QUOTES))?;
    let (line, _) = quoted.split_once(is_line_end)?;
    (!line.ends_with('\\') && !line.ends_with(r"\c")).then_some(line)
}

/// Whether the line ends with one of `marks`, perhaps before a comment.
fn code_ends_with(line: &str, marks: &[char]) -> bool {
    line.split('%').any(|part| part.trim_end().ends_with(marks))
}
