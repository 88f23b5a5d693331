//! Whole rules: free ones, and the shapes that people write.

use super::body::Scope;
use super::vocabulary::Sort::{Claim, List, Node, Num, Total};
use super::vocabulary::{Predicate, apply};
use super::{Feature, Generator};

impl Generator {
    /// One rule, or a few that belong together.
    pub(super) fn rules(&mut self) -> Vec<String> {
        loop {
            (self.variables, self.block, self.horn) = (0, 0, false);
            let rules = match self.random.below(24) {
                0..=10 => Some(vec![self.rule(Scope::new(), 0)]),
                11 => self.equivalence(&Scope::new()).map(|rule| vec![rule]),
                12..=14 => self.recursion(),
                15..=17 if self.allows(Feature::Unstratified) => self.loop_through_negation(),
                18 | 19 if self.allows(Feature::Aggregates) => self.summary(),
                20 if self.allows(Feature::RecursiveAggregates) => self.bill_of_materials(),
                21 | 22 if self.allows(Feature::VariableLiterals) => Some(vec![self.schema()]),
                23 if self.allows(Feature::Constraints) => Some(vec![self.constraint()]),
                _ => None,
            };
            if let Some(rules) = rules {
                return rules.into_iter().map(|rule| self.named(rule)).collect();
            }
        }
    }

    fn named(&mut self, rule: String) -> String {
        self.names += 1;
        if self.random.percent(15) { format!("rule{} :::: {rule}", self.names) } else { rule }
    }

    /// Chooses what the next rule concludes.
    fn target(&mut self) -> Predicate {
        let derived: Vec<Predicate> = self.predicates.iter().copied().filter(|p| p.level > 0).collect();
        let target = self.random.pick(&derived);
        self.level = target.level;
        target
    }

    fn head(&mut self, predicate: Predicate, scope: &Scope) -> String {
        self.concluded.push(predicate);
        let args: Vec<String> = predicate.sorts.iter().map(|&sort| self.value(scope, sort)).collect();
        apply(predicate.name, &args)
    }

    /// A free rule, within `depth` others whose variables are in `scope`.
    fn rule(&mut self, mut scope: Scope, depth: usize) -> String {
        let target = self.target();
        let makes_rule =
            depth < 2 && self.allows(Feature::InnerRules) && self.random.percent(45 - 25 * depth);
        self.horn = depth == 0 && !makes_rule && self.random.percent(50);
        let mut body = self.body(&mut scope);
        if makes_rule {
            let inner = self.random.percent(20).then(|| self.equivalence(&scope)).flatten();
            return format!(
                "{} => ({})",
                body.join(", "),
                inner.unwrap_or_else(|| self.rule(scope, depth + 1))
            );
        }
        for (sort, source) in [(Node, "e"), (Num, "w")] {
            if target.sorts.contains(&sort) && self.bound(&scope, sort).is_none() && self.random.percent(60) {
                let from = self.bound(&scope, Node).unwrap_or_else(|| "_".into());
                body.push(format!("{source}({from},{})", self.fresh(&mut scope, sort)));
            }
        }
        let head = self.head(target, &scope);
        if self.horn {
            // With only recursive conditions, a head that builds a term would make a procedure.
            if head.contains("f(") {
                body.push(format!("n({})", self.value(&scope, Node)));
            }
            return format!("{head} :- {}", body.join(", "));
        }
        // Here a negation that comes before a binding does not wait for it.
        if body.len() > 1
            && !self.is_large()
            && self.random.percent(15)
            && is_plain_negation(&body[body.len() - 1])
        {
            body.rotate_right(1);
        }
        let other = self.target();
        let conclusions = match (self.random.below(20), self.bound(&scope, Claim)) {
            (0..=9, Some(claim)) => claim,
            (0 | 1, _) => format!("{head}, {}", self.head(other, &scope)),
            (2, _) => format!("[{head}, {}]", self.head(other, &scope)),
            _ => head,
        };
        format!("{} => {conclusions}", body.join(", "))
    }

    /// Writes `head :- body` either way round.
    pub(super) fn either_way(&mut self, head: String, body: String) -> String {
        match self.random.percent(50) {
            true => format!("{head} :- {body}"),
            false => format!("{} => {head}", body.replace("\\+ ", "~")),
        }
    }

