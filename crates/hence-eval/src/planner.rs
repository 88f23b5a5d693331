//! Orders a rule's conditions by what is bound and by the relations' sizes as they are now.

mod order;
mod terms;

use hence_compile::{Atom, Literal, Rule, Test, Variables};
use hence_store::{RelationId, Store, Value};
use hence_syntax::Term;

pub(crate) use self::order::cost_from;
use crate::Occurrence;
use crate::keys::known_parts;
use crate::plan::{Class, Code, Plan, Purpose, Register, Registers, Scan, Step};

/// What a plan starts from.
#[derive(Clone, Copy)]
pub(crate) enum From<'a> {
    Nothing,
    /// A row that matches this occurrence.
    Row(&'a Occurrence),
    /// A row of the head's relation: the plan looks for one justification.
    Head,
}

/// The register of each variable that has a value.
#[derive(Clone)]
struct Scope(Vec<Option<Register>>);

impl Scope {
    fn get(&self, variable: u32) -> Option<Register> {
        self.0[variable as usize]
    }

    fn covers(&self, term: &Term) -> bool {
        match term {
            Term::Var(variable) => self.get(*variable).is_some(),
            term => term.variables().all(|variable| self.get(variable).is_some()),
        }
    }

    fn can_run(&self, test: &Test) -> bool {
        match test {
            Test::Unify(left, right) => self.covers(left) || self.covers(right),
            Test::Is(_, expression) => self.covers(expression),
            _ => test.operands().all(|operand| self.covers(operand)),
        }
    }
}

/// A literal that is still to be placed.
#[derive(Clone, Copy)]
struct Goal<'a> {
    literal: &'a Literal,
    /// The class of a premise in the head's component.
    class: Class,
    /// Its position, if it is directly in the body.
    position: Option<usize>,
    /// It is the negation around the changed row, which many changed rows may lead to alike.
    around_start: bool,
}

/// A conjunction that is being planned.
#[derive(Clone)]
struct Conjunction<'a> {
    goals: Vec<Goal<'a>>,
    scope: Scope,
    /// The variables that it, or one around it, binds; a negation's other variables are its own.
    outer: &'a Variables,
    /// What to put out for each match; without one, the first match is enough.
    head: Option<&'a Atom>,
    positive: bool,
}

struct Planner<'a> {
    store: &'a mut Store,
    recursive: &'a [RelationId],
    registers: Vec<Value>,
    order: Vec<usize>,
    had_choice: bool,
    interns: bool,
    /// A plan branches at most this many more times, which bounds its size.
    branches_left: usize,
}

/// Plans a safe rule. `recursive` lists the relations of its body that are in its head's component.
pub(crate) fn plan(rule: &Rule, from: From, recursive: &[RelationId], store: &mut Store) -> Plan {
    let outer = Literal::bound_by(&rule.body, &Variables::default());
    let mut planner = Planner {
        store,
        recursive,
        registers: Vec::new(),
        order: Vec::new(),
        had_choice: false,
        interns: false,
        branches_left: 2,
    };
    let changed = if let From::Row(occurrence) = from { Some(occurrence) } else { None };
    let neighbours = changed.map(|changed| neighbours(rule, changed, &outer)).unwrap_or_default();
    let mut goals = body_goals(rule, changed);
    let start = match (from, neighbours.split_first()) {
        (_, Some((Literal::Atom(start), others))) => {
            goals.extend(others.iter().map(|literal| Goal {
                literal,
                class: Class::Any,
                position: None,
                around_start: false,
            }));
            Some(start)
        }
        (From::Row(occurrence), _) => Some(occurrence.atom(&rule.body)),
        (From::Head, _) => Some(&rule.head),
        (From::Nothing, _) => None,
    };
    let is_leading = |arg: &Term| matches!(arg, Term::Var(_)) && rule.head.args.first() == Some(arg);
    let leading = start.and_then(|start| start.args.iter().position(is_leading));
    let (mut scope, mut steps) = (Scope(vec![None; 2 * rule.variables as usize]), Vec::new());
    let start = start.map(|start| planner.load(start, |_| false, &mut scope, &mut steps)).unwrap_or_default();
    let head = (!matches!(from, From::Head)).then_some(&rule.head);
    planner.conjunction(Conjunction { goals, scope, outer: &outer, head, positive: true }, &mut steps);
    let read = Occurrence::all(&rule.body).into_iter().filter(|_| planner.had_choice);
    let sizes =
        read.map(|occurrence| (occurrence.relation, planner.store[occurrence.relation].len())).collect();
    steps.shrink_to_fit();
    let leading =
        leading.filter(|_| steps.iter().any(|step| matches!(step, Step::Scan(_) | Step::Either(_))));
    Plan {
        registers: planner.registers.into(),
        code: Code { start, steps },
        interns: planner.interns,
        leading,
        sizes,
        order: planner.order,
    }
}

