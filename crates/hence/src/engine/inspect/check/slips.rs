//! The findings about what reads as one thing and means another.

use hence_compile::Predicate;
use hence_syntax::Term;

use super::{Checker, Remark};
use crate::clause::subterms;

impl Checker<'_> {
    /// A library predicate may be redefined, so `p => writeln(a)` concludes a fact and prints nothing.
    pub(super) fn inert_actions(&mut self) {
        let (network, program) = (self.network, &self.engine.program);
        for way in network.ways.all.iter().filter(|way| way.rule.horn.is_none()) {
            let Some((conclusion, predicate)) =
                way.conclusion().and_then(|term| Some((term, Predicate::of(term)?)))
            else {
                continue;
            };
            let acts =
                hence_prolog::builtin(&predicate.name, predicate.arity).is_some_and(|own| own.side_effect);
            let is_it = |term: &Term| term.functor() == conclusion.functor();
            let is_meant = || {
                program.definition(&predicate).is_some_and(|known| known.is_dynamic)
                    || network.reads.iter().flatten().any(|read| is_it(&read.term))
            };
            if acts && !is_meant() {
                let text = self.text(conclusion, &way.rule.clause.names);
                let message = format!("`{text}` is concluded as a fact, and is not run");
                let fix = format!("write `{{{text}}}` to run it, or declare `:- dynamic {predicate}.`");
                self.report(
                    Remark::warning("inert_action", message, fix),
                    &way.rule.clause,
                    Some(conclusion),
                );
            }
        }
    }

    /// `2024-02-01` is two subtractions, which neither match nor compare with the text of a date.
    pub(super) fn unquoted_dates(&mut self) {
        for rule in self.engine.program.rules.values() {
            for part in subterms(&rule.clause.term) {
                if let Some(("-", [start, Term::Int(day @ 1..=31)])) = part.parts()
                    && let Some(("-", [Term::Int(year @ 1900..=2199), Term::Int(month @ 1..=12)])) =
                        start.parts()
                {
                    let date = format!("{year}-{month:02}-{day:02}");
                    let message = format!("{date} is a subtraction, and no date of a table matches it");
                    let fix = format!("write '{date}' in quotes, and compare dates with @< and @>");
                    self.report(Remark::warning("unquoted_date", message, fix), &rule.clause, Some(part));
                }
            }
        }
    }

    pub(super) fn idle_priorities(&mut self) {
        for directive in &self.reading.priorities {
            let name = &directive.term.args()[0];
            if self.engine.program.rules.values().all(|rule| rule.name.as_ref() != Some(name)) {
                let message = format!("no rule is named {}", self.text(name, &directive.names));
                let fix = "correct the name, or write it and `::::` before the rule";
                self.report(Remark::warning("undefined", message, fix), directive, Some(name));
            }
        }
    }
}
