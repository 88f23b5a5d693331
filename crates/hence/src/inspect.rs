//! Questions about the rules: why not, diagnosis, checks and pictures.

pub(crate) mod picture;
mod why_not;

use serde_json::Value;

pub use self::why_not::{Condition, ConditionStatus, Gap, Miss, MissOutcome, WhyNot};

/// An object without the fields that have no value.
fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
