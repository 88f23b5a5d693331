//! Conditions. Each uses only variables that are bound to its left, and fresh ones.

use super::vocabulary::{GRAPH, Predicate, Sort, apply};
use super::{Feature, Generator};

/// The bound variables.
pub type Scope = Vec<(String, Sort)>;

/// How deep conditions nest.
const DEPTH: usize = 2;

impl Generator {
    /// The conditions of a rule.
    pub(super) fn body(&mut self, scope: &mut Scope) -> Vec<String> {
        let mut body = Vec::new();
        if self.is_large() || self.random.percent(88) {
            body.push(self.positive(scope, false));
        } else if self.allows(Feature::Aggregates) {
            body.push(self.aggregate(scope, 1));
        } else if self.allows(Feature::Negation) {
            body.push(self.negation(scope, 1));
        } else {
            body.push(self.positive(scope, false));
        }
        for _ in 0..self.random.pick(if self.is_large() { &[0, 1, 1, 2] } else { &[0, 1, 1, 1, 2, 2, 3][..] })
        {
            let condition = self.condition(scope, 0, false);
            let early = self.horn && self.random.percent(25) && is_test(&condition);
            body.insert(if early { self.random.below(body.len()) } else { body.len() }, condition);
        }
        body
    }

    /// `strict` says that it stands in a negation or an aggregate.
    fn condition(&mut self, scope: &mut Scope, depth: usize, strict: bool) -> String {
        loop {
            let nests = depth < DEPTH && (depth == 0 || self.random.percent(50));
            let drawn = match self.random.below(20) {
                0..=3 => Some(self.positive(scope, strict)),
                4..=7 if self.allows(Feature::Negation) => Some(self.negation(scope, depth + 1)),
                8 | 9 if nests && self.allows(Feature::Disjunction) => {
                    Some(self.choice(scope, depth, strict, false))
                }
                10 if nests && self.allows(Feature::IfThenElse) => {
                    Some(self.choice(scope, depth, strict, true))
                }
                11 if nests && self.allows(Feature::Forall) => {
                    let mut inner = scope.clone();
                    let each = self.conjunction(&mut inner, DEPTH, true);
                    Some(format!("forall(({each}), ({}))", self.condition(&mut inner, depth + 1, strict)))
                }
                12 | 13 if nests && self.allows(Feature::Aggregates) => {
                    Some(self.aggregate(scope, depth + 1))
                }
                14 | 15 if self.allows(Feature::Tests) => self.test(scope).map(|test| self.braced(test)),
                16 if self.allows(Feature::Tests) => Some(self.unification(scope)),
                17 | 18 if self.allows(Feature::Arithmetic) => self.arithmetic(scope, depth),
                19 if self.allows(Feature::Prolog) => self.prolog(scope),
                _ => self.variable_condition(scope),
            };
            if let Some(condition) = drawn {
                return condition;
            }
        }
    }

    /// A fact, and perhaps one more condition.
    fn conjunction(&mut self, scope: &mut Scope, depth: usize, strict: bool) -> String {
        let first = self.positive(scope, strict);
        if self.random.percent(45) {
            format!("{first}, {}", self.condition(scope, depth, strict))
        } else {
            first
        }
    }

    fn positive(&mut self, scope: &mut Scope, strict: bool) -> String {
        let predicate = self.readable(strict && !self.allows(Feature::Unstratified), scope);
        let literal = self.literal(predicate, scope);
        if !self.horn
            && self.allows(Feature::Tests)
            && self.random.percent(10)
            && let Some(test) = self.test(scope)
        {
            return format!("{literal}/({test})");
        }
        literal
    }

