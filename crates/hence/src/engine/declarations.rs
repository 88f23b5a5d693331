//! The directives that declare something or load a file.

use hence_agenda::Strategy;
use hence_compile::{Call, Declared, Predicate, Table, calls};
use hence_syntax::Term;
use hence_tms::Mode;

use super::Engine;
use super::goals::Access;
use crate::{Code, Error, Result};

/// Whether `name/arity` is a declaration.
pub(super) fn declares(name: &str, arity: usize) -> bool {
    super::tables::declares(name, arity)
        || matches!(
            (name, arity),
            (
                "dynamic"
                    | "discontiguous"
                    | "multifile"
                    | "table"
                    | "forward"
                    | "backward"
                    | "strategy"
                    | "style_check",
                1
            ) | ("include" | "consult" | "ensure_loaded" | "use_module", 1)
                | ("module" | "use_module" | "priority" | "set_prolog_flag" | "[|]", 2)
        )
}

/// Whether a directive only declares, so that nothing need settle before it.
pub(super) fn is_declaration(goal: &Term) -> bool {
    let only_declares = |call: &Call| matches!(call, Call::Predicate { predicate: Predicate { name, arity }, .. } if declares(name, *arity) || (&**name, *arity) == ("op", 3));
    calls(goal).iter().all(only_declares)
}

/// The items of a list or a comma-separated series.
fn items(series: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![series]);
    while let Some(term) = pending.pop() {
        match term.parts() {
            Some(("," | "[|]", [first, rest])) => pending.extend([rest, first]),
            Some(("[]", [])) => {}
            _ => found.push(term),
        }
    }
    found
}

impl Engine {
    fn expected<T>(&self, what: &str, found: &Term) -> Result<T> {
        Err(Error::new(
            Code::BadRule,
            format!("expected {what}, found `{}`", self.writer().brief(found, &[])),
            None,
        ))
    }

    fn indicator(&self, term: &Term) -> Result<Predicate> {
        match term.parts() {
            Some((slash @ ("/" | "//"), [name, Term::Int(arity @ 0..=65_535)])) => {
                let name = if let Some((":", [_, name])) = name.parts() { name } else { name };
                let Term::Atom(name) = name else { return self.expected("the name of a predicate", name) };
                Ok(Predicate {
                    name: name.clone(),
                    arity: *arity as usize + if slash == "//" { 2 } else { 0 },
                })
            }
            _ => self.expected("a predicate such as `parent/2`", term),
        }
    }

    /// Carries out a goal that [`declares`].
    pub(super) fn declare(&mut self, goal: &Term) -> Result<()> {
        let Some((name, args)) = goal.parts() else { return Ok(()) };
        match (name, args) {
            _ if super::tables::declares(name, args.len()) => self.declare_table(goal),
            ("dynamic", [predicates]) => {
                items(predicates).into_iter().try_for_each(|item| self.declare_dynamic(item))
            }
            ("table", [predicates]) => self.declare_mode(predicates, Declared::Table),
            ("forward", [predicates]) => self.declare_mode(predicates, Declared::Forward),
            ("backward", [predicates]) => self.declare_mode(predicates, Declared::Backward),
            ("include" | "consult", [files]) => self.load_all(files, false),
            ("[|]", _) => self.load_all(goal, false),
            ("ensure_loaded" | "use_module", [files, ..]) => self.load_all(files, true),
            ("module", [_, exports]) => {
                let mut operators =
                    items(exports).into_iter().filter(|export| export.functor() == Some(("op", 3)));
                operators.try_for_each(|operator| self.solutions(operator, Access::Everything, 1).map(drop))
            }
            ("priority", [rule, Term::Int(priority)]) => {
                self.reorder(|engine| _ = engine.program.priorities.insert(rule.clone(), *priority));
                Ok(())
            }
            ("priority", [_, other]) => self.expected("an integer priority", other),
            ("strategy", [strategy]) => self.set_strategy(strategy, false),
            ("set_prolog_flag", [flag, value])
                if flag.name() == Some("double_quotes") && value.name() != Some("string") =>
            {
                self.expected("`string`, the only supported meaning of double quotes", value)
            }
            _ => Ok(()),
        }
    }

    fn declare_dynamic(&mut self, indicator: &Term) -> Result<()> {
        let predicate = self.indicator(indicator)?;
        // Pfc programs declare their connectives dynamic too.
        if hence_compile::form(&predicate.skeleton())
            .is_ok_and(|(name, form)| name.is_none() && matches!(form, hence_compile::Form::Fact(_)))
        {
            self.define(&predicate, Table::Facts);
            self.redefine(&predicate, |definition| definition.is_dynamic = true);
        }
        Ok(())
    }

    fn declare_mode(&mut self, predicates: &Term, declared: Declared) -> Result<()> {
        for item in items(predicates) {
            let predicate = self.indicator(item)?;
            hence_compile::form(&predicate.skeleton())
                .map_err(|bad| Error::new(Code::BadRule, bad.to_string(), None))?;
            self.redefine(&predicate, |definition| definition.declared = Some(declared));
            self.open.unfinished.must_classify = true;
        }
        Ok(())
    }

    fn load_all(&mut self, files: &Term, is_once: bool) -> Result<()> {
        for file in items(files).into_iter().filter(|file| file.functor() != Some(("library", 1))) {
            let (mut segments, mut rest) = (Vec::new(), file);
            while let Some(("/", [folder, last])) = rest.parts() {
                segments.push(last);
                rest = folder;
            }
            let text = |segment: &Term| {
                if let Term::Atom(text) | Term::Str(text) = segment { Some(text.to_string()) } else { None }
            };
            let Some(path) =
                std::iter::once(rest).chain(segments.into_iter().rev()).map(text).collect::<Option<Vec<_>>>()
            else {
                return self.expected("the name of a file", file);
            };
            self.load_named(&path.join("/"), is_once)?;
        }
        Ok(())
    }

    /// Once the strategy has been fixed, only fixing it again changes it.
    pub fn set_strategy(&mut self, criteria: &Term, is_fixed: bool) -> Result<()> {
        const CRITERIA: &str = "`lex`, `mea`, or a list of `priority`, `order`, `fifo`, `recency`, \
            `first_recency`, `specificity`, `lru` and `random(Seed)`";
        let strategy = Strategy::read(criteria).or_else(|unknown| self.expected(CRITERIA, unknown))?;
        if is_fixed || !self.program.is_strategy_fixed {
            self.program.is_strategy_fixed = is_fixed;
            self.reorder(|engine| engine.program.strategy = strategy);
        }
        Ok(())
    }

    pub(super) fn set_mode(&mut self, mode: &Term) -> Result<()> {
        let mode = match mode.parts() {
            Some(("full" | "cycles", [])) => Mode::Full,
            Some(("local", [])) => Mode::Local,
            Some(("none", [])) => Mode::None,
            _ => return self.expected("a TMS mode: `full`, `local` or `none`", mode),
        };
        self.tms.set_mode(mode);
        Ok(())
    }
}
