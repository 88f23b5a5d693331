//! The records that are few enough to be made afresh for each transaction: settings, operators and the agenda.

use std::sync::LazyLock;

use hence_store::Map;
use hence_syntax::{Ops, Term};
use hence_tms::Mode;

use super::layout::Layout;
use super::{differences, flag, number, read_number, record};
use crate::Result;
use crate::engine::Engine;
use crate::engine::agenda::Activation;
use crate::engine::program::Program;

const MODES: [(Mode, &str); 3] = [(Mode::Full, "full"), (Mode::Local, "local"), (Mode::None, "none")];

type Operators<'a> = Map<(&'static str, &'a str), u16>;

fn operators(ops: &Ops) -> Operators<'_> {
    ops.iter().map(|(priority, kind, name)| ((kind, name), priority)).collect()
}

impl Engine {
    pub(super) fn settings(&mut self, layout: &Layout) -> Result<Map<Term, Term>> {
        static STANDARD: LazyLock<Ops> = LazyLock::new(Ops::default);
        static STANDARD_OPERATORS: LazyLock<Operators> = LazyLock::new(|| operators(&STANDARD));
        // Every field is named, so that a new one cannot go unstored by oversight.
        let Program {
            ops,
            strategy,
            is_halted,
            // These have records of their own.
            definitions: _,
            rules: _,
            priorities: _,
            globals: _,
            tagged: _,
            loaded: _,
            ops5: _,
            // These follow from the rules.
            rules_by_identity: _,
            installed: _,
            has_wrapping: _,
            productions: _,
            prefixes: _,
            skeletons: _,
            // These last for one run.
            tracing: _,
            is_strategy_fixed: _,
        } = &self.program;
        let mode = MODES.iter().find(|known| known.0 == self.tms.mode()).map_or("full", |known| known.1);
        let named = [("mode", mode.into()), ("strategy", strategy.to_term()), ("halted", flag(*is_halted))];
        let mut settings: Map<Term, Term> =
            named.into_iter().map(|(key, value)| (key.into(), value)).collect();
        for (&(kind, name), priority) in differences(&*STANDARD_OPERATORS, &operators(ops), u16::eq) {
            settings.insert(record("op", [kind.into(), name.into()]), number(priority.copied().unwrap_or(0)));
        }
        settings.extend(
            self.agenda.last_fired().map(|(rule, when)| (record("fired", [number(rule)]), number(when))),
        );
        for waiting in self.waiting()? {
            let count = settings.entry(self.waiting_key(&waiting, layout)).or_insert(Term::Int(0));
            *count = number(read_number(count).unwrap_or(0) + 1_i64);
        }
        Ok(settings)
    }

    /// Matches of one rule with the same key do the same when they fire.
    fn waiting_key(&self, waiting: &Activation, layout: &Layout) -> Term {
        let (production, store) = (&waiting.acting.production, &self.tms.store);
        let is_value = |column: &usize| production.rows.iter().all(|matched| matched.column != *column);
        let values = (0..waiting.columns.len())
            .filter(is_value)
            .map(|column| store.terms.term(waiting.columns[column]));
        let stored = waiting
            .rows()
            .last()
            .filter(|_| production.is_stored)
            .into_iter()
            .flat_map(|row| self.hidden_terms(row.relation, store[row.relation].values(row.row), layout));
        let parts = [
            number(waiting.acting.owner.rule),
            Term::compound("facts", waiting.premises().map(|fact| self.term_of(fact))),
            Term::compound("values", values.chain(stored)),
            Term::compound(
                "conclusions",
                production.conclusions.iter().map(|conclusion| conclusion.to_term()),
            ),
        ];
        record("waiting", parts)
    }

    /// Puts in place all but the mode, which it returns, and the waiting matches.
    pub(super) fn restore_settings(&mut self, settings: &Map<Term, Term>) -> Option<Mode> {
        let (mut mode, mut operators) = (Mode::Full, Vec::new());
        for (key, value) in settings {
            match key.parts()? {
                ("mode", []) => mode = MODES.iter().find(|known| Some(known.1) == value.name())?.0,
                ("strategy", []) => self.set_strategy(value, false).ok()?,
                ("halted", []) => self.program.is_halted |= *value == flag(true),
                ("op", [kind, name]) => {
                    operators.push((read_number::<i64>(value)?, kind.name()?, name.name()?))
                }
                ("fired", [rule]) => self.agenda.set_last_fired(read_number(rule)?, read_number(value)?),
                _ => {}
            }
        }
        // Removals go first, as an operator may have changed its kind.
        operators.sort_unstable();
        operators
            .into_iter()
            .try_for_each(|(priority, kind, name)| self.program.ops.declare(priority, kind, name).ok())?;
        Some(mode)
    }

    /// Leaves on the agenda, which has every match, only those that were waiting. The others have fired.
    pub(super) fn restore_agenda(&mut self, settings: &Map<Term, Term>, layout: &Layout) {
        let waiting = settings.iter().filter(|(key, _)| key.name() == Some("waiting"));
        let mut counts: Map<&Term, usize> =
            waiting.map(|(key, count)| (key, read_number(count).unwrap_or(0))).collect();
        let mut snapshot = self.agenda.snapshot();
        snapshot.waiting = if counts.is_empty() { Vec::new() } else { self.agenda.in_turn() };
        // Of matches that look alike, the first in turn is the one to have fired.
        snapshot.waiting.reverse();
        snapshot.waiting.retain(|waiting| {
            counts
                .get_mut(&self.waiting_key(&waiting.item, layout))
                .filter(|count| **count > 0)
                .map(|count| *count -= 1)
                .is_some()
        });
        self.agenda.restore(snapshot);
    }
}