    fn derived(&mut self, sorts: &[super::Sort]) -> Option<&'static str> {
        let fitting = self.predicates.iter().filter(|p| p.level > 0 && p.sorts == sorts);
        let predicate = *self.random.any(fitting)?;
        self.concluded.push(predicate);
        Some(predicate.name)
    }

    fn equivalence(&mut self, scope: &Scope) -> Option<String> {
        let left = self.target();
        let right = self.with_sorts(left.sorts)?;
        let mut args = Vec::new();
        for &sort in left.sorts {
            let outer = self.bound(scope, sort).filter(|_| self.is_large() || self.random.percent(50));
            args.push(outer.unwrap_or_else(|| self.fresh(&mut Scope::new(), sort)));
        }
        let left_side = apply(left.name, &args);
        if left.sorts.starts_with(&[Node, Node]) && self.random.percent(50) {
            args.swap(0, 1);
        }
        Some(format!("{left_side} <=> {}", apply(right.name, &args)))
    }

    /// Reachability and closures: linear, non-linear and mutual.
    fn recursion(&mut self) -> Option<Vec<String>> {
        let edge = self.with_sorts(&[Node, Node])?.name;
        let rules = match self.random.below(7) {
            0 | 1 => {
                let (p, q) = (self.derived(&[Node])?, self.derived(&[Node])?);
                vec![
                    (format!("{p}(V1)"), "w(V1,1)".into()),
                    (format!("{q}(V2)"), format!("{p}(V1), {edge}(V1,V2)")),
                    (format!("{p}(V2)"), format!("{q}(V1), e(V1,V2)")),
                ]
            }
            2 if self.allows(Feature::Arithmetic) => {
                let m = self.derived(&[Node, Num])?;
                vec![
                    (format!("{m}(V1,0)"), "n(V1)".into()),
                    (format!("{m}(V2,V4)"), format!("{m}(V1,V3), {edge}(V1,V2), V4 is V3+1, V4 < 4")),
                ]
            }
            _ => {
                let (p, q) = (self.derived(&[Node, Node])?, self.derived(&[Node, Node])?);
                let (first, second) = self.random.pick(&[(p, edge), (edge, p), (p, p), (q, edge), (p, q)]);
                vec![
                    (format!("{p}(V1,V2)"), "e(V1,V2)".into()),
                    (format!("{p}(V1,V3)"), format!("{first}(V1,V2), {second}(V2,V3)")),
                ]
            }
        };
        Some(rules.into_iter().map(|(head, body)| self.either_way(head, body)).collect())
    }

    /// A game, or a choice between two conclusions.
    fn loop_through_negation(&mut self) -> Option<Vec<String>> {
        let rules = if self.random.percent(20) {
            let (u, v) = (self.derived(&[])?, self.derived(&[Node])?);
            vec![(u.into(), format!("\\+ {v}(_)")), (format!("{v}(V1)"), format!("n(V1), \\+ {u}"))]
        } else {
            let (p, q) = (self.derived(&[Node])?, self.derived(&[Node])?);
            let q = if p == q { self.derived(&[Node])? } else { q };
            let (guard, other) =
                if p != q && self.random.percent(65) { ("n(V1)", "V1") } else { ("e(V1,V2)", "V2") };
            let rule = |head, absent| (format!("{head}(V1)"), format!("{guard}, \\+ {absent}({other})"));
            if p == q { vec![rule(p, p)] } else { vec![rule(p, q), rule(q, p)] }
        };
        Some(rules.into_iter().map(|(head, body)| self.either_way(head, body)).collect())
    }

    /// A rule that concludes the result of an aggregate.
    fn summary(&mut self) -> Option<Vec<String>> {
        let target = self.target();
        let result = *target.sorts.last().filter(|sort| matches!(sort, Total | List))?;
        self.horn = true;
        let (mut scope, mut body) = (Scope::new(), Vec::new());
        if target.sorts.len() > 1 {
            let key = self.fresh(&mut scope, Node);
            body.push(if self.random.percent(60) { format!("n({key})") } else { format!("w({key},_)") });
        }
        body.push(self.aggregate(&mut scope, 1));
        self.bound(&scope, result)?;
        Some(vec![format!("{} :- {}", self.head(target, &scope), body.join(", "))])
    }

    fn bill_of_materials(&mut self) -> Option<Vec<String>> {
        let cost = self.derived(&[Node, Total])?;
        let operation =
            self.random.pick(&["sum(V3)", "sum(V3)", "sum(V3+1)", "max(V3+1)", "min(V3)", "count"]);
        let total = format!("n(V1), aggregate_all({operation}, (e(V1,V2), {cost}(V2,V3)), V4)");
        Some(vec![
            self.either_way(format!("{cost}(V1,V2)"), "w(V1,V2)".into()),
            self.either_way(format!("{cost}(V1,V4)"), total),
        ])
    }

    /// A rule whose conditions or conclusions come from the data.
    fn schema(&mut self) -> String {
        let (target, mut scope) = (self.target(), Scope::new());
        match self.random.below(8) {
            0 => "claim(V1) => V1".into(),
            1 => format!("claim(V0), {} => V0", self.body(&mut scope).join(", ")),
            2 | 3 => {
                let claim = self.fresh(&mut scope, Claim);
                let sign = if self.allows(Feature::Negation) { self.random.pick(&["", "~"]) } else { "" };
                let rest = self.body(&mut scope).join(", ");
                format!("claim({claim}), {sign}{claim}, {rest} => {}", self.head(target, &scope))
            }
            4 => "claim(V1), claim(V2), V1 @< V2 => (V1 => V2)".into(),
            5 => "rel(V1) => {V4 =.. [V1,V2,V3], V5 =.. [V1,V3,V2]}, (V4 => V5)".into(),
            6 => "rel(V1), e(V2,V3), {V4 =.. [V1,V3,V2]} => V4".into(),
            _ => {
                let head = self.head(target, &vec![("V2".into(), Node), ("V3".into(), Node)]);
                format!("rel(V1), n(V2), {{V4 =.. [V1,V2,V3]}}, V4 => {head}")
            }
        }
    }

    fn constraint(&mut self) -> String {
        let (target, mut scope) = (self.target(), Scope::new());
        self.horn = self.random.percent(50);
        let body = format!("{}, {}", self.literal(target, &mut scope), self.body(&mut scope).join(", "));
        if self.horn { format!("false :- {body}") } else { format!("{body} => false") }
    }
}

/// Whether the text negates one fact, with no test and no variable for a condition.
fn is_plain_negation(condition: &str) -> bool {
    condition.starts_with('~') && !condition.starts_with("~V") && !condition.contains([' ', '/'])
}
