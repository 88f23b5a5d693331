//! The top level: all that the OPS5 texts so far have declared, and what a further one asks for.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use hence_store::{RelationId, Terms};
use hence_syntax::Term;

use crate::actions::{ActionReader, unsupported};
use crate::conditions::Conditions;
use crate::read::{Expr, Items, Reader, show};
use crate::schema::Schema;
use crate::{Actions, Classes, Mistake, Result};

pub(crate) const FORMS: [&str; 9] =
    ["literalize", "literal", "vector-attribute", "external", "p", "make", "strategy", "watch", "run"];

/// A production.
#[derive(Debug)]
pub struct Production {
    /// Its name.
    pub name: Arc<str>,
    /// Its conditions, the arrow and its actions, on one line.
    pub text: String,
    /// What it does.
    pub actions: Actions,
    pub(crate) conditions: Conditions,
    actions_start: usize,
}

impl Production {
    /// How many tests it makes.
    pub fn specificity(&self) -> u32 {
        self.conditions.specificity
    }

    /// How many elements it matches.
    pub fn elements(&self) -> usize {
        self.conditions.positive().count()
    }

    pub(crate) fn actions_text(&self) -> &str {
        &self.text[self.actions_start..]
    }
}

/// What a form asks of the engine.
#[derive(Debug)]
pub enum Command {
    /// Add a production, in place of any of its name.
    Define(Arc<Production>),
    /// Make an element. The text is that of the form.
    Make(Actions, String),
    /// Use the strategy `lex` or `mea`.
    Strategy(Term),
    /// Print nothing (0), each firing (1), or each change to working memory too (2).
    Watch(u8),
    /// Fire until nothing waits, or at most this often.
    Run(Option<u64>),
}

/// A form that is more than a declaration.
#[derive(Debug)]
pub struct Statement {
    /// Its bytes.
    pub at: Range<usize>,
    /// What it asks for.
    pub command: Command,
}

/// The declarations and productions of a knowledge base.
#[derive(Clone, Default)]
pub struct System {
    schema: Schema,
    /// How the elements lie in rows, as of the last [`System::lay_out`].
    pub classes: Classes,
    /// By name.
    pub productions: BTreeMap<Arc<str>, Arc<Production>>,
}

impl System {
    /// Takes in the declarations of a text, and returns its other forms; or else all its mistakes.
    pub fn read(&mut self, text: &str) -> Result<Vec<Statement>, Vec<Mistake>> {
        let (mut statements, mut mistakes) = (Vec::new(), Vec::new());
        for form in Reader::new(text) {
            match form.and_then(|form| Ok((self.form(&form)?, form.at))) {
                Ok((command, at)) => statements.extend(command.map(|command| Statement { at, command })),
                Err(mistake) => mistakes.push(mistake),
            }
        }

        if mistakes.is_empty() { Ok(statements) } else { Err(mistakes) }
    }

    fn form(&mut self, form: &Expr) -> Result<Option<Command>> {
        let mut items = Items::of(form, "a form in brackets")?;
        let keyword = items.require("the name of a form")?;
        let names = |items: &mut Items, what| items.map(|name| name.name(what)).collect::<Result<Vec<_>>>();
        let mut command = None;
        match keyword.word().unwrap_or_default() {
            "literalize" => {
                let class = items.require("the name of a class")?.name("the name of a class")?;
                self.schema.literalize(class, names(&mut items, "the name of an attribute")?);
            }
            "literal" => {
                while let Some(attribute) = items.next() {
                    if !items.accept("=") {
                        return items.require("`=`")?.expected("`=`");
                    }
                    self.schema.literal(attribute, items.require("the number of a field")?)?;
                }
            }
            "vector-attribute" => self.schema.vectors.extend(names(&mut items, "the name of an attribute")?),
            "external" => self.schema.externals.extend(names(&mut items, "the name of a function")?),
            "p" => command = Some(Command::Define(Arc::new(self.production(keyword, &mut items)?))),
            "make" => {
                self.number_attributes(keyword)?;
                let mut reader = ActionReader::new(None, &mut self.schema);
                reader.action(form)?;
                return Ok(Some(Command::Make(reader.actions, show(std::slice::from_ref(form)))));
            }
            name @ ("strategy" | "watch" | "run") => command = setting(name, items.next())?,
            _ => return unsupported(keyword, "form", &FORMS.join(", ")),
        }
        items.end().map(|()| command)
    }

    /// A mistake in the declarations is placed where it shows, as they may be in another text.
    fn number_attributes(&mut self, here: &Expr) -> Result<()> {
        self.schema.finish().or_else(|message| here.wrong(message))
    }

    fn production(&mut self, keyword: &Expr, items: &mut Items) -> Result<Production> {
        self.number_attributes(keyword)?;
        let (name, parts) = (items.require("the name of a production")?, items.rest);
        let name = match name.constant() {
            Ok(number @ (Term::Int(_) | Term::Float(_))) => number.to_string().into(),
            _ => name.name("the name of a production")?,
        };
        let conditions = Conditions::read(items, &mut self.schema)?;
        let left = show(&parts[..parts.len() - items.rest.len()]) + " ";
        let text = left.clone() + &show(items.rest);
        let mut reader = ActionReader::new(Some(&conditions), &mut self.schema);
        items.try_for_each(|action| reader.action(action))?;
        Ok(Production { name, text, actions: reader.actions, conditions, actions_start: left.len() })
    }

    /// Gives every class the columns that it needs by now. `relation` gives that of a predicate, or
    /// `None` if its name and arity cannot be those of facts.
    pub fn lay_out<E>(
        &mut self,
        engine: &mut E,
        terms: impl Fn(&mut E) -> &mut Terms,
        relation: impl Fn(&mut E, &str, usize) -> Option<RelationId>,
    ) {
        self.classes = Classes::new(&self.schema, engine, terms, relation);
    }

    /// The goal for a text that is one condition on a known class, such as `(brick ^size 10)`, and the
    /// names of its variables.
    pub fn goal(&self, text: &str) -> Option<(Term, Vec<Arc<str>>)> {
        let (mut forms, mut conditions, mut schema) =
            (Reader::new(text), Conditions::default(), self.schema.clone());
        let form = forms.next()?.ok().filter(|_| forms.next().is_none())?;
        conditions.pattern(Items::of(&form, "").ok()?, false, &mut schema).ok()?;
        let is_known =
            conditions.patterns[0].classes()?.iter().all(|class| self.classes.named(class).is_some());
        (is_known && !text.contains(',')).then(|| crate::translate::to_goal(&conditions, &self.classes))
    }
}

fn setting(name: &str, value: Option<&Expr>) -> Result<Option<Command>> {
    let Some(value) = value else { return Ok((name == "run").then_some(Command::Run(None))) };
    Ok(Some(match (name, value.constant()?) {
        ("strategy", strategy) if matches!(strategy.name(), Some("lex" | "mea")) => {
            Command::Strategy(strategy)
        }
        ("strategy", _) => return value.expected("`lex` or `mea`"),
        ("watch", Term::Int(level @ 0..=3)) => Command::Watch(level as u8),
        ("watch", _) => return value.expected("0, 1 or 2"),
        (_, Term::Int(firings @ 0..)) => Command::Run(Some(firings as u64)),
        _ => return value.expected("a number of firings"),
    }))
}
