//! A checker for proofs, which sees only their JSON.

mod instance;

use std::collections::{HashMap, HashSet};

use hence_syntax::Term;
use serde_json::Value;

use crate::plain::{Bindings, Condition, Facts, Match, Mode, Program, Rule, World, is_rule};
use crate::{listing, read};
use instance::{Instance, overlap};

/// Checks proofs against one program and its model.
pub struct Checker<'a> {
    program: &'a Program,
    model: &'a Facts,
    given: Vec<Rule>,
    derived: Vec<Rule>,
    /// The justifications that were found sound, since proofs share most of theirs.
    sound: HashSet<(Term, Justification)>,
    terms: HashMap<String, Term>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Justification {
    User,
    Rule { rule: Term, premises: Vec<Term>, absent: Vec<Term> },
}

struct Step {
    fact: Term,
    /// The well-founded one, then those under `also`.
    justifications: Vec<Justification>,
}

impl Justification {
    fn premises(&self) -> &[Term] {
        match self {
            Justification::User => &[],
            Justification::Rule { premises, .. } => premises,
        }
    }
}

impl<'a> Checker<'a> {
    /// `model` holds the facts and the derived rules.
    pub fn new(program: &'a Program, model: &'a Facts) -> Self {
        let [given, derived] =
            [&program.rules, model.rules()].map(|all| all.iter().flat_map(Rule::read).collect());
        Checker { program, model, given, derived, sound: HashSet::new(), terms: HashMap::new() }
    }

    /// Checks a proof of every fact that matches `goal`.
    pub fn check(&mut self, goal: &Term, json: &str) -> Result<(), String> {
        self.check_steps(goal, json).map(drop)
    }

    /// Checks a proof that must also show every justification of those facts.
    pub fn check_all(&mut self, goal: &Term, json: &str) -> Result<(), String> {
        let steps = self.check_steps(goal, json)?;
        let shown: HashMap<&Term, &[Justification]> =
            steps.iter().map(|step| (&step.fact, &step.justifications[..])).collect();
        for fact in self.matching(goal).filter(|fact| self.program.facts.contains(fact)) {
            if !shown[fact].contains(&Justification::User) {
                return Err(format!("a justification is left out: the user's, of {fact}"));
            }
        }
        let world = World::new(self.model, self.model).tracing();
        for rule in self.given.iter().chain(&self.derived).filter(|rule| rule.may_conclude(goal)) {
            for found in world.solve(&rule.conditions, Mode::Sure, &Match::default()) {
                let direct = found.uses.iter().filter(|used| used.negations == 0 && !used.aggregated);
                let direct: Vec<&Term> = direct.map(|used| &used.fact).collect();
                let has_them =
                    |other: &Justification| direct.iter().all(|fact| other.premises().contains(fact));
                for fact in rule.conclude(&found.bindings).iter().filter(|fact| is_instance(fact, goal)) {
                    if !shown[fact].iter().any(has_them) {
                        let direct = listing(direct.iter().copied());
                        return Err(format!(
                            "a justification is left out: {fact} by {} from {direct}",
                            rule.clause
                        ));
                    }
                }
            }
        }
        Ok(())
    }

    fn matching<'b>(&'b self, goal: &'b Term) -> impl Iterator<Item = &'b Term> {
        self.model.candidates(goal).filter(|fact| is_instance(fact, goal))
    }

    fn check_steps(&mut self, goal: &Term, json: &str) -> Result<Vec<Step>, String> {
        let steps = self.read_steps(json).map_err(|error| format!("malformed proof: {error} in {json}"))?;
        let mut proved = HashSet::new();
        for Step { fact, justifications } in &steps {
            if !self.model.contains(fact) && !self.program.rules.contains(fact) {
                return Err(format!("a step proves what does not hold: {fact}"));
            }
            if let Some(premise) =
                justifications[0].premises().iter().find(|premise| !proved.contains(premise))
            {
                return Err(format!("a premise is not an earlier step: {premise}, of {fact}"));
            }
            if !proved.insert(fact) {
                return Err(format!("a fact has two steps: {fact}"));
            }
            for justification in justifications {
                if !self.sound.contains(&(fact.clone(), justification.clone())) {
                    self.check_justification(fact, justification)?;
                    self.sound.insert((fact.clone(), justification.clone()));
                }
            }
        }
        if let Some(fact) = self.matching(goal).find(|fact| !proved.contains(fact)) {
            return Err(format!("a fact has no proof: {fact}"));
        }
        let justifications = steps.iter().flat_map(|step| &step.justifications);
        let used: HashSet<&Term> = justifications.flat_map(Justification::premises).collect();
        if let Some(step) =
            steps.iter().find(|step| !used.contains(&step.fact) && !is_instance(&step.fact, goal))
        {
            return Err(format!("a step serves nothing: {}, in the proof of {goal}", step.fact));
        }
        Ok(steps)
    }

