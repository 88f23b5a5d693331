//! A proof as JSON.

use hence_syntax::Term;
use serde_json::{Map, Value};

use super::{Justification, Proof, Step, Support};

impl Proof {
    /// The proof as one JSON object, `{"steps": [...]}`. A step's further justifications are under `also`.
    pub fn to_json(&self) -> String {
        let mut json = String::from("{\"steps\":[");
        for (at, step) in self.steps.iter().enumerate() {
            json.push_str(if at == 0 { "" } else { "," });
            json.push_str(&self.step_value(step).to_string());
        }
        json + "]}"
    }

    /// The same object, as part of a larger one.
    pub(crate) fn to_value(&self) -> Value {
        serde_json::json!({ "steps": self.steps.iter().map(|step| self.step_value(step)).collect::<Value>() })
    }

    fn step_value(&self, step: &Step) -> Value {
        let mut object = Map::from_iter([("fact".to_owned(), self.writer.term(&step.fact).into())]);
        let mut justifications = step.justifications.iter().map(|justification| self.fields(justification));
        object.extend(justifications.next().unwrap_or_default());
        if justifications.len() > 0 {
            object.insert("also".into(), justifications.collect());
        }
        object.into()
    }

    fn fields(&self, justification: &Justification) -> Map<String, Value> {
        let by = match justification.by {
            Support::User => "user",
            Support::Given => "given",
            Support::Rule => "rule",
            Support::Kept => "kept",
        };
        let texts = [
            ("by", Some(by)),
            ("at", justification.at()),
            ("name", justification.name()),
            ("rule", justification.rule()),
        ];
        let mut fields: Map<_, _> =
            texts.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?.into()))).collect();
        fields.extend(justification.contribution.map(|factor| ("cf".to_owned(), factor.into())));
        fields.extend(justification.firing.map(|number| ("firing".to_owned(), number.into())));
        if justification.by == Support::Rule {
            let list = |terms: &[Term]| terms.iter().map(|term| self.writer.term(term)).collect();
            fields.insert("premises".into(), list(&justification.premises));
            fields.insert("absent".into(), list(&justification.absent));
            if !justification.consumed.is_empty() {
                fields.insert("consumed".into(), list(&justification.consumed));
            }
        }
        fields
    }
}
