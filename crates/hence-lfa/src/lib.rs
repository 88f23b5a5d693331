//! Reads LFA+, Wu's "rule schema + rule body" form, and translates it to ordinary clauses.
//!
//! ```
//! let text = "1 IF width, height THEN area\n  area = width * height";
//! let translation = hence_lfa::translate(text, &hence_syntax::Ops::default());
//! let rule = translation.clauses[0].term.to_string();
//! assert_eq!(rule, "rule_set(1)::::width(A),height(B),C is A*B=>area(C)");
//! ```

mod builder;
mod expression;
mod lex;
mod schema;
mod statement;
mod syntax;
mod translate;
mod vocabulary;

use hence_syntax::{Clause, Ops, Span, SyntaxError};

/// What a text comes to.
#[derive(Debug, Default)]
pub struct Translation {
    /// In the order of the text. Each has the span of the rule that it was made from.
    pub clauses: Vec<Clause>,
    /// With any of these, the clauses are incomplete.
    pub errors: Vec<SyntaxError>,
    /// Rule bodies that do not fit their schemas.
    pub warnings: Vec<SyntaxError>,
}

/// An error or a warning, before its line is counted.
struct Fault {
    at: usize,
    message: String,
}

type Outcome<T> = Result<T, Fault>;

fn fault<T>(at: usize, message: impl Into<String>) -> Outcome<T> {
    Err(Fault { at, message: message.into() })
}

/// Translates a text. `ops` is for the Prolog clauses in it.
pub fn translate(text: &str, ops: &Ops) -> Translation {
    let (statements, mut errors) = statement::read_all(text, ops);
    let (sets, mut clauses) = schema::group(statements);
    let vocabulary = vocabulary::Vocabulary::of(&sets);
    let mut warnings = Vec::new();
    for set in &sets {
        warnings.extend(schema::misfits(set, &vocabulary));
        let translator = translate::Translator { set, sets: &sets, vocabulary: &vocabulary };
        for rule in &set.rules {
            match translator.clauses(rule) {
                Ok(made) => clauses.extend(made),
                Err(error) => errors.push(error),
            }
        }
    }
    if !errors.is_empty() {
        // A rule that could not be read would be missed by its schema.
        warnings.clear();
    }
    clauses.sort_by_key(|(place, ..)| place.start);
    let mut span = Span::at(text, 0..0);
    let clauses = clauses.into_iter().map(|(place, term, names)| {
        span = span.advanced(text, place.start, place.end);
        Clause { term, names, span }
    });
    Translation { clauses: clauses.collect(), errors: placed(text, errors), warnings: placed(text, warnings) }
}

fn placed(text: &str, mut faults: Vec<Fault>) -> Vec<SyntaxError> {
    faults.sort_by_key(|fault| fault.at);
    faults.dedup_by(|next, last| (next.at, &next.message) == (last.at, &last.message));
    let mut span = Span::at(text, 0..0);
    let place = |Fault { at, message }| {
        span = span.advanced(text, at, at);
        SyntaxError { span, message, is_too_long: false }
    };
    faults.into_iter().map(place).collect()
}
