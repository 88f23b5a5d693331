//! A proof as a tree. A derived fact is unfolded once; where it is needed again, or lies too deep, it
//! is cited by a number.

use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};

use hence_syntax::Term;

use super::{Justification, Proof, Step, Support};

/// Rules below this many go on in a tree of their own.
const MAX_DEPTH: usize = 10;

struct Tree<'a, 'f> {
    proof: &'a Proof,
    out: &'a mut Formatter<'f>,
    /// How often each step is a goal or a premise.
    uses: Vec<u32>,
    /// Each step's number, or 0.
    numbers: Vec<usize>,
    numbered: usize,
    /// The step is unfolded above, or will be below.
    placed: Vec<bool>,
    roots: VecDeque<usize>,
    indent: String,
}

impl Display for Proof {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (mut uses, mut placed) = (vec![0; self.steps.len()], vec![false; self.steps.len()]);
        let premises = self
            .steps
            .iter()
            .flat_map(|step| &step.justifications)
            .flat_map(|justification| &justification.premise_steps);
        premises.chain(&self.goals).for_each(|&step| uses[step] += 1);
        self.goals.iter().for_each(|&goal| placed[goal] = true);
        let (numbers, roots) = (vec![0; self.steps.len()], VecDeque::new());
        let mut tree =
            Tree { proof: self, out, uses, numbers, numbered: 0, placed, roots, indent: String::new() };
        for (at, &goal) in self.goals.iter().enumerate() {
            tree.out.write_str(if at == 0 { "" } else { "\n" })?;
            tree.unfold(goal, 0)?;
            while let Some(root) = tree.roots.pop_front() {
                writeln!(tree.out)?;
                tree.unfold(root, 0)?;
            }
        }
        Ok(())
    }
}

/// Where a justification comes from, and what it contributes.
pub(super) fn source(justification: &Justification) -> String {
    let place = match (justification.by, justification.firing, justification.at()) {
        (Support::Kept, ..) => "(kept without well-founded support)".into(),
        (Support::Given, _, None) => "(asserted)".into(),
        (Support::Given, _, Some(at)) => format!("(by the firing of {at})"),
        (_, Some(firing), Some(at)) => format!("firing {firing} of {at}"),
        (_, Some(firing), None) => format!("firing {firing}"),
        (_, None, Some(at)) => at.into(),
        (Support::Rule, None, None) => String::new(),
        (Support::User, None, None) => "(added)".into(),
    };
    match justification.contribution {
        Some(factor) => format!("cf {}  {place}", Term::Float(factor)).trim_end().to_owned(),
        None => place,
    }
}

pub(super) fn is_leaf(step: &Step) -> bool {
    matches!(&step.justifications[..], [only] if only.by != Support::Rule)
}

impl Proof {
    /// What a justification cites that is no step.
    pub(super) fn leaves(&self, justification: &Justification) -> Vec<String> {
        let text = |term| self.writer.spaced(term, &[]);
        let consumed = justification.consumed.iter().map(|fact| format!("{}  (since removed)", text(fact)));
        consumed.chain(justification.absent.iter().map(|absent| format!("no {}", text(absent)))).collect()
    }
}

impl Tree<'_, '_> {
    fn number(&mut self, step: usize) -> usize {
        if self.numbers[step] == 0 {
            self.numbered += 1;
            self.numbers[step] = self.numbered;
        }
        self.numbers[step]
    }

    fn fact(&self, step: usize) -> String {
        self.proof.writer.spaced(&self.proof.steps[step].fact, &[])
    }

    /// Writes the rest of the line for a step, and what is under it.
    fn unfold(&mut self, at: usize, depth: usize) -> fmt::Result {
        let (step, fact) = (&self.proof.steps[at], self.fact(at));
        if is_leaf(step) {
            return writeln!(self.out, "{fact}  {}", source(&step.justifications[0]));
        }
        if self.uses[at] > 1 || self.numbers[at] > 0 {
            let number = self.number(at);
            write!(self.out, "[{number}] ")?;
        }
        writeln!(self.out, "{fact}")?;
        self.branches(step.justifications.len(), |tree, branch| {
            tree.justification(&step.justifications[branch], depth)
        })
    }

    fn justification(&mut self, justification: &Justification, depth: usize) -> fmt::Result {
        let source = source(justification);
        let Some(rule) = &justification.rule else { return writeln!(self.out, "{source}") };
        writeln!(self.out, "{source}{}{}", if source.is_empty() { "" } else { "  " }, rule.named())?;
        let (premises, leaves) = (&justification.premise_steps, self.proof.leaves(justification));
        self.branches(premises.len() + leaves.len(), |tree, branch| match premises.get(branch) {
            Some(&premise) => tree.premise(premise, depth + 1),
            None => writeln!(tree.out, "{}", leaves[branch - premises.len()]),
        })
    }

    fn premise(&mut self, step: usize, depth: usize) -> fmt::Result {
        let is_placed = std::mem::replace(&mut self.placed[step], true);
        if is_leaf(&self.proof.steps[step]) || (!is_placed && depth < MAX_DEPTH) {
            return self.unfold(step, depth);
        }
        self.roots.extend((!is_placed).then_some(step));
        let (fact, number) = (self.fact(step), self.number(step));
        writeln!(self.out, "{fact}  see [{number}]")
    }

    fn branches(
        &mut self,
        count: usize,
        mut write: impl FnMut(&mut Self, usize) -> fmt::Result,
    ) -> fmt::Result {
        let outer = self.indent.len();
        for branch in 0..count {
            let (fork, below) = if branch + 1 == count { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            write!(self.out, "{}{fork}", self.indent)?;
            self.indent.push_str(below);
            write(self, branch)?;
            self.indent.truncate(outer);
        }
        Ok(())
    }
}
