//! Separates a rule that was built at run time into its shape and its data, so that all rules of
//! one shape are compiled once.

use hence_syntax::Term;

/// Below this many levels a term is taken as it is.
const MAX_DEPTH: usize = 64;

struct Generaliser {
    first_parameter: u32,
    values: Vec<Term>,
}

/// The rule with its ground arguments replaced by parameters; the first parameter, which is one more
/// than the rule's highest variable; and the values of the parameters in order.
pub fn generalise(rule: &Term) -> (Term, u32, Vec<Term>) {
    let rule = rule.canonical();
    let first_parameter = rule.variables().max().map_or(0, |highest| highest + 1);
    let mut generaliser = Generaliser { first_parameter, values: Vec::new() };
    (generaliser.structure(&rule, 0), first_parameter, generaliser.values)
}

impl Generaliser {
    /// A part that says what the rule does: a connective, or a condition, conclusion or goal.
    fn structure(&mut self, term: &Term, depth: usize) -> Term {
        let (Term::Compound(compound), true) = (term, depth < MAX_DEPTH) else { return term.clone() };
        let name = compound.name();
        let args =
            compound.args().iter().enumerate().map(|(at, arg)| match (&**name, compound.args().len(), at) {
                ("::::", 2, 0) => arg.clone(),
                (
                    "," | ";" | "|" | "->" | "*->" | "/" | "[|]" | "=>" | "<=>" | "<=" | ":-" | "::::"
                    | "forall",
                    2,
                    _,
                )
                | ("~", ..)
                | ("\\+" | "not" | "-" | "+" | "{}" | "=>", 1, _)
                | ("cf", 2, 0)
                | ("aggregate_all", 3, 0 | 1) => self.structure(arg, depth + 1),
                (name, arity, _) if is_goal_argument(name, arity, at) => self.structure(arg, depth + 1),
                _ => self.data(arg, depth + 1),
            });
        Term::compound(name.clone(), args.collect::<Vec<_>>())
    }

    fn data(&mut self, term: &Term, depth: usize) -> Term {
        match term {
            _ if term.is_ground() => {
                self.values.push(term.clone());
                Term::Var(self.first_parameter + self.values.len() as u32 - 1)
            }
            Term::Compound(compound) if depth < MAX_DEPTH => {
                let args: Vec<Term> = compound.args().iter().map(|arg| self.data(arg, depth + 1)).collect();
                Term::compound(compound.name().clone(), args)
            }
            _ => term.clone(),
        }
    }
}

fn is_goal_argument(name: &str, arity: usize, at: usize) -> bool {
    hence_prolog::builtin(name, arity)
        .is_some_and(|builtin| builtin.goal_arguments.iter().any(|goal| goal.0 == at))
}
