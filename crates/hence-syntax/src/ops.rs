//! The operator table.

use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

/// The priority of a whole clause, and the highest an operator can have.
pub(crate) const MAX_PRIORITY: u16 = 1200;

/// The priority of the comma.
pub(crate) const COMMA_PRIORITY: u16 = 1000;

const STANDARD: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1190, "xfx", "::::"),
    (1185, "fx", "=>"),
    (1180, "xfy", "=> <=> <="),
    (1150, "fx", "forward backward dynamic discontiguous initialization meta_predicate module_transparent"),
    (1150, "fx", "multifile public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (COMMA_PRIORITY, "xfy", ","),
    (900, "fy", r"\+ not"),
    (800, "xfx", ":="),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :< cf"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (500, "fx", "~"),
    (400, "yfx", "* / // << >> div mod rdiv rem xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
    (1, "fx", "$"),
];

/// One definition of an operator.
#[derive(Clone, Copy)]
pub(crate) struct Op {
    pub priority: u16,
    kind: &'static str,
}

impl Op {
    pub fn nesting_to_the_right(self) -> Op {
        Op { kind: if self.kind == "xfx" { "xfy" } else { self.kind }, ..self }
    }

    /// The highest priority its left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!self.kind.starts_with('y'))
    }

    /// The highest priority its right operand may have.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!self.kind.ends_with('y'))
    }
}

/// The definitions of one name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Roles {
    pub prefix: Option<Op>,
    pub infix: Option<Op>,
    pub postfix: Option<Op>,
}

impl Roles {
    fn iter(self) -> impl Iterator<Item = Op> {
        [self.prefix, self.infix, self.postfix].into_iter().flatten()
    }

    /// Priority 0 removes a definition.
    fn define(&mut self, priority: u16, kind: &'static str) {
        let role = match kind {
            "fx" | "fy" => &mut self.prefix,
            "xf" | "yf" => &mut self.postfix,
            _ => &mut self.infix,
        };
        *role = (priority > 0).then_some(Op { priority, kind });
    }
}

/// Why [`Ops::declare`] refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OpError {
    /// The priority is out of range.
    #[error("an operator's priority must be from 0 to 1200, not {0}")]
    Priority(i64),
    /// The kind is not one of the seven.
    #[error("an operator's kind must be xfx, xfy, yfx, fy, fx, xf or yf, not `{0}`")]
    Kind(String),
    /// The name is part of the fixed syntax.
    #[error("`{0}` is punctuation and cannot be declared as this operator")]
    Reserved(String),
}

/// A table of operators, cheap to clone. The default holds SWI-Prolog's and those of the rule language.
#[derive(Clone)]
pub struct Ops(Arc<HashMap<Box<str>, Roles>>);

impl Ops {
    pub(crate) fn standard() -> &'static Ops {
        static TABLE: LazyLock<Ops> = LazyLock::new(|| {
            let mut table = HashMap::<Box<str>, Roles>::default();
            for &(priority, kind, names) in STANDARD {
                for name in names.split(' ') {
                    table.entry(name.into()).or_default().define(priority, kind);
                }
            }
            Ops(Arc::new(table))
        });
        &TABLE
    }

    /// Does what `op(priority, kind, name)` does. Priority 0 removes the operator.
    pub fn declare(&mut self, priority: i64, kind: &str, name: &str) -> Result<(), OpError> {
        let priority =
            u16::try_from(priority).ok().filter(|p| *p <= MAX_PRIORITY).ok_or(OpError::Priority(priority))?;
        let kinds = ["xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"];
        let kind = kinds.into_iter().find(|k| *k == kind).ok_or_else(|| OpError::Kind(kind.into()))?;
        let bar_allowed = kind.len() == 3 && !(1..=COMMA_PRIORITY).contains(&priority);
        if matches!(name, "," | "[]" | "{}") || (name == "|" && !bar_allowed) {
            return Err(OpError::Reserved(name.into()));
        }
        Arc::make_mut(&mut self.0).entry(name.into()).or_default().define(priority, kind);
        Ok(())
    }

    /// The priority, kind and name of every operator, sorted.
    pub fn iter(&self) -> impl Iterator<Item = (u16, &'static str, &str)> {
        let mut all = Vec::new();
        for (name, roles) in self.0.iter() {
            all.extend(roles.iter().map(|op| (op.priority, op.kind, &**name)));
        }
        all.sort_unstable();
        all.into_iter()
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.roles(name).iter().next().is_some()
    }

    pub(crate) fn roles(&self, name: &str) -> Roles {
        self.0.get(name).copied().unwrap_or_default()
    }
}

impl Default for Ops {
    fn default() -> Ops {
        Ops::standard().clone()
    }
}

impl std::fmt::Debug for Ops {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
