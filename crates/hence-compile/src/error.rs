//! Why a clause cannot be compiled.

use hence_syntax::Term;

/// A mistake in a clause. `{}` in the message stands for the culprit, which the caller prints with
/// the clause's own variable names.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.message.replacen("{}", &self.culprit.to_string(), 1))]
pub struct BadRule {
    /// The cause, and what to do about it.
    pub message: &'static str,
    /// The part of the clause at fault.
    pub culprit: Term,
}

pub(crate) fn bad<T>(message: &'static str, culprit: &Term) -> Result<T, BadRule> {
    Err(BadRule { message, culprit: culprit.clone() })
}

pub(crate) const LESS_OR_EQUAL: &str =
    "`<=` makes a rule and is no comparison; for \"less than or equal\" write `=<` (in `{}`)";
