//! The compiled rules, checked for what a cluster can run, and sorted into levels.
//!
//! A level is one loop of the dataflow. Invariant: what a relation reads from another component is
//! complete by then, because that component is on an earlier level or has no recursion.

use hence::cluster::{Meaning, Rules};
use hence::{Limits, Result};
use hence_compile::{Aggregate, Atom, Lasting, Literal, Operator, Part, Rule, Stage};
use hence_store::{RelationId, Set};
use hence_syntax::{Ops, Term};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::pattern::variables;

/// One way to get rows of a relation.
#[derive(Debug)]
pub(crate) enum Producer {
    Rule(Rule),
    Aggregate(Aggregate),
    Call(Call),
}

/// A goal that runs for each row of a stage.
#[derive(Debug)]
pub(crate) struct Call {
    /// The solutions follow from the stage. This is all that a proof needs to know.
    pub rule: Rule,
    pub stage: usize,
    pub columns: Vec<Term>,
    pub goal: Term,
    /// Every solution counts, and the last column numbers them.
    pub all: bool,
    /// The variables that nothing but the goal mentions, which may stay unbound.
    pub local: Vec<Term>,
}

#[derive(Debug, Default)]
pub(crate) struct Relation {
    /// Each with the number of its part, in the order of the rules.
    pub producers: Vec<(usize, Producer)>,
    pub arity: usize,
    /// Its rows are facts, and rules derive some.
    pub is_visible: bool,
    /// It only says what is asked of a negation or an aggregate.
    pub is_request: bool,
    pub is_read: bool,
    pub component: usize,
    pub is_recursive: bool,
    reads: Vec<Read>,
}

/// One condition of a producer.
#[derive(Clone, Copy, Debug)]
struct Read {
    relation: usize,
    /// How many negations it stands within. The members of an aggregate count as within one.
    negations: usize,
    part: usize,
}

pub(crate) struct Plan {
    /// By their numbers. Those that are made later have only given facts, which no rule reads.
    pub relations: Vec<Relation>,
    /// The derived relations. A hidden one comes before all that read it.
    pub levels: Vec<Vec<usize>>,
    /// The relation of each constraint's matches, and the number of its part.
    pub constraints: Vec<(usize, usize)>,
    /// The relation of the [faults](crate::fault).
    pub faults: usize,
    pub limits: Limits,
    pub ops: Ops,
}

fn note_reads(body: &[Literal], negations: usize, part: usize, reads: &mut Vec<Read>) {
    for literal in body {
        match literal {
            Literal::Atom(atom) => reads.push(Read { relation: atom.relation.index(), negations, part }),
            Literal::Not { body, .. } => note_reads(body, negations + 1, part, reads),
            Literal::Test(_) => {}
        }
    }
}

impl Plan {
    /// Refuses the first rule that a cluster cannot run.
    pub fn new(rules: &mut Rules) -> Result<Plan> {
        let faults = rules.spare_relation();
        let mut plan = Plan {
            relations: rules.arities().map(|arity| Relation { arity, ..Relation::default() }).collect(),
            levels: Vec::new(),
            constraints: Vec::new(),
            faults,
            limits: rules.limits(),
            ops: rules.ops().clone(),
        };
        for (number, (part, written)) in rules.parts().enumerate() {
            let refuse = |what| rules.blame(Rules::refusal(what), number);
            let Some((head, producer)) = plan.producer(number, part, written, rules).map_err(refuse)? else {
                continue;
            };
            let relation = &mut plan.relations[head.index()];
            match rules.meaning(head.index()) {
                Meaning::Facts => relation.is_visible = true,
                Meaning::Request => relation.is_request = true,
                Meaning::Stage => {}
                Meaning::Other(what) => return Err(refuse(what)),
            }
            let first = relation.reads.len();
            match &producer {
                Producer::Rule(rule) | Producer::Call(Call { rule, .. }) => {
                    note_reads(&rule.body, 0, number, &mut relation.reads);
                }
                Producer::Aggregate(Aggregate { groups, members, .. }) => {
                    let read = |(relation, negations): (&RelationId, usize)| Read {
                        relation: relation.index(),
                        negations,
                        part: number,
                    };
                    relation.reads.extend([(groups, 0), (members, 1)].map(read));
                }
            }
            for read in &relation.reads[first..] {
                if let Meaning::Other(what) = rules.meaning(read.relation) {
                    return Err(refuse(what));
                }
            }
            relation.producers.push((number, producer));
        }
        plan.sort();
        match plan.unstratified() {
            Some(part) => {
                Err(rules.blame(Rules::refusal("recursion through a negation or an aggregate"), part))
            }
            None => Ok(plan),
        }
    }

