//! Apostrophes that keep text from being run as a formula, read as a number or trimmed.
//!
//! They are taken off only where [`guarded`] would have put them on, so `'tis` and `'a'` stay as they are.

use std::borrow::Cow;

use crate::cell::is_blank;
use crate::number;

/// Whether reading would change its blanks or line ends.
fn is_fragile(text: &str) -> bool {
    let core = text.trim_matches('\'');
    core.starts_with(is_blank) || core.ends_with(is_blank) || core.contains('\r')
}

/// Whether, apart from apostrophes before it, it would be taken for a formula or a number.
fn is_mistakable(text: &str) -> bool {
    let core = text.trim_start_matches('\'');
    core.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || number::plain(core, '.').is_some()
}

/// What to write for a text.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    match (is_fragile(text), is_mistakable(text)) {
        (false, false) => text.into(),
        (false, true) if !text.ends_with('\'') => format!("'{text}").into(),
        _ => format!("'{text}'").into(),
    }
}

/// The text that a cell guards, if it does.
#[inline]
pub(crate) fn unguarded(cell: &str) -> Option<&str> {
    let rest = cell.strip_prefix('\'')?;
    match rest.strip_suffix('\'') {
        Some(text) => (is_fragile(text) || (is_mistakable(text) && text.ends_with('\''))).then_some(text),
        None => is_mistakable(rest).then_some(rest),
    }
}
