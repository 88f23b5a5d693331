//! Pfc's predicates.

use hence_compile::{Effects, Predicate};
use hence_eval::Bindings;
use hence_store::{Fact, Flags};
use hence_syntax::Term;
use hence_tms::Mode;

use super::Engine;
use super::declarations::declares;
use super::goals::Access;
use crate::clause::Parsed;
use crate::{Code, Error, Justification, Proof, Result, Support};

/// The name without `pfc` or the older `fc`, if it begins with one.
fn stem(name: &str) -> Option<&str> {
    name.strip_prefix("pfc").or_else(|| name.strip_prefix("fc"))
}

/// The effects of one of the engine's own predicates; `None` for any other.
pub(super) fn effects(predicate: &Predicate) -> Option<Effects> {
    let (name, arity) = (&*predicate.name, predicate.arity);
    let acts = match (stem(name), name, arity) {
        (None, "add" | "rem" | "rem2" | "remove" | "initialization" | "halt", 1)
        | (None, "halt", 0)
        | (None, "ops5" | hence_ops5::ACTIONS_GOAL, 1)
        | (None, "initialization", 2) => true,
        (None, "justification" | "justifications" | "base" | "assumptions" | "/", 2)
        | (None, "~" | "current_predicate", 1) => false,
        (None, ..) if declares(name, arity) => true,
        (Some("Atom"), _, 1) => return Some(Effects::default()),
        (Some(""), _, 1) | (Some("Fact"), _, 1..=2) | (Some("Facts"), _, 1..=3) => false,
        (Some("Child" | "Children" | "Descendant" | "Descendants"), _, 2) => false,
        (
            Some(
                "Reset" | "Run" | "Step" | "PrintDB" | "PrintFacts" | "PrintRules" | "Warnings"
                | "NoWarnings",
            ),
            _,
            0,
        ) => true,
        (Some("Add" | "Rem" | "Why" | "TmsMode" | "Search" | "Select" | "Queue"), _, 1)
        | (Some("Halt"), _, 0..=2) => true,
        (Some(stem), ..) if super::trace::controls(stem, arity) => true,
        _ => return None,
    };
    Some(Effects { acts, reads: true })
}

/// Conditions of a `=>` rule as a Prolog goal.
fn as_goal(conditions: &Term, depth: usize) -> Term {
    const MAX_DEPTH: usize = 200;
    let inner = |term| as_goal(term, depth + 1);
    match conditions.parts() {
        _ if depth == MAX_DEPTH => Term::compound("pfc", [conditions.clone()]),
        Some((name @ ("," | ";" | "->"), [left, right])) => Term::compound(name, [inner(left), inner(right)]),
        Some(("~" | "\\+" | "-", [negated])) => Term::compound("\\+", [inner(negated)]),
        Some(("/", [fact, qualifier])) => match fact.parts() {
            Some(("~" | "-", [fact])) => {
                Term::compound("\\+", [Term::compound(",", [inner(fact), qualifier.clone()])])
            }
            _ => Term::compound(",", [inner(fact), qualifier.clone()]),
        },
        Some(("not", [_])) | None => Term::compound("pfcFact", [conditions.clone()]),
        _ => conditions.clone(),
    }
}

fn negated(absent: Term) -> Term {
    Term::compound("~", [absent])
}

/// A list of terms that share no variable.
fn list_apart(items: impl IntoIterator<Item = Term>) -> Term {
    let mut next = 0;
    Term::list(items.into_iter().map(|item| {
        let first = next;
        next += Bindings::for_term(&item).len();
        item.substitute(|variable| Term::Var(first + variable))
    }))
}

/// As Pfc has it: `[user]`, or the premises, the absences and last the rule.
fn justification_term(justification: &Justification) -> Term {
    let Some(rule) = &justification.rule else {
        return Term::list([if justification.by == Support::User { "user" } else { "given" }.into()]);
    };
    list_apart(
        justification
            .premises
            .iter()
            .cloned()
            .chain(justification.absent.iter().cloned().map(negated))
            .chain([rule.term.clone()]),
    )
}

/// The facts, absences and rules that a proof rests on.
fn base(proof: &Proof) -> Term {
    let (mut facts, mut rules) = (Vec::new(), Vec::new());
    for step in proof.steps() {
        match &step.justifications[0].rule {
            Some(rule) => rules.push(rule.term.canonical()),
            None => facts.push(step.fact.clone()),
        }
    }
    let mut seen = hence_store::Set::default();
    rules.retain(|rule| seen.insert(rule.clone()));
    list_apart(facts.into_iter().chain(proof.assumptions().into_iter().map(negated)).chain(rules))
}

