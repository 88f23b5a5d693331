//! Why not, as a tree. Each missing fact, and each proof, is unfolded once.

use std::fmt::{self, Display, Formatter};

use hence_syntax::Term;

use super::{Condition, Miss, WhyNot};
use crate::Proof;

/// Some lines, and what hangs below them.
struct Branch {
    text: String,
    below: Vec<Branch>,
}

impl Branch {
    fn leaf(text: impl Into<String>) -> Branch {
        Branch { text: text.into(), below: Vec::new() }
    }

    fn of_proof(proof: &Proof) -> Vec<Branch> {
        proof.to_string().split("\n\n").map(Branch::leaf).collect()
    }

    /// The depth is bounded by the number of gaps that are followed.
    fn write_below(&self, out: &mut Formatter<'_>, indent: &str) -> fmt::Result {
        for (at, branch) in self.below.iter().enumerate() {
            let (fork, stem) =
                if at + 1 == self.below.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            for (number, line) in branch.text.lines().enumerate() {
                writeln!(
                    out,
                    "{}",
                    format!("{indent}{}{line}", if number == 0 { fork } else { stem }).trim_end()
                )?;
            }
            branch.write_below(out, &format!("{indent}{stem}"))?;
        }
        Ok(())
    }
}

struct Layout<'a> {
    why_not: &'a WhyNot,
    is_unfolded: Vec<bool>,
    /// The gaps that are being unfolded.
    path: Vec<usize>,
    proved: Vec<&'a [Term]>,
}

impl Display for WhyNot {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(answer) = &self.answer {
            return writeln!(out, "{} holds", self.writer.spaced(answer, &[]));
        }
        writeln!(out, "{} does not hold", self.writer.spaced(&self.goal.term, &self.goal.names))?;
        let is_unfolded = vec![false; self.gaps.len()];
        let mut layout = Layout { why_not: self, is_unfolded, path: Vec::new(), proved: Vec::new() };
        Branch { text: String::new(), below: layout.gap(0) }.write_below(out, "")
    }
}

impl<'a> Layout<'a> {
    fn gap(&mut self, at: usize) -> Vec<Branch> {
        let gap = &self.why_not.gaps[at];
        self.is_unfolded[at] = true;
        self.path.push(at);
        let mut branches: Vec<Branch> = gap.hints.iter().map(Branch::leaf).collect();
        if let Some((hint, proof)) = branches.first_mut().zip(gap.proof.as_ref()) {
            hint.below = Branch::of_proof(proof);
        }
        for miss in &gap.misses {
            let below = self.miss(miss);
            match &miss.rule {
                Some(rule) => {
                    let place = rule.at.iter().map(|at| format!("{at}  ")).collect::<String>();
                    branches.push(Branch { text: place + &rule.named(), below });
                }
                None if gap.misses.len() == 1 => branches.extend(below),
                None => branches.push(Branch { text: "one alternative".into(), below }),
            }
        }
        branches.extend(
            (gap.omitted > 0).then(|| Branch::leaf(format!("and {} more, none nearer", gap.omitted))),
        );
        self.path.pop();
        branches
    }

    fn miss(&mut self, miss: &'a Miss) -> Vec<Branch> {
        let mut below: Vec<Branch> =
            miss.conditions.iter().map(|condition| self.condition(miss, condition)).collect();
        below.extend(miss.outcome.words().1.map(Branch::leaf));
        below.extend(
            miss.is_partial.then(|| Branch::leaf("there were too many partial matches to try them all")),
        );
        below
    }

    fn condition(&mut self, miss: &Miss, condition: &'a Condition) -> Branch {
        let text = |term| self.why_not.writer.spaced(term, &miss.names);
        let mut branch = Branch::leaf(format!("{:9}{}", condition.status.as_str(), text(&condition.term)));
        branch.text.extend(condition.detail.iter().map(|detail| format!("  ({detail})")));
        match &condition.proof {
            Some(proof) if proof.steps.len() > 1 && self.proved.contains(&&condition.by[..]) => {
                branch
                    .below
                    .extend(condition.by.iter().map(|fact| Branch::leaf(text(fact) + "  (see above)")));
            }
            Some(proof) => {
                self.proved.push(&condition.by);
                branch.below = Branch::of_proof(proof);
            }
            None => {}
        }
        branch
            .below
            .extend(condition.absent.iter().map(|absent| Branch::leaf(format!("no {}", text(absent)))));
        if let Some(gap) = condition.gap {
            let missing = branch.below.last_mut().filter(|_| !condition.absent.is_empty());
            match missing {
                Some(absent) => self.hang(gap, absent),
                None => self.hang(gap, &mut branch),
            }
        }
        branch
    }

    /// Puts a gap below the line that names it, or says where it is.
    fn hang(&mut self, gap: usize, branch: &mut Branch) {
        let known = &self.why_not.gaps[gap];
        if self.path.contains(&gap) {
            branch.text.push_str("  (circular)");
        } else if !self.is_unfolded[gap] {
            branch.below = self.gap(gap);
        } else if !known.misses.is_empty() || !known.hints.is_empty() {
            branch.text.push_str("  (see above)");
        }
    }
}
