//! Why not, as JSON.

use hence_syntax::Term;
use serde_json::{Value, json};

use super::{Condition, ConditionStatus, Gap, Miss, WhyNot};
use crate::inspect::without_nulls;

impl WhyNot {
    /// As one JSON object: `{"goal": ..., "holds": false, "gaps": [...]}`.
    pub fn to_json(&self) -> String {
        without_nulls(json!({
            "goal": self.writer.named(&self.goal.term, &self.goal.names),
            "holds": self.holds(),
            "gaps": self.gaps.iter().map(|gap| self.gap_json(gap)).collect::<Value>(),
            "answer": self.answer.as_ref().map(|answer| self.writer.term(answer)),
        }))
        .to_string()
    }

    fn gap_json(&self, gap: &Gap) -> Value {
        without_nulls(json!({
            "goal": self.writer.term(&gap.goal),
            "hints": gap.hints,
            "proof": gap.proof.as_ref().map(|proof| proof.to_value()),
            "omitted": gap.omitted,
            "rules": gap.misses.iter().map(|miss| self.miss_json(miss)).collect::<Value>(),
        }))
    }

    fn miss_json(&self, miss: &Miss) -> Value {
        let (outcome, detail) = miss.outcome.words();
        without_nulls(json!({
            "at": miss.at(),
            "name": miss.name(),
            "rule": miss.rule(),
            "outcome": outcome,
            "detail": detail,
            "partial": miss.is_partial.then_some(true),
            "conditions": miss.conditions.iter().map(|condition| self.condition_json(miss, condition)).collect::<Value>(),
        }))
    }

    fn condition_json(&self, miss: &Miss, condition: &Condition) -> Value {
        let list = |terms: &[Term]| {
            (condition.status == ConditionStatus::Blocked)
                .then(|| terms.iter().map(|term| self.writer.term(term)).collect::<Value>())
        };
        without_nulls(json!({
            "condition": self.writer.named(&condition.term, &miss.names),
            "status": condition.status.as_str(),
            "detail": condition.detail,
            "see": condition.gap,
            "by": list(&condition.by),
            "absent": list(&condition.absent),
            "proof": condition.proof.as_ref().map(|proof| proof.to_value()),
        }))
    }
}