fn body_goals<'a>(rule: &'a Rule, changed: Option<&Occurrence>) -> Vec<Goal<'a>> {
    let start = changed.filter(|changed| !changed.is_nested()).map(|changed| changed.path[0]);
    let goal = |(at, literal): (usize, &'a Literal)| Goal {
        literal,
        class: if matches!(literal, Literal::Atom(_)) && start.is_some_and(|start| at < start) {
            Class::Earlier
        } else {
            Class::Later
        },
        position: Some(at),
        around_start: changed.is_some_and(|changed| changed.path[0] == at),
    };
    rule.body.iter().enumerate().filter(|(at, _)| Some(*at) != start).map(goal).collect()
}

/// For a changed row within a negation: its atom, then its neighbours, with the negation's own
/// variables renamed so that the negation itself can still be run afresh.
fn neighbours(rule: &Rule, changed: &Occurrence, outer: &Variables) -> Vec<Literal> {
    if !changed.is_nested() {
        return Vec::new();
    }
    let rename = &mut |term: &Term| {
        term.substitute(|variable| {
            Term::Var(if outer.contains(variable) { variable } else { variable + rule.variables })
        })
    };
    let start = Literal::Atom(changed.atom(&rule.body).clone());
    let renamed = |literal: &Literal| match literal {
        Literal::Atom(atom) => {
            Literal::Atom(Atom::new(atom.relation, atom.args.iter().map(&mut *rename).collect()))
        }
        Literal::Test(test) => Literal::Test(test.map(rename)),
        Literal::Not { .. } => literal.clone(),
    };
    let mut literals = vec![&start];
    literals.extend(changed.neighbours(&rule.body));
    literals.into_iter().map(renamed).collect()
}

