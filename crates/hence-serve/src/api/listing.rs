//! What there is: predicates, facts, rules and answers.

use hence::{Answer, Kb, RulePlan};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Question, Reply, set_present, set_said, support_name, texts};
use crate::failure::Failure;
use crate::session::Session;

const MOST_LISTED: usize = 1000;

pub fn overview(session: &Session) -> Value {
    let (kb, stats) = (&session.kb, session.kb.stats());
    let predicates =
        kb.counts().into_iter().map(|(predicate, facts)| json!({ "predicate": predicate, "facts": facts }));
    json!({
        "revision": session.revision,
        "facts": stats.facts,
        "rules": stats.rules,
        "predicates": predicates.collect::<Value>(),
        "files": kb.files().iter().map(|path| path.to_string_lossy()).collect::<Value>(),
        "problem": session.problem.as_ref().map(|problem| &problem.error),
        "undoable": kb.undoable(),
        "changes": session.changes,
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    predicate: Option<String>,
    pattern: Option<String>,
    #[serde(default)]
    text: String,
    #[serde(default)]
    offset: usize,
    limit: Option<usize>,
}

impl Search {
    fn limit(&self) -> Result<usize, Failure> {
        match self.limit.unwrap_or(50) {
            limit @ ..=MOST_LISTED => Ok(limit),
            _ => Err(Failure::bad_request(format!("`limit` may be {MOST_LISTED} at most"))),
        }
    }
}

/// The patterns of a predicate's plain facts and of its conditioned ones; none if it has no facts.
fn patterns_of(predicate: &str, kb: &Kb) -> Vec<String> {
    let is_known = kb.counts().iter().any(|(known, _)| known == predicate);
    let plain = match predicate.rsplit_once('/').map(|(name, arity)| (name, arity.parse())) {
        Some((name, Ok(0))) if is_known => name.to_owned(),
        Some((name, Ok(arity))) if is_known => format!("{name}({})", vec!["_"; arity].join(",")),
        _ => return Vec::new(),
    };
    let conditioned = format!("({plain})/_");
    vec![plain, conditioned]
}

pub fn facts(session: &mut Session, search: Search) -> Reply {
    let patterns = match (&search.predicate, &search.pattern) {
        (Some(predicate), None) => patterns_of(predicate, &session.kb),
        (None, pattern) => vec![pattern.clone().unwrap_or("_".into())],
        _ => return Err(Failure::bad_request("give `predicate` or `pattern`, not both")),
    };
    let (writer, limit, mut total, mut facts) = (session.kb.writer(), search.limit()?, 0, Vec::new());
    for pattern in patterns {
        let offset = search.offset.saturating_sub(total);
        let page = session.ask(|kb| kb.browse(pattern, &search.text, offset, limit - facts.len()))?;
        total += page.total();
        facts.extend(
            page.facts()
                .iter()
                .map(|(fact, by)| json!({ "fact": writer.term(fact), "by": support_name(*by) })),
        );
    }
    Ok(json!({ "total": total, "facts": facts }))
}

pub fn rules(session: &mut Session, search: Search) -> Reply {
    if search.pattern.is_some() || search.predicate.is_some() {
        return Err(Failure::bad_request("rules are searched by `text` only"));
    }
    let squeezed = |text: &str| text.replace(' ', "").to_lowercase();
    let (wanted, limit) = (squeezed(&search.text), search.limit()?);
    let is_wanted = |plan: &&RulePlan| {
        [Some(&plan.rule), plan.name.as_ref()]
            .into_iter()
            .flatten()
            .any(|text| squeezed(text).contains(&wanted))
    };
    let matching: Vec<&RulePlan> = session.rules().iter().filter(is_wanted).collect();
    let rules = matching.iter().skip(search.offset).take(limit).map(|plan| {
        let mut rule = json!({ "rule": plan.rule });
        let fields = [("at", &plan.at), ("name", &plan.name), ("procedure", &plan.procedure)];
        set_present(&mut rule, fields.map(|(key, text)| (key, text.as_deref())));
        rule
    });
    Ok(json!({ "total": matching.len(), "rules": rules.collect::<Value>() }))
}

pub fn query(session: &mut Session, Question { goal }: Question) -> Reply {
    let answers = session.ask(|kb| kb.query(goal))?;
    // A goal may add and retract.
    session.revise();
    let listed = texts(answers.iter().take(MOST_LISTED).map(Answer::term), &session.kb.writer());
    let mut reply = json!({ "total": answers.len(), "answers": listed });
    set_said(&mut reply, answers.output(), answers.warnings());
    Ok(reply)
}
