//! What a goal calls, as far as its text shows.

use hence_syntax::Term;

use crate::Predicate;

/// What running a goal may do besides binding variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// It prints, adds, removes or halts.
    pub acts: bool,
    /// It reads facts.
    pub reads: bool,
}

impl Effects {
    /// What a goal that is not known until run time may do.
    pub const ANY: Effects = Effects { acts: true, reads: true };

    /// The effects of running both.
    pub fn and(self, other: Effects) -> Effects {
        Effects { acts: self.acts || other.acts, reads: self.reads || other.reads }
    }
}

/// One call within a goal.
#[derive(Clone, Debug)]
pub enum Call {
    /// A call of a known predicate.
    Predicate {
        /// What is called.
        predicate: Predicate,
        /// The call, without any arguments that a meta-predicate will add.
        goal: Term,
        /// It stands where a forward rule can follow the facts that it reads.
        tracked: bool,
        /// It stands in braces.
        braced: bool,
    },
    /// A variable.
    Unknown,
    /// A cut that cuts the goal's own clause.
    Cut,
    /// A number or a string where a goal must be.
    NoGoal(Term),
}

/// The calls in a goal, from left to right, looking through control constructs and meta-predicates.
pub fn calls(goal: &Term) -> Vec<Call> {
    let mut found = Vec::new();
    let mut pending = vec![(goal, 0, true, false)];
    while let Some((goal, extra, tracked, braced)) = pending.pop() {
        let Some(mut predicate) = Predicate::of(goal) else {
            match goal {
                Term::Var(_) => found.push(Call::Unknown),
                _ if tracked => found.push(Call::NoGoal(goal.clone())),
                _ => {}
            }
            continue;
        };
        predicate.arity += extra;
        match (&*predicate.name, goal.args(), extra) {
            ("," | ";" | "|" | "->" | "*->" | "forall", [left, right], 0) => {
                pending.extend([(right, 0, tracked, braced), (left, 0, tracked, braced)]);
            }
            ("\\+" | "not" | "~", [inner], 0)
            | ("aggregate_all", [_, inner, _], 0)
            | ("cf", [inner, _], 0)
            | ("^", [_, inner], 0) => {
                pending.push((inner, 0, tracked, braced));
            }
            ("/", [fact, qualifier], 0) => {
                pending.extend([(qualifier, 0, false, true), (fact, 0, tracked, braced)])
            }
            ("{}", [inner], 0) => pending.push((inner, 0, false, true)),
            (">>", [_, body], _) => pending.push((body, 0, false, braced)),
            // With a sink that is no stream it prints nothing, and only makes text as `atom_concat/3` does.
            ("format", [Term::Compound(_), _, _], 0) => {
                let predicate = Predicate { name: "atom_concat".into(), arity: 3 };
                found.push(Call::Predicate { predicate, goal: goal.clone(), tracked, braced });
            }
            ("!", [], 0) => found.extend(tracked.then_some(Call::Cut)),
            ("true" | "fail" | "false", [], 0) => {}
            (name, args, _) => {
                let inner = hence_prolog::builtin(name, predicate.arity)
                    .map_or(&[][..], |builtin| builtin.goal_arguments);
                for &(at, extra) in inner.iter().rev() {
                    match args.get(at) {
                        Some(arg) => pending.push((arg, extra, false, braced)),
                        None => found.push(Call::Unknown),
                    }
                }
                found.push(Call::Predicate { predicate, goal: goal.clone(), tracked, braced });
            }
        }
    }
    found
}
