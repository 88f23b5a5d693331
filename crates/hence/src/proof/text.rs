//! A proof as a tree. A derived fact is unfolded once; where it is needed again, or lies too deep, it
//! is cited by a number.

use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};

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

/// What to say of a justification that is no rule.
fn source(justification: &Justification) -> String {
    match (justification.by, justification.at()) {
        (Support::Kept, _) => "(kept without well-founded support)".into(),
        (Support::Given, None) => "(asserted)".into(),
        (Support::Given, Some(at)) => format!("(by the firing of {at})"),
        (_, Some(at)) => at.into(),
        (_, None) => "(added)".into(),
    }
}

fn is_leaf(step: &Step) -> bool {
    matches!(&step.justifications[..], [only] if only.by != Support::Rule)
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
        let Some(rule) = &justification.rule else { return writeln!(self.out, "{}", source(justification)) };
        rule.at.iter().try_for_each(|at| write!(self.out, "{at}  "))?;
        rule.name.iter().try_for_each(|name| write!(self.out, "{name} :::: "))?;
        writeln!(self.out, "{}", rule.spaced)?;
        let (premises, absent) = (&justification.premise_steps, &justification.absent);
        self.branches(premises.len() + absent.len(), |tree, branch| match premises.get(branch) {
            Some(&premise) => tree.premise(premise, depth + 1),
            None => {
                writeln!(tree.out, "no {}", tree.proof.writer.spaced(&absent[branch - premises.len()], &[]))
            }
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