impl Engine {
    /// The answers to a goal that has [`effects`].
    pub(super) fn call_pfc(&mut self, goal: &Term) -> Result<Vec<Term>> {
        let Some((name, args)) = goal.parts() else { return Ok(Vec::new()) };
        let answer =
            |args: Vec<Term>| Term::compound(name, list_apart(args).as_list().into_iter().flatten().cloned());
        let found = match (stem(name).unwrap_or(name), args) {
            ("" | "~" | "/", _) => {
                let conditions = if args.len() == 1 && name != "~" { &args[0] } else { goal };
                return self.instances_of(goal, as_goal(conditions, 0));
            }
            ("Fact", [fact]) => self.answering(fact)?.into_iter().map(|(_, fact)| vec![fact]).collect(),
            ("Fact", [fact, condition]) => return self.instances_of(goal, fact_where(fact, condition)),
            ("Facts", [..]) => return self.facts_list(goal, args),
            ("Atom", [term]) => return Ok(if is_connective(term) { Vec::new() } else { vec![goal.clone()] }),
            ("TmsMode", [Term::Var(_)]) => vec![vec![format!("{:?}", self.tms.mode()).to_lowercase().into()]],
            ("current_predicate", [_]) => {
                let mut predicates: Vec<&Predicate> = self.program.definitions.keys().collect();
                predicates.sort_unstable();
                predicates
                    .into_iter()
                    .map(|known| {
                        vec![Term::compound("/", [Term::Atom(known.name.clone()), known.arity.into()])]
                    })
                    .collect()
            }
            (
                question @ ("justification" | "justifications" | "base" | "assumptions" | "Child"
                | "Children" | "Descendant" | "Descendants"),
                [pattern, _],
            ) => {
                let mut found = Vec::new();
                for (fact, term) in self.answering(pattern)? {
                    found.extend(
                        self.inquire(question, fact)?.into_iter().map(|value| vec![term.clone(), value]),
                    );
                }
                found
            }
            _ => return Ok(if self.command(goal)? { vec![goal.clone()] } else { Vec::new() }),
        };
        Ok(found.into_iter().map(answer).collect())
    }

    /// The instances of `goal` for each solution of `condition`.
    fn instances_of(&mut self, goal: &Term, condition: Term) -> Result<Vec<Term>> {
        let both = Term::compound(",", [Term::compound("nonvar", [goal.clone()]), condition]);
        Ok(self
            .solutions(&both, Access::Everything, usize::MAX)?
            .iter()
            .map(|solution| solution.args()[0].args()[0].clone())
            .collect())
    }

    /// `pfcFacts(List)`, `pfcFacts(Pattern, List)` and `pfcFacts(Pattern, Condition, List)`.
    fn facts_list(&mut self, goal: &Term, args: &[Term]) -> Result<Vec<Term>> {
        let Some((list, given)) = args.split_last() else { return Ok(Vec::new()) };
        let pattern = given.first().cloned().unwrap_or(Term::Var(Bindings::for_term(goal).len()));
        let found = fact_where(&pattern, given.get(1).unwrap_or(&Term::atom("true")));
        self.instances_of(
            goal,
            Term::compound("aggregate_all", [Term::compound("set", [pattern]), found, list.clone()]),
        )
    }

    /// The values that a question about one fact has.
    fn inquire(&mut self, question: &str, fact: Fact) -> Result<Vec<Term>> {
        let values = match question {
            "justification" | "justifications" => {
                self.step(fact)?.justifications.iter().map(justification_term).collect()
            }
            "base" => return Ok(vec![base(&self.prove(vec![fact], false)?)]),
            "assumptions" => self.prove(vec![fact], false)?.assumptions().into_iter().map(negated).collect(),
            _ => self.dependents_of(vec![fact], question.starts_with("Descendant"))?,
        };
        Ok(if matches!(question, "justification" | "Child" | "Descendant") {
            values
        } else {
            vec![list_apart(values)]
        })
    }