    /// A predicate for a condition. Now and then it is of a higher level, which merges components.
    fn readable(&mut self, lower: bool, scope: &Scope) -> Predicate {
        let top = match self.random.below(100) {
            _ if lower => self.level - 1,
            0..=24 => 0,
            25..=89 => self.level,
            _ => usize::MAX,
        };
        // The first condition of a large program binds a node, on which the others join.
        let anchor = self.is_large() && !scope.iter().any(|(_, sort)| *sort == Sort::Node);
        let fits = |p: &Predicate| p.level <= top && (!anchor || p.sorts.first() == Some(&Sort::Node));
        let mut fitting: Vec<Predicate> = self.predicates.iter().copied().filter(fits).collect();
        if self.random.percent(75) {
            fitting.retain(|p| p.level == 0 || self.concluded.contains(p));
        }
        let (one, other) = (self.random.pick(&fitting), self.random.pick(&fitting));
        if one.level >= other.level { one } else { other }
    }

    pub(super) fn literal(&mut self, predicate: Predicate, scope: &mut Scope) -> String {
        let mut args = Vec::new();
        for (at, &sort) in predicate.sorts.iter().enumerate() {
            let joined = if at == 0 && self.is_large() { self.bound(scope, sort) } else { None };
            args.push(joined.unwrap_or_else(|| self.pattern(sort, scope, if at == 0 { 65 } else { 25 })));
        }
        apply(predicate.name, &args)
    }

    /// An argument of a condition, which repeats a variable with the chance `join`.
    fn pattern(&mut self, sort: Sort, scope: &mut Scope, join: usize) -> String {
        if self.random.percent(join)
            && let Some(variable) = self.bound(scope, sort)
        {
            return variable;
        }
        match self.random.below(10) {
            0 if !self.is_large() || sort == Sort::Num => self.constant(sort),
            1 if !self.is_large() || !scope.is_empty() => "_".into(),
            2..=6 if sort == Sort::Shape => self.shape(|this, sort| this.pattern(sort, scope, 25)),
            _ => self.fresh(scope, sort),
        }
    }

    pub(super) fn fresh(&mut self, scope: &mut Scope, sort: Sort) -> String {
        self.variables += 1;
        scope.push((format!("V{}", self.variables), sort));
        format!("V{}", self.variables)
    }

    pub(super) fn bound(&mut self, scope: &Scope, sort: Sort) -> Option<String> {
        self.random.any(scope.iter().filter(|(_, other)| *other == sort).map(|(name, _)| name)).cloned()
    }

    /// A ground term, by preference a variable.
    pub(super) fn value(&mut self, scope: &Scope, sort: Sort) -> String {
        if sort == Sort::Shape && self.random.percent(60) {
            return self.shape(|this, sort| this.value(scope, sort));
        }
        let variable = match self.bound(scope, sort) {
            None if sort == Sort::Total => self.bound(scope, Sort::Num),
            variable => variable,
        };
        match variable {
            Some(variable) if self.is_large() || self.random.percent(92) => variable,
            _ if sort == Sort::Shape => "none".into(),
            _ => self.constant(sort),
        }
    }

    fn number(&mut self, scope: &Scope) -> Option<String> {
        let numbers = scope.iter().filter(|(_, sort)| matches!(sort, Sort::Num | Sort::Total));
        self.random.any(numbers.map(|(name, _)| name)).cloned()
    }

    fn braced(&mut self, goal: String) -> String {
        if !self.horn && self.random.percent(50) { format!("{{{goal}}}") } else { goal }
    }

    fn negation(&mut self, scope: &Scope, depth: usize) -> String {
        let mut inner = scope.clone();
        let sign = self.random.pick(if self.horn {
            &["\\+ ", "\\+ ", "not "]
        } else {
            &["~", "~", "\\+ ", "-"][..]
        });
        if sign != "-" && self.random.percent(25) {
            return format!("{sign}({})", self.conjunction(&mut inner, depth, true));
        }
        let predicate = self.readable(!self.allows(Feature::Unstratified), scope);
        let literal = self.literal(predicate, &mut inner);
        match self.test(&inner) {
            Some(test) if !self.horn && self.random.percent(25) => format!("{sign}{literal}/({test})"),
            _ => format!("{sign}{literal}"),
        }
    }

