//! A proof as a graph: premises point to the use of a rule, and that to what it concludes.

use hence_store::Map;

use super::Proof;
use super::text::{is_leaf, source};
use crate::inspect::picture::{Arrow, Picture, Shape};

impl Proof {
    /// The proof in Graphviz's language. Each fact is drawn once.
    pub fn to_dot(&self) -> String {
        self.picture().to_dot("proof")
    }

    /// The proof as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        self.picture().to_mermaid()
    }

    fn picture(&self) -> Picture {
        let (mut picture, mut shapes) = (Picture::default(), vec![Shape::Box; self.steps.len()]);
        self.goals.iter().for_each(|&goal| shapes[goal] = Shape::Bold);
        for (step, shape) in self.steps.iter().zip(shapes) {
            let origin = is_leaf(step).then(|| source(&step.justifications[0]));
            picture.node(shape, [self.writer.spaced(&step.fact, &[])].into_iter().chain(origin));
        }
        let mut leaves = Map::default();
        for (at, step) in self.steps.iter().enumerate().filter(|(_, step)| !is_leaf(step)) {
            for justification in &step.justifications {
                let rule = justification.rule.as_ref().map(|rule| rule.named());
                let to = picture.node(Shape::Rounded, rule.into_iter().chain([source(justification)]));
                picture.arrow(Arrow { from: to, to: at, label: None, is_dashed: false });
                for &from in &justification.premise_steps {
                    picture.arrow(Arrow { from, to, label: None, is_dashed: false });
                }
                for leaf in self.leaves(justification) {
                    let from =
                        *leaves.entry(leaf.clone()).or_insert_with(|| picture.node(Shape::Dashed, [leaf]));
                    picture.arrow(Arrow { from, to, label: None, is_dashed: true });
                }
            }
        }
        picture
    }
}