    /// Runs a predicate that binds nothing, and says whether it succeeded.
    fn command(&mut self, goal: &Term) -> Result<bool> {
        let Some((name, args)) = goal.parts() else { return Ok(false) };
        match (stem(name).unwrap_or(name), args) {
            ("add" | "Add", [clause]) => self.add(&Parsed::of(clause)).and_then(|()| self.chain_at_once())?,
            ("rem" | "Rem", [clause]) => self.rem(&Parsed::of(clause)).and_then(|()| self.chain_at_once())?,
            ("rem2" | "remove", [clause]) => {
                self.remove(&Parsed::of(clause)).and_then(|()| self.chain_at_once())?
            }
            ("initialization", [goal, ..]) => {
                return Ok(!self.solutions(goal, Access::Everything, 1)?.is_empty());
            }
            ("TmsMode", [mode]) => self.set_mode(mode)?,
            ("ops5", [Term::Atom(text) | Term::Str(text)]) => self.load_ops5("ops5/1", text)?,
            ("ops5" | hence_ops5::ACTIONS_GOAL, _) => {
                let message = "OPS5 actions run only in a production; `ops5/1` takes the text of whole forms";
                return Err(Error::new(Code::Goal, message, None));
            }
            ("Halt" | "halt", _) => {
                self.program.is_halted = true;
                if name != "halt" && !args.is_empty() {
                    self.solutions(&Term::compound("format", args.iter().cloned()), Access::Everything, 1)?;
                }
            }
            ("Run", []) => {
                self.program.is_halted = false;
                self.chain_at_once()?;
            }
            ("Step", []) if self.open.acting > 0 => {
                return Err(Error::new(Code::Goal, "a rule cannot call pfcStep", None));
            }
            ("Step", []) => return self.settle_logic().and_then(|()| self.fire_next()),
            ("Reset", []) => self.reset()?,
            ("Why", [fact]) => {
                let proof = self.why(&Parsed::of(fact), false)?;
                return self.print(&proof.to_string()).map(|()| !proof.is_empty());
            }
            (part @ ("PrintDB" | "PrintFacts" | "PrintRules"), []) => {
                self.print_database(part != "PrintRules", part != "PrintFacts")?
            }
            ("Search" | "Select" | "Queue" | "Warnings" | "NoWarnings", _) => {}
            (stem, _) if stem != name => self.control_tracing(stem, args),
            _ => self.declare(goal)?,
        }
        Ok(true)
    }

    /// As in Pfc, a goal sees all that follows from its change. A rule's own goal does not wait for that.
    fn chain_at_once(&mut self) -> Result<()> {
        if self.open.acting == 0 { self.settle() } else { Ok(()) }
    }

    /// Removes every fact and rule. Procedures are Prolog's, and stay.
    fn reset(&mut self) -> Result<()> {
        for (id, rule) in self.program.rules.clone() {
            if !rule.horn.as_ref().is_some_and(|(predicate, _)| self.program.is_procedure(predicate)) {
                self.remove_rule_by_id(id)?;
            }
        }
        self.unifying(&Term::Var(0))?.into_iter().for_each(|fact| self.tms.withdraw(fact, Flags::BASE));
        let mode = self.tms.mode();
        self.tms.set_mode(Mode::Full);
        self.settle_rules()?;
        self.tms.set_mode(mode);
        self.program.is_halted = false;
        Ok(())
    }

    /// Prints clauses that load again.
    fn print_database(&mut self, facts: bool, rules: bool) -> Result<()> {
        self.settle_for_reading()?;
        let (writer, mut text) = (self.writer(), String::new());
        if facts {
            let mut all = self.unifying(&Term::Var(0))?;
            all.sort_by(|&a, &b| self.compare_facts(a, b));
            for (title, is_base) in [("% User added facts:\n", true), ("% Derived facts:\n", false)] {
                text.push_str(title);
                for fact in all
                    .iter()
                    .filter(|fact| self.tms.store[fact.relation].flags(fact.row).has(Flags::BASE) == is_base)
                {
                    writer.write_clause(&mut text, &self.term_of(*fact));
                    text.push('\n');
                }
            }
        }
        if rules {
            text.push_str("% Rules:\n");
            text.extend(
                self.program
                    .rules
                    .values()
                    .map(|rule| writer.spaced(&rule.clause.term, &rule.clause.names) + ".\n"),
            );
        }
        self.print(&text)
    }
}

fn fact_where(fact: &Term, condition: &Term) -> Term {
    Term::compound(
        ",",
        [Term::compound("pfcFact", [fact.clone()]), Term::compound("call", [condition.clone()])],
    )
}

fn is_connective(term: &Term) -> bool {
    matches!(
        term.functor(),
        Some(
            (";" | "," | "/" | "|" | "=>" | "<=" | "<=>" | ":-" | "::::", 2)
                | ("~" | "-" | "\\+" | "{}" | "=>", 1)
        )
    )
}
