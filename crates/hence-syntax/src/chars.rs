//! The character classes that the reader and the writer share.

use unicode_properties::{
    GeneralCategory as Category, GeneralCategoryGroup as Group, UnicodeGeneralCategory,
};

/// Ends a line, alone or as half of CRLF.
pub(crate) fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// Separates tokens.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace()
}

fn is_wide_letter(c: char) -> bool {
    c.general_category_group() == Group::Letter || c.general_category() == Category::LetterNumber
}

/// Starts an atom made of letters. Letters without case count as small.
#[inline]
pub(crate) fn starts_word(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_lowercase() } else { is_wide_letter(c) && !c.is_uppercase() }
}

/// Starts a variable.
#[inline]
pub(crate) fn starts_variable(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_uppercase() || c == '_' } else { is_wide_letter(c) && c.is_uppercase() }
}

/// Continues a variable or an atom made of letters.
#[inline]
pub(crate) fn continues_word(c: char) -> bool {
    use Category::{ConnectorPunctuation, DecimalNumber, NonspacingMark, SpacingMark};
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    is_wide_letter(c)
        || matches!(c.general_category(), NonspacingMark | SpacingMark | DecimalNumber | ConnectorPunctuation)
}

/// Joins its like into an atom such as `=..`.
#[inline]
pub(crate) fn is_symbol(c: char) -> bool {
    if c.is_ascii() {
        matches!(c, '#' | '$' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '\\' | '^' | '~')
    } else {
        matches!(c.general_category_group(), Group::Symbol | Group::Punctuation)
    }
}

/// Whether `!` with `rest` after it is the token `!=`. In `!=>` and the like it is a cut before an operator.
pub(crate) fn completes_not_equal(rest: &str) -> bool {
    rest.strip_prefix('=').is_some_and(|after| !after.starts_with(['<', '=', '>', '.', ':', '@', '\\']))
}

/// Is an atom by itself.
pub(crate) fn is_solo(c: char) -> bool {
    if c.is_ascii() { c == '!' || c == ';' } else { c.general_category() == Category::OtherNumber }
}

/// Shows as itself on a terminal, so that it needs no escape.
#[inline]
pub(crate) fn is_visible(c: char) -> bool {
    if c.is_ascii() {
        !c.is_ascii_control()
    } else {
        !matches!(c.general_category_group(), Group::Other | Group::Separator)
    }
}