    fn check_justification(&self, fact: &Term, justification: &Justification) -> Result<(), String> {
        let Justification::Rule { rule: cited, premises, absent } = justification else {
            let added = self.program.facts.contains(fact) || self.program.rules.contains(fact);
            return if added { Ok(()) } else { Err(format!("not the user's: {fact}")) };
        };
        if let Some(premise) =
            premises.iter().find(|premise| !self.model.contains(premise) && !is_rule(premise))
        {
            return Err(format!("a premise does not hold: {premise}, of {fact}"));
        }
        let world = World::new(self.model, self.model);
        let absent_conditions: Vec<Condition> = absent.iter().map(Condition::read).collect();
        for (term, condition) in absent.iter().zip(&absent_conditions) {
            if !world.solve(condition, Mode::Sure, &Match::default()).is_empty() {
                return Err(format!("an absence is present: {term}, in the proof of {fact}"));
            }
        }
        // A derived rule counts only if it is a premise, and so has a proof of its own.
        let derived: Vec<Rule> =
            premises.iter().filter(|premise| is_rule(premise)).flat_map(Rule::read).collect();
        // It is cited as it was written, before the outer rule bound its variables.
        let cited_rules: Vec<&Rule> = match derived.is_empty() {
            true => self.given.iter().filter(|rule| Rule::unnamed(&rule.clause) == *cited).collect(),
            false => derived.iter().filter(|rule| overlap(cited, &rule.clause)).collect(),
        };
        let instance = Instance::new(self.model, premises, &absent_conditions);
        if cited_rules.is_empty() {
            return Err(format!("no such rule: {cited}, for {fact} from {}", listing(premises)));
        }
        if cited_rules.iter().any(|rule| instance.gives(rule, fact)) {
            return Ok(());
        }
        let (premises, absent) = (listing(premises), listing(absent));
        Err(format!("not an instance of its rule: {fact} by {cited} from {premises} without {absent}"))
    }

    fn read_steps(&mut self, json: &str) -> Result<Vec<Step>, String> {
        let proof: Value = serde_json::from_str(json).map_err(|error| error.to_string())?;
        let mut steps = Vec::new();
        for step in proof["steps"].as_array().ok_or("no steps")? {
            let all = std::iter::once(step).chain(step["also"].as_array().into_iter().flatten());
            let justifications = all.map(|one| self.read_justification(one)).collect::<Result<_, _>>()?;
            steps.push(Step { fact: self.term(&step["fact"])?, justifications });
        }
        Ok(steps)
    }

    fn read_justification(&mut self, json: &Value) -> Result<Justification, String> {
        let mut terms = |key: &str| -> Result<Vec<Term>, String> {
            json[key].as_array().into_iter().flatten().map(|text| self.term(text)).collect()
        };
        let (premises, absent) = (terms("premises")?, terms("absent")?);
        match json["by"].as_str() {
            Some("user") if premises.is_empty() && absent.is_empty() => Ok(Justification::User),
            Some("rule") => Ok(Justification::Rule { rule: self.term(&json["rule"])?, premises, absent }),
            _ => Err(format!("unexpected justification {json}")),
        }
    }

    fn term(&mut self, json: &Value) -> Result<Term, String> {
        let text = json.as_str().ok_or_else(|| format!("{json} is not the text of a term"))?;
        if !self.terms.contains_key(text) {
            self.terms.insert(text.into(), read(text)?);
        }
        Ok(self.terms[text].clone())
    }
}

fn is_instance(fact: &Term, pattern: &Term) -> bool {
    fact.functor() == pattern.functor() && Bindings::default().unified(pattern, fact).is_some()
}
