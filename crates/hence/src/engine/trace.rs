//! `pfcTrace`, `pfcSpy` and `pfcWatch`: printing facts as they come and go, and matches as they fire.

use std::sync::Arc;

use hence_eval::Bindings;
use hence_store::{Delta, Fact, RelationId};
use hence_syntax::Term;
use hence_tms::Watch;

use super::Engine;
use super::agenda::Activation;
use crate::Result;

#[derive(Clone)]
struct Spy {
    /// `Pattern-Condition`
    test: Term,
    on_add: bool,
    on_rem: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tracing {
    spies: Vec<Spy>,
    /// Every change and every firing is shown.
    is_watching: bool,
}

impl Tracing {
    pub fn is_on(&self) -> bool {
        self.is_watching || !self.spies.is_empty()
    }
}

/// Whether `pfc<stem>/arity` controls tracing.
pub(super) fn controls(stem: &str, arity: usize) -> bool {
    matches!(
        (stem, arity),
        ("Trace" | "NoTrace" | "Untrace" | "Nospy" | "NoSpy", 0..=3)
            | ("Spy", 1..=3)
            | ("Watch" | "NoWatch", 0)
    )
}

fn unifies(pattern: &Term, term: &Term) -> bool {
    Bindings::for_term(pattern).unify_apart(std::slice::from_ref(pattern), [term.clone()])
}

impl Engine {
    /// The arguments are a pattern; then `add`, `rem` or a list of them; then a condition.
    pub(super) fn control_tracing(&mut self, stem: &str, args: &[Term]) {
        let tracing = Arc::make_mut(&mut self.program.tracing);
        let pattern = args.first().cloned().unwrap_or(Term::Var(0));
        let on = |event: &str| {
            let names = |modes: &Term| {
                modes
                    .as_list()
                    .unwrap_or_else(|| vec![modes])
                    .iter()
                    .any(|mode| mode.name().is_none_or(|name| name == event))
            };
            args.get(1).is_none_or(names)
        };
        match stem {
            "Watch" | "NoWatch" => tracing.is_watching = stem == "Watch",
            "Trace" | "Spy" => {
                let test = Term::compound("-", [pattern, args.get(2).cloned().unwrap_or(Term::atom("true"))]);
                tracing.spies.push(Spy { test, on_add: on("add"), on_rem: on("rem") });
            }
            _ => {
                for spy in tracing.spies.iter_mut().filter(|spy| unifies(&pattern, &spy.test.args()[0])) {
                    (spy.on_add, spy.on_rem) = (spy.on_add && !on("add"), spy.on_rem && !on("rem"));
                }
                tracing.spies.retain(|spy| spy.on_add || spy.on_rem);
            }
        }
        if tracing.is_on() {
            self.relations
                .visible
                .iter()
                .for_each(|(_, _, relation)| self.tms.watch(*relation, Watch::Changes));
        }
    }

    pub(super) fn trace_changes(&mut self, deltas: &[(RelationId, Delta)]) -> Result<()> {
        let (tracing, mut changes) = (self.program.tracing.clone(), Vec::new());
        for &(relation, ref delta) in
            deltas.iter().filter(|change| self.relations.as_visible(change.0).is_some())
        {
            for (rows, came) in [(&delta.removed, false), (&delta.added, true)] {
                changes.extend(rows.iter().map(|row| (came, self.term_of(Fact { relation, row }))));
            }
        }
        changes.sort_unstable();
        for (came, fact) in changes {
            let mut is_shown = tracing.is_watching;
            for spy in tracing.spies.iter().filter(|spy| if came { spy.on_add } else { spy.on_rem }) {
                let mut bindings = Bindings::for_term(&spy.test);
                is_shown = is_shown
                    || (bindings.unify_apart(&spy.test.args()[..1], [fact.clone()])
                        && self.holds_untouched(&bindings.resolve(&spy.test.args()[1])));
            }
            if is_shown {
                self.print(&format!(
                    "{} {}\n",
                    if came { "Adding" } else { "Removing" },
                    self.writer().term(&fact)
                ))?;
            }
        }
        Ok(())
    }

    /// Whether a goal succeeds without changing anything.
    fn holds_untouched(&self, goal: &Term) -> bool {
        self.query_shared(&crate::clause::Parsed::of(goal))
            .is_some_and(|answers| answers.is_ok_and(|answers| !answers.is_empty()))
    }

    pub(super) fn trace_firing(&mut self, fired: &Activation) -> Result<()> {
        if self.firing_observer.is_some() {
            let described = self.describe(fired);
            self.firing_observer.iter_mut().for_each(|observe| observe(&described));
        }
        if !self.program.tracing.is_watching {
            return Ok(());
        }
        let (written, mut bindings) = (&fired.acting.owner.written, self.activation_bindings(fired));
        let fits = Bindings::for_term(&written.rule).len() <= bindings.len() && !written.names.is_empty();
        for (matched, fact) in fired.acting.production.rows.iter().zip(fired.rows()) {
            bindings.unify_apart(&matched.atom.args, self.tms.store.row_terms(fact));
        }
        let instance = if fits { bindings.resolve(&written.rule) } else { written.rule.clone() };
        self.print(&format!("Firing {}\n", self.writer().spaced(&instance, &[])))
    }
}
