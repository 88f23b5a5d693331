//! Questions about the rules: why not, diagnosis, checks and pictures.

mod diagnosis;
mod findings;
pub(crate) mod graph;
mod order;
pub(crate) mod picture;
mod why_not;

use serde_json::Value;

pub use self::diagnosis::{Diagnosis, Repair};
pub use self::findings::{Finding, Findings, Severity};
pub use self::graph::Graph;
pub use self::order::{Cycle, RuleGroup, RuleOrder, SortedRule};
pub use self::why_not::{Condition, ConditionStatus, Gap, Miss, MissOutcome, WhyNot};

/// An object without the fields that have no value.
fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