    /// What a part produces, or else what it needs that a cluster lacks.
    fn producer(
        &mut self,
        number: usize,
        part: &Part,
        written: &Term,
        rules: &Rules,
    ) -> Result<Option<(RelationId, Producer)>, &'static str> {
        Ok(Some(match part {
            Part::Rule(rule) if rule.lasting == Lasting::Always => return Err("`<=` rules"),
            Part::Rule(rule) => match rules.meaning(rule.head.relation.index()) {
                Meaning::Other(what) => return Err(what),
                _ if !rule.is_safe() => return Err("a variable that no condition binds"),
                _ => (rule.head.relation, Producer::Rule(rule.clone())),
            },
            Part::Production(_) => return Err("actions"),
            Part::Aggregate(aggregate) => (aggregate.results, Producer::Aggregate(aggregate.clone())),
            Part::Stage(Stage { relation, columns, variables: count, operator }) => match operator {
                Operator::Conflict => {
                    self.constraints.push((relation.index(), number));
                    return Ok(None);
                }
                Operator::Call { goal, .. } if !rules.is_pure(goal) => {
                    return Err("a goal that reads facts or has an effect");
                }
                Operator::Call { goal, all, output } => {
                    let stage = Literal::Atom(Atom::new(*relation, variables(columns)));
                    let rule = Rule::new(output.clone(), vec![stage], *count);
                    let times =
                        |term: &Term, variable| term.variables().filter(|&used| used == variable).count();
                    // The compiler has given a negation's own variables new numbers.
                    let is_negation = goal.functor() == Some(("\\+", 1));
                    let is_local = |&variable: &u32| match times(written, variable) {
                        0 => is_negation,
                        count => count == times(goal, variable),
                    };
                    let local = goal.variables().filter(is_local).map(Term::Var).collect();
                    let call = Call {
                        rule,
                        stage: relation.index(),
                        columns: variables(columns),
                        goal: goal.clone(),
                        all: *all,
                        local,
                    };
                    (output.relation, Producer::Call(call))
                }
                Operator::Cut { .. } => return Err("a cut"),
                Operator::Expand { .. } => return Err("a variable as a condition or a conclusion"),
            },
        }))
    }

    pub fn is_derived(&self, relation: usize) -> bool {
        relation == self.faults
            || self.relations.get(relation).is_some_and(|known| !known.producers.is_empty())
    }

    /// The part that most likely makes a derived relation grow.
    pub fn chief_part(&self, number: usize) -> usize {
        let relation = &self.relations[number];
        let recursive =
            relation.reads.iter().find(|read| self.relations[read.relation].component == relation.component);
        recursive.map_or(relation.producers[0].0, |read| read.part)
    }

    /// The strongly connected components over some of the edges, each after those that it reads.
    fn components(&self, follows: impl Fn(&Relation) -> bool) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.relations.iter().for_each(|_| _ = graph.add_node(()));
        for (reader, relation) in self.relations.iter().enumerate() {
            for read in relation.reads.iter().filter(|read| follows(&self.relations[read.relation])) {
                graph.add_edge(NodeIndex::new(reader), NodeIndex::new(read.relation), ());
            }
        }
        let numbers = |nodes: Vec<NodeIndex>| nodes.into_iter().map(NodeIndex::index).collect();
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(numbers).collect()
    }

    fn sort(&mut self) {
        let mut place = vec![0; self.relations.len()];
        let hidden_first = self.components(|read| !read.is_visible).into_iter().flatten();
        hidden_first.enumerate().for_each(|(at, relation)| place[relation] = at);
        // The first level on which each relation can be read.
        let mut complete = vec![0; self.relations.len()];
        for (component, mut members) in self.components(|_| true).into_iter().enumerate() {
            let reads: Vec<usize> = members
                .iter()
                .flat_map(|&member| &self.relations[member].reads)
                .map(|read| read.relation)
                .collect();
            let is_recursive = members.len() > 1 || reads.contains(&members[0]);
            let level = reads.iter().map(|&read| complete[read]).max();
            reads.iter().for_each(|&read| self.relations[read].is_read = true);
            for &member in &members {
                (self.relations[member].component, self.relations[member].is_recursive) =
                    (component, is_recursive);
                complete[member] = level.unwrap_or(0) + usize::from(is_recursive);
            }
            if self.is_derived(members[0]) && members[0] != self.faults {
                let level = level.unwrap_or(0);
                members.sort_by_key(|&member| place[member]);
                self.levels.resize(self.levels.len().max(level + 1), Vec::new());
                self.levels[level].extend(members);
            }
        }
    }

    /// The first part that negates or aggregates a predicate of its own component. What is only asked
    /// of a negation or an aggregate may come from there.
    fn unstratified(&self) -> Option<usize> {
        let loops = |component: usize, read: usize| {
            let (mut pending, mut seen) = (vec![read], Set::default());
            while let Some(number) = pending.pop() {
                let relation = &self.relations[number];
                if relation.component == component && !relation.is_request && seen.insert(number) {
                    if relation.is_visible {
                        return true;
                    }
                    pending.extend(relation.reads.iter().map(|read| read.relation));
                }
            }
            false
        };
        // Two negations, as around the second part of a `forall`, cancel.
        let is_positive = |read: &Read| {
            read.negations == 0
                || (read.negations.is_multiple_of(2) && self.relations[read.relation].is_visible)
        };
        let looping = self.relations.iter().flat_map(|relation| {
            relation
                .reads
                .iter()
                .filter(move |read| !is_positive(read) && loops(relation.component, read.relation))
        });
        looping.map(|read| read.part).min()
    }
}