impl Planner<'_> {
    fn conjunction(&mut self, mut todo: Conjunction, steps: &mut Vec<Step>) {
        loop {
            self.place_filters(&mut todo, steps);
            let choices = self.choices(&todo);
            let Some(best) = choices.first() else { break };
            let may_raise = todo
                .goals
                .iter()
                .any(|goal| matches!(goal.literal, Literal::Test(test) if test.is_partial()));
            if !best.is_filter
                && !may_raise
                && todo.head.is_some_and(|head| head.args.iter().all(|arg| todo.scope.covers(arg)))
            {
                let mut rest = Vec::new();
                self.conjunction(Conjunction { head: None, ..todo.clone() }, &mut rest);
                steps.push(Step::Exists(rest));
                break;
            }
            self.had_choice |= !best.is_filter && choices.len() > 1;
            if let Some(rival) = self.rival(&choices, &todo) {
                return self.either(todo, [best.goal, rival], steps);
            }
            let (goal, exists) = (self.take(&mut todo, best.goal), best.is_filter && !best.is_probe);
            if exists {
                let mut inner = Vec::new();
                self.atom(goal, todo.positive, &mut todo.scope.clone(), &mut inner);
                steps.push(Step::Exists(inner));
            } else {
                self.atom(goal, todo.positive, &mut todo.scope, steps);
            }
        }
        if let Some(head) = todo.head {
            let row =
                head.args.iter().map(|arg| self.build(arg, Purpose::Head, &todo.scope, steps)).collect();
            steps.push(Step::Emit(row));
        }
    }

    fn take<'g>(&mut self, todo: &mut Conjunction<'g>, at: usize) -> Goal<'g> {
        let goal = todo.goals.remove(at);
        self.order.extend(goal.position.filter(|position| !self.order.contains(position)));
        goal
    }

    fn either(&mut self, todo: Conjunction, firsts: [usize; 2], steps: &mut Vec<Step>) {
        self.branches_left -= 1;
        let branches = firsts.map(|first| {
            let (mut todo, mut branch) = (todo.clone(), Vec::new());
            let goal = self.take(&mut todo, first);
            self.atom(goal, todo.positive, &mut todo.scope, &mut branch);
            self.conjunction(todo, &mut branch);
            branch
        });
        steps.push(Step::Either(Box::new(branches)));
    }

    /// Places every test and negation that can run.
    fn place_filters(&mut self, todo: &mut Conjunction, steps: &mut Vec<Step>) {
        loop {
            let test = |goal: &Goal| matches!(goal.literal, Literal::Test(test) if todo.scope.can_run(test));
            let negation = |goal: &Goal| {
                let has_value =
                    |variable| todo.scope.get(variable).is_some() || !todo.outer.contains(variable);
                matches!(goal.literal, Literal::Not { .. }) && goal.literal.variables().iter().all(has_value)
            };
            let Some(at) = todo.goals.iter().position(test).or_else(|| todo.goals.iter().position(negation))
            else {
                return;
            };
            let goal = self.take(todo, at);
            match goal.literal {
                Literal::Test(test) => self.test(test, &mut todo.scope, steps),
                Literal::Not { body, .. } => self.negation(goal, body, todo, steps),
                Literal::Atom(_) => {}
            }
        }
    }

    fn negation(&mut self, goal: Goal, body: &[Literal], around: &Conjunction, steps: &mut Vec<Step>) {
        if goal.around_start && body.len() > 1 {
            let mut needed: Variables = around.outer.clone();
            around.goals.iter().for_each(|goal| needed.extend(goal.literal.variables().iter()));
            steps.push(Step::Distinct(
                needed.iter().filter_map(|variable| around.scope.get(variable)).collect(),
            ));
        }
        let outer = Literal::bound_by(body, around.outer);
        let goals = body.iter().map(|literal| Goal {
            literal,
            class: Class::Later,
            position: None,
            around_start: false,
        });
        let (goals, scope, positive) = (goals.collect(), around.scope.clone(), !around.positive);
        let mut inner = Vec::new();
        self.conjunction(Conjunction { goals, scope, outer: &outer, head: None, positive }, &mut inner);
        steps.push(match &inner[..] {
            &[Step::Same(left, right)] => Step::Differ(left, right),
            [Step::Probe { relation, row, class: Class::Settled, .. }] => {
                Step::Missing { relation: *relation, row: row.clone() }
            }
            _ => Step::Absent(inner),
        });
    }

    fn atom(&mut self, goal: Goal, positive: bool, scope: &mut Scope, steps: &mut Vec<Step>) {
        let Literal::Atom(atom @ Atom { relation, args, .. }) = goal.literal else { return };
        let ranked = positive && self.recursive.contains(relation);
        let (relation, class) =
            (*relation, if ranked || goal.class == Class::Any { goal.class } else { Class::Settled });
        let (places, parts) = known_parts(args, &|term| scope.covers(term), &mut self.store.terms);
        let key: Registers = parts.iter().map(|part| self.build(part, Purpose::Key, scope, steps)).collect();
        if args.iter().all(|arg| scope.covers(arg)) {
            let mut checks = Vec::new();
            let number = self.number(atom, scope, &mut checks);
            steps.push(Step::Probe { relation, row: key, class, number });
            return steps.append(&mut checks);
        }
        let index = self.store.index_on(relation, &places);
        let is_certain = |column| {
            places.len() <= 2 && places.iter().any(|place| place.column == column && place.path.is_empty())
        };
        let mut unpacking = Vec::new();
        let load = self.load(atom, is_certain, scope, &mut unpacking);
        steps.push(Step::Scan(Scan { relation, index, key, class, load }));
        steps.append(&mut unpacking);
    }
}