    /// A disjunction or an if-then-else. Both branches may bind one variable for the conditions after it.
    fn choice(&mut self, scope: &mut Scope, depth: usize, strict: bool, committed: bool) -> String {
        let (mut left, mut right) = (scope.clone(), scope.clone());
        let test = committed.then(|| match self.test(&left) {
            Some(test) if self.random.percent(35) => test,
            _ => self.conjunction(&mut left, DEPTH, true),
        });
        let sort = self.random.pick(&[Sort::Node, Sort::Num]);
        let shared = self.random.percent(50).then(|| self.fresh(scope, sort));
        let [then, otherwise] = [&mut left, &mut right].map(|branch| match &shared {
            None if committed && self.random.percent(20) => {
                self.random.pick(&["true", "true", "fail"]).into()
            }
            None => self.condition(branch, depth + 1, strict),
            Some(shared) if self.random.percent(40) => format!("{shared} = {}", self.value(branch, sort)),
            Some(shared) => {
                let name = if sort == Sort::Node { GRAPH[1].name } else { GRAPH[2].name };
                let first = format!("{name}({},{shared})", self.value(branch, Sort::Node));
                branch.push((shared.clone(), sort));
                match self.random.percent(50) {
                    true => format!("{first}, {}", self.condition(branch, depth + 1, strict)),
                    false => first,
                }
            }
        });
        match test {
            Some(test) => format!("({test} -> {then} ; {otherwise})"),
            None => format!("({then} ; {otherwise})"),
        }
    }

    pub(super) fn aggregate(&mut self, scope: &mut Scope, depth: usize) -> String {
        let mut inner = scope.clone();
        inner.retain(|(_, sort)| !matches!(sort, Sort::Total | Sort::List));
        let keys = inner.clone();
        // The keys may be hidden from the facts, to be used in a test alone.
        let tested = self.random.any(&keys).cloned().filter(|_| !self.is_large() && self.random.percent(20));
        if tested.is_some() {
            inner.clear();
        }
        let loops = self.allows(Feature::RecursiveAggregates) && self.random.percent(50);
        let features = self.features.clone();
        self.features.retain(|feature| *feature != Feature::Unstratified);
        let mut members = self.conjunction(&mut inner, depth, !loops);
        self.features = features;
        if let Some((key, sort)) = tested {
            let order = self.random.pick(&["@<", "\\==", "=="]);
            members = format!("{members}, {} {order} {key}", self.value(&inner, sort));
        }

        let number = self.number(&inner).unwrap_or_else(|| "1".into());
        let item = self.random.any(inner.iter().map(|(name, _)| name)).cloned().unwrap_or_else(|| "x".into());
        let (operation, sort) = match self.random.below(10) {
            0..=2 => ("count".into(), Sort::Total),
            3 => (format!("sum({number})"), Sort::Total),
            4 => (format!("sum(2*{number}+1)"), Sort::Total),
            5 => (format!("min({number})"), Sort::Total),
            6 => (format!("max({number})"), Sort::Total),
            7 => (format!("set({item})"), Sort::List),
            8 => (format!("bag({item})"), Sort::List),
            _ => (format!("{}({number}-{item})", self.random.pick(&["set", "bag"])), Sort::List),
        };
        // A list of lists could nest without end.
        let nested = inner.iter().any(|(name, sort)| *name == item && *sort == Sort::List);
        let (operation, sort) = if nested { ("count".into(), Sort::Total) } else { (operation, sort) };
        if sort == Sort::Total && self.random.percent(12) {
            return format!("aggregate_all({operation}, ({members}), {})", self.value(&keys, Sort::Num));
        }
        let result = self.fresh(scope, sort);
        let aggregate = format!("aggregate_all({operation}, ({members}), {result})");
        match self.test(&vec![(result, sort)]) {
            Some(test) if self.random.percent(40) => format!("{aggregate}, {test}"),
            _ => aggregate,
        }
    }

