//! Why facts went.

use std::fmt::{self, Display, Formatter};

use hence_syntax::Term;
use serde_json::{Map, Value, json};

use crate::{Justification, Proof, Writer};

/// What ended a fact's justification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum LossCause {
    /// This premise went. The next link says why.
    Premise(Term),
    /// It was retracted.
    Retracted,
    /// An action removed it; with the place of the action's rule, as `file:line`.
    Action(Option<String>),
    /// It was overruled with `remove`.
    Overruled,
    /// The rule was retracted.
    RuleRetracted,
    /// A negated condition now has a match.
    Blocked {
        /// The match.
        by: Term,
        /// Its proof, just after the change.
        proof: Proof,
    },
    /// An aggregate, a goal or a cut gave another result; with some new facts that the rule reads.
    Outdated(Vec<Term>),
    /// It had no well-founded support, and the TMS mode ceased to keep it.
    Unsupported,
}

/// One fact that went, in a chain of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LossLink {
    /// The fact.
    pub fact: Term,
    /// How it held before.
    pub justification: Justification,
    /// What ended that.
    pub cause: LossCause,
}

/// The loss of one fact.
#[derive(Clone, Debug)]
pub struct Loss {
    pub(crate) change: Option<u64>,
    pub(crate) at: Option<String>,
    pub(crate) chain: Vec<LossLink>,
}

impl Loss {
    /// The fact.
    pub fn fact(&self) -> &Term {
        &self.chain[0].fact
    }

    /// The number of the change, from 1 when history began; `None` if what a question derived took it.
    pub fn change(&self) -> Option<u64> {
        self.change
    }

    /// Where the change was read, as `file` or `file:line`.
    pub fn at(&self) -> Option<&str> {
        self.at.as_deref()
    }

    /// From the fact down to what the change did.
    pub fn chain(&self) -> &[LossLink] {
        &self.chain
    }
}

/// The answer of [`Kb::why_gone`](crate::Kb::why_gone). If there is no loss, it displays why not.
#[derive(Clone, Debug)]
pub struct Gone {
    pub(crate) pattern: Term,
    pub(crate) losses: Vec<Loss>,
    pub(crate) more: usize,
    pub(crate) holds: bool,
    /// How many changes history has, if it is on.
    pub(crate) remembered: Option<usize>,
    pub(crate) writer: Writer,
}

impl Gone {
    /// The losses, in the standard order of their facts: the latest 50, if more facts match.
    pub fn losses(&self) -> &[Loss] {
        &self.losses
    }

    /// Whether no remembered change took a matching fact that is still gone.
    pub fn is_empty(&self) -> bool {
        self.losses.is_empty()
    }

    /// Whether a matching fact holds now.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// One JSON object: `{"gone": [{"fact", "change", "at", "chain": [...]}], "more": 0, "holds": false}`.
    pub fn to_json(&self) -> String {
        let loss = |loss: &Loss| {
            let chain: Value = loss.chain.iter().map(|link| self.link_json(link)).collect();
            json!({"fact": self.writer.term(loss.fact()), "change": loss.change, "at": loss.at, "chain": chain})
        };
        json!({"gone": self.losses.iter().map(loss).collect::<Value>(), "more": self.more, "holds": self.holds}).to_string()
    }

    fn link_json(&self, LossLink { fact, justification, cause }: &LossLink) -> Value {
        let text = |term: &Term| Value::from(self.writer.term(term));
        let (name, details) = match cause {
            LossCause::Premise(premise) => ("premise", vec![("premise", text(premise))]),
            LossCause::Retracted => ("retracted", Vec::new()),
            LossCause::Action(rule) => ("action", vec![("action_at", rule.clone().into())]),
            LossCause::Overruled => ("overruled", Vec::new()),
            LossCause::RuleRetracted => ("rule_retracted", Vec::new()),
            LossCause::Blocked { by, proof } => {
                let proof = serde_json::from_str(&proof.to_json()).unwrap_or_default();
                ("blocked", vec![("blocker", text(by)), ("proof", proof)])
            }
            LossCause::Outdated(news) => ("outdated", vec![("new", news.iter().map(text).collect())]),
            LossCause::Unsupported => ("unsupported", Vec::new()),
        };
        let held =
            [("at", justification.at()), ("name", justification.name()), ("rule", justification.rule())];
        let fields = [("fact", text(fact)), ("cause", name.into())]
            .into_iter()
            .chain(held.into_iter().filter_map(|(key, text)| Some((key, text?.into()))))
            .chain(details);
        fields.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
    }

    fn write_link(
        &self,
        out: &mut Formatter<'_>,
        LossLink { fact, justification, cause }: &LossLink,
    ) -> fmt::Result {
        let text = |term: &Term| self.writer.spaced(term, &[]);
        write!(out, "{} ", text(fact))?;
        match cause {
            LossCause::Premise(premise) => write!(out, "rested on {}", text(premise)),
            LossCause::Retracted => write!(out, "was retracted"),
            LossCause::Action(Some(rule)) => write!(out, "was removed by the action at {rule}"),
            LossCause::Action(None) => write!(out, "was removed by an action"),
            LossCause::Overruled => write!(out, "was overruled"),
            LossCause::RuleRetracted => write!(out, "lost its rule"),
            LossCause::Blocked { by, .. } => write!(out, "was blocked by {}", text(by)),
            LossCause::Outdated(news) if news.is_empty() => write!(out, "lost its match"),
            LossCause::Outdated(news) => {
                write!(out, "lost its match as {} came", news.iter().map(text).collect::<Vec<_>>().join(", "))
            }
            LossCause::Unsupported => write!(out, "had been kept without well-founded support"),
        }?;
        justification.at().iter().try_for_each(|at| write!(out, "  {at}"))?;
        if let Some(rule) = &justification.rule {
            let name = rule.name.as_ref().map(|name| format!("{name} :::: ")).unwrap_or_default();
            write!(out, "  {name}{}", rule.spaced)?;
        }
        writeln!(out)?;
        let LossCause::Blocked { proof, .. } = cause else { return Ok(()) };
        proof.to_string().lines().try_for_each(|line| writeln!(out, "{}", format!("   {line}").trim_end()))
    }
}

impl Display for Gone {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let pattern = self.writer.spaced(&self.pattern, &[]);
        match self.remembered {
            _ if !self.is_empty() => {}
            _ if self.holds => return writeln!(out, "{pattern} holds"),
            None => return writeln!(out, "{pattern} does not hold, and no history is kept"),
            Some(_) => return writeln!(out, "{pattern} does not hold, and no remembered change took it"),
        }
        for (at, loss) in self.losses.iter().enumerate() {
            write!(
                out,
                "{}{} went with ",
                if at == 0 { "" } else { "\n" },
                self.writer.spaced(loss.fact(), &[])
            )?;
            match loss.change {
                Some(number) => write!(out, "change {number}"),
                None => write!(out, "a question"),
            }?;
            loss.at.iter().try_for_each(|at| write!(out, "  {at}"))?;
            for (at, link) in loss.chain.iter().enumerate() {
                write!(
                    out,
                    "{}{} ",
                    if at == 0 { "\n" } else { "" },
                    if at + 1 == loss.chain.len() { "└─" } else { "├─" }
                )?;
                self.write_link(out, link)?;
            }
        }
        if self.more > 0 { writeln!(out, "\nand {} more", self.more) } else { Ok(()) }
    }
}