    pub(super) fn test(&mut self, scope: &Scope) -> Option<String> {
        let (left, sort) = self.random.any(scope)?.clone();
        let numeric = matches!(sort, Sort::Num | Sort::Total);
        let others: Scope = scope.iter().filter(|(name, _)| *name != left).cloned().collect();
        let right = self.value(&others, sort);
        let test = match numeric {
            true => self.random.pick(&["<", ">", "=<", ">=", "=:=", "=\\=", "+ 1 >", "\\=="]),
            false => self.random.pick(&["\\==", "\\==", "\\=", "@<", "=="]),
        };
        Some(format!("{left} {test} {right}"))
    }

    fn unification(&mut self, scope: &mut Scope) -> String {
        let sort = self.random.any(scope.iter().map(|(_, sort)| *sort)).unwrap_or(Sort::Num);
        let sort = if self.random.percent(20) { Sort::Shape } else { sort };
        let (known, pattern) = (self.value(scope, sort), self.pattern(sort, scope, 30));
        let (left, right) = if self.random.percent(50) { (known, pattern) } else { (pattern, known) };
        self.braced(format!("{left} = {right}"))
    }

    /// Computes a small number.
    fn arithmetic(&mut self, scope: &mut Scope, depth: usize) -> Option<String> {
        let (a, b) = (self.number(scope)?, self.value(scope, Sort::Num));
        let result =
            if self.random.percent(12) { self.value(scope, Sort::Num) } else { self.fresh(scope, Sort::Num) };
        let goal = match self.random.below(8) {
            0 | 1 => format!("{result} is {a}+1, {result} < 5"),
            2 => format!("{a} > 0, {a} < 9, {result} is {a}-1"),
            3 => format!("{result} is ({a}+{b}) mod 4"),
            4 => format!("{result} is min(abs({a}-{b}),3)"),
            5 => format!("{result} is max({a}*{b},1), {result} =< 4"),
            6 if depth == 0 && self.allows(Feature::Division) => format!("{result} is 4//{a}"),
            _ => format!("{a} =\\= 0, {result} is 4//{a}"),
        };
        Some(self.braced(goal))
    }

    fn prolog(&mut self, scope: &mut Scope) -> Option<String> {
        let goal = match self.random.below(6) {
            0 => format!("member({},[1,2])", self.pattern(Sort::Num, scope, 40)),
            1 => format!("between(0,{},{})", self.value(scope, Sort::Num), self.fresh(scope, Sort::Num)),
            2 => {
                let (from, to) = (self.bound(scope, Sort::Num)?, self.fresh(scope, Sort::Num));
                format!("succ({from},{to}), {to} < 5")
            }
            3 => {
                let to = self.bound(scope, Sort::Num)?;
                format!("succ({},{to})", self.fresh(scope, Sort::Num))
            }
            4 => format!("length({},{})", self.bound(scope, Sort::List)?, self.fresh(scope, Sort::Total)),
            _ => {
                let node = self.bound(scope, Sort::Node).filter(|_| !self.is_large())?;
                format!("member({node},[a,c])")
            }
        };
        Some(self.braced(goal))
    }

    fn variable_condition(&mut self, scope: &Scope) -> Option<String> {
        let claim = self.bound(scope, Sort::Claim).filter(|_| !self.horn)?;
        Some(if self.allows(Feature::Negation) && self.random.percent(30) {
            format!("~{claim}")
        } else {
            claim
        })
    }
}

/// Whether the text is one comparison or negation, which a Horn body may have before its bindings.
fn is_test(condition: &str) -> bool {
    let comparison = condition.starts_with('V') && !condition.contains(", ");
    ["\\+", "not ", "forall"].iter().any(|start| condition.starts_with(start))
        || comparison && !condition.contains(" is ") && !condition.contains(" = ")
}
